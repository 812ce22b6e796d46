"""The endless mix of pictures that the number reader learns from: numbers on office paper, and what is not one."""

from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import extent, grow, resize, to_ink
from warraq.recognize.number_labels import ERA, NOT_A_NUMBER, PRINTED
from warraq.recognize.writer_style import NOTCH, TOOTHED
from warraq.support.arrays import Grey, Ink
from warraq.support.script import LETTERS
from warraq_export.data.samples import Sample
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import paste, redraw_with_pen
from warraq_export.synth.handwriting.numbers import ERAS, WrittenNumber, number_text, write_number
from warraq_export.synth.handwriting.writers import FONTS, Writer, Writers
from warraq_export.synth.text.fonts import Font

CHEQUES = "orand_car"  # the one set of real numbers
HELD_OUT_CHEQUES = 0.12  # enough of so small a set to calibrate on
_ARABIC_SHARE = 0.7
_PRINTED_SHAPES = {"٢": NOTCH, "٣": TOOTHED}
_LATIN = "abcdefghkmnprtuvwxyACDEFHKMNPRTW"  # without the letters that are also digits


@dataclass(frozen=True)
class NumberPicture:
    grey: Grey
    text: str  # what should be read, left to right as on the paper; "" if it is not a number
    labels: list[str]


