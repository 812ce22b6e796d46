"""A picture of a form as read: the sheet set straight, each field outlined, and its value and status beside it."""

import cv2
import numpy as np

from warraq.arrays import Array
from warraq.fonts.drawing import draw_text, outlines
from warraq.forms.design.template import Rect
from warraq.forms.reading.reader import Sheet
from warraq.output.annotate import DOUBTFUL, NEUTRAL, SURE

_SCALE, _PANEL = 5, 430
_COLOURS = {"accepted": SURE, "review": DOUBTFUL, "empty": NEUTRAL}


def annotate_sheet(sheet: Sheet) -> Array:
    page = sheet.pose.view(Rect(0, 0, *sheet.template.size), _SCALE)
    picture = cv2.cvtColor(np.pad(page, ((0, 0), (_PANEL, 0)), constant_values=255), cv2.COLOR_GRAY2BGR)
    free = 0
    for read in sorted(sheet.fields, key=lambda read: read.spec.box.y):
        field, colour = read.field, _COLOURS[read.field.status]
        x, y, width, height = (round(side * _SCALE) for side in read.spec.box.grown(0.8))
        cv2.rectangle(picture, (_PANEL + x, y), (_PANEL + x + width, y + height), colour, 2)
        top, free = max(y, free), max(y, free) + 62
        value = (
            "، ".join(field.value) if isinstance(field.value, list) else "" if field.value is None else str(field.value)
        )
        status = f"{read.spec.name}: {field.reason or field.status} ({field.confidence:.0%})"
        for text, baseline, size in ((" ".join(value.split()), 28, 34), (status, 54, 19)):
            draw_text(
                picture, text, _PANEL - 14, top + baseline, min(size, (_PANEL - 24) / max(outlines(text)[1], 1)), colour
            )
    return picture
