"""What a constraint says about its field, whatever the other answers are."""

import datetime
import math
from typing import NamedTuple

from warraq.forms.expressions.evaluation import Context, evaluate
from warraq.forms.expressions.operands import BLANK, UndecidedError, as_day, as_number
from warraq.forms.expressions.syntax import Call, Expression, Operation, Own, Position, Reference, nodes_of
from warraq.forms.values.calendars import EPOCH, TODAY

LENGTH = Call("string-length", (Own(),))
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}


class Bounds(NamedTuple):
    low: float = -math.inf
    high: float = math.inf


def bounds_of(constraint: Expression, subject: Expression = Own(), step: float = 1) -> Bounds:  # noqa: B008
    """Between which `subject` must lie, both included, if it goes in whole `step`s."""
    if not isinstance(constraint, Operation):
        return Bounds()
    if constraint.operator in ("and", "or"):
        lows, highs = zip(*(bounds_of(term, subject, step) for term in constraint.operands), strict=True)
        return Bounds(max(lows), min(highs)) if constraint.operator == "and" else Bounds(min(lows), max(highs))
    sign, (left, right) = constraint.operator, constraint.operands
    if sign in _TURNED and right == subject:
        sign, left, right = _TURNED[sign], right, left
    steps = round(_constant(right) / step, 6) if sign in _TURNED and left == subject else math.nan
    if not math.isfinite(steps):
        return Bounds()
    low = {">": math.floor(steps) + 1, ">=": math.ceil(steps), "=": steps}.get(sign, -math.inf)
    high = {"<": math.ceil(steps) - 1, "<=": math.floor(steps), "=": steps}.get(sign, math.inf)
    return Bounds(round(low * step, 10), round(high * step, 10))


def date_bounds(constraint: Expression, calendar: str) -> tuple[str, str]:
    """As a date's `min` and `max`. An expression's own dates are Gregorian, so only today bounds a Hijri one."""
    today = (datetime.date.today() - EPOCH).days

    def written(days: float) -> str:
        day = as_day(float(days))
        return TODAY if abs(days - today) <= 1 else day.isoformat() if day and calendar == "gregorian" else ""

    low, high = bounds_of(constraint)
    return written(low), written(high)


def _constant(expression: Expression) -> float:
    """NaN if it needs any answer."""
    if any(isinstance(node, Reference | Own | Position) for node in nodes_of(expression)):
        return math.nan
    try:
        return as_number(evaluate(expression, Context(lambda _: BLANK, datetime.date.today())))
    except UndecidedError:
        return math.nan
