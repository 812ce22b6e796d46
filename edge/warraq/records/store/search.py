"""Finding records by what a person types: words, numbers in either digits, and dates in any order."""

import re
from itertools import permutations

from warraq.records.selection import folded
from warraq.records.store.database import Database
from warraq.records.types import Record

_MOST_WORDS = 8
_HOLDS = "instr(searchable, ?)"
_DATE = re.compile(r"(\d{1,4})[\W_]+(\d{1,2})[\W_]+(\d{1,4})", re.ASCII)
_START_OF_ID = re.compile("[0-9a-f]{8,32}")
_YEARS = range(1300, 2200)  # of both calendars


def searchable(record: Record) -> str:
    """Every search reads this of every record, so it is kept short."""
    values = [field["value"] for field in record["fields"].values() if field["value"] is not True]
    words = [f"#{record.get('reference', '')}", record.get("serial"), *values]
    return folded(" | ".join(map(str, filter(None, words))))


def search_condition(db: Database, search: str) -> tuple[str, list[str]]:
    """SQL that the index `records_by_text` can answer alone, and its parameters. Each word must be found."""
    text = folded(search)
    found, words = _as_a_date(text) or _as_words(text.split()[:_MOST_WORDS] or [""])
    named = [f"position + 0 = {position}" for position in _positions_named(db, text)]  # the sum keeps to that index
    return f"({' OR '.join([found, *named])})", words


def _as_words(words: list[str]) -> tuple[str, list[str]]:
    return " AND ".join([_HOLDS] * len(words)), words


def _as_a_date(text: str) -> tuple[str, list[str]] | None:
    """As it was typed, or as any date that it may mean. Their year goes first, so most records are read only once."""
    if not (dates := _dates_meant(text)):
        return None
    ways = [*dates, text]
    year = dates[0].partition("-")[0]
    return f"{_HOLDS} AND ({' OR '.join([_HOLDS] * len(ways))})", [
        year if all(year in way for way in ways) else "",
        *ways,
    ]


def _positions_named(db: Database, text: str) -> list[int]:
    """Of the record with this number, and of those whose id starts so."""
    number = text.removeprefix("#")
    found = db.column("SELECT position FROM records WHERE number = ?", number) if number.isdecimal() else []
    if _START_OF_ID.fullmatch(text):
        found += db.column("SELECT position FROM records WHERE id BETWEEN ? AND ? LIMIT 10", text, f"{text}g")
    return found


def _dates_meant(text: str) -> list[str]:
    """Each other way to read it as a date, as values have them. A year of two digits is left so."""
    if re.fullmatch("[0-9]{8}", text):
        splits = [(text[:4], text[4:6], text[6:]), (text[4:], text[2:4], text[:2])]
    elif match := _DATE.fullmatch(text):
        first, middle, last = match.groups()
        splits = [(first, middle, last), *((last, month, day) for month, day in permutations((middle, first)))]
    else:
        return []
    dates = (f"{year}-{month:0>2}-{day:0>2}" for year, month, day in splits if _is_date(year, month, day))
    return [date for date in dict.fromkeys(dates) if date != text]


def _is_date(year: str, month: str, day: str) -> bool:
    return (len(year) == 2 or int(year) in _YEARS) and 1 <= int(month) <= 12 and 1 <= int(day) <= 31
