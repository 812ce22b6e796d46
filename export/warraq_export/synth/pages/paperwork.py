"""Whole invoices and letters whose every line and cell is known, to measure with."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from warraq.support.arrays import Grey
from warraq.support.bidi import to_display, to_logical
from warraq.support.script import LETTERS, arabic_digits
from warraq_export.synth.pages import graphics
from warraq_export.synth.pages.canvas import Canvas
from warraq_export.synth.pages.prose import MARGIN, PAGE
from warraq_export.synth.pages.surroundings import flourish
from warraq_export.synth.text.fonts import Font
from warraq_export.synth.text.office import OfficePhrases

_LEFT, _RIGHT = MARGIN, PAGE[0] - MARGIN
_HEADINGS = (("م",), ("الصنف", "البيان", "الوصف"), ("الكمية", "العدد"), ("السعر", "سعر الوحدة"), ("المجموع", "القيمة"))
_COLUMN_SHARES = 0.07, 0.4, 0.14, 0.19, 0.2


@dataclass
class Paperwork:
    """An A4 page at 200 dpi, in 10 to 13 points."""

    office: OfficePhrases
    arabic: Font
    latin: Font
    lines: list[str] = field(default_factory=list)  # every stretch of writing, cells too
    table: list[list[str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rng = self.office.rng
        self._canvas, self._size, self._y = Canvas(PAGE[1], self._rng), self._rng.randint(28, 36), float(MARGIN)

    @property
    def picture(self) -> Grey:
        return self._canvas.grey[:, : PAGE[0]].astype(np.uint8)

    def invoice(self) -> Self:
        self._letterhead()
        self._table()
        self._paragraph(2)
        self._canvas.paint(graphics.square_code(self._rng, 220, 220), _LEFT, self._y, 0)
        return self

    def letter(self) -> Self:
        self._letterhead()
        for _ in range(3):
            self._paragraph(self._rng.randint(2, 5))
        self._write(self._words(2), _LEFT, _LEFT + 500, 0.5)
        signature = np.zeros((200, 500), np.uint8)
        flourish(signature, self._rng, (250, 100), 120, 2)
        self._canvas.paint(signature, _LEFT, self._y + 20, 60)
        return self

    def _words(self, count: int) -> str:
        while True:
            text = self.office.phrases.prose(count)
            if set(text) <= set(LETTERS + " ") and text.count(" ") == count - 1:
                return text

    def _write(self, text: str, left: float, right: float, align: float = 1, shade: int = 0, scale: float = 1) -> str:
        """As much of the text as fits, centred on the current row. Returns what was written."""
        font = (
            self.latin
            if to_display(text) == text and self.latin.covers(text) and not text[0].isdigit()
            else self.arabic
        )
        ink = font.draw(text, round(self._size * scale))
        if ink.shape[1] > right - left and " " in text:
            return self._write(text.rpartition(" ")[0], left, right, align, shade, scale)
        self._canvas.paint(ink, left + align * (right - left - ink.shape[1]), self._y - len(ink) / 2, shade)
        self.lines.append(text)
        return text

    def _letterhead(self) -> None:
        rng, middle = self._rng, PAGE[0] / 2
        self._canvas.paint(graphics.logo(rng, 130, 130), middle - 65, self._y, rng.randint(0, 120))
        for english in (self.office.latin_prose(3), self.office.latin_prose(3), self.office.address()):
            self._write(self._words(3), middle + 120, _RIGHT)
            self._write(english, _LEFT, middle - 120, 0, scale=0.85)
            self._y += 1.8 * self._size
        self._canvas.fill(_LEFT, self._y, _RIGHT, self._y + 2, 0)
        self._y += 3 * self._size
        on_band = rng.random() < 0.5
        if on_band:
            self._canvas.fill(
                _LEFT, self._y - 1.6 * self._size, _RIGHT, self._y + 1.6 * self._size, rng.randint(20, 90)
            )
        self._write(self._words(2), _LEFT, _RIGHT, 0.5, 255 * on_band, rng.uniform(1.3, 2))
        self._y += 3.5 * self._size
        for _ in range(3):
            while not (
                self.arabic.covers(text := self.office.phrases.record()) and to_logical(to_display(text)) == text
            ):
                pass
            self._write(text, _LEFT, _RIGHT)
            self._y += 1.9 * self._size
        self._y += self._size

    def _paragraph(self, count: int) -> None:
        for row in range(count):
            self._write(self._words(14 if row < count - 1 else 5), _LEFT, _RIGHT)
            self._y += 1.8 * self._size
        self._y += self._size

    def _table(self) -> None:
        rng, canvas = self._rng, self._canvas
        across, down = rng.choice(((True, True), (True, True), (True, False), (False, False)))
        edges = _RIGHT - (_RIGHT - _LEFT) * np.cumsum([0, *_COLUMN_SHARES])
        pitch, heading, stripe = self._size * rng.uniform(1.6, 2.3), rng.choice((255, 205, 60)), rng.choice((255, 230))
        digits, align, top = rng.choice((str, str, arabic_digits)), rng.choice((0.5, 1)), self._y - pitch / 2
        rows = [[rng.choice(names) for names in _HEADINGS]]
        for number in range(1, rng.randint(5, 12)):
            count, price, places = rng.randint(1, 40), round(10 ** rng.uniform(0, 3), 1), rng.choice((1, 2, 2))
            figures = str(number), str(count), f"{price:.{places}f}", f"{count * price:,.2f}"
            rows.append([digits(figures[0]), self._words(rng.randint(1, 4)), *map(digits, figures[1:])])
        for number, row in enumerate(rows):
            ground = (stripe, 255)[number % 2] if number else heading
            canvas.fill(_LEFT, self._y - pitch / 2, _RIGHT, self._y + pitch / 2, ground)
            cells = zip(row, pairwise(edges), strict=True)
            self.table.append(
                [self._write(text, left + 10, right - 10, align, 255 * (ground < 128)) for text, (right, left) in cells]
            )
            self._y += pitch
        for y in top + pitch * np.arange((len(rows) + 1) * across):
            canvas.fill(_LEFT, y, _RIGHT, y + 1, 40)
        for x in edges[: len(edges) * down]:
            canvas.fill(x, top, x + 1, top + pitch * len(rows), 40)
        self._y += 1.5 * self._size
