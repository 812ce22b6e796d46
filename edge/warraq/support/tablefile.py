"""A table with a header, as a CSV or a workbook, row by row. A million rows are never all in memory."""

import csv
import datetime
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from warraq.errors import UsageError
from warraq.support.script import plain
from warraq.support.textfile import encoding_of

_SEPARATORS = ",;\t|"
_MOST_TITLE_ROWS = 20
_WORKBOOK, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Row = list[str]


def heading_key(heading: str) -> str:
    """Headings are the same whatever their case, spaces and underscores."""
    return re.sub(r"[\s_]", "", plain(heading)).casefold()


def read_table(path: Path, headings: Collection[str]) -> Iterator[tuple[int, Row]]:
    """Rows with their numbers in the file. The first is the header, which is the first row that has all `headings`.

    Every row is as long as the header, and none is empty. Raises UsageError.
    """
    try:
        with path.open("rb") as file:
            start = file.read(len(_WORKBOOK))
        if start == _OLD_WORKBOOK:
            raise UsageError(f"{path}: this is an old or a locked workbook; save it as .xlsx or as CSV")
        yield from _under_header(path, _sheets(path) if start == _WORKBOOK else _by_each_separator(path), headings)
    except OSError as error:
        raise UsageError(f"{path}: {(error.strerror or 'cannot be opened').lower()}") from error
    except UnicodeError as error:
        raise UsageError(f"{path}: it has a byte that is not text; save it as UTF-8") from error
    except csv.Error as error:
        raise UsageError(f"{path}: this table cannot be read ({error}); look for a stray quotation mark") from error


def _under_header(path: Path, ways: Iterable[Iterator[Row]], headings: Collection[str]) -> Iterator[tuple[int, Row]]:
    wanted, widest = set(map(heading_key, headings)), Row()
    for way in ways:
        rows = ((number, row) for number, cells in enumerate(way, 1) if any(row := [cell.strip() for cell in cells]))
        for number, header in islice(rows, _MOST_TITLE_ROWS):
            widest = max(widest, list(filter(None, header)), key=len)
            if wanted <= set(map(heading_key, header)):
                yield number, header
                yield from _as_wide_as(path, header, rows)
                return
    found = f"; it has {', '.join(widest)}" if widest else ""
    raise UsageError(f"{path}: no row is a header with the columns {', '.join(headings)}{found}")


def _as_wide_as(path: Path, header: Row, rows: Iterator[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    width = len(header)
    for number, row in rows:
        if len(row) != width:
            if any(row[width:]):
                raise UsageError(f"{path}: row {number} has more cells than the header; put quotes around any comma")
            row = (row + [""] * width)[:width]
        if row != header:  # which a printed report repeats on each page
            yield number, row


def _by_each_separator(path: Path) -> Iterator[Iterator[Row]]:
    encoding = encoding_of(path)
    with path.open(encoding=encoding) as file:
        head = "".join(line for line in islice(file, _MOST_TITLE_ROWS))
    for separator in sorted(_SEPARATORS, key=lambda separator: -head.count(separator)):
        with path.open(encoding=encoding, newline="") as file:
            lines = (line.replace("\x1a", "") for line in file)
            yield _whole_rows(csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t", strict=False))


def _whole_rows(rows: Iterator[Row]) -> Iterator[Row]:
    """A quotation mark that is never closed would swallow all the rows after it."""
    last: Row = []
    for last in rows:
        yield last
    if last and last[-1].count("\n") + last[-1].count("\r") > 1 and last[-1][-1] in "\r\n":
        raise csv.Error("a quotation is never closed")


def _sheets(path: Path) -> Iterator[Iterator[Row]]:
    import openpyxl

    def rows_of(sheet: Any) -> Iterator[Row]:
        try:
            sheet.reset_dimensions()  # some programs write wrong ones
            yield from ([_as_text(cell) for cell in row] + [""] * _MOST_TITLE_ROWS for row in sheet.iter_rows())
        except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
            raise UsageError(f"{path}: this workbook is damaged; save it again") from error

    with path.open("rb") as file:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except Exception as error:
            raise UsageError(f"{path}: this is not a workbook that can be read; save it as .xlsx or CSV") from error
        yield from map(rows_of, book.worksheets)


def _as_text(cell: Any) -> str:
    """As the spreadsheet shows it, where that matters: a number keeps the leading zeros of its format."""
    value = cell.value
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        zeros = re.sub(r"[-\\ \"]", "", cell.number_format or "")
        return str(int(value)).zfill(len(zeros) if set(zeros) == {"0"} else 0)
    return "" if value is None else str(value)
