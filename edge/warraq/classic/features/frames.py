"""Fahmy and Al Ali's 37 values for each frame of a word."""

import numpy as np

from warraq.classic.segment.frames import Framed
from warraq.imaging.ink import components, select
from warraq.imaging.skeleton import ends, junctions, links, turning_points
from warraq.support.arrays import Array

NAME, VERSION = "frames", 1
LENGTH = 37
_DOT_SIZE = 7


def extract(word: Framed) -> Array:
    """(frames, 37): for each of three bands four stroke angles, four turns, junction, end and loop; then dots."""
    values = tallies(word)
    values[:, :33] = values[:, :33] > 0
    return values


def tallies(word: Framed) -> Array:
    """As `extract`, but counting pixels where it only flags them."""
    labels, stats = components(word.skeleton)
    is_dot = stats[:, 2:4].max(axis=1) <= _DOT_SIZE
    strokes = select(labels, ~is_dot)
    events = np.concatenate([links(strokes), turning_points(strokes), [junctions(strokes), ends(strokes), word.loops]])
    kinds, ys, xs = np.nonzero(events)
    count = len(word.edges) - 1
    upper, lower = word.baselines
    bands = np.searchsorted([upper, lower + 3], ys, "right")
    slots = (np.searchsorted(word.edges, xs, "right") - 1) * 33 + bands * 11 + kinds
    x, y, width, height, _ = stats[is_dot].T
    dot_slots = (np.searchsorted(word.edges, x + width // 2, "right") - 1) * 2 + (y + height / 2 > lower)
    dots = np.bincount(dot_slots, minlength=2 * count).reshape(count, 2)
    return np.hstack([np.bincount(slots, minlength=33 * count).reshape(count, 33), dots > 0, 0.3 * dots]).astype(
        np.float32
    )
