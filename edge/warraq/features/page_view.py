"""The line finder's input, a grey page, and the meaning of the maps that it gives back."""

import cv2
import numpy as np

from warraq.support.arrays import Array, Grey

NAME, VERSION = "page-view", 1
STRIDE = 4  # pixels to one cell of the maps
SIDE_STEP = 32  # the network halves its input five times
# core: the middle of a line that runs across. height, offset: that line's height, and how far below the cell its
# centre lies. light: it is lighter than its ground. sideways: writing that runs up or down.
MAPS = ("core", "height", "offset", "light", "sideways", "rule across", "rule down")
END_INSET = 0.15  # a core stops this many heights short of its line's ends, so that close neighbours stay apart
_LOWEST, _OCTAVES = 4.0, 5.5  # the heights that can be told, in pixels
_LEAST_RANGE = 80  # grey levels; blank paper's grain is not stretched into ink


def page_view(grey: Grey) -> Array:
    """(1, rows, columns) from 0 for the lightest to 1 for the darkest, padded to whole steps."""
    darkest, lightest, _, _ = cv2.minMaxLoc(cv2.blur(grey, (2, 2)))
    padded = cv2.copyMakeBorder(grey, 0, -len(grey) % SIDE_STEP, 0, -grey.shape[1] % SIDE_STEP, cv2.BORDER_REPLICATE)
    levels = (lightest - np.arange(256)) / max(lightest - darkest, _LEAST_RANGE)
    return cv2.LUT(padded, levels.astype(np.float32))[None]


def encode_height(pixels: Array) -> Array:
    return np.asarray(np.log2(pixels / _LOWEST) / _OCTAVES)


def decode_height(value: Array) -> Array:
    return np.asarray(_LOWEST * np.exp2(value * _OCTAVES))
