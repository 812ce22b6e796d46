"""Whether a reading may be accepted: a fitted model says how likely it is right, and its card what a risk asks."""

import numpy as np

from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import NUMBERS, FieldSpec
from warraq.inference.model import Model
from warraq.results import Field
from warraq.support.arrays import Array

RIGHT = "right"  # the model's other labels are keys of REASONS
_LENGTHS = {"digits": (3, 7), "letters": (4,)}  # the most characters of a short field, and of a middling one


def family_of(spec: FieldSpec) -> str:
    """Fields that are read the same way."""
    if spec.kind in NUMBERS:
        return "digits" if spec.boxed else "number"
    return "listed" if spec.lexicon else "marks" if spec.kind in ("checkbox", "choice") else spec.kind


def group_of(spec: FieldSpec, guess: Hypothesis) -> str:
    """Fields that share a threshold. Empty ones are apart, or they would hide the errors of those that are filled."""
    family = family_of(spec)
    if family in ("marks", "signature"):
        return spec.kind
    if guess.value is None:
        return "empty"
    if family == "listed":
        return f"listed {spec.kind}"
    if family not in ("digits", "letters"):
        return family
    length = ("short", "middling", "long")[int(np.searchsorted(_LENGTHS[family], guess.support.length))]
    return "date" if spec.kind == "date" else f"{length} {family}"


class Verdict:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._right = model.card.labels.index(RIGHT)

    def weights(self, question: str) -> list[float]:
        """The say of each of the two readers of a cell; and, of digits, that of the second in what a notch means."""
        return list(self.model.card.calibration["opinions"][question])

    def threshold(self, group: str, risk: float) -> float:
        calibration = self.model.card.calibration
        risks = np.log(calibration["risks"])
        if group not in calibration["doubts"]:  # the data that it was fitted on had no such field
            return 1 - risk
        return float(1 - np.exp(np.interp(np.log(risk), risks, np.log(calibration["doubts"][group]))))

    def least_risk(self, group: str, confidence: float) -> float:
        """The lowest at which so sure a field is still accepted."""
        risks: list[float] = self.model.card.calibration["risks"]
        return next((risk for risk in risks if confidence >= self.threshold(group, risk)), risks[-1])

    def judge(self, spec: FieldSpec, guess: Hypothesis, evidence: Array, risk: float) -> Field:
        chances = self.model.run(evidence[None])[0].copy()
        confidence, chances[self._right] = float(chances[self._right]), -1
        reason = guess.reason
        if not reason and confidence < self.threshold(group_of(spec, guess), risk):
            reason = self.model.card.labels[int(chances.argmax())]
        if spec.required and not guess.value and reason in ("", "unsure"):
            reason = "missing"
        if reason:
            return for_review(Field(guess.value, guess.text, confidence, "review", doubtful=guess.doubtful), reason)
        return Field(guess.value, guess.text, confidence, "empty" if guess.value is None else "accepted")
