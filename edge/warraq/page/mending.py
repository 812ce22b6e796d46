"""Lines that only their reading shows to have been found or cut wrongly, and are read again."""

from dataclasses import replace
from itertools import product

import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, components, runs
from warraq.page.bands import Band
from warraq.page.crops import cut_bands
from warraq.page.params import Crops, Grounds, Mending
from warraq.page.stretches import BandReader, Found, Stretch
from warraq.support.arrays import Array, Grey
from warraq.support.script import ARABIC_DIGITS, LATIN_LETTERS, LETTERS

_SCRIPTS = frozenset(LATIN_LETTERS), frozenset(LETTERS)


def with_scripts_apart(lines: list[Found], reader: BandReader) -> list[Found]:
    """An Arabic line and a Latin one that nearly meet are found as one."""
    parted = []
    for line in lines:
        band, stretch = line
        if gap := _gap_between_scripts(stretch):
            ends = stretch.crop.in_picture(np.array([(x, len(stretch.crop.ink) / 2) for x in gap]))
            left, right = sheet.transform(ends, reader.view.from_picture)[:, 0]
            parted += reader.read([band.between(band.xs[0], left), band.between(right, band.xs[-1])])
        else:
            parted.append(line)
    return parted


def with_kashidas_joined(lines: list[Found], reader: BandReader) -> list[Found]:
    """A long kashida looks like a rule, so the line is found in parts, which its stroke runs out of and into."""
    lines = list(lines)
    for left in sorted((line for line in lines if _runs_on(line, 1)), key=lambda line: -line.band.xs[0]):
        right = min(lines, key=lambda line: left.band.gap_to(line.band))
        if left.band.gap_to(right.band) < Mending.LONGEST_KASHIDA and _runs_on(right, -1):
            (whole,) = reader.read([left.band.joined(right.band)], _bands_but(lines, left, right))
            if _is_unbroken(whole, left.band.xs[-1], right.band.xs[0]):
                lines = [line for line in lines if line is not left and line is not right] + [whole]
    return [_with_kashidas_shortened(line, reader) for line in lines]


def with_zeros(lines: list[Found], reader: BandReader) -> list[Found]:
    """The Arabic-Indic zero is a dot. Dots beyond a number are read with it, and kept if they read as zeros."""
    lines, taken = list(lines), list[Array]()
    are_dots = [not line.reading.text.strip("٠. ") for line in lines]
    solid = [line.band for line, is_dots in zip(lines, are_dots, strict=True) if not is_dots]
    for at, side in product(range(len(lines)), (-1, 1)):
        old = lines[at].reading
        if are_dots[at] or set(ARABIC_DIGITS).isdisjoint(max(old.words, key=lambda word: side * word.left).text):
            continue
        if longer := _with_dots_beyond(reader.grey, reader.view.to_picture, lines[at].band, solid, side):
            (new,) = reader.read([longer])
            if new.reading.text.count("٠") > old.text.count("٠"):
                lines[at] = new
                taken.append(longer.box)
    return [line for line, is_dots in zip(lines, are_dots, strict=True) if not (is_dots and line.band.is_in(taken))]


def _with_kashidas_shortened(line: Found, reader: BandReader) -> Found:
    """Across a long one, a reader loses track of the word."""
    crop, text = line.stretch.crop, line.reading.text
    if line.band.width < Mending.STRETCHED * line.band.height * len(text) or _SCRIPTS[1].isdisjoint(text):
        return line
    inked, kept = crop.ink > INK_LEVEL, np.ones(crop.ink.shape[1] + 1, bool)
    thickness = len(inked) - inked.argmax(axis=0) - inked[::-1].argmax(axis=0)  # the whole crop's, where it is empty
    stub = round(Mending.KASHIDA_STUB * crop.line_height)
    for start, stop in runs(thickness < Mending.THICKEST_KASHIDA * crop.line_height).tolist():
        if stop - start > Mending.LEAST_KASHIDA * crop.line_height:
            kept[start + stub : stop - stub] = False
    if kept.all():
        return line
    short = replace(crop, ink=np.ascontiguousarray(crop.ink[:, kept[:-1]]), sources=np.flatnonzero(kept))
    return max(line, *reader.read_crops([line.band], [short]), key=lambda each: each.reading.confidence)


