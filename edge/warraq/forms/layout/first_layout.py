"""The layout of sheet format 1: one page, and a field a row, with its label beside it.

Printed sheets depend on these numbers, so they must stay as they are.
"""

from dataclasses import replace

from warraq.forms.schema.template import FieldSpec, Rect

SIDE, _TOP, _BOTTOM = 22, 44, 26
_CELL, _SMALLEST_CELL, _LINE = 11, 5.5, 12
_FREE_NUMBER = 80
_GAPS = (9, 7, 6, 4.5)


def lay_out(
    fields: list[FieldSpec], lines: dict[str, int], size: tuple[float, float], left: float
) -> list[FieldSpec] | None:
    """Flow the fields named in `lines` down the page, around those that have a box. None if they do not fit."""
    right = size[0] - SIDE - (38 if size[0] > 180 else 27)
    if any(field.in_cells and (right - left) / field.cells < _SMALLEST_CELL for field in fields if field.name in lines):
        return None
    for gap in _GAPS:
        placed = _flow(fields, lines, Rect(left, _TOP, right - left, 0), size, gap)
        if all(field.box.bottom <= size[1] - _BOTTOM for field in placed if field.name in lines):
            return placed
    return None


def _flow(
    fields: list[FieldSpec], lines: dict[str, int], column: Rect, size: tuple[float, float], gap: float
) -> list[FieldSpec]:
    fixed = [field.box for field in fields if field.name not in lines]
    y, placed = float(column.y), []
    for field in fields:
        if field.name in lines:
            width, height = _natural_size(field, lines[field.name], column.width)
            for other in sorted(fixed, key=lambda box: box.y):
                if Rect(0, y, size[0], height).grown(3).overlaps(other):
                    y = other.bottom + gap
            field = replace(field, box=Rect(column.right - width, y, width, height))
            y += height + gap
        placed.append(field)
    return placed


def _natural_size(field: FieldSpec, lines: int, room: float) -> tuple[float, float]:
    if not field.boxed:
        return min(_FREE_NUMBER, room), _LINE
    if field.in_cells:
        return min(_CELL * field.cells, room), _LINE
    if field.type.shape == "options":
        slot = min(room, max(26, 11 + 2.1 * max(map(len, field.options))))
        rows = -(-len(field.options) // int(room // slot))
        return slot * -(-len(field.options) // rows), 9.5 * rows
    if field.type.shape == "square":
        return 8, 8
    width, height = field.type.area.beside_label or (room, 3 + _LINE * lines)
    return min(width, room), height
