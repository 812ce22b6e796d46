"""A small reader of print in front of `text`. It keeps the words that it is sure of, and passes on the rest."""

from dataclasses import replace

import numpy as np

from warraq.features.strip import FRAME_WIDTH, Strip, make_strip
from warraq.imaging.ink import runs
from warraq.inference.model import Model
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.line import LineRecognizer
from warraq.recognize.reading import NOTHING, Reading
from warraq.support.arrays import Array, Ink

_NOT_A_LETTER = 10.0  # how much more a doubtful digit or Latin letter counts, since no language model can mend it
_NARROWEST = 520  # pixels of a strip; a few words, or a labelled number, are worth the larger reader's several views
_CONTEXT = 6  # frames on either side of a word that is passed on
_MOST_PASSED = 0.65  # of a line; beyond this it is passed on whole
_SURE_SPACE = 0.8


class Cascade(LineRecognizer):
    """It was distilled frame by frame from the reader behind it, so their answers can be spliced."""

    def __init__(self, model: Model, behind: LineRecognizer) -> None:
        super().__init__(model)
        self._behind = behind
        self._weights = np.array(
            [_NOT_A_LETTER if c.isdigit() or (c.isascii() and c.isalpha()) else 1 for c in self.labels]
        )

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        strip = make_strip(ink)
        if strip is None:
            return NOTHING
        is_long, most_doubt = strip.pixels.shape[1] > _NARROWEST, self._card.calibration["most_doubt"]
        reading = self.mended(strip, self.probabilities(strip), most_doubt) if is_long and lexicon is None else None
        return reading or self._behind.read_strip(strip, ink.shape[1], lexicon, explain)

    def mended(self, strip: Strip, probabilities: Array, most_doubt: float) -> Reading | None:
        """With each word whose doubts add up to more read again from behind. None if that is most of them."""
        passed = self.doubted(probabilities, most_doubt)
        if passed.mean() > _MOST_PASSED:
            return None
        if passed.any():
            shown = np.convolve(passed, np.ones(2 * _CONTEXT + 1), "same") > 0
            pixels = np.hstack([strip.pixels[:, start:stop] for start, stop in runs(shown) * FRAME_WIDTH])
            probabilities = probabilities.copy()
            probabilities[passed] = self._behind.probabilities(replace(strip, pixels=pixels))[passed[shown]]
        return self._behind.settle(strip, probabilities)

    def doubted(self, probabilities: Array, most_doubt: float) -> Array:
        """Which frames belong to such words."""
        symbols, frames = ctc.best_path(probabilities)
        if not len(symbols):
            return np.ones(len(probabilities), bool)
        doubts = (1 - ctc.certainties(probabilities, symbols, frames)) * self._weights[symbols]
        is_space = symbols == self._index[" "]
        spaces = frames[is_space][probabilities[frames[is_space], self._index[" "]] > _SURE_SPACE]
        # A space's frame ends a word: what is doubtful after it belongs to the next.
        words = np.searchsorted(spaces, np.arange(len(probabilities)), "right")
        passed = (np.bincount(words[frames], doubts, len(spaces) + 1) > most_doubt)[words]
        passed[spaces] = False
        return passed
