"""Finding each tile of a form's print within some millimetres of where a pose expects it.

One cell looks like the next, so no tile is placed alone. Neighbouring tiles are tied into a tree, on which the
probability of every shift of every tile can be worked out exactly. A row of cells is then placed by its ends and by
the lettering near it, and where even those leave two possibilities, that shows.
"""

from functools import lru_cache
from itertools import pairwise

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warraq.forms.registration.landmarks import RIDGE_SCALE, Tiles, ridges
from warraq.forms.registration.params import MATCHING
from warraq.forms.registration.pose import Pose
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import grow
from warraq.support.arrays import Array

_SATURATED = (255 * np.arange(256) / (np.arange(256) + MATCHING.half_ridge)).astype(np.uint8)


def search(pose: Pose, size: tuple[float, float], tiles: Tiles, wide: bool, trust: float) -> tuple[Array, Array, Array]:
    """Each (tiles, 2): the shift in mm, its variance, and the chance that it is quite another.

    With less `trust` in the print than 1, the sheet is taken to be flatter.
    """
    stride = 2 if wide else 1
    shifts = np.arange(-MATCHING.steps, MATCHING.steps + 1) * stride / RIDGE_SCALE
    beliefs = _beliefs(trust * _scores(pose, size, tiles, stride), tiles, stride)
    chances = np.stack([beliefs.sum(axis=1), beliefs.sum(axis=2)], axis=1)
    near = chances * (np.abs(shifts - shifts[chances.argmax(axis=2), None]) <= MATCHING.elsewhere)
    means = near @ shifts / near.sum(axis=2)
    return means, (chances * (shifts - means[..., None]) ** 2).sum(axis=2), 1 - near.sum(axis=2)


def _scores(pose: Pose, size: tuple[float, float], tiles: Tiles, stride: int) -> Array:
    """(tiles, shifts down, shifts across): the log odds of each shift, by the tile's own print."""
    page = pose.view(Rect(0, 0, *size).grown(MATCHING.steps * stride / RIDGE_SCALE + 1), RIDGE_SCALE)
    channels = []
    for ridge, across in zip(ridges(page), ((9, 1), (1, 9)), strict=True):
        strokes = cv2.LUT(ridge, _SATURATED)
        strokes = cv2.GaussianBlur(grow(strokes, stride + 1) if stride > 1 else strokes, (3, 3), 0.7)
        # Less what lies beside it, or close lettering would attract every line.
        beside = cv2.blur(strokes, (across[0] * stride | 1, across[1] * stride | 1))
        channels.append(cv2.addWeighted(strokes, 0.5, beside, -0.4, 102)[::stride, ::stride])
    windows = sliding_window_view(np.stack(channels), (2 * MATCHING.steps + 1,) * 2, axis=(1, 2))
    x, y = ((tiles.landmarks.places + 1) * RIDGE_SCALE / stride - 0.5 / stride).round().astype(int).T
    seen = windows[tiles.landmarks.axes, y, x]
    edges = [*tiles.starts[np.unique(tiles.tile_of, return_index=True)[1]], len(seen)]
    sums = np.stack([seen[a:b].sum(axis=0, dtype=np.uint16) for a, b in pairwise(edges)])
    scores = sums.astype(np.float32)
    tile, axis, x, y = tiles.ends.T
    overruns = windows[axis, (y + round(RIDGE_SCALE)) // stride, (x + round(RIDGE_SCALE)) // stride]
    for index in np.unique(tile):
        scores[index] -= overruns[tile == index].sum(axis=0, dtype=np.uint16)
    return scores * np.float32(MATCHING.evidence / 128)


def _beliefs(scores: Array, tiles: Tiles, stride: int) -> Array:
    """The probability of each shift given all the print: messages go to the root of the tree, and back."""
    away = np.linspace(-1, 1, scores.shape[1], dtype=np.float32) ** 2
    scores = scores - scores.max(axis=(1, 2), keepdims=True) - MATCHING.pull * (away + away[:, None])
    beliefs, sent = np.exp(scores).astype(np.float64), {}
    spreads = _spreads(tiles, stride)
    for (tile, parent, *_), (down, across) in zip(tiles.links[::-1], spreads[::-1], strict=True):
        sent[tile] = down @ beliefs[tile] @ across
        beliefs[parent] *= sent[tile]
        beliefs[parent] /= beliefs[parent].max()
    for (tile, parent, *_), (down, across) in zip(tiles.links, spreads, strict=True):
        others = beliefs[parent] / sent[tile]
        beliefs[tile] *= down @ (others / others.max()) @ across
        beliefs[tile] /= beliefs[tile].max()
    return np.asarray(beliefs / beliefs.sum(axis=(1, 2), keepdims=True))


@lru_cache(4)
def _spreads(tiles: Tiles, stride: int) -> list[tuple[Array, Array]]:
    """For each link and axis: how likely each shift of a tile is, for each shift of its neighbour."""
    steps = np.arange(2 * MATCHING.steps + 1)
    apart = np.abs(steps - steps[:, None])
    differences = steps * stride / RIDGE_SCALE

    def spread(along: int, aside: int, stretch: float, weight: int) -> Array:
        usual = stride * MATCHING.play + np.sqrt(stride) * np.hypot(stretch * along, MATCHING.strain * aside)
        most = 1 + MATCHING.tear * np.hypot(along, aside)
        against = weight * (0.5 * (differences / usual) ** 2 + (differences / most) ** 8)
        return np.asarray(np.exp(-np.minimum(against, MATCHING.never))[apart])

    return [
        (spread(y, x, MATCHING.feed, weight), spread(x, y, MATCHING.strain, weight))
        for _, _, x, y, weight in tiles.links
    ]
