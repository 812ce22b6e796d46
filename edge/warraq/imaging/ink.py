"""From grey levels to ink: contrast, thresholds and extents."""

from typing import Any

import cv2
import numpy as np

from warraq.support.arrays import Array, Grey, Ink, Mask

INK_LEVEL = 96  # an Ink pixel above this counts as written
_MIN_CONTRAST = 24  # grey levels; anything fainter is paper texture
_WIDE = 400  # pixels


def to_ink(grey: Grey, step: int = 1) -> Ink:
    """Stretch an evenly lit image so that paper is 0 and the pen's own darkness is 255.

    Their levels are taken from every `step`th column of a picture that is wide enough to spare the others.
    """
    sample = np.ascontiguousarray(grey[:, ::step]) if grey.shape[1] > _WIDE else grey
    split, _ = cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)
    below = np.cumsum(cv2.calcHist([sample], [0], None, [256], [0, 256]).ravel(), dtype=np.float64)
    dark_count = below[int(split)]
    pen = np.searchsorted(below, dark_count * 0.2)
    paper = np.searchsorted(below, (dark_count + below[-1]) / 2)
    if dark_count == 0 or paper - pen < _MIN_CONTRAST:
        return np.zeros_like(grey)
    depth = (paper - np.arange(256)) / (paper - pen)
    return cv2.LUT(grey, (np.clip((depth - 0.1) / 0.9, 0, 1) * 255).astype(np.uint8))


def median_otsu(grey: Grey, median: bool = True) -> Mask:
    """The classic clean-up: a 3x3 median, then Otsu's threshold."""
    smooth = cv2.medianBlur(grey, 3) if median else grey
    if int(smooth.max()) - int(smooth.min()) < _MIN_CONTRAST:
        return np.zeros(grey.shape, bool)
    return cv2.threshold(smooth, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1].astype(bool)


def extent(mask: Mask) -> tuple[slice, slice]:
    """Rows and columns that hold ink; empty slices if there is none."""
    x, y, width, height = cv2.boundingRect(np.ascontiguousarray(mask).view(np.uint8))
    return slice(y, y + height), slice(x, x + width)


def components(mask: Mask) -> tuple[Array, Array]:
    """A label image (0 is paper), and for label i a row i - 1 of x, y, width, height, area."""
    # With short labels OpenCV takes its one-thread path, which is twice as fast. At most one pixel in four has its own.
    kind = cv2.CV_16U if (len(mask) // 2 + 1) * (mask.shape[1] // 2 + 1) < 2**16 - 1 else cv2.CV_32S
    _, labels, stats, _ = cv2.connectedComponentsWithStats(np.ascontiguousarray(mask).view(np.uint8), ltype=kind)
    return labels.astype(np.int32, copy=False), stats[1:]


def select(labels: Array, chosen: Array) -> Mask:
    """The pixels of the components flagged in `chosen`, which is indexed like the rows of `components`."""
    return np.concatenate([[False], chosen]).take(labels)


def runs(flags: Any) -> Array:
    """(n, 2) start and stop of each stretch of True."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def grow(image: Array, size: int = 3) -> Array:
    """Dilate a mask or ink image by a square."""
    return cv2.dilate(np.ascontiguousarray(image).view(np.uint8), np.ones((size, size), np.uint8)).view(image.dtype)


def resize(image: Array, width: float, height: float) -> Array:
    """Resize without losing thin strokes."""
    size = max(1, round(width)), max(1, round(height))
    shrinking = size[1] < 0.75 * image.shape[0] or size[0] < 0.75 * image.shape[1]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR)


def fit_square(ink: Ink, side: int, margin: int = 0) -> Ink:
    """Scale ink to fill a square, centred, keeping its proportions."""
    square = np.zeros((side, side), np.uint8)
    if ink.size:
        scale = (side - 2 * margin) / max(ink.shape)
        small = resize(ink, ink.shape[1] * scale, ink.shape[0] * scale)
        top, left = (side - small.shape[0]) // 2, (side - small.shape[1]) // 2
        square[top : top + small.shape[0], left : left + small.shape[1]] = small
    return square
