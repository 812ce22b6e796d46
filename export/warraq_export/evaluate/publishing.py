"""Measuring groups of figures, and publishing those of the shipped models."""

import importlib
import pkgutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
from filelock import FileLock

from warraq.errors import UsageError
from warraq.inference.library import SHIPPED, use_models_of
from warraq.support.durable import write_atomically
from warraq_export.evaluate import accuracy, system
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.figures.groups import GROUPS, Group
from warraq_export.evaluate.figures.record import Measured, digests, load_figures, save_figures
from warraq_export.evaluate.figures.tables import manual_of, with_figures


def all_groups() -> dict[str, Group]:
    for package in (accuracy, system):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    return GROUPS


def measure(names: Sequence[str], material: Material, models: Path | None) -> Iterator[tuple[str, Measured]]:
    """With the shipped models, never the installed ones; those in `models` take their place."""
    groups = all_groups()
    for name in set(names) - groups.keys():
        raise UsageError(f"there is no group '{name}'; there are {', '.join(sorted(groups))}")
    if models and not any(models.glob("*.onnx")):
        raise UsageError(f"{models}: there is no NAME.onnx here")
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as folder:
        use_models_of(models.glob("*.onnx") if models else (), Path(folder))
        for name in names or [name for name, group in groups.items() if not group.is_slow]:
            group = groups[name]
            yield name, Measured(group.heading, digests(group.models, SHIPPED), list(group.measure(material)))


def publish(measured: dict[str, Measured], models: Path = SHIPPED) -> list[str]:
    """Records these, and writes the manual. Returns the groups that were dropped, being of other weights."""
    record = models / "figures.json"
    with FileLock(models / ".figures.lock"):
        groups = load_figures(record) | measured
        current = {name: it for name, it in groups.items() if it.models == digests(tuple(it.models), models)}
        save_figures(record, current)
        groups_as_saved = load_figures(record)
        for page in manual_of(models.parent):
            write_atomically(page, with_figures(page.read_text("utf-8"), groups_as_saved).encode())
    return sorted(groups.keys() - current.keys())
