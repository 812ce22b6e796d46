"""Overlapping zones and a character's dots, which the improved character features share."""

import numpy as np

from warraq.features.cell import cell_ink
from warraq.imaging.ink import components, extent, fit_square
from warraq.support.arrays import Array, Grey, Ink, Mask

SIDE = 40


def standard_ink(grey: Grey) -> Ink:
    ink, _ = cell_ink(grey)
    return fit_square(ink[extent(ink > 60)], SIDE, 2)


def windows(count: int) -> tuple[Array, Array]:
    """(count, SIDE) Gaussian weights along one axis, and each pixel's offset from its window's centre, in widths."""
    width = 0.5 * (SIDE - 4) / count
    offsets = (np.arange(SIDE) - (1.5 + (np.arange(count) + 0.5) * 2 * width)[:, None]) / width
    return np.exp(-0.5 * offsets**2).astype(np.float32), offsets.astype(np.float32)


def dot_values(mask: Mask) -> Array:
    """Above the main body and then below it: how many marks, their ink, and their width and height."""
    _, stats = components(mask)
    values = np.zeros((2, 4))
    if len(stats) > 1:
        body = stats[:, 4].argmax()
        marks = np.delete(stats, body, axis=0)
        below = marks[:, 1] + marks[:, 3] / 2 > stats[body, 1] + 0.45 * stats[body, 3]
        for row, (x, y, width, height, area) in ((r, marks[below == r].T) for r in (0, 1) if (below == r).any()):
            reach = (x + width).max() - x.min(), (y + height).max() - y.min()
            values[row] = min(len(x), 3) / 3, np.sqrt(area.sum() / mask.sum()), reach[0] / SIDE, reach[1] / SIDE
    return values.ravel()
