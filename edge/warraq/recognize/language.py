"""A small character language model, and the beam search that uses it."""

import base64
import zlib
from math import exp

import numpy as np

from warraq.arrays import Array
from warraq.recognize import ctc
from warraq.script import LETTERS

# Everything but letters is one symbol, so the model has no opinion between digits.
OTHER = "#"
SYMBOLS = " " + OTHER + LETTERS
CONTEXT = 5
COST_STEP = 0.06  # nats to one unit of the stored costs
_BEAM = 8
_CANDIDATE = 0.004


def pack(contexts: list[str], costs: Array) -> str:
    """For the card: (contexts, SYMBOLS) uint8 negative log-probabilities of the symbol after each context."""
    return base64.b64encode(zlib.compress("\n".join(contexts).encode("cp1256") + b"\0" + costs.tobytes(), 9)).decode()


class LanguageModel:
    def __init__(self, packed: str, labels: list[str], weight: float, bonus: float) -> None:
        names, _, self._costs = zlib.decompress(base64.b64decode(packed)).partition(b"\0")
        contexts = names.decode("cp1256").split("\n")
        self._rows = dict(zip(contexts, range(0, len(self._costs), len(SYMBOLS)), strict=True))
        self._symbols = [label if label and label in SYMBOLS else OTHER for label in labels]
        self._columns = [SYMBOLS.index(symbol) for symbol in self._symbols]
        self._is_pinned = np.array([label.isalnum() and label not in LETTERS for label in labels])
        self._space = labels.index(" ")
        self._factors = [exp(bonus - weight * COST_STEP * cost) for cost in range(256)]

    def decode(self, probabilities: Array) -> tuple[Array, Array]:
        """Like `ctc.best_path`, but doubtful Arabic words are searched. Digits and Latin are left as they are."""
        backwards = probabilities[::-1]  # Arabic runs from the right
        path = backwards.argmax(axis=1)
        doubtful = backwards.max(axis=1) < 0.97
        sure_space = backwards[:, self._space] > 0.97
        bounds = [0, *(1 + np.flatnonzero(sure_space[:-1] & (path[1:] != self._space))), len(path)]
        found: list[tuple[int, int]] = []
        history = " "
        for start, stop in zip(bounds, bounds[1:], strict=False):
            word = backwards[start:stop]
            if doubtful[start:stop].any() and not self._is_pinned[path[start:stop]].any():
                symbols = self._search(word, history, stop == len(path))
            else:
                symbols = list(zip(*(part.tolist() for part in ctc.best_path(word)), strict=True))
            found += [(symbol, len(path) - 1 - start - frame) for symbol, frame in symbols]
            history = (history + "".join(self._symbols[symbol] for symbol, _ in symbols))[-CONTEXT:]
        symbols_and_frames = np.array(found[::-1], np.intp).reshape(-1, 2)
        return symbols_and_frames[:, 0], symbols_and_frames[:, 1]

    def cost(self, before: str, character: str) -> float:
        """The negative log-probability of a letter or a space after some text."""
        return COST_STEP * self._costs[self._row(before[-CONTEXT:]) + SYMBOLS.index(character)]

    def _row(self, context: str) -> int:
        while context not in self._rows:
            context = context[1:]
        return self._rows[context]

    def _factor(self, context: str, symbol: int) -> float:
        return self._factors[self._costs[self._row(context) + self._columns[symbol]]]

    def _search(self, probabilities: Array, history: str, is_last: bool) -> list[tuple[int, int]]:
        """CTC prefix beam search. A beam is [ending in blank, ending in its symbol, context, frames]."""
        likely = (probabilities > _CANDIDATE) & ~self._is_pinned
        likely[:, 0] = False
        beams: dict[tuple[int, ...], list] = {(): [1.0, 0.0, history, ()]}  # type: ignore[type-arg]
        for frame, (row, flags) in enumerate(zip(probabilities, likely, strict=True)):
            candidates = {symbol: float(row[symbol]) for symbol in np.flatnonzero(flags).tolist()}
            blank = float(row[0]) + 1e-9
            grown = {
                prefix: [(ended + open_) * blank, open_ * candidates.get(prefix[-1], 0) if prefix else 0, context, at]
                for prefix, (ended, open_, context, at) in beams.items()
            }
            for prefix, (ended, open_, context, at) in beams.items():
                for symbol, probability in candidates.items():
                    before = ended if prefix and prefix[-1] == symbol else ended + open_
                    gain = before * probability * self._factor(context, symbol)
                    longer = (*prefix, symbol)
                    beam = grown.setdefault(longer, [0.0, 0.0, (context + self._symbols[symbol])[-CONTEXT:], ()])
                    if gain >= beam[0] + beam[1]:
                        beam[3] = (*at, frame)
                    beam[1] += gain
            ranked = sorted(grown.items(), key=lambda item: -item[1][0] - item[1][1])[:_BEAM]
            top = ranked[0][1][0] + ranked[0][1][1] + 1e-300
            beams = {p: [b[0] / top, b[1] / top, b[2], b[3]] for p, b in ranked if b[0] + b[1] >= 1e-4 * top} or beams

        def final(prefix: tuple[int, ...]) -> float:
            ended, open_, context, _ = beams[prefix]
            return float(ended + open_) * (self._factor(context, self._space) if is_last else 1)

        best = max(beams, key=final)
        return list(zip(best, beams[best][3], strict=True))
