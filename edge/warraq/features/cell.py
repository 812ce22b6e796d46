"""The cleaned ink of one cell at 32 pixels, and how large it was in its cell."""

import cv2
import numpy as np

from warraq.imaging.ink import components, extent, fit_square, resize, select
from warraq.support.arrays import Array, Grey, Ink

NAME, VERSION = "cell", 1
SIDE = 32
LENGTH = SIDE * SIDE + 4
_WORKING_SIDE = 96
_EDGE_BAND = 0.13
_FAINT = 60


def cell_ink(grey: Grey) -> tuple[Ink, float]:
    """A cell's ink without leftover box edges or dust, and the pen's darkness from 0 to 1."""
    if max(grey.shape) > _WORKING_SIDE:
        scale = _WORKING_SIDE / max(grey.shape)
        grey = resize(grey, grey.shape[1] * scale, grey.shape[0] * scale)
    # Otsu's threshold loses a lone dot among the paper's own noise, so go by the darkest spot.
    ranked = np.cumsum(np.bincount(grey.ravel(), minlength=256))
    paper = max(1, int(np.searchsorted(ranked, 0.7 * grey.size)))
    pen = int((cv2.blur(grey, (2, 2)) if max(grey.shape) > 40 else grey).min())
    depth = (paper - np.arange(256)) / max(paper - pen, 0.25 * paper)
    ink = cv2.LUT(grey, (np.clip((depth - 0.14) / 0.8, 0, 1) * 255).astype(np.uint8))

    labels, stats = components(ink > _FAINT // 2)
    mass = np.bincount(labels.ravel(), ink.ravel(), len(stats) + 1)[1:] * ~edges_of_box(labels, stats)
    strong = np.bincount(labels[ink > _FAINT], minlength=len(stats) + 1)[1:] > 0
    return ink * select(labels, strong & (mass > 0.004 * mass.sum())), 1 - pen / paper


def edges_of_box(labels: Array, stats: Array) -> Array:
    """Flags for the components that are long and keep to the cell's walls."""
    height, width = labels.shape
    rows, columns = round(height * _EDGE_BAND), round(width * _EDGE_BAND)
    inside = np.bincount(labels[rows : height - rows, columns : width - columns].ravel(), minlength=len(stats) + 1)[1:]
    return np.asarray((inside == 0) & (stats[:, 2:4].max(axis=1) > 0.4 * min(height, width)))


def size_in_cell(crop: Ink, ink: Ink, darkness: float) -> list[float]:
    height, width = np.array(crop.shape) / np.sqrt(ink.size)
    return [2 * width, 2 * height, np.log(max(width, height) + 0.02) + 1, darkness]


def extract(grey: Grey) -> Array:
    return describe(*cell_ink(grey))


def describe(ink: Ink, darkness: float) -> Array:
    crop = ink[extent(ink > _FAINT)]
    size = size_in_cell(crop, ink, darkness)
    return np.concatenate([fit_square(crop, SIDE, 2).ravel() / np.float32(255), size], dtype=np.float32)
