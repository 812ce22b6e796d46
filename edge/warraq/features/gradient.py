"""Eight gradient directions pooled on an 8x8 grid, in two views of a character, and its size in its cell."""

import cv2
import numpy as np

from warraq.features import cell
from warraq.support.arrays import Array, Grey, Ink

NAME, VERSION = "gradient", 1
_POOL = np.exp(-0.5 * ((np.arange(cell.SIDE) - np.linspace(2.5, 28.5, 8)[:, None]) / 2.0) ** 2).astype(np.float32)
_DIRECTIONS = np.arange(8, dtype=np.float32)[:, None, None]
_SPREAD = 6.8  # pixels; the ink's standard deviation in the second view


def extract(grey: Grey) -> Array:
    """One view is fitted to the ink's bounds, which a stray tail moves; the other to its moments, which it does not."""
    ink, darkness = cell.cell_ink(grey)
    boxed = cell.describe(ink, darkness)
    views = boxed[:-4].reshape(cell.SIDE, cell.SIDE), _by_moments(ink)
    return np.concatenate([*map(_pooled_gradients, views), boxed[-4:-1] * 0.1], dtype=np.float32)


def _by_moments(ink: Ink) -> Array:
    pixels = ink.astype(np.float32) / 255
    moments = cv2.moments(pixels)
    x, y, across, down = (moments[name] / (moments["m00"] + 1e-6) for name in ("m10", "m01", "mu20", "mu02"))
    spreads = np.sqrt([across + 0.3, down + 0.3])
    scales = _SPREAD / np.sqrt(spreads * spreads.max())  # halfway to making it square
    matrix = np.column_stack([np.diag(scales), (cell.SIDE - 1) / 2 - scales * (x, y)])
    return cv2.warpAffine(cv2.blur(pixels, (2, 2)) if scales.min() < 0.6 else pixels, matrix, (cell.SIDE, cell.SIDE))


def _pooled_gradients(pixels: Array) -> Array:
    pixels = cv2.GaussianBlur(pixels, (3, 3), 0.6)
    strength, angle = cv2.cartToPolar(cv2.Sobel(pixels, -1, 1, 0), cv2.Sobel(pixels, -1, 0, 1))
    apart = np.abs(angle * np.float32(4 / np.pi) - _DIRECTIONS)
    planes = strength * np.maximum(0, 1 - np.minimum(apart, 8 - apart))
    pooled = np.sqrt(_POOL @ planes @ _POOL.T).ravel()
    return np.asarray(pooled / (np.linalg.norm(pooled) + 1e-6))
