"""Whether a proposal is right: against what the simulator printed, or against the labelled places of a real blank."""

import tomllib
from pathlib import Path

import numpy as np

from warraq.forms.drafting.document import Values
from warraq.forms.drafting.finding.fitting import boxes_of
from warraq.forms.schema.template import Rect
from warraq_export.synth.forms.office_page import Printed

LABELLED: dict[str, dict[str, list[list[float]]]] = tomllib.loads(
    Path(__file__).with_name("blank_places.toml").read_text("utf-8")
)
_NEAR = 1.5  # mm within which a side is in place
_NEAR_A_LABEL, _NEAR_A_LINES_END = 2.0, 3.0  # the labels were placed by eye
_LEAST_ROOM = 2.5  # mm over a line


def spread(fields: list[Values]) -> list[Values]:
    """With each cell of a table as a field."""
    flat = [field for field in fields if field["kind"] != "table"]
    for table in (field for field in fields if field["kind"] == "table"):
        for down in np.arange(table["rows"]) * table["box"][3] / table["rows"]:
            flat += [it | {"boxes": [box.moved(0, down) for box in boxes_of(it)]} for it in table["column"]]
    return flat


def places_of(field: Values) -> list[Rect]:
    """Each option's tick box, or the one box that is written in."""
    return boxes_of(field) if field["kind"] == "choice" else [Rect.around(boxes_of(field))]


def is_proposed(printed: Printed, field: Values) -> bool:
    """In its place and of its kind. Where only a floor is printed, the top of the proposal is free."""
    spec, boxes = printed.spec, places_of(field)
    if (field["kind"], field.get("boxed", True), len(boxes)) != (spec.kind, spec.boxed, len(printed.figures)):
        return False
    misses = [
        (box.x - true.x, box.right - true.right, box.bottom - true.bottom, (box.y - true.y) * bool(true.height))
        for box, true in zip(boxes, printed.figures, strict=True)
    ]
    has_its_cells = (field.get("cells", spec.cells), field.get("decimals", 0)) == (spec.cells, spec.decimals)
    return has_its_cells and bool(np.abs(misses).max() <= _NEAR)


def against_labels(name: str, fields: list[Values]) -> tuple[list[bool], list[bool]]:
    """Whether each labelled place was found, and whether each proposed one is false. A wrong box counts as both."""
    labels, boxes = LABELLED[name], [box for field in spread(fields) for box in places_of(field)]
    boxes = [box for box in boxes if not any(Rect(*area).holds(box) for area in labels["neither"])]
    fits = [[_fits_box(box, Rect(*true)) for box in boxes] for true in labels["boxes"]]
    fits += [[_fits_line(box, *true) for box in boxes] for true in labels["lines"]]
    return [any(row) for row in fits], [not any(column) for column in zip(*fits, strict=True)]


def _fits_box(box: Rect, true: Rect) -> bool:
    misses = box.x - true.x, box.y - true.y, box.right - true.right, box.bottom - true.bottom
    return max(map(abs, misses)) <= _NEAR_A_LABEL


def _fits_line(box: Rect, left: float, right: float, *levels: float) -> bool:
    is_as_long = max(abs(box.x - left), abs(box.right - right)) <= _NEAR_A_LINES_END
    return is_as_long and box.y <= levels[0] - _LEAST_ROOM and abs(box.bottom - levels[-1]) <= _NEAR_A_LABEL
