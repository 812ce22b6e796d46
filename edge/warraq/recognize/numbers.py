"""Reading a number or a date that is written freely."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from warraq.features.number_strip import as_input, make_strip
from warraq.inference.model import Model
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.beam import ctc_beam_search
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.number_forms import weighed_by_form
from warraq.recognize.number_labels import ARABIC, ERA, INDEX, LABELS, NOT_A_NUMBER, PRINTED, SEPARATORS, digits_alone
from warraq.recognize.reading import NOTHING, Reading, Span, as_entry, restriction
from warraq.recognize.writer_style import HOOK, NOTCH, TOOTHED, shape_likelihoods
from warraq.support.arrays import Array, Ink
from warraq.support.bidi import to_display, to_logical
from warraq.support.script import DIGITS, WESTERN_DIGITS, western_digits

VIEWS = ((1.0, 1.0), (0.82, 0.9), (1.2, 1.08), (1.45, 1.1))  # across and down; their probabilities are averaged
_BEAM = 10
_MOST_CANDIDATES = 20
_BESIDE_WORDS = 0.05  # what remains of a number's probability for each frame of other writing with it
_MOST_NOTCHES = 6  # weighed one by one; more are taken to be all alike
_UNLISTED = 0.02  # a list says what should be there, so this little of the other readings' probability remains as doubt
_TELLING_PATHS, _OTHER_HAND = 5, 0.02  # the chance that a number is misread, or by someone else
_SYSTEMS = [np.isin(LABELS, [LABELS[0], *digits, *SEPARATORS]) for digits in (ARABIC, WESTERN_DIGITS)]


@dataclass(frozen=True)
class FrameScores:
    """What the network made of one picture."""

    views: list[Array]  # each (frames, labels), with what is read past moved to the blank
    printed: float  # the probability that it is set in type
    lettered: float  # and that a هـ or م stands beside it
    left: int
    right: int

    @cached_property
    def paths(self) -> list[tuple[list[str], float]]:
        """The likeliest runs of labels, each in one digit system, with their probabilities."""
        views = (view * system for view in self.views for system in _SYSTEMS)
        found = sorted({path for view in views for path in ctc_beam_search(view, LABELS, _BEAM)})
        trie = ctc.Trie(found)
        likelihoods = np.mean([np.exp(trie.likelihoods(view)) for view in self.views], axis=0).tolist()
        return [([LABELS[symbol] for symbol in path], each) for path, each in zip(found, likelihoods, strict=True)]


class NumberRecognizer:
    """`only` narrows the digits and separators that it may give; "digits" keeps them all."""

    def __init__(self, model: Model, only: str | None = None) -> None:
        self._model, self._hands = model, np.array(model.card.calibration["hands"])
        characters = DIGITS + SEPARATORS
        allowed = restriction(list(characters), None if only == "digits" else only)
        self._allowed = {c for at, c in enumerate(characters) if allowed is None or allowed[at, at]}
        self._tries: WeakKeyDictionary[Lexicon, ctc.Trie] = WeakKeyDictionary()

    def candidates(self, ink: Ink) -> list[tuple[str, float]]:
        """The likeliest readings first, left to right as on the paper, in the writer's own digits.

        What their probabilities lack of 1 belongs to other readings, and to its being no number at all.
        """
        return self.candidates_in(self.look(ink))

    def candidates_in(
        self, frames: FrameScores | None, by_form: bool = True, hand: Array | float = 0.0
    ) -> list[tuple[str, float]]:
        """Without `by_form`, a reading is no likelier for being a date, a time or an amount.

        `hand` is what the writer's other numbers show, as `hand_fit` gives it.
        """
        return [(text, share) for text, share in self._readings(frames, by_form, hand) if text] if frames else []

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        return self.interpret(self.look(ink), lexicon)

    def look(self, ink: Ink) -> FrameScores | None:
        """None if there is no ink."""
        views, told = [], []
        for stretch in VIEWS:
            strip = make_strip(ink, *stretch)
            if strip is None:
                return None
            frames = self._model.run(as_input(strip.pixels))[:, 0].astype(np.float64)
            told.append(frames[:, [INDEX[PRINTED], INDEX[ERA]]].sum(axis=0).clip(max=1))
            frames[:, 0] += frames[:, [INDEX[ERA], INDEX[PRINTED], INDEX[NOT_A_NUMBER]]] @ (1, 1, _BESIDE_WORDS)
            frames[:, [INDEX[ERA], INDEX[PRINTED], INDEX[NOT_A_NUMBER]]] = 0
            views.append(ctc.squeeze_blanks(frames))
        assert strip is not None
        printed, lettered = np.mean(told, axis=0).tolist()
        return FrameScores(views, printed, lettered, strip.left, strip.right)

    def interpret(self, frames: FrameScores | None, lexicon: Lexicon | None = None) -> Reading:
        readings = self._readings(frames) if frames else []
        if not frames or not readings or not readings[0][0]:
            return NOTHING
        (text, confidence), others = readings[0], [to_logical(other) for other, _ in readings[1:5] if other]
        word = Span(to_logical(text), confidence, frames.left, frames.right)
        free = Reading([word], confidence, confidence ** (1 / len(text)), others)
        return free if lexicon is None else self._listed(frames, free, lexicon.near(free.text))

    def hand_fit(self, frames: FrameScores, odds_of: Callable[[str], float]) -> Array:
        """The log-likelihood of each kind of hand, given a number and the odds of each thing that it might say."""
        fit = np.full(len(self._hands), 1e-12)
        for labels, likelihood in sorted(frames.paths, key=lambda path: -path[1])[:_TELLING_PATHS]:
            for text, by_hand in self._spellings(labels):
                fit += likelihood * odds_of(text) * by_hand
        return np.asarray(np.log(fit / fit.max() + _OTHER_HAND) * (1 - frames.printed))

    def hand_fit_of_cells(self, shapes: Array) -> Array:
        """The same, given the (cells, SHAPES) probabilities of digits in cells."""
        return np.asarray(shape_likelihoods(shapes, self._hands).sum(axis=0))

    def _readings(
        self, frames: FrameScores, by_form: bool = True, hand: Array | float = 0.0
    ) -> list[tuple[str, float]]:
        """As `candidates`, with "" for no number."""
        kinds = self._hands[:, 0] * np.exp(hand - np.max(hand))
        readings: dict[str, float] = defaultdict(float)
        for labels, likelihood in frames.paths:
            texts, by_hand = zip(*self._spellings(labels), strict=True)
            shares = np.array(by_hand) @ kinds + 1e-300
            shares *= (1 - frames.printed) / shares.sum()
            shares[0] += frames.printed  # in print a notch is always ٢
            for text, share in zip(texts, shares.tolist(), strict=True):
                kept = "".join(c for c in text if c.isdigit() or c in self._allowed)
                if self._allowed.issuperset(kept):
                    # A dash or a slash closes an amount, so that nothing can be added to it.
                    readings[kept.rstrip(SEPARATORS).lstrip("/:٬")] += likelihood * share
        weighed = weighed_by_form(readings) if by_form else readings
        ranked = sorted(weighed.items(), key=lambda reading: -reading[1])[:_MOST_CANDIDATES]
        total = max(1.0, sum(share for _, share in ranked))  # rounding
        return [(text, share / total) for text, share in ranked if share > 0]

    def _spellings(self, labels: list[str]) -> list[tuple[str, Array]]:
        """Each way to take the notches as ٢ or ٣, all ٢ first, with how well it and the other shapes fit each hand."""
        pattern = "".join("{}" if label == NOTCH else label[0] for label in labels)
        notches, (_, notched_two, notched_three) = labels.count(NOTCH), self._hands.T
        others = (1 - notched_two) ** labels.count(HOOK) * (1 - notched_three) ** labels.count(TOOTHED)
        ways = product("٢٣", repeat=notches) if notches <= _MOST_NOTCHES else [(d,) * notches for d in "٢٣"]
        return [
            (pattern.format(*way), others * notched_two ** way.count("٢") * notched_three ** way.count("٣"))
            for way in ways
        ]

    def _listed(self, frames: FrameScores, free: Reading, lexicon: Lexicon) -> Reading:
        """The entry whose digits fit best, in whichever system and with whatever separators it is listed."""
        if lexicon not in self._tries:
            shown = (western_digits(to_display(entry)) for entry in lexicon.entries)
            self._tries[lexicon] = ctc.Trie([INDEX[c] for c in entry if c in WESTERN_DIGITS] for entry in shown)
        pooling = digits_alone(either_system=True)
        scores = np.mean([np.exp(self._tries[lexicon].likelihoods(view @ pooling + 1e-9)) for view in frames.views], 0)
        first, *others = np.argsort(-scores, kind="stable")[:5]
        confidence = float(scores[first] / (scores.sum() + _UNLISTED * max(0.0, 1 - scores.sum())))
        return as_entry(lexicon.entries[first], confidence, free, frames.right, [lexicon.entries[i] for i in others])
