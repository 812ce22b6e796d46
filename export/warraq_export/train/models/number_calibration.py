"""Making the number reader's probabilities hold for writers that training did not see."""

from dataclasses import replace

import numpy as np

from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.recognize.numbers import NumberRecognizer
from warraq.support.arrays import Array
from warraq.support.bidi import to_display
from warraq_export.scoring.metrics import comparable
from warraq_export.train.calibration import reject_threshold
from warraq_export.train.models.number_data import NumberData, cut_out
from warraq_export.train.networks.number import NumberNetwork, number_graph
from warraq_export.train.onnx.graph import draft

_COMPOSED, _FEWEST, _GLANCE = 600, 10, 120
_SHARPNESSES = (0.8, 0.9, 1.0, 1.1, 1.2, 1.35)


class HeldOutNumbers:
    def __init__(self, data: NumberData, steps: int) -> None:
        count = min(_COMPOSED, _FEWEST + 2 * steps)  # a network that has learnt nothing yet is very slow to decode
        composed = [data.strangers.handwritten() for _ in range(count * data.has_strangers)]
        real = {"cheques": data.held_cheques, "yours": data.held_own}
        self._sets = {"composed": [(cut_out(picture.grey), picture.text) for picture in composed]}
        self._sets |= {name: [(cut_out(s.image), to_display(s.text)) for s in each] for name, each in real.items()}

    def summary(self, model: Model) -> str:
        shares = [f"{name} {self._judged(model, name, _GLANCE)[1].mean():.1%}" for name, s in self._sets.items() if s]
        return "held out, exact: " + ", ".join(shares) if shares else "nothing held out"

    def calibrate(self, network: NumberNetwork, card: Card) -> Card:
        """Scale the last layer so that the confidence of the best reading says best whether it is right."""
        if not self._sets["composed"]:
            return card
        trials = {}
        for sharpness in _SHARPNESSES:
            _sharpen(network, sharpness)
            model = draft(number_graph(network), card)
            trials[sharpness] = np.hstack([self._judged(model, name) for name in self._sets])
            _sharpen(network, 1 / sharpness)
        best = min(trials, key=lambda each: -np.log(np.abs(1 - trials[each][1] - trials[each][0]) + 1e-3).sum())
        _sharpen(network, best)
        confidence, right = trials[best]
        fitted = {"sharpness": best, "fitted_on": "writers and cheques held out of training"}
        return replace(
            card, calibration=card.calibration | fitted, reject_threshold=reject_threshold(confidence, right > 0)
        )

    def _judged(self, model: Model, name: str, count: int | None = None) -> Array:
        """(2, numbers): each one's confidence, and whether it is right. Real transcripts tell only the digits."""
        recognizer, judged = NumberRecognizer(model), []
        for ink, truth in self._sets[name][:count]:
            readings = recognizer.candidates(ink) or [("", 0.0)]
            fold = str if name == "composed" else _value
            best = fold(readings[0][0])
            judged.append((sum(share for text, share in readings if fold(text) == best), best == fold(truth)))
        return np.array(judged).reshape(-1, 2).T


def _value(text: str) -> str:
    return "".join(filter(str.isdigit, comparable(text)))


def _sharpen(network: NumberNetwork, factor: float) -> None:
    for parameter in network.head.parameters():
        parameter.data *= factor
