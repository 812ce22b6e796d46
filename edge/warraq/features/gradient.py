"""Eight gradient directions pooled on an 8x8 grid, and the character's size in its cell: 516 values."""

import cv2
import numpy as np

from warraq.arrays import Array, Grey
from warraq.features import cell

NAME, VERSION = "gradient", 1
LENGTH = 8 * 8 * 8 + 4
_POOL = np.exp(-0.5 * ((np.arange(cell.SIDE) - np.linspace(2.5, 28.5, 8)[:, None]) / 2.0) ** 2).astype(np.float32)
_DIRECTIONS = np.arange(8, dtype=np.float32)[:, None, None]


def extract(grey: Grey) -> Array:
    values = cell.extract(grey)
    pixels = cv2.GaussianBlur(values[:-4].reshape(cell.SIDE, cell.SIDE), (3, 3), 0.6)
    strength, angle = cv2.cartToPolar(cv2.Sobel(pixels, -1, 1, 0), cv2.Sobel(pixels, -1, 0, 1))
    apart = np.abs(angle * np.float32(4 / np.pi) - _DIRECTIONS)
    planes = strength * np.maximum(0, 1 - np.minimum(apart, 8 - apart))
    pooled = np.sqrt(_POOL @ planes @ _POOL.T).ravel()
    return np.concatenate(
        [pooled / (np.linalg.norm(pooled) + 1e-6), values[-4:] * [0.1, 0.1, 0.1, 0]], dtype=np.float32
    )
