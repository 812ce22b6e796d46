"""The feature sets that this version can compute. A model names its set, and the set's version."""

import importlib
from types import ModuleType

_MODULES = ("strip", "cell", "gradient", "directional", "frames", "statistical", "bitmap", "moments", "zoned_moments")


def feature_set(name: str) -> ModuleType | None:
    """The module with the set's NAME, VERSION and extraction."""
    module = name.replace("-", "_")
    return importlib.import_module(f"warraq.features.{module}") if module in _MODULES else None