class NumberMix:
    """`words` are pictures of handwritten words or lines. Without `hasty`, all digits are the writers' own."""

    def __init__(self, writers: Writers, fonts: list[Font], words: list[Sample], hasty: bool = True) -> None:
        self.writers, self.fonts, self.words, self.hasty = writers, fonts, words, hasty
        self.rng = writers.rng
        self._hehs = [sample for sample in writers.anyones["ه+"] if sample.form == "initial"]

    def draw(self) -> NumberPicture:
        return self.rng.choices((self.handwritten, self.printed, self.not_a_number), (83, 10, 7))[0]()

    def handwritten(self, writer: Writer | None = None) -> NumberPicture:
        rng = self.rng
        writer = writer or self.writers.writer(rng.random() < _ARABIC_SHARE)
        writer.keeps_strokes &= writer.source != FONTS  # a font's own strokes are print
        text, height = number_text(rng, writer.arabic), rng.uniform(22, 38)
        pen = max(1.0, height * rng.choice((rng.uniform(0.04, 0.1), rng.uniform(0.06, 0.17))))
        hasty = rng.choice((0, 0, 0.2, 0.6)) * self.hasty
        heh = self.writers.of_sample(rng.choice(self._hehs)) if self._hehs and rng.random() < 0.5 else None
        written = write_number(writer, self._as_written(text, writer.arabic), height, pen, hasty, heh)
        return NumberPicture(self._on_paper(written, height), text, written.labels)

    def printed(self, font: Font | None = None) -> NumberPicture:
        rng = self.rng
        text = number_text(rng, rng.random() < 0.6, printed=True)
        while not (able := [each for each in ([font] if font else self.fonts) if each.covers(text)]):
            text = number_text(rng, rng.random() < 0.5, printed=True)
        font, size = rng.choice(able), rng.choice((28, 36, 48))
        ink, labels = font.draw(f"\u202d{text}\u202c", size), [_PRINTED_SHAPES.get(c, c) for c in text]
        if rng.random() < 0.2:
            is_era = rng.random() < 0.6
            beside = font.draw(rng.choice(("هـ", "م")) if is_era else self._nonsense(font), size)
            on_left = is_era or rng.random() < 0.4
            ink = _side_by_side(*((beside, ink) if on_left else (ink, beside)))
            labels.insert(0 if on_left else len(labels), ERA if is_era else NOT_A_NUMBER)
        if rng.random() < 0.3:
            ink = augment.change_weight(ink, rng, 0.45)
        written = WrittenNumber(ink, labels, len(ink) - 3)
        return NumberPicture(self._on_paper(written, size * 0.6, by_hand=False), text, [PRINTED, *labels])

    def not_a_number(self) -> NumberPicture:
        rng = self.rng
        roll, labels = rng.random(), [NOT_A_NUMBER]
        if roll < 0.45 and self.words:
            ink = self._word()
        elif roll < 0.65:
            font = rng.choice(self.fonts)
            ink = font.draw(self._nonsense(font), 40)
            ink, labels = (redraw_with_pen(ink, rng), labels) if rng.random() < 0.5 else (ink, [PRINTED, *labels])
        elif roll < 0.78:
            ink = augment.scribble(rng, 48, rng.randint(40, 200), rng.randint(7, 30))
        elif roll < 0.9:
            ink = self._struck_out()
        else:  # an empty line, or a dash through it
            ink, labels = np.zeros((40, rng.randint(40, 120)), np.uint8), []
            _rule(ink, rng.randint(15, 25), 28, rng)
            return NumberPicture(augment.photograph(ink, rng, 0.7), "", labels)
        return NumberPicture(self._on_paper(WrittenNumber(ink, labels, len(ink) * 3 // 4), 28), "", labels)

    def _as_written(self, text: str, arabic: bool) -> str:
        """With what is read past: gaps, an era, and the marks that close an amount."""
        rng = self.rng
        if rng.random() < 0.15:
            text = "".join(f" {c} " if c in "/-" else c + " " * (rng.random() < 0.1) for c in text)
        is_year = text.count("/") == 2 or len(text) == 4
        if rng.random() < (0.4 if arabic else 0.12) * (1 if is_year else 0.08):
            era = [rng.choice(ERAS[0] + ERAS), " " * (rng.random() < 0.3), text]
            return "".join(era if rng.random() < 0.9 else era[::-1])
        if rng.random() < (0.02 if arabic else 0.15):
            return text + rng.choice(("-", "=") if arabic else (".", ".-", "-", "=", ",", ". -"))
        return text

    def _nonsense(self, font: Font) -> str:
        letters = _LATIN if font.covers(_LATIN) and self.rng.random() < 0.25 else LETTERS
        return "".join(self.rng.choices(letters, k=self.rng.randint(3, 7)))

    def _word(self) -> Ink:
        ink = to_ink(self.rng.choice(self.words).image)
        width = int(len(ink) * self.rng.uniform(1.5, 4))
        left = self.rng.randint(0, max(0, ink.shape[1] - width))
        return ink[:, left : left + width]

    def _struck_out(self) -> Ink:
        rng = self.rng
        writer = self.writers.writer(rng.random() < _ARABIC_SHARE)
        ink = write_number(writer, number_text(rng, writer.arabic)[:6], 28, 2).ink
        height, width = ink.shape
        if rng.random() < 0.5:
            return np.maximum(ink, augment.scribble(rng, height, width, rng.randint(10, 30)))
        for _ in range(rng.randint(2, 3)):
            left, right = (int(height * rng.uniform(0.3, 0.7)) for _ in range(2))
            cv2.line(ink, (0, left), (width, right), 255, 2, cv2.LINE_AA)
        return ink

    def _on_paper(self, written: WrittenNumber, height: float, by_hand: bool = True) -> Grey:
        rng = self.rng
        above, beside = int(height * 0.6), int(height * rng.choice((0.3, 0.5, rng.uniform(0.3, 2.5))))
        ink = cv2.copyMakeBorder(written.ink, above, above, beside, beside, cv2.BORDER_CONSTANT, value=(0,))
        if by_hand and rng.random() < 0.25:
            ink = augment.skip(ink, rng) if rng.random() < 0.6 else augment.change_weight(ink, rng, 0.35)
        if rng.random() < (0.33 if by_hand else 0.15):
            _rule(ink, above + written.baseline + int(height * rng.uniform(-0.2 * by_hand, 0.45)), height, rng)
        if rng.random() < 0.1:
            _box_edges(ink, beside, above, rng)
        if rng.random() < 0.08:
            _tips_of_next_line(ink, written.ink, int(above * rng.uniform(0.4, 1)), rng)
        if rng.random() < 0.15:
            for _ in range(rng.randint(1, 6)):
                ink[rng.randrange(len(ink)), rng.randrange(ink.shape[1])] = rng.randint(120, 255)
        if rng.random() < 0.4:
            ink = augment.warp(ink, rng, elastic=0, slant=0, stretch=0, turn=0.05 if by_hand else 0.015)
        if rng.random() < 0.12:  # a fax, or a scan in black and white
            small = resize(cv2.blur(ink, (2, 2)), *np.array(ink.shape[::-1]) * rng.uniform(0.7, 1))
            return (small < small.max() * rng.uniform(0.2, 0.4)).view(np.uint8) * 255
        return 255 - cv2.blur(ink, (2, 2)) if rng.random() < 0.3 else augment.photograph(ink, rng, 0.55)


def vary_picture(grey: Grey, rng: Random) -> Grey:
    """A real number in another slant, width and weight of pen."""
    paper = int(np.median(grey))
    dark = cv2.subtract(np.full_like(grey, paper), grey)
    dark = augment.warp(dark, rng, elastic=rng.uniform(0, 0.045), slant=0.18, stretch=0.16, turn=0.025)
    if rng.random() < 0.3:
        dark = grow(dark, 2) if rng.random() < 0.6 else cv2.erode(dark, np.ones((2, 1), np.uint8))
    if rng.random() < 0.15:
        dark = augment.skip(dark, rng)
    return cv2.subtract(np.full_like(dark, paper), dark)


def _side_by_side(left: Ink, right: Ink) -> Ink:
    height = max(len(left), len(right))
    return np.hstack([np.pad(ink, ((height - len(ink), 0), (0, 0))) for ink in (left, right)])


def _rule(ink: Ink, row: int, height: float, rng: Random) -> None:
    """A dotted, dashed or solid line to write on, or an underline."""
    width, thickness = ink.shape[1], max(1, round(height * rng.uniform(0.03, 0.11)))
    columns = np.arange(width)
    if rng.random() < 0.62:
        mark = thickness * rng.choice((1, 1, 1, rng.uniform(1.5, 4)))
        columns = columns[(columns + rng.randrange(20)) % (mark + height * rng.uniform(0.07, 0.3)) < mark]
    elif rng.random() < 0.4:
        columns = columns[int(width * rng.uniform(0, 0.3)) : int(width * rng.uniform(0.7, 1))]
    rows = (row + (columns - width / 2) * rng.gauss(0, 0.015)).astype(int).clip(0, len(ink) - thickness)
    at = rows + np.arange(thickness)[:, None], columns
    ink[at] = np.maximum(ink[at], rng.randint(110, 255))


def _box_edges(ink: Ink, beside: int, above: int, rng: Random) -> None:
    """Some sides of the box, each running out of the picture as no stroke of the writing does."""
    thickness, shade = rng.randint(1, 3), rng.randint(120, 255)
    for side in rng.sample(range(4), rng.randint(1, 3)):
        turned = np.rot90(ink, side)
        at = rng.randint(0, max(1, beside - 5) if side % 2 else above)
        turned[at : at + thickness] = np.maximum(turned[at : at + thickness], shade)


def _tips_of_next_line(ink: Ink, writing: Ink, depth: int, rng: Random) -> None:
    other = writing[extent(writing > 0)][:, ::-1]
    top = depth - len(other) if rng.random() < 0.5 else len(ink) - depth
    paste(ink, other, rng.randint(0, ink.shape[1] // 2), top)
