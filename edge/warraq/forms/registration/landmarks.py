"""Points on a form's printed lines and lettering, by which a sheet of it is followed."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from warraq.forms.registration.expected import TEMPLATES_KEPT, printed_sheet
from warraq.forms.registration.params import LANDMARKS
from warraq.forms.registration.pose import SCALE, Pose
from warraq.forms.schema.template import Rect, Template
from warraq.imaging import sheet
from warraq.imaging.ink import components, grow
from warraq.support.arrays import Array, Grey, Mask

RIDGE_SCALE = 2.0  # pixels a millimetre at which print is searched for
PROFILE_REACH = 9  # samples at SCALE to each side of a landmark
TILE = 12.0  # mm of a sheet that are taken to move as one


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Each lies on a stroke, and fixes the sheet only across that stroke."""

    places: Array  # (n, 2) mm
    axes: Array  # 0 on an upright stroke, which fixes x; 1 on a level one
    profiles: Array  # (n, 2 * PROFILE_REACH + 1) greys across the stroke

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, chosen: Array) -> "Landmarks":
        return Landmarks(self.places[chosen], self.axes[chosen], self.profiles[chosen])

    @property
    def pale(self) -> Array:
        return np.asarray(255 - self.profiles.min(axis=1) < LANDMARKS.pale)

    def within(self, area: Rect) -> Array:
        x, y = self.places.T
        return np.asarray((x >= area.x) & (x <= area.right) & (y >= area.y) & (y <= area.bottom))


class Link(NamedTuple):
    tile: int
    parent: int
    across: int  # whole mm between them
    down: int
    weight: int  # for how many pairs of touching tiles it is the only tie


@dataclass(frozen=True, eq=False)
class Tiles:
    """A few landmarks from each square of a sheet that has print, sorted into groups by square and axis."""

    landmarks: Landmarks
    starts: Array  # the first landmark of each group
    counts: Array
    places: Array  # (groups, 2) the middle of each group
    axes: Array
    tile_of: Array  # for each group
    blocks: Array  # for each group: which stretch of unbroken print, such as a grid, it is part of
    lettered: Array  # for each group: whether it is of lettering or bubbles rather than straight lines
    ends: Array  # (n, 4) tile, axis, x and y: bare paper just past the end of a ruled line, in pixels at RIDGE_SCALE
    links: list[Link]  # a tree over the tiles, outwards from its root at 0

    def means(self, values: Array) -> Array:
        """Of each group, from a value or a row of values for each landmark."""
        return np.asarray((np.add.reduceat(values, self.starts, dtype=np.float32).T / self.counts).T)


def ridges(grey: Grey) -> list[Grey]:
    """How much darker each pixel is than the paper to both its sides, along x and along y. A shadow's edge is 0."""
    papers = (
        cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones(shape, np.uint8))
        for shape in ((1, LANDMARKS.widest_stroke), (LANDMARKS.widest_stroke, 1))
    )
    return [cv2.divide(cv2.subtract(paper, grey), np.maximum(paper, 30), scale=255) for paper in papers]


@lru_cache(TEMPLATES_KEPT)
def empty_pose(template: Template) -> Pose:
    """A perfect picture of the empty sheet."""
    return Pose(255 - printed_sheet(template), sheet.scaling(SCALE))


@lru_cache(1)
def _ridge_maps(template: Template) -> Array:
    return np.stack(ridges(empty_pose(template).view(Rect(0, 0, *template.size), RIDGE_SCALE)))


@lru_cache(TEMPLATES_KEPT)
def landmarks(template: Template) -> Landmarks:
    """One for every millimetre of stroke."""
    found = []
    for axis, ridge in enumerate(_ridge_maps(template)):
        rows = np.ascontiguousarray(ridge.T) if axis else ridge
        rows = cv2.GaussianBlur(np.minimum(rows, cv2.blur(rows, (1, 3))).astype(np.float32), (3, 1), 0.6)[::2]
        crests = (
            (rows[:, 1:-1] > rows[:, :-2]) & (rows[:, 1:-1] >= rows[:, 2:]) & (rows[:, 1:-1] > LANDMARKS.faintest_ridge)
        )
        along, across = np.nonzero(crests)
        found.append(np.stack([across + 1, 2 * along][:: -1 if axis else 1], axis=1))
    places = ((np.concatenate(found) + 0.5) / RIDGE_SCALE).astype(np.float32)
    axes = np.repeat([0, 1], [len(part) for part in found])
    return Landmarks(places, axes, empty_pose(template).profiles(places, axes, PROFILE_REACH))


