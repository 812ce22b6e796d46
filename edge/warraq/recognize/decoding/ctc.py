"""Connectionist temporal classification: from frame scores to symbols.

`scores` are (frames, classes) log-probabilities. The blank is class 0.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from warraq.support.arrays import Array

IMPOSSIBLE = -1e30


def best_path(scores: Array) -> tuple[Array, Array]:
    """The likeliest class of each frame, collapsed: the symbols, and the frame where each starts."""
    path = scores.argmax(axis=1)
    starts = path != 0
    starts[1:] &= path[1:] != path[:-1]
    frames = starts.nonzero()[0]
    return path[frames], frames


class Path(NamedTuple):
    """One reading of a line, from left to right."""

    symbols: Array
    frames: Array  # one in which each is seen
    certainties: Array

    @classmethod
    def best(cls, probabilities: Array) -> "Path":
        return cls.through(probabilities, *best_path(probabilities))

    @classmethod
    def through(cls, probabilities: Array, symbols: Array, frames: Array) -> "Path":
        return cls(symbols, frames, certainties(probabilities, symbols, frames) if len(symbols) else np.zeros(0))


class Trie:
    """Many symbol sequences, scored together so that a shared beginning is scored once."""

    def __init__(self, sequences: Iterable[Sequence[int]]) -> None:
        nodes: dict[tuple[int, int], int] = {}
        ends = []
        for sequence in sequences:
            node = 0
            for symbol in sequence:
                node = nodes.setdefault((node, symbol), len(nodes) + 1)
            ends.append(node)
        self.parents, self.symbols = np.array([(0, 0), *nodes], np.intp).T.copy()
        self.ends = np.array(ends, np.intp)
        self._differs = self.symbols != self.symbols[self.parents]

    def likelihoods(self, probabilities: Array) -> Array:
        """Log-probability of each sequence, summed over all its alignments with (frames, classes) probabilities."""
        on, after = np.zeros((2, len(self.symbols)))  # on a node's symbol; on a blank after it
        after[0], log_scale = 1.0, 0.0
        for frame in probabilities.astype(np.float64):
            entering = on + after.take(self.parents) + on.take(self.parents) * self._differs
            after += on
            peak = max(after.max(), 1e-150)
            frame = frame / peak
            log_scale += np.log(peak)
            after *= frame[0]
            on = entering * frame.take(self.symbols)
            on[0] = 0
        return np.log((on + after)[self.ends] + 1e-300) + log_scale


def squeeze_blanks(probabilities: Array) -> Array:
    """Keep one frame of each run of certain blanks, which leaves every likelihood all but unchanged."""
    blank = probabilities[:, 0] > 0.9995
    return probabilities[~(blank & np.concatenate([[False], blank[:-1]]))]


def certainties(probabilities: Array, symbols: Array, frames: Array) -> Array:
    """For each symbol, how surely it is there and nothing else is, up to the next one."""
    at = np.arange(len(probabilities))
    current = frames[1:].searchsorted(at, "right")
    following = np.minimum(current + 1, len(symbols) - 1)
    this, next_one = symbols[current], symbols[following]
    own, coming = probabilities[at, this], probabilities[at, next_one] * (this != next_one)
    present = np.bincount(current, own, len(symbols)) + np.bincount(following, coming, len(symbols))
    explained = np.minimum(np.maximum(probabilities[:, 0] + own + coming, 1e-6), 1)
    nothing_else = np.bincount(current, np.log(explained), len(symbols))
    return np.minimum(np.minimum(present, 1), np.exp(nothing_else))


def align(scores: Array, symbols: Sequence[int]) -> tuple[Array, float]:
    """The frame at which each symbol starts on the likeliest alignment, and that alignment's log-probability."""
    states = np.zeros(2 * len(symbols) + 1, np.intp)
    states[1::2] = symbols
    no_skip = np.where(states[2:] != states[:-2], 0.0, IMPOSSIBLE)
    best = np.full(len(states), IMPOSSIBLE)
    best[0] = 0.0
    moves = np.zeros((len(scores), len(states)), np.int8)
    options = np.full((3, len(states)), IMPOSSIBLE)
    for frame, emitted in enumerate(scores[:, states]):
        options[0], options[1, 1:], options[2, 2:] = best, best[:-1], best[:-2] + no_skip
        moves[frame] = options.argmax(axis=0)
        best = options.max(axis=0) + emitted
    state = len(states) - 1 - int(len(states) > 1 and best[-2] > best[-1])
    total = float(best[state])
    starts = np.zeros(len(symbols), np.intp)
    for frame in range(len(scores) - 1, -1, -1):
        if state % 2:
            starts[state // 2] = frame
        state -= int(moves[frame, state])
    return starts, total
