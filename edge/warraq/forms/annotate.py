"""A picture of a form as read: the sheet set straight, each field outlined, and its value and status beside it."""

import cv2
import numpy as np

from warraq.fonts.drawing import draw_text, outlines
from warraq.forms.fields.reader import ReadField
from warraq.forms.schema.template import Rect
from warraq.forms.sheets import Sheet
from warraq.output.annotate import DOUBTFUL, NEUTRAL, SURE
from warraq.support.arrays import Array

_SCALE = 5  # pixels a millimetre
_COLUMN, _ENTRY = 430, 62  # pixels for one field's value and status
_COLOURS = {"accepted": SURE, "review": DOUBTFUL, "empty": NEUTRAL}


def annotate_sheet(sheet: Sheet) -> Array:
    """Values stand level with their fields while they fit in one column. Beyond that, fields are numbered."""
    page = sheet.pose.view(Rect(0, 0, *sheet.template.size), _SCALE)
    reads = sorted(sheet.fields, key=lambda read: (read.spec.box.y, -read.spec.box.x))
    rows = len(page) // _ENTRY
    columns = -(-len(reads) // rows)
    picture = cv2.cvtColor(np.pad(page, ((0, 0), (columns * _COLUMN, 0)), constant_values=255), cv2.COLOR_GRAY2BGR)
    free = 0
    for index, read in enumerate(reads):
        number = f"{index + 1}" * (columns > 1)
        _outline(picture[:, columns * _COLUMN :], read, number)
        level = min(max(round(read.spec.box.y * _SCALE), free), len(page) - (len(reads) - index) * _ENTRY)
        top = level if columns == 1 else index % rows * _ENTRY
        _describe(picture, read, number, (columns - index // rows) * _COLUMN - 14, top)
        free = top + _ENTRY
    return picture


def _outline(page: Array, read: ReadField, number: str) -> None:
    colour, box = _COLOURS[read.field.status], read.spec.box.grown(0.8)
    cv2.rectangle(page, [round(side * _SCALE) for side in box], colour, 2)
    draw_text(page, number, box.right * _SCALE - 6, box.y * _SCALE + 19, 15, colour)
    for option, target in zip(read.spec.options, read.view.targets, strict=False):
        is_chosen = option in (read.field.value if isinstance(read.field.value, list) else [read.field.value])
        cv2.rectangle(page, [round(side * _SCALE) for side in target], colour if is_chosen else NEUTRAL, 1 + is_chosen)
        size = min(13, (target.width + 4) * _SCALE / max(outlines(option)[1], 1))
        draw_text(page, option, target.right * _SCALE, target.bottom * _SCALE + 11, size, colour)


def _describe(picture: Array, read: ReadField, number: str, right: int, top: int) -> None:
    field = read.field
    value = "، ".join(field.value) if isinstance(field.value, list) else "" if field.value is None else str(field.value)
    status = f"{number}{'. ' * bool(number)}{read.spec.name}: {field.reason or field.status} ({field.confidence:.0%})"
    for text, baseline, size in ((" ".join(value.split()), 28, 34), (status, 54, 19)):
        size = min(size, int((_COLUMN - 24) / max(outlines(text)[1], 1)))
        draw_text(picture, text, right, top + baseline, size, _COLOURS[field.status])
