"""Accounting for the ink that is in no line: it is a code, a line that the finder missed, unread writing, or a picture.

Ink is found by its edges, so that this shares none of the finder's blind spots, and light writing counts as dark does.
"""

from typing import NamedTuple

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import components, extent
from warraq.page.bands import Band, linked
from warraq.page.detection import View
from warraq.page.false_positives import characters, is_in_a_row, is_pattern, is_writing
from warraq.page.params import Bands, Detection, Leftovers, Sifting
from warraq.page.stretches import BandReader, Found
from warraq.support.arrays import Array, Grey, Ink

_SUBPIXEL = 2  # bits
_SHORTEST_SPAN = 1.0  # pixels from a band's left to its right, so that an upright one still has a direction


class Account(NamedTuple):
    lines: list[Found]
    unread: list[Array]  # boxes in the view


class LeftoverInk:
    def __init__(self, view: View, lines: list[Found]) -> None:
        self._view, self._lines = view, list(lines)
        self._size = float(np.median([line.band.height for line in lines])) if lines else Detection.BEST_HEIGHT
        self._edges = _edges(view.seen)
        for line in lines:
            _erase(self._edges, line.band)

    def dense_patches(self) -> list[Array]:
        """The corners, in the picture, of what may be codes, the largest first."""
        _, stats, corner = self._blots(self._edges)
        width, height, area = stats[:, 2:].T
        dense = stats[
            (np.minimum(width, height) >= Leftovers.LEAST_CODE) & (area > Leftovers.CODE_FILL * width * height)
        ]
        boxes = dense[np.argsort(-dense[:, 4])[: Leftovers.MOST_READ], :4] + (*corner, 0, 0)
        return [sheet.transform(sheet.rectangle(*box), self._view.to_picture) for box in boxes]

    def erase(self, boxes: list[Array]) -> None:
        for left, top, right, bottom in np.reshape(boxes, (-1, 4)).round().astype(int).tolist():
            cv2.rectangle(self._edges, (left - 2, top - 2), (right + 2, bottom + 2), (0,), -1)

    def account(self, reader: BandReader) -> Account:
        """Each patch is read. One that reads well is a line, and one that reads as nothing is no writing."""
        bands = sorted(self._bands(), key=lambda band: -band.width)
        tried = reader.read(bands[: Leftovers.MOST_READ], [line.band for line in self._lines])
        writing = [line for line in tried if characters(line.reading) >= Leftovers.LEAST_CHARACTERS]
        if sum(is_pattern(line.reading) for line in writing) > 1:
            return Account([], [])
        lines = [line for line in tried if self._is_a_line(line)]
        unread = [line.band for line in writing if line not in lines]
        if len(writing) > len(tried) / 2:  # then so are those that there was no time for
            unread += bands[Leftovers.MOST_READ :]
        return Account(lines, [band.box for band in unread])

    def _is_a_line(self, line: Found) -> bool:
        band, reading = line.band, line.reading
        if np.ptp(band.ys) > max(band.height, Leftovers.STEEPEST * band.width):  # a watermark or a stamp
            return False
        if characters(reading) < Leftovers.LEAST_CHARACTERS:
            return band.height < Leftovers.MOST_LONE * self._size and is_in_a_row(line, self._lines)
        return is_writing(line) and np.mean([word.confidence for word in reading.words]).item() > Sifting.SURE

    def _bands(self) -> list[Band]:
        if not cv2.countNonZero(self._edges):
            return []
        labels, stats, corner = self._blots(_without_rules(self._edges, self._view, self._size))
        sizeable = (stats[:, 3] >= Leftovers.LEAST_HEIGHT) & (stats[:, 4] >= Leftovers.LEAST_HEIGHT**2)
        if sizeable.sum() > Bands.MOST:
            return []
        bands = []
        for words in _in_lines(stats, np.flatnonzero(sizeable)):
            left, top = stats[words, :2].min(axis=0)
            right, bottom = (stats[words, :2] + stats[words, 2:4]).max(axis=0)
            points = np.argwhere(np.isin(labels[top:bottom, left:right], words + 1))[:, ::-1] + (left, top) + corner
            if band := self._band(points.astype(np.float32)):
                bands.append(band)
        return bands

    def _band(self, points: Array) -> Band | None:
        """Along the points, if they are shaped like writing."""
        corners = cv2.boxPoints(cv2.minAreaRect(points))
        across, along = sorted((corners[1] - corners[0], corners[2] - corners[1]), key=lambda side: np.hypot(*side))
        height, length, middle = float(np.hypot(*across)), float(np.hypot(*along)), corners.mean(axis=0)
        if length < Leftovers.LEAST_SLANTED * height or abs(along[1]) > abs(along[0]) * Leftovers.UPRIGHT:
            length, height = np.ptp(points, axis=0).tolist()
            along, middle = np.array([length, 0]), points.min(axis=0) + np.array([length, height]) / 2
        is_speck = length < Leftovers.LEAST_LENGTH * height and height < Leftovers.LEAST_LONE * self._size
        if is_speck or height + 1 < Leftovers.LEAST_HEIGHT or len(points) < Leftovers.LEAST_FILL * length * height:
            return None
        ends = middle + 0.5 + np.outer((-0.5, 0.5), along) * np.sign(along[0])
        ends[1, 0] = max(ends[1, 0], ends[0, 0] + _SHORTEST_SPAN)
        return Band(ends[:, 0], ends[:, 1], height, _is_light(self._view.seen, points), 0.0)

    def _blots(self, edges: Ink) -> tuple[Array, Array, Array]:
        """With letters run together: labels and statistics, within a window whose corner is also given."""
        rows, columns = extent(edges.view(bool))
        if not rows.stop:
            return np.zeros((0, 0), int), np.zeros((0, 5), int), np.zeros(2, int)
        reach = round(Leftovers.WORD_GAP * min(self._size, Detection.BEST_HEIGHT)) | 1
        window = cv2.copyMakeBorder(edges[rows, columns], 0, 0, reach, reach, cv2.BORDER_CONSTANT, value=(0,))
        joined = cv2.morphologyEx(window, cv2.MORPH_CLOSE, np.ones((1, reach), np.uint8))
        return *components(joined.view(bool)), np.array([columns.start - reach, rows.start])


