"""Gregorian and Hijri dates, as YYYY-MM-DD."""

import datetime
import re

YEARS = {"gregorian": range(1850, 2151), "hijri": range(1250, 1581)}
TODAY = "today"  # as a date's bound
EPOCH = datetime.date(1970, 1, 1)
_HIJRI_EPOCH = -492_533  # makes the tabular calendar count days from EPOCH


def is_date(value: str, calendar: str) -> bool:
    if not re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
        return False
    year, month, day = map(int, value.split("-"))
    if calendar == "hijri":  # months follow the sighting of the moon, so any may have 30 days
        return year in YEARS[calendar] and 1 <= month <= 12 and 1 <= day <= 30
    try:
        return datetime.date(year, month, day).year in YEARS[calendar]
    except ValueError:
        return False


def day_number(value: str, calendar: str = "gregorian") -> int:
    """Days since 1970 began. A Hijri date is counted by the tabular calendar, which may be two days out."""
    year, month, day = map(int, value.split("-"))
    if calendar == "hijri":
        return (11 * year + 3) // 30 + 354 * year + 30 * month - (month - 1) // 2 + day + _HIJRI_EPOCH
    return (datetime.date(year, month, day) - EPOCH).days
