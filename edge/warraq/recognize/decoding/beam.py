"""Beam search for the likeliest readings: of a row of cells, and of a line's CTC frames."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from warraq.support.arrays import Array

Path = tuple[int, ...]  # symbols, by their column
Prior = Callable[[str, str], float]  # the factor for a symbol after some text; a space also ends the last word
_CELL_BEAM, _BRANCHES = 40, 5
_NEGLIGIBLE_IN_A_CELL = 3e-4  # beside its likeliest symbol


def beam_search(table: Array, symbols: Sequence[str], prior: Prior | None = None) -> dict[Path, float]:
    """`table` is (cells, symbols) probabilities. The likeliest path comes first."""
    beams: list[tuple[float, Path, str]] = [(1.0, (), "")]
    for row, ranked in zip(table.tolist(), np.argsort(-table)[:, :_BRANCHES].tolist(), strict=True):
        likely = [at for at in ranked if row[at] >= _NEGLIGIBLE_IN_A_CELL * row[ranked[0]]]
        grown = [
            (so_far * row[at] * (prior(text, symbols[at]) if prior else 1), (*path, at), text + symbols[at])
            for so_far, path, text in beams
            for at in likely
        ]
        beams = sorted(grown, reverse=True)[:_CELL_BEAM]
    ended = sorted(((so_far * (prior(text, " ") if prior else 1), path) for so_far, path, text in beams), reverse=True)
    return {path: probability for probability, path in ended}


def ctc_beam_search(
    frames: Array, labels: Sequence[str], width: int, prior: Prior | None = None, negligible: float = 1e-3
) -> dict[Path, float]:
    """CTC prefix search. `frames` is (frames, labels) probabilities, of which the first is the blank's.

    Gives each path's prior alone: its likelihood here lacks the alignments that were pruned, so score it anew.
    """
    beam: dict[Path, list[float]] = {(): [1.0, 0.0]}  # ending in a blank; ending in its last symbol
    texts: dict[Path, str] = {(): ""}
    priors: dict[Path, float] = {(): 1.0}
    for frame in frames:
        blank = float(frame[0])
        likely = [(at, float(frame[at])) for at in np.flatnonzero(frame > negligible).tolist() if at]
        grown: dict[Path, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for path, (after, on) in beam.items():
            grown[path][0] += (after + on) * blank
            for symbol, chance in likely:
                repeats, longer = path[-1:] == (symbol,), (*path, symbol)
                if longer not in priors:
                    priors[longer] = priors[path] * (prior(texts[path], labels[symbol]) if prior else 1)
                    texts[longer] = texts[path] + labels[symbol]
                grown[longer][1] += (after if repeats else after + on) * chance
                grown[path][1] += on * chance * repeats
        beam = dict(sorted(grown.items(), key=lambda entry: -sum(entry[1]) * priors[entry[0]])[:width])
    return {path: priors[path] * (prior(texts[path], " ") if prior else 1) for path in beam}
