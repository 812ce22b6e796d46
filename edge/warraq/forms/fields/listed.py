"""Weighing readings against a list or a register. It is evidence, never the answer: the truth may be unlisted."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod

from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.params import LISTS
from warraq.support.script import bare_alef, western_digits


@dataclass(frozen=True)
class RowMatch:
    ranked: list[int]  # the rows that fit any of the readings, likeliest first
    posterior: float  # of the first
    is_match: bool  # whether that overrules no clear character


def spelling_key(value: str) -> str:
    """What stays the same however a value is spelled or grouped."""
    return "".join(filter(str.isalnum, bare_alef(western_digits(value)).upper())).translate({0x629: "ه", 0x649: "ي"})


def match_rows(fields: Sequence[dict[str, float]], rows: Sequence[Sequence[str]], is_open: bool = True) -> RowMatch:
    """Each field has its likeliest values with their probabilities, and each row a value for each field."""
    tables = [_by_key(readings) for readings in fields]
    plainest = [max(table.values(), default=0) or 1 for table in tables]
    closeness = [
        [table.get(spelling_key(value), 0) / most for table, most, value in zip(tables, plainest, row, strict=True)]
        for row in rows
    ]
    ranked = sorted((at for at, row in enumerate(closeness) if any(row)), key=lambda at: -_fit(closeness[at]))
    if not ranked:
        return RowMatch([], 0.0, False)
    best, likelihoods = closeness[ranked[0]], [prod(row) * prod(plainest) for row in closeness]
    unlisted = LISTS.unlisted[is_open] * max(1e-6, 1 - sum(likelihoods))
    return RowMatch(ranked, likelihoods[ranked[0]] / (sum(likelihoods) + unlisted), min(best) >= LISTS.too_far[is_open])


def against_unlisted(closeness: float, is_open: bool) -> float:
    """The chance that it is an entry, which is so likely beside the plainest reading, and not something unlisted."""
    return closeness / (closeness + LISTS.unlisted[is_open] * (1 - closeness))


def as_entry(free: Hypothesis, entry: str, posterior: float, others: Sequence[str] = ()) -> Hypothesis:
    """A person checks an entry whole, so its characters are only a hint."""
    family = "listed in cells" if free.used else "listed"
    problem = free.problem if free.problem == "scribble" else ""
    support = replace(free.support, posterior=posterior)
    return replace(free, family=family, value=entry, support=support, problem=problem, alternatives=tuple(others))


def as_unlisted(free: Hypothesis, nearest: Sequence[str], is_open: bool) -> Hypothesis:
    """An open list leaves the value as it was written."""
    value, *others = dict.fromkeys([str(free.value), *nearest] if is_open or not nearest else nearest)
    entry = as_entry(free, value, free.support.posterior if is_open else 0.0, others)
    return replace(entry, problem=entry.problem or "unlisted")


def _by_key(readings: dict[str, float]) -> dict[str, float]:
    table: dict[str, float] = defaultdict(float)
    for value, chance in readings.items():
        table[spelling_key(value)] += chance
    return table


def _fit(closeness: list[float]) -> float:
    """A row that one field rules out still ranks by the others, for a person to see."""
    return prod(max(each, 1e-9) for each in closeness)
