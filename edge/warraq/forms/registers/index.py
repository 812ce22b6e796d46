"""One version of a register's file, indexed. Its rows lie in a temporary file, and only their hashes in memory."""

import tempfile
import threading
import weakref
from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warraq.errors import UsageError
from warraq.forms.registers.columns import Column
from warraq.support.arrays import Array
from warraq.support.tablefile import heading_key, read_table

MOST_ROWS = 2_000_000
_BETWEEN_CELLS = "\x1f"
_DATES_KEPT = 2**16  # parsed, while the file is read


class Row(NamedTuple):
    key: str
    values: dict[str, str]  # of the columns that fields name, as those fields would hold them
    cells: dict[str, str]  # all of the row, by heading, for an operator to look at


class Index:
    """Raises UsageError if the file cannot be used. `key` is the heading of the column that names a row, or ""."""

    def __init__(self, path: Path, columns: Sequence[Column], key: str) -> None:
        self._path, self._lock = path, threading.Lock()
        self._headings = [*(column.heading for column in columns), *filter(None, [key])]
        self.header = next(read_table(path, self._headings))[1]
        self.columns = {column.heading: self._with_order(column) for column in columns}
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._ends = array("Q", [0])
        self._sorted: dict[str, tuple[Array, Array]] = {}  # by column: its hashes in order, and the row of each
        self._read()
        if not len(self):
            raise UsageError(f"{path}: it has no rows under its header")
        distinct = (heading for heading, (hashes, _) in self._sorted.items() if np.diff(hashes).all())
        self.key_heading = key or next(distinct, next(filter(None, self.header)))

    def __len__(self) -> int:
        return len(self._ends) - 1

    def numbers_with(self, heading: str, values: Iterable[str]) -> Array:
        """The rows that may have any of the values in that column. Two values can share a hash, so check each."""
        hashes, numbers = self._sorted[heading]
        wanted = np.array([hash(self.columns[heading].key_of(value)) for value in values], np.int64)
        ranges = zip(np.searchsorted(hashes, wanted, "left"), np.searchsorted(hashes, wanted, "right"), strict=True)
        return np.concatenate([numbers[:0], *(numbers[start:stop] for start, stop in ranges)])

    def row(self, number: int) -> Row:
        with self._lock:
            self._file.seek(self._ends[number])
            cells = self._file.read(self._ends[number + 1] - self._ends[number]).decode().split(_BETWEEN_CELLS)
        values = {heading: column.value_of(cells[self._place(heading)]) for heading, column in self.columns.items()}
        shown = {heading: cell for heading, cell in zip(self.header, cells, strict=False) if heading}
        return Row(values.get(self.key_heading, cells[self._place(self.key_heading)]), values, shown)

    def _place(self, heading: str) -> int:
        return _places(tuple(self.header))[heading_key(heading)]

    def _with_order(self, column: Column) -> Column:
        if not column.holds_dates:
            return column
        at = self._place(column.heading)
        cells = (row[at] for _, row in read_table(self._path, self._headings))
        try:
            return column.with_order_of(cell for cell in cells if not cell[:4].isdigit())
        except ValueError as error:
            raise error if isinstance(error, UsageError) else UsageError(f"{self._path}: {error}") from None

    def _read(self) -> None:
        columns = [(self._place(heading), _hasher(column), array("q")) for heading, column in self.columns.items()]
        rows, end = read_table(self._path, self._headings), 0
        next(rows)
        for number, row in rows:
            if len(self._ends) > MOST_ROWS:
                raise UsageError(f"{self._path}: it is longer than the limit of {MOST_ROWS:,} rows")
            try:
                for at, hashed, hashes in columns:
                    hashes.append(hashed(row[at]))
            except ValueError as error:
                raise UsageError(f"{self._path}: row {number}: {error}") from error
            end += self._file.write(_BETWEEN_CELLS.join(row).encode())
            self._ends.append(end)
        for heading in self.columns:
            unsorted = np.frombuffer(columns.pop(0)[2], np.int64)
            order = np.argsort(unsorted, kind="stable").astype(np.uint32)
            self._sorted[heading] = unsorted[order], order


@lru_cache(16)
def _places(header: tuple[str, ...]) -> dict[str, int]:
    return {heading_key(heading): at for at, heading in reversed(list(enumerate(header)))}


def _hasher(column: Column) -> Callable[[str], int]:
    def hashed(cell: str) -> int:
        return hash(column.key_of(column.value_of(cell)))

    return lru_cache(_DATES_KEPT)(hashed) if column.holds_dates else hashed
