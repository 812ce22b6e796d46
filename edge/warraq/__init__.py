"""Warraq reads Arabic forms, pages and handwriting, offline.

The names in `__all__` are the whole public Python interface. Every module of this package is private.
"""

import importlib
import os
from typing import TYPE_CHECKING, Any

# Recent onnxruntime wheels report home unless this is set before their first import.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__version__ = "0.1.0"
__all__ = [
    "Box",
    "Code",
    "Field",
    "Form",
    "FormReader",
    "InputError",
    "Line",
    "MachineReadableZone",
    "ModelError",
    "Page",
    "Reader",
    "Table",
    "UsageError",
    "WarraqError",
    "Word",
    "read",
]

from warraq.errors import InputError, ModelError, UsageError, WarraqError
from warraq.results import Box, Code, Field, Form, Line, MachineReadableZone, Page, Table, Word

if TYPE_CHECKING:
    from warraq.forms.reader import FormReader
    from warraq.reader import Reader, read

_LOADED_ON_USE = {"Reader": "warraq.reader", "read": "warraq.reader", "FormReader": "warraq.forms.reader"}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'warraq' has no attribute {name!r}")
    return getattr(importlib.import_module(_LOADED_ON_USE[name]), name)
