"""Whether a reading may be accepted, and if not, the fewest characters that a person must look at.

One fitted model gives the chance that each character is wrong. Another gives the chance that the field is wrong in a
way that no one character explains. The card says how much doubt each risk allows.
"""

from dataclasses import dataclass, replace
from math import prod

import numpy as np

from warraq.features import field_evidence, verdict_evidence
from warraq.features.field_evidence import Support, Traces
from warraq.features.verdict_evidence import BY_CHARACTER, SheetEvidence
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.params import REVIEW
from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import FieldSpec
from warraq.inference.model import Model
from warraq.results import Field
from warraq.support.arrays import Array, Ink

RIGHT = "right"  # but for its characters. The model's other labels are keys of REASONS
_LENGTHS = {"digits": (3, 7), "letters": (4,)}  # the most characters of a short field, and of a middling one
_IN_FIELD_EVIDENCE = {"worded": "text", "listed in cells": "listed"}


@dataclass(frozen=True)
class Finding:
    """A field read, and not yet judged."""

    spec: FieldSpec
    hypothesis: Hypothesis
    traces: Traces
    sheet: SheetEvidence
    ink: Ink  # the pen's, in and near the box

    @property
    def group(self) -> str:
        """Fields that share a threshold. Empty ones are apart, or they would hide the errors of the filled."""
        family, support = self.hypothesis.family, self.hypothesis.support
        if family in ("marks", "signature"):
            return {"square": "checkbox", "options": "choice"}.get(self.spec.type.shape, family)
        if self.hypothesis.value is None:
            return "empty"
        if family.startswith("listed"):
            return "listed text" if family == "listed" else "listed " + str(self.spec.read_as)
        if family not in _LENGTHS:
            return family
        length = ("short", "middling", "long")[int(np.searchsorted(_LENGTHS[family], support.length))]
        if self.spec.checksum:
            return "checked digits"
        return "date" if self.spec.type.separator == "slash" else f"{length} {family}"

    @property
    def _families(self) -> tuple[str, ...]:
        """A reading that passes a check digit has that in common with others that do."""
        return self.hypothesis.family, *[verdict_evidence.CHECKED] * bool(self.spec.checksum)

    def evidence(self) -> Array:
        return verdict_evidence.extract(self._families, self.hypothesis.support, self.traces, self.sheet)

    def character_evidence(self) -> Array | None:
        """None if the field can only be judged whole."""
        family, characters = self.hypothesis.family, self.hypothesis.characters
        is_judged = family in BY_CHARACTER and characters
        return verdict_evidence.of_characters(self._families, characters, self.sheet) if is_judged else None


