"""A time of day, whose value is HH:MM by the 24-hour clock."""

from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import FieldLayout, Kind, Parsed, Part, SheetCell
from warraq.forms.kinds.keys import cell_keys
from warraq.results import Value
from warraq.support.script import plain, western_digits
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec

_TIME = re.compile(r"([0-9]{1,2}?)\W*([0-9]{2})\s*(?:(ص|am)|(م|pm))?")
_MINUTES_A_DAY = 24 * 60


class Time(Kind):
    keys: tuple[str, ...] = ("cells", "boxed")
    reader = "digits"
    wanted = "a time, such as 14:30"
    shape = "cells"
    separator = "colon"
    examples = ("digits", "mending")

    def parse_keys(self, table: Table) -> dict[str, Any]:
        return cell_keys(table, fixed=4)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        if spec.boxed and not typed and " " in text:
            return Parsed(None, "gap")
        match = _TIME.fullmatch(western_digits(plain(text)).lower())
        if not match:
            return Parsed(None, "time")
        hour, minute, morning, afternoon = match.groups()
        if not (morning or afternoon):
            return Parsed(f"{hour:0>2}:{minute}")
        return (
            Parsed(f"{int(hour) % 12 + 12 * bool(afternoon):02}:{minute}") if int(hour) <= 12 else Parsed(None, "time")
        )

    def check(self, spec: FieldSpec, value: str) -> str:
        return "" if re.fullmatch("([01][0-9]|2[0-3]):[0-5][0-9]", value) else "time"

    def parts(self, spec: FieldSpec) -> tuple[Part, ...]:
        return Part(2, "الساعة", "Hour", 0.5), Part(2, "الدقيقة", "Min")

    def from_cells(self, spec: FieldSpec, cells: str) -> str:
        return f"{cells[:2].strip() or ' '}:{cells[2:].rstrip()}" if cells.strip() else ""

    def to_cells(self, spec: FieldSpec, value: str) -> str:
        return value.replace(":", "")

    def as_text(self, value: Value) -> str:
        return f"{value}:00" if value else ""

    def as_number(self, spec: FieldSpec, value: str) -> float | None:
        """A share of the day, as XForms has it."""
        hour, minute = map(int, value.split(":"))
        return (60 * hour + minute) / _MINUTES_A_DAY

    def in_spreadsheet(self, layout: FieldLayout, value: str) -> SheetCell:
        return SheetCell(datetime.datetime.strptime(value, "%H:%M").time(), "hh:mm")
