"""Finding a passport's or a card's machine-readable zone among a page's lines, and reading it by its layout."""

from collections.abc import Iterator
from itertools import pairwise, permutations, product
from math import prod

import numpy as np

from warraq.features.strip import make_strip
from warraq.page.bands import Band
from warraq.page.crops import cut_bands
from warraq.page.layout.rows import Fragment, rows_of
from warraq.page.params import MachineZone
from warraq.page.stretches import BandReader, Found, Stretch, Zone
from warraq.recognize.decoding import ctc
from warraq.recognize.line import LineRecognizer
from warraq.recognize.reading import Reading, Span
from warraq.support import mrz
from warraq.support.arrays import Array

# Where a position allows only one of two look-alikes, the other counts towards it.
_LOOK_ALIKES = ("O0", "Q0", "D0", "I1", "Z2", "S5", "G6", "B8")
_READ_AS = {"«": mrz.FILLER, "≤": mrz.FILLER, "l": "I"}


def with_machine_zone(lines: list[Found], reader: BandReader, text: LineRecognizer) -> tuple[list[Found], Zone | None]:
    """The lines, with the zone's in place of whatever pieces of it were found."""
    if not any(mrz.FILLER in line.reading.text for line in lines):
        return lines, None
    for bands in _candidates(lines):
        if zone := _read(bands, reader, text):
            boxes = [band.box for band in bands]
            return [line for line in lines if not line.band.is_in(boxes)] + zone.lines, zone
    return lines, None


def _candidates(lines: list[Found]) -> Iterator[list[Band]]:
    """Three or two close rows in the zone's alphabet, from the foot of the page, each as wide as the widest."""
    own = [line for line in lines if _is_of_its_alphabet(line.reading.text)]
    pieces = [Fragment.of(index, line.band, line.reading.text) for index, line in enumerate(own)]
    rows = [row for row in rows_of(pieces) if sum(len(piece.text) for piece in row) >= MachineZone.LEAST_CHARACTERS]
    for last, count in product(range(len(rows), 0, -1), (3, 2)):
        chosen = rows[max(0, last - count) : last]
        steps = [(lower[0].start - upper[0].start) / upper[0].height for upper, lower in pairwise(chosen)]
        if len(chosen) == count and max(steps) < MachineZone.MOST_PITCH:
            left, right = min(row[0].left for row in chosen), max(row[-1].right for row in chosen)
            yield [_joined([own[piece.index].band for piece in row], left, right) for row in chosen]


def _is_of_its_alphabet(text: str) -> bool:
    glyphs = text.replace(" ", "")
    return sum(glyph in mrz.ANY for glyph in glyphs) > MachineZone.OWN_SHARE * len(glyphs)


def _joined(bands: list[Band], left: float, right: float) -> Band:
    xs, ys = np.concatenate([band.xs for band in bands]), np.concatenate([band.ys for band in bands])
    ends, widest = np.array([left, right]), max(bands, key=lambda band: band.width)
    return Band(ends, np.polyval(np.polyfit(xs, ys, 1), ends), widest.height, widest.light, 1.0)


def _read(bands: list[Band], reader: BandReader, text: LineRecognizer) -> Zone | None:
    crops = cut_bands(reader.grey, reader.view.to_picture, bands)
    strips = [strip for crop in crops if (strip := make_strip(crop.ink))]
    if len(strips) < len(crops):
        return None
    fitted = _fitted([text.probabilities(strip) @ _folding(text.labels) for strip in strips])
    if fitted is None:
        return None
    layout, chances = fitted
    glyphs = _with_zeros_settled(layout, "".join(mrz.ANY[best] for best in chances.argmax(axis=1)))
    certainties = _certainties(layout, glyphs, chances)
    lines = []
    for start, band, crop in zip(range(0, len(glyphs), layout.width), bands, crops, strict=True):
        own = slice(start, start + layout.width)
        word = Span(glyphs[own], prod(certainties[own].tolist()), 0, crop.ink.shape[1])
        lines.append(Found(band, Stretch(crop, Reading([word], word.confidence, float(certainties[own].mean())))))
    return Zone(layout, lines)


def _folding(labels: list[str]) -> Array:
    """From a reader's labels to the zone's alphabet. What is left of 1 is the blank."""
    return np.array(
        [[_READ_AS.get(label, label.upper()) == glyph for glyph in mrz.ANY] for label in labels], np.float32
    )


def _fitted(lines: list[Array]) -> tuple[mrz.Layout, Array] | None:
    """The layout that (frames, alphabet) probabilities fit, and the chance of each character at each position."""
    layouts = [layout for layout in mrz.DOCUMENTS if layout.height == len(lines)]
    count = np.mean([len(ctc.best_path(np.column_stack([1 - line.sum(axis=1), line]))[0]) for line in lines])
    layout = min(layouts, key=lambda layout: abs(layout.width - count))
    seen = np.vstack([_at_positions(line, layout.width) for line in lines])
    if mrz.ANY[seen[0].argmax()] == "V":
        layout = next((visa for visa in mrz.VISAS if visa.width == layout.width), layout)
    chances = np.array([row @ _pooling(allowed) for row, allowed in zip(seen, layout.characters, strict=True)])
    return (
        (layout, chances) if (chances.sum(axis=1) < MachineZone.UNLIKELY).sum() <= MachineZone.MOST_UNLIKELY else None
    )


def _at_positions(frames: Array, width: int) -> Array:
    """(width, alphabet), from the likeliest way to find just that many characters."""
    written = frames.sum(axis=1).clip(1e-9, 1 - 1e-6)
    starts, _ = ctc.align(np.log(np.column_stack([1 - written, written])), [1] * width)
    peaks = [
        start + int(written[start : max(stop, start + 1)].argmax()) for start, stop in pairwise([*starts, len(frames)])
    ]
    return frames[peaks]


def _pooling(allowed: str) -> Array:
    matrix = np.diag([float(glyph in allowed) for glyph in mrz.ANY])
    for pair in _LOOK_ALIKES:
        for seen, meant in permutations(pair):
            if meant in allowed and seen not in allowed and not matrix[mrz.ANY.index(seen)].any():
                matrix[mrz.ANY.index(seen), mrz.ANY.index(meant)] = 1
    return matrix


def _with_zeros_settled(layout: mrz.Layout, glyphs: str) -> str:
    """O and 0 look alike, and a number may hold both. If just one of them read the other way mends a check, it is."""
    failed = len(layout.failed_checks(glyphs))
    free = [at for at, allowed in enumerate(layout.characters) if allowed == mrz.ANY and glyphs[at] in "O0"]
    others = [glyphs[:at] + ("0" if glyphs[at] == "O" else "O") + glyphs[at + 1 :] for at in free if failed]
    mended = [other for other in others if not layout.failed_checks(other)]
    return mended[0] if len(mended) == 1 else glyphs


def _certainties(layout: mrz.Layout, glyphs: str, chances: Array) -> Array:
    certainties = chances[np.arange(len(glyphs)), [mrz.ANY.index(glyph) for glyph in glyphs]].clip(max=1)
    for name in layout.failed_checks(glyphs):
        certainties[layout.spans()[name]] *= MachineZone.FAILED
    return np.asarray(certainties)
