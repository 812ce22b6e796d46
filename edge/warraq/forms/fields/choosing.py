"""Choosing among a field's readings by its own rules."""

from collections import defaultdict
from dataclasses import dataclass

from warraq.forms.fields.params import REVIEW, RULES
from warraq.forms.kinds import Parsed
from warraq.forms.schema.template import FieldSpec

_ODDS = {"": 1, "gap": RULES.gap, "century": RULES.short_year, "ambiguous_date": RULES.short_year}


@dataclass(frozen=True)
class Choice:
    text: str
    value: str | None
    problem: str
    posterior: float  # of the value
    alternatives: tuple[str, ...]
    shares: dict[str, float]  # the posterior of each text
    values: dict[str, float]  # and of each value


def choose(
    spec: FieldSpec,
    readings: dict[str, float],
) -> Choice:
    """`readings` are texts, with their probabilities. What those lack of 1 is the chance of none of them."""
    parsed = {text: spec.read(text) for text in readings}
    plain: dict[Parsed, float] = defaultdict(float)
    for text, meaning in parsed.items():
        plain[meaning] += readings[text]
    weights = {meaning: chance * odds_of(meaning) for meaning, chance in plain.items()}
    total = sum(weights.values()) + max(1e-9, 1 - sum(readings.values()))
    ranked, plainest = sorted(weights, key=lambda meaning: -weights[meaning]), max(plain, key=plain.__getitem__)
    # Written freely, a slash is much like a 1, so there a reading with no value at all gives way more readily.
    close = RULES.close_with_a_check_digit if spec.checksum else RULES.close
    close = RULES.close_in_a_code if spec.read_as == "code" else close
    gives_way = plain[ranked[0]] >= close * plain[plainest] or (not spec.boxed and not plainest.value)
    best = ranked[0] if gives_way else plainest
    values: dict[str, float] = defaultdict(float)
    for meaning in (meaning for meaning in ranked if meaning.value):
        values[str(meaning.value)] += weights[meaning] / total
    others = (*best.rivals, *(str(it.value) for it in ranked if it.value and it != best and not it.problem))
    return Choice(
        max((text for text in readings if parsed[text] == best), key=readings.__getitem__),
        str(best.value) if best.value else None,
        best.problem,
        weights[best] / total,
        tuple(dict.fromkeys(others))[: REVIEW.alternatives],
        {text: chance * odds_of(parsed[text]) / total for text, chance in readings.items()},
        dict(values),
    )


def odds_of(meaning: Parsed) -> float:
    """That someone would write this, beside something valid."""
    return _ODDS.get(meaning.problem, RULES.invalid)
