"""Abdalkafor's 140 values: the strokes of a letter's skeleton in 15 zones, and five of its outline."""

import cv2
import numpy as np

from warraq.imaging.ink import extent, median_otsu
from warraq.imaging.skeleton import LINK_STEPS, euler_number, junctions, links, thin
from warraq.support.arrays import Array, Grey, Mask

NAME, VERSION = "directional", 1
LENGTH = 140
_GRIDS = ((3, 3), (3, 1), (1, 3))
_FINE = 4  # links are drawn on a grid this much finer, so that taking out a pixel really parts its neighbours
_AROUND = np.indices((3, 3)).reshape(2, 9, 1)


def extract(grey: Grey) -> Array:
    return describe(thin(median_otsu(grey), keep_dots=False))


def describe(skeleton: Mask) -> Array:
    skeleton = np.ascontiguousarray(skeleton[extent(skeleton)])
    if not skeleton.size:
        return np.zeros(LENGTH, np.float32)
    return np.concatenate([zone_values(skeleton).ravel(), regional_values(skeleton)], dtype=np.float32)


def zone_values(skeleton: Mask) -> Array:
    """(15, 9): coded counts of level, upright, rising and falling segments, their lengths, and junctions."""
    third = -(-np.array(skeleton.shape) // 3)  # the far zones are padded to the same size
    side = 3 * third + 3
    # All the zones in one image, a blank pixel apart.
    mosaic, zones = np.zeros((3 * side[0], side[1]), bool), np.zeros((3 * side[0], side[1]), np.intp)
    ys, xs = np.nonzero(skeleton)
    first, longer = 0, []
    for index, (down, across) in enumerate(_GRIDS):
        height, width = 3 * third // (down, across)
        row, column = ys // height, xs // width
        at = index * side[0] + ys + row, xs + column
        mosaic[at], zones[at] = True, first + row * across + column
        first += down * across
        longer += [max(height, width)] * (down * across)

    crossings = junctions(mosaic)
    kinds, link_ys, link_xs, segments = _trace(mosaic, crossings)
    votes = np.bincount(segments * 4 + kinds, minlength=4 * (segments.max(initial=0) + 1)).reshape(-1, 4)
    zone_of = np.zeros(len(votes), np.intp)
    zone_of[segments] = zones[link_ys, link_xs]
    real = votes.any(axis=1)
    slots = (zone_of * 4 + votes.argmax(axis=1))[real]
    counts = np.bincount(slots, minlength=60).reshape(15, 4)
    lengths = np.bincount(slots, votes.sum(axis=1)[real] + 1, 60).reshape(15, 4)
    meetings = np.bincount(zones[crossings], minlength=15)
    return np.column_stack([1 - counts / 5, lengths / (2 * np.array(longer)[:, None]), 1 - meetings / 5])


def _trace(skeleton: Mask, crossings: Mask) -> tuple[Array, Array, Array, Array]:
    """Each link's kind, row, column and segment.

    A segment ends at a junction, where one diagonal turns into the other, and where a straight run of more than
    three links turns. The paper finds the same places by walking from starter to starter.
    """
    joined = links(skeleton)
    kinds, ys, xs = np.unravel_index(np.flatnonzero(joined), joined.shape)
    steps = np.array(LINK_STEPS)[kinds]
    padded = np.zeros(np.add(joined.shape, (0, 8, 8)), bool)
    padded[:, 4:-4, 4:-4] = joined

    def continues(count: int) -> Array:
        return padded[kinds, ys + 4 + count * steps[:, 0], xs + 4 + count * steps[:, 1]]

    touches = joined.copy()
    touches[kinds, ys + steps[:, 0], xs + steps[:, 1]] = True
    breaks = crossings | touches[2] & touches[3]
    opens, closes = ~continues(-1), ~continues(1)
    long_ahead, long_behind = (np.all([continues(sign * n) for n in (1, 2, 3)], axis=0) for sign in (1, -1))
    breaks[ys[opens & long_ahead], xs[opens & long_ahead]] = True
    last = closes & long_behind
    breaks[ys[last] + steps[last, 0], xs[last] + steps[last, 1]] = True

    fine = np.zeros(_FINE * np.array(skeleton.shape) + 1, np.uint8)
    along = np.arange(_FINE + 1)[:, None]
    fine[_FINE * ys + along * steps[:, 0] + 1, _FINE * xs + along * steps[:, 1] + 1] = 1
    break_ys, break_xs = np.nonzero(breaks)
    fine[_FINE * break_ys + _AROUND[0], _FINE * break_xs + _AROUND[1]] = 0
    _, labels = cv2.connectedComponents(fine, ltype=cv2.CV_16U if len(ys) < 30_000 else cv2.CV_32S)
    return kinds, ys, xs, labels[_FINE * ys + 2 * steps[:, 0] + 1, _FINE * xs + 2 * steps[:, 1] + 1].astype(np.intp)


def regional_values(mask: Mask) -> Array:
    """Euler number, ratio of the axes, area of the bounding box, orientation in degrees, and extent."""
    moments = cv2.moments(mask.view(np.uint8), True)
    xx, yy, xy = (moments[name] / moments["m00"] for name in ("mu20", "mu02", "mu11"))
    spread = np.hypot(xx - yy, 2 * xy)
    axes = np.sqrt((xx + yy + spread + 1 / 6) / (xx + yy - spread + 1 / 6))  # a pixel has a variance of its own
    return np.array([euler_number(mask), axes, mask.size, np.degrees(np.arctan2(-2 * xy, xx - yy) / 2), mask.mean()])
