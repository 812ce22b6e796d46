"""Working out an expression. A value that is not settled raises UndecidedError, unless the result does not need it."""

import datetime
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass

from warraq.forms.expressions.functions import FUNCTIONS
from warraq.forms.expressions.operands import (
    Operand,
    TooCostlyError,
    UndecidedError,
    are_equal,
    as_number,
    as_truth,
    date_answer,
)
from warraq.forms.expressions.syntax import Call, Constant, Expression, Operation, Own, Position, Reference

OWN = "."
_LONGEST_TEXT = 10_000  # or calculations that each double the last would fill the memory
_PLACES = 10  # to which sums are rounded, so that 0.1 + 0.2 is 0.3 as it is on paper
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "div": operator.truediv, "mod": math.fmod}
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Context:
    value_of: Callable[[str], Operand]  # by the name in ${name}, or OWN
    today: datetime.date
    row: int = 1


def evaluate(expression: Expression, context: Context) -> Operand:
    match expression:
        case Constant(value):
            return value
        case Reference(name):
            return context.value_of(name)
        case Own():
            return context.value_of(OWN)
        case Position():
            return float(context.row)
        case Operation("and" | "or" as word, terms):
            return _logical(terms, context, decisive=word == "or")
        case Operation(sign, (left, right)):
            return _operation(sign, evaluate(left, context), evaluate(right, context))
        case Call("if", (condition, then, otherwise)):
            return evaluate(then if holds(condition, context) else otherwise, context)
        case Call("today" | "now"):
            return date_answer(context.today)
        case Call(name, operands):
            return _call(name, [evaluate(operand, context) for operand in operands])
    raise AssertionError(expression)


def holds(expression: Expression, context: Context) -> bool:
    return as_truth(evaluate(expression, context))


def _logical(terms: tuple[Expression, ...], context: Context, decisive: bool) -> bool:
    """One term that is `decisive` settles it, whatever the undecided ones turn out to be."""
    undecided = None
    for term in terms:
        try:
            if holds(term, context) == decisive:
                return decisive
        except UndecidedError as error:
            undecided = error
    if undecided:
        raise undecided
    return not decisive


def _operation(sign: str, left: Operand, right: Operand) -> Operand:
    if sign in ("=", "!="):
        return are_equal(left, right) == (sign == "=")
    first, second = as_number(left), as_number(right)
    if sign in _ORDER:
        return bool(_ORDER[sign](first, second))
    try:
        result: float = _ARITHMETIC[sign](first, second)
    except ZeroDivisionError:
        return first * math.inf
    except ValueError:
        return math.nan
    return result if sign == "div" else round(result, _PLACES)


def _call(name: str, operands: list[Operand]) -> Operand:
    apply = FUNCTIONS[name].apply
    assert apply
    try:
        result = apply(*operands)
    except (ValueError, ArithmeticError):  # such as int() of a blank
        return math.nan
    if isinstance(result, str) and len(result) > _LONGEST_TEXT:
        raise TooCostlyError
    return round(result, _PLACES) if isinstance(result, float) else result
