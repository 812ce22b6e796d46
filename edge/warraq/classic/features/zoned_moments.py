"""Moments that know where they are: Hu's seven, the low-order moments of 25 zones, and the dots."""

import cv2
import numpy as np

from warraq.classic.features import zones
from warraq.classic.features.moments import hu_moments
from warraq.support.arrays import Array, Grey

NAME, VERSION = "zoned-moments", 1
_WINDOWS, _OFFSETS = zones.windows(5)
_WEIGHTS = np.stack([_WINDOWS, _WINDOWS * _OFFSETS, _WINDOWS * (_OFFSETS**2 - 1)])
_ORDERS = ((0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0))


def extract(grey: Grey) -> Array:
    ink = zones.standard_ink(grey)
    pixels = cv2.GaussianBlur(ink.astype(np.float32) / 255, (3, 3), 0.7)
    local = np.stack([_WEIGHTS[down] @ pixels @ _WEIGHTS[across].T for down, across in _ORDERS])
    local /= np.sqrt(np.square(local).mean()) + 1e-6
    # The second moments of the outline's normals tell a zone's stroke direction whatever the pen's width.
    dx, dy = cv2.Sobel(pixels, -1, 1, 0), cv2.Sobel(pixels, -1, 0, 1)
    normals = np.stack([dx, dy, (dx + dy) * 0.707, (dx - dy) * 0.707])
    outline = np.sqrt(_WINDOWS @ np.concatenate([normals.clip(min=0), normals.clip(max=0)]) ** 2 @ _WINDOWS.T)
    outline /= np.sqrt(np.square(outline).mean()) + 1e-6
    hu = np.cbrt(hu_moments(pixels)).clip(-2, 2)
    return np.concatenate(
        [hu, 0.35 * local.ravel(), outline.ravel(), 4 * zones.dot_values(ink > 110)], dtype=np.float32
    )
