"""What is ruled on a blank for people to write in: boxes, bubbles, brackets, combs and lines. Lengths are in mm."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from warraq.forms.schema.template import Rect
from warraq.imaging.ink import components, grow, resize, runs, select
from warraq.imaging.light import darkness
from warraq.support.arrays import Array, Grey, Mask

SCALE = 8  # pixels a millimetre
_PALEST, _BLACK = 11, 90  # darkness of a divider, and of lettering
_SMALLEST_BOX, _LARGEST_BUBBLE = 2.5, 11.0
_THICKEST_LINE, _LONGEST_DASH, _BETWEEN_DOTS = 1.1, 3.4, 2.1
_SEPARATOR = 5.0  # the most that a slash takes out of a dotted line
_SHORTEST_LINE = 3.6
_CELL_HEIGHT = 1.25  # of its width, where only its floor is printed
_CLEAR_ABOVE = 3.5


class Line(NamedTuple):
    left: float
    right: float
    y: float
    parts: int = 1  # between printed separators


@dataclass
class Figures:
    cells: list[Rect]  # empty boxes of any size, and the spaces of combs
    bubbles: list[Rect]  # and pairs of brackets
    lettered: list[Rect]  # boxes with something printed in them
    lines: list[Line]
    ink: Mask  # all the print but these figures


def find_figures(grey: Grey, size: tuple[float, float]) -> Figures:
    dark = darkness(resize(grey, size[0] * SCALE, size[1] * SCALE), 4 * SCALE)
    smooth = cv2.GaussianBlur(dark, (3, 3), 0.7)
    low, middle = np.percentile(smooth[::4, ::4], [16, 50])
    # A stroke ends at a share of its own darkness, so that pale print counts and heavy print is not thickened.
    drawn = smooth > np.maximum(middle + 4 * (middle - low) + _PALEST, 0.45 * grow(smooth, 5))
    black = smooth > min(_BLACK, 0.45 * np.percentile(smooth[drawn], 90) if drawn.any() else _BLACK)
    dotted, upright_dots = _dotted(drawn), _dotted(np.ascontiguousarray(drawn.T), 3)
    closed = drawn | _stretched(dotted, drawn.shape) | _stretched(upright_dots, drawn.T.shape).T
    boxes, bubbles = _boxes(closed), _bubbles(drawn)
    boxes = [
        box for box in boxes if max(box[2:]) > 2 * _SMALLEST_BOX or part(black, box.grown(0.4)).any()
    ]  # not a pale D
    boxes = [box for box in boxes if not any(bubble.holds(box) and box.width < bubble.width + 1 for bubble in bubbles)]
    rest = drawn.copy()
    for box in boxes:
        cv2.rectangle(rest.view(np.uint8), _pixels(box), (0,), round(1.4 * SCALE))
    for bubble in bubbles:
        part(rest, bubble.grown(0.4))[:] = False
    brackets, (combs, solid) = _brackets(rest), _ruled(rest)
    lines = [line for line in solid + _joined(dotted, rest) if _is_free(line, rest)]
    lines = [
        it for it in lines if not any(abs(it.y - y) < _THICKEST_LINE for box in boxes for y in _edges_under(box, it))
    ]
    for place in [*combs, *brackets, *(Rect(a, y - 0.4, b - a, 0.8) for a, b, y, _ in lines)]:
        part(rest, place.grown(0.4))[:] = False
    inner = [*boxes, *bubbles, *brackets, *combs, *(Rect(a, y, b - a, 0) for a, b, y, _ in lines)]
    boxes = [
        box
        for box in boxes
        if not any(other is not box and box.holds(other) and other.width < box.width for other in inner)
    ]
    is_empty = [np.count_nonzero(part(rest & black, box.grown(-0.8))) < 0.5 * SCALE**2 for box in boxes]
    return Figures(
        [cell for box, empty in zip(boxes, is_empty, strict=True) if empty for cell in _divided(box, dark)] + combs,
        bubbles + brackets,
        [box for box, empty in zip(boxes, is_empty, strict=True) if not empty],
        lines,
        rest,
    )


def over_a_floor(left: float, right: float, floor: float, width: float) -> Rect:
    return Rect(left, floor - _CELL_HEIGHT * width, right - left, _CELL_HEIGHT * width)


def part(image: Array, place: Rect) -> Array:
    x, y, width, height = _pixels(place)
    return image[max(0, y) : max(0, y + height), max(0, x) : max(0, x + width)]


def _pixels(place: Rect) -> list[int]:
    return [round(side * SCALE) for side in place]


def _in_mm(box: Array | tuple[int, ...]) -> Rect:
    return Rect(*(float(side) / SCALE for side in box[:4]))


def _opened(mask: Mask, shape: tuple[int, int]) -> Mask:
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, np.ones(shape, np.uint8)).view(bool)


def _boxes(closed: Mask) -> list[Rect]:
    """Every stretch of paper that print encloses in a rectangle."""
    contours, family = cv2.findContours(closed.view(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    boxes = []
    for contour, (*_, parent) in zip(contours, family[0] if contours else [], strict=True):
        x, y, width, height = cv2.boundingRect(contour)
        if parent >= 0 and min(width, height) >= _SMALLEST_BOX * SCALE:
            hull = cv2.contourArea(cv2.convexHull(contour))
            if hull > 0.89 * (width - 1) * (height - 1) and cv2.contourArea(contour) > 0.7 * hull:
                boxes.append(_in_mm((x, y, width, height)).grown(0.08))
    return boxes


def _edges_under(box: Rect, line: Line) -> tuple[float, ...]:
    return (box.y, box.bottom) * (min(box.right, line.right) - max(box.x, line.left) > (line.right - line.left) / 2)


def _divided(box: Rect, dark: Array) -> list[Rect]:
    """Into cells, if it has even dividers, however pale, short or broken."""
    inside = box.grown(-_THICKEST_LINE)
    profile = cv2.blur(part(dark, inside).mean(axis=0, dtype=np.float32)[None], (3, 1))[0]
    peaks = profile - np.median(profile)
    found = runs(peaks > max(_PALEST / 5, 0.4 * peaks.max())).mean(axis=1) / SCALE + inside.x
    edges = [box.x, *found.tolist(), box.right]
    widths = np.diff(edges)
    is_even = _SHORTEST_LINE < widths.min() > 0.8 * widths.max() and widths.max() < 1.5 * box.height
    return [box._replace(x=left, width=right - left) for left, right in pairwise(edges)] if is_even else [box]


def _bubbles(drawn: Mask) -> list[Rect]:
    """Thin, whole ellipses. A small one must have a twin, or it is a letter."""
    found, near = [], grow(drawn)
    for box in components(drawn)[1]:
        place, (x, y, width, height) = _in_mm(box), box[:4]
        if min(place[2:]) > _SMALLEST_BOX - 0.5 and 3 <= place.width < _LARGEST_BUBBLE and 0.9 < width / height < 2:
            turns = np.linspace(0, 2 * np.pi, 48)[:, None]
            rays = np.hstack([np.cos(turns), np.sin(turns)]) * ((width - 2.5) / 2, (height - 2.5) / 2)
            rim, corners = ((rays * share + (x + width / 2, y + height / 2)).astype(int) for share in (1, 0.5))
            is_round = not drawn[[y + 1, y + height - 2], [x + 1, x + width - 2]].any()
            if (
                is_round
                and near[rim[:, 1], rim[:, 0]].mean() > 0.95
                and drawn[corners[:, 1], corners[:, 0]].mean() < 0.7
            ):
                found.append(place)
    return [a for a in found if a.width > 4.2 or any(b is not a and abs(a.width - b.width) < 0.3 for b in found)]


def _brackets(rest: Mask) -> list[Rect]:
    """( ) and [ ] with bare paper between."""
    labels, stats = components(rest)
    bowed: dict[bool, list[Rect]] = {True: [], False: []}
    for label, box in enumerate(stats, 1):
        place = _in_mm(box)
        if 1.8 < place.height < 9 and 0.3 < place.width < 0.5 * place.height:
            stroke = part(labels, place) == label
            middles = (stroke * np.arange(stroke.shape[1])).sum(axis=1) / stroke.sum(axis=1).clip(1)
            bows = (middles[[1, -2]] - middles[len(middles) // 2]) / SCALE
            if abs(bows).min() > 0.1 and bows.prod() > 0:
                bowed[bool(bows[0] > 0)].append(place)
    return [
        Rect(left.x, left.centre[1] - side / 2, right.right - left.x, side)
        for left in bowed[True]
        for right in bowed[False]
        if 1.5 < right.x - left.right < 12 and max(abs(left.y - right.y), abs(left.bottom - right.bottom)) < 0.5
        if not part(rest, left._replace(x=left.right + 0.2, width=right.x - left.right - 0.4)).any()
        for side in [max(left.height, min(right.right - left.x, 1.4 * left.height), 3.0)]
    ]


def _ruled(rest: Mask) -> tuple[list[Rect], list[Line]]:
    """The cells of combs, and plain lines."""
    labels, stats = components(rest)
    combs, lines = [], []
    for label in np.flatnonzero(stats[:, 2] > _SHORTEST_LINE * SCALE) + 1:
        place = _in_mm(stats[label - 1])
        own = part(labels, place) == label
        thickness = own.sum(axis=0) / SCALE
        if thickness.max() <= _THICKEST_LINE and place.height < _THICKEST_LINE + 0.01 * place.width:
            lines.append(Line(place.x, place.right, place.centre[1]))
        elif 1.5 < place.height < 8 and own[-SCALE:].any(axis=0).mean() > 0.97 and np.median(thickness) < 0.9:
            teeth = place.x + runs(thickness > max(1.3, 0.6 * place.height)).mean(axis=1) / SCALE
            widths = np.diff(teeth)
            if len(widths) > 1 and 3.5 < widths.min() > 0.8 * widths.max():
                floor = place.bottom - 0.15
                combs += [over_a_floor(a, b, floor, float(widths.mean())) for a, b in pairwise(teeth.tolist())]
    return combs, lines


def _dotted(drawn: Mask, fewest: int = 3) -> list[Line]:
    """Level runs of dots or dashes."""
    labels, stats = components(drawn)
    dots = select(labels, (stats[:, 3] <= _THICKEST_LINE * SCALE) & (stats[:, 2] <= _LONGEST_DASH * SCALE))
    bridge = np.ones((1, round(_BETWEEN_DOTS * SCALE)), np.uint8)
    chained = cv2.morphologyEx(grow(dots, 2).view(np.uint8), cv2.MORPH_CLOSE, bridge).view(bool)
    lines = []
    for place in map(_in_mm, components(_opened(chained, (1, 2 * SCALE)))[1]):
        if place.height < 1.5 + 0.01 * place.width and len(runs(part(dots, place).any(axis=0))) >= fewest:
            lines.append(Line(place.x, place.right, place.centre[1]))
    return lines


def _stretched(dotted: list[Line], shape: tuple[int, ...]) -> Mask:
    """As whole lines, long enough to meet at a cell's corners."""
    mask = np.zeros(shape, bool)
    for left, right, y, _ in dotted:
        part(mask, Rect(left - _BETWEEN_DOTS, y - 0.15, right - left + 2 * _BETWEEN_DOTS, 0.3))[:] = True
    return mask


def _joined(dotted: list[Line], rest: Mask) -> list[Line]:
    """Runs on one level as one line, across the slashes of a date."""
    joined: list[Line] = []
    for line in sorted(dotted):
        before = next((it for it in joined if abs(it.y - line.y) < 0.6 and line.left - it.right < _SEPARATOR), None)
        if before:
            has_sign = part(rest, Rect(before.right, line.y - 3, line.left - before.right, 2)).any()
            joined[joined.index(before)] = before._replace(right=line.right, parts=before.parts + int(has_sign))
        else:
            joined.append(line)
    return [line for line in joined if line.right - line.left > 2.5 * _SHORTEST_LINE]


def _is_free(line: Line, rest: Mask) -> bool:
    """Whether it is still there once the boxes are gone, and is no underlining of something printed."""
    on_it = part(rest, Rect(line.left, line.y - 0.5, line.right - line.left, 1)).any(axis=0)
    above = part(rest, Rect(line.left, line.y - _CLEAR_ABOVE, line.right - line.left, _CLEAR_ABOVE - 0.9)).any(axis=0)
    return bool(on_it.size and on_it.mean() > 0.08 and above.size and above.mean() < 0.3)
