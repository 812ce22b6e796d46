"""Which page a scanned page comes next to: the one before it in its file, or in its folder's run of one-page files."""

import re
from dataclasses import dataclass, field

from warraq.records.pages import Page

_LONGEST_GAP = 600  # seconds between the times of two files
_COUNTER = re.compile(r"(.*?)(?<![0-9])([0-9]{1,4})([^0-9]*)")


@dataclass
class Run:
    _last: dict[str, str] = field(default_factory=dict)  # for each form, the id of its last page
    _broken: set[str] = field(default_factory=set)  # the forms whose next page may be another person's
    _file: tuple[str, float] | None = None  # the last one's name and time

    def before(self, copy: str) -> tuple[str, bool]:
        """The page that the next of this form follows, and whether something may be missing between them."""
        return self._last.get(copy, ""), copy in self._broken

    def add(self, page: Page) -> None:
        if page.outcome in ("unread", "dismissed"):
            self.interrupt()
        elif page.pile and not page.serial:
            self._last[page.copy] = page.id
            self._broken.discard(page.copy)

    def interrupt(self) -> None:
        """One person's pages may have ended here, and another's begun."""
        self._broken.update(self._last)

    def next_file(self, name: str, modified: float) -> None:
        if self._file and (abs(modified - self._file[1]) > _LONGEST_GAP or _skips(self._file[0], name)):
            self.interrupt()
        self._file = name, modified


def _skips(before: str, name: str) -> bool:
    """Whether the scanner's count shows that files are missing between the two, or are of two series."""
    first, second = _COUNTER.fullmatch(before), _COUNTER.fullmatch(name)
    if not first or not second:
        return False
    step = int(second[2]) - int(first[2])
    if first.group(1, 3) == second.group(1, 3):
        return step not in (0, 1)
    return bool(step) and _words(first[1]) != _words(second[1])  # as ahmad-1 and basma-2, and not front-1 and back-1


def _words(name: str) -> str:
    return "".join(filter(str.isalpha, name.casefold()))
