"""A product of two experts on a row of cells: `cells` sees each as it is, and `characters` its ink alone."""

from dataclasses import dataclass

import numpy as np

from warraq.features.cell_window import EMPTY, SPOILED
from warraq.forms.fields.ink_segmentation import FieldInk
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.patch_classifier import Head
from warraq.support.arrays import Array, Grey

_SURELY_EMPTY = 0.99  # not worth a second opinion
_NO_OPINION = 1e-3  # added to each of the second reader's probabilities, so that seeing none of them says nothing


@dataclass(frozen=True)
class CellScores:
    labels: list[str]
    first: Array  # (cells, labels), given that the cell holds one of them
    second: Array
    empty: Array  # (cells,)
    spoiled: Array
    pictures: list[Grey | None]
    lean: Array  # (cells,) the second reader's log-odds of ٢ against ٣

    def together(self, weights: list[float]) -> Array:
        """(cells, labels), which with `empty` and `spoiled` sum to 1. `weights` begin with the readers' say."""
        product = self.first ** weights[0] * self.second ** weights[1]
        return np.asarray(
            product / product.sum(axis=1, keepdims=True) * (1 - self.empty - self.spoiled).clip(0)[:, None]
        )

    def samples(self, used: tuple[bool, ...]) -> tuple[Grey, ...]:
        return tuple(
            picture for picture, is_used in zip(self.pictures, used, strict=True) if is_used and picture is not None
        )


class CellEnsemble:
    def __init__(self, question: Head, characters: CharacterRecognizer) -> None:
        self._question, self._characters = question, characters
        self._empty, self._spoiled = question.answers.index(EMPTY), question.answers.index(SPOILED)
        self.labels = [label for label in question.answers if label not in (EMPTY, SPOILED)]
        self._columns = [question.answers.index(label) for label in self.labels]
        # A shape such as "٢٣:notch" may be any of the digits that it names.
        meanings = [set(label.partition(":")[0]) if ":" in label else {label} for label in self.labels]
        self._as_labels = np.array([[known in meant for meant in meanings] for known in characters.labels], float)
        self._two_and_three = np.array([[known == "٢", known == "٣"] for known in characters.labels], float)

    def read(self, writing: FieldInk) -> CellScores:
        answers = self._question.predict([writing.tensors.cell_window(slot) for slot in writing.view.slots])
        empty, pictures = answers[:, self._empty], writing.cells()
        first, second = answers[:, self._columns] + 1e-9, np.full((len(answers), len(self.labels)), _NO_OPINION)
        asked = {at: cell for at, cell in enumerate(pictures) if cell is not None and empty[at] < _SURELY_EMPTY}
        lean = np.zeros(len(answers))
        if asked:
            chances = self._characters.probabilities(list(asked.values()))
            second[list(asked)] += chances @ self._as_labels
            lean[list(asked)] = np.log(chances @ self._two_and_three + _NO_OPINION) @ (1, -1)
        first, second = (table / table.sum(axis=1, keepdims=True) for table in (first, second))
        return CellScores(self.labels, first, second, empty, answers[:, self._spoiled], pictures, lean)


def disagreement(rows: list[CellScores]) -> float:
    """How often the two readers differ on a sheet's cells, which is high for a hand that neither knows."""
    differing = [
        (row.second[np.arange(len(row.first)), row.first.argmax(axis=1)] < 0.1)[row.empty + row.spoiled < 0.5]
        for row in rows
    ]
    return float(sum(map(np.sum, differing)) / (5 + sum(map(len, differing))))
