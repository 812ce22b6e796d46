"""The functions that an expression may call."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from warraq.forms.expressions.operands import (
    Answer,
    Column,
    Operand,
    TooCostlyError,
    as_answer,
    as_day,
    as_number,
    as_text,
    as_truth,
    date_answer,
)
from warraq.forms.values.patterns import match_in_time, pattern_fault
from warraq.support.script import western_digits

_ANY_NUMBER = 1000  # of arguments


class Function(NamedTuple):
    fewest: int  # arguments
    most: int
    apply: Callable[..., Operand] | None  # None for those that the evaluator works out itself
    takes_columns: bool = False


def _on(convert: Callable[[Operand], Any], count: int, apply: Callable[..., Operand]) -> Function:
    """Of `count` arguments, all of one type."""
    return Function(count, count, lambda *operands: apply(*map(convert, operands)))


def _on_columns(apply: Callable[[list[Answer]], Operand]) -> Function:
    return Function(1, _ANY_NUMBER, lambda *operands: apply(_spread(operands)), takes_columns=True)


def _spread(operands: Sequence[Operand]) -> list[Answer]:
    parts = (operand.answers if isinstance(operand, Column) else [as_answer(operand)] for operand in operands)
    return [answer for part in parts for answer in part]


def _numbers(answers: list[Answer]) -> list[float]:
    """Blanks are passed over."""
    return [as_number(answer) for answer in answers if answer.text]


def _regex(text: str, pattern: str) -> bool:
    """The whole text must match, as in ODK Collect."""
    fits = None if pattern_fault(pattern) else match_in_time(western_digits(pattern), western_digits(text))
    if fits is None:
        raise TooCostlyError
    return fits


def _round(number: Operand, places: Operand = 0.0) -> float:
    step = Decimal(1).scaleb(-int(as_number(places)))
    return float(Decimal(repr(as_number(number))).quantize(step, ROUND_HALF_UP))


def _substr(text: Operand, start: Operand, stop: Operand | None = None) -> str:
    return as_text(text)[int(as_number(start)) : None if stop is None else int(as_number(stop))]


def _selected_at(codes: Operand, index: Operand) -> str:
    at = int(as_number(index))
    return "".join(as_text(codes).split()[at : at + 1]) if at >= 0 else ""


def _selected(codes: str, code: str) -> bool:
    return bool(codes) and f" {code.strip()} " in f" {codes} "


def _translate(text: str, old: str, new: str) -> str:
    return text.translate({ord(letter): new[old.index(letter) :][:1] for letter in old})


def _format_date(date: Operand, layout: Operand) -> str:
    day = as_day(date)
    if day is None:
        return ""
    unpadded = {"%n": day.month, "%e": day.day}
    return re.sub("%[Yymdbane]", lambda code: str(unpadded.get(code[0]) or day.strftime(code[0])), as_text(layout))


FUNCTIONS = {
    "if": Function(3, 3, None),
    "today": Function(0, 0, None),
    "now": Function(0, 0, None),
    "true": Function(0, 0, lambda: True),
    "false": Function(0, 0, lambda: False),
    "not": _on(as_truth, 1, lambda truth: not truth),
    "boolean": Function(1, 1, as_truth),
    "boolean-from-string": _on(as_text, 1, lambda text: text in ("true", "1")),
    "coalesce": Function(2, 2, lambda first, second: first if as_answer(first).text else second),
    "once": Function(1, 1, lambda operand: operand),
    # Choices
    "selected": _on(as_text, 2, _selected),
    "selected-at": Function(2, 2, _selected_at),
    "count-selected": _on(as_text, 1, lambda codes: float(len(codes.split()))),
    "jr:choice-name": Function(2, 2, lambda code, _: as_answer(code).label or as_text(code)),
    # Numbers
    "number": Function(1, 1, as_number),
    "int": _on(as_number, 1, lambda number: float(int(number))),
    "floor": _on(as_number, 1, lambda number: float(math.floor(number))),
    "ceiling": _on(as_number, 1, lambda number: float(math.ceil(number))),
    "round": Function(1, 2, _round),
    "abs": _on(as_number, 1, abs),
    "sqrt": _on(as_number, 1, math.sqrt),
    "pow": _on(as_number, 2, math.pow),
    # Text
    "string": Function(1, 1, as_text),
    "string-length": _on(as_text, 1, lambda text: float(len(text))),
    "normalize-space": _on(as_text, 1, lambda text: " ".join(text.split())),
    "contains": _on(as_text, 2, str.__contains__),
    "starts-with": _on(as_text, 2, str.startswith),
    "ends-with": _on(as_text, 2, str.endswith),
    "substr": Function(2, 3, _substr),
    "substring-before": _on(as_text, 2, lambda text, mark: text[: max(0, text.find(mark))]),
    "substring-after": _on(as_text, 2, lambda text, mark: text.partition(mark)[2] if mark else text),
    "translate": _on(as_text, 3, _translate),
    "regex": _on(as_text, 2, _regex),
    # Dates
    "date": _on(as_day, 1, date_answer),
    "date-time": _on(as_day, 1, date_answer),
    "decimal-date-time": Function(1, 1, as_number),
    "decimal-time": Function(1, 1, as_number),
    "format-date": Function(2, 2, _format_date),
    # Over a table's column, or several values
    "count": _on_columns(lambda answers: float(len(answers))),
    "count-non-empty": _on_columns(lambda answers: float(sum(bool(answer.text) for answer in answers))),
    "sum": _on_columns(lambda answers: math.fsum(_numbers(answers))),
    "min": _on_columns(lambda answers: min(_numbers(answers))),
    "max": _on_columns(lambda answers: max(_numbers(answers))),
    "concat": _on_columns(lambda answers: "".join(answer.text for answer in answers)),
    "join": _on_columns(lambda answers: answers[0].text.join(answer.text for answer in answers[1:]) if answers else ""),
}
