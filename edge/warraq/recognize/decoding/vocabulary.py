"""An open vocabulary: each word is probably one of these, and may be any other."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cache
from math import exp

from warraq.recognize.decoding.beam import Prior
from warraq.recognize.decoding.language import OTHER, LanguageModel
from warraq.support.script import LETTERS, bare_alef

_UNLISTED = 0.1  # the share of written words that a vocabulary is taken to lack
_WEIGHT = 0.8  # the networks have learnt some spelling of their own
_PER_LETTER = exp(1.9)  # makes up for a usual letter's odds, or words would be read short
_NOT_A_LETTER = 0.02  # the odds of any one digit, sign or Latin letter
_LAST = "\U0010ffff"


class Vocabulary:
    def __init__(self, words: Iterable[str], language: LanguageModel) -> None:
        """`language` judges the words that it lacks."""
        self._language = language
        self._spellings: dict[str, str] = {}
        for word in words:
            self._spellings.setdefault(bare_alef(word), word)
        self._ended = sorted(f"{word} " for word in self._spellings)

    def __contains__(self, word: str) -> bool:
        return bare_alef(word) in self._spellings

    def spelled(self, text: str) -> str:
        """With each alef's hamza as it is listed, since writers add and omit it freely."""
        return " ".join(self._spellings.get(bare_alef(word), word) for word in text.split())

    def prior(self) -> Prior:
        """It remembers its answers, so it is for one field."""
        in_prose = {"": 1.0}

        @cache
        def score(start: str) -> float:
            bare = bare_alef(start)
            listed = (bisect_left(self._ended, bare + _LAST) - bisect_left(self._ended, bare)) / len(self._ended)
            chance = (1 - _UNLISTED) * listed + _UNLISTED * self._in_prose(start, in_prose)
            return float((chance * _PER_LETTER ** len(start)) ** _WEIGHT)

        def prior(before: str, symbol: str) -> float:
            start = before.rpartition(" ")[2]
            return score(start + symbol) / score(start) if start or symbol != " " else 1.0

        return prior

    def _in_prose(self, start: str, known: dict[str, float]) -> float:
        if start not in known:
            *before, last = (sign if sign == " " or sign in LETTERS else OTHER for sign in start)
            odds = _NOT_A_LETTER if last == OTHER else exp(-self._language.cost(" " + "".join(before), last))
            known[start] = max(1e-200, self._in_prose(start[:-1], known) * odds)
        return known[start]
