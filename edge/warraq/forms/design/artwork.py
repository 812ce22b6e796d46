"""What is printed on our own sheets. The printer draws it, and the reader expects to find it."""

import textwrap
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from warraq.arrays import Array, Ink
from warraq.fonts.drawing import draw_text, outlines
from warraq.forms.design import marks
from warraq.forms.design.template import FieldSpec, Rect, Template

BORDER_WIDTH, BORDER_GREY = 0.28, 135
_TICK_BOX = 6.0
_DATE_PARTS = {"y": ("السنة", 4), "m": ("الشهر", 2), "d": ("اليوم", 2)}
_LABEL_SIZE, _LABEL_GAP = 4.9, 3.0
_CAPTION_GREY, _INSTRUCTION_GREY = 70, 90
_INSTRUCTION = "اكتب بخط واضح، حرفاً أو رقماً واحداً في كل خانة"
_LONGEST_OPTION = 60  # mm for the name beside an option's own box
_SMALLEST_NAME = 2.0  # mm to the em
_TOUCHING = 0.5  # mm by which a label may reach into a field
_SLASHES = {"ymd": (0.44, 0.72), "dmy": (0.28, 0.56)}  # where they part a freely written date, as shares of its width
_FINER = 4  # lettering is drawn this much larger and reduced, since filling an outline thickens it by a pixel


@dataclass(frozen=True)
class Caption:
    text: str
    right: float
    baseline: float
    size: float  # of the em, in mm
    grey: int = 0

    @classmethod
    def fitted(cls, text: str, area: Rect, size: float, centred: bool = False, grey: int = 0) -> "Caption":
        """Shrunk if need be, and set at the right of the area or in its middle."""
        text = " ".join(text.split())
        ems = max(outlines(text)[1], 0.01)
        size = min(size, area.width / ems)
        right = area.right - centred * (area.width - ems * size) / 2
        return cls(text, right, area.y + area.height / 2 + 0.25 * size, size, grey)

    @property
    def place(self) -> Rect:
        """What its letters cover."""
        glyphs, width = outlines(self.text)
        points = np.concatenate([contour for contours in glyphs for contour in contours] or [np.zeros((1, 2))])
        x, y = (points.min(axis=0) - (width, 0)) * self.size + (self.right, self.baseline)
        return Rect(x, y, *np.ptp(points, axis=0) * self.size)


def borders(field: FieldSpec) -> list[Rect]:
    if field.kind != "choice" or field.boxes:
        return field.slots()
    side = min(_TICK_BOX, *(length - 0.6 for length in field.slots()[0][2:]))
    return [Rect(slot.right - side - 0.3, slot.y + (slot.height - side) / 2, side, side) for slot in field.slots()]


def option_places(field: FieldSpec, template: Template) -> list[Rect]:
    """Each option's square together with its name."""
    if not field.boxes:
        return field.slots()
    names = _option_names(field, template)
    return [Rect.around([box, name.place]) for box, name in zip(field.boxes, names, strict=True)]


def captions(field: FieldSpec, template: Template) -> list[Caption]:
    """The names of a choice's options, and the parts of a date."""
    if field.kind == "choice":
        return _option_names(field, template)
    return _date_parts(field, template) if field.kind == "date" else []


def lettering(template: Template) -> list[Caption]:
    """All the text of a sheet."""
    title = marks.title_area(template.paper)
    texts = [Caption.fitted(template.title, title._replace(height=9), 8.5, centred=True)]
    if any(field.in_cells and field.cells > 1 for field in template.fields):
        texts.append(
            Caption.fitted(_INSTRUCTION, title._replace(y=title.y + 13, height=5), 3.6, True, _INSTRUCTION_GREY)
        )
    for field in template.fields:
        texts += captions(field, template) + _label(field, template)
    return [text for text in texts if text.text]


def clashes(template: Template) -> list[str]:
    """What would be printed inside another field or too small to read, in words."""
    faults = []
    for field in template.fields:
        places = [caption.place for caption in _label(field, template) if caption.text]
        for other in template.fields:
            taken = option_places(other, template) if other.boxes else [other.box]
            if other is not field and any(a.overlaps(b.grown(-_TOUCHING)) for a in places for b in taken):
                faults.append(f"the label of '{field.name}' falls inside '{other.name}'")
        if field.boxes and min(name.size for name in _option_names(field, template)) < _SMALLEST_NAME:
            faults.append(f"the options of '{field.name}' have no room for their names, to the left of their boxes")
    return faults


def draw_sheet(template: Template, scale: float) -> Ink:
    """The empty sheet at `scale` pixels a millimetre, as dark as it prints."""
    sheet = np.zeros((round(template.size[1] * scale), round(template.size[0] * scale)), np.uint8)
    for place, black in marks.black_squares(template):
        side = place.height / len(black)
        rows, columns = (
            np.arange(count) * side + start for count, start in zip(black.shape, place[1::-1], strict=True)
        )
        _paint(sheet, scale, columns, rows, (side, side), black * 255)
    half = BORDER_WIDTH / 2
    for box in (box for field in template.fields for box in borders(field)):
        outer, darkness = box.grown(half), 255 - BORDER_GREY
        sides, ends = np.array([outer.x, box.right - half]), np.array([outer.y, box.bottom - half])
        _paint(sheet, scale, sides, ends[:1], (BORDER_WIDTH, outer.height), np.full((1, 2), darkness))
        _paint(sheet, scale, sides[:1], ends, (outer.width, BORDER_WIDTH), np.full((2, 1), darkness))
    for caption in lettering(template):
        _letter(sheet, scale, caption)
    return sheet


