"""From the line finder's maps to geometry: bands of writing, and rules. Boxes are left, top, right, bottom."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from warraq.page.params import Bands, Layout
from warraq.support.arrays import Array, Mask


@dataclass(frozen=True)
class Maps:
    """What the finder says of each cell, as (rows, columns) arrays. Lengths are in the view's pixels."""

    stride: int
    end_inset: float  # how many heights a core stops short of its line's ends
    core: Array
    height: Array
    centre: Array  # the y of the line's middle
    light: Array
    sideways: Array
    rule_across: Array
    rule_down: Array


@dataclass(frozen=True, eq=False)
class Band:
    """An unbroken stretch of writing: a line, a table's cell, a label or its value."""

    xs: Array  # its centre line, from end to end
    ys: Array
    height: float
    light: bool  # on a darker ground
    certainty: float

    def row_at(self, x: Array | float) -> Array:
        return np.asarray(np.interp(x, self.xs, self.ys))

    def between(self, left: float, right: float) -> "Band":
        xs = np.concatenate([[left], self.xs[(self.xs > left) & (self.xs < right)], [right]])
        return replace(self, xs=xs, ys=self.row_at(xs))

    def joined(self, right: "Band") -> "Band":
        """With the one that continues it."""
        beyond, longer = right.xs > self.xs[-1], max(self, right, key=lambda band: band.width)
        return replace(longer, xs=np.append(self.xs, right.xs[beyond]), ys=np.append(self.ys, right.ys[beyond]))

    def gap_to(self, right: "Band") -> float:
        """In heights; infinite if that is not on its right, in the same row."""
        height = max(self.height, right.height)
        is_in_line = right.xs[0] > self.xs[0] and abs(right.ys[0] - self.ys[-1]) < Layout.SAME_ROW * height
        return float(right.xs[0] - self.xs[-1]) / height if is_in_line else np.inf

    def is_in(self, boxes: Iterable[Array]) -> bool:
        return is_in(self.box, boxes)

    @property
    def width(self) -> float:
        return float(self.xs[-1] - self.xs[0])

    @cached_property
    def box(self) -> Array:
        return np.array([self.xs[0], self.ys.min() - self.height / 2, self.xs[-1], self.ys.max() + self.height / 2])


def find_bands(maps: Maps) -> list[Band]:
    core = (maps.core > Bands.POSSIBLE) & (maps.rule_down < Bands.LIKELY)
    # Where two lines' cores run together, the cells on either side of the seam point to different centres.
    seam = (
        core[1:]
        & core[:-1]
        & (maps.centre[1:] - maps.centre[:-1] > np.maximum(Bands.SEAM * maps.height[1:], maps.stride))
    )
    core[1:] &= ~seam
    parts = [(rows, columns) for rows, columns in _parts(core, 4) if maps.core[rows, columns].max() > Bands.LIKELY]
    if len(parts) > Bands.MOST:
        return []
    parts = [line for part in parts for line in _untangled(maps, *part)]
    bands = [_band(maps, *part) for part in parts]
    return [
        bands[group[0]] if len(group) == 1 else _band(maps, *np.hstack([parts[index] for index in group]))
        for group in linked(_touching(bands, maps))
    ]


def find_boxes(chances: Array, stride: int, bridge: tuple[int, int]) -> Array:
    """(n, 4) boxes of a map's long patches, bridging gaps of so many rows and columns."""
    mask = cv2.morphologyEx((chances > Bands.POSSIBLE).view(np.uint8), cv2.MORPH_CLOSE, np.ones(bridge, np.uint8))
    stats = cv2.connectedComponentsWithStats(mask)[2][1:, :4]
    stats = stats[stats[:, 2:].max(axis=1) >= Bands.LEAST_RULE]
    return np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:]]) * float(stride)


def is_in(box: Array, others: Iterable[Array]) -> bool:
    """Whether its middle is in any of them."""
    middle = (box[:2] + box[2:]) / 2
    return any((other[:2] < middle).all() and (middle < other[2:]).all() for other in others)


