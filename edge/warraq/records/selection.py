"""Which records are wanted."""

import datetime
from dataclasses import dataclass
from typing import Any

from warraq.errors import UsageError
from warraq.records.events import stamp
from warraq.support.script import bare_alef, plain, western_digits


@dataclass(frozen=True)
class Selection:
    """An empty part selects all. `since` and `until` are local days, as YYYY-MM-DD, and both are included."""

    status: str = ""
    search: str = ""
    form: str = ""
    since: str = ""
    until: str = ""

    def where(self) -> tuple[str, list[Any]]:
        """A condition on the table of records, and its parameters. Raises UsageError for a date that is none."""
        number = folded(self.search).removeprefix("#")
        parts: dict[str, list[Any]] = {
            "status = ?": [self.status],
            "form = ?": [self.form],
            "created >= ?": [self.since and _start_of(self.since, 0)],
            "created < ?": [self.until and _start_of(self.until, 1)],
            "(instr(searchable, ?) OR number = ?)": [folded(self.search), number if number.isdecimal() else 0],
        }
        used = {condition: values for condition, values in parts.items() if values[0]}
        return " AND ".join(used) or "1", [value for values in used.values() for value in values]


EVERYTHING = Selection()


def folded(text: str) -> str:
    """So that a search finds a name however its hamzas were written, and a number in either digits."""
    return bare_alef(western_digits(plain(text))).replace("ى", "ي").replace("ة", "ه").lower()


def _start_of(day: str, days_later: int) -> str:
    try:
        start = datetime.datetime.strptime(western_digits(day).strip().replace("/", "-"), "%Y-%m-%d")
        return stamp((start + datetime.timedelta(days_later)).timestamp())
    except (ValueError, OverflowError, OSError):
        raise UsageError(f"{day!r} is not a day; write it as 2027-03-25") from None
