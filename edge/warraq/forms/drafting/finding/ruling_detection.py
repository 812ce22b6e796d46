"""What is ruled on a blank for people to write in: boxes, combs, tick shapes and lines. Lengths are in mm."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from warraq.forms.drafting.finding.masks import PALEST, SCALE, Print, bridged, in_mm, opened, part, pixels, print_of
from warraq.forms.drafting.finding.tick_shapes import find_brackets, find_bubbles, stands_clear
from warraq.forms.drafting.finding.writing_lines import (
    BETWEEN_DOTS,
    THICKEST_LINE,
    Line,
    bare_dates,
    dotted_rules,
    find_lines,
    find_slashes,
)
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import components, grow, runs
from warraq.imaging.light import paper_level
from warraq.support.arrays import Array, Grey, Mask

_SMALLEST_BOX, _SURELY_A_BOX = 2.0, 3.6  # between the two it may be the loop of a letter
_NARROWEST_CELL = 3.4
_CELL_HEIGHT = 1.25  # of its width, where only its floor is printed
_LONGEST_JOIN = 7.0  # between two letters; a shorter line may be part of a word
_BROKEN_RULE = 0.7  # a gap that a scanner leaves
_TINT = 0.94  # of the paper's brightness
_TINTED_FIELD = 4.5, 30.0  # least and most height of a patch of shading that has no border


@dataclass
class Ruling:
    cells: list[Rect]  # empty boxes of any size, and the spaces of combs
    bubbles: list[Rect]  # and pairs of brackets
    lettered: list[Rect]  # boxes with only words in them
    shaded: list[Rect]  # those of them that are
    lines: list[Line]
    ink: Mask  # all the print but these
    lettering: Mask  # the part of it that is black


def find_ruling(grey: Grey, unlettered: Grey | None = None) -> Ruling:
    """Both pictures are at SCALE. The second, if a PDF gives it, lacks the words."""
    whole = print_of(grey)
    strokes = whole if unlettered is None else print_of(unlettered)
    tint = _tint(grey if unlettered is None else unlettered)
    boxes, bubbles = _boxes(strokes, tint), find_bubbles(strokes.drawn)
    boxes = [box for box in boxes if not any(bubble.holds(box) and box.width < bubble.width + 1 for bubble in bubbles)]

    figures = np.zeros(grey.shape, bool)
    for box in boxes:
        cv2.rectangle(figures.view(np.uint8), pixels(box), (1,), round(1.3 * SCALE))
    _cover(figures, bubbles)
    brackets, combs = find_brackets(whole.drawn & ~figures), _combs(strokes.drawn & ~figures)
    slashes = find_slashes(strokes.drawn & ~figures)
    _cover(figures, [*combs, *brackets])
    lettering = _cover(whole.black & ~figures, slashes, False, 0.15)
    rest = Print(strokes.dark, strokes.drawn & ~figures, strokes.black & ~figures)
    lines = [line for line in find_lines(rest, lettering, slashes) if not any(_is_edge(line, box) for box in boxes)]
    lines = [line for line in lines if not _is_rim_of_shading(line, tint, strokes.black)]
    lines += bare_dates(slashes, lines, lettering | figures)
    long_lines = [line.stroke for line in lines if line.length > _LONGEST_JOIN]
    ink = _cover(whole.drawn & ~figures, long_lines, False, 0.2)
    lettering &= ink

    inner = [*boxes, *bubbles, *brackets, *combs, *long_lines]
    leaves = [box for box in boxes if not any(box.holds(it) and it.width < box.width - 0.3 for it in inner)]
    lettered = [box for box in leaves if np.count_nonzero(part(lettering, box.grown(-0.8))) > 0.4 * SCALE**2]
    cells = [cell for box in leaves if box not in lettered for cell in _divided(box, strokes.dark)]
    shaded = [box for box in lettered if part(tint, box).mean() > 0.7]
    return Ruling(cells + combs, bubbles + brackets, lettered, shaded, lines, ink, lettering)


def over_a_floor(left: float, right: float, floor: float, width: float) -> Rect:
    return Rect(left, floor - _CELL_HEIGHT * width, right - left, _CELL_HEIGHT * width)


def _cover(mask: Mask, places: list[Rect], value: bool = True, margin: float = 0.4) -> Mask:
    for place in places:
        part(mask, place.grown(margin))[:] = value
    return mask


def _tint(grey: Grey) -> Mask:
    """Shading, told from uneven light by comparing the paper with the brightest within a hand's breadth."""
    paper = paper_level(grey, round(1.5 * SCALE))
    return paper < np.float32(_TINT) * paper_level(paper, 70 * SCALE)


def _boxes(strokes: Print, tint: Mask) -> list[Rect]:
    """Rectangles that rules enclose, then those that are left white in shading, then patches of shading."""
    drawn = strokes.drawn
    closed = drawn | bridged(opened(drawn, 4), _BROKEN_RULE) | bridged(opened(drawn, 0, 4), 0, _BROKEN_RULE)
    holes, shapes = list(_holes(closed | _dotted_frames(drawn))), components(drawn)
    boxes = [box for box in holes if not _is_letter(box, holes, strokes.black, shapes)]
    patches = (in_mm(it) for it in components(opened(tint, 3, 3))[1] if it[4] > 0.95 * it[2] * it[3])
    for box in [*_holes(tint), *(it for it in patches if _TINTED_FIELD[0] < it.height < _TINTED_FIELD[1])]:
        is_new = not any(box.grown(-0.8).overlaps(other) and other.width < 2 * box.width for other in boxes)
        if is_new and min(box[2:]) > _SMALLEST_BOX + 0.4 and part(strokes.dark, box.grown(-0.6)).mean() < 60:
            boxes.append(box)
    return boxes


