"""The words of a blank, and which of them stand beside, over or inside a place on it."""

import re
from typing import NamedTuple

import numpy as np

from warraq.engine import Engine
from warraq.forms.drafting.finding.masks import SCALE
from warraq.forms.layout.shapes import is_arabic
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import grow
from warraq.inputs.picture import Picture
from warraq.support.arrays import Grey, Mask

LEFT, RIGHT = -1, 1
_WORD_GAP = 3.2  # mm within one phrase
_OVERLAP = 1.5  # mm by which a word's box may reach into what it names
_SAME_LINE = 2.3  # mm between the middles of two words
_ENDS = (":", "؟", "?")
_TITLE_ZONE = 75.0  # mm from the top


class Phrase(NamedTuple):
    text: str
    place: Rect

    @property
    def asks(self) -> bool:
        return self.text.endswith(_ENDS)

    @property
    def side(self) -> int:
        """The side on which its line begins, which is the side of its answer that it stands on."""
        return RIGHT if is_arabic(self.text) else LEFT

    @property
    def is_wordy(self) -> bool:
        """More than a row's number or a unit."""
        return len(re.findall(r"[^\W\d]", self.text)) > 2


def read_words(grey: Grey, lettering: Mask, engine: Engine) -> list[Phrase]:
    """With all but the `lettering` rubbed out, so that no square becomes a letter."""
    paper = grow(grey, 2 * SCALE + 1)
    page = np.where(grow(lettering, 5), (grey / np.maximum(paper, np.float32(1)) * 255).astype(np.uint8), np.uint8(255))
    lines = engine.trace(Picture(page, page.shape[::-1]), "").page.lines
    words = (Phrase(w.text, Rect(*(side / SCALE for side in w.box))) for line in lines for w in line.words)
    return [word for word in words if re.search(r"[^\W_]|[:؟?]", word.text)]


class Lettering:
    """A word that has been `use`d names nothing else."""

    def __init__(self, words: list[Phrase]) -> None:
        self._words = list(words)
        self.start = RIGHT if 3 * sum(word.side == RIGHT for word in words) >= len(words) else LEFT

    def title(self) -> str:
        """The largest phrase near the top."""
        top = [word for word in self._words if word.place.y < _TITLE_ZONE and word.side == self.start]
        phrases = [it for line in _lines(top) for it in _phrases(line, 2 * _WORD_GAP) if len(it.text) > 8]
        return max(phrases, key=lambda it: it.place.height).text.strip(" :") if phrases else ""

    def along(self, place: Rect, side: int, reach: float) -> list[Phrase]:
        """The phrases on one side of a place and within `reach` mm, the nearest first."""
        level = [w for w in self._words if abs(w.place.centre[1] - place.centre[1]) < max(2.4, place.height / 2)]
        near = [word for word in level if -_OVERLAP < gap(place, word.place, side) < reach - _OVERLAP / 2]
        lines = _lines(near)
        line = min(lines, key=lambda it: abs(it[0].place.centre[1] - place.centre[1]), default=[])
        return sorted(_phrases(line), key=lambda phrase: gap(place, phrase.place, side))

    def over(self, place: Rect, reach: float) -> list[Phrase]:
        """The phrases of the nearest line above that lie over the place."""
        band = Rect(0, place.y - reach, 1000, reach + 1)
        return self._nearest_line(band, place, -1)

    def under(self, place: Rect, reach: float) -> list[Phrase]:
        return self._nearest_line(Rect(0, place.bottom - 1, 1000, reach + 1), place, 0)

    def within(self, place: Rect) -> list[Phrase]:
        return [it for line in _lines([w for w in self._words if place.holds(w.place)]) for it in _phrases(line)]

    def first_word(self, phrase: Phrase) -> Phrase:
        words = [word for word in self._words if phrase.place.holds(word.place)]
        return max(words, key=lambda word: phrase.side * word.place.centre[0], default=phrase)

    def use(self, phrases: list[Phrase]) -> list[Phrase]:
        self._words = [word for word in self._words if not any(it.place.holds(word.place) for it in phrases)]
        return phrases

    def _nearest_line(self, band: Rect, place: Rect, which: int) -> list[Phrase]:
        column = band._replace(x=place.x - _OVERLAP, width=place.width + 2 * _OVERLAP)
        lines = _lines([word for word in self._words if column.holds(word.place)])
        if not lines:
            return []
        line = next(it for it in _lines([w for w in self._words if band.holds(w.place)]) if lines[which][0] in it)
        return [phrase for phrase in _phrases(line) if phrase.place.overlaps(column.grown(-_OVERLAP / 2))]


def gap(place: Rect, other: Rect, side: int) -> float:
    return other.x - place.right if side == RIGHT else place.x - other.right


def text_of(phrases: list[Phrase]) -> str:
    """As a label: without its number, its colon, or the dots that follow it."""
    text = " ".join(phrase.text for phrase in phrases)
    bare = re.sub(r"^\W*\d{1,2}\W+(?=[^\W\d])", "", text)
    return re.sub(r"\s+([:؟?])", r"\1", re.sub(r"[._…]{2,}", "", bare)).strip(" :.-_*/،,")


def _lines(words: list[Phrase]) -> list[list[Phrase]]:
    lines: list[list[Phrase]] = []
    for word in sorted(words, key=lambda word: word.place.centre[1]):
        if not lines or word.place.centre[1] - np.mean([it.place.centre[1] for it in lines[-1]]) > _SAME_LINE:
            lines.append([])
        lines[-1].append(word)
    return lines


def _phrases(line: list[Phrase], widest_gap: float = _WORD_GAP) -> list[Phrase]:
    """One line's words, parted at wide gaps and after each colon, in reading order."""
    runs: list[list[Phrase]] = []
    for word in sorted(line, key=lambda word: word.place.x):
        if not runs or word.place.x - runs[-1][-1].place.right > widest_gap:
            runs.append([])
        runs[-1].append(word)
    phrases: list[list[Phrase]] = []
    for run in runs[::-1] if any(word.side == RIGHT for word in line) else runs:
        for at, word in enumerate(_in_reading_order(run)):
            if not at or phrases[-1][-1].asks:
                phrases.append([])
            phrases[-1].append(word)
    return [Phrase(" ".join(w.text for w in words), Rect.around([w.place for w in words])) for words in phrases]


def _in_reading_order(run: list[Phrase]) -> list[Phrase]:
    """Given from the left. Latin words among Arabic ones keep their own order."""
    if not any(word.side == RIGHT for word in run):
        return run
    ordered: list[Phrase] = []
    latin = 0
    for word in run:
        latin = latin + 1 if re.search("[A-Za-z]", word.text) and word.side == LEFT else 0
        ordered.insert(max(0, latin - 1), word)
    return ordered