class Verdict:
    def __init__(self, model: Model) -> None:
        self.model, self._calibration = model, model.card.calibration
        self._right = model.card.labels.index(RIGHT)

    @property
    def weights(self) -> dict[str, list[float]]:
        """The say of each of the two readers of a cell; and, of digits, that of the second in what a notch means."""
        return dict(self._calibration["opinions"])

    def most_doubt(self, group: str, risk: float) -> float:
        if group not in self._calibration["doubts"]:  # the data that it was fitted on had no such field
            return risk
        risks, doubts = np.log(self._calibration["risks"]), np.log(self._calibration["doubts"][group])
        return float(np.exp(np.interp(np.log(risk), risks, doubts)))

    def least_risk(self, group: str, confidence: float) -> float:
        """The lowest at which so sure a field is still accepted."""
        risks: list[float] = self._calibration["risks"]
        return next((risk for risk in risks if 1 - confidence <= self.most_doubt(group, risk)), risks[-1])

    def judge(self, found: Finding, risk: float) -> Field:
        read = found.hypothesis
        (whole, cause), doubts = self._as_a_whole(found), self._of_characters(found)
        rest = 1.0 if doubts is None else float((1 - doubts).prod())
        field = Field(read.value, read.text, whole * rest, "empty" if read.value is None else "accepted")
        problem = read.problem
        if not problem and not self._is_within(found, risk, whole, rest):
            problem = cause if whole <= rest else "unsure"
        if found.spec.required and not read.value and problem in ("", "unsure"):
            problem = "missing"
        if not problem:
            return field
        field = replace(field, alternatives=read.alternatives)
        if doubts is not None and not read.problem and (shown := self._fewest_to_show(found, doubts, risk)):
            return replace(for_review(field, "unsure"), check="characters", doubtful=_positions(read, shown))
        hints = np.array([1 - character.posterior for character in read.characters]) if doubts is None else doubts
        marked = hints >= max(REVIEW.least_doubt, REVIEW.beside_the_worst * hints.max(initial=0))
        return replace(for_review(field, problem), doubtful=_positions(read, np.flatnonzero(marked).tolist()))

    def _is_within(self, found: Finding, risk: float, whole: float, characters: float) -> bool:
        """Given the chances that the field is right as a whole, and that its characters are."""
        # A group's threshold is an average, in which a rare correction above the box would go unnoticed.
        is_apart = (found.group == "empty" and not found.traces.is_bare) or found.hypothesis.family in BY_CHARACTER
        is_explained = not is_apart or 1 - whole <= REVIEW.unexplained * risk
        return is_explained and 1 - whole * characters <= self.most_doubt(found.group, risk)

    def _fewest_to_show(self, found: Finding, doubts: Array, risk: float) -> list[int]:
        """The characters that leave the rest within the risk; none, if no few will do."""
        read = found.hypothesis
        worst_first = np.argsort(-doubts)
        for count in range(1, max(1, int(REVIEW.most_shown * len(doubts))) + 1):
            shown, rest = sorted(worst_first[:count].tolist()), float((1 - doubts[worst_first[count:]]).prod())
            # A person who is looking anyway may as well see every character that adds much to the risk.
            if 1 - rest <= REVIEW.unshown * risk:
                seen = replace(found, hypothesis=replace(read, support=_once_seen(read, shown)))
                if self._is_within(found, risk, self._as_a_whole(seen)[0], rest):
                    return shown
        return []

    def _as_a_whole(self, found: Finding) -> tuple[float, str]:
        """The chance that nothing is wrong but perhaps some characters, and else the likeliest cause."""
        read = found.hypothesis
        if read.family == "barcode":  # its own check digits vouch for it
            return read.support.posterior, "unsure"
        if self.model.features is field_evidence:
            family = _IN_FIELD_EVIDENCE.get(read.family, read.family)
            evidence = field_evidence.extract(family, read.support, found.traces, found.sheet.doubt)
        else:
            evidence = found.evidence()
        chances = self.model.run(evidence[None])[0].copy()
        right, chances[self._right] = float(chances[self._right]), -1
        return right, self.model.card.labels[int(chances.argmax())]

    def _of_characters(self, found: Finding) -> Array | None:
        """The chance that each is wrong."""
        evidence = found.character_evidence() if "characters" in self._calibration else None
        return None if evidence is None else character_doubts(evidence, self._calibration["characters"])


def character_doubts(evidence: Array, weights: list[float]) -> Array:
    return np.asarray(1 / (1 + np.exp((evidence @ weights).clip(-30, 30))))


def _once_seen(read: Hypothesis, shown: list[int]) -> Support:
    """What the readers say of the rest of a field, once these characters are seen. Signs of a strike-out remain."""
    support, rest = read.support, [it for at, it in enumerate(read.characters) if at not in shown]
    is_of_an_empty_cell = support.first < min(it.first for it in read.characters) and bool(read.used)
    return replace(
        support,
        posterior=max(support.posterior, support.aligned * prod(it.posterior for it in rest)),
        first=support.first if is_of_an_empty_cell else min((it.first for it in rest), default=1),
        second=min((it.second for it in rest), default=1),
    )


def _positions(read: Hypothesis, characters: list[int]) -> tuple[int, ...]:
    return tuple(position for at in characters for position in read.characters[at].at)
