"""Handwriting made from real letters, real words and fonts."""

from collections import defaultdict
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np
from skimage.morphology import skeletonize

from warraq.imaging.ink import INK_LEVEL, components, extent, grow, resize, select, to_ink
from warraq.support.arrays import Ink
from warraq.support.script import DIGITS, glyphs, positional_forms
from warraq_export.data.samples import Sample

_CELL = 64
# Where a letter's body meets the baseline when no join says so, as a share of its height from the top.
_BASELINE = dict.fromkeys("رزوؤ", 0.4) | dict.fromkeys("جحخعغم", 0.35) | dict.fromkeys("سشصضنقيىئ", 0.5)
_DOTTED_FROM = {"ة": "ه"}


@dataclass(frozen=True)
class LetterForm:
    ink: Ink
    left: tuple[int, int]  # (x, y) where the next letter joins
    right: tuple[int, int]  # where the previous letter joins
    baseline: int


def paste(canvas: Ink, ink: Ink, left: int, top: int) -> None:
    """Add ink to a canvas, clipped at its edges."""
    ink = ink[max(0, -top) :, max(0, -left) :]
    window = canvas[max(0, top) :, max(0, left) :][: ink.shape[0], : ink.shape[1]]
    np.maximum(window, ink[: window.shape[0], : window.shape[1]], out=window)


def add_two_dots(ink: Ink, rng: Random, pen: int = 2) -> Ink:
    """Turn ه into ة, with the dots apart or run into a dash as writers do."""
    gap = rng.randint(7, 11)
    ink = np.pad(ink, ((gap, 0), (0, 0)))
    middle, half = int(ink.shape[1] * rng.uniform(0.3, 0.6)), rng.randint(2, 5)
    ends = (middle - half, rng.randint(1, 4)), (middle + half, rng.randint(1, 4))
    if rng.random() < 0.5:
        cv2.line(ink, *ends, 255, pen)
    else:
        for x, y in ends:
            cv2.line(ink, (x, y), (x + rng.randint(0, 1), y + 1), 255, pen)
    return ink


def redraw_with_pen(ink: Ink, rng: Random) -> Ink:
    """Keep a rendered line's skeleton and trace it with a pen, running neighbouring dots together."""
    mask = ink > 110
    if rng.random() < 0.7:
        labels, stats = components(mask)
        dots = select(labels, stats[:, 2:4].max(axis=1) < 0.17 * len(ink)).view(np.uint8)
        mask |= cv2.morphologyEx(dots, cv2.MORPH_CLOSE, np.ones((2, 7), np.uint8)).view(bool)
    return grow(skeletonize(mask).view(np.uint8) * 255, rng.choice((2, 2, 2, 3)))


