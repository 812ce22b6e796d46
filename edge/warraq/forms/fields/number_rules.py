"""Choosing among a number's readings by the field's own rules."""

import re
from dataclasses import dataclass

from warraq.forms.fields.hypothesis import ALTERNATIVES
from warraq.forms.schema.template import FieldSpec
from warraq.forms.schema.validation import amount_value, broken_by_value, broken_rule, date_value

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
    # Written freely, a slash is much like a 1, so there a reading with no value at all gives way more readily.
    gives_way = readings[ranked[0]] >= _CLOSE * readings[plainest] or (not spec.boxed and not _value(spec, plainest))
    best = ranked[0] if gives_way else plainest
    posterior = weights[best] / (sum(weights.values()) + max(1e-9, 1 - sum(readings.values())))
    others = (_value(spec, digits) for digits in ranked if digits != best and not faults[digits])
    return Choice(best, _value(spec, best), posterior, faults[best], tuple(filter(None, others))[:ALTERNATIVES])


def from_cells(spec: FieldSpec, cells: str) -> str:
    """A reading from its cells, each a Western digit or a space, with the separator that is printed among them."""
    if not (spec.decimals or spec.kind == "time") or not cells.strip():
        return cells.strip()
    before, after = cells[: spec.breaks[0]].strip(), cells[spec.breaks[0] :].rstrip()
    # Digits after the mark alone may be a whole number that was written to end at the last cell.
    return f"{before or ' '}{'.' if spec.decimals else ':'}{after}"


def _fault(spec: FieldSpec, written: str) -> str:
    if not written:
        return ""
    if " " in written:
        return "gap"
    if spec.kind == "date":
        return broken_rule(spec, written) if written.isdigit() else "incomplete"
    if spec.kind == "time":
        return broken_by_value(spec, value) if (value := _value(spec, written)) else "time"
    is_number = re.fullmatch(rf"\d+(\.\d{{0,{spec.decimals}}})?" if spec.decimals else r"\d+", written)
    return broken_by_value(spec, _value(spec, written) or "") if is_number else "separator"


def _value(spec: FieldSpec, written: str) -> str | None:
    digits = _digits(written)
    if spec.kind == "date":
        return date_value(spec, digits) if len(digits) == 8 else None
    if spec.kind == "time":
        return written.zfill(5) if re.fullmatch(r"\d?\d:\d\d", written) else None
    if spec.decimals and digits:
        whole, _, fraction = written.partition(".")
        return amount_value(_digits(whole), _digits(fraction), spec.decimals)
    return digits or None


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))
