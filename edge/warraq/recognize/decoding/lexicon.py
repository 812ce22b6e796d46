"""Word lists."""

import os
from collections.abc import Collection, Iterable
from itertools import islice
from pathlib import Path

from warraq.errors import UsageError
from warraq.support.listfile import read_list
from warraq.support.script import plain, western_digits

# What writers put for one another; a list entry still matches, at a small cost.
SPELLING_VARIANTS = ("اأإآ", "هة", "يى")
_MOST_ENTRIES, _LONGEST_ENTRY = 1_500_000, 500
_MOST_SCORED = 1_000_000  # characters; scoring a list takes some 200 bytes for each
_SHORTLIST = 3000
_ALIKE = 45  # of 100
_AS_TYPED = str.maketrans("أإآةۀہىےئؤ", "اااهههيييو", "ء ")


class Lexicon:
    def __init__(self, entries: Iterable[str], name: str = "the lexicon") -> None:
        given = filter(None, map(plain, entries))
        self.entries = list(dict.fromkeys(islice(given, _MOST_ENTRIES)))
        if not self.entries:
            raise UsageError(f"{name}: the list has no entries")
        if next(given, None):
            raise UsageError(f"{name}: the list is longer than the limit of {_MOST_ENTRIES:,} entries")
        if max(map(len, self.entries)) > _LONGEST_ENTRY:
            raise UsageError(f"{name}: an entry is over {_LONGEST_ENTRY} characters long; give each a line of its own")
        self.is_long = len(self.entries) > _SHORTLIST and sum(map(len, self.entries)) > _MOST_SCORED

    def near(self, reading: str) -> "Lexicon":
        """The entries worth scoring for writing that, with no list, reads so: all, unless the list is long."""
        return Lexicon(self.nearest(reading, _SHORTLIST)) if self.is_long else self

    def nearest(self, reading: str, most: int) -> list[str]:
        from rapidfuzz import fuzz, process

        return [match[0] for match in process.extract(reading, self.entries, scorer=fuzz.ratio, limit=most)]

    def find(self, typed: str) -> str | None:
        """The entry that a person means, however they spell it; None if there is none, or several."""
        if typed in self.entries:
            return typed
        wanted = _as_typed(plain(typed))
        found = [entry for entry in self.entries if _as_typed(entry) == wanted]
        return found[0] if len(found) == 1 else None

    def suggest(self, typed: str, most: int) -> list[str]:
        """For a person who has typed the start of an entry, a part of it, or something like it."""
        from rapidfuzz import fuzz, process

        wanted = _as_typed(plain(typed))
        holding = (entry for entry in self.entries if wanted in _as_typed(entry))
        found = sorted(islice(holding, _SHORTLIST), key=lambda entry: (_as_typed(entry).find(wanted), len(entry)))
        alike = process.extract(typed, self.entries, scorer=fuzz.ratio, limit=most, score_cutoff=_ALIKE)
        return list(dict.fromkeys(found[:most] + [match[0] for match in alike]))[:most] if wanted else []


def load_lexicon(source: str | os.PathLike[str] | Iterable[str], headings: Collection[str] = ()) -> Lexicon:
    """From a file, or from the entries themselves. `headings` are names that the file's column may have."""
    if not isinstance(source, str | os.PathLike):
        return Lexicon(source)
    return Lexicon(read_list(Path(source), headings), os.fspath(source))


def _as_typed(text: str) -> str:
    return western_digits(text).translate(_AS_TYPED).lower()
