"""The CTC line reader."""

import re
from dataclasses import replace
from functools import cached_property
from math import log, prod
from weakref import WeakKeyDictionary

import numpy as np

from warraq.features.strip import Strip, make_strip
from warraq.inference.model import Model
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.language import LanguageModel
from warraq.recognize.decoding.lexicon import SPELLING_VARIANTS, Lexicon
from warraq.recognize.reading import (
    NOTHING,
    Glyph,
    Reading,
    Span,
    as_entry,
    assemble,
    in_words,
    logistic,
    logit,
    restriction,
)
from warraq.recognize.unwritten import unwritten
from warraq.support.arrays import Array, Ink
from warraq.support.bidi import to_display
from warraq.support.script import ARABIC_DIGITS, LETTERS, WESTERN_DIGITS

# The widest strip (twice that, if it holds a number) and the highest certainty that get a second look.
_SHORT, _SETTLED = 260, 0.95
_LONE_LETTER = 140
_OTHER_VIEWS = ((0.8, 1.0), (1.25, 1.0), (0.7, 0.75), (1.0, 0.8))  # across and down
# Many fonts draw ٫ as a comma, but a decimal point cannot come before another separator.
_EARLY_DECIMAL = re.compile("٫(?=[٠-٩]{3}[,٫٬.][٠-٩])")
_CLEAR = 4.0  # the log-odds at which print, and a word of it, is seldom wrong
_SURE_SPACE = 0.75
_LIST_TEMPERATURE = 1.4  # the network is surer of the gaps between entries than it should be


