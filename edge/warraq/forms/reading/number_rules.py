"""Choosing among a number's readings by the field's own rules."""

from dataclasses import dataclass

from warraq.forms.design.rules import broken_rule, date_value
from warraq.forms.design.template import FieldSpec
from warraq.forms.reading.guess import ALTERNATIVES

# How often people do these things, against filling the field in rightly.
_INVALID, _GAP = 0.03, 0.003
_CLOSE = 0.4  # a rule may prefer a reading that is at least this likely beside the plainest


@dataclass(frozen=True)
class Choice:
    digits: str
    value: str | None
    posterior: float
    reason: str
    alternatives: tuple[str, ...]


def choose(spec: FieldSpec, readings: dict[str, float]) -> Choice:
    """`readings` are Western digits, with a space for each gap. What they lack of 1 is the chance of none of them."""
    faults = {digits: _fault(spec, digits) for digits in readings}
    weights = {digits: p * {"": 1, "gap": _GAP}.get(faults[digits], _INVALID) for digits, p in readings.items()}
    ranked = sorted(weights, key=lambda digits: -weights[digits])
    plainest = max(readings, key=readings.__getitem__)
    best = ranked[0] if readings[ranked[0]] >= _CLOSE * readings[plainest] else plainest
    posterior = weights[best] / (sum(weights.values()) + max(1e-9, 1 - sum(readings.values())))
    others = (_value(spec, digits) for digits in ranked if digits != best and not faults[digits])
    return Choice(best, _value(spec, best), posterior, faults[best], tuple(filter(None, others))[:ALTERNATIVES])


def _fault(spec: FieldSpec, digits: str) -> str:
    if not digits:
        return ""
    if " " in digits:
        return "gap"
    if not digits.isdigit():
        return "incomplete" if spec.kind == "date" else "separator"
    return "pattern" if spec.kind == "digits" and len(digits) > spec.cells else broken_rule(spec, digits)


def _value(spec: FieldSpec, written: str) -> str | None:
    digits = "".join(filter(str.isdigit, written))
    if spec.kind == "date":
        return date_value(spec, digits) if len(digits) == 8 else None
    return digits or None
