"""Accounting for the ink that is in no line: it is a code, a line that the finder missed, unread writing, or a picture.

Ink is found by its edges, so that this shares none of the finder's blind spots, and light writing counts as dark does.
"""

from functools import reduce
from itertools import compress
from typing import NamedTuple

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.page.bands import Band, is_in, linked
from warraq.page.crops import cut_bands
from warraq.page.detection import View
from warraq.page.false_positives import characters, is_in_a_row, is_writing
from warraq.page.params import Bands, Detection, Leftovers, Sifting
from warraq.page.stretches import BandReader, Found
from warraq.results import Box
from warraq.support.arrays import Array, Grey, Ink

_QUARTER_TURNS = [np.array([[0, -way, 0], [way, 0, 0], [0, 0, 1.0]]) for way in (1, -1)]
_SUBPIXEL = 2  # bits
_SHORTEST_SPAN = 1.0  # pixels from a band's left to its right, so that an upright one still has a direction


class Account(NamedTuple):
    lines: list[Found]  # all the page's
    unread: list[Array]  # boxes in the view
    tried: list[Found]


class _Blot(NamedTuple):
    outline: Array
    box: Box
    area: int  # pixels


class LeftoverInk:
    def __init__(self, view: View, lines: list[Found]) -> None:
        self._view, self._lines = view, list[Found]()
        self._size = float(np.median([line.band.height for line in lines])) if lines else Detection.BEST_HEIGHT
        self._edges = _edges(view.seen)
        for line in lines:
            _erase(self._edges, line.band)

    def dense_patches(self) -> list[Array]:
        """The corners, in the picture, of what may be codes, the largest first."""
        blots = [blot for blot in self._blots(self._edges) if min(blot.box[2:]) >= Leftovers.LEAST_CODE]
        dense = [blot for blot in blots if blot.area > Leftovers.CODE_FILL * blot.box.width * blot.box.height]
        largest = sorted(dense, key=lambda blot: -blot.area)[: Leftovers.MOST_READ]
        return [sheet.transform(sheet.rectangle(*blot.box), self._view.to_picture) for blot in largest]

    def account(self, reader: BandReader, lines: list[Found], known: list[Array]) -> Account:
        """Each patch is read: with a line that it continues, or else alone. One that reads well is a line, and one
        that reads as nothing is no writing, unless its place or its shape says otherwise.

        `known` are the boxes of what else is accounted for already.
        """
        self._lines = list(lines)
        for left, top, right, bottom in np.reshape(known, (-1, 4)).round().astype(int).tolist():
            cv2.rectangle(self._edges, (left - 2, top - 2), (right + 2, bottom + 2), (0,), -1)
        blots = self._blots(_without_rules(self._edges, self._view, self._size)) if self._edges.any() else []
        found = (band for words in _in_lines(blots) if (band := self._band(words)))
        bands = sorted(found, key=lambda band: -band.width)
        tried = reader.read(bands[: Leftovers.MOST_READ], [line.band for line in self._lines])
        writing = [line for line in tried if characters(line.reading) >= Leftovers.LEAST_CHARACTERS]
        unread = bands[Leftovers.MOST_READ :] if len(writing) > len(tried) / 2 else []  # no time to read those
        for part in tried:
            beside = [line for line in self._lines if self._continues(part.band, line.band)]
            if beside and (whole := self._read_with(part, beside, reader)):
                self._lines = [line for line in self._lines if not is_in(line.band.box, [whole.band.box])] + [whole]
            elif self._is_a_line(part):
                self._lines.append(part)
            elif characters(part.reading) >= Leftovers.LEAST_CHARACTERS or self._is_shaped_so(part.band, bool(beside)):
                unread.append(part.band)
        return Account(self._lines, [band.box for band in unread] + self._sideways(blots, reader), writing)

    def _sideways(self, blots: list[_Blot], reader: BandReader) -> list[Array]:
        """The boxes of the upright blots that read as words when they are turned one way or the other."""
        boxes = []
        for x, y, width, height in [blot.box for blot in blots if self._may_be_sideways(blot)][: Leftovers.MOST_READ]:
            band = Band(np.array([-height, height]) / 2, np.zeros(2), width, False, 0.0)
            middle = self._view.to_picture @ sheet.shifting(x + width / 2, y + height / 2)
            crops = [crop for turn in _QUARTER_TURNS for crop in cut_bands(reader.grey, middle @ turn, [band])]
            if max(map(characters, reader.read_all(crops))) >= Leftovers.LEAST_CHARACTERS:
                boxes.append(np.array([x, y, x + width, y + height], float))
        return boxes

    def _may_be_sideways(self, blot: _Blot) -> bool:
        width, height = blot.box[2:]
        is_upright = height > max(Leftovers.SIDEWAYS * width, self._size) and width > Leftovers.LEAST_LONE * self._size
        return is_upright and blot.area > Leftovers.LEAST_FILL * width * height

    def _continues(self, part: Band, line: Band) -> bool:
        left, right = sorted((part, line), key=lambda band: band.xs[0])
        is_alike = Leftovers.LEAST_LONE < part.height / line.height < Leftovers.MOST_LONE
        is_a_stroke = part.width < Leftovers.NARROWEST * part.height  # of a dashed frame, which would read as ١
        if is_a_stroke or not is_alike or not -1 < left.gap_to(right) < Leftovers.WIDEST_GAP:
            return False
        maps = self._view.maps
        row, start, stop = (np.array([left.ys[-1], left.xs[-1], right.xs[0]]) / maps.stride).clip(0).astype(int)
        return bool(maps.rule_down[row : row + 1, start : stop + 1].max(initial=0) < Bands.POSSIBLE)

    def _read_with(self, part: Found, beside: list[Found], reader: BandReader) -> Found | None:
        """As one line, if that adds to them: the finder may have stopped inside a word or a number."""
        bands = sorted((line.band for line in (part, *beside)), key=lambda band: band.xs[0])
        (whole,) = reader.read([reduce(Band.joined, bands)], [n.band for n in self._lines if n.band not in bands])
        before = sum(line.reading.characters_right for line in beside)
        return whole if whole.reading.characters_right > before + Leftovers.LEAST_GAIN else None

    def _is_shaped_so(self, band: Band, is_beside_a_line: bool) -> bool:
        """As the rest of a line is, or print too small to read."""
        is_small_print = band.height < self._size and band.width > Leftovers.LONG * band.height
        return is_small_print or (is_beside_a_line and band.width > Leftovers.LEAST_LENGTH * band.height)

    def _is_a_line(self, line: Found) -> bool:
        band, reading = line.band, line.reading
        if np.ptp(band.ys) > max(band.height, Leftovers.STEEPEST * band.width):  # a watermark or a stamp
            return False
        if characters(reading) < Leftovers.LEAST_CHARACTERS:
            return band.height < Leftovers.MOST_LONE * self._size and is_in_a_row(line, self._lines)
        return is_writing(line) and np.mean([word.confidence for word in reading.words]).item() > Sifting.SURE

    def _band(self, words: list[_Blot]) -> Band | None:
        """Along them, if they are shaped like writing."""
        points = np.vstack([word.outline for word in words]).astype(np.float32)
        corners = cv2.boxPoints(cv2.minAreaRect(points))
        across, along = sorted((corners[1] - corners[0], corners[2] - corners[1]), key=lambda side: np.hypot(*side))
        height, length, middle = float(np.hypot(*across)), float(np.hypot(*along)), corners.mean(axis=0)
        if length < Leftovers.LEAST_SLANTED * height or abs(along[1]) > abs(along[0]) * Leftovers.UPRIGHT:
            length, height = np.ptp(points, axis=0).tolist()
            along, middle = np.array([length, 0]), points.min(axis=0) + np.array([length, height]) / 2
        is_speck = length < Leftovers.LEAST_LENGTH * height and height < Leftovers.LEAST_LONE * self._size
        is_sparse = sum(word.area for word in words) < Leftovers.LEAST_FILL * length * height
        is_sliver = height > Leftovers.MOST_LONE * self._size and length < Leftovers.LEAST_LENGTH * height
        if is_speck or is_sliver or height + 1 < Leftovers.LEAST_HEIGHT or is_sparse:
            return None
        ends = middle + 0.5 + np.outer((-0.5, 0.5), along) * np.sign(along[0])
        ends[1, 0] = max(ends[1, 0], ends[0, 0] + _SHORTEST_SPAN)
        return Band(ends[:, 0], ends[:, 1], height, _is_light(self._view.seen, points), 0.0)

    def _blots(self, edges: Ink) -> list[_Blot]:
        """With letters run together, and without specks. None at all in a picture of noise."""
        reach = round(Leftovers.WORD_GAP * min(self._size, Detection.BEST_HEIGHT)) | 1
        joined = cv2.morphologyEx(edges, cv2.MORPH_CLOSE, np.ones((1, reach), np.uint8))
        outlines, nesting = cv2.findContours(joined, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        blots = []
        for outline in compress(outlines, nesting[0, :, 3] < 0) if outlines else ():  # not those of holes
            x, y, width, height = box = Box(*cv2.boundingRect(outline))
            if height >= Leftovers.LEAST_HEIGHT and width * height >= Leftovers.LEAST_HEIGHT**2:
                blots.append(_Blot(outline[:, 0], box, cv2.countNonZero(joined[y : y + height, x : x + width])))
        return blots if len(blots) < Leftovers.MOST_BLOTS else []


def _edges(seen: Grey) -> Ink:
    """1 on an edge, and 0 elsewhere."""
    steps = cv2.morphologyEx(seen, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    sample = np.sort(steps[::15, ::15], axis=None)
    grain = sample[len(sample) // 3]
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


def _in_lines(blots: list[_Blot]) -> list[list[_Blot]]:
    """Grouped where they stand side by side, as the words of large writing do."""
    left, top, width, height = np.reshape([blot.box for blot in blots], (-1, 4)).T
    lower, taller = np.minimum.outer(height, height), np.maximum.outer(height, height)
    gap = np.maximum.outer(left, left) - np.minimum.outer(left + width, left + width)
    shared = np.minimum.outer(top + height, top + height) - np.maximum.outer(top, top)
    links = (gap < Leftovers.WIDEST_GAP * taller) & (shared > lower / 2) & (taller < Leftovers.MOST_UNLIKE * lower)
    return [[blots[at] for at in group] for group in linked(np.triu(links, 1))]


def _is_light(seen: Grey, points: Array) -> bool:
    """Writing takes up less of its box than its ground does, and so pulls the mean away from the median."""
    left, top, width, height = cv2.boundingRect(points)
    patch = seen[max(0, top - 2) : top + height + 2, max(0, left - 2) : left + width + 2]
    return bool(patch.mean() > np.median(patch))
