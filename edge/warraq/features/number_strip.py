"""The number reader's input: a number's ink, levelled and scaled by the height of its digits.

A slash may be three digits tall and a ruled line may lie well below, so the ink's extent says little of that height.
The spread of its rows does.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from warraq.imaging.ink import extent, resize
from warraq.support.arrays import Array, Ink

NAME, VERSION = "number-strip", 1
HEIGHT = 32
FRAME_WIDTH = 4
_MARGIN = 8
_SPREAD = 5.5  # the rows' standard deviation in the strip, which makes a digit some 21 pixels high
_WIDENING = 1.2  # so that ١١ has room for a blank frame between its strokes
_MAX_WIDTH = 1600
_FAINT = 64
_STEEPEST = 0.25


@dataclass(frozen=True)
class NumberStrip:
    pixels: Ink  # (HEIGHT, a multiple of FRAME_WIDTH)
    left: int  # the source columns that it shows
    right: int


def make_strip(ink: Ink, across: float = 1.0, down: float = 1.0) -> NumberStrip | None:
    """None if there is no ink. `across` and `down` stretch it, for another view of the same number."""
    rows, columns = extent(ink > _FAINT)
    line = ink[rows, columns]
    if not line.size:
        return None
    if (excess := max(len(line) / (4 * HEIGHT), line.shape[1] / (4 * _MAX_WIDTH))) > 1:
        line = resize(line, line.shape[1] / excess, len(line) / excess)
    line = _levelled(line)
    centre, spread = _rows_of_digits(line)
    scale = min(_SPREAD / spread, _MAX_WIDTH / _WIDENING / line.shape[1])
    scaled = resize(line, line.shape[1] * scale * _WIDENING * across, len(line) * scale * down)
    height, width = scaled.shape
    top = round(HEIGHT / 2 - (centre + 0.5) * height / len(line))
    shown = scaled[max(0, -top) : HEIGHT - top]
    pixels = np.zeros((HEIGHT, -(-(width + 2 * _MARGIN) // FRAME_WIDTH) * FRAME_WIDTH), np.uint8)
    pixels[max(0, top) :][: len(shown), _MARGIN : _MARGIN + width] = shown
    return NumberStrip(cv2.convertScaleAbs(pixels, alpha=255 / max(_FAINT, pixels.max())), columns.start, columns.stop)


def as_input(pixels: Ink) -> Array:
    return pixels[None, None] * np.float32(1 / 255)


def _levelled(line: Ink) -> Ink:
    """With the slope taken out by sliding its columns, if it is long enough to show one."""
    moments = cv2.moments(line)
    if moments["mu20"] <= 9 * moments["mu02"] or not moments["mu20"]:
        return line
    slope = float(np.clip(moments["mu11"] / moments["mu20"], -_STEEPEST, _STEEPEST))
    height, width = line.shape
    shear = np.array([[1, 0, 0], [-slope, 1, max(0, slope * width)]])
    return cv2.warpAffine(line, shear, (width, height + int(abs(slope) * width) + 1))


def _rows_of_digits(line: Ink) -> tuple[float, float]:
    """The mean and standard deviation of the rows, weighted by how many strokes cross each.

    So a solid rule or a lone slash counts for little, and a dotted line for no more than a row of the digits.
    """
    written = line > min(_FAINT, line.max() // 2)
    strokes = np.count_nonzero(written[:, 1:] > written[:, :-1], axis=1) + written[:, 0]
    crossed = np.sort(strokes[strokes > 0])
    weights = np.minimum(strokes, crossed[len(crossed) * 2 // 3] if len(crossed) else 0) ** 1.7 + 1e-6
    weights /= weights.sum()
    rows = np.arange(len(line))
    centre = float(rows @ weights)
    return centre, max(1.5, float((rows - centre) ** 2 @ weights) ** 0.5)
