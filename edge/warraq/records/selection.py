"""Which records are wanted."""

import datetime
from dataclasses import dataclass

from warraq.errors import UsageError
from warraq.records.events import stamp
from warraq.support.script import bare_alef, plain, western_digits

_SPELT_ALIKE = str.maketrans("ىئؤة", "ييوه", "ء")


@dataclass(frozen=True)
class Selection:
    """An empty part selects all. `since` and `until` are local days, as YYYY-MM-DD, and both are included.

    Raises UsageError for a day that is none.
    """

    status: str = ""
    search: str = ""
    form: str = ""
    since: str = ""
    until: str = ""

    def __post_init__(self) -> None:
        self.period()

    def period(self) -> tuple[str, str]:
        """Its first moment, and the first after it, as records are stamped."""
        return self.since and _start_of(self.since, 0), self.until and _start_of(self.until, 1)


def folded(text: str) -> str:
    """So that a search finds a name however its hamzas were written, and a number in either digits."""
    return bare_alef(western_digits(plain(text))).translate(_SPELT_ALIKE).lower()


def _start_of(day: str, days_later: int) -> str:
    try:
        start = datetime.datetime.strptime(western_digits(day).strip().replace("/", "-"), "%Y-%m-%d")
        return stamp((start + datetime.timedelta(days_later)).timestamp())
    except (ValueError, OverflowError, OSError):
        raise UsageError(f"{day!r} is not a day; write it as 2027-03-25") from None


EVERYTHING = Selection()
