"""Asking a network one of its questions about windows of a form."""

import numpy as np

from warraq.features import field_view
from warraq.inference.model import Model
from warraq.support.arrays import Array

_BATCH = 16  # more would only hold more memory


class Head:
    """A card's labels are "question/answer", and each question's answers sum to 1."""

    def __init__(self, model: Model, name: str) -> None:
        self.model = model
        self._columns = [index for index, label in enumerate(model.card.labels) if label.startswith(f"{name}/")]
        self.answers = [model.card.labels[index].partition("/")[2] for index in self._columns]

    def predict(self, windows: list[Array]) -> Array:
        """(windows, answers)."""
        batches = (field_view.batch(windows[start : start + _BATCH]) for start in range(0, len(windows), _BATCH))
        return np.vstack([self.model.run(batch)[:, self._columns] for batch in batches]).astype(np.float64)
