"""A whole number or an amount."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import FieldLayout, Kind, Parsed, Part, SheetCell
from warraq.forms.kinds.keys import cell_keys, checksum_key, pattern_key
from warraq.forms.values.checksums import CHECKSUMS, passes_checksum
from warraq.forms.values.patterns import fits_pattern
from warraq.support.script import plain, western_digits
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec

_LONGEST_COUNT = 4  # cells; a longer number with no range is taken for an identifier
_EXACT_DIGITS = 15  # that a spreadsheet keeps
_THOUSANDS = "[1-9][0-9]{0,2}(?:[,٬][0-9]{3})+"
# A whole number may be grouped, in thousands or as a telephone number is. Any other mark changes what it means.
_WHOLE = re.compile(f"{_THOUSANDS}|[0-9]+(?:-[0-9]+)*")
_AMOUNT = re.compile(f"({_THOUSANDS}|[0-9]*)(?:[.,٫]([0-9]*))?")


class Digits(Kind):
    keys: tuple[str, ...] = ("cells", "decimals", "pattern", "checksum", "min", "max", "boxed", "register")
    reader = "digits"
    wanted = "digits, with a point before any decimals"
    shape = "cells"
    separator = "decimal"
    examples = ("digits", "mending")

    def parse_keys(self, table: Table) -> dict[str, Any]:
        found, decimals = cell_keys(table), table.get("decimals", int, 0)
        if not 0 <= decimals < found["cells"]:
            table.fail(
                f"'decimals' are counted among its {found['cells']} 'cells', so must be fewer; "
                "add cells for the whole part"
            )
        low, high = (table.get(key, float if decimals else int, None) for key in ("min", "max"))
        if low != low or high != high:  # TOML has nan
            table.fail("'min' and 'max' must be numbers")
        if low is not None and high is not None and low > high:
            table.fail("'min' is above 'max'; swap them")
        found |= pattern_key(table) | checksum_key(table, CHECKSUMS)
        return found | {"decimals": decimals, "minimum": low, "maximum": high}

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        bare = western_digits(plain(text)).replace(" ", "")
        parsed = _amount(bare, spec.decimals, typed) if spec.decimals else _whole(bare)
        return parsed._replace(problem="gap") if spec.boxed and not typed and " " in text else parsed

    def check(self, spec: FieldSpec, value: str) -> str:
        if len(value.replace(".", "")) > spec.cells or (spec.pattern and not fits_pattern(spec.pattern, value)):
            return "pattern"
        if spec.checksum and not passes_checksum(spec.checksum, value):
            return "checksum"
        too_low = spec.minimum is not None and Decimal(value) < Decimal(str(spec.minimum))
        return "range" if too_low or (spec.maximum is not None and Decimal(value) > Decimal(str(spec.maximum))) else ""

    def parts(self, spec: FieldSpec) -> tuple[Part, ...]:
        return (Part(spec.cells - spec.decimals), Part(spec.decimals)) if spec.decimals else (Part(spec.cells),)

    def from_cells(self, spec: FieldSpec, cells: str) -> str:
        if not spec.decimals or not cells.strip():
            return cells.strip()
        whole, fraction = cells[: spec.breaks[0]].strip(), cells[spec.breaks[0] :].rstrip()
        # Digits after the mark alone may be a whole number that was written to end at the last cell.
        return f"{whole or ' '}.{fraction}"

    def to_cells(self, spec: FieldSpec, value: str) -> str:
        whole, _, fraction = value.partition(".")
        return whole.rjust(spec.cells - spec.decimals) + fraction if spec.decimals else value

    def layout(self, spec: FieldSpec) -> dict[str, Any]:
        return {key: value for key, value in (("decimals", spec.decimals), ("quantity", _is_quantity(spec))) if value}

    def as_number(self, spec: FieldSpec, value: str) -> float | None:
        return float(value) if _is_quantity(spec) else None

    def in_spreadsheet(self, layout: FieldLayout, value: str) -> SheetCell:
        if layout.get("quantity") and re.fullmatch(r"[0-9]+(\.[0-9]+)?", value) and len(value) <= _EXACT_DIGITS:
            return SheetCell(float(value), f"0.{'0' * layout.get('decimals', 0)}".rstrip("."))
        return SheetCell(value)


def amount_value(whole: str, fraction: str, decimals: int) -> str:
    return f"{whole.lstrip('0') or '0'}.{fraction:0<{decimals}}"


def _whole(text: str) -> Parsed:
    return Parsed(_digits_of(text) or None, "" if _WHOLE.fullmatch(text) else "separator")


def _amount(text: str, decimals: int, typed: bool) -> Parsed:
    """A comma before three digits parts thousands; where there are three decimals it could be either."""
    if not _digits_of(text):
        return Parsed(None, "separator")
    match = _AMOUNT.fullmatch(text)
    whole, fraction = match.groups("") if match else text.partition(".")[::2]
    value = amount_value(_digits_of(whole), _digits_of(fraction), decimals)
    if match and decimals >= 3 and match[2] is None and whole.count(",") == 1:
        before, _, after = whole.partition(",")
        return Parsed(value, "separator", (amount_value(_digits_of(before), _digits_of(after), decimals),))
    # In writing, a mark before the first digit is as likely to be a zero, which is a dot.
    return Parsed(value, "" if match and (whole or typed) and len(fraction) <= decimals else "separator")


def _digits_of(text: str) -> str:
    return re.sub("[^0-9]", "", text)


def _is_quantity(spec: FieldSpec) -> bool:
    if spec.checksum:
        return False
    has_range = spec.minimum is not None or spec.maximum is not None
    return bool(spec.decimals) or (not spec.pattern and (has_range or spec.cells <= _LONGEST_COUNT))
