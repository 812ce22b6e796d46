"""The words of a blank, and which of them belong to a place on it."""

from typing import NamedTuple

import numpy as np

from warraq.engine import Engine
from warraq.forms.drafting.ruling_detection import SCALE, Figures
from warraq.forms.layout.shapes import is_arabic
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import grow, resize
from warraq.inputs.picture import Picture
from warraq.support.arrays import Grey

_WORD_GAP = 4.0  # mm within one phrase
_OVERLAP = 1.5  # mm by which a word's box may reach into what it names
_ABOVE = 9.0
_ENDS = ":؟?"


class Phrase(NamedTuple):
    text: str
    place: Rect


class Lettering:
    def __init__(self, grey: Grey, figures: Figures, engine: Engine) -> None:
        """Read with the figures rubbed out, so that no square becomes a letter."""
        page = resize(grey, *figures.ink.shape[::-1])
        page = np.where(grow(figures.ink, 5), page, np.uint8(np.median(page[::8, ::8])))
        lines = engine.trace(Picture(page, page.shape[::-1]), "").page.lines
        self._words = [Phrase(w.text, Rect(*(side / SCALE for side in w.box))) for line in lines for w in line.words]
        self.title = next((line.text for line in lines if len(line.text) > 8), "")
        self.is_arabic = 2 * sum(is_arabic(word.text) for word in self._words) >= len(self._words)

    def beside(self, place: Rect, side: int, reach: float) -> Phrase | None:
        """The nearest phrase on the right (1) or the left (-1), within `reach` mm."""

        def gap(word: Phrase, start: Rect) -> float:
            return word.place.x - start.right if side > 0 else start.x - word.place.right

        level = [w for w in self._words if abs(w.place.centre[1] - place.centre[1]) < max(3.0, place.height / 2)]
        taken: list[Phrase] = []
        for word in sorted((w for w in level if -_OVERLAP < gap(w, place) < reach), key=lambda w: gap(w, place)):
            if taken and (
                gap(word, taken[-1].place) > _WORD_GAP or (word.text[-1] in _ENDS and len(taken[0].text) > 1)
            ):
                break
            taken.append(word)
        return _phrase(taken)

    def above(self, place: Rect) -> Phrase | None:
        return self.within(Rect(place.x - _OVERLAP, place.y - _ABOVE, place.width + 2 * _OVERLAP, _ABOVE + 1), True)

    def within(self, place: Rect, last_line: bool = False) -> Phrase | None:
        words = [word for word in self._words if place.holds(word.place)]
        lowest = max((word.place.centre[1] for word in words), default=0)
        return _phrase([word for word in words if not last_line or lowest - word.place.centre[1] < 2.5])

    def use(self, phrase: Phrase | None) -> str:
        """Its text. Its words then name nothing else."""
        if phrase is None:
            return ""
        self._words = [word for word in self._words if not phrase.place.holds(word.place)]
        return phrase.text.strip(" :.-_*")


def _phrase(words: list[Phrase]) -> Phrase | None:
    if not words:
        return None
    side = -1 if any(is_arabic(word.text) for word in words) else 1
    top = min(word.place.centre[1] for word in words)
    ordered = sorted(words, key=lambda word: (int((word.place.centre[1] - top) // 3.5), side * word.place.x))
    return Phrase(" ".join(word.text for word in ordered), Rect.around([word.place for word in words]))
