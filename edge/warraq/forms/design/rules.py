"""What makes a value valid."""

import datetime

from warraq.forms.design.patterns import fits_pattern
from warraq.forms.design.template import FieldSpec

_YEARS = {"gregorian": range(1850, 2151), "hijri": range(1250, 1581)}


def broken_rule(spec: FieldSpec, digits: str) -> str:
    """The reason that Western digits, as written in the cells, are not valid; "" if they are."""
    if spec.kind == "date":
        return "incomplete" if len(digits) != 8 else "" if _is_date(date_value(spec, digits), spec.calendar) else "date"
    if spec.pattern and not fits_pattern(spec.pattern, digits):
        return "pattern"
    if spec.checksum and not {"luhn": _luhn, "mod11": _mod11}[spec.checksum]([int(digit) for digit in digits[::-1]]):
        return "checksum"
    too_low = spec.minimum is not None and int(digits) < spec.minimum
    return "range" if too_low or (spec.maximum is not None and int(digits) > spec.maximum) else ""


def date_value(spec: FieldSpec, digits: str) -> str:
    year, month, day = (
        (digits[:4], digits[4:6], digits[6:]) if spec.order == "ymd" else (digits[4:], digits[2:4], digits[:2])
    )
    return f"{year}-{month}-{day}"


def date_digits(order: str, value: str) -> str:
    """The cells of a YYYY-MM-DD value."""
    return "".join(value.split("-")[:: 1 if order == "ymd" else -1])


def _is_date(value: str, calendar: str) -> bool:
    year, month, day = map(int, value.split("-"))
    if calendar == "hijri":  # months follow the sighting of the moon, so any may have 30 days
        return year in _YEARS[calendar] and 1 <= month <= 12 and 1 <= day <= 30
    try:
        return datetime.date(year, month, day).year in _YEARS[calendar]
    except ValueError:
        return False


def _luhn(from_right: list[int]) -> bool:
    return (sum(from_right[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in from_right[1::2])) % 10 == 0


def _mod11(from_right: list[int]) -> bool:
    return sum(weight * digit for weight, digit in enumerate(from_right, 1)) % 11 == 0
