"""Lines of any length for the line finder's pages. It need not read them, so they are set from a stock of words."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

import numpy as np
from PIL import Image, ImageDraw

from warraq.features.strip import straighten
from warraq.imaging.ink import INK_LEVEL, extent, resize, to_ink
from warraq.support.arrays import Ink
from warraq_export.data.samples import Sample
from warraq_export.synth.text import printers
from warraq_export.synth.text.fonts import Font, latin_weights, machine_fonts
from warraq_export.synth.text.office import OfficePhrases

_EM = 36  # pixels, at which words are kept
_STOCK, _RENEWED = 32, 0.01  # words of a kind for each font, and the share of uses that draws a new one

Setter = Callable[[float, float], Ink]  # from a size and a greatest width, in pixels, to a line trimmed to its ink


@dataclass
class _Words:
    """Words of one kind in one font, on one baseline."""

    font: Font
    text: Callable[[], str]
    rng: Random
    stock: list[Ink] = field(default_factory=list)

    def take(self) -> Ink:
        if len(self.stock) < 4 or self.rng.random() < (_RENEWED if len(self.stock) == _STOCK else 0.3):
            self.stock = [self._draw(), *self.stock[: _STOCK - 1]]
        return self.rng.choice(self.stock)

    def _draw(self) -> Ink:
        text = next((text for _ in range(20) if self.font.covers(text := self.text())), "1")
        canvas = Image.new("L", ((len(text) + 2) * _EM, 5 * _EM // 2))
        ImageDraw.Draw(canvas).text((_EM, 8 * _EM // 5), text, 255, self.font.face(_EM), "ls")
        ink = np.array(canvas)
        return ink[:, extent(ink > 0)[1]].copy()


class Typecase:
    def __init__(
        self, office: OfficePhrases, arabic: list[Font], latin: list[Font], printed: list[Sample], written: list[Sample]
    ) -> None:
        phrases, self.rng = office.phrases, office.rng
        self._arabic = [
            [_Words(font, kind, self.rng) for kind in (lambda: phrases.decorate(phrases.prose(1)), office.figure)]
            for font in arabic
        ]
        self._latin = [
            [_Words(font, kind, self.rng) for kind in (lambda: office.latin_prose(1), self._latin_figure(office))]
            for font in latin
        ]
        self._capitals = [_Words(font, lambda: office.latin_prose(1).upper(), self.rng) for font in latin]
        self._latin_weights = latin_weights(latin)
        self._office, self._faces = office, (arabic, machine_fonts() or latin, latin)
        self._printed, self._written = ([_level(sample) for sample in group] for group in (printed, written))

    def print(self, latin: bool = False, figures: bool = False) -> Setter:
        """Lines in one face."""
        rng = self.rng
        if self._printed and not latin and not figures and rng.random() < 0.12:
            return lambda size, width: self._scanned(self._printed, 1.3 * size, width)
        other = rng.choices(self._latin, self._latin_weights)[0]
        words, numbers = other if latin or (figures and rng.random() < 0.4) else rng.choice(self._arabic)
        if latin and rng.random() < 0.3:  # whole lines of capitals are as even as an ornament
            words = rng.choices(self._capitals, self._latin_weights)[0]
        space = _EM * rng.choice((0.2, 0.25, 0.3, 0.3, 0.4, 0.6))
        if figures:
            return lambda size, width: _set(numbers.take, size, width, space, 1)
        shares = 30, rng.choice((2, 2, 15)), 1
        return lambda size, width: _set(
            lambda: rng.choices((words, numbers, other[0]), shares)[0].take(),
            size,
            width,
            space * rng.uniform(0.8, 1.4),
        )

    def unusual(self) -> Setter:
        """Lines in a matrix of dots, stretched, spaced out, filled with signs, or machine-readable."""
        rng, office, plain = self.rng, self._office, self.print(self.rng.random() < 0.2)
        arabic, machine, latin = map(rng.choice, self._faces)
        tracking = rng.triangular(0.08, 0.7, 0.2)
        if rng.random() < 0.3:
            return lambda size, width: _in_dots(plain(_EM, width * _EM / size), size, rng)
        draw = rng.choice(
            (
                lambda: arabic.draw(office.phrases.stretched(office.phrases.prose(rng.randint(1, 4))), _EM),
                lambda: printers.letter_spaced(_covered(office.serial(), latin), latin, _EM, tracking),
                lambda: printers.letter_spaced(rng.choice(office.machine_readable()), machine, _EM, tracking / 6),
                lambda: printers.letter_spaced(rng.choice(office.machine_readable())[-25:], machine, _EM, tracking / 6),
                lambda: machine.draw(_covered(office.filled(), machine), _EM),
            )
        )
        return lambda size, width: _trimmed(draw()[:, : max(8, int(width * _EM / size))], size / _EM)

    def hand(self) -> Setter:
        return (lambda size, width: self._scanned(self._written, 1.5 * size, width)) if self._written else self.print()

    def _latin_figure(self, office: OfficePhrases) -> Callable[[], str]:
        return lambda: self.rng.choices((office.figure, office.code, office.address), (8, 2, 1))[0]()

    def _scanned(self, lines: list[Ink], height: float, width: float) -> Ink:
        line = max(self.rng.choices(lines, k=1 + 2 * (width > 6 * height)), key=lambda line: line.shape[1])
        scale = height * self.rng.uniform(0.85, 1.15) / len(line)
        if line.shape[1] * scale > width:
            line = line[:, ::-1][:, : max(8, int(width / scale))][:, ::-1]
            gaps = np.flatnonzero(line[:, : line.shape[1] // 2].max(axis=0, initial=0) < INK_LEVEL)
            line = line[:, gaps[0] :] if len(gaps) else line
        return _trimmed(line, scale)


def _covered(text: str, font: Font) -> str:
    return "".join(filter(font.covers, text)) or "1"


def _in_dots(line: Ink, size: float, rng: Random) -> Ink:
    dots = printers.dot_matrix(line, rng)
    return resize(dots, line.shape[1] * size / _EM, len(line) * size / _EM)


def _set(take: Callable[[], Ink], size: float, width: float, space: float, most: int = 40) -> Ink:
    gap, room = np.zeros((5 * _EM // 2, round(space)), np.uint8), width * _EM / size
    parts: list[Ink] = []
    misfits = 0
    while misfits < 3 and len(parts) < 2 * most:
        word = take()
        if word.shape[1] > room:
            misfits += 1
        else:
            parts += [word, gap]
            room -= word.shape[1] + space
    return _trimmed(np.hstack(parts or [gap]), size / _EM)


def _trimmed(ink: Ink, scale: float) -> Ink:
    line = ink[extent(ink > INK_LEVEL)]
    return resize(line, line.shape[1] * scale, len(line) * scale) if line.size else np.zeros((1, 1), np.uint8)


def _level(sample: Sample) -> Ink:
    return straighten(_trimmed(to_ink(sample.image), 1.0))
