"""A whole page: find its lines, turn it the right way up, read each line, and put them in order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, runs
from warraq.page.bands import Band, find_boxes
from warraq.page.crops import Crop, cut_bands
from warraq.page.detection import LineFinder, View
from warraq.page.false_positives import LEGIBLE, SURELY_WRITING, is_in_a_row, is_writing
from warraq.page.projection import cut_lines
from warraq.page.reading_order import blocks_in_order, facing_page
from warraq.page.rows import Leveller, Rules
from warraq.page.zeros import with_dots_beyond
from warraq.recognize.reading import Reading, Recognizer
from warraq.support.arrays import Array, Grey
from warraq.support.script import ARABIC_DIGITS, LATIN_LETTERS, LETTERS

_ZOOMS = 1.0, 0.3, 0.1, 2.2  # where nothing is read at first, the writing may be huge or tiny
_PROBES, _TELLING = 3, 23  # lines, and characters, from which to tell the way up
_WIDER = 1.3  # than any space between words
_RULE_GAP = 5  # cells
_SCRIPTS = frozenset(LATIN_LETTERS), frozenset(LETTERS)


class Stretch(NamedTuple):
    crop: Crop
    reading: Reading


class Passage(NamedTuple):
    """Rows of cells of stretches, all in reading order."""

    rows: list[list[list[Stretch]]]
    is_table: bool = False


@dataclass(frozen=True)
class PageReading:
    passages: list[Passage]
    unread: list[Array] = field(default_factory=list)  # the corners of each, in the picture
    rotation: int = 0

    @classmethod
    def of_lines(cls, lines: Iterable[Stretch], rotation: int = 0) -> "PageReading":
        return cls([Passage([[[line]]]) for line in lines if line.reading.words], [], rotation)

    @property
    def text(self) -> str:
        rows = (row for passage in self.passages for row in passage.rows)
        return "\n".join(" ".join(stretch.reading.text for cell in row for stretch in cell) for row in rows)

    @property
    def stretches(self) -> list[Stretch]:
        return [stretch for passage in self.passages for row in passage.rows for cell in row for stretch in cell]


@dataclass(frozen=True)
class PageReader:
    finder: LineFinder
    judge: Recognizer  # which way up a page is, only an unrestricted line reader can tell
    read_all: Callable[[list[Crop]], list[Reading]]
    sifts: bool  # whether the readings' legibility tells writing from other marks

    def read(self, grey: Grey) -> PageReading:
        first = None
        for zoom in _ZOOMS:
            view, crops = self._upright(grey, zoom)
            stretches = list(map(Stretch, crops, self.read_all(crops)))
            found = self._with_zeros(grey, view, *self._scripts_apart(grey, view, stretches))
            page = self._arranged(view, *found, grey.shape[::-1])
            # Among the countless specks of a noisy picture, a few will read as something.
            is_sure = any(s.reading.confidence > 0.5 for s in page.stretches) and len(crops) < 20 * len(page.stretches)
            if is_sure or (first is None and page.stretches):
                return page
            first = first or page
        assert first is not None
        return first

    def read_by_projection(self, grey: Grey) -> PageReading:
        """For a published method that finds its own lines, on a page that has been set upright for it."""
        view, _ = self._upright(grey, 1.0)
        crops = cut_lines(grey, view.from_picture, view.size) if view.bands else []
        return PageReading.of_lines(map(Stretch, crops, self.read_all(crops)), _rotation(view))

    def _upright(self, grey: Grey, zoom: float) -> tuple[View, list[Crop]]:
        view = self.finder.survey(grey, zoom)
        longest = sorted(view.bands, key=lambda band: -band.width / band.height)[:_PROBES]
        if longest and self._is_upside_down(cut_bands(grey, view.to_picture, [band])[0] for band in longest):
            view = self.finder.turned(grey, view, 180)
        return view, cut_bands(grey, view.to_picture, view.bands)

    def _is_upside_down(self, probes: Iterable[Crop]) -> bool:
        inks, readings = [], []
        for crop in probes:
            inks.append(crop.ink)
            readings.append(self.judge.read(crop.ink))
            upright, length = _legibility(readings)
            if length > _TELLING and upright > min(LEGIBLE + 3 / length, 0.98):
                return False
        if upright > 0.98:
            return False
        flipped, other_length = _legibility([self.judge.read(np.ascontiguousarray(ink[::-1, ::-1])) for ink in inks])
        # Most pages come the right way up, and a few glyphs can look well either way.
        return flipped - upright > 0.03 + 0.6 / (max(length, other_length) + 2)

    def _scripts_apart(self, grey: Grey, view: View, stretches: list[Stretch]) -> tuple[list[Band], list[Stretch]]:
        """An Arabic line and a Latin one that nearly meet are found as one, and only their reading shows it."""
        bands, parted = list[Band](), list[Stretch]()
        for band, stretch in zip(view.bands, stretches, strict=True):
            halves = [band]
            if gap := _gap_between_scripts(stretch):
                ends = stretch.crop.in_picture(np.array([(x, len(stretch.crop.ink) / 2) for x in gap]))
                left, right = sheet.transform(ends, view.from_picture)[:, 0]
                halves = [band.between(band.xs[0], left), band.between(right, band.xs[-1])]
            crops = cut_bands(grey, view.to_picture, halves) if gap else []
            bands += halves
            parted += list(map(Stretch, crops, self.read_all(crops))) or [stretch]
        return bands, parted

    def _with_zeros(
        self, grey: Grey, view: View, bands: list[Band], stretches: list[Stretch]
    ) -> tuple[list[Band], list[Stretch]]:
        """Dots beyond a number are read with it, and kept if the reader takes them for zeros."""
        are_dots = [not stretch.reading.text.strip("٠. ") for stretch in stretches]
        solid, taken = [band for band, is_dots in zip(bands, are_dots, strict=True) if not is_dots], list[Array]()
        for at, side in product(range(len(bands)), (-1, 1)):
            old = stretches[at].reading
            if are_dots[at] or not set(max(old.words, key=lambda word: side * word.left).text) & set(ARABIC_DIGITS):
                continue
            if longer := with_dots_beyond(grey, view.to_picture, bands[at], solid, side):
                crops = cut_bands(grey, view.to_picture, [longer])
                if (new := self.read_all(crops)[0]).text.count("٠") > old.text.count("٠"):
                    bands[at], stretches[at] = longer, Stretch(crops[0], new)
                    taken.append(longer.box)
        middles = ((band.box[:2] + band.box[2:]) / 2 for band in bands)
        kept = [
            not (is_dots and any((box[:2] < middle).all() and (middle < box[2:]).all() for box in taken))
            for middle, is_dots in zip(middles, are_dots, strict=True)
        ]
        return list(compress(bands, kept)), list(compress(stretches, kept))

    def _arranged(
        self, view: View, bands: list[Band], stretches: list[Stretch], picture_size: tuple[int, ...]
    ) -> PageReading:
        maps = view.maps
        unread = list(find_boxes(np.where(maps.sideways > SURELY_WRITING, 1.0, 0.0), maps.stride, (1, 1)))
        passages = []
        if bands:
            leveller, pieces = Leveller(bands), []
            cut_off = _cut_off(view, bands, picture_size)
            are_writing = [not self.sifts or is_writing(b, s.reading) for b, s in zip(bands, stretches, strict=True)]
            writing = list(compress(bands, are_writing))
            for index, (band, (_, reading)) in enumerate(zip(bands, stretches, strict=True)):
                is_kept = are_writing[index] or is_in_a_row(band, reading, writing)
                if reading.words and not cut_off[index] and is_kept:
                    pieces.append(leveller.piece(index, band, reading.text))
                elif band.certainty > SURELY_WRITING:
                    unread.append(band.box)
            across = leveller.boxes(find_boxes(maps.rule_across, maps.stride, (1, _RULE_GAP)))
            down = leveller.boxes(find_boxes(maps.rule_down, maps.stride, (_RULE_GAP, 1)))
            passages = [
                Passage(
                    [[[stretches[piece.index] for piece in cell] for cell in row] for row in block.rows], block.is_table
                )
                for block in blocks_in_order(pieces, Rules(across, down))
            ]
        outlines = [sheet.rectangle(*box[:2], *box[2:] - box[:2]) for box in sorted(unread, key=lambda box: box[1])]
        return PageReading(passages, [sheet.transform(each, view.to_picture) for each in outlines], _rotation(view))


def _legibility(readings: list[Reading]) -> tuple[float, int]:
    """Their mean, and how many characters it is of."""
    length = sum(len(reading.text) for reading in readings)
    return sum(reading.legibility * len(reading.text) for reading in readings) / max(1, length), length


def _gap_between_scripts(stretch: Stretch) -> tuple[int, int] | None:
    """The columns of the line's widest gap, if that parts a Latin phrase on the left from an Arabic one."""
    words = stretch.reading.words
    latin, arabic = ([word for word in words if not script.isdisjoint(word.text)] for script in _SCRIPTS)
    if min(len(latin), len(arabic)) < 2:
        return None
    gaps = runs(~(stretch.crop.ink > INK_LEVEL).any(axis=0))[1:-1].tolist()
    (start, stop), *others = sorted(gaps, key=lambda gap: gap[0] - gap[1]) or [(0, 0)]
    is_between = max(word.left for word in latin) < start and stop < min(word.right for word in arabic)
    return (start, stop) if others and is_between and stop - start > _WIDER * (others[0][1] - others[0][0]) else None


def _rotation(view: View) -> int:
    return round(view.turn / 90) % 4 * 90 if view.bands else 0


def _cut_off(view: View, bands: list[Band], picture_size: tuple[int, ...]) -> Array:
    """Which bands belong to a facing page."""
    sides = np.sort(sheet.transform(sheet.rectangle(0, 0, *picture_size), view.from_picture)[:, 0])
    left, right = max(0.0, sides[1]), min(view.size[0], sides[2])
    boxes = np.array([band.box for band in bands]) - (left, 0, left, 0)
    return facing_page(boxes, float(np.median([band.height for band in bands])), right - left)
