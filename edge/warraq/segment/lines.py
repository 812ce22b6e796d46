"""Finding the lines of an upright page, printed or handwritten.

Smeared sideways, each line is a ridge that may slope and curve. Ridges claim the letter bodies that they cross,
are linked into rows, and then collect the dots and marks nearest to them.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from warraq.arrays import Array, Mask
from warraq.imaging.ink import grow, resize, select
from warraq.segment.bands import weighted_quantile
from warraq.segment.blobs import Blobs

_RIDGE_HEIGHT = 8  # pixels to a text height in the smeared image
_MAX_STRETCHES = 1500  # more than any page of text has


@dataclass
class _Stretch:
    """Some letter bodies along one centre line."""

    members: Array
    xs: Array
    ys: Array
    box: Array  # left, top, right, bottom
    size: float
    area: int

    def row_at(self, x: Array | float) -> Array:
        return np.asarray(np.interp(x, self.xs, self.ys))


def find_lines(blobs: Blobs) -> tuple[Array, int]:
    """An image that holds each ink pixel's line number, from 1 in reading order (else 0), and the count of lines."""
    stretches = _stretches(blobs) if blobs.is_body.any() else []
    if not stretches or len(stretches) > _MAX_STRETCHES:
        return np.zeros(blobs.labels.shape, np.int16), 0
    stretches = _without_satellites(stretches)
    rows = _link(stretches, blobs)
    line_of = _collect(rows, blobs)
    numbers = np.concatenate([[0], line_of]).astype(np.int16).take(blobs.labels)
    _part_touching(numbers, rows, line_of, blobs)
    return numbers, len(rows)


def _ridges(bodies: Mask, size: float) -> tuple[Array, Array]:
    """Numbered ridges and the smeared density, both at a reduced size."""
    scale = min(1.0, _RIDGE_HEIGHT / size)
    small = resize(bodies.view(np.uint8) * np.uint8(255), bodies.shape[1] * scale / 2, len(bodies) * scale)
    density = cv2.GaussianBlur(
        np.pad(small, ((1, 1), (0, 0))).astype(np.float32),
        (0, 0),
        sigmaX=0.8 * size * scale,
        sigmaY=0.33 * size * scale,
        borderType=cv2.BORDER_CONSTANT,
    )
    peaks = (density[1:-1] >= density[:-2]) & (density[1:-1] > density[2:]) & (density[1:-1] > 1.5)
    _, numbers = cv2.connectedComponents(cv2.dilate(peaks.view(np.uint8), np.ones((3, 1), np.uint8)))
    return numbers, density[1:-1]


