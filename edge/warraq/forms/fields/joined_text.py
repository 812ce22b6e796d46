"""Joined writing: alone, leaning towards a vocabulary, or against a list."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from math import exp, prod

import numpy as np

from warraq.features.field_evidence import Support
from warraq.features.strip import make_strip
from warraq.features.verdict_evidence import Character
from warraq.forms.fields.hypothesis import Hypothesis, shares_keeping
from warraq.forms.fields.listed import against_unlisted, as_entry, as_unlisted, match_rows, spelling_key
from warraq.forms.fields.params import LISTS, REVIEW
from warraq.forms.schema.template import FieldSpec
from warraq.imaging.ink import resize
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.decoding.vocabulary import Vocabulary
from warraq.recognize.line import LineRecognizer
from warraq.recognize.n_best import n_best
from warraq.recognize.numbers import NumberRecognizer
from warraq.recognize.reading import Reading
from warraq.support.arrays import Ink
from warraq.support.bidi import to_logical
from warraq.support.script import bare_alef

_JOINED_HEIGHT = 64  # pixels


@dataclass(frozen=True)
class _Line:
    text: str
    confidence: float
    agreement: float  # how little the other reader objects
    legibility: float
    readings: dict[str, float]  # the likeliest first
    certainties: list[float]  # of each character


class TextReader:
    def __init__(self, lines: LineRecognizer, numbers: NumberRecognizer) -> None:
        self._lines, self._numbers = lines, numbers

    def read(self, spec: FieldSpec, inks: list[Ink], vocabulary: Vocabulary | None) -> Hypothesis:
        lines = [self._line(ink, vocabulary, bool(spec.lexicon or spec.register)) for ink in inks]
        written = [line for line in lines if line.text]
        text = "\n".join(line.text for line in written)
        certainties = [share for line in written for share in (*line.certainties, 1.0)][:-1]
        confidence, legibility = prod(line.confidence for line in lines), min(line.legibility for line in lines)
        readings = lines[0].readings if len(lines) == 1 else {text: confidence}
        free = Hypothesis(
            "worded" if vocabulary else "text",
            text or None,
            text,
            Support(confidence, legibility, min(line.agreement for line in lines), length=len(text)),
            spec.check(text) if text else "unsure",
            tuple(other for other in readings if other and other != text)[: REVIEW.alternatives],
            samples=tuple(255 - ink for ink in inks),
            characters=tuple(Character(range(at, at + 1), share) for at, share in enumerate(certainties)),
            readings=readings,
        )
        return self._listed(free, _as_one_line(inks), spec.lexicon, spec.other) if spec.lexicon and text else free

    def _line(self, ink: Ink, vocabulary: Vocabulary | None, for_a_list: bool) -> _Line:
        """`text` knows few handwritten numbers, so `numbers` has a say."""
        reading = self._lines.read(ink, explain=True)
        numbers = {to_logical(number): chance for number, chance in self._numbers.candidates(ink)}
        number, chance = next(iter(numbers.items()), ("", 0.0))
        if number and number == reading.text.replace(" ", ""):
            certainties = _by_word(reading)
            return _Line(reading.text, max(chance, reading.confidence), 1.0, reading.legibility, numbers, certainties)
        if chance > 0.5 and not re.search(r"[^\W\d]{2}", reading.text):
            certainties, readings = shares_keeping(number, numbers.items()), numbers | {reading.text: 0.0}
            return _Line(number, chance, 1 - reading.confidence, reading.legibility, readings, certainties)
        if vocabulary and reading.words:
            return self._worded(ink, reading, vocabulary, 1 - chance)
        readings = n_best(self._lines, ink) if for_a_list else dict.fromkeys(reading.alternatives, 0.0)
        return _Line(reading.text, reading.confidence, 1 - chance, reading.legibility, readings, _by_word(reading))

    def _worded(self, ink: Ink, plain: Reading, vocabulary: Vocabulary, agreement: float) -> _Line:
        spelled: dict[str, str] = {}
        readings: dict[str, float] = defaultdict(float)
        for text, chance in n_best(self._lines, ink, vocabulary.prior()).items():
            readings[spelled.setdefault(bare_alef(text), vocabulary.spelled(text))] += chance
        ranked = dict(sorted(readings.items(), key=lambda item: -item[1]))
        text, confidence = next(iter(ranked.items()))
        # How sure the network was by itself, if the vocabulary has changed nothing.
        alone = plain.confidence if bare_alef(text) == bare_alef(plain.text) else 0.0
        return _Line(
            text, confidence, agreement * alone, plain.legibility, ranked, shares_keeping(text, ranked.items())
        )

    def _listed(self, free: Hypothesis, ink: Ink, whole_list: Lexicon, is_open: bool) -> Hypothesis:
        lexicon = whole_list.near(free.text)
        if sum(map(str.isdigit, free.text)) > len(free.text) / 2:
            return _listed_number(free, lexicon, is_open)
        listed = self._lines.read(ink, lexicon)
        nearest, confidence = [listed.text, *listed.alternatives], listed.confidence
        closeness = self._closeness(ink, listed.text) if is_open or re.search(r"\d", listed.text) else 1.0
        if confidence < LISTS.unlisted_when_joined or closeness < LISTS.too_far[is_open]:
            return as_unlisted(free, nearest, is_open)
        entry = as_entry(free, listed.text, confidence * against_unlisted(closeness, is_open), nearest[1:])
        return replace(entry, support=replace(entry.support, second=1.0))

    def _closeness(self, ink: Ink, entry: str) -> float:
        """How likely an entry is, beside the plainest reading."""
        strip = make_strip(ink)
        assert strip  # something was read
        frames = ctc.squeeze_blanks(self._lines.probabilities(strip))
        plainest = ctc.Trie([ctc.best_path(frames)[0].tolist()]).likelihoods(frames)[0]
        own = self._lines.prepare(Lexicon([entry])).likelihoods(frames @ self._lines.leniency + 1e-9)[0]
        return exp(min(0.0, own - plainest) / LISTS.temperature)


def _listed_number(free: Hypothesis, lexicon: Lexicon, is_open: bool) -> Hypothesis:
    """No spelling makes one number likelier than its neighbour, so only its own readings can be entries."""
    keys = set(map(spelling_key, free.readings))
    entries = [entry for entry in lexicon.entries if spelling_key(entry) in keys]
    match = match_rows([free.readings], [(entry,) for entry in entries], is_open)
    ranked = [entries[at] for at in match.ranked]
    if match.is_match:
        return as_entry(free, ranked[0], match.posterior, ranked[1:])
    return as_unlisted(free, ranked + lexicon.nearest(free.text, REVIEW.alternatives), is_open)


def _as_one_line(inks: list[Ink]) -> Ink:
    if len(inks) == 1:
        return inks[0]
    scaled = (resize(ink, ink.shape[1] * _JOINED_HEIGHT / len(ink), _JOINED_HEIGHT) for ink in inks[::-1])
    return np.hstack([np.pad(ink, ((0, 0), (8, 8))) for ink in scaled])


def _by_word(reading: Reading) -> list[float]:
    """Each character is as certain as its word."""
    return [share for word in reading.words for share in (*[word.confidence] * len(word.text), 1.0)][:-1]
