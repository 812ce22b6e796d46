"""A field's best reading, before the verdict on it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from warraq.features.field_evidence import Support
from warraq.results import Value
from warraq.support.arrays import Array

ALTERNATIVES = 4
_LEAST_DOUBT, _BESIDE_THE_WORST = 0.002, 0.2


@dataclass(frozen=True)
class Hypothesis:
    value: Value
    text: str
    support: Support
    reason: str = ""  # a key of REASONS, if it needs review however sure it is
    alternatives: tuple[str, ...] = ()
    used: tuple[bool, ...] = ()  # whether each slot was read as holding something
    samples: tuple[Array, ...] = ()  # each written cell, line or mark as its model saw it, to learn from
    certainties: tuple[float, ...] = ()  # of each character of `text`

    @property
    def doubtful(self) -> tuple[int, ...]:
        """The least certain characters, if any is uncertain at all."""
        doubts = 1 - np.array(self.certainties)
        return tuple(np.flatnonzero(doubts >= max(_LEAST_DOUBT, _BESIDE_THE_WORST * doubts.max(initial=0))).tolist())


def certainties_of(text: str, readings: Iterable[tuple[str, float]]) -> tuple[float, ...]:
    """For each character, the share of the readings' probability that keeps it."""
    kept, total = np.zeros(len(text)), 1e-300
    for other, probability in readings:
        total += probability
        for start, _, length in Levenshtein.editops(text, other).as_matching_blocks():
            kept[start : start + length] += probability
    return tuple((kept / total).tolist())
