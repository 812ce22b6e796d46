"""The feature sets that this version can compute. A model names its set, and the set's version."""

import importlib
from types import ModuleType

OF_CHARACTERS = ("cell", "fine-cell", "gradient", "directional", "directional-plus", "moments", "zoned-moments")
OF_PIECES = ("statistical", "statistical-plus", "bitmap", "scaled-bitmap")
OF_FRAMES = ("frames", "frames-plus")
_OF_LINES_AND_PAGES = ("strip", "number-strip", "page-view")
_OF_FIELDS = ("cell-window", "mark-window", "field-view", "field-evidence", "verdict-evidence")
_OF_THE_METHODS = {
    "directional": "directional",
    "directional-plus": "pooled_strokes",
    "moments": "moments",
    "zoned-moments": "zoned_moments",
    "statistical": "statistical",
    "statistical-plus": "placed_statistics",
    "bitmap": "bitmap",
    "scaled-bitmap": "scaled_bitmap",
    "frames": "frames",
    "frames-plus": "frames_in_context",
}


def feature_set(name: str) -> ModuleType | None:
    """The module with the set's NAME, VERSION and extraction."""
    if name not in (*_OF_LINES_AND_PAGES, *_OF_FIELDS, *OF_CHARACTERS, *OF_PIECES, *OF_FRAMES):
        return None
    if name in _OF_THE_METHODS:
        return importlib.import_module(f"warraq.classic.features.{_OF_THE_METHODS[name]}")
    return importlib.import_module(f"warraq.features.{name.replace('-', '_')}")
