"""Numbers and dates as one person writes them without boxes."""

from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import extent
from warraq.imaging.ruled_lines import stroke_width
from warraq.recognize.number_labels import ERA
from warraq.recognize.writer_style import HOOK, NOTCH, SHAPES, TOOTHED
from warraq.support.arrays import Array, Ink
from warraq.support.script import arabic_digits
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import paste
from warraq_export.synth.handwriting.glyphs import TracedGlyph, ink_along, stroke
from warraq_export.synth.handwriting.hasty_digits import hasty_glyph
from warraq_export.synth.handwriting.writers import Writer

ERAS = "هم"
_WAYS_WITH_TWO_AND_THREE = ((HOOK, NOTCH), (HOOK, TOOTHED), (NOTCH, TOOTHED))


def number_text(rng: Random, arabic: bool, printed: bool = False) -> str:
    """A count, an ID, a date, a time or an amount, left to right as on the paper."""

    def digits(count: int) -> str:
        return "".join(rng.choices("00112234567893", k=count))

    # In an Arabic hand a full stop is all but a zero, so few use one.
    stop = "." if printed or not arabic or rng.random() < 0.15 else ","
    kind = rng.choices(("plain", "date", "groups", "amount", "time"), (42, 30, 10, 15, 3))[0]
    if kind == "plain":
        text = digits(rng.choice((1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 10, 12, 14)))
    elif kind == "date":
        year = str(rng.choice((rng.randint(1930, 2040), rng.randint(1350, 1460))))[rng.choice((0, 0, 0, 0, 1, 2)) :]
        pad = rng.choice((1, 1, 2))
        parts = [year, f"{rng.randint(1, 12):0{pad}}", f"{rng.randint(1, 31):0{pad}}"]
        text = rng.choice("///////--" + stop).join(parts if rng.random() < (0.8 if arabic else 0.4) else parts[::-1])
    elif kind == "groups":
        text = rng.choice("//-").join(digits(rng.randint(1, 5)) for _ in range(rng.choice((2, 2, 3))))
    elif kind == "amount":
        thousands, point = rng.choice(((",", stop), (stop, ","), *[("٬", "٫")] * (2 * arabic)))
        whole = int(rng.choice("123456789") + digits(rng.randint(0, 4)) + "0" * rng.choice((0, 0, 1, 2, 3)))
        text = f"{whole:,}".replace(",", thousands * (rng.random() < 0.6))
        text += rng.choice(("", point + digits(rng.choice((1, 2, 2, 3)))))
    else:
        text = f"{rng.randint(0, 23)}:{rng.randint(0, 59):02}"
    return arabic_digits(text) if arabic else text


@dataclass(frozen=True)
class WrittenNumber:
    ink: Ink
    labels: list[str]  # the number reader's classes, from left to right
    baseline: int  # about the row on which the digits stand


def write_number(
    writer: Writer, text: str, height: float, pen: float, hasty: float = 0.0, heh: TracedGlyph | None = None
) -> WrittenNumber:
    """`text` runs left to right as on the paper: digits of the writer's system, separators, spaces, = and an era's
    ه or م. Digits are about `height` pixels high. A share `hasty` of them have invented shapes, not the writer's.
    `heh` is a real هـ to write in place of an invented one."""
    return _Hand(writer, height, pen, hasty, heh).write(text)


