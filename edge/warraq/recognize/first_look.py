"""A small reader of print in front of `text`. It keeps the lines that it is sure of, and passes on the rest."""

import numpy as np

from warraq.arrays import Array, Ink
from warraq.features.strip import Strip, make_strip
from warraq.recognize import ctc
from warraq.recognize.lexicon import Lexicon
from warraq.recognize.line import LineRecognizer
from warraq.recognize.model import Model
from warraq.recognize.reading import NOTHING, Reading

_NOT_A_LETTER = 4.0  # how much more a doubtful digit or Latin letter counts, since no language model can mend it
_SHORTEST_LINE = 12  # characters; a word or two are worth the larger reader's several views


class FirstLook(LineRecognizer):
    """It borrows the language model of the reader behind it, which must have the same labels."""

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
        if lexicon is None:
            probabilities = self.probabilities(strip)
            if self.doubt(probabilities) <= self._card.calibration["most_doubt"]:
                return self.settle(strip, probabilities)
        return self._behind.read_strip(strip, ink.shape[1], lexicon, explain)

    def doubt(self, probabilities: Array) -> float:
        """About the share of the line's characters that are wrong."""
        symbols, frames = ctc.best_path(probabilities)
        if len(symbols) < _SHORTEST_LINE:
            return np.inf
        return float((1 - ctc.certainties(probabilities, symbols, frames)) @ self._weights[symbols] / len(symbols))

    def settle(self, strip: Strip, probabilities: Array) -> Reading:
        symbols, frames = self._join_numbers(probabilities, *self._behind.decode(probabilities))
        return self._assemble(strip, probabilities, symbols, frames)
