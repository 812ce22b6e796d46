"""A field's best reading, before the verdict on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from rapidfuzz.distance import Levenshtein

from warraq.features.field_evidence import Support
from warraq.features.verdict_evidence import Character
from warraq.results import Value
from warraq.support.arrays import Array


@dataclass(frozen=True)
class Hypothesis:
    family: str  # of verdict_evidence.FAMILIES, or "barcode": fields whose evidence means the same
    value: Value
    text: str
    support: Support
    problem: str = ""  # a key of REASONS, if it needs review however sure it is
    alternatives: tuple[str, ...] = ()
    used: tuple[bool, ...] = ()  # whether each slot was read as holding something
    samples: tuple[Array, ...] = ()  # each written cell, line or mark as its model saw it, to learn from
    characters: tuple[Character, ...] = ()
    readings: dict[str, float] = field(default_factory=dict)  # the likeliest values, before any list


def nothing_written(family: str) -> Hypothesis:
    return Hypothesis(family, None, "", Support(1.0))


def shares_keeping(text: str, readings: Iterable[tuple[str, float]]) -> list[float]:
    """For each character, the share of the readings' probability that keeps it."""
    kept, total = np.zeros(len(text)), 1e-300
    for other, probability in readings:
        total += probability
        for start, _, length in Levenshtein.editops(text, other).as_matching_blocks():
            kept[start : start + length] += probability
    return list((kept / total).tolist())
