"""A list in a file: an entry a line, or one column of a table as a spreadsheet saves it."""

import csv
import logging
import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

from warraq.errors import UsageError
from warraq.support.script import plain
from warraq.support.textfile import read_text

_SAMPLE = 500  # rows from which the file's shape is judged
_MOST_TITLE_ROWS = 5
_HEADING = re.compile(
    r"(ال)?(اسم|أسماء|رمز|رقم|كود|مدينة|مدن|بلدة|قرية|محافظة|منطقة|لواء|دولة|قائمة|كلمة|قيمة)( ال\w+)?"
    r"|(\w+[ _])?(name|label|value|code|id|entry|word|item|town|city|cities|village|district|country)s?([ _]\w+)?",
    re.IGNORECASE,
)
_ARABIC_LETTER, _LETTER = re.compile("[ء-ي]"), re.compile(r"[^\W\d_]")
_log = logging.getLogger("warraq")


def read_list(path: Path, headings: Collection[str] = ()) -> Iterator[str]:
    """The entries, without any title or header. Of several columns, one headed by any of `headings` is preferred."""
    text, known = read_text(path), {plain(heading).lower() for heading in headings}
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = text[declared.end() :] if declared else text
    try:
        separator = declared[1] if declared else _separator(text)
        if separator:
            yield from _from_table(path, text, separator, known)
            return
    except csv.Error as error:
        raise UsageError(f"{path}: this table cannot be read ({error}); look for a stray quotation mark") from error
    entries = filter(None, map(_unquoted, _lines(text)))
    first = plain(next(entries, ""))
    # In a plain list, a first line such as المدينة may well be an entry.
    may_be_headed = path.suffix.lower() in (".csv", ".tsv") or (first.isascii() and not text.isascii())
    if not (may_be_headed and (first.lower() in known or _HEADING.fullmatch(first))):
        yield first
    yield from entries


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r".+\n?", text))  # a list of them all would double the memory


def _unquoted(line: str) -> str:
    """A spreadsheet that saves one column may quote a cell, and leave separators beside it."""
    line = line.strip().strip(",;\t")
    return line[1:-1].replace('""', '"') if len(line) > 1 and line[0] == line[-1] == '"' else line


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    rows = ([cell.strip() for cell in row] for row in csv.reader(_lines(text), delimiter=separator))
    return filter(any, rows)


def _separator(text: str) -> str:
    """What parts most rows into columns. Without a header, a comma and a space are punctuation: "Amman, Jordan"."""
    for separator in "\t;,":
        rows = list(islice(csv.reader(_lines(text), delimiter=separator), _SAMPLE))
        rows = [row for row in rows if "".join(row).strip()]
        may_be_spaced = separator == "\t" or (bool(rows) and _heads_a_table(rows))
        parted = [row for row in rows if len(row) > 1 and (may_be_spaced or not row[1].startswith(" "))]
        if len(parted) > len(rows) / 2 and any(sum(map(bool, row)) > 1 for row in parted):
            return separator
    return ""


def _heads_a_table(rows: list[list[str]]) -> bool:
    first, *below = ([cell.strip() for cell in row] for row in rows)
    is_regular = all(len(row) == len(first) for row in below)
    return len(first) > 1 and (_are_headings(first, set()) or (is_regular and _is_header(first, below, set())))


def _from_table(path: Path, text: str, separator: str, known: set[str]) -> Iterator[str]:
    sample = list(islice(_rows(text, separator), _SAMPLE))
    if len(sample) < 2:  # a list written across
        yield from (cell for row in sample if not _are_headings(row, known) for cell in row)
        return
    width = max(map(len, sample))
    sample = [[*map(plain, row), *[""] * (width - len(row))] for row in sample]
    top = next((n for n, row in enumerate(sample[:_MOST_TITLE_ROWS]) if sum(map(bool, row)) > 1), 0)
    top += top + 2 < len(sample) and _are_headings(sample[top + 1], known)  # a header of two rows
    header = sample[top] if _is_header(sample[top], sample[top + 1 :], known) else []
    start = top + 1 if header else 0
    named = [index for index, heading in enumerate(header) if heading.lower() in known]
    column = _best_column(path, sample[start:], named or range(width))
    yield from (row[column] for row in islice(_rows(text, separator), start, None) if column < len(row))


def _is_header(row: list[str], below: list[list[str]], known: set[str]) -> bool:
    """It is if it stands over a column of numbers without being one, or if its cells are such as head columns."""
    for cell, column in zip(row, zip(*below, strict=True), strict=False):
        filled = list(filter(None, column))
        if cell and filled and all(re.search(r"\d", other) for other in filled):
            return not re.search(r"\d", cell)
    return bool(below) and _are_headings(row, known, share=0.5)


def _are_headings(row: list[str], known: set[str], share: float = 1.0) -> bool:
    headings = [cell.lower() in known or bool(_HEADING.fullmatch(cell)) for cell in map(plain, row) if cell]
    return sum(headings) >= share * len(headings)


def _best_column(path: Path, rows: list[list[str]], candidates: Collection[int]) -> int:
    """Arabic before other words before numbers; then the one that repeats itself least; then the first."""

    def merit(index: int) -> tuple[bool, bool, int]:
        cells = {row[index] for row in rows} - {""}
        is_arabic, is_words = (
            2 * sum(bool(k.search(c)) for c in cells) > len(cells) for k in (_ARABIC_LETTER, _LETTER)
        )
        return is_arabic, is_words, len(cells)

    best = max(candidates, key=merit)
    if any(merit(other)[:2] == merit(best)[:2] for other in candidates if other != best and merit(other)[2]):
        _log.warning("%s: several columns could be the list; column %d is taken", path, best + 1)
    return best
