"""The people who fill in simulated forms: each has one source's characters, a slant, a size and a way with zeros."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np

from warraq.recognize.writer_style import HOOK, NOTCH, TOOTHED
from warraq.support.arrays import Array, Ink
from warraq.support.script import ARABIC_DIGITS, WESTERN_DIGITS
from warraq_export.data.labels import possible_labels
from warraq_export.data.samples import Sample
from warraq_export.synth.handwriting.glyphs import (
    TracedGlyph,
    body_of,
    drawn_glyph,
    from_font,
    from_sample,
    redraw,
    rescan,
    stroke,
)
from warraq_export.synth.text.fonts import Font

FONTS = "fonts"
# How often each source writes, among those that have the script. A user's own set counts as _OWN_SHARE.
_DIGIT_SHARES = {"hmbd": 26, "adbase": 20, "madbase": 6, "madbase_pool": 13, "mendeley_digits": 22, "mnist": 90}
_LETTER_SHARES = {"hmbd": 56, "ahcd": 20, "hijja": 9, "dhad": 7}
_FONT_SHARE, _OWN_SHARE, _MOST_A_WRITER = 9, 60, 2
_COARSE = ("mnist", "madbase", "madbase_pool", "dhad", "hijja", "latin_capitals", "french_names")  # too few pixels
_BUILT_FROM = {"ة": "ه", "آ": "ا", "ئ": "ى", "لإ": "لا", "إ": "ا", "ى": "ي"}
_FAILING_PEN = 0.25  # the share of a writer's digits that may be broken
_BOOK_FACES = ("naskh", "sans", "typewriter")  # whose ٢ is the printed shape, however flat its notch
Script = dict[str, list[Sample]]  # by character


class Writer:
    """Some characters are given variants that the sets lack: filled zeros, the French 1 and the crossed 7."""

    def __init__(self, writers: "Writers", digits: Script | Font, letters: Script | Font, arabic: bool) -> None:
        self.rng = rng = writers.rng
        self._writers, self._digits, self._letters, self.arabic = writers, digits, letters, arabic
        self.source = _source_of(digits)
        self._fills_loops = _source_of(letters) == "ahcd"  # whose centre lines would make ف a ن
        self.slant, self.turn, self.aspect = rng.gauss(0, 0.1), rng.gauss(0, 0.04), float(np.exp(rng.gauss(0, 0.1)))
        self.keeps_strokes = rng.random() < 0.45  # else the centre line is traced with the sheet's pen
        self._zero = rng.choices(("own", "dot", "blob"), (6, 2, 2))[0]
        self._blob = rng.uniform(0.04, 0.12)
        self._french_one, self._crossed_seven = rng.random() < 0.3, rng.random() < 0.3
        self.slashes_zero = False  # as some do in a code, to tell it from O
        self._joined_forms = rng.choices((0, 0.15, 0.7), (7, 2, 1))[0]
        self._hand = rng.choices(((HOOK, TOOTHED), (HOOK, NOTCH), (NOTCH, TOOTHED)), (3, 2, 5))[0]

    def digits(self) -> str:
        """Those that this writer has, in their own system."""
        system = ARABIC_DIGITS if self.arabic else WESTERN_DIGITS
        if isinstance(self._digits, Font):
            return system
        return "".join(d for d in system if any(map(self._writers.of_sample, self._digits.get(d, ()))))

    def glyph(self, text: str) -> TracedGlyph:
        rng = self.rng
        if text == "٠" and (self._zero != "own" or self.source in (*_COARSE, FONTS)):
            return _zero(rng, self._blob * rng.uniform(0.75, 1.25) if self._zero == "blob" else 0.012)
        glyph = self._own(text)
        if text == "1" and self._french_one and glyph.size[0] < 0.6 * glyph.size[1]:
            return _with_upstroke(glyph, rng)
        if text in "7Z" and self._crossed_seven:
            return _crossed(glyph, rng)
        if text == "0" and self.slashes_zero:
            return _slashed(glyph, rng)
        return glyph

    def draw(self, glyph: TracedGlyph, cell: float, pen: float) -> Ink:
        """For cells `cell` pixels wide, with a pen `pen` pixels wide."""
        rng = self.rng
        turn, slant = self.turn + rng.gauss(0, 0.05), self.slant + rng.gauss(0, 0.05)
        aspect = self.aspect * np.exp(rng.gauss(0, 0.06))
        matrix = cell * np.exp(rng.gauss(0, 0.05)) * np.array([[aspect, slant - turn], [turn, 1 / aspect]], np.float32)
        needs_its_strokes = glyph.is_blotted or (self._fills_loops and not glyph.text.isdigit())
        if glyph.scan is not None and (self.keeps_strokes or needs_its_strokes):
            return rescan(glyph, matrix)
        # Nobody writes so small with so thick a pen that the letter is a blot.
        finest = (
            pen
            if glyph.text == "٠"
            else min(pen, max(1.6, cell * glyph.size.max() / (7 if glyph.text.isdigit() else 13)))
        )
        return redraw(glyph, matrix, finest, rng, rng.uniform(0, 0.04))

    def _own(self, text: str) -> TracedGlyph:
        rng, writers = self.rng, self._writers
        script = self._digits if text.isdigit() else self._letters
        joined = not text.isdigit() and not text.isascii() and rng.random() < self._joined_forms
        if isinstance(script, Font):
            shown = rng.choice(("\u200d{}", "{}\u200d", "\u200d{}\u200d")).format(text) if joined else text
            return writers.of_font(script, text, shown)
        for attempt in range(50):
            samples = script.get(text + "+" * joined) or script.get(text) or writers.anyones.get(text)
            if not samples or (text in _BUILT_FROM and text not in script and rng.random() < 0.7):
                return self._built(text) if text in _BUILT_FROM else writers.of_font(writers.fonts[0], text, text)
            sample = rng.choice(samples if attempt < 30 else writers.anyones.get(text) or samples)
            glyph = writers.of_sample(sample)
            # A set that names no writers has all hands in it, and one sheet has one.
            if glyph and (sample.group or not glyph.shape or glyph.shape == self._hand[text == "٣"] or attempt > 20):
                return glyph
        return writers.of_font(writers.fonts[0], text, text)

    def _built(self, text: str) -> TracedGlyph:
        """A character that the sets lack, from a real body and a real hamza or pen-drawn marks."""
        u, body = self.rng.uniform, self._own(_BUILT_FROM[text])
        if text in "ىآإ" and body.scan is not None:
            body = body_of(body)
        (width, height), gap = body.size, u(0.06, 0.13)
        above = np.array([width * u(-0.2, 0.2), -height / 2 - gap])
        if text == "ة":
            ends = [np.add(above, (side * u(0.03, 0.08), u(-0.015, 0.015))) for side in (-1, 1)]
            dots = [stroke(end, np.add(end, (u(-0.02, 0.02), u(0, 0.02)))) for end in ends]
            return body.with_strokes(text, *([stroke(*ends)] if self.rng.random() < 0.45 else dots))
        if text == "آ":
            along = np.linspace(-1, 1, 60)
            return body.with_strokes(
                text, above + np.column_stack([along * u(0.08, 0.16), np.sin(along * 3) * u(0, 0.04)])
            )
        if text == "ى":
            return replace(body, text=text)
        hamza = self._own("ء")
        place = (-width * u(0.05, 0.35), -height * u(0.3, 0.6) - 0.05) if text == "ئ" else (0, height / 2 + gap + 0.06)
        return body.with_strokes(text, hamza.line * u(0.12, 0.2) / (hamza.size.max() + 1e-3) + place)


class Writers:
    """`shaped` model-labels the shape of each ٢ and ٣, which takes some seconds. With `font_writers` off, the fonts
    only supply characters that no sample has. Digits that are broken in a public set's scans are left out, and so
    are writers with many such, unless `keeps_broken`: no person could read some of them either."""

    def __init__(
        self,
        samples: list[Sample],
        fonts: list[Font],
        rng: Random,
        shaped: bool = False,
        font_writers: bool = True,
        keeps_broken: bool = False,
    ) -> None:
        self.rng, self.fonts, self._font_writers = rng, fonts, font_writers
        self._keeps_broken, self.count = keeps_broken, len(samples)
        self.anyones: Script = defaultdict(list)
        self._glyphs: dict[object, TracedGlyph | None] = {}
        scripts: dict[tuple[str, str, str], Script] = defaultdict(lambda: defaultdict(list))
        for sample in samples:
            if possible_labels(sample) != (sample.text,) or (sample.text.isdigit() and not _system(sample.text)):
                continue
            key = sample.text + "+" * (sample.form not in ("isolated", ""))
            scripts[_system(sample.text) or "letters", sample.source, sample.group][key].append(sample)
            if sample.source not in ("dhad", "hijja"):  # by children
                self.anyones[key].append(sample)
        self._scripts: dict[str, dict[str, list[Script]]] = defaultdict(lambda: defaultdict(list))
        for (kind, source, _), script in scripts.items():
            self._scripts[kind][source].append(script)
        # Few of a set's writers are held out, and one failing pen among them must not set every threshold.
        named = {source: len(each) for source, each in self._scripts["arabic"].items() if len(each) > 1}
        self._digit_shares = {s: min(w, _MOST_A_WRITER * named.get(s, w)) for s, w in _DIGIT_SHARES.items()}
        self._letters_of = {key[1:]: script for key, script in scripts.items() if key[0] == "letters"}
        self._digits_of = {key[1:]: script for key, script in scripts.items() if key[0] == "arabic"}
        if shaped:
            self._label_shapes([sample for sample in samples if sample.text in ("٢", "٣")])

    def writer(self, arabic: bool, source: str = "") -> Writer:
        """`source` names the set that the digits come from."""
        digits = self._script("arabic" if arabic else "western", self._digit_shares, source)
        first = None if isinstance(digits, Font) else next(iter(digits.values()))[0]
        same_person = digits if first is None else self._letters_of.get((first.source, first.group))
        return Writer(self, digits, same_person or self._script("letters", _LETTER_SHARES, ""), arabic)

    def of_sample(self, sample: Sample) -> TracedGlyph | None:
        def trace() -> TracedGlyph | None:
            glyph = from_sample(sample)
            if glyph and glyph.is_broken and sample.source in _DIGIT_SHARES and not self._keeps_broken:
                return None
            return replace(glyph, scan=None) if glyph and sample.source in _COARSE and not glyph.is_blotted else glyph

        return self._kept((sample.source, sample.name), trace)

    def of_font(self, font: Font, text: str, shown: str) -> TracedGlyph:
        return self._kept((font.path, shown), lambda: from_font(font, text, shown)) or _zero(self.rng, 0.01)

    def _kept(self, key: object, make: Callable[[], TracedGlyph | None]) -> TracedGlyph | None:
        if key not in self._glyphs:
            self._glyphs[key] = make()
        return self._glyphs[key]

    def _script(self, kind: str, shares: dict[str, int], source: str) -> Script | Font:
        sets = self._scripts[kind]
        if not source:
            weights = [shares.get(name, _OWN_SHARE) for name in sets]
            source = self.rng.choices([*sets, FONTS], [*weights, _FONT_SHARE * (self._font_writers or not sets)])[0]
        if source != FONTS:
            scripts = (self.rng.choice(sets[source]) for _ in range(50))
            return next((script for script in scripts if not self._has_a_failing_pen(script)), sets[source][0])
        wanted = {"arabic": ARABIC_DIGITS, "western": WESTERN_DIGITS}.get(kind, "")
        return self.rng.choice([font for font in self.fonts if font.covers(wanted)] or self.fonts)

    def _has_a_failing_pen(self, script: Script) -> bool:
        """So many of the writer's digits are broken that those in one piece have likely lost a stroke."""
        first = next(iter(script.values()))[0]
        digits = self._digits_of.get((first.source, first.group), {}) if first.group else {}
        samples = [sample for digit, each in digits.items() if digit != "٠" for sample in each]
        return sum(not self.of_sample(sample) for sample in samples) > _FAILING_PEN * len(samples)

    def _label_shapes(self, samples: list[Sample]) -> None:
        from warraq_export.synth.handwriting.digit_shapes import label_shapes

        found: dict[object, TracedGlyph | None] = {(s.source, s.name): self.of_sample(s) for s in samples}
        found |= {
            (f.path, digit): self.of_font(f, digit, digit) for f in self.fonts for digit in "٢٣" if f.covers(digit)
        }
        glyphs = {key: glyph for key, glyph in found.items() if glyph and glyph.text != "٠"}
        for (key, glyph), shape in zip(glyphs.items(), label_shapes(list(glyphs.values())), strict=True):
            self._glyphs[key] = replace(glyph, shape=shape)
        for font in self.fonts:
            if font.style in _BOOK_FACES and (two := glyphs.get((font.path, "٢"))):
                self._glyphs[font.path, "٢"] = replace(two, shape=NOTCH)


