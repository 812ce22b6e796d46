"""The character reader's input: one cell's ink at 64 pixels, faint dots and strokes included, and its size."""

import cv2
import numpy as np

from warraq.features.cell import edges_of_box, size_in_cell
from warraq.imaging.ink import components, extent, resize, select
from warraq.support.arrays import Array, Grey, Ink

NAME, VERSION = "fine-cell", 1
SIDE = 64
LENGTH = SIDE * SIDE + 4
_MARGIN = 4
_WORKING_SIDE = 128
_TRACE, _FAINT = 16, 48  # ink levels that join a stroke together, and that make it more than grain
_DUST = 0.0015  # of the cell's ink; a pen's dot weighs more


def extract(grey: Grey) -> Array:
    ink, darkness = _ink_above_grain(grey)
    labels, stats = components(ink > _TRACE)
    mass = np.bincount(labels.ravel(), ink.ravel(), len(stats) + 1)[1:]
    strong = np.bincount(labels[ink > _FAINT], minlength=len(stats) + 1)[1:] > 0
    edges = edges_of_box(labels, stats) & (mass < 0.9 * mass.sum())  # a lone stroke by the wall is a 1
    written = select(labels, strong & ~edges & (mass > _DUST * mass[~edges].sum()))
    # Dust does not widen the crop, but what lies inside it stays: the network tells a dot from a speck.
    crop = (ink * ~select(labels, edges))[extent(written & (ink > _FAINT))]
    pixels = _enlarged(crop).ravel() / np.float32(255)
    return np.concatenate([pixels, size_in_cell(crop, ink, darkness)], dtype=np.float32)


def _ink_above_grain(grey: Grey) -> tuple[Ink, float]:
    """The ink, cut off just above the paper's own grain, and the pen's darkness from 0 to 1."""
    if max(grey.shape) > _WORKING_SIDE:
        scale = _WORKING_SIDE / max(grey.shape)
        grey = resize(grey, grey.shape[1] * scale, grey.shape[0] * scale)
    ranked = np.cumsum(np.bincount(grey.ravel(), minlength=256))
    dull_paper, paper = np.searchsorted(ranked, (0.35 * grey.size, 0.7 * grey.size)).clip(min=1)
    pen = int((cv2.blur(grey, (2, 2)) if max(grey.shape) > 40 else grey).min())
    contrast = max(paper - pen, 0.25 * paper)
    grain = min(0.2, 0.04 + 4 * (paper - dull_paper) / contrast)
    depth = ((paper - np.arange(256)) / contrast - grain) / (1 - grain)
    return cv2.LUT(grey, (depth.clip(0, 1) ** 0.85 * 255).astype(np.uint8)), float(1 - pen / paper)


def _enlarged(crop: Ink) -> Ink:
    """The crop centred in the square. Cubic enlargement keeps close dots apart where linear runs them together."""
    square = np.zeros((SIDE, SIDE), np.uint8)
    if crop.size:
        scale = (SIDE - 2 * _MARGIN) / max(crop.shape)
        height, width = (max(1, round(side * scale)) for side in crop.shape)
        top, left = (SIDE - height) // 2, (SIDE - width) // 2
        method = cv2.INTER_CUBIC if scale > 0.75 else cv2.INTER_AREA
        square[top : top + height, left : left + width] = cv2.resize(crop, (width, height), interpolation=method)
    return square
