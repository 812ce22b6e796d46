"""Whole printed pages."""

import numpy as np

from warraq.support.arrays import Grey
from warraq.support.script import LETTERS, plain
from warraq_export.data.labels import ALPHABET
from warraq_export.synth.handwriting.composed import paste
from warraq_export.synth.text.fonts import Font
from warraq_export.synth.text.phrases import Phrases

PAGE = 1654, 2339  # A4 at 200 dpi
MARGIN = 150


def set_page(lines: list[str], font: Font, size: int, leading: float = 1.9) -> Grey:
    page = np.zeros(PAGE[::-1], np.uint8)
    for row, text in enumerate(lines):
        if text:
            ink = font.draw(text, size)
            top = font.face(size).getbbox(text, direction="rtl", anchor="ls")[1]
            paste(page, ink, PAGE[0] - MARGIN - ink.shape[1], round(MARGIN + size + row * leading * size + top))
    return 255 - page


def prose_page(phrases: Phrases, font: Font) -> tuple[Grey, list[str]]:
    """A full page of sentences at 12 to 16 points."""
    rng = phrases.rng
    size, leading = rng.randint(33, 44), rng.uniform(1.7, 2.1)
    lines = [""]
    while len(lines) <= (PAGE[1] - 2 * MARGIN) // (leading * size):
        for word in plain(rng.choice(phrases.sentences)).split():
            if font.covers(word) and set(word) <= set(ALPHABET):
                longer = f"{lines[-1]} {word}".strip()
                too_long = font.face(size).getlength(longer, direction="rtl") > PAGE[0] - 2 * MARGIN
                lines[-1:] = [lines[-1], word] if too_long else [longer]
    lines = [line for line in lines[: int((PAGE[1] - 2 * MARGIN) // (leading * size))] if set(line) & set(LETTERS)]
    return set_page(lines, font, size, leading), lines