@lru_cache(2 * TEMPLATES_KEPT)
def tiles(template: Template, with_pale: bool = True) -> Tiles | None:
    """None if next to nothing is printed."""
    marks = landmarks(template)
    marks = marks if with_pale else marks[~marks.pale]
    column, row = (marks.places // TILE).astype(int).T
    keys = (row * 1000 + column) * 2 + marks.axes
    order = np.lexsort((np.random.default_rng(0).random(len(keys)), keys))
    groups, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    rank = np.arange(len(order)) - np.repeat(starts, counts)
    marks = marks[order[(rank < LANDMARKS.most_in_group) & np.repeat(counts > 2, counts)]]
    groups, counts = groups[counts > 2], np.minimum(counts[counts > 2], LANDMARKS.most_in_group)
    if len(set(groups % 2)) < 2:
        return None
    starts = np.cumsum(counts) - counts
    places = np.add.reduceat(marks.places, starts) / counts[:, None]
    _, firsts, tile_of = np.unique(groups // 2, return_index=True, return_inverse=True)
    centres = np.add.reduceat(places, firsts) / np.bincount(tile_of)[:, None]
    strokes = _ridge_maps(template).max(axis=0) > LANDMARKS.faintest_ridge
    rules = _rules(strokes)
    x, y = (marks.places * RIDGE_SCALE).astype(int).T
    lettered = np.add.reduceat(~rules[marks.axes, y, x], starts, dtype=int) > counts / 2
    blocks = components(grow(strokes, round(LANDMARKS.block_gap * RIDGE_SCALE)))[0][y[starts], x[starts]]
    ends = _ends(rules, strokes, centres) if with_pale else np.zeros((0, 4), int)
    return Tiles(marks, starts, counts, places, groups % 2, tile_of, blocks, lettered, ends, _shortest_tree(centres))


def _rules(strokes: Mask) -> Mask:
    """(2, height, width): the upright ruled lines, and the level ones."""
    near, length = grow(strokes, 2).view(np.uint8), round(LANDMARKS.shortest_rule * RIDGE_SCALE) | 1
    shapes = (length, 1), (1, length)
    return np.stack([cv2.morphologyEx(near, cv2.MORPH_OPEN, np.ones(shape, np.uint8)) for shape in shapes]).view(bool)


def _ends(rules: Mask, strokes: Mask, centres: Array) -> Array:
    """An upright pen stroke can pass for the side of a box, but the top and bottom would then run on past it."""
    clear, found = ~grow(strokes, 3), []
    for axis, shape in enumerate(((2 * LANDMARKS.past_end + 1, 1), (1, 2 * LANDMARKS.past_end + 1))):
        crests = cv2.erode(rules[axis].view(np.uint8), np.ones((2, 2), np.uint8))
        y, x = np.nonzero(cv2.dilate(crests, np.ones(shape, np.uint8)).view(bool) & clear)
        distances = np.linalg.norm(np.stack([x, y], axis=1)[::2, None] / RIDGE_SCALE - centres, axis=2)
        found.append(np.stack([distances.argmin(axis=1), np.full_like(x[::2], axis), x[::2], y[::2]], axis=1))
    return np.concatenate(found)


def _shortest_tree(centres: Array) -> list[Link]:
    apart = np.abs(centres[:, None] - centres)
    distances = np.linalg.norm(apart * (1, LANDMARKS.rows_first), axis=2)
    nearest, parents, waiting = distances[0].copy(), np.zeros(len(centres), int), np.arange(len(centres)) > 0
    joined = []
    while waiting.any():
        tile = int(np.where(waiting, nearest, np.inf).argmin())
        joined.append((tile, int(parents[tile])))
        waiting[tile] = False
        parents[distances[tile] < nearest] = tile
        nearest = np.minimum(nearest, distances[tile])
    first, second = np.nonzero(np.triu(np.linalg.norm(apart, axis=2) < 1.2 * TILE, 1))
    branches = np.eye(len(centres), dtype=bool)
    for tile, parent in reversed(joined):
        branches[parent] |= branches[tile]
    weights = (branches[:, first] != branches[:, second]).sum(axis=1).clip(1, LANDMARKS.heaviest_link).tolist()
    return [Link(a, b, round(float(apart[a, b, 0])), round(float(apart[a, b, 1])), weights[a]) for a, b in joined]
