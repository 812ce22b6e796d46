"""Where the cells, squares and bubbles of a field are printed on an office's blank."""

from itertools import pairwise

import cv2
import numpy as np

from warraq.forms.registration.expected import printed_in
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.imaging.ink import components, grow, runs
from warraq.support.arrays import Array, Ink, Mask

_SLACK = 2.0  # mm by which a box may have been measured too small
_PRINTED = 20  # darkness; dividers can be very pale
_SMALLEST_SHAPE = 2.3  # mm; the loops of letters are smaller
_SAME_SIZE = 1.25
_SHORTEST_DIVIDER = 1.5  # mm, as the teeth of a comb
_UNEVEN = 1.7  # the widest cell over the narrowest
_NAME_REACH = 10.0  # mm from a square within which its name starts
_BRACKETS = 2.0, 14.0  # least and most mm between a pair that stands for a square


def printed_places(template: Template, spec: FieldSpec) -> tuple[list[Rect], list[Rect]]:
    """A field's slots and targets. Where the blank does not plainly show them, the box is divided equally."""
    equal = spec.slots()
    if spec.boxes:
        return equal, equal
    area = spec.box.grown(_SLACK)
    printed = printed_in(template, area)
    if spec.in_cells and spec.cells > 1 and (cells := _cells(printed, area, spec)):
        return (cells[::-1],) * 2 if spec.type.right_to_left else (cells, cells)
    if spec.read_as != "marks":
        return equal, equal
    drawn = printed > max(_PRINTED, 0.25 * int(printed.max()))
    found = _alike(_outlines(printed > _PRINTED, area) + _outlines(drawn, area), spec, len(equal))
    found = found or _alike(_brackets(drawn, area), spec, len(equal))
    if not spec.options:
        return equal, found or equal
    if not found:
        return (_names(drawn, area, spec) or equal,) * 2
    rows = _rows(found)
    return _with_names(rows, drawn, area, spec.box), [shape for row in rows for shape in row]


def _cells(printed: Ink, area: Rect, spec: FieldSpec) -> list[Rect]:
    """From the left."""
    box, slack = spec.box, round(_SLACK * SCALE)
    strokes = cv2.morphologyEx(printed, cv2.MORPH_TOPHAT, np.ones((1, round(1.5 * SCALE)), np.uint8))
    inside = grow(strokes[slack:-slack] > _PRINTED / 2, 2).view(np.uint8)
    upright = cv2.morphologyEx(inside, cv2.MORPH_OPEN, np.ones((round(_SHORTEST_DIVIDER * SCALE), 1), np.uint8))
    # A divider reaches a border or is long, unlike a letter printed in the cell.
    ends = upright[:slack].any(axis=0) | upright[-slack:].any(axis=0) | (upright.mean(axis=0) > 0.6)
    lines = (area.x + (runs(ends).mean(axis=1) - 0.5) / SCALE).tolist()
    if len(lines) < spec.cells - 1:
        return []
    lines = sorted(lines + [x for x in (box.x, box.right) if min(abs(x - line) for line in lines) > _SLACK])
    cells = [box._replace(x=left, width=right - left) for left, right in pairwise(lines)]
    usual = np.median(sorted(cell.width for cell in cells)[-spec.cells :])
    cells = [cell for cell in cells if cell.width > usual / _UNEVEN]
    if len(cells) > spec.cells:  # between a date's parts there may be a gap or a slash as wide as a cell
        floored = [
            c for c in cells if _part(printed > _PRINTED, area, c._replace(y=c.bottom - 1).grown(1)).mean(1).max() > 0.8
        ]
        cells = [cell for cell in floored if not _part(printed > _PRINTED, area, cell.grown(-1.5)).any()]
    widths = [cell.width for cell in cells]
    return cells if len(cells) == spec.cells and max(widths) < _UNEVEN * min(widths) else []


