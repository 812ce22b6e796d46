"""How readings are compared with the truth."""

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np
from rapidfuzz.distance import Levenshtein

from warraq.support.arrays import Array
from warraq.support.script import bare_alef, plain, western_digits


def comparable(text: str) -> str:
    """Plain text with Western digits and no spaces beside punctuation."""
    text = western_digits(plain(text))
    marks = re.escape("".join(sorted(filter(_is_punctuation, set(text)))))
    return re.sub(f" ?([{marks}]) ?", r"\1", text) if marks else text


def modernised(text: str) -> str:
    """For transcripts in modern spelling: also fold alefs and ى, and drop punctuation."""
    text = bare_alef(western_digits(plain(text))).replace("ى", "ي")
    return " ".join("".join(" " if _is_punctuation(c) else c for c in text).split())


def character_error_rate(pairs: Iterable[tuple[str, str]], fold: Callable[[str], str] = comparable) -> float:
    """Total edit distance over total length, for (truth, reading) pairs."""
    folded = [(fold(truth), fold(reading)) for truth, reading in pairs]
    return sum(Levenshtein.distance(*pair) for pair in folded) / max(1, sum(len(truth) for truth, _ in folded))


def matched(truth: list[str], reading: list[str]) -> list[bool]:
    """For each item of the reading, whether the best alignment pairs it with an equal item of the truth."""
    right = [False] * len(reading)
    for block in Levenshtein.opcodes(truth, reading):
        if block.tag == "equal":
            right[block.dest_start : block.dest_end] = [True] * (block.dest_end - block.dest_start)
    return right


def matched_words(truth: list[str], reading: list[str], modern: bool = False) -> list[bool]:
    """As `matched`, allowing for labels that differ in their digits and in the spaces around punctuation.

    With `modern`, also for their spelling, as `modernised` does, and for their having other punctuation.
    """

    def bare(words: list[str]) -> list[str]:
        return [
            "".join(filter(str.isalnum, (modernised if modern else western_digits)(word))) or word for word in words
        ]

    right = matched(bare(truth), bare(reading))
    return [
        hit or (not any(map(str.isalnum, word)) and (modern or word in "".join(truth)))
        for hit, word in zip(right, reading, strict=True)
    ]


def calibration_error(confidence: Array, right: Array) -> float:
    """Expected calibration error over ten equal bins."""
    bins = np.minimum((confidence * 10).astype(int), 9)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(right))


def accuracy_of_surest(confidence: Array, right: Array, share: float) -> float:
    return float(right[np.argsort(-confidence, kind="stable")[: max(1, int(share * len(right)))]].mean())


def _is_punctuation(character: str) -> bool:
    return unicodedata.category(character).startswith("P")
