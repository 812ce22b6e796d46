"""The filled examples that show a writer what to do. They are drawn as a pen would, in the shapes that read best."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np

from warraq.forms.kinds.base import Example
from warraq.forms.layout.shapes import Caption, Frame, Shape, Stroke
from warraq.forms.layout.typesetting import HINT_GREY, set_wording
from warraq.forms.schema.template import FieldSpec, Rect, Wording

ROW = 12.5  # mm; layouts depend on this, and on the lessons' widths
_TEXT_SIZE = 3.4
_CELL, _CELL_HEIGHT, _SQUARE = 6.0, 7.0, 5.0
_PEN, _PEN_GREY = 0.38, 20
_BETWEEN, _BESIDE = 2.5, 1.5
_SMOOTHING = 3

# Each stroke is x y x y ..., in tenths of a cell. A repeated point is a corner. The ٢ is a plain hook and the ٣ has all
# its teeth, since the shape between them is one writer's ٢ and another's ٣.
_DIGITS = (
    ("4.7 5 5 4.7 5.3 5 5 5.3 4.7 5 5.2 5",),
    ("4.6 2 5.1 4.5 5.2 8.2",),
    ("7.3 2.2 5.5 2.4 3.6 2.2 3.6 2.2 4.3 5 4.5 8.2",),
    ("7.9 2 7.9 3.9 6.4 4 5.7 2.2 5.7 2.2 5.5 4 4.1 4 3 2 3 2 3.9 5 4.1 8.2",),
    ("6.4 1.9 3.9 2.9 3.8 4.2 6 4.8 6 4.8 3.3 6.2 3.5 8.2 7.1 7.8",),
    ("5 2.8 2.9 5 2.9 7.6 7.1 7.6 7.1 5 4.8 2.8",),
    ("2.8 2.2 4.5 2.8 6.4 2.3 6.4 2.3 6.3 5.3 6.8 8.2",),
    ("2.6 2.2 4.2 5 5 8.2 5 8.2 5.8 5 7.4 2.2",),
    ("2.6 8.2 4.2 5.2 5 2 5 2 5.8 5.2 7.4 8.2",),
    ("6.3 4.5 4.4 5 3 4.2 3.7 2 5.8 1.9 6.3 4.5 6.7 8.2",),
)
_TICK = ("2 5.2 4.1 7.9 4.1 7.9 5.8 4.4 8.4 1.8",)
_SCRIBBLE = (
    "-1 2 3 -1 3 -1 -1.5 6 -1.5 6 7.5 -1.5 7.5 -1.5 -1 10.5 -1 10.5 11.5 -.5 11.5 -.5 "
    "3 11.5 3 11.5 11.5 4 11.5 4 7.5 11",
)
_STRIKE = ("1.5 4 8.5 2 8.5 2 1.5 6.3 1.5 6.3 8.5 4.4 8.5 4.4 1.8 8.5 1.8 8.5 8.5 6.8",)


@dataclass(frozen=True)
class _Example:
    name: Example | None  # by which a kind of field asks for it; None if it is for any form
    width: float  # the least, with its words
    picture_width: float
    draw: Callable[[Rect], list[Shape]]
    words: str
    words_en: str


def height(fields: Collection[FieldSpec], width: float) -> float:
    """Of all the lessons for a form with these fields."""
    return ROW * len(_rows(fields, width)) + 1


def lessons(
    fields: Collection[FieldSpec], bands: Iterator[Rect], width: float, english: bool, star: bool
) -> list[Shape]:
    """A row of them in each of the free `bands`, for as long as those last."""
    shapes: list[Shape] = []
    for row, band in zip(_rows(fields, width), bands, strict=False):
        row = [lesson for lesson in row if lesson.name or star]
        right, spare = band.right, width - sum(lesson.width for lesson in row)
        for lesson in row:
            own = lesson.width + spare / len(row)
            picture = Rect(right - lesson.picture_width, band.y + 0.5, lesson.picture_width, ROW - 1)
            area = picture._replace(x=right - own + _BETWEEN, width=own - picture.width - _BESIDE - _BETWEEN)
            shapes += lesson.draw(picture)
            shapes += set_wording(Wording(lesson.words, lesson.words_en * english), area, _TEXT_SIZE, rest=0.5)
            right -= own
    return shapes


def _rows(fields: Collection[FieldSpec], width: float) -> list[list[_Example]]:
    rows: list[list[_Example]] = []
    wanted = {None, *(name for field in fields for name in field.type.examples)}
    for lesson in (lesson for lesson in _LESSONS if lesson.name in wanted):
        if not rows or sum(other.width for other in rows[-1]) + lesson.width > width:
            rows.append([])
        rows[-1].append(lesson)
    return rows


def _penned(strokes: tuple[str, ...], cell: Rect) -> list[Shape]:
    shapes: list[Shape] = []
    for stroke in strokes:
        points = np.array(stroke.split(), float).reshape(-1, 2) / 10 * cell[2:] + cell[:2]
        for _ in range(_SMOOTHING):  # Chaikin's corner cutting
            cuts = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1)
            points = np.vstack([points[:1], cuts.reshape(-1, 2), points[-1:]])
        shapes.append(Stroke(tuple(map(tuple, points.tolist())), _PEN, _PEN_GREY))
    return shapes


def _digits(area: Rect) -> list[Shape]:
    """The ten digits over their Western twins, and an arrow that shows where to start."""
    start, y = area.right - len(_DIGITS) * _CELL, area.y + 0.5 + _CELL_HEIGHT / 2
    tip = start - 1
    shapes: list[Shape] = [
        Stroke(((area.x, y), (tip, y)), 0.4),
        Stroke(((tip - 1.5, y - 1), (tip, y), (tip - 1.5, y + 1)), 0.4),
    ]
    for value, strokes in enumerate(_DIGITS):
        cell = Rect(start + value * _CELL, area.y + 0.5, _CELL, _CELL_HEIGHT)
        under = Caption.fitted(str(value), cell._replace(y=cell.bottom + 0.4, height=3), 3.2, True, HINT_GREY)
        shapes += [Frame(cell), *_penned(strokes, cell), under]
    return shapes


def _mended(area: Rect) -> list[Shape]:
    cell = Rect(area.x, area.bottom - _CELL_HEIGHT + 0.5, _CELL, _CELL_HEIGHT - 0.5)
    above = Rect(cell.x + 0.5, area.y - 0.5, _CELL - 1, _CELL_HEIGHT - 1.5)
    return [Frame(cell), *_penned(_DIGITS[8] + _STRIKE, cell), *_penned(_DIGITS[7], above)]


def _in_cells(from_the_right: str) -> Callable[[Rect], list[Shape]]:
    def draw(area: Rect) -> list[Shape]:
        shapes: list[Shape] = []
        for at, letter in enumerate(from_the_right):
            cell = Rect(area.right - (at + 1) * _CELL, area.centre[1] - _CELL_HEIGHT / 2, _CELL, _CELL_HEIGHT)
            caption = Caption.fitted(letter, cell, 5.0, centred=True)
            lift = caption.place.centre[1] - cell.centre[1]
            shapes += [Frame(cell), Caption(letter, caption.right, caption.baseline - lift, caption.size, _PEN_GREY)]
        return shapes

    return draw


def _square(*strokes: str) -> Callable[[Rect], list[Shape]]:
    def draw(area: Rect) -> list[Shape]:
        square = Rect(area.centre[0] - _SQUARE / 2, area.centre[1] - _SQUARE / 2, _SQUARE, _SQUARE)
        return [Frame(square), *_penned(strokes, square)]

    return draw


def _star(area: Rect) -> list[Shape]:
    return [Caption.fitted("*", area.moved(0, 1.2), 6.5, centred=True)]


_LESSONS = (
    _Example(
        "digits",
        98,
        66,
        _digits,
        "اكتب الأرقام هكذا، من اليسار إلى اليمين، بلا نقطة بعدها",
        "Write numbers from the left",
    ),
    _Example("mending", 44, 6, _mended, "للتصحيح اشطب الخطأ واكتب الصواب فوقه", "Strike out a mistake, write above it"),
    _Example("letters", 54, 18, _in_cells("عمر"), "حرف في كل خانة، وخانة فارغة بين الكلمات", "One letter a cell"),
    _Example(
        "capitals",
        66,
        24,
        _in_cells("74BA"),
        "حروف لاتينية كبيرة وأرقام، من اليسار، واحد في كل خانة",
        "Capitals and digits, from the left",
    ),
    _Example(
        "ticks", 42, 5, _square(*_TICK), "اختر إجابة واحدة، إلا إذا ذُكر غير ذلك", "Tick one, unless told otherwise"
    ),
    _Example("ticks", 32, 7, _square(*_TICK, *_SCRIBBLE), "لإلغاء علامة اشطبها هكذا", "To cancel a tick"),
    _Example(None, 24, 3, _star, "لا بدّ من الإجابة", "Required"),
)
