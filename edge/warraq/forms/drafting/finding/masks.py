"""A blank's picture as masks of its print, addressed in millimetres."""

from typing import NamedTuple

import cv2
import numpy as np

from warraq.forms.schema.template import Rect
from warraq.imaging.ink import grow
from warraq.imaging.light import darkness
from warraq.support.arrays import Array, Grey, Ink, Mask

SCALE = 8  # pixels a millimetre
WIDEST_STROKE = 4  # mm; anything wider is shading
PALEST, _BLACK = 11, 90  # darkness of a divider, and of lettering


class Print(NamedTuple):
    dark: Ink
    drawn: Mask  # every stroke, however pale
    black: Mask  # without pale rules, or what shows through from the back


def print_of(grey: Grey) -> Print:
    dark = darkness(grey, WIDEST_STROKE * SCALE)
    smooth = cv2.GaussianBlur(dark, (3, 3), 0.7)
    low, middle = np.percentile(smooth[::4, ::4], [16, 50])
    # A stroke ends at a share of its own darkness, so that pale print counts and heavy print is not thickened.
    drawn = smooth > np.maximum(float(middle + 4 * (middle - low) + PALEST), np.float32(0.45) * grow(smooth, 5))
    level = min(_BLACK, 0.45 * np.percentile(smooth[drawn], 90)) if drawn.any() else _BLACK
    return Print(dark, drawn, drawn & (smooth > level))


def part(image: Array, place: Rect) -> Array:
    x, y, width, height = pixels(place)
    return image[max(0, y) : max(0, y + height), max(0, x) : max(0, x + width)]


def pixels(place: Rect) -> list[int]:
    return [round(side * SCALE) for side in place]


def in_mm(box: Array | tuple[int, ...]) -> Rect:
    return Rect(*(float(side) / SCALE for side in box[:4]))


def opened(mask: Mask, across: float, down: float = 0) -> Mask:
    """What holds a bar of this size in mm."""
    return _morphed(mask, cv2.MORPH_OPEN, across, down)


def bridged(mask: Mask, across: float, down: float = 0) -> Mask:
    """With the gaps that are narrower than this filled."""
    return _morphed(mask, cv2.MORPH_CLOSE, across, down)


def _morphed(mask: Mask, operation: int, across: float, down: float) -> Mask:
    bar = np.ones((round(down * SCALE) | 1, round(across * SCALE) | 1), np.uint8)
    return cv2.morphologyEx(np.ascontiguousarray(mask).view(np.uint8), operation, bar).view(bool)
