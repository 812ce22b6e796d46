"""The line reader's input: one line of ink, straightened and scaled to a fixed height."""

from dataclasses import dataclass
from functools import cached_property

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

    def widest_gap(self, start: float, stop: float) -> float:
        """The middle of the emptiest stretch between two frames, in frames."""
        low, high = max(0, int((start - 1) * FRAME_WIDTH)), int((stop + 1) * FRAME_WIDTH)
        ink = self._column_ink[low:high]
        clear = (ink <= ink.min() + _CLEAR_COLUMN).tobytes()
        widest = max(clear.split(b"\0"))
        return (low + clear.find(widest) + len(widest) / 2) / FRAME_WIDTH

    @cached_property
    def _column_ink(self) -> Array:
        """Tails reach under the next word, so the bottom rows do not count."""
        return np.asarray(self.pixels[: HEIGHT * 3 // 4].sum(axis=0, dtype=np.int32))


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
    count = min(200, 2 * width // height)
    moments = np.array([np.ones(height), np.arange(height)], np.float32) @ line
    mass, moment = cv2.resize(moments, (count, 2), interpolation=cv2.INTER_AREA)
    mass += 1e-3
    centre = moment / mass
    offset = np.arange(count)[None, :] - np.arange(count)[:, None]
    weight = np.exp(-0.5 * (offset / 4.0) ** 2) * mass + 1e-9
    weight /= weight.sum(axis=1, keepdims=True)
    mean_x, mean_y = (weight * offset).sum(axis=1), weight @ centre
    spread = offset - mean_x[:, None]
    slope = ((weight * spread) @ centre) / ((weight * spread**2).sum(axis=1) + 1.0)
    at = (np.arange(count) + 0.5) * width / count
    return np.interp(np.arange(width), at, mean_y - slope * mean_x).astype(np.float32)
