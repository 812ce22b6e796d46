"""What expressions work on, and how ODK turns one type into another."""

import datetime
import math
import re
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from warraq.forms.values.calendars import EPOCH, day_number
from warraq.support.script import western_digits

_NUMBER = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)")
_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Answer(NamedTuple):
    """A field's value. A blank is empty text, and never zero."""

    text: str
    number: float | None = None  # of an amount, a date or a time, which are compared by it
    label: str = ""  # of the option that `text` is the code of


class Column(NamedTuple):
    """A table's answers to one question, in the rows that are used."""

    answers: tuple[Answer, ...]


Operand: TypeAlias = bool | float | str | Answer | Column
BLANK = Answer("")


class UndecidedError(Exception):
    """The result rests on a value that a person has yet to settle."""


class TooCostlyError(UndecidedError):
    """The result would take too much time or memory, and settling values will not change that."""


def as_text(operand: Operand) -> str:
    match operand:
        case bool():
            return "true" if operand else "false"
        case Answer():
            return operand.text
        case Column():
            return " ".join(answer.text for answer in operand.answers)
        case str():
            return operand
    return f"{Decimal(repr(operand + 0.0)).normalize():f}"


def as_number(operand: Operand) -> float:
    """NaN for a blank, so that every comparison with it is false. A date is its days since 1970."""
    if isinstance(operand, bool | float):
        return float(operand)
    if isinstance(operand, Answer) and operand.number is not None:
        return float(operand.number)
    text = western_digits(as_text(operand)).strip()
    try:
        return float(text if _NUMBER.fullmatch(text) else day_number(text) if _DATE.fullmatch(text) else math.nan)
    except ValueError:
        return math.nan


def as_truth(operand: Operand) -> bool:
    if isinstance(operand, bool | float):
        return bool(operand) and not math.isnan(operand)
    if isinstance(operand, Answer) and operand.number is not None:
        return bool(operand.number)
    return bool(as_text(operand))


def as_day(operand: Operand) -> datetime.date | None:
    try:
        return EPOCH + datetime.timedelta(math.floor(as_number(operand)))
    except (ValueError, OverflowError):
        return None


def as_answer(operand: Operand) -> Answer:
    """What a calculation leaves in its field."""
    if isinstance(operand, Answer):
        return operand
    if isinstance(operand, bool):
        return Answer(as_text(operand), float(operand))
    if isinstance(operand, float):
        return Answer(as_text(operand), operand) if math.isfinite(operand) else BLANK
    return Answer(as_text(operand))


def date_answer(day: datetime.date | None) -> Answer:
    return Answer(day.isoformat(), (day - EPOCH).days) if day else BLANK


def are_equal(left: Operand, right: Operand) -> bool:
    if isinstance(left, bool) or isinstance(right, bool):
        return as_truth(left) == as_truth(right)
    if _is_number(left) or _is_number(right):
        return as_number(left) == as_number(right)
    return as_text(left) == as_text(right)


def _is_number(operand: Operand) -> bool:
    return isinstance(operand, float) or (isinstance(operand, Answer) and operand.number is not None)