def _source_of(script: Script | Font) -> str:
    return FONTS if isinstance(script, Font) else next(iter(script.values()))[0].source


def _system(text: str) -> str:
    return "arabic" if text in ARABIC_DIGITS else "western" if text in WESTERN_DIGITS else ""


def _zero(rng: Random, radius: float) -> TracedGlyph:
    """A touch of the pen, or a spot that it goes round and round to fill."""
    turns = np.linspace(0, 1, 20 + int(radius * 6000))
    angle, squash = turns * radius * 520, rng.uniform(0.6, 1)
    spiral = (turns**0.7 * radius)[:, None] * np.column_stack([np.cos(angle), squash * np.sin(angle)])
    if rng.random() < 0.3:  # the diamond of a reed pen
        spiral *= (np.linalg.norm(spiral, axis=1) / (np.abs(spiral).sum(axis=1) + 1e-9))[:, None]
    tilt = rng.uniform(0, np.pi)
    return drawn_glyph("٠", spiral @ np.array([[np.cos(tilt), -np.sin(tilt)], [np.sin(tilt), np.cos(tilt)]]))


def _with_upstroke(one: TracedGlyph, rng: Random) -> TracedGlyph:
    top, bottom = _ends(one)
    length, lean = one.size[1] * rng.uniform(0.3, 0.95), rng.uniform(0.3, 0.8)
    start = top + (bottom - top) * length / (one.size[1] + 1e-3) * np.cos(lean) - (length * np.sin(lean), 0)
    foot = [stroke(bottom - (0.1, 0), bottom - (-0.1, rng.uniform(-0.02, 0.02)))] if rng.random() < 0.2 else []
    return one.with_strokes("1", stroke(start, (start + top) / 2 + rng.uniform(0, 0.02), top, smooth=True), *foot)


def _crossed(seven: TracedGlyph, rng: Random) -> TracedGlyph:
    level = seven.size[1] * rng.uniform(-0.02, 0.15)
    near = seven.line[np.abs(seven.line[:, 1] - level).argsort()[:5]]
    middle, half = near[near[:, 0].argmax()], np.array([rng.uniform(0.08, 0.17), rng.uniform(-0.03, 0.01)])
    return seven.with_strokes(seven.text, stroke(middle - half, middle + half))


def _slashed(zero: TracedGlyph, rng: Random) -> TracedGlyph:
    reach = zero.size * (rng.uniform(0.3, 0.6), -rng.uniform(0.35, 0.65))
    return zero.with_strokes("0", stroke(reach, -reach))


def _ends(glyph: TracedGlyph) -> tuple[Array, Array]:
    return glyph.line[glyph.line[:, 1].argmin()], glyph.line[glyph.line[:, 1].argmax()]
