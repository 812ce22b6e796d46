"""Placing the fields that have no box. Printed sheets depend on these numbers, so they must stay as they are."""

from dataclasses import replace

from warraq.errors import UsageError
from warraq.forms.design.template import FieldSpec, Rect

_SIDE, _TOP, _BOTTOM = 22, 44, 26
_CELL, _SMALLEST_CELL, _LINE = 11, 5.5, 12
_FREE_NUMBER = 80
_GAPS = (9, 7, 6, 4.5)


def lay_out(fields: list[FieldSpec], lines: dict[str, int], size: tuple[float, float]) -> list[FieldSpec]:
    """Flow the fields named in `lines` down the page, around those that have a box."""
    for gap in _GAPS:
        placed = _flow(fields, lines, size, gap)
        overflow = [field for field in placed if field.name in lines and field.box.bottom > size[1] - _BOTTOM]
        if not overflow:
            return placed
    raise UsageError(
        f"field '{overflow[0].name}': it does not fit on the page; use larger paper or split the form in two"
    )


def _flow(fields: list[FieldSpec], lines: dict[str, int], size: tuple[float, float], gap: float) -> list[FieldSpec]:
    right = size[0] - _SIDE - (38 if size[0] > 180 else 27)
    fixed = [field.box for field in fields if field.name not in lines]
    y, placed = float(_TOP), []
    for field in fields:
        if field.name in lines:
            width, height = _natural_size(field, lines[field.name], right - _SIDE)
            for other in sorted(fixed, key=lambda box: box.y):
                if Rect(0, y, size[0], height).grown(3).overlaps(other):
                    y = other.bottom + gap
            field = replace(field, box=Rect(right - width, y, width, height))
            y += height + gap
        placed.append(field)
    return placed


def _natural_size(field: FieldSpec, lines: int, room: float) -> tuple[float, float]:
    if not field.boxed:
        return min(_FREE_NUMBER, room), _LINE
    if field.in_cells:
        if room / field.cells < _SMALLEST_CELL:
            most = int(room / _SMALLEST_CELL)
            raise UsageError(f"field '{field.name}': {field.cells} cells do not fit; use at most {most}, or give a box")
        return min(_CELL * field.cells, room), _LINE
    if field.kind == "choice":
        slot = min(room, max(26, 11 + 2.1 * max(map(len, field.options))))
        rows = -(-len(field.options) // int(room // slot))
        return slot * -(-len(field.options) // rows), 9.5 * rows
    return {"checkbox": (8, 8), "signature": (min(70, room), 20)}.get(field.kind, (room, 3 + _LINE * lines))
