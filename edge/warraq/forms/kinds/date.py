"""A Gregorian or Hijri date, whose value is YYYY-MM-DD."""

from __future__ import annotations

import datetime
import re
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import FieldLayout, Kind, Parsed, Part, SheetCell
from warraq.forms.kinds.keys import cell_keys
from warraq.forms.values.calendars import EPOCH, TODAY, YEARS, day_number, is_date
from warraq.support.script import plain, western_digits
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec

_CELLS = 8
_EITHER_CALENDAR = range(YEARS["hijri"].start, YEARS["gregorian"].stop)
_FIRST_IN_SPREADSHEETS = datetime.date(1900, 3, 1)
_HIJRI_SLACK = 2  # days by which the tabular calendar may differ from the sighted one


class Date(Kind):
    keys: tuple[str, ...] = ("order", "calendar", "min", "max", "cells", "boxed", "register")
    reader = "digits"
    wanted = "a date with all four digits of its year, such as 1987-03-25"
    shape = "cells"
    separator = "slash"
    examples = ("digits", "mending")

    def parse_keys(self, table: Table) -> dict[str, Any]:
        calendar = table.one_of("calendar", YEARS, "gregorian")
        earliest, latest = _bound(table, "min", calendar, "01-01"), _bound(table, "max", calendar, "12-31")
        if earliest and latest and TODAY not in (earliest, latest) and earliest > latest:
            table.fail("'min' is after 'max'; swap them")
        found = {"order": table.one_of("order", ("ymd", "dmy"), "ymd"), "calendar": calendar}
        return found | cell_keys(table, _CELLS) | {"date_range": (earliest, latest)}

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        in_cells = spec.boxed and not typed
        text = western_digits(plain(text))
        if in_cells and " " in text:
            return Parsed(None, "gap")
        runs = re.findall("[0-9]+", text) if re.fullmatch(r"[0-9\W_]+[هم]?", text) else []
        # Day first from the right and year first from the left look the same. Only a keyboard puts the month first.
        others = () if in_cells else ("ymd", "dmy", "mdy") if typed else ("ymd", "dmy")
        if len(runs) == 1 and not typed:  # a slash that was read as a digit would make any order likely
            others = ()
        ways = {order: parts for order in (spec.order, *others) if (parts := _in_order(runs, order))}
        if not ways:
            return Parsed(None, "incomplete")
        if all(len(year) == 2 for year, _, _ in ways.values()):
            return _by_bounds(spec, list(ways.values()))
        dates = {order: "-".join(parts) for order, parts in ways.items()}
        possible = {order: date for order, date in dates.items() if _is_possible(date)}
        if spec.order in possible:
            return Parsed(possible[spec.order])
        # One that is no date in any order is kept as it stands, for `check` to judge.
        first, *rivals = dict.fromkeys(possible.values() or [next(iter(dates.values()))])
        return Parsed(first, "ambiguous_date" if rivals else "", tuple(rivals))

    def check(self, spec: FieldSpec, value: str) -> str:
        if not is_date(value, spec.calendar):
            return "date"
        return "" if _is_within(value, spec.date_range, spec.calendar) else "date_range"

    def parts(self, spec: FieldSpec) -> tuple[Part, ...]:
        year = "السنة الهجرية" if spec.calendar == "hijri" else "السنة"
        if spec.order == "ymd":
            return Part(4, year, "Year", 0.44), Part(2, "الشهر", "Month", 0.72), Part(2, "اليوم", "Day")
        return Part(2, "اليوم", "Day", 0.28), Part(2, "الشهر", "Month", 0.56), Part(4, year, "Year")

    def from_cells(self, spec: FieldSpec, cells: str) -> str:
        """With every cell filled, the eight digits alone."""
        if " " not in cells or not cells.strip():
            return cells.strip()
        return "/".join(cells[start:stop].strip() for start, stop in pairwise((0, *spec.breaks, _CELLS)))

    def to_cells(self, spec: FieldSpec, value: str) -> str:
        return date_digits(spec.order, value)

    def layout(self, spec: FieldSpec) -> dict[str, Any]:
        return {"order": spec.order} | ({"hijri": True} if spec.calendar == "hijri" else {})

    def as_number(self, spec: FieldSpec, value: str) -> float | None:
        return day_number(value, spec.calendar) if is_date(value, spec.calendar) else None

    def in_spreadsheet(self, layout: FieldLayout, value: str) -> SheetCell:
        if layout.get("hijri"):
            return SheetCell(value)
        day = datetime.date.fromisoformat(value)
        return SheetCell(day if day >= _FIRST_IN_SPREADSHEETS else value, "yyyy-mm-dd")


def date_digits(order: str, value: str) -> str:
    """The cells of a YYYY-MM-DD value."""
    return "".join(value.split("-")[:: 1 if order == "ymd" else -1])


def _bound(table: Table, key: str, calendar: str, of_a_year: str) -> str:
    """A date, with or without quotes, a year, or "today"; "" if there is none."""
    given = western_digits(str(table.values.get(key, ""))).strip().lower().removesuffix("()")
    if re.fullmatch("[0-9]{4}", given):
        given += "-" + (of_a_year.replace("31", "30") if calendar == "hijri" else of_a_year)
    if key in table.values and given != TODAY and not is_date(given, calendar):
        example = YEARS[calendar].start + 150
        table.fail(f'\'{key}\' must be a year, a date such as "{example}-03-25", or "today", not {given!r}')
    return given


def _in_order(runs: list[str], order: str) -> tuple[str, str, str] | None:
    """Year, month and day, if the runs of digits can be read in that order."""
    if [len(run) for run in runs] == [_CELLS]:
        runs = re.findall("^....|.." if order == "ymd" else "....$|..", runs[0])
    if len(runs) != 3:
        return None
    year, month, day = (runs[order.index(part)] for part in "ymd")
    is_whole = len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2
    return (year, month.zfill(2), day.zfill(2)) if is_whole else None


def _is_possible(date: str) -> bool:
    year, month, day = map(int, date.split("-"))
    return year in _EITHER_CALENDAR and 1 <= month <= 12 and 1 <= day <= 31


def _by_bounds(spec: FieldSpec, ways: list[tuple[str, str, str]]) -> Parsed:
    """A year of two digits. The best guess is in the likeliest order, and the latest that is not in the future."""
    years = YEARS[spec.calendar]
    centuries = range(years.stop // 100, years.start // 100 - 1, -1)
    dates = dict.fromkeys(f"{century}{year}-{month}-{day}" for year, month, day in ways for century in centuries)
    real = [date for date in dates if is_date(date, spec.calendar)]
    if not real:
        return Parsed(None, "date")
    bounds = (spec.date_range, spec.implied_range)
    allowed = [date for date in real if all(_is_within(date, pair, spec.calendar) for pair in bounds)]
    best, *rivals = sorted(allowed or real, key=lambda date: not _is_within(date, ("", TODAY), spec.calendar))
    if not allowed:
        return Parsed(best, "date_range")
    is_one_way = all(rival[2:] == best[2:] for rival in rivals)
    return Parsed(best, "" if not rivals else "century" if is_one_way else "ambiguous_date", tuple(rivals))


def _is_within(value: str, bounds: tuple[str, str], calendar: str) -> bool:
    today, slack = (datetime.date.today() - EPOCH).days, _HIJRI_SLACK if calendar == "hijri" else 0
    earliest, latest = bounds
    day = day_number(value, calendar)
    is_late_enough = day >= today - slack if earliest == TODAY else value >= earliest
    is_early_enough = day <= today + slack if latest == TODAY else not latest or value <= latest
    return is_late_enough and is_early_enough
