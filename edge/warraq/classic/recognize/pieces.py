"""Reading by cutting: the classifier scores candidate letters, and the likeliest chain of them is the line."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import exp, log, prod
from weakref import WeakKeyDictionary

import numpy as np

from warraq.classic.segment.letters import SEGMENTERS, Cutting, cut_joins, other_baselines, uncut
from warraq.inference.model import Model
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.reading import NOTHING, Glyph, Reading, as_entry, assemble, logistic, logit, restriction
from warraq.support.arrays import Array, Ink, Mask
from warraq.support.bidi import to_display

_FORM_MISMATCH = 0.15  # a joined form where the ink is not joined, or the reverse: letters do touch and break
_DICTIONARY_ODDS = 30  # how much likelier a known word is than an unknown one
_MAX_ATOMS = 1500


@dataclass(frozen=True)
class Chain:
    cutting: Cutting
    spans: list[tuple[int, int]]  # from right to left
    probabilities: Array  # (spans, labels)
    score: float


def gap_evidence(cutting: Cutting, part: int, before: str, after: str) -> dict[str, float]:
    """What says whether there is a space after a sub-word: the gap, and the letters on either side."""
    whole, upper = np.clip(cutting.gaps[part] / cutting.pen, -4, 8).tolist()
    text, _, form = before.rpartition(":")
    return {"whole": whole, "upper": upper, f"before {text[-1:]}{form[:3]}": 1, f"after {after[:1]}": 1, "always": 1}


def binarise(ink: Ink) -> Mask:
    return ink > 100


class PieceRecognizer:
    def __init__(self, model: Model, only: str | None = None, one_piece: bool = False) -> None:
        self._model, self._settings, self._one_piece = model, model.card.settings, one_piece
        self._labels = model.card.labels
        self._restriction = restriction(self._labels, only)
        self._texts = [label.rpartition(":")[0] or label for label in self._labels]
        forms = np.array([label.rpartition(":")[2] for label in self._labels])
        self._joins = np.stack([np.isin(forms, ["medial", "final"]), np.isin(forms, ["medial", "initial"])], axis=1)
        self._is_letter = np.array([bool(text) for text in self._texts])
        self._alphabet = ["", " ", *sorted(set("".join(self._texts))), "\0"]
        self._tries: WeakKeyDictionary[Lexicon, ctc.Trie] = WeakKeyDictionary()

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        chain = self.best_chain(binarise(ink))
        if chain is None:
            return NOTHING
        reading = assemble(self._glyphs(chain)[::-1], self._word_confidence)
        if explain:
            from warraq.classic.recognize.diagrams import draw_cuts

            reading = replace(reading, working=draw_cuts(chain.cutting, chain.spans))
        return self._match(chain, lexicon.near(reading.text), reading, ink.shape[1]) if lexicon else reading

    def best_chain(self, mask: Mask) -> Chain | None:
        if not mask.any():
            return None
        cutting = uncut(mask) if self._one_piece else SEGMENTERS[self._settings["segmenter"]](mask)
        if len(cutting.part_of) > _MAX_ATOMS:
            return None
        chains = [self._chain(cutting)]
        is_short = mask.shape[1] < 8 * len(mask) and not self._one_piece
        if self._settings["segmenter"] == "joins" and is_short and chains[0].score < log(0.3):
            chains += [self._chain(cut_joins(mask, row)) for row in other_baselines(mask)]
        return max(chains, key=lambda chain: chain.score)

    def _chain(self, cutting: Cutting) -> Chain:
        spans = cutting.spans(self._settings["longest"])
        pieces = [cutting.piece(*span) for span in spans]
        of_cells = self._model.card.decoder == "character"
        features = np.stack([self._model.features.extract(p.as_cell() if of_cells else p) for p in pieces])
        probabilities = np.concatenate([self._model.run(features[at : at + 256]) for at in range(0, len(spans), 256)])
        if self._restriction is not None:
            probabilities = probabilities @ self._restriction + 1e-12 * self._restriction.diagonal()
        if self._settings["longest"] > 1 and not self._one_piece:
            joins = np.array([(piece.joins_right, piece.joins_left) for piece in pieces])
            probabilities = probabilities * _FORM_MISMATCH ** (joins[:, None] != self._joins).sum(axis=2)
        if self._settings["longest"] > 1:  # with fixed cuts, a scrap or a reject has to be free to say nothing
            probabilities = probabilities * self._is_letter
        gains = np.log(probabilities.max(axis=1) + 1e-12)
        if of_cells:  # never shown a wrong cut, it would rather take a whole word for one letter
            gains *= [stop - start for start, stop in spans]
        best: dict[int, tuple[float, int]] = {0: (0.0, -1)}
        for index, (start, stop) in enumerate(spans):
            best[stop] = max(best.get(stop, (-np.inf, -1)), (best[start][0] + float(gains[index]), index))
        chosen, at = [], len(cutting.part_of)
        while at:
            chosen.append(best[at][1])
            at = spans[chosen[-1]][0]
        chosen.reverse()
        return Chain(cutting, [spans[i] for i in chosen], probabilities[chosen], best[len(cutting.part_of)][0])

    def _space_after(self, chain: Chain, index: int) -> float:
        """The probability of a space between a letter and the next."""
        cutting, stop = chain.cutting, chain.spans[index][1]
        if stop == len(cutting.part_of) or cutting.part_of[stop] == cutting.part_of[stop - 1]:
            return 0.0
        part = int(cutting.part_of[stop - 1])
        if "spaces" not in self._settings:
            return float(cutting.gaps[part, 0] > cutting.word_gap)
        before, after = (self._labels[pick] for pick in chain.probabilities[index : index + 2].argmax(axis=1))
        evidence = gap_evidence(cutting, part, before, after)
        return 1 / (1 + exp(-sum(self._settings["spaces"].get(name, 0) * value for name, value in evidence.items())))

    def _glyphs(self, chain: Chain) -> list[Glyph]:
        """From right to left."""
        spaces = [self._space_after(chain, index) for index in range(len(chain.spans))]
        bounds = [0, *(index + 1 for index, space in enumerate(spaces) if space > 0.5), len(spaces)]
        picks = [p for a, b in pairwise(bounds) for p in self._spell(chain.probabilities[a:b])]
        glyphs = []
        for span, row, pick, space in zip(chain.spans, chain.probabilities, picks, spaces, strict=True):
            columns = chain.cutting.window(*span)[1]
            certainty = sum(float(row[i]) for i in np.argsort(-row)[:6] if self._texts[i] == self._texts[pick])
            glyphs.append(
                Glyph(self._texts[pick][::-1], min(1, certainty) * max(space, 1 - space), columns.start, columns.stop)
            )
            if space > 0.5:
                glyphs.append(Glyph(" ", space, columns.start, columns.start))
        return glyphs

    def _spell(self, probabilities: Array) -> list[int]:
        """A word's labels: the likeliest, unless one close call decided the other way makes a known word."""
        picks: list[int] = probabilities.argmax(axis=1).tolist()
        if "dictionary" not in self._settings or probabilities.max(axis=1).min() > 0.95:
            return picks
        odds = probabilities / (probabilities.max(axis=1, keepdims=True) + 1e-12)
        for flat in np.argsort(-odds, axis=None)[: len(picks) + 8]:
            position, label = divmod(int(flat), odds.shape[1])
            changed = [*picks[:position], label, *picks[position + 1 :]]
            word = "".join(self._texts[pick] for pick in changed)
            if odds[position, label] * _DICTIONARY_ODDS > 1 and word.rstrip(".،:؛؟!") in self._dictionary:
                return changed
        return picks

    @cached_property
    def _dictionary(self) -> frozenset[str]:
        return frozenset(self._settings["dictionary"].split())

    def _word_confidence(self, certainties: list[float]) -> float:
        weights = self._model.card.calibration.get("word", [1.0, 0.0])
        return logistic(weights, [logit(prod(certainties))])

    def _match(self, chain: Chain, lexicon: Lexicon, free: Reading, width: int) -> Reading:
        """Score a list as CTC would, with each letter as a frame, and room between them for a missed one."""
        index = {character: number for number, character in enumerate(self._alphabet)}
        if lexicon not in self._tries:
            entries = (to_display(entry)[::-1] for entry in lexicon.entries)
            self._tries[lexicon] = ctc.Trie([index.get(c, index["\0"]) for c in entry] for entry in entries)
        frames = []
        for position, row in enumerate(chain.probabilities):
            for offset in range(len(self._texts[row.argmax()])):
                frames.append(np.bincount([index[text[offset : offset + 1]] for text in self._texts], row, len(index)))
            space = self._space_after(chain, position)
            frames.append(np.bincount([0, 1], [1.02 - space, space + 0.02], len(index)))
        matrix = np.array(frames) + 0.003
        scores = self._tries[lexicon].likelihoods(matrix)
        best = int(scores.argmax())
        confidence = 1 / (
            np.exp(scores - scores[best]).sum() + exp(min(50, np.log(matrix.max(axis=1)).sum() - scores[best] - 5))
        )
        return as_entry(lexicon.entries[best], float(confidence), free, width, [])
