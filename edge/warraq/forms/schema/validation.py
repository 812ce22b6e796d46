"""What makes a value valid."""

import datetime
import importlib
import re
from decimal import Decimal

from warraq.forms.schema.patterns import fits_pattern
from warraq.forms.schema.template import NUMBERS, FieldSpec
from warraq.support.script import western_digits

_YEARS = {"gregorian": range(1850, 2151), "hijri": range(1250, 1581)}
_STDNUM = {
    "luhn": "luhn",
    "verhoeff": "verhoeff",
    "damm": "damm",
    "iso7064_mod11_2": "iso7064.mod_11_2",
    "iso7064_mod11_10": "iso7064.mod_11_10",
    "iso7064_mod97_10": "iso7064.mod_97_10",
}
CHECKSUMS = ("mod11", *_STDNUM)


def broken_rule(spec: FieldSpec, digits: str) -> str:
    """The reason that Western digits, as written in the cells, are not valid; "" if they are.

    An amount with `decimals` is given as its value, such as "12.50".
    """
    if spec.kind == "date":
        return "incomplete" if len(digits) != 8 else "" if _is_date(date_value(spec, digits), spec.calendar) else "date"
    if spec.kind == "time":
        return "" if re.fullmatch("([01][0-9]|2[0-3])[0-5][0-9]", digits) else "time"
    if spec.pattern and not fits_pattern(spec.pattern, digits):
        return "pattern"
    if spec.checksum and not _checks(spec.checksum, digits.replace(".", "")):
        return "checksum"
    too_low = spec.minimum is not None and Decimal(digits) < Decimal(str(spec.minimum))
    return "range" if too_low or (spec.maximum is not None and Decimal(digits) > Decimal(str(spec.maximum))) else ""


def broken_by_value(spec: FieldSpec, value: str) -> str:
    """The reason that a value, in the form that reading gives it, breaks a rule other than its list; or ""."""
    if spec.kind == "digits":
        return "pattern" if len(value.replace(".", "")) > spec.cells else broken_rule(spec, value)
    if spec.kind in NUMBERS:
        return broken_rule(spec, cell_digits(spec, value))
    fits = not spec.pattern or fits_pattern(spec.pattern, " ".join(western_digits(value).split()))
    return "" if fits else "wording"


def amount_value(whole: str, fraction: str, decimals: int) -> str:
    return f"{whole.lstrip('0') or '0'}.{fraction:0<{decimals}}"


def date_value(spec: FieldSpec, digits: str) -> str:
    year, month, day = (
        (digits[:4], digits[4:6], digits[6:]) if spec.order == "ymd" else (digits[4:], digits[2:4], digits[:2])
    )
    return f"{year}-{month}-{day}"


def date_digits(order: str, value: str) -> str:
    """The cells of a YYYY-MM-DD value."""
    return "".join(value.split("-")[:: 1 if order == "ymd" else -1])


def cell_digits(spec: FieldSpec, value: str) -> str:
    """What a value puts in each cell from the first, with a space for one that stays empty."""
    if spec.kind == "date":
        return date_digits(spec.order, value)
    if spec.decimals:
        whole, _, fraction = value.partition(".")
        return whole.rjust(spec.cells - spec.decimals) + fraction
    return value.replace(":", "") if spec.kind == "time" else value


def _is_date(value: str, calendar: str) -> bool:
    year, month, day = map(int, value.split("-"))
    if calendar == "hijri":  # months follow the sighting of the moon, so any may have 30 days
        return year in _YEARS[calendar] and 1 <= month <= 12 and 1 <= day <= 30
    try:
        return datetime.date(year, month, day).year in _YEARS[calendar]
    except ValueError:
        return False


def _checks(checksum: str, digits: str) -> bool:
    if checksum == "mod11":
        return sum(weight * int(digit) for weight, digit in enumerate(reversed(digits), 1)) % 11 == 0
    return bool(importlib.import_module(f"stdnum.{_STDNUM[checksum]}").is_valid(digits))
