"""What is printed in and around the fields. The printer draws it, and the reader takes it away again."""

from dataclasses import dataclass

import cv2
import numpy as np

from warraq.arrays import Ink
from warraq.fonts.drawing import draw_text, outlines
from warraq.forms.design.template import FieldSpec, Rect, Template

BORDER_WIDTH, BORDER_GREY = 0.28, 135
_TICK_BOX = 6.0
_DATE_PARTS = {"y": ("السنة", 4), "m": ("الشهر", 2), "d": ("اليوم", 2)}


@dataclass(frozen=True)
class Caption:
    text: str
    right: float
    baseline: float
    size: float  # of the em, in mm

    @classmethod
    def fitted(cls, text: str, area: Rect, size: float, centred: bool = False) -> "Caption":
        """Shrunk if need be, and set at the right of the area or in its middle."""
        text = " ".join(text.split())
        ems = max(outlines(text)[1], 0.01)
        size = min(size, area.width / ems)
        return cls(
            text, area.right - centred * (area.width - ems * size) / 2, area.y + area.height / 2 + 0.25 * size, size
        )


def borders(field: FieldSpec) -> list[Rect]:
    if field.kind != "choice":
        return field.slots()
    side = min(_TICK_BOX, *(length - 0.6 for length in field.slots()[0][2:]))
    return [Rect(slot.right - side - 0.3, slot.y + (slot.height - side) / 2, side, side) for slot in field.slots()]


def captions(field: FieldSpec, template: Template) -> list[Caption]:
    """The names of a choice's options, and the parts of a date."""
    if field.kind == "choice":
        areas = [
            s._replace(x=s.x + 1, width=max(1.0, b.x - s.x - 2.5))
            for s, b in zip(field.slots(), borders(field), strict=True)
        ]
        return [Caption.fitted(option, area, 4.6) for option, area in zip(field.options, areas, strict=True)]
    below = Rect(field.box.x, field.box.bottom + 0.9, field.box.width, 3.4)
    if field.kind != "date" or any(below.overlaps(other.box) for other in template.fields):
        return []
    hints, x = [], below.x
    for text, cells in (_DATE_PARTS[part] for part in field.order):
        text += " الهجرية" * (cells == 4 and field.calendar == "hijri")
        hints.append(Caption.fitted(text, below._replace(x=x, width=below.width * cells / 8), 3.1, centred=True))
        x += below.width * cells / 8
    return hints


def draw_fields(template: Template, scale: float) -> Ink:
    """All of this for a whole sheet, at `scale` pixels a millimetre."""
    sheet = np.zeros((round(template.size[1] * scale), round(template.size[0] * scale)), np.uint8)
    for field in template.fields:
        for box in borders(field):
            start, stop = (
                ((np.array([box[:2], (box.right, box.bottom)]) * scale - 0.5) * 16).round().astype(int).tolist()
            )
            cv2.rectangle(sheet, start, stop, (255,), 1, cv2.LINE_AA, 4)
        for caption in captions(field, template):
            draw_text(
                sheet, caption.text, caption.right * scale, caption.baseline * scale, caption.size * scale, (255,)
            )
    return sheet
