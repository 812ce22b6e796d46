"""Reading again what is hard to read as it stands: writing on a pattern, a watermark or a screen, or in dots."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, extent, grow, to_ink
from warraq.imaging.light import darkness_against, paper_level
from warraq.page.crops import Crop, cut_bands
from warraq.page.params import Grounds
from warraq.page.stretches import BandReader, Found
from warraq.recognize.reading import Reading
from warraq.support.arrays import Grey, Ink


def without_microprint(reader: BandReader, lines: list[Found]) -> Grey | None:
    """The picture without its pale ink, if that is a phrase repeated behind darker writing."""
    pattern = [line for line in lines if _repeats_itself(line.reading)]
    if len(pattern) < Grounds.PATTERN_LINES:
        return None
    pale = float(np.median([_darkness(line, reader.view.seen, 0.05) for line in pattern]))
    if pale > Grounds.PALER * max(_darkness(line, reader.view.seen, 0.02) for line in lines):
        return None
    grey = reader.grey
    paper = paper_level(grey, max(15, max(len(line.stretch.crop.ink) for line in pattern)))
    is_writing = grow(darkness_against(paper, grey) > 255 * min(Grounds.OVER_PATTERN * pale, (1 + pale) / 2))
    return np.where(is_writing, grey, np.maximum(grey, paper))


def with_doubtful_reread(lines: list[Found], reader: BandReader) -> list[Found]:
    """Without their paler ink, or with their dots run together, where that reads better."""
    doubtful = [line for line in lines if line.reading.legibility < Grounds.CLEAR]
    dotted = [line for line in doubtful if _is_in_dots(line.stretch.crop)]
    grounded = [line for line in doubtful if _has_a_ground(line.stretch.crop.ink)]
    bands = [line.band for line in grounded]
    others = [line.band for line in lines if line.band not in bands]
    darkest = cut_bands(reader.grey, reader.view.to_picture, bands, others, darkest=True)
    best = {line.band: line for line in lines}
    for new in reader.read_crops([line.band for line in dotted], [_run_together(line.stretch.crop) for line in dotted]):
        if new.reading.characters_right > best[new.band].reading.characters_right:
            best[new.band] = new
    for new in reader.read_crops(bands, darkest):
        if _is_better(new.reading, best[new.band].reading):
            best[new.band] = _trimmed(new, reader)
    return list(best.values())


def _repeats_itself(reading: Reading) -> bool:
    pairs = list(pairwise(word.text for word in reading.words if word.text.isalpha()))
    return len(pairs) - len(set(pairs)) >= Grounds.REPEATS


def _darkness(line: Found, seen: Grey, share: float) -> float:
    """From 0 to 1: that of the darkest `share` of its box, against its paper."""
    left, top, right, bottom = line.band.box.clip(0).astype(int)
    patch = seen[top : bottom + 1, left : right + 1]
    pen, paper = np.quantile(patch, (share, 0.9)) if patch.size else (1, 1)
    return float(1 - pen / max(paper, 1))


def _has_a_ground(ink: Ink) -> bool:
    """Pale ink that is not just the rim of strokes, grey ink that is broader than any, or more ink than writing has."""
    inked = ink > Grounds.FAINT
    count, pale = np.count_nonzero(inked), np.count_nonzero(inked > grow(ink > INK_LEVEL, 5))
    grey = cv2.countNonZero(cv2.erode(cv2.inRange(ink, (INK_LEVEL,), (Grounds.DARK,)), np.ones((4, 4), np.uint8)))
    return bool(pale + grey > Grounds.LEAST_PALE * count or count > Grounds.MOST_INKED * ink.size)


def _is_in_dots(crop: Crop) -> bool:
    blots = cv2.connectedComponents((crop.ink > 2 * INK_LEVEL).view(np.uint8))[0]
    return bool(blots > Grounds.DOTS * crop.ink.shape[1] / crop.line_height)


def _run_together(crop: Crop) -> Crop:
    blurred = cv2.GaussianBlur(crop.ink, (0, 0), Grounds.DOT_BLUR * crop.line_height)
    return replace(crop, ink=to_ink(255 - blurred))


def _is_better(new: Reading, old: Reading) -> bool:
    """If more of it is right; or as much, with less that is wrong."""
    right, before = new.characters_right, old.characters_right
    fewer_wrong = (len(old.text) - before) - (len(new.text) - right)
    return right > Grounds.LEAST_GAIN * before + 1 or (right > before - 1 and fewer_wrong > Grounds.FEWER_WRONG)


def _trimmed(line: Found, reader: BandReader) -> Found:
    """To the ink that was read, so that the paler ink beyond it is still accounted for."""
    band, crop = line.band, line.stretch.crop
    columns = extent(crop.ink > INK_LEVEL)[1]
    ends = crop.in_picture(np.array([(x, len(crop.ink) / 2) for x in (columns.start, columns.stop)]))
    left, right = sheet.transform(ends, reader.view.from_picture)[:, 0].clip(band.xs[0], band.xs[-1])
    return Found(band.between(left, right), line.stretch) if left < right else line