def _holes(closed: Mask) -> Iterator[Rect]:
    contours, family = cv2.findContours(closed.view(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for contour, (*_, parent) in zip(contours, family[0] if contours else [], strict=True):
        x, y, width, height = cv2.boundingRect(contour)
        if parent >= 0 and min(width, height) >= _SMALLEST_BOX * SCALE:
            hull = cv2.contourArea(cv2.convexHull(contour))
            # A small one must be squarer than any letter, and a long one in a photograph is never quite level.
            share = 0.95 if max(width, height) < _SURELY_A_BOX * SCALE else 0.89
            upright = share * (width - 1) * (height - 1 - 0.004 * width)
            if hull > upright and cv2.contourArea(contour) > 0.7 * hull:
                yield in_mm((x, y, width, height)).grown(0.08)


def _is_letter(hole: Rect, holes: list[Rect], black: Mask, shapes: tuple[Array, Array]) -> bool:
    """Or the space within a double rule. `shapes` are the print's connected components."""
    narrow, wide = sorted(hole[2:])
    if narrow < _SURELY_A_BOX:
        if wide > 1.5 * narrow and narrow < _NARROWEST_CELL - 0.6:
            return True
        labels, stats = shapes
        around = part(labels, hole.grown(0.2))
        outline = in_mm(stats[np.bincount(around[around > 0], minlength=2).argmax() - 1])
        if wide < _SURELY_A_BOX and (outline.width > hole.width + 1.4 or not stands_clear(outline, black)):
            return True
    is_pale = not part(black, hole.grown(0.4)).any()  # as the D of a hint in a date's cell
    is_tall = 1.1 * hole.width < hole.height < 6
    return is_pale and is_tall and any(it is not hole and it.holds(hole) and it.height < 4 * wide for it in holes)


def _dotted_frames(drawn: Mask) -> Mask:
    """As whole lines. A level one counts only if it meets an upright one, or it is a line to write on."""
    upright, level = np.zeros(drawn.shape, bool), np.zeros(drawn.shape, bool)
    for rules, mask in ((dotted_rules(np.ascontiguousarray(drawn.T)), upright.T), (dotted_rules(drawn), level)):
        for rule in rules:
            place = Rect(rule.left - BETWEEN_DOTS, rule.y - 0.15, rule.length + 2 * BETWEEN_DOTS, 0.3)
            if mask is not level or len(runs(part(upright, place).any(axis=0))) > 1:
                part(mask, place)[:] = True
    return upright | level


def _is_edge(line: Line, box: Rect) -> bool:
    shared = min(box.right, line.right) - max(box.x, line.left)
    return shared > line.length / 2 and min(abs(line.y - box.y), abs(line.y - box.bottom)) < THICKEST_LINE


def _is_rim_of_shading(line: Line, tint: Mask, black: Mask) -> bool:
    over, under = (np.count_nonzero(part(tint, line.stroke.moved(0, away))) for away in (-1.5, 1.5))
    return bool(abs(over - under) > 0.5 * part(tint, line.stroke).size and part(black, line.stroke).mean() < 0.05)


def _divided(box: Rect, dark: Array) -> list[Rect]:
    """Into cells, if it has even dividers, however pale, short or broken."""
    inside = box.grown(-THICKEST_LINE)
    if min(inside[2:]) < 1:
        return [box]
    for band in (inside, inside._replace(y=inside.bottom - 0.8, height=0.8)):  # the second is under any hints
        profile = cv2.blur(part(dark, band).mean(axis=0, dtype=np.float32)[None], (3, 1))[0]
        peaks = profile - np.median(profile)
        found = runs(peaks > max(PALEST / 5, 0.4 * peaks.max())).mean(axis=1) / SCALE + inside.x
        edges = [box.x, *found.tolist(), box.right]
        widths = np.diff(edges)
        least = max(_NARROWEST_CELL, 0.5 * box.height, 0.8 * widths.max())
        if len(widths) > 1 and least < widths.min() and widths.max() < 1.5 * box.height:
            return [box._replace(x=left, width=right - left) for left, right in pairwise(edges)]
    return [box]


def _combs(drawn: Mask) -> list[Rect]:
    """The cells of rows that have a floor and teeth, but no top."""
    labels, stats = components(grow(drawn, 2))
    cells = []
    for index in np.flatnonzero(stats[:, 2] > 2 * _NARROWEST_CELL * SCALE):
        place = in_mm(stats[index])
        own = part(labels, place) == index + 1
        thickness = own.sum(axis=0) / SCALE
        if 1.5 < place.height < 9 and own[-SCALE:].any(axis=0).mean() > 0.97 and np.median(thickness) < 1:
            teeth = place.x + runs(thickness > max(1.3, 0.5 * place.height)).mean(axis=1) / SCALE
            widths = np.diff(teeth)
            # A joined word has a floor and teeth too, but also dots, or a body that runs on past them.
            is_bare = not ((part(drawn, place) & ~own).any() or widths.sum() < place.width - 2)
            if len(widths) > (1 if is_bare else 3) and _NARROWEST_CELL < widths.min() > 0.8 * widths.max():
                floor = place.bottom - 0.2
                cells += [over_a_floor(a, b, floor, float(widths.mean())) for a, b in pairwise(teeth.tolist())]
    return cells
