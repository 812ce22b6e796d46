"""Joined writing and printed lettering to put on forms."""

from random import Random

import cv2
import numpy as np
from skimage.morphology import skeletonize

from warraq.imaging.ink import extent, grow, resize
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.support.arrays import Ink
from warraq.support.script import LETTERS
from warraq_export.data.corpus import Corpus
from warraq_export.synth.capture import augment
from warraq_export.synth.text.fonts import Font

_VOCABULARY, _LACKING = 21_000, 0.1
_LABELS = 400
_LATIN = (
    "Name",
    "Date",
    "Yes",
    "No",
    "Phone",
    "ID No.",
    "Male",
    "Female",
    "Signature",
    "Other",
    "N/A",
    "1",
    "12.",
    "*",
)
_FONT_PIXELS = 56
_WRITTEN_HEIGHT = 64  # of a scanned line


class Words:
    """`written` is real handwriting with its text, which may be "" where only the look matters."""

    def __init__(self, names: list[str], written: list[tuple[Ink, str]], fonts: list[Font], rng: Random) -> None:
        self.rng, self.fonts, self._written = rng, fonts, written
        self.names = [name for name in names if name and set(name) <= set(LETTERS + " ")]
        self._labels: list[Ink] = []
        self._lettering: dict[tuple[str, int], Ink] = {}

    @property
    def texts(self) -> list[str]:
        """All that it may write."""
        return self.names + [text for _, text in self._written]

    def label(self) -> Ink:
        """A printed word or two."""
        rng = self.rng
        if len(self._labels) < _LABELS:
            text = (
                rng.choice(_LATIN) if rng.random() < 0.25 else rng.choice(self.names)[:14] + rng.choice(("", "", ":"))
            )
            self._labels.append(self.lettering(text, rng.randrange(len(self.fonts))))
        return rng.choice(self._labels)

    def lettering(self, text: str, face: int) -> Ink:
        if (text, face) not in self._lettering:
            fonts = [font for font in self.fonts if font.covers(text)] or self.fonts
            ink = fonts[face % len(fonts)].draw(text, 40)
            self._lettering[text, face] = ink[extent(ink > 0)] if ink.any() else ink
        return self._lettering[text, face]

    def handwriting(self, height: float, pen: float, text: str = "") -> tuple[Ink, str]:
        """For a line about `height` pixels high: real writing if no text is asked for, or a font traced with a pen."""
        rng = self.rng
        if not text and self._written and rng.random() < 0.65:
            ink, text = rng.choice(self._written)
            scale = height / max(len(ink), _WRITTEN_HEIGHT * 0.8)
            return resize(ink, ink.shape[1] * scale, len(ink) * scale), text
        text = text or " ".join(rng.choices(self.names, k=rng.randint(1, 2)))
        ink = rng.choice([font for font in self.fonts if font.covers(text)] or self.fonts).draw(text, _FONT_PIXELS)
        ink = resize(ink, ink.shape[1] * height / _FONT_PIXELS, len(ink) * height / _FONT_PIXELS)
        if rng.random() < 0.12:  # typed
            return ink, text
        ink = augment.warp(ink, rng, elastic=rng.uniform(0.005, 0.025), slant=0.12, stretch=0.1, turn=0.015)
        line = grow(skeletonize(ink > 90).view(np.uint8) * 255, max(1, round(min(pen, height / 14))))
        return cv2.GaussianBlur(line[extent(line > 0)], (3, 3), 0.5) if line.any() else ink, text


def lacking_some(written: list[str], corpus: Corpus, rng: Random) -> Lexicon:
    """A vocabulary of common words, and of all but one in ten of those written."""
    words = dict.fromkeys(word for text in written for word in text.split())
    kept = [word for word in words if rng.random() > _LACKING]
    common = [word for word in corpus.text_lines("word_freq.tsv*") if word not in words and set(word) <= set(LETTERS)]
    return Lexicon(kept + common[: max(0, _VOCABULARY - len(kept))] or ["و"])
