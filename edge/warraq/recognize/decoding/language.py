"""A small character language model, and the beam search that uses it."""

import base64
import binascii
import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from math import exp, log
from typing import Any

import numpy as np

from warraq.recognize.decoding import ctc
from warraq.support.arrays import Array
from warraq.support.script import LETTERS

# Everything but letters is one symbol, so the model has no opinion between digits.
OTHER = "#"
SYMBOLS = " " + OTHER + LETTERS
_COLUMNS = {symbol: column for column, symbol in enumerate(SYMBOLS)}
CONTEXT = 5
COST_STEP = 0.06  # nats to one unit of the stored costs
_BEAM = 6
_CANDIDATE, _NARROW = 0.005, 1e-4  # a symbol, or a beam, less likely than this is dropped
_SURE = 0.85
_WORDS_REMEMBERED = 4096


def pack(contexts: list[str], costs: Array) -> str:
    """For the card: (contexts, SYMBOLS) uint8 negative log-probabilities of the symbol after each context."""
    return base64.b64encode(zlib.compress("\n".join(contexts).encode("cp1256") + b"\0" + costs.tobytes(), 9)).decode()


class LanguageModel:
    def __init__(self, packed: str, labels: list[str], weight: float, bonus: float) -> None:
        names, _, self._costs = zlib.decompress(binascii.a2b_base64(packed)).partition(b"\0")
        contexts = names.decode("cp1256").split("\n")
        self._rows = dict(zip(contexts, range(0, len(self._costs), len(SYMBOLS)), strict=True))
        self._symbols = [label if label and label in SYMBOLS else OTHER for label in labels]
        self._columns = [_COLUMNS[symbol] for symbol in self._symbols]
        self._kinds = [
            "digit" if label.isdigit() else "arabic" if label in LETTERS else "latin" * label.isalpha()
            for label in labels
        ]
        self._may_propose = np.array([bool(label) and not label.isdigit() for label in labels], np.float32)
        self._space = labels.index(" ")
        self._factors = [exp(bonus - weight * COST_STEP * cost) for cost in range(256)]
        self.surprise = lru_cache(_WORDS_REMEMBERED)(self._surprise)

    def decode(self, probabilities: Array) -> tuple[Array, Array]:
        """Like `ctc.best_path`, but doubtful Arabic words are searched. Digits and Latin words are left as they are."""
        return self.improve(probabilities, ctc.Path.best(probabilities))

    def improve(self, probabilities: Array, best: ctc.Path) -> tuple[Array, Array]:
        """The same, where the best path is known. Its own arrays come back if nothing in it is doubtful."""
        doubtful = (best.certainties[::-1] < _SURE).tolist()
        if not any(doubtful):
            return best.symbols, best.frames
        backwards, end = probabilities[::-1], len(probabilities) - 1  # Arabic runs from the right
        plain = list(zip(best.symbols[::-1].tolist(), (end - best.frames[::-1]).tolist(), strict=True))
        ends = [at + 1 for at, (symbol, _) in enumerate(plain[:-1]) if symbol == self._space and not doubtful[at]]
        found: list[tuple[int, int]] = []
        for first, last in pairwise([0, *ends, len(plain)]):
            word = plain[first:last]
            if any(doubtful[first:last]) and self._is_arabic(word):
                start, stop = (_after_space(plain, at, len(backwards)) for at in (first, last))
                history = (" " + "".join([self._symbols[symbol] for symbol, _ in found[-CONTEXT:]]))[-CONTEXT:]
                searched = self._search(backwards[start:stop], history, last == len(plain))
                word = [(symbol, start + at) for symbol, at in searched]
            found += word
        symbols, frames = np.array(found[::-1], np.intp).reshape(-1, 2).T
        return symbols, end - frames

    def _is_arabic(self, word: list[tuple[int, int]]) -> bool:
        kinds = [self._kinds[symbol] for symbol, _ in word]
        return "digit" not in kinds and kinds.count("latin") <= kinds.count("arabic")

    def cost(self, before: str, character: str) -> float:
        """The negative log-probability of a letter or a space after some text."""
        return COST_STEP * self._costs[self._row(before[-CONTEXT:]) + _COLUMNS[character]]

    def _surprise(self, word: str) -> float:
        """The mean cost of an Arabic word's letters and its end."""
        total, context = 0, " "
        for letter in word + " ":
            while context not in self._rows:  # a longer context than the last that was known cannot be
                context = context[1:]
            total += self._costs[self._rows[context] + _COLUMNS[letter]]
            context = (context + letter)[-CONTEXT:]
        return COST_STEP * total / (len(word) + 1)

    def weigh(self, symbols: Sequence[int]) -> float:
        """What the search adds to the log-probability of a whole line, given from the right."""
        text, total = " " + "".join(self._symbols[symbol] for symbol in symbols) + " ", 0.0
        for at in range(1, len(text)):
            total += log(self._factors[self._costs[self._row(text[:at][-CONTEXT:]) + _COLUMNS[text[at]]]])
        return total

    def _row(self, context: str) -> int:
        while context not in self._rows:
            context = context[1:]
        return self._rows[context]

    def _search(self, probabilities: Array, history: str, is_last: bool) -> list[tuple[int, int]]:
        """CTC prefix beam search. A beam is [ending in a blank, ending in its symbol, context, frames]."""
        candidates: list[dict[int, float]] = [{} for _ in probabilities]
        frames, symbols = np.nonzero(probabilities * self._may_propose > _CANDIDATE)
        for frame, symbol, probability in zip(
            frames.tolist(), symbols.tolist(), probabilities[frames, symbols].tolist(), strict=True
        ):
            candidates[frame][symbol] = probability
        beams: dict[tuple[int, ...], list[Any]] = {(): [1.0, 0.0, history, ()]}
        for frame, (blank, likely) in enumerate(zip((probabilities[:, 0] + 1e-9).tolist(), candidates, strict=True)):
            if not likely:
                for beam in beams.values() if frame and candidates[frame - 1] else ():
                    beam[:2] = beam[0] + beam[1], 0.0
                continue
            grown = {
                prefix: [(ended + going) * blank, going and going * likely.get(prefix[-1], 0), context, at]
                for prefix, (ended, going, context, at) in beams.items()
            }
            for prefix, (ended, going, context, at) in beams.items():
                row = self._row(context)
                for symbol, probability in likely.items():
                    before = ended if going and prefix[-1] == symbol else ended + going
                    gain = before * probability * self._factors[self._costs[row + self._columns[symbol]]]
                    if (known := grown.get(longer := (*prefix, symbol))) is not None:
                        known[1] += gain
                    elif gain > _NARROW:
                        grown[longer] = [0.0, gain, (context + self._symbols[symbol])[-CONTEXT:], (*at, frame)]
            totals = sorted((beam[0] + beam[1] for beam in grown.values()), reverse=True)
            top, least = totals[0], max(totals[0] * _NARROW * 10, totals[:_BEAM][-1])
            beams = {p: [b[0] / top, b[1] / top, b[2], b[3]] for p, b in grown.items() if b[0] + b[1] >= least}

        def final(prefix: tuple[int, ...]) -> float:
            ended, going, context, _ = beams[prefix]
            return float(ended + going) * (self._factors[self._costs[self._row(context)]] if is_last else 1)

        best = max(beams, key=final)
        return list(zip(best, beams[best][3], strict=True))


def _after_space(path: list[tuple[int, int]], at: int, frames: int) -> int:
    """The frame that follows the space before this symbol of the path; or else the line's start or end."""
    return 0 if not at else frames if at == len(path) else path[at - 1][1] + 1
