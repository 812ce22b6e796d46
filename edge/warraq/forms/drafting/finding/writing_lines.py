"""Lines to write on: solid, dotted, or shown only by the slashes of a date. Lengths are in mm."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from warraq.forms.drafting.finding.masks import SCALE, Print, bridged, in_mm, opened, part
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import components, grow, runs, select
from warraq.support.arrays import Mask

THICKEST_LINE, BETWEEN_DOTS = 1.1, 2.1
_SHORTEST_STROKE, _SHORTEST_PIECE = 3.0, 3.4
_HEADROOM = 0.7, 2.1  # over a line, where lettering shows that it is an underlining or part of a word
_WORD_SPACE = 2.6
_LONGEST_WORD, _LONGEST_KASHIDA = 16.0, 45.0
_WIDEST_SLASH, _SEPARATOR = 1.7, 6.5  # and the most that one takes out of a line
_DATE_PART = 3.5, 22.0  # between the slashes of a date


class Line(NamedTuple):
    left: float
    right: float
    y: float
    is_dotted: bool = False
    parts: int = 1  # between printed slashes
    underlines: bool = False  # whether it runs on under some words

    @property
    def length(self) -> float:
        return self.right - self.left

    @property
    def stroke(self) -> Rect:
        return Rect(self.left, self.y - 0.4, self.length, 0.8)


def find_slashes(drawn: Mask) -> list[Rect]:
    """Thin straight strokes that lean to the right."""
    labels, stats = components(drawn & ~_level_strokes(bridged(drawn, 0.5)))
    widths, heights = stats[:, 2] / SCALE, stats[:, 3] / SCALE
    found = []
    for index in np.flatnonzero((heights > 1.8) & (heights < 9) & (widths > 0.22 * heights) & (widths < 0.8 * heights)):
        place = in_mm(stats[index])
        rows, columns = np.nonzero(part(labels, place) == index + 1)
        if np.corrcoef(rows, columns)[0, 1] < -0.8 and len(rows) < 0.7 * SCALE**2 * place.height:
            found.append(place)
    return found


def find_lines(strokes: Print, lettering: Mask, slashes: list[Rect]) -> list[Line]:
    """The stretches with nothing printed on them. A slash is not `lettering`."""
    dots = _thin(strokes.drawn) | _thin(strokes.black)
    marks = dots | _level_strokes(strokes.drawn)
    labels, stats = components(opened(bridged(grow(marks), BETWEEN_DOTS), _SHORTEST_STROKE))
    pieces: list[Line] = []
    for index in np.flatnonzero(stats[:, 2] > _SHORTEST_PIECE * SCALE):
        x, y, width, height = stats[index, :4]
        own = (labels[y : y + height, x : x + width] == index + 1) & marks[y : y + height, x : x + width]
        pieces += _free_stretches(own, x, y, lettering)
    return _joined(pieces, lettering, slashes)


def bare_dates(slashes: list[Rect], lines: list[Line], ink: Mask) -> Iterator[Line]:
    """Two slashes with only paper around them."""
    free = [it for it in slashes if not any(line.stroke.grown(2).overlaps(it) for line in lines)]
    for first, second in pairwise(sorted(free, key=lambda it: (round(it.centre[1] / 3), it.x))):
        room = second.x - first.right
        if abs(first.y - second.y) < 0.8 and _DATE_PART[0] < room < _DATE_PART[1]:
            band = first._replace(x=0, width=1000).grown(-0.3)
            taken = np.flatnonzero(part(ink, band).any(axis=0)) / SCALE
            left = taken[taken < first.x].max(initial=first.x - 1.6 * room - 1) + 1
            right = taken[taken > second.right].min(initial=second.right + 1.3 * room + 1) - 1
            if not ((taken > first.right) & (taken < second.x)).any() and right - left > 2 * room:
                yield Line(float(left), float(right), first.bottom + 0.3, True, 3)


def dotted_rules(drawn: Mask) -> list[Line]:
    """Level runs of dots or dashes, whatever stands on them."""
    dots = _thin(drawn, 3.4)
    chains = map(in_mm, components(opened(bridged(grow(dots, 2), BETWEEN_DOTS), 2))[1])
    return [
        Line(it.x, it.right, it.centre[1], True)
        for it in chains
        if it.height < 1.5 + 0.01 * it.width and len(runs(part(dots, it).any(axis=0))) >= 3
    ]


def _level_strokes(drawn: Mask) -> Mask:
    level = opened(drawn, _SHORTEST_STROKE)
    return level & ~grow(opened(level, 0, THICKEST_LINE))


def _thin(drawn: Mask, longest: float = np.inf) -> Mask:
    labels, stats = components(drawn)
    return select(labels, (stats[:, 3] <= THICKEST_LINE * SCALE) & (stats[:, 2] <= longest * SCALE))


def _free_stretches(own: Mask, x: int, y: int, lettering: Mask) -> Iterator[Line]:
    """`own` is one chain of dots and level strokes, whose top left pixel is at x, y."""
    is_inked, columns = own.sum(axis=0) > 0, np.arange(own.shape[1])
    if is_inked.sum() < SCALE:
        return
    middles = (own * np.arange(len(own))[:, None]).sum(axis=0)[is_inked] / own.sum(axis=0)[is_inked]
    level = y + np.interp(columns, columns[is_inked], middles).round().astype(int)
    steps = np.arange(*(round(mm * SCALE) for mm in _HEADROOM))[:, None]
    is_lettered, is_underlaid = (
        lettering[rows.clip(0, len(lettering) - 1), x + columns].any(axis=0) for rows in (level - steps, level + steps)
    )
    is_black = (own & lettering[y : y + len(own), x : x + len(columns)]).sum(axis=0) > 2
    for start, stop in runs(~bridged(is_lettered[None], _WORD_SPACE)[0]):
        dashes = start + runs(is_inked[start:stop])
        if not len(dashes) or (dashes[-1, 1] - dashes[0, 0]) < _SHORTEST_PIECE * SCALE:
            continue
        left, right, heights = dashes[0, 0], dashes[-1, 1], level[start:stop]
        is_solid = is_inked[left:right].mean() > 0.9
        is_straight = np.ptp(np.percentile(heights, [10, 90])) < 0.45 * SCALE + 0.012 * (right - left)
        joins_letters = len(dashes) == 1 and left == start > 0 and right == stop < len(columns)
        is_kashida = joins_letters and right - left < _LONGEST_KASHIDA * SCALE and is_black[left:right].all()
        # The dots and crossbars over a word have its letters close under them.
        is_over_letters = right - left < _LONGEST_WORD * SCALE and is_underlaid[left:right].mean() > 0.4
        if is_straight and not is_kashida and not is_over_letters and (is_solid or len(dashes) >= 3):
            whole = max(end - begin for begin, end in runs(is_inked) if begin < right and end > left)
            underlines = whole > right - left + _SEPARATOR * SCALE
            middle = (float(np.median(heights)) + 0.5) / SCALE
            yield Line((x + left) / SCALE, (x + right) / SCALE, middle, not is_solid, 1, bool(underlines))


def _joined(pieces: list[Line], lettering: Mask, slashes: list[Rect]) -> list[Line]:
    """Pieces on one level as one line, across the slashes of a date."""

    def has_slash_between(line: Line, piece: Line) -> bool:
        """A slash that has run into the dots is known only by being narrow and tall."""
        between = Rect(line.right, piece.y - 3.2, piece.left - line.right, 2.6)
        ink = part(lettering, between)
        is_narrow = 0 < np.count_nonzero(ink.any(axis=0)) < _WIDEST_SLASH * SCALE and ink.any(axis=1).mean() > 0.7
        return bool(is_narrow and between.width < _WORD_SPACE)

    def runs_on(line: Line, piece: Line) -> bool:
        between = Rect(line.right, piece.y - 2.5, piece.left - line.right, 2)
        if abs(line.y - piece.y) > 0.7 or between.width > _SEPARATOR:
            return False
        if part(lettering, between).any():
            return has_slash_between(line, piece)
        is_long = min(line.length, piece.length) > 15
        return any(between.grown(1).overlaps(it) for it in slashes) or (is_long and between.width < BETWEEN_DOTS)

    joined: list[Line] = []
    for piece in sorted(pieces):
        if before := next((line for line in joined if runs_on(line, piece)), None):
            parts = before.parts + has_slash_between(before, piece)
            joined[joined.index(before)] = before._replace(right=max(before.right, piece.right), parts=parts)
        else:
            joined.append(piece)
    return [
        it._replace(parts=it.parts + sum(map(Rect(it.left, it.y - 4, it.length, 4.3).holds, slashes))) for it in joined
    ]
