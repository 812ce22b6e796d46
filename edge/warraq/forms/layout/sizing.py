"""How large the layout makes a field. Printed sheets depend on these numbers, so they must stay as they are."""

from dataclasses import dataclass, replace
from math import ceil

from warraq.forms.layout.typesetting import LABEL_SIZE, usual_width
from warraq.forms.schema.outline import Question
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.support.tomlfile import SettingError

LINE = 12.0
CHECKBOX = 8.0
_OPTION_ROW = 9.5
_WIDEST_CELL, _SMALLEST_CELL = 10.0, 5.5
_NAME_ROWS_APART = 2.0
_ENGLISH_OPTION = 3.0  # mm to the em


@dataclass(frozen=True)
class _Scale:
    cell: float  # the narrowest that is chosen freely
    separator: float
    writing: float
    around_option: float  # its square, and the space on either side of its name
    least_option: float


_ALONE, _IN_TABLE = _Scale(8.0, 3.5, 60.0, 13.0, 22.0), _Scale(6.5, 2.5, 30.0, 10.5, 16.0)


@dataclass(frozen=True)
class Sized:
    """A field with its rows settled, that may be anything from `least` to `most` mm wide."""

    spec: FieldSpec
    least: float
    most: float
    height: float

    def at(self, right: float, top: float, width: float) -> FieldSpec:
        box = Rect(right - width, top, width, self.height)
        return replace(self.spec, box=Rect(*(round(side, 2) for side in box)))


def sized(question: Question, room: float, in_table: bool = False, option_rows: int = 1) -> Sized:
    """`room` is the most mm that it can have, and `option_rows` the fewest rows for a choice."""
    spec, scale = question.spec, _IN_TABLE if in_table else _ALONE
    if spec.in_cells:
        return _cells(spec, room, scale)
    if spec.type.shape == "options":
        return _options(spec, room, scale, option_rows)
    if spec.type.shape == "square":
        return Sized(spec, CHECKBOX, CHECKBOX, CHECKBOX)
    area = spec.type.area
    height = (area.height_in_table if in_table else area.height) or LINE * question.lines
    if question.width:
        least = most = question.width
    elif spec.type.shape == "area":
        least, most = room if question.lines > 1 and not in_table else area.narrowest or scale.writing, area.widest
    else:
        least = min(scale.cell * (spec.cells + len(spec.breaks)), scale.writing * 1.2)
        most = 1.25 * least
    return Sized(spec, min(least, room), min(most, room), height)


def _cells(spec: FieldSpec, room: float, scale: _Scale) -> Sized:
    if spec.type.wraps:
        rows = spec.rows or ceil(spec.cells / (room // scale.cell))
        across, gaps = ceil(spec.cells / rows), 0.0
        spec = replace(spec, rows=rows, gap=_NAME_ROWS_APART) if rows > 1 else spec
    else:
        rows, across, gaps = 1, spec.cells, scale.separator * len(spec.breaks)
        spec = replace(spec, gap=scale.separator) if gaps else spec
    if (room - gaps) / across < _SMALLEST_CELL:
        most = int((room - gaps) / _SMALLEST_CELL)
        cause = f"field '{spec.name}': {across} cells do not fit; use at most {most}, or give a box"
        raise SettingError(cause, "range", "cells", (spec.entry_name,), (1, most))
    least, widest = (min(cell * across + gaps, room) for cell in (scale.cell, _WIDEST_CELL))
    return Sized(spec, least, widest, LINE * rows + _NAME_ROWS_APART * (rows - 1))


def _options(spec: FieldSpec, room: float, scale: _Scale, fewest_rows: int) -> Sized:
    names = [LABEL_SIZE * usual_width(name) for name in spec.option_names]
    names += [_ENGLISH_OPTION * usual_width(name) for name in spec.option_labels_en]
    # In steps, so that respelling a name seldom moves anything.
    slot = min(room, max(scale.least_option, 2 * ceil((scale.around_option + max(names)) / 2)))
    count = len(spec.options)
    rows = min(count, max(fewest_rows, ceil(count / (room // slot))))
    across = ceil(count / rows)
    rows = ceil(count / across)
    return Sized(replace(spec, rows=rows), slot * across, min(room, (slot + 4) * across), _OPTION_ROW * rows)


def shared_out(spare: float, wants: list[float]) -> list[float]:
    """Equal parts of `spare`, but no more to each than it wants."""
    given = [0.0] * len(wants)
    for served, at in enumerate(sorted(range(len(wants)), key=wants.__getitem__)):
        given[at] = max(0.0, min(wants[at], spare / (len(wants) - served)))
        spare -= given[at]
    return given