def _bands_but(lines: list[Found], *these: Found) -> list[Band]:
    left_out = {line.band for line in these}
    return [line.band for line in lines if line.band not in left_out]


def _runs_on(line: Found, side: int) -> bool:
    """Whether Arabic writing reaches the left (-1) or the right (1) end of its crop."""
    crop = line.stretch.crop
    end = crop.ink[:, ::-side][:, : round(Mending.CUT_STROKE * crop.line_height)]
    return end.max(initial=0) > INK_LEVEL and not _SCRIPTS[1].isdisjoint(line.reading.text)


def _is_unbroken(line: Found, left: float, right: float) -> bool:
    """Whether there is ink in every column between two places in the view. Rules have been taken out of a crop."""
    band, ink, height = line.band, line.stretch.crop.ink, line.stretch.crop.line_height
    start, stop = (round((Crops.MARGIN + (x - band.xs[0]) / band.height) * height) for x in (left, right))
    return bool((ink[:, start:stop].max(axis=0) > Grounds.FAINT).all())


def _gap_between_scripts(stretch: Stretch) -> tuple[int, int] | None:
    """The columns of the line's widest gap, if that parts a Latin phrase on the left from an Arabic one."""
    words = stretch.reading.words
    latin, arabic = ([word for word in words if not script.isdisjoint(word.text)] for script in _SCRIPTS)
    if min(len(latin), len(arabic)) < 2:
        return None
    gaps = runs(~(stretch.crop.ink > INK_LEVEL).any(axis=0))[1:-1].tolist()
    (start, stop), *others = sorted(gaps, key=lambda gap: gap[0] - gap[1]) or [(0, 0)]
    is_between = max(word.left for word in latin) < start and stop < min(word.right for word in arabic)
    is_widest = bool(others) and stop - start > Mending.WIDER * (others[0][1] - others[0][0])
    return (start, stop) if is_between and is_widest else None


def _with_dots_beyond(grey: Grey, to_picture: Array, band: Band, others: list[Band], side: int) -> Band | None:
    """The band, lengthened over a short row of dots at mid-height; None if there is none. `side` is -1 or 1."""
    end, row = (band.xs[0], band.ys[0]) if side < 0 else (band.xs[-1], band.ys[-1])
    ahead = [
        side * (other.xs[0 if side > 0 else -1] - end)
        for other in others
        if abs(other.row_at(end) - row) < band.height / 2
    ]
    room = min([Mending.ZERO_SEARCH * band.height, *(gap - band.height / 2 for gap in ahead if gap > 0)])
    if room <= 0:
        return None
    (crop,) = cut_bands(grey, to_picture, [_lengthened(band, side, room)])
    height, (x, y, width, tall, _) = crop.line_height, components(crop.ink > INK_LEVEL)[1].T
    middles = sheet.transform(
        crop.in_picture(np.column_stack([x + width / 2, y + tall / 2])), np.linalg.inv(to_picture)
    )
    beyond = side * (middles[:, 0] - end) / band.height
    is_dot = (np.minimum(width, tall) > Mending.ZERO_SIZE[0] * height) & (
        np.maximum(width, tall) < Mending.ZERO_SIZE[1] * height
    )
    is_level = np.abs(y + tall / 2 - len(crop.ink) / 2) < Mending.ZERO_OFF_MIDDLE * height
    places = np.sort(beyond[is_dot & is_level & (beyond > 0)])
    count = int(np.argmax(np.diff([0, *places, np.inf]) > Mending.ZERO_STEP[1]))
    if (np.diff(places[:count]) < Mending.ZERO_STEP[0]).any():  # zeros stand as far apart as digits do
        return None
    return (
        _lengthened(band, side, (places[count - 1] + Mending.ZERO_SIZE[1] / 2) * band.height)
        if 0 < count <= Mending.MOST_ZEROS
        else None
    )


def _lengthened(band: Band, side: int, by: float) -> Band:
    xs = np.insert(band.xs, 0, band.xs[0] - by) if side < 0 else np.append(band.xs, band.xs[-1] + by)
    return replace(band, xs=xs, ys=band.row_at(xs))
