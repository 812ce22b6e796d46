"""A small reader of print in front of `text`. It keeps the words that it is sure of, and passes on the rest."""

import re
from dataclasses import replace
from itertools import pairwise
from math import log
from typing import NamedTuple

import numpy as np

from warraq.features.strip import FRAME_WIDTH, Strip, make_strip
from warraq.imaging.ink import runs
from warraq.inference.model import Model
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.line import LineRecognizer
from warraq.recognize.reading import NOTHING, Reading, logistic
from warraq.support.arrays import Array, Ink
from warraq.support.script import LETTERS

_NOT_A_LETTER = 10.0  # how much more a doubtful digit or Latin letter counts, since no language model can mend it
_DIGIT_OR_LATIN = re.compile("[0-9٠-٩A-Za-z]")
_NARROWEST = 520  # pixels of a strip; a few words, or a labelled number, are worth the larger reader's several views
_CONTEXT = 6  # frames on either side of a word that is passed on
_MOST_PASSED = 0.65  # of a line; beyond this it is passed on whole
_SURE_SPACE = 0.8
_LEAST_DOUBT = 1e-4
_NOT_LETTERS = ".,:;!?،؛؟()[]{}«»\"'-/ "


class Word(NamedTuple):
    start: int  # frames
    stop: int
    doubt: float  # the sum of its glyphs'
    glyphs: str  # from left to right


class Cascade(LineRecognizer):
    """It was distilled frame by frame from the reader behind it, so their answers can be spliced."""

    def __init__(self, model: Model, behind: LineRecognizer) -> None:
        super().__init__(model)
        self._behind = behind
        self._weights = np.array([_NOT_A_LETTER if _DIGIT_OR_LATIN.match(label) else 1 for label in self.labels])

    @property
    def fullest(self) -> LineRecognizer:
        return self._behind

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        return self.read_all([ink], lexicon, explain)[0]

    def read_all(self, inks: list[Ink], lexicon: Lexicon | None = None, explain: bool = False) -> list[Reading]:
        """Each step is done for all the lines before the next. Its code and weights then stay in the processor's
        cache, which saves a fifth of the time; and no line's reading depends on the others."""
        strips = {at: strip for at, ink in enumerate(inks) if (strip := make_strip(ink))}
        long = {at: strip for at, strip in strips.items() if strip.pixels.shape[1] > _NARROWEST and lexicon is None}
        seen = [(strip, self.probabilities(strip)) for strip in long.values()]
        readings = dict(zip(long, self.mended(seen, self._card.calibration["most_doubt"]), strict=True))
        for at, strip in strips.items():
            readings[at] = readings.get(at) or self._behind.read_strip(strip, inks[at].shape[1], lexicon, explain)
        return [readings.get(at) or NOTHING for at in range(len(inks))]

    def mended(self, lines: list[tuple[Strip, Array]], most_doubt: float) -> list[Reading | None]:
        """From this reader's probabilities, with each word that it doubts more read again from behind.

        None for a line in which that is most of them.
        """
        paths = [ctc.Path.best(probabilities) for _, probabilities in lines]
        passed = [self._passed(line[1], path, most_doubt) for line, path in zip(lines, paths, strict=True)]
        kept = [at for at, frames in enumerate(passed) if np.count_nonzero(frames) <= _MOST_PASSED * len(frames)]
        spliced = {at: self._spliced(*lines[at], passed[at]) for at in kept if np.count_nonzero(passed[at])}
        readings: list[Reading | None] = [None] * len(lines)
        for at in kept:
            path = ctc.Path.best(spliced[at]) if at in spliced else paths[at]
            readings[at] = self._behind.settle(lines[at][0], spliced.get(at, lines[at][1]), path)
        return readings

    def _passed(self, probabilities: Array, path: ctc.Path, most_doubt: float) -> Array:
        """Which frames belong to the words that it doubts; all, if it sees none."""
        words = self.words(probabilities, path)
        passed = np.full(len(probabilities), not words)
        for word, doubt in zip(words, self.doubts(words), strict=True):
            if doubt > most_doubt:
                passed[word.start : word.stop] = True
        return passed

    def _spliced(self, strip: Strip, probabilities: Array, passed: Array) -> Array:
        shown = np.convolve(passed, np.ones(2 * _CONTEXT + 1), "same") > 0
        pixels = np.hstack([strip.pixels[:, start:stop] for start, stop in runs(shown) * FRAME_WIDTH])
        spliced = probabilities.copy()
        spliced[passed] = self._behind.probabilities(replace(strip, pixels=pixels))[passed[shown]]
        return spliced

    def words(self, probabilities: Array, path: ctc.Path) -> list[Word]:
        """Parted at the spaces that it is sure of. What is doubtful after a space's frame belongs to the next word."""
        symbols, frames, certainties = path
        if not len(symbols):
            return []
        spaces = np.flatnonzero(probabilities[frames, self._index[" "]] > _SURE_SPACE).tolist()
        totals = [0.0, *((1 - certainties) * self._weights[symbols]).cumsum().tolist()]
        glyphs = "".join([self.labels[symbol] for symbol in symbols.tolist()])
        edges = [-1, *frames[spaces].tolist(), len(probabilities)]
        return [
            Word(after + 1, before, totals[last] - totals[first], glyphs[first:last])
            for (first, last), (after, before) in zip(pairwise([0, *spaces, len(glyphs)]), pairwise(edges), strict=True)
        ]

    def evidence(self, words: list[Word]) -> list[list[float]]:
        """That `text` would read each otherwise. A letter that this reader has not seen at all leaves it no doubt,
        but leaves a word that the language does not know, and is likelier in a typeface that it doubts elsewhere."""
        doubts = [log(min(max(word.doubt, 0), 1) + _LEAST_DOUBT) for word in words]
        typical, evidence = sum(doubts) / max(1, len(doubts)), []
        for word, doubt in zip(words, doubts, strict=True):
            letters = word.glyphs[::-1].strip(_NOT_LETTERS)
            is_arabic = bool(letters) and not letters.strip(LETTERS)
            odd = self._behind.surprise(letters) if is_arabic else 0.0
            evidence.append([doubt, min(word.doubt, 1), typical, odd, float(is_arabic)])
        return evidence

    def doubts(self, words: list[Word]) -> list[float]:
        if not (weights := self._card.calibration.get("disagreement")):  # a model from before that was fitted
            return [word.doubt for word in words]
        chances = [logistic(weights, each) for each in self.evidence(words)]
        are_weighty = [_DIGIT_OR_LATIN.search(word.glyphs) for word in words]
        return [max(c, w.doubt) if weighty else c for c, w, weighty in zip(chances, words, are_weighty, strict=True)]