class _Hand:
    """One number's habits. Lengths are in digit heights, with y down from the middle of a digit."""

    def __init__(self, writer: Writer, height: float, pen: float, hasty: float, heh: TracedGlyph | None) -> None:
        self.writer, self.height, self.pen, self.heh = writer, height, pen, heh
        self.rng = rng = writer.rng
        u = rng.uniform
        self.gap = rng.choices((u(-0.1, 0.06), u(0.05, 0.35), u(0.3, 0.9)), (22, 63, 15))[0]
        self.unevenness, self.joins = u(0.03, 0.17), rng.random() < (0.06 if writer.arabic else 0.2)
        self.slash_length = rng.choice((u(1.1, 1.7), u(1.4, 2.2), u(1.6, 3.0)))
        self.slash_lean = u(0.2, 0.8) if self.slash_length < 1.5 else u(0.08, 0.75)  # never back, as ١ leans
        self.round_size = u(0.5, 1.0) if writer.arabic or rng.random() < 0.4 else 1.0  # of ٥ and 0
        self.zero_level, self.zero_dash = u(-0.18, 0.24), rng.random() < 0.25
        two, three = rng.choice(_WAYS_WITH_TWO_AND_THREE)
        self.hasty = {d: {"٢": two, "٣": three}.get(d, d) for d in writer.digits() if rng.random() < hasty}
        if self.hasty.keys() & {"٢", "٣"}:
            self.hasty |= {"٢": two, "٣": three}

    def write(self, text: str) -> WrittenNumber:
        rng, height = self.rng, self.height
        digits = {at: self._digit(c) for at, c in enumerate(text) if c.isdigit() and c != "٠"}
        if digits and self.writer.keeps_strokes:
            self.pen = max(1.0, 0.85 * stroke_width(next(iter(digits.values()))[0] > 110))
        canvas = np.zeros((int(5 * height), int(height * (3.5 * len(text) + 4))), np.uint8)
        x, middle, labels, last_end = 1.5 * height, len(canvas) / 2, [], None
        for at, character in enumerate(text):
            if character == " ":
                x += height * rng.uniform(0.3, 1.1)
                continue
            ink, level, label = digits.get(at) or self._other(character)
            middle += height * rng.gauss(0, 0.25 * self.unevenness)
            overhang, room = self._spacing(character, ink)
            left, top = int(x + room - overhang), int(middle + height * level - len(ink) / 2)
            paste(canvas, ink, left, top)
            if self.joins and last_end and at in digits and rng.random() < 0.5:
                self._join(canvas, last_end, (left + int(ink[len(ink) // 5].argmax()), top + len(ink) // 5))
            last_end = (left + ink.shape[1] - 1, top + int(ink[:, -1].argmax())) if at in digits else None
            x = left + ink.shape[1] - overhang + room + height * (self.gap + rng.gauss(0, 0.4 * self.unevenness))
            labels += [label] * bool(label)
        rows, columns = extent(canvas > 0)
        ink = augment.warp(canvas[rows, columns], rng, elastic=rng.uniform(0, 0.02), slant=0.13, stretch=0.15)
        grown = (len(ink) - (rows.stop - rows.start)) / 2
        return WrittenNumber(ink, labels, int((middle + len(canvas) / 2 + height) / 2 - rows.start + grown))

    def _spacing(self, character: str, ink: Ink) -> tuple[float, float]:
        """How far it leans over its neighbours, and the room that it needs beyond the usual gap, in pixels."""
        if character == "/":
            return max(0.0, ink.shape[1] / 2 - self.height * self.rng.uniform(0.2, 0.5)), 0.0
        is_thin = ink.shape[1] < 0.3 * self.height or not character.isdigit() or character == "٠"
        return 0.0, self.height * max(0.0, self.rng.uniform(0.1, 0.22) - self.gap) * is_thin

    def _join(self, canvas: Ink, start: tuple[int, int], stop: tuple[int, int]) -> None:
        """The pen is not quite lifted between two digits."""
        cv2.line(canvas, start, stop, self.rng.randint(130, 255), max(1, int(self.pen * 0.6)))

    def _digit(self, digit: str) -> tuple[Ink, float, str]:
        rng = self.rng
        glyph = hasty_glyph(self.hasty[digit], rng) if digit in self.hasty else self.writer.glyph(digit)
        size = (self.round_size if digit in "٥0" else 1) * np.exp(rng.gauss(0, self.unevenness))
        level = rng.gauss(0, 0.5 * self.unevenness) + (1 - size) * rng.uniform(-0.3, 0.5)
        label = glyph.label if glyph.label in SHAPES else digit
        return self._drawn(glyph, size), level, label

    def _drawn(self, glyph: TracedGlyph, size: float) -> Ink:
        cell = self.height * size / max(glyph.size[1], 0.75 * glyph.size[0], 0.05)
        return _cropped(self.writer.draw(glyph, cell, self.pen))

    def _other(self, character: str) -> tuple[Ink, float, str]:
        """Its ink, the level of its middle, and its class."""
        u = self.rng.uniform
        if character == "٠":
            return self._zero(), self.zero_level + u(-0.08, 0.08), character
        if character in ERAS:
            return self._era(character), u(0.1, 0.6) if character == "م" else u(-0.1, 0.35), ERA
        strokes, level = self._mark(character)
        return self._traced(*strokes), level, character.strip("=")

    def _traced(self, *strokes: Array, weight: float = 1.0) -> Ink:
        return _cropped(ink_along(np.concatenate(strokes) * self.height, max(2.0, self.pen * weight))[0])

    def _zero(self) -> Ink:
        u = self.rng.uniform
        if self.zero_dash:  # the pen is already moving on as it lands
            return self._traced(stroke((0, 0), (u(-0.16, 0.16), u(0, 0.14))), weight=u(1, 1.4))
        glyph = self.writer.glyph("٠")
        ink = _cropped(
            self.writer.draw(glyph, self.height * min(2, u(0.15, 0.3) / (glyph.size.max() + 1e-3)), self.pen)
        )
        return ink if min(ink.shape) > self.pen and ink.max() > 150 else self._traced(self._dot(), weight=u(1.1, 1.7))

    def _dot(self) -> Array:
        return stroke((0, 0), (self.rng.uniform(-0.05, 0.05), self.rng.uniform(0, 0.05)))

    def _mark(self, mark: str) -> tuple[list[Array], float]:
        u = self.rng.uniform
        if mark == "/":
            length, lean = self.slash_length * u(0.85, 1.15), self.slash_lean + u(-0.06, 0.06)
            foot = np.array([-np.sin(lean), np.cos(lean)]) * length
            bowed = foot / 2 + u(-0.04, 0.07) * length
            return [stroke((0, 0), bowed, foot, step=0.012, smooth=True)], (length - 1) * u(-0.2, 0.35)
        if mark in "-=":
            dash = stroke((0, 0), (u(0.35, 0.9), u(-0.1, 0.05)))
            return [dash] if mark == "-" else [dash, np.add(dash, (u(-0.1, 0.1), u(0.2, 0.35)))], u(-0.15, 0.35)
        if mark == ".":
            return [self._dot()], u(0.45, 0.6) if self.writer.arabic else u(0.2, 0.55)
        if mark == ":":
            return [self._dot(), np.add(self._dot(), (u(-0.1, 0.1), u(0.35, 0.6)))], u(-0.05, 0.15)
        length = u(0.6, 0.9) if mark == "٫" else u(0.25, 0.45)
        curl = u(0.05, 0.25) if mark == "٫" else u(-0.1, 0.15)
        tail = stroke((0, 0), (curl * length, 0.5 * length), (-u(0.2, 0.7) * length, length), smooth=True)
        return [tail], u(-0.65, -0.4) if mark == "٬" else u(0.45, 0.7)

    def _era(self, letter: str) -> Ink:
        rng = self.rng
        if letter == "ه":
            return self._drawn(self.heh or hasty_glyph("هـ", rng), rng.uniform(0.6, 1.2))
        return self._drawn(
            self.writer.glyph("م") if rng.random() < 0.7 else hasty_glyph("م", rng), rng.uniform(0.8, 1.5)
        )


def _cropped(ink: Ink) -> Ink:
    return ink[extent(ink > 20)] if ink.max() > 20 else ink