def _stretches(blobs: Blobs) -> list[_Stretch]:
    bodies = select(blobs.labels, blobs.is_body)
    ridges, density = _ridges(bodies, blobs.text_height)
    scale_y, scale_x = np.array(ridges.shape) / bodies.shape
    ys, xs = np.nonzero(bodies)
    at = (ys * scale_y).astype(np.intp), (xs * scale_x).astype(np.intp)
    on = ridges[at] > 0
    count = int(ridges.max()) + 1
    pairs, which = np.unique(
        (blobs.labels[ys, xs][on] - 1).astype(np.int64) * count + ridges[at][on], return_inverse=True
    )
    ranked = pairs[np.argsort(np.bincount(which, density[at][on], len(pairs)))]
    ridge_of = np.zeros(len(blobs.stats), np.intp)
    ridge_of[ranked // count] = ranked % count  # the strongest claim is written last

    ridge_ys, ridge_xs = np.nonzero(ridges)
    numbers = ridges[ridge_ys, ridge_xs]
    stretches = []
    for ridge in np.unique(ridge_of[ridge_of > 0])[: _MAX_STRETCHES + 1]:
        own = numbers == ridge
        columns, which = np.unique(ridge_xs[own], return_inverse=True)
        centre = np.bincount(which, ridge_ys[own]) / np.bincount(which)
        members = np.flatnonzero(ridge_of == ridge)
        members = members[np.argsort(blobs.stats[members, 0])]
        left, width = blobs.stats[members, 0], blobs.stats[members, 2]
        gaps = left[1:] - np.maximum.accumulate(left + width)[:-1]
        for part in np.split(members, 1 + np.flatnonzero(gaps > 1.1 * blobs.text_height)):
            stretches.append(_stretch(part, (columns + 0.5) / scale_x, (centre + 0.5) / scale_y, blobs))
    return stretches


def _stretch(members: Array, xs: Array, ys: Array, blobs: Blobs) -> _Stretch:
    x, y, width, height, area = blobs.stats[members].T
    box = np.array([x.min(), y.min(), (x + width).max(), (y + height).max()], float)
    within = np.linspace(box[0], box[2], 2 + int((box[2] - box[0]) / blobs.text_height))
    size = max(weighted_quantile(height, area), 0.5 * blobs.text_height)
    if len(members) < 3:  # too few to outvote a blob that spans two lines
        size = min(size, 3 * blobs.text_height)
    return _Stretch(members, within, np.interp(within, xs, ys), box, size, int(area.sum()))


def _without_satellites(stretches: list[_Stretch]) -> list[_Stretch]:
    """Drop ridges made by the ascenders, descenders or marks of a heavier neighbour."""
    kept: list[_Stretch] = []
    boxes = np.zeros((len(stretches), 4))
    for stretch in sorted(stretches, key=lambda stretch: -stretch.area):
        left, top, right, bottom = stretch.box
        x, slack = (left + right) / 2, 1.2 * stretch.size
        others = boxes[: len(kept)]
        near = (others[:, 0] < x) & (x < others[:, 2]) & (others[:, 1] < bottom + slack) & (others[:, 3] > top - slack)
        if not any(_orbits(stretch, kept[index], x) for index in np.flatnonzero(near)):
            boxes[len(kept)] = stretch.box
            kept.append(stretch)
    return kept


def _orbits(stretch: _Stretch, host: _Stretch, x: float) -> bool:
    only_marks = stretch.box[3] - stretch.box[1] < 0.75 * host.size and stretch.area < 0.25 * host.area
    return bool(abs(stretch.row_at(x) - host.row_at(x)) < (1.35 if only_marks else 0.85) * host.size)


def _link(stretches: list[_Stretch], blobs: Blobs) -> list[_Stretch]:
    """Join each stretch to the one that continues it, and return the rows from top to bottom."""
    left, _, right, _ = np.array([stretch.box for stretch in stretches]).T
    sizes = np.array([max(stretch.size, blobs.text_height) for stretch in stretches])
    starts, ends = (np.array([s.ys[part].mean() for s in stretches]) for part in (slice(3), slice(-3, None)))
    gap, step = left[None, :] - right[:, None], np.abs(starts[None, :] - ends[:, None])
    size = np.maximum(sizes[None, :], sizes[:, None])
    follows = (left[None, :] > left[:, None]) & (right[None, :] > right[:, None]) & (gap > -3 * size)
    cost = np.where(follows & (step < 0.9 * size), np.abs(gap) + 4 * step, np.inf)
    following: dict[int, int] = {}
    taken: set[int] = set()
    for pair in np.argsort(cost, axis=None)[: np.isfinite(cost).sum()]:
        first, second = divmod(int(pair), len(stretches))
        if first not in following and second not in taken:
            following[first] = second
            taken.add(second)
    rows = []
    for index in sorted(set(range(len(stretches))) - taken):
        chain = [stretches[index]]
        while index in following:
            index = following[index]
            chain.append(stretches[index])
        members, xs, ys = (np.concatenate([getattr(s, name) for s in chain]) for name in ("members", "xs", "ys"))
        rows.append(_stretch(members, np.sort(xs), ys[np.argsort(xs)], blobs))
    rows = _without_satellites(rows)
    # Rows are compared along the slope that they share, so that a short last line stays last.
    lengths = np.array([row.xs[-1] - row.xs[0] for row in rows])
    slope = weighted_quantile(np.array([row.ys[-1] - row.ys[0] for row in rows]) / lengths, lengths)
    return sorted(rows, key=lambda row: float((row.ys - slope * row.xs).mean()))


def _collect(rows: list[_Stretch], blobs: Blobs) -> Array:
    """Each blob's line number: its ridge's, or else that of the nearest line within reach."""
    x, y, width, height, _ = blobs.stats.T
    line_of = np.zeros(len(x), np.intp)
    for number, row in enumerate(rows, 1):
        line_of[row.members] = number
    loose = np.flatnonzero((line_of == 0) & ~blobs.is_junk)
    centre_x, centre_y = x[loose] + width[loose] / 2, y[loose] + height[loose] / 2
    nearest = np.full(len(loose), 1.25)
    for number, row in enumerate(rows, 1):
        size = max(row.size, blobs.text_height)
        below = (centre_y - row.row_at(centre_x)) / size
        distance = np.where(below > 0, below, -below / 1.3)  # marks sit further above a line than below it
        left, right = _reach(row.box[0], row.box[2], centre_x[distance < 0.7], size)
        closer = (distance < nearest) & (left <= centre_x) & (centre_x <= right)
        nearest[closer], line_of[loose[closer]] = distance[closer], number
    return line_of


def _reach(left: float, right: float, marks: Array, size: float) -> tuple[float, float]:
    """A line's ends, followed out along dots that lie on it, such as the zeros of ١٠٠٠."""
    for x in np.sort(marks[marks > right]):
        right = x if x - right < 1.3 * size else right
    for x in np.sort(marks[marks < left])[::-1]:
        left = x if left - x < 1.3 * size else left
    return left - 0.4 * size, right + 0.4 * size


def _part_touching(numbers: Array, rows: list[_Stretch], line_of: Array, blobs: Blobs) -> None:
    """Share a blob that reaches through two lines between them."""
    for index in np.flatnonzero((blobs.stats[:, 3] > 1.7 * blobs.text_height) & (line_of > 0)):
        x, y, width, height, _ = blobs.stats[index]
        middle = x + width / 2
        crossed = [
            (number, float(row.row_at(middle)))
            for number, row in enumerate(rows, 1)
            if row.box[0] - row.size < middle < row.box[2] + row.size and y < row.row_at(middle) < y + height
        ]
        if len(crossed) > 1:
            window = slice(y, y + height), slice(x, x + width)
            candidates, centres = np.array(crossed).T
            nearest = np.abs(np.arange(y, y + height)[:, None] - centres + 0.15 * blobs.text_height).argmin(axis=1)
            numbers[window] = np.where(blobs.labels[window] == index + 1, candidates[nearest][:, None], numbers[window])


def keep_only(numbers: Array, mask: Mask, number: int) -> Mask:
    """Where a line's ink may be: everywhere but on other ink. Dots too faint to be blobs survive this way."""
    own = numbers == number
    return grow(own) & ~(mask & ~own) | ~grow(mask & ~own, 5)
