"""Word lists."""

import os
from collections.abc import Iterable
from pathlib import Path

from warraq.errors import UsageError
from warraq.script import plain
from warraq.textfile import read_text

# What writers put for one another; a list entry still matches, at a small cost.
SPELLING_VARIANTS = ("اأإآ", "هة", "يى")


class Lexicon:
    def __init__(self, entries: Iterable[str], name: str = "the lexicon") -> None:
        self.entries = list(dict.fromkeys(filter(None, map(plain, entries))))
        if not self.entries:
            raise UsageError(f"{name}: the list has no entries")


def load_lexicon(source: str | os.PathLike[str] | Iterable[str]) -> Lexicon:
    """From a file of one entry a line, or from the entries themselves."""
    if not isinstance(source, str | os.PathLike):
        return Lexicon(source)
    return Lexicon(map(_unquoted, read_text(Path(source)).split("\n")), os.fspath(source))


def _unquoted(line: str) -> str:
    """A spreadsheet that saves one column may quote a cell, and leave separators after it."""
    line = line.strip().rstrip(",;\t")
    return line[1:-1].replace('""', '"') if len(line) > 1 and line[0] == line[-1] == '"' else line
