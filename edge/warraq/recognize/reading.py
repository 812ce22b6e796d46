"""What every recogniser makes of one line, in the coordinates of its crop."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from math import exp, log, prod
from operator import mul
from typing import NamedTuple, Protocol

import numpy as np

from warraq.errors import UsageError
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.support.arrays import Array, Ink
from warraq.support.bidi import logical_order
from warraq.support.script import DIGITS, HONORIFIC, LETTERS, bare_alef, plain

_WORD = re.compile("[^ ]+")


class Glyph(NamedTuple):
    text: str  # in display order
    certainty: float
    left: float
    right: float


class Span(NamedTuple):
    text: str
    confidence: float
    left: float
    right: float


@dataclass(frozen=True)
class Reading:
    words: list[Span]
    confidence: float
    legibility: float = 1.0  # the mean certainty of a glyph, for telling upright from upside down
    alternatives: list[str] = field(default_factory=list)
    working: Array | None = None  # a BGR picture of the method's steps, the size of the crop

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def characters_right(self) -> float:
        """How many can be expected to be."""
        return sum(word.confidence * len(word.text) for word in self.words)


NOTHING = Reading([], 0.0, 0.0)


class Recognizer(Protocol):
    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        """With `explain`, alternatives and working are filled in where the method has them."""


def assemble(glyphs: list[Glyph], confidence: Callable[[list[float]], float] = prod) -> Reading:
    """Words in logical order from glyphs in display order. `confidence` maps a word's certainties to its own."""
    characters = [glyph._replace(text=character) for glyph in glyphs for character in glyph.text]
    if not characters:
        return NOTHING
    shown, certainties, lefts, rights = map(list, zip(*characters, strict=True))
    return in_words("".join(shown), certainties, lefts, rights, confidence)


def in_words(
    shown: str,
    certainties: list[float],
    lefts: list[float],
    rights: list[float],
    confidence: Callable[[list[float]], float] = prod,
) -> Reading:
    """The same, from a list of each, with one entry for each character."""
    places, characters = zip(*logical_order(shown), strict=True)
    certainties, lefts, rights = ([values[at] for at in places] for values in (certainties, lefts, rights))
    words = []
    for word in _WORD.finditer("".join(characters)):
        start, stop = word.span()
        # A space's doubt is shared by the words on either side of it.
        spaces = [sure**0.5 for sure in certainties[max(0, start - 1) : start] + certainties[stop : stop + 1]]
        sure = confidence(certainties[start:stop] + spaces)
        words.append(Span(_spelled(word[0]), sure, min(lefts[start:stop]), max(rights[start:stop])))
    if not words:
        return NOTHING
    return Reading(words, prod([word.confidence for word in words]), sum(certainties) / len(certainties))


def _spelled(word: str) -> str:
    return plain(word) if HONORIFIC in word else word


def as_entry(entry: str, confidence: float, free: Reading, width: int, alternatives: list[str]) -> Reading:
    """A list entry in place of a free reading, whose word boxes it takes if the words pair up."""
    texts = entry.split()
    places = [(word.left, word.right) for word in free.words]
    if len(places) != len(texts):
        edges = width * (1 - np.cumsum([0] + [len(text) + 1 for text in texts]) / (len(entry) + 1))
        places = list(zip(edges[1:].tolist(), edges[:-1].tolist(), strict=True))
    words = [Span(text, confidence, *place) for text, place in zip(texts, places, strict=True)]
    return Reading(words, confidence, free.legibility, alternatives, free.working)


def restriction(labels: list[str], only: str | None, whole_labels: bool = False) -> Array | None:
    """A (labels, labels) matrix that drops the probabilities of characters outside `only`.

    An alef that is not listed counts towards one that is, because writers add and omit its hamza freely.
    With `whole_labels`, listing ل and ا apart does not admit لا.
    """
    if only is None:
        return None
    wanted = set({"digits": DIGITS, "letters": LETTERS}.get(only, plain(only))) - {" "}
    # A label may carry a positional form after a colon, as in "ب:initial".
    texts = [label.rpartition(":")[0] or label for label in labels]
    allowed = np.array([wanted.issuperset(text.strip()) for text in texts])
    if whole_labels and only not in ("digits", "letters"):
        allowed &= [len(text) < 2 or text in only for text in texts]
    if not any(flag and text.strip() for flag, text in zip(allowed, texts, strict=True)):
        raise UsageError(f"--only {only}: this model reads none of these characters")
    matrix = np.diag(allowed.astype(np.float32))
    for source in np.flatnonzero(~allowed):
        twins = [i for i in np.flatnonzero(allowed) if bare_alef(texts[i]) == bare_alef(texts[source])]
        if twins:
            matrix[source, min(twins, key=lambda i: texts[i] != bare_alef(texts[i]))] = 1
    return matrix


def logit(probability: float) -> float:
    probability = min(max(probability, 1e-6), 1 - 1e-6)
    return log(probability / (1 - probability))


def logistic(weights: list[float], evidence: list[float]) -> float:
    """A fitted calibration: the last weight is the intercept."""
    total = sum(map(mul, weights, evidence), weights[-1])
    return 1 / (1 + exp(-min(max(total, -30), 30)))