def _outlines(drawn: Mask, area: Rect) -> list[Rect]:
    """Every square, bubble or table cell: a figure that is printed all round, and is a rectangle or an ellipse."""
    near = grow(drawn, 4)
    shapes: list[Rect] = []
    for contour in cv2.findContours(drawn.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(contour)
        hull = cv2.convexHull(contour)
        if min(width, height) < _SMALLEST_SHAPE * SCALE or cv2.contourArea(hull) < 0.7 * (width - 1) * (height - 1):
            continue
        rim = cv2.polylines(np.zeros((height, width), np.uint8), [hull - (x, y)], True, (1,)).view(bool)
        if near[y : y + height, x : x + width][rim].mean() > 0.9:
            shapes.append(_in_mm(area, x, y, width, height))
    return shapes


def _brackets(drawn: Mask, area: Rect) -> list[Rect]:
    """( ) or [ ], with nothing between."""
    thin = [_in_mm(area, *box[:4]) for box in components(drawn)[1].tolist() if box[3] > 2.2 * box[2]]
    thin = [stroke for stroke in thin if stroke.height > _SMALLEST_SHAPE]
    return [
        Rect.around([left, right])
        for left in thin
        for right in thin
        if _BRACKETS[0] < right.x - left.right < _BRACKETS[1]
        and max(abs(left.y - right.y), abs(left.bottom - right.bottom)) < 0.4
        and not _part(drawn, area, left._replace(x=left.right, width=right.x - left.right).grown(-0.4)).any()
    ]


def _alike(shapes: list[Rect], spec: FieldSpec, count: int) -> list[Rect]:
    """Just `count` shapes of one size: the largest such, unless these are table cells with the squares in them."""
    distinct: list[Rect] = []
    for shape in sorted(shapes, key=lambda shape: -shape.width * shape.height):
        # An outline is found from outside and from inside.
        is_new = not any(
            np.abs(np.subtract(shape[2:], other[2:])).max() < 2 and shape.overlaps(other.grown(-1))
            for other in distinct
        )
        if is_new and spec.box.holds(shape):
            distinct.append(shape)
    best: list[Rect] = []
    for model in distinct:
        group = [s for s in distinct if all(1 / _SAME_SIZE < s[i] / model[i] < _SAME_SIZE for i in (2, 3))]
        if len(group) == count and (not best or all(any(b.holds(s) for s in group) for b in best)):
            best = group
    return best


def _rows(shapes: list[Rect]) -> list[list[Rect]]:
    """From the top, each from the right."""
    rows: list[list[Rect]] = []
    for shape in sorted(shapes, key=lambda shape: shape.y):
        if not rows or shape.centre[1] > rows[-1][0].bottom:
            rows.append([])
        rows[-1].append(shape)
    return [sorted(row, key=lambda shape: -shape.x) for row in rows]


def _with_names(rows: list[list[Rect]], drawn: Mask, area: Rect, box: Rect) -> list[Rect]:
    """The box divided so that each shape keeps the lettering that is nearest to it, on the same side for all."""
    shapes = [shape for row in rows for shape in row]
    lettering = drawn.copy()
    for shape in shapes:
        _part(lettering, area, shape.grown(0.5))[:] = False
    gaps = np.median([_gaps_beside(shape, lettering, area) for shape in shapes], axis=0)
    # Of the room between two shapes, the share that goes to the left one.
    share = 0.5 if abs(gaps[0] - gaps[1]) < 0.5 else 0.0 if gaps[0] < gaps[1] else 1.0
    tops = [box.y, *((upper[0].bottom + lower[0].y) / 2 for upper, lower in pairwise(rows)), box.bottom]
    slots = []
    for row, (top, bottom) in zip(rows, pairwise(tops), strict=True):
        rooms = [(left.right, right.x - left.right) for right, left in pairwise(row)]
        cuts = [start + np.clip(share * room, min(1, room / 2), max(room - 1, room / 2)) for start, room in rooms]
        for shape, (right, left) in zip(row, pairwise([box.right, *cuts, box.x]), strict=True):
            slots.append(Rect.around([Rect(float(left), top, float(right - left), bottom - top), shape]))
    return slots


def _gaps_beside(shape: Rect, lettering: Mask, area: Rect) -> list[float]:
    """Millimetres to the nearest lettering on the left and on the right."""
    columns = _part(lettering, area, shape._replace(x=area.x, width=area.width))
    xs = area.x + np.flatnonzero(columns.any(axis=0) & ~columns.all(axis=0)) / SCALE
    return [float(away[away > 0].min(initial=_NAME_REACH)) for away in (shape.x - xs, xs - shape.right)]


def _names(drawn: Mask, area: Rect, spec: FieldSpec) -> list[Rect]:
    """Options that are only words in one row, to be circled, are parted at the gaps that are plainly the widest."""
    box, count = spec.box, len(spec.options)
    inside = _part(drawn, area, box)
    inside = inside[inside.mean(axis=1) < 0.9]  # less its rules
    if count < 2 or len({slot.y for slot in spec.slots()}) > 1 or not inside.any():
        return []
    words = runs(inside.any(axis=0))
    gaps = sorted(zip(words[:-1, 1], words[1:, 0], strict=True), key=lambda gap: gap[0] - gap[1])
    widths = [stop - start for start, stop in gaps] + [0]
    if len(gaps) < count - 1 or widths[count - 2] < 1.5 * widths[count - 1]:
        return []
    cuts = sorted((box.x + float(start + stop) / 2 / SCALE for start, stop in gaps[: count - 1]), reverse=True)
    return [box._replace(x=left, width=right - left) for right, left in pairwise([box.right, *cuts, box.x])]


def _in_mm(area: Rect, x: int, y: int, width: int, height: int) -> Rect:
    return Rect(area.x + x / SCALE, area.y + y / SCALE, width / SCALE, height / SCALE)


def _part(image: Array, area: Rect, place: Rect) -> Array:
    left, top, right, bottom = (
        max(0, round(mm * SCALE))
        for mm in (place.x - area.x, place.y - area.y, place.right - area.x, place.bottom - area.y)
    )
    return image[top:bottom, left:right]
