"""How likely a word is in a row of letter cells: it may be a known name, some other word, or a code."""

import base64
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from math import exp

import numpy as np

from warraq.recognize.decoding.language import SYMBOLS, LanguageModel
from warraq.support.script import bare_alef

SETTING = "known_names"  # in the card that carries the language model
# Beside prose. A known name counts for far less than it is worth, so that a rare name is not turned into its neighbour.
_EACH_NAME, _CODES = 1e-4, 0.05
_WEIGHT = 0.7
_PER_LETTER = exp(2)  # makes up for a usual letter's odds, or cells would be read as empty to shorten the word


def pack_names(names: Iterable[str]) -> str:
    """For the card: a checksum of each word, and not the names themselves."""
    checksums = sorted({_checksum(word) for name in names for word in name.split()})
    return base64.b64encode(np.array(checksums, "<u4").tobytes()).decode()


@dataclass(frozen=True)
class Names:
    language: LanguageModel
    known: frozenset[int]

    @classmethod
    def unpacked(cls, language: LanguageModel, packed: str) -> "Names":
        return cls(language, frozenset(np.frombuffer(base64.b64decode(packed), "<u4").tolist()))

    def __contains__(self, word: str) -> bool:
        return _checksum(word) in self.known

    def half_forgotten(self) -> "Names":
        """Simulated people have only known names. Real ones do not."""
        return replace(self, known=frozenset(checksum for checksum in self.known if checksum % 2))

    def weigher(self) -> Callable[[str, str], float]:
        """Scores a letter or a space after some text. It remembers its answers, so it is for one field."""
        in_prose = {"": 1.0}

        @cache
        def score(start: str) -> float:
            as_code = _CODES * (_PER_LETTER / len(SYMBOLS)) ** len(start)
            as_name = _EACH_NAME * _PER_LETTER ** len(start) if start.endswith(" ") and start[:-1] in self else 0
            return float((self._in_prose(start, in_prose) + as_code + as_name) ** _WEIGHT)

        def weigh(before: str, symbol: str) -> float:
            start = before.rpartition(" ")[2]
            return score(start + symbol) / score(start) if start or symbol != " " else 1.0

        return weigh

    def _in_prose(self, start: str, known: dict[str, float]) -> float:
        # Not a closure: one that calls itself is a cycle, and its answers would pile up until a full collection.
        if start not in known:
            cost = self.language.cost(" " + start[:-1], start[-1])
            known[start] = self._in_prose(start[:-1], known) * _PER_LETTER * exp(-cost)
        return known[start]


def _checksum(word: str) -> int:
    return zlib.crc32(bare_alef(word).encode())