def linked(links: Mask) -> list[list[int]]:
    """The groups that an (n, n) table of links makes."""
    group_of = np.arange(len(links))
    for first, second in zip(*np.nonzero(links), strict=True):
        group_of[group_of == group_of[second]] = group_of[first]
    return [np.flatnonzero(group_of == group).tolist() for group in np.unique(group_of)]


def weighted_quantile(values: Array, weights: Array, share: float = 0.5) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(total, total[-1] * share)])


def _parts(mask: Mask, connectivity: int) -> Iterator[tuple[Array, Array]]:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=connectivity)
    for label, (x, y, width, height, _) in enumerate(stats[1:].tolist(), 1):
        rows, columns = np.nonzero(labels[y : y + height, x : x + width] == label)
        yield rows + y, columns + x


def _untangled(maps: Maps, rows: Array, columns: Array) -> list[tuple[Array, Array]]:
    """The cores of close lines can run together. Such a patch is too thick for one, and parts at a higher level."""
    thicknesses, heights = np.sort(np.bincount(columns - columns.min())), np.sort(maps.height[rows, columns])
    if (thicknesses[(len(thicknesses) - 1) * 7 // 10] - 1) * maps.stride < Bands.THICKEST_CORE * heights[
        len(heights) // 2
    ]:
        return [(rows, columns)]
    top, left, width = rows.min(), columns.min(), np.ptp(columns) + 1
    for level in Bands.HIGHER_LEVELS:
        mask = np.zeros((np.ptp(rows) + 1, width), bool)
        mask[rows - top, columns - left] = maps.core[rows, columns] > level
        parts = [(r + top, c + left) for r, c in _parts(mask, 4)]
        if sum(np.ptp(c) + 1 for _, c in parts) > 1.5 * width:  # so they lie over one another
            return [line for r, c in parts if len(r) > 2 for line in _untangled(maps, r, c)]
    return [(rows, columns)]


def _band(maps: Maps, rows: Array, columns: Array) -> Band:
    weights = maps.core[rows, columns] ** 2
    sums = [(each[rows, columns] * weights).sum() for each in (maps.height, maps.light, maps.core)]
    height, light, certainty = np.array(sums) / weights.sum()
    inset = maps.end_inset * height
    left, right = columns.min() * maps.stride - inset, (columns.max() + 1) * maps.stride + inset
    xs = np.linspace(left, right, 2 + int((right - left) / height))
    # A local straight line at each knot, so that the ends keep their slope. A short band's slope is held near level.
    offsets = ((columns + 0.5) * maps.stride - xs[:, None]) / height
    near = np.exp(-0.5 * (offsets / Bands.SMOOTHING) ** 2) * weights + 1e-12
    near /= near.sum(axis=1, keepdims=True)
    mean, centres = (near * offsets).sum(axis=1), maps.centre[rows, columns]
    spread = offsets - mean[:, None]
    slopes = (near * spread) @ centres / ((near * spread**2).sum(axis=1) + 0.15)
    return Band(xs, near @ centres - slopes * mean, float(height), bool(light > 0.5), float(certainty))


def _touching(bands: list[Band], maps: Maps) -> Mask:
    left, right, start, end, height = np.reshape([(*b.xs[[0, -1]], *b.ys[[0, -1]], b.height) for b in bands], (-1, 5)).T
    lower = np.minimum.outer(height, height)
    links = (left > left[:, None]) & (left - right[:, None] < Bands.TOUCHING * lower)
    for first, second in zip(*np.nonzero(links & (np.abs(start - end[:, None]) < 2 * lower)), strict=True):
        row, *ends = (np.array([start[second], right[first], left[second]]) / maps.stride).clip(0).astype(int)
        ruled = maps.rule_down[row : row + 1, max(0, min(ends) - 1) : max(ends) + 2].max(initial=0) > Bands.POSSIBLE
        in_line = abs(bands[first].row_at(left[second]) - start[second]) < 0.4 * height[[first, second]].max()
        links[first, second] = in_line and not ruled
    return np.asarray(links & (np.abs(start - end[:, None]) < 2 * lower))
