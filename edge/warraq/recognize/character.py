"""Reading one character at a time, with any classifier."""

import numpy as np

from warraq.features.cell import cell_ink
from warraq.imaging.ink import INK_LEVEL, median_otsu
from warraq.inference.model import Model
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.reading import NOTHING, Reading, Span, restriction
from warraq.support.arrays import Array, Grey

# --only says what should be there, so this little of the other classes' probability remains as doubt.
_OUTSIDE_WEIGHT = 0.002


class CharacterRecognizer:
    def __init__(self, model: Model, only: str | None = None) -> None:
        self.model = model
        texts = [label.rpartition(":")[0] or label for label in model.card.labels]
        self.labels = list(dict.fromkeys(texts))  # the forms of one letter are added up
        self._merge = np.array([[text == label for label in self.labels] for text in texts], np.float32)
        self._restriction = restriction(self.labels, only, whole_labels=True)

    def probabilities(self, cells: list[Grey]) -> Array:
        """(cells, labels), before any restriction."""
        return self.model.run(np.stack([self.model.features.extract(cell) for cell in cells])) @ self._merge

    def read_cell(self, cell: Grey, lexicon: Lexicon | None = None, explain: bool = False) -> Reading:
        if not (cell_ink(cell)[0] > INK_LEVEL).any():
            return NOTHING
        probabilities = self.probabilities([cell])[0]
        allowed = self._restriction if lexicon is None else restriction(self.labels, " ".join(lexicon.entries), True)
        if allowed is not None:
            kept = probabilities @ allowed
            if "" in self.labels:  # asking for certain characters says that one is expected
                kept[self.labels.index("")] *= 0.1 * kept.sum()
            probabilities = kept / (kept.sum() + _OUTSIDE_WEIGHT * max(0.0, 1 - kept.sum()) + 1e-12)
        best, *others = np.argsort(-probabilities)[:5]
        if not self.labels[best]:
            return NOTHING
        confidence = min(1.0, float(probabilities[best]))
        alternatives = [self.labels[i] for i in others if self.labels[i] and probabilities[i] > 0]
        word = Span(self.labels[best], confidence, 0, cell.shape[1])
        working = None
        if explain and self.model.card.settings.get("thins"):
            from warraq.imaging.skeleton_diagram import draw_skeleton

            working = draw_skeleton(median_otsu(cell, median=False))
        return Reading([word], confidence, confidence, alternatives, working)