def _option_names(field: FieldSpec, template: Template) -> list[Caption]:
    names = []
    for option, slot, box in zip(field.options, field.slots(), borders(field), strict=True):
        left = slot.x
        if field.boxes:
            row = box._replace(x=box.x - _LONGEST_OPTION, width=_LONGEST_OPTION)
            left = max([row.x, 8] + [other.right for other in _obstacles(template) if other.overlaps(row)])
        area = slot._replace(x=left + 1, width=max(1.0, box.x - left - 2.5))
        names.append(Caption.fitted(option, area, 4.6, grey=_CAPTION_GREY))
    return names


def _date_parts(field: FieldSpec, template: Template) -> list[Caption]:
    box, parts = field.box, [_DATE_PARTS[part] for part in field.order]
    shares = [parts[0][1] / 8, 1 - parts[2][1] / 8] if field.boxed else _SLASHES[field.order]
    edges = [box.x + box.width * share for share in (0, *shares, 1)]
    slash = min(7, 0.7 * box.height)
    texts = [
        Caption.fitted("/", box._replace(x=edge - 3, width=6), slash, True, _CAPTION_GREY)
        for edge in ([] if field.boxed else edges[1:3])
    ]
    below = Rect(box.x, box.bottom + 0.9, box.width, 3.4)
    if not any(below.overlaps(other.box) for other in template.fields):
        for (text, cells), (left, right) in zip(parts, pairwise(edges), strict=True):
            text += " الهجرية" * (cells == 4 and field.calendar == "hijri")
            texts.append(Caption.fitted(text, below._replace(x=left, width=right - left), 3.1, True, _CAPTION_GREY))
    return texts


def _obstacles(template: Template) -> list[Rect]:
    return [box for field in template.fields for box in field.boxes or [field.box]] + marks.keep_out(template.paper)


def _label(field: FieldSpec, template: Template) -> list[Caption]:
    """To the right of the box, wrapped if long; above it where there is no room."""
    text = field.label + " *" * field.required
    row = Rect(field.box.right + _LABEL_GAP, field.box.y, template.size[0], min(field.box.height, 12))
    obstacles = _obstacles(template)
    right = min([template.size[0] - 8] + [box.x - 2 for box in obstacles if box.overlaps(row)])
    if template.size[0] - 22 - row.x > 20:  # labels line up on the margin where they can
        right = min(right, template.size[0] - 22)
    area = row._replace(width=right - row.x)
    if area.width < 10:
        return [Caption.fitted(text, field.box._replace(y=field.box.y - 6.5, height=4), 3.8)] if field.label else []
    count = min(3, int(outlines(text)[1] * _LABEL_SIZE * 0.85 // area.width) + 1)
    lines = textwrap.wrap(text, len(text) // count + 4, break_long_words=False)
    size = min(_LABEL_SIZE, 8.4 / len(lines)) if len(lines) > 1 else _LABEL_SIZE
    top = area.y + area.height / 2 - len(lines) * 0.6 * size
    return [
        Caption.fitted(line, area._replace(y=top + 1.2 * size * i, height=1.2 * size), size)
        for i, line in enumerate(lines)
    ]


def _paint(sheet: Ink, scale: float, lefts: Array, tops: Array, size: tuple[float, float], darkness: Array) -> None:
    """A grid of rectangles of one size. A pixel is as dark as the share of it that they cover."""
    shares, firsts = [], []
    for starts, length, limit in zip((tops, lefts), size[::-1], sheet.shape, strict=True):
        low, high = starts[:, None] * scale, (starts[:, None] + length) * scale
        firsts.append(max(0, int(low.min())))
        pixels = np.arange(firsts[-1], min(limit, int(high.max()) + 1))
        shares.append((np.minimum(high, pixels + 1) - np.maximum(low, pixels)).clip(0, 1))
    _darken(sheet, (shares[0].T @ darkness @ shares[1]).round().astype(np.uint8), firsts[1], firsts[0])


def _letter(sheet: Ink, scale: float, caption: Caption) -> None:
    place = caption.place
    left, top = max(0, int(place.x * scale) - 1), max(0, int(place.y * scale) - 1)
    size = int(place.width * scale) + 4, int(place.height * scale) + 4
    large = np.zeros((size[1] * _FINER, size[0] * _FINER), np.uint8)
    right, baseline = (caption.right * scale - left) * _FINER - 0.5, (caption.baseline * scale - top) * _FINER - 0.5
    draw_text(large, caption.text, right, baseline, caption.size * scale * _FINER, (255 - caption.grey,))
    _darken(
        sheet, cv2.resize(cv2.erode(large, np.ones((2, 2), np.uint8)), size, interpolation=cv2.INTER_AREA), left, top
    )


def _darken(sheet: Ink, ink: Ink, left: int, top: int) -> None:
    part = sheet[top : top + len(ink), left : left + ink.shape[1]]
    np.maximum(part, ink[: len(part), : part.shape[1]], out=part)
