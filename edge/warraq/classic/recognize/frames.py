"""Reading by frames: an MLP names each frame, and a Viterbi pass makes letters or list entries of them."""

from dataclasses import replace
from math import prod
from weakref import WeakKeyDictionary

import numpy as np

from warraq.classic.segment.frames import frame_word
from warraq.inference.model import Model
from warraq.recognize.decoding.ctc import IMPOSSIBLE, Trie
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.reading import NOTHING, Glyph, Reading, as_entry, assemble, logistic, logit, restriction
from warraq.support.arrays import Array, Ink
from warraq.support.script import bare_alef, glyphs

START, REST = "start", "rest"  # a letter's first frame, reading from the right, and its others
_PRIOR_WEIGHT = 0.6
_LETTER_COST = 1.0  # against reading each doubtful frame as a letter of its own


class FrameRecognizer:
    def __init__(self, model: Model, only: str | None = None) -> None:
        self._model, self._settings = model, model.card.settings
        labels = model.card.labels
        self._restriction = restriction(labels, only)
        self._letters = list(dict.fromkeys(label.rpartition(":")[0] for label in labels))
        # Columns of each letter's two parts; one past the labels for a part or letter that the model lacks.
        self._columns = np.array(
            [
                [
                    labels.index(name) if (name := f"{letter}:{part}") in labels else len(labels)
                    for part in (START, REST)
                ]
                for letter in [*self._letters, "\0"]
            ]
        )
        self._tries: WeakKeyDictionary[Lexicon, Trie] = WeakKeyDictionary()

    def read(self, ink: Ink, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        word = frame_word(ink, self._settings["spare_loops"])
        if word is None:
            return NOTHING
        probabilities = self._model.run(self._model.features.extract(word))[::-1]
        if self._restriction is not None:
            probabilities = probabilities * self._restriction.diagonal() + 1e-5 * self._restriction.diagonal()
        padded = np.pad(probabilities, ((0, 0), (0, 1)))[:, self._columns]  # (frames, letters, part)
        columns = word.source_columns()[::-1].tolist()
        letters, starts = self._free_path(np.log(padded[:, :-1] + 1e-9))
        found = [
            Glyph(self._letters[letter][::-1], float(padded[a:b, letter].sum(axis=1).mean()), columns[b], columns[a])
            for letter, a, b in zip(letters, starts, [*starts[1:], len(padded)], strict=True)
        ]
        calibration = self._model.card.calibration
        reading = assemble(found[::-1], lambda word: logistic(calibration["word"], [logit(prod(word))]))
        if explain:
            from warraq.classic.recognize.diagrams import draw_frames

            reading = replace(reading, working=draw_frames(word, ink.shape))
        if lexicon is None:
            return reading
        lexicon = lexicon.near(reading.text)
        priors = np.append(self._settings["priors"], 1.0)[self._columns]
        scores = self._list_scores(np.log(padded + 1e-4) - _PRIOR_WEIGHT * np.log(priors), lexicon)
        best = int(scores.argmax())
        share = 1 / np.exp((scores - scores[best]) / 2).sum()
        confidence = logistic(calibration["lexicon"], [logit(share)]) * (scores[best] > IMPOSSIBLE / 2)
        return as_entry(lexicon.entries[best], confidence, reading, ink.shape[1], [])

    def _free_path(self, scores: Array) -> tuple[list[int], list[int]]:
        """The letters, and the frame where each starts."""
        if not self._settings["viterbi"]:
            letter, part = np.divmod(scores.reshape(len(scores), -1).argmax(axis=1), 2)
            starts = np.flatnonzero((part == 0) | (np.diff(letter, prepend=-1) != 0))
            return letter[starts].tolist(), starts.tolist()
        best, began = scores[0].max(axis=1), np.zeros(scores.shape[1], np.intp)
        endings = [(int(best.argmax()), 0)]
        for frame in range(1, len(scores)):
            opening, staying = best.max() + scores[frame, :, 0] - _LETTER_COST, best + scores[frame, :, 1]
            began = np.where(opening > staying, frame, began)
            best = np.maximum(opening, staying)
            endings.append((int(best.argmax()), int(began[best.argmax()])))
        path = [endings[-1]]
        while path[-1][1]:
            path.append(endings[path[-1][1] - 1])
        return [letter for letter, _ in path[::-1]], [start for _, start in path[::-1]]

    def _list_scores(self, scores: Array, lexicon: Lexicon) -> Array:
        """Viterbi through all entries at once. A frame that keeps a loop whole may hold two letters, at a cost."""
        if lexicon not in self._tries:
            index = {letter: number for number, letter in enumerate(self._letters)}
            numbered = (
                [index.get(glyph, index.get(bare_alef(glyph), len(index))) for glyph in glyphs(entry)]
                for entry in lexicon.entries
            )
            self._tries[lexicon] = Trie(numbered)
        trie = self._tries[lexicon]
        best = np.full(len(trie.symbols), IMPOSSIBLE)
        best[0] = 0.0
        for frame in scores:
            before = np.maximum(best[trie.parents], best[trie.parents[trie.parents]] - 5)
            best = np.maximum(before + frame[trie.symbols, 0], best + frame[trie.symbols, 1])
            best[0] = IMPOSSIBLE
        return np.asarray(best[trie.ends])