class LineRecognizer:
    def __init__(self, model: Model, only: str | None = None) -> None:
        self._model, self._card, self.labels = model, model.card, model.card.labels
        self._restriction = restriction(model.card.labels, only)
        self._index = {label: index for index, label in enumerate(model.card.labels)}
        self._is_digit = np.array([label.isdigit() for label in self.labels])
        self._tries: WeakKeyDictionary[Lexicon, ctc.Trie] = WeakKeyDictionary()

    @property
    def fullest(self) -> "LineRecognizer":
        """The reader to ask when nothing but its probabilities will do."""
        return self

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        strip = make_strip(ink)
        return self.read_strip(strip, ink.shape[1], lexicon, explain) if strip else NOTHING

    def read_strip(self, strip: Strip, width: int, lexicon: Lexicon | None, explain: bool) -> Reading:
        """`width` is that of the ink from which the strip was made."""
        allowed, kept = self._restricted(self.probabilities(strip))
        symbols, frames = self.decode(allowed)
        if strip.pixels.shape[1] <= _LONE_LETTER and not any(self.labels[symbol].isalnum() for symbol in symbols):
            # A low letter on its own is enlarged far beyond any that a line holds.
            smaller = strip.rescaled(0.5, 0.5)
            again = self._restricted(self.probabilities(smaller))
            if not len(symbols) or any(self.labels[symbol] in LETTERS for symbol in self.decode(again[0])[0]):
                strip, (allowed, kept) = smaller, again
                symbols, frames = self.decode(allowed)
        elif lexicon is None and len(symbols) and strip.pixels.shape[1] <= _SHORT * (1 + self._is_digit[symbols].any()):
            symbols, frames = self._reconsider(strip, allowed, symbols, frames)
        symbols, frames = self._join_numbers(allowed, symbols, frames)
        # Certainty is judged before renormalising, so that writing outside --only is not read confidently.
        judged = kept if kept is allowed else np.maximum(kept, allowed * np.sqrt(kept))
        reading = self._assemble(strip, ctc.Path.through(judged, symbols, frames))
        if lexicon is not None:
            entries, share, evidence = self.rank(allowed, lexicon.near(reading.text))
            confidence = share * logistic(self._card.calibration["lexicon"], evidence)
            return as_entry(entries[0], confidence, reading, width, entries[1:])
        if explain and len(symbols):
            return replace(reading, alternatives=self._alternatives(strip, allowed, symbols, frames, reading.text))
        return reading

    def settle(self, strip: Strip, probabilities: Array, best: ctc.Path) -> Reading:
        """The reading of probabilities that were got some other way, and whose best path is known."""
        found = self.language.improve(probabilities, best) if self._card.language_model else best[:2]
        symbols, frames = self._join_numbers(probabilities, *found)
        is_same = symbols is best.symbols
        return self._assemble(strip, best if is_same else ctc.Path.through(probabilities, symbols, frames))

    def probabilities(self, strip: Strip) -> Array:
        """(frames, labels), from left to right."""
        return self._model.run(strip.pixels[None, None] * np.float32(1 / 255))[:, 0]

    def decode(self, probabilities: Array) -> tuple[Array, Array]:
        if self._card.language_model:
            return self.language.decode(probabilities)
        return ctc.best_path(probabilities)

    def word_evidence(self, uncalibrated: Reading) -> list[list[float]]:
        """What each word's confidence is fitted on. A card may have weights for only the first three."""
        words, clarity = uncalibrated.words, logit(uncalibrated.legibility)
        # Handwriting shows in its line's low legibility. There, a word that the language does not know is likely wrong.
        unclear, alone = max(0.0, _CLEAR - clarity), float(len(words) == 1)
        evidence = []
        for at, word in enumerate(words):
            own, is_arabic = logit(word.confidence), not word.text.strip(LETTERS)
            length = len(word.text) + (at > 0) + (at < len(words) - 1)
            odd = self.surprise(word.text) if is_arabic else 0.0
            shape = [max(0.0, own), max(0.0, own - _CLEAR), unclear, alone, alone * own, float(is_arabic)]
            evidence.append([own, clarity, log(length), *shape, odd, odd * unclear, odd * alone])
        return evidence

    def surprise(self, word: str) -> float:
        """How unlike Arabic a word of Arabic letters is; 0 without a language model."""
        return self.language.surprise(word) if self._card.language_model else 0.0

    def warm_up(self, lexicons: list[Lexicon]) -> None:
        self.decode(np.ones((1, len(self.labels))))
        for lexicon in lexicons:
            if not lexicon.is_long:
                self.prepare(lexicon)

    def prepare(self, lexicon: Lexicon) -> ctc.Trie:
        if lexicon not in self._tries:
            shown = (to_display(entry) for entry in lexicon.entries)
            self._tries[lexicon] = ctc.Trie([self._index[c] for c in entry if c in self._index] for entry in shown)
        return self._tries[lexicon]

    def rank(self, probabilities: Array, lexicon: Lexicon) -> tuple[list[str], float, list[float]]:
        """The likeliest entries, the first one's share of the list, and evidence that the writing is in the list."""
        frames = ctc.squeeze_blanks(probabilities)
        scores = self.prepare(lexicon).likelihoods(frames @ self.leniency + 1e-9)
        free = ctc.Trie([ctc.best_path(frames)[0].tolist()]).likelihoods(frames)[0]
        best = np.argsort(-scores, kind="stable")[:5]
        share = 1 / np.exp((scores - scores[best[0]]) / _LIST_TEMPERATURE).sum()
        shortfall, length = float(np.clip(free - scores[best[0]], 0, 60)), len(lexicon.entries[best[0]])
        evidence = [shortfall / length, log(1 + shortfall), min(-free / length, 1.0), log(length)]
        return [lexicon.entries[index] for index in best], float(share), evidence

    @cached_property
    def language(self) -> LanguageModel:
        return LanguageModel(self._card.language_model, self._card.labels, *self._card.settings["language_weights"])

    @cached_property
    def leniency(self) -> Array:
        """How much seeing one label counts as seeing another, when matching a list."""
        matrix = np.eye(len(self._index), dtype=np.float32)
        groups = [(variants, 0.15) for variants in SPELLING_VARIANTS]
        groups += [(western + arabic, 1.0) for western, arabic in zip(WESTERN_DIGITS, ARABIC_DIGITS, strict=True)]
        for group, weight in groups:
            members = [self._index[character] for character in group if character in self._index]
            matrix[np.ix_(members, members)] = weight
        matrix[0, self._index[" "]], matrix[self._index[" "], 0] = 0.01, 0.1
        np.fill_diagonal(matrix, 1)
        return matrix

    def _restricted(self, probabilities: Array) -> tuple[Array, Array]:
        """With --only applied: renormalised, and as they were."""
        if self._restriction is None:
            return probabilities, probabilities
        kept = probabilities @ self._restriction
        return (kept + 1e-12 * self._restriction.diagonal()) / (kept.sum(axis=1, keepdims=True) + 1e-10), kept

    def _reconsider(self, strip: Strip, probabilities: Array, symbols: Array, frames: Array) -> tuple[Array, Array]:
        """A word or two say little about their own size, so in doubt they are read at others, and all views vote."""
        if ctc.certainties(probabilities, symbols, frames).min() > _SETTLED:
            return symbols, frames
        views = [self._restricted(self.probabilities(strip.rescaled(*scale)))[0] for scale in _OTHER_VIEWS]
        candidates = list(
            dict.fromkeys([tuple(symbols.tolist()), *(tuple(self.decode(view)[0].tolist()) for view in views)])
        )
        if len(candidates) == 1:
            return symbols, frames
        trie = ctc.Trie(candidates)
        votes = np.mean([trie.likelihoods(ctc.squeeze_blanks(view) + 1e-7) for view in (probabilities, *views)], axis=0)
        if self._card.language_model and not any(self._is_digit[list(candidate)].any() for candidate in candidates):
            votes += [self.language.weigh(candidate[::-1]) for candidate in candidates]
        best = candidates[int(votes.argmax())]
        aligned, fit = ctc.align(np.log(probabilities + 1e-9), best)
        return (np.array(best, np.intp), aligned) if fit > ctc.IMPOSSIBLE / 2 else (symbols, frames)

    def _join_numbers(self, probabilities: Array, symbols: Array, frames: Array) -> tuple[Array, Array]:
        """A space wrongly put inside a number also swaps its halves, so there it has to be beyond doubt."""
        is_digit = self._is_digit[symbols]
        if not np.count_nonzero(is_digit):
            return symbols, frames
        inside = 1 + np.flatnonzero(is_digit[:-2] & is_digit[2:] & (symbols[1:-1] == self._index[" "]))
        doubtful = [
            at for at in inside if probabilities[frames[at - 1] : frames[at + 1], symbols[at]].max() < _SURE_SPACE
        ]
        return (np.delete(symbols, doubtful), np.delete(frames, doubtful)) if doubtful else (symbols, frames)

    def _assemble(self, strip: Strip, path: ctc.Path) -> Reading:
        shown = _EARLY_DECIMAL.sub(",", "".join([self.labels[symbol] for symbol in path.symbols.tolist()]))
        if not shown:
            return NOTHING
        edges, certainties = strip.edges(path.frames.tolist(), shown), path.certainties.tolist()
        glyphs = shown, certainties, edges[:-1], edges[1:]
        if dropped := unwritten(shown, certainties):
            kept = [Glyph(*glyph) for at, glyph in enumerate(zip(*glyphs, strict=True)) if at not in dropped]
            return self._calibrated(assemble(kept))
        return self._calibrated(in_words(*glyphs))

    def _calibrated(self, reading: Reading) -> Reading:
        weights = self._card.calibration["word"]
        words = [
            Span(word.text, logistic(weights, evidence[: len(weights) - 1]), word.left, word.right)
            for word, evidence in zip(reading.words, self.word_evidence(reading), strict=True)
        ]
        return Reading(words, prod([word.confidence for word in words]), reading.legibility) if words else reading

    def _alternatives(self, strip: Strip, probabilities: Array, symbols: Array, frames: Array, text: str) -> list[str]:
        """The reading with its closest calls decided the other way."""
        rivals = probabilities[frames].copy()
        rivals[np.arange(len(symbols)), symbols] = 0
        texts = []
        for flat in np.argsort(-rivals, axis=None)[:6]:
            position, rival = divmod(int(flat), rivals.shape[1])
            changed = symbols.copy()
            changed[position] = rival
            path = ctc.Path.through(probabilities, changed[changed > 0], frames[changed > 0])
            texts.append(self._assemble(strip, path).text)
        return [other for other in dict.fromkeys(texts) if other and other != text][:4]
