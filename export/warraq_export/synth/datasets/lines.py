"""The endless mix of rendered, scanned and handwritten lines that the line reader learns from."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from random import Random

import cv2
import numpy as np

from warraq.features.strip import make_strip
from warraq.imaging.ink import to_ink
from warraq.support.arrays import Ink
from warraq.support.bidi import to_display, to_logical
from warraq.support.script import HONORIFIC, LETTERS, arabic_digits
from warraq_export.data.labels import IN_ALPHABET, Example, transcribed
from warraq_export.data.samples import Sample
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import LetterBank, WordBank, paste, redraw_with_pen
from warraq_export.synth.pages import graphics, surroundings
from warraq_export.synth.text import printers
from warraq_export.synth.text.fonts import Font, draw_in_two, latin_weights, machine_fonts
from warraq_export.synth.text.office import OfficePhrases

_STYLE_WEIGHTS = {"naskh": 1.6, "sans": 1.3, "thuluth": 4.0, "ruqaa": 1.2, "kufi": 0.5, "display": 0.4}
_COMMON_FAMILIES = ("Amiri", "Noto Naskh", "Noto Sans", "IBM Plex", "Cairo", "Tajawal", "DejaVu", "Scheherazade")
_STACKING, _STACKERS = {"ruqaa": 3.0, "naskh": 1.0}, ("Amiri", "Aref Ruqaa")  # ligatures make these the hardest print
_HAND_WEIGHTS = {"ruqaa": 12.0, "handwriting": 2.5, "nastaliq": 2.5, "diwani": 2.0, "naskh": 0.7, "thuluth": 1.0}
# How often a sample of a set is drawn, beside one of any other. Sets with few distinct words count for less.
_SET_WEIGHTS = {
    "khatt_fragments": 0.06,
    "khatt_fixed_lines": 0.5,
    "ahdb_words": 0.2,
    "ahdb_words_more": 0.12,
    "lotfy_words": 0.5,
    "muharaf_sample": 0.8,
    "openiti_manuscripts": 0.5,
    "muqtabas": 1.3,
    "jstor": 0.8,
}
_HONORIFIC_WEIGHT = 5.0  # real ones are few, and have to hold their own against emblems and codes


class Scans:
    """Real lines, and the words cut from them once a model can align them."""

    def __init__(self, samples: list[Sample], rng: Random, exact_digits: bool = False) -> None:
        self.rng = rng
        self.lines = [(sample, line) for sample in samples if (line := transcribed(sample, exact_digits))]
        self.words = WordBank(rng)
        self.distrust(set())

    def distrust(self, names: set[str]) -> None:
        """Stop drawing these lines: their labels do not fit their pictures."""
        weights = [_weight(sample, line) * (sample.name not in names) + 1e-9 for sample, line in self.lines]
        self._cumulative = np.cumsum(weights).tolist()

    def line(self) -> Example:
        return self.rng.choices(self.lines, cum_weights=self._cumulative)[0][1]

    def recombined(self) -> Example:
        return Example(*self.words.write(), any_digits=True) if self.words else self.line()


def _weight(sample: Sample, line: Example) -> float:
    return _SET_WEIGHTS.get(sample.source, 1.0) * (_HONORIFIC_WEIGHT if HONORIFIC in line.glyphs else 1)


class LineMix:
    def __init__(
        self,
        office: OfficePhrases,
        fonts: list[Font],
        latin: list[Font],
        letters: LetterBank,
        printed: Scans,
        written: Scans,
        own: Scans,
    ) -> None:
        self.rng, self.phrases, self.office = office.rng, office.phrases, office
        self.fonts, self.latin, self.letters = fonts, latin, letters
        self.printed, self.written, self.own = printed, written, own
        self._latin_weights, self._machine = latin_weights(latin), machine_fonts() or latin
        self._last_line: Ink = np.zeros((1, 1), np.uint8)  # the next one's neighbour
        self._print_weights = [
            _STYLE_WEIGHTS.get(f.style, 0.9) * (3 if f.family.startswith(_COMMON_FAMILIES) else 1) for f in fonts
        ]
        self._stacking_weights = [_STACKING.get(f.style, 0.1) * (5 if f.family in _STACKERS else 1) for f in fonts]
        self._hand_weights = [_HAND_WEIGHTS.get(font.style, 0.25) for font in fonts]
        # Shares count samples. A scanned line is about three times as long as a made one.
        self._sources: list[tuple[float, Callable[[], Example | None]]] = [
            (30, self.rendered),
            (10, lambda: self.rendered(self.phrases.redotted())),
            (22, lambda: self.rendered(office.latin_line())),
            (11, lambda: self.rendered(office.mixed_line())),
            (22, lambda: self.rendered(office.figure())),
            (22, self._troubled_prose),
            (12, self._on_dots),
            (9, self._font_as_hand),
            (9, self._composed),
            (2, self._handwritten_number),
            (11, self._not_text),
            (46, self.unusual),
            (14, self.plain_prose),
            (14 * bool(printed.lines), lambda: self._as_print(printed.line())),
            (3 * bool(printed.lines), lambda: self._as_print(printed.recombined())),
            (20 * bool(written.lines), lambda: self._as_hand(written.line())),
            (36 * bool(written.lines), lambda: self._as_hand(written.recombined())),
            (40 * bool(own.lines), lambda: self._as_print(own.line())),
        ]

    def favour_fields(self) -> None:
        """More of what a form's field holds: a crisp ID, date or amount, or one handwritten word."""
        self._sources += [(40, self._crisp_record), (45 * bool(self.written.words), self._one_word)]

    def favour_print(self) -> None:
        """Mostly what pages hold: long, clean lines. The rest is there to teach doubt."""
        scanned = 330 * bool(self.printed.lines), lambda: self._as_print(self.printed.line())
        self._sources += [scanned, (380, self.plain_prose), (70, self._crisp_record)]
        self._sources += [(70, lambda: self.plain_prose(stacked=True))]

    def plain_prose(self, stacked: bool = False) -> Example | None:
        """`stacked` is in the faces whose ligatures hide a letter under another."""
        text, weights = (
            self.phrases.prose(self.rng.randint(4, 9)),
            self._stacking_weights if stacked else self._print_weights,
        )
        ink = self._draw(text, text, weights, self.rng.choice((26, 32, 38, 44)))
        if ink is None:
            return None
        if self.rng.random() < 0.5:
            ink = printers.reproportioned(ink, self.rng)
        ink = augment.warp(ink, self.rng, elastic=self.rng.choice((0, 0.008)), slant=0.04, stretch=0.15)
        return Example(self._wear(ink, 0.5, 0.03), to_display(text))

    def unusual(self) -> Example | None:
        """The print of cheques, receipts, passports and screens."""
        kinds = {
            self._on_a_ground: 15, self._in_dots: 6, self._spaced: 7, self._stretched: 5, self._machine_readable: 6,
            self._filled: 3, self._beside_a_mark: 3, lambda: self.rendered(self.phrases.with_honorific()): 3,
        }  # fmt: skip
        return self.rng.choices(list(kinds), list(kinds.values()))[0]()

    def _office_line(self, change: Callable[[Ink], Ink]) -> Example | None:
        rng, phrases = self.rng, self.phrases
        kinds = lambda: phrases.prose(rng.randint(2, 4)), phrases.record, self.office.latin_line, self.office.figure
        text = rng.choices(kinds, (6, 2, 1, 1))[0]()
        ink = self._draw(text, text, self._print_weights, rng.randint(26, 44))
        return None if ink is None else Example(change(ink), to_display(text))

    def _on_a_ground(self) -> Example | None:
        neighbour = self._last_line
        return self._office_line(lambda ink: surroundings.surround(ink, neighbour, self.rng, "ground"))

    def _in_dots(self) -> Example | None:
        return self._office_line(lambda ink: self._captured(printers.dot_matrix(ink, self.rng), 0.6))

    def _beside_a_mark(self) -> Example | None:
        return self._office_line(lambda ink: self._wear(graphics.with_mark(ink, self.rng), 0.4, 0))

    def _spaced(self) -> Example | None:
        rng, text = self.rng, self.office.serial()
        fonts = rng.choice((self.fonts, self.latin, self.latin, self._machine))
        font = next((font for font in rng.choices(fonts, k=8) if font.covers(text)), None)
        if font is None or not IN_ALPHABET.issuperset(text):
            return None
        ink = printers.letter_spaced(text, font, rng.randint(26, 44), rng.triangular(0.08, 0.8, 0.2))
        return Example(self._wear(ink, 0.4), text)

    def _stretched(self) -> Example | None:
        text = self.phrases.prose(self.rng.randint(1, 3))
        ink = self._draw(text, self.phrases.stretched(text), self._print_weights, self.rng.randint(26, 40))
        return None if ink is None else Example(self._wear(ink, 0.4, 0.3), to_display(text))

    def _machine_readable(self) -> Example | None:
        """A stretch of a line of a passport's zone: a whole one is wider than a batch takes."""
        rng, line = self.rng, self.rng.choice(self.office.machine_readable())
        length = rng.randint(10, 26)
        text = line[rng.choice((0, len(line) - length, rng.randint(0, len(line) - length))) :][:length]
        font = rng.choice(self._machine)
        if not text.strip("<") or not font.covers(text):
            return None
        ink = printers.letter_spaced(text, font, rng.randint(26, 44), rng.uniform(0, 0.12))
        ink = augment.warp(ink, rng, elastic=0, slant=0.03, stretch=0.1)
        return Example(self._wear(ink, 0.6, 0.3), text)

    def _filled(self) -> Example | None:
        text = self.office.filled()
        font = self.rng.choice(self.rng.choice((self.latin, self._machine)))
        is_drawn = font.covers(text) and IN_ALPHABET.issuperset(text)
        return Example(self._wear(font.draw(text, self.rng.randint(26, 44)), 0.4), text) if is_drawn else None

    def _troubled_prose(self) -> Example | None:
        """Running text with one trouble, often in a face that stacks its letters."""
        rng, text = self.rng, self.phrases.prose(self.rng.randint(2, 5))
        trouble = rng.choices(("", "vowels", "small", "picture", "ruled", "pen"), (2, 3, 3, 1.5, 2.5, 3))[0]
        stacks = trouble not in ("small", "picture") and rng.random() < 0.6
        shown = self.phrases.decorate(text, vowelled=True) if trouble == "vowels" else text
        ink = self._draw(text, shown, self._stacking_weights if stacks else self._print_weights, rng.randint(28, 50))
        if ink is None:
            return None
        ink = augment.warp(ink, rng, elastic=rng.choice((0, 0.008)), slant=0.05, stretch=0.12, turn=0.006)
        if trouble == "small":
            ink = surroundings.small_print(ink, rng)
        elif trouble and (trouble != "vowels" or rng.random() < 0.6):
            ink = surroundings.surround(ink, ink, rng, "lines" if trouble == "vowels" else trouble)
        return Example(ink, to_display(text))

    def _on_dots(self) -> Example | None:
        """A value typed on a leader, whose dots must not become zeros, nor its zeros dots."""
        phrases = self.phrases
        text = self.rng.choice((phrases.number, phrases.number, phrases.record, phrases.name))()
        ink = self._draw(text, text, self._print_weights, self.rng.randint(28, 50))
        return None if ink is None else Example(surroundings.surround(ink, ink, self.rng, "dots"), to_display(text))

    def _crisp_record(self) -> Example | None:
        text = self.phrases.record()
        ink = self._draw(text, text, self._print_weights, self.rng.choice((26, 32, 38, 44, 50)))
        if ink is None:
            return None
        return Example(augment.warp(ink, self.rng, elastic=0.006, slant=0.03, stretch=0.12), to_display(text))

    def _one_word(self) -> Example | None:
        if self.rng.random() < 0.5:
            return self._as_hand(Example(*self.written.words.write(1), any_digits=True))
        word = self.rng.choice(self.phrases.words)
        ink = self.letters.write(word)
        return None if ink is None else self._as_hand(Example(ink, word[::-1]), 0.7)

    def batches(self, columns: int) -> Iterator[list[Example]]:
        """Strips of similar width, about `columns` pixels in all."""
        waiting: dict[int, list[Example]] = defaultdict(list)
        while True:
            weights, makers = zip(*self._sources, strict=True)
            example = self.rng.choices(makers, weights)[0]()
            strip = make_strip(example.ink) if example else None
            if strip is None or not 4.5 * len(example.glyphs) <= strip.pixels.shape[1] <= 1600:
                continue
            width = padded_width(strip.pixels.shape[1])
            waiting[width].append(Example(strip.pixels, example.glyphs, example.any_digits, example.any_hamza))
            if (len(waiting[width]) + 0.5) * width >= columns:
                yield waiting.pop(width)

    def rendered(self, text: str = "") -> Example | None:
        rng = self.rng
        text = text or self.phrases.any_line()
        ink = self._draw(text, self.phrases.decorate(text), self._print_weights, rng.choice((20, 26, 32, 38, 44, 50)))
        if ink is None:
            return None
        if text[0] in LETTERS and rng.random() < 0.04:
            ink = graphics.with_bullet(ink, rng)
        if text[0] in LETTERS and rng.random() < 0.25:
            ink = printers.reproportioned(ink, rng)
        if rng.random() < 0.6:
            elastic = rng.choice((0, 0, 0.008, 0.018))
            ink = augment.warp(ink, rng, elastic=elastic, slant=0.06, stretch=0.12, turn=0.006)
        if rng.random() < 0.2:
            return Example(surroundings.small_print(self._surround(ink, 0.3), rng), to_display(text))
        return Example(self._wear(ink, 0.45, 0.4), to_display(text))

    def _draw(self, text: str, shown: str, weights: list[float], size: int) -> Ink | None:
        # A label must say what is on the page: leave out text whose order the page does not determine.
        if not text or not IN_ALPHABET.issuperset(text) or to_logical(to_display(text)) != text:
            return None
        if not re.search("[ء-ي]", text) and re.search("[٠-٩].* .*[٠-٩]", text):
            return None
        rng, has_arabic = self.rng, re.search("[\u0600-\u06ff\ufdfa]", text)
        latin = rng.choices(self.latin, self._latin_weights)[0]
        if not has_arabic and latin.covers(text) and rng.random() < (0.85 if re.search("[A-Za-z]", text) else 0.5):
            return latin.draw(text.replace("'", rng.choice("'’")), size)
        font = next((font for font in rng.choices(self.fonts, weights, k=8) if font.covers(shown)), None)
        rest = re.sub("[ء-ي،؛؟]", "", text)
        if (
            re.search("[0-9A-Za-z]", rest)
            and not re.search("[٠-٭\ufdfa]|[0-9] ?ه", text)
            and (not font or rng.random() < 0.35)
        ):
            font = rng.choices(self.fonts, weights)[0]
            return draw_in_two(text, font, latin, size) if latin.covers(rest) and font.covers("،؛؟") else None
        if font is None:
            return None
        if self.rng.random() < 0.08:
            shown = shown.replace(" ", " " * self.rng.randint(2, 5))
        if "-" in shown and font.covers("–") and self.rng.random() < 0.3:
            shown = shown.replace(" -", " –")
        return font.draw(shown, size)

    def _font_as_hand(self) -> Example | None:
        rng = self.rng
        text = self.phrases.handwritten_line()
        ink = self._draw(text, text, self._hand_weights, 44)
        if ink is None:
            return None
        if rng.random() < 0.8:
            ink = redraw_with_pen(ink, rng)
        return self._as_hand(Example(ink, to_display(text)), 1.4)

    def _composed(self) -> Example | None:
        text = " ".join(re.findall(f"[{LETTERS}]+", self.phrases.handwritten_line())[:3])
        text = self.rng.choice(LETTERS) if self.rng.random() < 0.12 else text
        ink = self.letters.write(text)
        return None if ink is None else self._as_hand(Example(ink, text[::-1]), 0.7)

    def _handwritten_number(self) -> Example | None:
        rng = self.rng
        number = "".join(rng.choices("00123456789", k=rng.randint(2, 11)))
        number = arabic_digits(number) if rng.random() < 0.65 else number
        ink = self.letters.write(number)
        if ink is None:
            return None
        if self.written.words and rng.random() < 0.4:
            words, glyphs = self.written.words.write()
            line = np.zeros((120, ink.shape[1] + words.shape[1] + 14), np.uint8)
            paste(line, ink, 0, 58 - len(ink) // 2)
            paste(line, words, ink.shape[1] + 14, 60 - len(words) // 2)
            ink, number = line[max(0, 55 - max(len(ink), len(words)) // 2) :], f"{number} {glyphs}"
        return self._as_hand(Example(ink, number), 0.6)

    def _not_text(self) -> Example:
        rng = self.rng
        width = rng.randint(40, 300)
        if rng.random() < 0.7:
            return Example(self._wear(graphics.mistakable(rng), 0.4, 0), "")
        if rng.random() < 0.35:
            ink = np.zeros((48, width), np.uint8)
            surroundings.flourish(ink, rng, (width / 2, 24), rng.uniform(25, 60), rng.randint(1, 3))
            return Example(ink, "")
        if rng.random() < 0.4:
            return Example(augment.scribble(rng, 48, width, rng.randint(14, 40)), "")
        if rng.random() < 0.5:
            return Example(augment.halftone(rng, rng.randint(16, 60), width), "")
        blobs = augment.smooth_noise(rng, 48, width, rng.uniform(1.5, 9)) > rng.uniform(0, 1.6)
        return Example(blobs.view(np.uint8) * 255, "")

    def _as_print(self, example: Example) -> Example:
        ink = augment.warp(example.ink, self.rng, elastic=self.rng.choice((0, 0.012)), slant=0.04, stretch=0.12)
        return Example(self._wear(ink, 0.45), example.glyphs, example.any_digits, example.any_hamza)

    def _as_hand(self, example: Example, strength: float = 1.0) -> Example:
        rng = self.rng
        turn = min(0.07, 0.15 * len(example.ink) / example.ink.shape[1])
        elastic = strength * rng.uniform(0.005, 0.035)
        ink = augment.warp(example.ink, rng, elastic=elastic, slant=0.18, stretch=0.17, turn=turn)
        if rng.random() < 0.12:
            ink = augment.skip(ink, rng)
        elif rng.random() < 0.17:
            ink = cv2.dilate(ink, np.ones((rng.randint(1, 3), rng.randint(1, 3)), np.uint8))
        return Example(self._wear(ink, 0.3), example.glyphs, example.any_digits)

    def _surround(self, ink: Ink, share: float) -> Ink:
        neighbour, self._last_line = self._last_line, ink
        return surroundings.surround(ink, neighbour, self.rng) if self.rng.random() < share else ink

    def _wear(self, ink: Ink, camera_share: float, surrounded_share: float = 0.12) -> Ink:
        rng = self.rng
        if len(ink) > 38 and rng.random() < 0.35:
            ink = augment.change_weight(ink, rng, 0.52)
        ink = augment.add_clutter(ink, rng) if rng.random() < 0.05 else self._surround(ink, surrounded_share)
        return self._captured(ink, camera_share)

    def _captured(self, ink: Ink, camera_share: float) -> Ink:
        rng = self.rng
        if rng.random() < camera_share:
            ink = to_ink(augment.photograph(ink, rng, min(1.0, max(0.42, 24 / len(ink)))))
        if len(ink) > 34 and rng.random() < 0.08:
            ink = (ink > rng.randint(70, 150)).view(np.uint8) * 255
        return ink


def padded_width(width: int) -> int:
    """Few distinct widths keep batches full and the convolution kernels cached."""
    step = 32 if width <= 384 else 64 if width <= 896 else 128
    return -(-width // step) * step