def _edges(seen: Grey) -> Ink:
    """1 on an edge, and 0 elsewhere."""
    steps = cv2.morphologyEx(seen, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    grain = np.quantile(steps[::9, ::9], 0.3, method="lower")
    return cv2.threshold(steps, max(Leftovers.LEAST_EDGE, Leftovers.OVER_GRAIN * int(grain)), 1, cv2.THRESH_BINARY)[1]


def _erase(edges: Ink, band: Band) -> None:
    xs, reach = band.xs.copy(), Leftovers.COVERED * band.height
    xs[[0, -1]] += (-reach / 2, reach / 2)
    outline = np.column_stack(
        [np.concatenate([xs, xs[::-1]]), np.concatenate([band.ys - reach, band.ys[::-1] + reach])]
    )
    cv2.fillPoly(edges, [(outline * 2**_SUBPIXEL).astype(np.int32)], (0,), shift=_SUBPIXEL)


def _without_rules(edges: Ink, view: View, size: float) -> Ink:
    """Those that the finder saw, and whatever else is long, thin and straight."""
    maps, length = view.maps, round(Leftovers.SHORTEST_RULE * size) | 1
    ruled = (np.maximum(maps.rule_across, maps.rule_down) > Bands.POSSIBLE).view(np.uint8)
    rules = cv2.resize(ruled, None, fx=maps.stride, fy=maps.stride, interpolation=cv2.INTER_NEAREST)
    rules = np.ascontiguousarray(rules[: len(edges), : edges.shape[1]])
    for way in (1, -1):
        straight = cv2.morphologyEx(edges, cv2.MORPH_OPEN, np.ones((1, length)[::way], np.uint8))
        thick = cv2.morphologyEx(straight, cv2.MORPH_OPEN, np.ones((Leftovers.THICKEST_RULE + 2, 1)[::way], np.uint8))
        rules[straight > thick] = 1
    return (edges > cv2.dilate(rules, np.ones((3, 3), np.uint8))).view(np.uint8)


def _in_lines(stats: Array, chosen: Array) -> list[Array]:
    """The chosen blots, grouped where they stand side by side as the words of large writing do."""
    left, top, width, height = stats[chosen, :4].T
    lower, taller = np.minimum.outer(height, height), np.maximum.outer(height, height)
    gap = np.maximum.outer(left, left) - np.minimum.outer(left + width, left + width)
    shared = np.minimum.outer(top + height, top + height) - np.maximum.outer(top, top)
    links = (gap < Leftovers.WORD_GAP * taller) & (shared > lower / 2) & (taller < Leftovers.MOST_UNLIKE * lower)
    return [chosen[group] for group in linked(np.triu(links, 1))]


def _is_light(seen: Grey, points: Array) -> bool:
    """Writing takes up less of its box than its ground does, and so pulls the mean away from the median."""
    left, top, width, height = cv2.boundingRect(points)
    patch = seen[max(0, top - 2) : top + height + 2, max(0, left - 2) : left + width + 2]
    return bool(patch.mean() > np.median(patch))