class LetterBank:
    """Joins isolated handwritten letter forms into words."""

    def __init__(self, samples: list[Sample], rng: Random) -> None:
        self.rng = rng
        self._any: dict[tuple[str, str], list[Sample]] = defaultdict(list)
        self._own: dict[tuple[str, str, str], list[Sample]] = defaultdict(list)
        self._glyphs: dict[str, LetterForm | None] = {}
        for sample in sorted(samples, key=lambda sample: sample.source != "hmbd"):
            key = sample.text, "isolated" if sample.text in DIGITS else sample.form
            # Children's low-resolution letters only fill the gaps in the adults' set.
            if not self._any[key] or self._any[key][0].source == sample.source:
                self._any[key].append(sample)
                self._own[sample.group, *key].append(sample)
        self._writers = sorted({writer for writer, _, _ in self._own})

    def write(self, text: str) -> Ink | None:
        """None if some letter has no sample."""
        rng = self.rng
        shapes = glyphs(text)
        if not self._writers or not shapes:
            return None
        writer = rng.choice(self._writers)
        canvas = np.zeros((160, 70 * len(shapes) + 80), np.uint8)
        x, y = canvas.shape[1] - 10, 90
        is_number = shapes[0] in DIGITS
        gap = rng.uniform(2, 14) if is_number else rng.uniform(-1, 5)
        squeeze, trim = rng.uniform(0.6, 1.0), rng.uniform(0, 0.15)
        if is_number:
            shapes, squeeze = shapes[::-1], 1.0
        for shape, form in zip(shapes, positional_forms(shapes), strict=True):
            if shape == " ":
                x -= int(gap + rng.uniform(5, 16))
                continue
            glyph = self._glyph(shape, form, writer)
            if glyph is None:
                return None
            ink = resize(glyph.ink, glyph.ink.shape[1] * squeeze, glyph.ink.shape[0])
            if form in ("medial", "final"):
                left, top = x - int(glyph.right[0] * squeeze * (1 - trim)), y - glyph.right[1]
            else:
                left, top = x - ink.shape[1] - int(gap + rng.uniform(0, 4)), 90 + rng.randint(-2, 2) - glyph.baseline
            paste(canvas, ink, left, top)
            x, y = left, top + glyph.left[1]
            if form in ("initial", "medial"):
                x += int(glyph.left[0] * squeeze) + 1
        return np.pad(canvas[extent(canvas > 0)], 3)

    def _glyph(self, shape: str, form: str, writer: str) -> LetterForm | None:
        key = _DOTTED_FROM.get(shape, shape), form
        choices = self._own.get((writer, *key)) or self._any.get(key)
        if not choices:
            return None
        sample = self.rng.choice(choices)
        if shape in _DOTTED_FROM:
            return _measure(add_two_dots(_letter_ink(sample), self.rng), shape, form)
        if sample.name not in self._glyphs:
            self._glyphs[sample.name] = _measure(_letter_ink(sample), shape, form)
        return self._glyphs[sample.name]


def _letter_ink(sample: Sample) -> Ink:
    side = 32 if sample.source == "mnist" else _CELL
    ink = to_ink(resize(sample.image, side, side))
    return ink[extent(ink > INK_LEVEL)]


def _measure(ink: Ink, shape: str, form: str) -> LetterForm | None:
    if not ink.size or not (ink > INK_LEVEL).any():
        return None
    labels, stats = components(ink > INK_LEVEL)
    body = int(stats[:, 4].argmax())
    _, top, _, height, _ = stats[body]
    ys, xs = np.nonzero(labels == body + 1)
    # Joins lie low on a letter, except on final forms whose bowl hangs below the line.
    lean = -0.3 if form == "final" and shape in _BASELINE else 0.4
    left, right = (xs - 0.5 * ys).argmin(), (xs + lean * ys).argmax()
    if shape in DIGITS:
        baseline = len(ink) // 2 + 8
    else:
        baseline = ys[left] if form == "initial" else top + int(height * _BASELINE.get(shape, 0.92))
    return LetterForm(ink, (int(xs[left]), int(ys[left])), (int(xs[right]), int(ys[right])), int(baseline))


class WordBank:
    """Real words, cut from their lines, put together in new orders."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self._by_writer: dict[str, list[tuple[Ink, str]]] = defaultdict(list)

    def __bool__(self) -> bool:
        return bool(self._by_writer)

    def add(self, writer: str, ink: Ink, text: str) -> None:
        self._by_writer[writer].append((ink, text))

    def write(self, count: int = 0) -> tuple[Ink, str]:
        """A line and its glyphs in display order."""
        rng = self.rng
        pool = rng.choice(list(self._by_writer.values()))
        words = rng.choices(pool, k=count or rng.choice((1, 1, 1, 2, 3, 4, 5)))
        canvas = np.zeros((160, sum(ink.shape[1] + 30 for ink, _ in words)), np.uint8)
        x, gap = 0, rng.randint(3, 18)
        for ink, _ in words:
            centre = np.average(np.arange(len(ink)), weights=ink.sum(axis=1) + 1e-6)
            paste(canvas, ink, x, int(80 - centre) + rng.randint(-2, 2))
            x += ink.shape[1] + gap + rng.randint(0, 8)
        return np.pad(canvas[extent(canvas > 0)], 3), " ".join(text for _, text in words)
