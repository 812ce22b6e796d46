"""From a blank's figures to the places of its fields, before anything is known of their meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from warraq.forms.drafting.ruling_detection import Figures, Line, over_a_floor, part
from warraq.forms.schema.template import Rect

_WIDEST_CELL, _TALLEST_CELL, _LARGEST_TICK = 13.5, 17.0, 9.6  # mm
_TOUCHING, _SEPARATOR = 2.2, 7.0
_ALIKE = 1.0
_WRITING, _UNDER_LINE = 9.0, 1.0  # mm over a line and under it
_SHORTEST_LINE, _NEXT_LINE = 9.0, 13.0


@dataclass(frozen=True)
class Place:
    shape: Literal["cells", "box", "line", "ticks"]
    box: Rect
    parts: tuple[int, ...] = ()  # how many cells stand between the separators, from the left
    ticks: tuple[Rect, ...] = ()  # from the top, and from the right


def find_places(figures: Figures) -> list[Place]:
    small = [cell for cell in figures.cells if cell.width <= _WIDEST_CELL and cell.height <= _TALLEST_CELL]
    floors = [chain for chain in _chains(map(_floor_cell, figures.lines), _are_neighbours) if len(chain) > 1]
    floors = [chain for chain in floors if chain[0].width <= _WIDEST_CELL]
    chains = _chains(small, _are_neighbours) + floors
    ticks = [chain[0] for chain in chains if len(chain) == 1 and max(chain[0][2:]) <= _LARGEST_TICK]
    places = [Place("box", cell) for cell in figures.cells if cell not in small]
    places += _cell_rows([chain for chain in chains if chain[0] not in ticks], figures)
    places += _tick_groups(ticks + figures.bubbles, figures)
    taken = [Rect.around(chain) for chain in floors]
    places += _written_lines([it for it in figures.lines if not any(r.holds(_floor_cell(it)) for r in taken)], figures)
    return sorted(places, key=lambda place: (round(place.box.bottom / 4), -place.box.x))


def _chains(shapes: Iterator[Rect] | list[Rect], follows: Callable[[Rect, Rect], bool]) -> list[list[Rect]]:
    """From the left."""
    chains: list[list[Rect]] = []
    for shape in sorted(shapes):
        if chain := next((chain for chain in chains if follows(chain[-1], shape)), None):
            chain.append(shape)
        else:
            chains.append([shape])
    return chains


def _are_level(left: Rect, right: Rect) -> bool:
    is_alike = abs(left.height - right.height) < 1.5 * _ALIKE and 0.72 < left.width / right.width < 1.4
    return is_alike and abs(left.bottom - right.bottom) < _ALIKE


def _are_neighbours(left: Rect, right: Rect) -> bool:
    return _are_level(left, right) and -_ALIKE < right.x - left.right < _TOUCHING


def _floor_cell(line: Line) -> Rect:
    return over_a_floor(line.left, line.right, line.y, min(_WIDEST_CELL, line.right - line.left + _ALIKE))


def _cell_rows(chains: list[list[Rect]], figures: Figures) -> Iterator[Place]:
    """Chains with no more than a separator between them are one row."""
    rows: list[list[list[Rect]]] = []
    for chain in sorted(chains):
        for row in rows:
            if _are_level(row[-1][-1], chain[0]) and 0 < chain[0].x - row[-1][-1].right < _SEPARATOR and len(chain) < 5:
                row.append(chain)
                break
        else:
            rows.append([chain])
    for row in rows:
        counts = tuple(map(len, row))
        for group in [row] if sorted(counts) in ([2, 2, 4], [2, 2]) else [[chain] for chain in row]:
            yield Place("cells", Rect.around([cell for chain in group for cell in chain]), tuple(map(len, group)))


def _tick_groups(ticks: list[Rect], figures: Figures) -> Iterator[Place]:
    """Options stand in a row, or else close under one another."""
    groups = [run for row in _chains(ticks, _are_level) for run in _split(row, figures)]
    columns: list[list[Rect]] = []
    for (tick,) in sorted((group for group in groups if len(group) == 1), key=lambda group: group[0].y):
        above = (c for c in columns if abs(c[-1].x - tick.x) < _ALIKE and tick.y - c[-1].bottom < 1.2 * tick.height)
        column.append(tick) if (column := next(above, None)) else columns.append([tick])
    for group in [group[::-1] for group in groups if len(group) > 1] + columns:
        yield Place("ticks", Rect.around(group), ticks=tuple(group))


def _split(row: list[Rect], figures: Figures) -> Iterator[list[Rect]]:
    """Bubbles that have no names are of another question after a wide gap."""
    gaps = [right.x - left.right for left, right in pairwise(row)]
    start, usual = 0, float(np.median(gaps or [0]))
    for at, gap in enumerate(gaps, 1):
        if usual < 1.5 * row[0].width and gap > 2 * usual + 3:
            yield row[start:at]
            start = at
    yield row[start:]


def _written_lines(lines: list[Line], figures: Figures) -> list[Place]:
    """With the room above each. Lines that repeat one another, with nothing beside them, are one field."""
    places: list[Place] = []
    for left, right, y, parts in sorted(lines, key=lambda line: line.y):
        box = Rect(left, y - _WRITING, right - left, _WRITING + _UNDER_LINE)
        over = [it for it in places if it.box.overlaps(box._replace(y=y - _NEXT_LINE))]
        is_bare = not part(figures.ink, Rect(left - 40, y - 5, box.width + 80, 4)).any()
        if box.width < _SHORTEST_LINE:
            continue
        if over and is_bare and abs(over[-1].box.x - left) + abs(over[-1].box.right - right) < 4 * _ALIKE:
            places[places.index(over[-1])] = Place("line", Rect.around([over[-1].box, box]))
            continue
        others = [it.box for it in places] + figures.cells + figures.bubbles
        top = max([box.y, 0] + [other.bottom for other in others if other.overlaps(box) and other.bottom < y - 3])
        places.append(Place("line", box._replace(y=top, height=box.bottom - top), (1,) * parts))
    return places
