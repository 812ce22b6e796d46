"""From a picture to upright crops of its lines. Layout is worked out on a reduced copy."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from warraq.arrays import Array, Grey, Ink, Mask
from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, components, extent, grow, resize, select, to_ink
from warraq.imaging.light import darkness, ink_threshold, shrink
from warraq.imaging.rules import find_rules, stroke_width
from warraq.segment.blobs import find_blobs
from warraq.segment.lines import find_lines, keep_only
from warraq.segment.projection import lines_by_projection

_LAYOUT_SIDE = 1400
_MIN_TEXT_HEIGHT = 4  # pixels


@dataclass(frozen=True)
class Crop:
    ink: Ink
    to_picture: Array  # 3x3 map from the crop's coordinates

    def upside_down(self) -> "Crop":
        height, width = self.ink.shape
        flip = sheet.shifting(width, height) @ sheet.scaling(-1)
        return Crop(np.ascontiguousarray(self.ink[::-1, ::-1]), self.to_picture @ flip)


class Layout:
    """A page with its light and perspective undone, ready to be cut into lines at any angle."""

    def __init__(self, grey: Grey, on_desk: bool = True, by_projection: bool = False) -> None:
        self._find_lines = lines_by_projection if by_projection else find_lines
        self._dark = darkness(grey)
        self._factor = max(1, round(max(grey.shape) / _LAYOUT_SIDE)) if min(grey.shape) > 600 else 1
        self._small = shrink(self._dark, self._factor)
        self._to_flat, self._size = np.eye(3), self._small.shape[::-1]
        corners = sheet.find_sheet(grey) if on_desk else None
        flat = self._small
        if corners is not None:
            corners = corners / self._factor
            corners += 0.012 * (corners.mean(axis=0) - corners)  # clear of the paper's own edge
            self._to_flat, self._size = sheet.square_up(corners)
            flat = sheet.warp(self._small, self._to_flat, self._size)
        self._threshold = ink_threshold(flat)
        pictures = _halftones(self._small > self._threshold)
        if pictures.any():
            self._small = self._small * ~pictures
            flat = sheet.warp(self._small, self._to_flat, self._size)
        self._mask = flat > self._threshold

    def directions(self) -> list[float]:
        """The clockwise angles, up to a half turn, at which lines may run; the likelier first."""
        blobs = find_blobs(self._mask)
        strokes = self._mask if not blobs.is_body.any() else select(blobs.labels, ~blobs.is_junk)
        if not strokes.any():
            return []
        size = min(max(blobs.text_height, 6.0), max(strokes.shape) / 25 if blobs.is_body.sum() > 40 else np.inf)
        across, down = sheet.line_directions(strokes, size)
        # A word or two say little about their own skew, and the reader copes with what they have.
        if blobs.is_body.sum() < 8 and max(strokes[extent(strokes)].shape) < 7 * size:
            across, down = (0.0, 2 * across[1]), (90.0, down[1])
        return [angle for angle, _ in sorted((across, down), key=lambda direction: -direction[1])]

    def lines(self, angle: float) -> list[Crop]:
        """The lines in reading order, given how far the writing is turned clockwise."""
        quarter = 90 * round(angle / 90)
        turn, size = sheet.turning(quarter if abs(angle - quarter) < 0.3 else angle, *self._size)
        to_upright = turn @ self._to_flat
        inside = sheet.warp(np.full(self._size[::-1], 255, np.uint8), turn, size) > 128
        mask = (sheet.warp(self._small, to_upright, size) > self._threshold) & inside
        blobs = find_blobs(mask & ~_rules(mask))
        if blobs.text_height * self._factor < _MIN_TEXT_HEIGHT:
            return []
        numbers, count = self._find_lines(blobs)
        from_picture = to_upright @ sheet.scaling(1 / self._factor)
        # Small print is enlarged here, so that it is resampled once and not twice.
        zoom = max(self._factor, min(3.0, 26 / blobs.text_height))
        crops = []
        for number, window in _windows(numbers, count):
            to_crop = sheet.scaling(zoom) @ sheet.shifting(-window[1].start, -window[0].start) @ from_picture
            keep = keep_only(numbers[window], mask[window], number).view(np.uint8) * np.uint8(255)
            keep = resize(keep, keep.shape[1] * zoom, len(keep) * zoom)
            dark = sheet.warp(self._dark, to_crop, keep.shape[::-1])
            crops.append(Crop(cv2.min(to_ink(255 - cv2.min(dark, keep)), keep), np.linalg.inv(to_crop)))
        return crops


def single_line(grey: Grey) -> Crop | None:
    """The writing in a picture of one line or word, without its margins, rules and dust."""
    dark = darkness(grey)
    mask = dark > ink_threshold(dark)
    rules = _rules(mask)
    blobs = find_blobs(mask & ~rules)
    x, y, width, height, area = blobs.stats.T
    if not len(area) or area.max() < 6:
        return None
    size = blobs.text_height or float(height.max())
    core = blobs.is_body if blobs.is_body.any() else area >= 0.3 * area.max()
    near = (y + height > y[core].min() - size) & (y < (y + height)[core].max() + size)
    near &= ~blobs.is_junk | core
    kept = core.copy()
    for _ in range(len(area)):  # outwards along dots and zeros
        reached = near & (x + width > x[kept].min() - 1.3 * size) & (x < (x + width)[kept].max() + 1.3 * size)
        if not (reached & ~kept).any():
            break
        kept |= reached
    if rules.any() or not kept.all():
        own = select(blobs.labels, kept)
        dark = dark * (grow(own) & ~rules | ~grow(mask & ~own, 5))
    left, top = max(0, x[kept].min() - 3), max(0, y[kept].min() - 3)
    ink = to_ink(255 - dark[top : (y + height)[kept].max() + 3, left : (x + width)[kept].max() + 3])
    return Crop(ink, sheet.shifting(left, top)) if (ink > INK_LEVEL).any() else None


def _halftones(mask: Mask) -> Mask:
    """Areas where ink is everywhere. However dense text is, it leaves paper between its lines."""
    small = mask.view(np.uint8) * np.uint8(255)
    gap = round(min(2 * stroke_width(mask), 12)) | 1
    window = max(10 * gap, max(mask.shape) // 14)
    if min(mask.shape) < window:
        return np.zeros_like(mask)
    cover = cv2.blur(
        shrink(cv2.morphologyEx(grow(small), cv2.MORPH_CLOSE, np.ones((gap, gap), np.uint8)), 4), (window // 4,) * 2
    )
    if cover.max() < 245:
        return np.zeros_like(mask)
    labels, _ = components(cover > 190)
    pictures = grow(np.isin(labels, labels[cover >= 245]), window // 6)
    return cv2.resize(pictures.view(np.uint8), mask.shape[::-1], interpolation=cv2.INTER_NEAREST).view(bool)


def _rules(mask: Mask) -> Mask:
    """A rule is longer than the baseline of any word in this pen."""
    pen = max(2.0, stroke_width(mask))
    return find_rules(mask, int(max(75 * pen, 0.2 * mask.shape[1])), int(max(40 * pen, 0.1 * len(mask))))


def _windows(numbers: Array, count: int) -> Iterator[tuple[int, tuple[slice, slice]]]:
    ys, xs = np.nonzero(numbers)
    of = numbers[ys, xs]
    for number in range(1, count + 1):
        own = of == number
        if own.any():
            rows, columns = ys[own], xs[own]
            yield (
                number,
                (slice(max(0, rows.min() - 2), rows.max() + 3), slice(max(0, columns.min() - 2), columns.max() + 3)),
            )
