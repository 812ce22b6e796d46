"""From what is ruled to the places where people write, before anything is known of their meaning. Lengths are mm."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

from warraq.forms.drafting.finding.lettering import Phrase
from warraq.forms.drafting.finding.masks import SCALE, part
from warraq.forms.drafting.finding.pdf_content import Widget
from warraq.forms.drafting.finding.ruling_detection import Ruling, over_a_floor
from warraq.forms.drafting.finding.writing_lines import Line
from warraq.forms.schema.template import Rect

_WIDEST_CELL, _TALLEST_CELL, LARGEST_TICK = 13.5, 17.0, 9.6
_TOUCHING, _SEPARATOR, _WIDEST_SIGN = 2.2, 9.0, 2.6
_ALIKE = 1.0
_WRITING, _LEAST_WRITING, _UNDER_LINE = 8.0, 3.2, 1.0  # over a line, and under it
_SHORTEST_LINE = 6.0


@dataclass(eq=False)
class Place:
    shape: Literal["cells", "box", "line", "tick"]
    box: Rect
    combs: list[list[Rect]] = field(default_factory=list)  # its cells between the separators, from the left
    line: Line | None = None
    label: list[Phrase] = field(default_factory=list)
    after: str = ""  # a unit or an era printed after it
    widget: Widget | None = None
    rows: int = 1  # of writing

    @property
    def cells(self) -> list[Rect]:
        return [cell for comb in self.combs for cell in comb]

    @property
    def text_line(self) -> Rect:
        """Where words that are level with it would stand."""
        return Rect(self.box.x, self.line.y - 4.2, self.box.width, 5.4) if self.line else self.box


def find_places(ruling: Ruling, widgets: list[Widget]) -> list[Place]:
    small = [cell for cell in ruling.cells if cell.width <= _WIDEST_CELL and cell.height <= _TALLEST_CELL]
    short = [line for line in ruling.lines if line.length <= _WIDEST_CELL and line.parts == 1]
    short = [line for line in short if not part(ruling.lettering, _floor_cell(line).grown(-0.7)).any()]
    floors = [chain for chain in chains(map(_floor_cell, short), _are_neighbours) if len(chain) > 1]
    places = [Place("box", cell) for cell in ruling.cells if cell not in small]
    places += _rows_of_cells(chains(small, _are_neighbours) + floors, ruling)
    places += [Place("tick", bubble) for bubble in ruling.bubbles]
    lines = [line for line in ruling.lines if not any(_floor_cell(line) in chain for chain in floors)]
    for line in sorted(lines, key=lambda line: line.y):
        if line.length >= _SHORTEST_LINE and (box := _room_over(line, ruling, places)):
            places.append(Place("line", box, line=line))
    return _with_widgets(places, widgets)


def chains(shapes: Iterable[Rect], follows: Callable[[Rect, Rect], bool]) -> list[list[Rect]]:
    """From the left."""
    found: list[list[Rect]] = []
    for shape in sorted(shapes):
        if chain := next((chain for chain in found if follows(chain[-1], shape)), None):
            chain.append(shape)
        else:
            found.append([shape])
    return found


def rows_of(places: Iterable[Place], start: int) -> list[list[Place]]:
    """From the top, each from the side on which lines `start`."""
    rows: list[list[Place]] = []
    for place in sorted(places, key=lambda place: place.text_line.centre[1]):
        if not rows or place.text_line.centre[1] - rows[-1][0].text_line.centre[1] > 2.3:
            rows.append([])
        rows[-1].append(place)
    return [sorted(row, key=lambda place: -start * place.box.x) for row in rows]


def lone_cell(cell: Rect) -> Place:
    return Place("tick" if max(cell[2:]) <= LARGEST_TICK else "box", cell)


def _are_level(left: Rect, right: Rect) -> bool:
    is_alike = abs(left.height - right.height) < 1.5 * _ALIKE and 0.72 < left.width / right.width < 1.4
    return is_alike and abs(left.bottom - right.bottom) < _ALIKE


def _are_neighbours(left: Rect, right: Rect) -> bool:
    return _are_level(left, right) and -_ALIKE < right.x - left.right < _TOUCHING


def _floor_cell(line: Line) -> Rect:
    return over_a_floor(line.left, line.right, line.y, min(_WIDEST_CELL, line.length + _ALIKE))


def _rows_of_cells(combs: list[list[Rect]], ruling: Ruling) -> Iterator[Place]:
    """Combs with no more than a slash, a dash or a point between them are one row."""

    def runs_on(before: list[Rect], comb: list[Rect]) -> bool:
        between = before[-1]._replace(x=before[-1].right, width=comb[0].x - before[-1].right)
        if not (_are_level(before[-1], comb[0]) and 0 < between.width < _SEPARATOR and len(before) + len(comb) > 2):
            return False
        return int(np.count_nonzero(part(ruling.lettering, between).any(axis=0))) < _WIDEST_SIGN * SCALE

    rows: list[list[list[Rect]]] = []
    for comb in sorted(piece for whole in combs for piece in _parted(whole)):
        if row := next((row for row in rows if runs_on(row[-1], comb)), None):
            row.append(comb)
        else:
            rows.append([comb])
    for row in rows:
        cells = [cell for comb in row for cell in comb]
        yield Place("cells", Rect.around(cells), row) if len(cells) > 1 else lone_cell(cells[0])


def _parted(comb: list[Rect]) -> Iterator[list[Rect]]:
    """At each gap that is plainly wider than the others, as a decimal point leaves."""
    gaps = [right.x - left.right for left, right in pairwise(comb)]
    cuts = [at for at, width in enumerate(gaps, 1) if width > np.median(gaps) + 0.7]
    return (comb[start:stop] for start, stop in pairwise([0, *cuts, len(comb)]))


def _room_over(line: Line, ruling: Ruling, others: list[Place]) -> Rect | None:
    """Up to whatever is printed or written above."""
    room = Rect(line.left, line.y - _WRITING, line.length, _WRITING - _LEAST_WRITING)
    printed = np.flatnonzero(part(ruling.lettering, room._replace(x=room.x + 1, width=room.width - 2)).any(axis=1))
    above = [it.box.bottom for it in others if it.box.overlaps(room._replace(height=_WRITING - 1).grown(-0.3))]
    top = max(0, room.y, *above, *(room.y + printed[-1:] / SCALE).tolist())
    return Rect(line.left, top, line.length, line.y + _UNDER_LINE - top) if line.y - top > 2 else None


def _with_widgets(places: list[Place], widgets: list[Widget]) -> list[Place]:
    """A PDF's own field takes the place of what is ruled under it, unless that shows its cells or its square."""
    for widget in widgets:
        box = widget.box
        under = [it for it in places if not it.widget and (box.holds(it.box) or it.box.holds(box))]
        shown = [it for it in under if it.shape == ("tick" if widget.kind == "tick" else "cells")]
        if shown:
            shown[0].widget = widget
            continue
        if any(it.widget and it.shape == "cells" and it.box.holds(box) for it in places):
            continue
        places = [place for place in places if place not in under]
        width = box.width / max(1, widget.cells)
        cells = [box._replace(x=box.x + at * width, width=width) for at in range(widget.cells)]
        shape: Literal["tick", "cells", "box"] = "tick" if widget.kind == "tick" else "cells" if cells else "box"
        places.append(Place(shape, box, [cells] * bool(cells), widget=widget))
    return places
