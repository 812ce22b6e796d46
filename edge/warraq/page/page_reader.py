"""A whole page: find its lines, set it upright, read each line, account for the rest, and put all in order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warraq.imaging import sheet
from warraq.page import orientation
from warraq.page.bands import find_boxes, is_in
from warraq.page.codes import Decoded, decode_codes
from warraq.page.crops import Crop
from warraq.page.detection import LineFinder, View
from warraq.page.false_positives import characters, sifted
from warraq.page.grounds import with_doubtful_reread, without_microprint
from warraq.page.layout.reading_order import blocks_in_order, facing_page
from warraq.page.layout.rows import Leveller, Rules
from warraq.page.leftovers import LeftoverInk
from warraq.page.machine_zone import with_machine_zone
from warraq.page.mending import (
    with_kashidas_joined,
    with_scripts_apart,
    with_zeros,
)
from warraq.page.params import Bands, Detection, Sifting
from warraq.page.projection import cut_lines
from warraq.page.stretches import BandReader, Found, PageReading, Passage, Stretch
from warraq.recognize.line import LineRecognizer
from warraq.recognize.reading import Reading
from warraq.support.arrays import Array, Grey


class _Attempt(NamedTuple):
    """What was read at one zoom."""

    reader: BandReader
    lines: list[Found]
    rejected: list[Found]

    @property
    def is_mostly_read(self) -> bool:
        read, rest = (sum(line.band.width * line.band.height for line in each) for each in (self.lines, self.rejected))
        return any(characters(line.reading) for line in self.lines) and read > Sifting.MOSTLY_READ * (read + rest)

    @property
    def is_sure(self) -> bool:
        is_noise = len(self.rejected) >= Sifting.BANDS_A_LINE * len(self.lines)
        return not is_noise and any(line.reading.confidence > Sifting.SURE for line in self.lines)

    @property
    def characters_right(self) -> float:
        return sum(line.reading.characters_right for line in self.lines)


class PageReader(NamedTuple):
    finder: LineFinder
    judge: LineRecognizer  # which way up a page is, only an unrestricted line reader can tell
    read_all: Callable[[list[Crop]], list[Reading]]
    sifts: bool  # whether the readings' legibility tells writing from other marks
    is_judge: bool  # whether `read_all` reads as the judge does

    def read(self, grey: Grey, may_clean: bool = True) -> PageReading:
        reader, lines, rejected = self._best_attempt(grey)
        view, zone = reader.view, None
        ink = LeftoverInk(view, lines)
        codes = decode_codes(grey, ink.dense_patches() if lines else [sheet.rectangle(0, 0, *grey.shape[::-1])])
        taken = [_box_of(code, view) for code in codes]
        lines = [line for line in lines if not line.band.is_in(taken)]
        unread = _sideways(view) + [line.band.box for line in rejected if line.band.certainty > Sifting.SURELY_WRITING]
        if self.is_judge:
            more = ink.account(reader, lines, taken + unread)
            if may_clean and (cleaned := without_microprint(reader, lines + more.tried)) is not None:
                return self.read(cleaned, may_clean=False)._replace(codes=codes)
            lines, unread = more.lines, unread + more.unread
            lines, zone = with_machine_zone(lines, reader, self.judge.fullest)
        taken += [line.band.box for line in zone.lines] if zone else []
        lines, cut_off = _without_facing_page(lines, rejected, view, grey.shape[::-1])
        unread = sorted([box for box in unread if not is_in(box, taken)] + cut_off, key=lambda box: box[1])
        outlines = [sheet.transform(sheet.rectangle(*box[:2], *box[2:] - box[:2]), view.to_picture) for box in unread]
        return PageReading(_in_order(lines, view), outlines, _rotation(view), view.is_mirrored, codes, zone)

    def read_by_projection(self, grey: Grey) -> PageReading:
        """For a published method that finds its own lines, on a page that has been set upright for it."""
        view, _ = self._upright(grey, 1.0)
        crops = cut_lines(grey, view.from_picture, view.size) if view.bands else []
        return PageReading.of_lines(map(Stretch, crops, self.read_all(crops)), _rotation(view), view.is_mirrored)

    def _best_attempt(self, grey: Grey) -> _Attempt:
        first, *other_zooms = Detection.ZOOMS
        best = self._attempt(grey, first)
        for zoom in other_zooms:
            if best.is_mostly_read:
                break
            other = self._attempt(grey, zoom)
            if other.is_sure and other.characters_right > best.characters_right:
                best = other
        return best

    def _attempt(self, grey: Grey, zoom: float) -> _Attempt:
        view, tried = self._upright(grey, zoom)
        reader, known = BandReader(grey, view, self.read_all), {line.band: line for line in tried if self.is_judge}
        known |= {line.band: line for line in reader.read([b for b in view.bands if b not in known], list(known))}
        lines = [known[band] for band in view.bands]
        if self.sifts:
            lines = with_doubtful_reread(with_kashidas_joined(lines, reader), reader)
        lines = with_zeros(with_scripts_apart(lines, reader), reader)
        if self.sifts:
            return _Attempt(reader, *sifted(lines))
        return _Attempt(reader, *([line for line in lines if bool(line.reading.words) == w] for w in (True, False)))

    def _upright(self, grey: Grey, zoom: float) -> tuple[View, list[Found]]:
        """With those of its lines that the judge has read already."""
        view = self.finder.survey(grey, zoom)
        judged = BandReader(grey, view, self.read_all if self.is_judge else self._judged)
        way, tried = orientation.way_up(judged, self.judge.read)
        return (view, tried) if way == orientation.AS_IT_IS else (self.finder.turned(grey, view, *way), [])

    def _judged(self, crops: list[Crop]) -> list[Reading]:
        return [self.judge.read(crop.ink) for crop in crops]


def _in_order(lines: list[Found], view: View) -> list[Passage]:
    if not lines:
        return []
    maps, leveller = view.maps, Leveller([line.band for line in lines])
    pieces = [leveller.piece(index, line.band, line.reading.text) for index, line in enumerate(lines)]
    across = leveller.boxes(find_boxes(maps.rule_across, maps.stride, (1, Bands.RULE_GAP)))
    down = leveller.boxes(find_boxes(maps.rule_down, maps.stride, (Bands.RULE_GAP, 1)))
    return [
        Passage([[[lines[piece.index].stretch for piece in cell] for cell in row] for row in rows], is_table)
        for rows, is_table in ((block.rows, block.is_table) for block in blocks_in_order(pieces, Rules(across, down)))
    ]


def _without_facing_page(
    lines: list[Found], rejected: list[Found], view: View, picture_size: tuple[int, ...]
) -> tuple[list[Found], list[Array]]:
    """The lines of the page itself, and the boxes of the others."""
    if not lines:
        return [], []
    sides = np.sort(sheet.transform(sheet.rectangle(0, 0, *picture_size), view.from_picture)[:, 0])
    left, right, bands = max(0.0, sides[1]), min(view.size[0], sides[2]), [line.band for line in lines + rejected]
    boxes = np.array([band.box for band in bands]) - (left, 0, left, 0)
    facing = facing_page(boxes, float(np.median([band.height for band in bands])), right - left)
    judged = list(zip(lines, facing, strict=False))
    return [line for line, is_cut in judged if not is_cut], [line.band.box for line, is_cut in judged if is_cut]


def _sideways(view: View) -> list[Array]:
    maps = view.maps
    boxes = find_boxes(maps.sideways, maps.stride, (1, 1))
    cells = (boxes // maps.stride).astype(int).tolist()
    surest = [maps.sideways[top:bottom, left:right].max() for left, top, right, bottom in cells]
    return [box for box, chance in zip(boxes, surest, strict=True) if chance > Sifting.SURELY_WRITING]


def _box_of(code: Decoded, view: View) -> Array:
    corners = sheet.transform(code.corners, view.from_picture)
    return np.concatenate([corners.min(axis=0), corners.max(axis=0)])


def _rotation(view: View) -> int:
    return round(view.turn / 90) % 4 * 90 if view.bands else 0
