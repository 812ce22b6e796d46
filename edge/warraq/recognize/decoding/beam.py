"""Beam search over a row of cells."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from warraq.support.arrays import Array

_BEAM, _BRANCHES, _NEGLIGIBLE = 40, 5, 3e-4


def beam_search(
    table: Array, symbols: Sequence[str], weigh: Callable[[str, str], float] | None = None
) -> dict[str, float]:
    """The likeliest ways to read (cells, symbols) probabilities. `weigh` scores a symbol after some text."""
    beams = {"": 1.0}
    for row in table:
        likely = [
            (symbols[i], float(row[i])) for i in np.argsort(-row)[:_BRANCHES] if row[i] >= _NEGLIGIBLE * row.max()
        ]
        grown: dict[str, float] = defaultdict(float)
        for text, so_far in beams.items():
            for symbol, probability in likely:
                grown[text + symbol] += so_far * probability * (weigh(text, symbol) if weigh else 1)
        beams = dict(sorted(grown.items(), key=lambda item: -item[1])[:_BEAM])
    return {text: p * (weigh(text, " ") if weigh else 1) for text, p in beams.items()}
