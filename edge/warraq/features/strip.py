"""The line reader's input: one line of ink, straightened and scaled to a fixed height."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import cv2
import numpy as np

from warraq.imaging.ink import INK_LEVEL, extent, resize
from warraq.support.arrays import Array, Ink

NAME, VERSION = "strip", 1
HEIGHT = 48
FRAME_WIDTH = 4
MARGIN = 8
_BODY = HEIGHT - 4
_MAX_WIDTH = 6000
_MOST_PLACES = 200  # at which the centre of a line is taken
_CLEAR_COLUMN = 100  # ink levels above the emptiest column: less than half a pixel


@dataclass(frozen=True)
class Strip:
    pixels: Ink  # (HEIGHT, a multiple of FRAME_WIDTH)
    left: int  # the source column under the first column after the margin
    scale: float  # strip columns to one source column

    def column(self, frames: Array) -> Array:
        """Where frames lie in the source image."""
        return self.left + (frames * FRAME_WIDTH - MARGIN) / self.scale

    def rescaled(self, across: float, down: float) -> "Strip":
        """The same line wider, narrower or lower."""
        return _framed(self.pixels[2:-2, MARGIN:-MARGIN], self.left, self.scale, across, round(_BODY * down))

    def edges(self, frames: list[int], glyphs: str) -> list[float]:
        """The source columns between glyphs seen at these frames, and at both ends. A space is where no ink is."""
        centres = [-frames[0], *[frame + 0.5 for frame in frames], 2 * self.pixels.shape[1] / FRAME_WIDTH - frames[-1]]
        edges = [(first + second) / 2 for first, second in pairwise(centres)]
        for space in re.finditer(" ", glyphs):
            at = space.start()
            edges[at] = edges[at + 1] = self._widest_gap(centres[at], centres[at + 2])
        return list(self.column(np.array(edges)).tolist())

    def _widest_gap(self, start: float, stop: float) -> float:
        """The middle of the emptiest stretch between two frames, in frames."""
        low, high = max(0, int((start - 1) * FRAME_WIDTH)), int((stop + 1) * FRAME_WIDTH)
        ink = self._column_ink[low:high]
        clear = (ink <= ink[ink.argmin()] + _CLEAR_COLUMN).tobytes()
        widest = max(clear.split(b"\0"))
        return (low + clear.find(widest) + len(widest) / 2) / FRAME_WIDTH

    @cached_property
    def _column_ink(self) -> Array:
        """Tails reach under the next word, so the bottom rows do not count."""
        return np.asarray(cv2.reduce(self.pixels[: HEIGHT * 3 // 4], 0, cv2.REDUCE_SUM, dtype=cv2.CV_32S)[0])


def make_strip(ink: Ink) -> Strip | None:
    """None if there is no ink."""
    rows, columns = extent(ink > INK_LEVEL)
    line = ink[rows, columns]
    if not line.size:
        return None
    line = straighten(line)
    return _framed(line, columns.start, 1.0, _BODY / len(line), _BODY)


def _framed(line: Ink, left: int, scale: float, across: float, height: int) -> Strip:
    width, top = min(_MAX_WIDTH, max(2, round(line.shape[1] * across))), (HEIGHT - height) // 2
    pixels = np.zeros((HEIGHT, -(-(width + 2 * MARGIN) // FRAME_WIDTH) * FRAME_WIDTH), np.uint8)
    pixels[top : top + height, MARGIN : MARGIN + width] = resize(line, width, height)
    return Strip(pixels, left, scale * width / line.shape[1])


def straighten(line: Ink) -> Ink:
    """Take the slope and sag out of a long line by sliding its columns, and trim stray rows."""
    height, width = line.shape
    if width < 4 * height:
        return line
    trimmed = _trim(line)
    drift = _centre_line(line)
    drift -= drift.mean()
    reach = int(np.abs(drift).max()) + 1
    if reach < 0.08 * height:
        return trimmed
    rows = np.arange(-reach, height + reach, dtype=np.float32)[:, None] + drift[None, :]
    columns = np.tile(np.arange(width, dtype=np.float32), (len(rows), 1))
    if width >= 32000:  # beyond what remap takes
        return trimmed
    flat = _trim(cv2.remap(line, columns, rows, cv2.INTER_LINEAR))
    return flat if len(flat) < 0.95 * len(trimmed) else trimmed


def _trim(line: Ink) -> Ink:
    mass = np.cumsum(cv2.reduce(line, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S), dtype=np.float64)
    top, bottom = np.searchsorted(mass, [mass[-1] * 0.001, mass[-1] * 0.999])
    return line[max(0, top - 1) : bottom + 2]


def _centre_line(line: Ink) -> Array:
    """The row of the ink's centre at each column, by local linear regression so that the ends keep their slope."""
    height, width = line.shape
    count = min(_MOST_PLACES, 2 * width // height)
    moments = np.array([np.ones(height), np.arange(height)], np.float32) @ line.astype(np.float32)
    mass, moment = cv2.resize(moments, (count, 2), interpolation=cv2.INTER_AREA)
    mass += 1e-3
    kernels = _kernels()[:, :count, :count]
    masses = kernels @ mass
    (mean_x, mean_xx), (mean_y, mean_xy) = masses[1:] / masses[0], kernels[:2] @ moment / masses[0]
    slope = (mean_xy - mean_x * mean_y) / (mean_xx - mean_x**2 + 1.0)
    at = (np.arange(count) + 0.5) * width / count
    return np.interp(np.arange(width), at, mean_y - slope * mean_x).astype(np.float32)


@cache
def _kernels() -> Array:
    """Each place's weight on every other, times their distance to the power of 0, 1 and 2."""
    offset = np.arange(_MOST_PLACES) - np.arange(_MOST_PLACES)[:, None]
    weight = np.exp(-0.5 * np.minimum((offset / 4.0) ** 2, 100))
    return np.array([weight, weight * offset, weight * offset**2])
