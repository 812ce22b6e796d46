"""The cells that an office's blank prints around a field. What is written in one is that cell's, named or not."""

from functools import lru_cache

import cv2
import numpy as np

from warraq.forms.registration.expected import TEMPLATES_KEPT, printed_sheet
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.imaging.ink import components, grow

_PRINTED = 25  # darkness
_SHORTEST_WALL, _SMALLEST, _TALLEST = 3.5, 3.0, 30.0  # mm; a taller cell is a frame around other things
_WALL_GAP = 0.9  # mm that is bridged, as in a dotted line
_RECTANGULAR = 0.85  # of its bounds, that a cell fills
_LETTERED = 0.01  # of a cell, that a label covers at least


def cells_around(template: Template, spec: FieldSpec, area: Rect) -> list[Rect]:
    """Writing with no cells may run on into the label beside it, and is then still its own."""
    own = spec.box.grown(-min(2, min(spec.box[2:]) / 4))
    return [
        cell
        for cell, has_label in _printed_cells(template)
        if cell.overlaps(area)
        and not cell.overlaps(own)
        and (spec.in_cells or not has_label or not cell.y < spec.box.centre[1] < cell.bottom)
    ]


@lru_cache(TEMPLATES_KEPT)
def _printed_cells(template: Template) -> list[tuple[Rect, bool]]:
    """Each with whether something is printed in it."""
    printed = (printed_sheet(template) > _PRINTED).view(np.uint8)
    gap, wall, walls = round(_WALL_GAP * SCALE), round(_SHORTEST_WALL * SCALE), np.zeros_like(printed)
    for shape in ((1, -1), (-1, 1)):
        joined = cv2.morphologyEx(grow(printed, 2), cv2.MORPH_CLOSE, np.ones(gap, np.uint8).reshape(shape))
        walls[cv2.morphologyEx(joined, cv2.MORPH_OPEN, np.ones(wall, np.uint8).reshape(shape)) > 0] = 1
    cells = []
    for x, y, width, height, _ in components(grow(walls) == 0)[1].tolist():
        cell = Rect(x / SCALE, y / SCALE, width / SCALE, height / SCALE)
        rim = walls[max(0, y - 4) : y + height + 4, max(0, x - 4) : x + width + 4]
        sides = rim[:5].any(axis=0), rim[-5:].any(axis=0), rim[:, :5].any(axis=1), rim[:, -5:].any(axis=1)
        if min(cell[2:]) >= _SMALLEST and cell.height <= _TALLEST and min(s.mean() for s in sides) > _RECTANGULAR:
            cells.append((cell, bool(printed[y + 3 : y + height - 3, x + 3 : x + width - 3].mean() > _LETTERED)))
    return cells
