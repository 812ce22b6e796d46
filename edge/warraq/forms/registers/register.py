"""A register as it now stands. A changed file is taken up at the next look, and a broken one leaves the last in use."""

import logging
import threading
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from pathlib import Path

import numpy as np

from warraq.errors import UsageError
from warraq.forms.registers.columns import Column
from warraq.forms.registers.index import Index, Row

MOST_CANDIDATES = 200  # rows that are read for one sheet
_log = logging.getLogger("warraq")


class Register:
    """Raises UsageError if the file cannot be used at first."""

    def __init__(self, name: str, path: Path, columns: Sequence[Column], key: str = "") -> None:
        self.name, self.path = name, path
        self.problem = ""  # why the file as it now is cannot be used
        self._columns, self._key, self._lock = columns, key, threading.Lock()
        self._stamp = self._stamp_now()
        self._index, self._edition = Index(path, columns, key), repr(self._stamp)

    @property
    def index(self) -> Index:
        with self._lock:
            if (stamp := self._stamp_now()) != self._stamp:
                self._stamp = stamp
                try:
                    self._index, self.problem = Index(self.path, self._columns, self._key), ""
                    self._edition = repr(stamp)
                except UsageError as error:
                    self.problem = str(error)
                    _log.warning("the register '%s' stays as it was: %s", self.name, error)
            return self._index

    @property
    def edition(self) -> str:
        """A text that changes whenever the rows in use do."""
        self.index  # noqa: B018
        return self._edition

    def rows_with(self, choices: Mapping[str, Collection[str]]) -> list[Row]:
        """Those that have, in each of these columns, one of its values. Of very many, only the first."""
        index = self.index
        numbers = reduce(np.intersect1d, (index.numbers_with(heading, values) for heading, values in choices.items()))
        keys = {heading: set(map(index.columns[heading].key_of, values)) for heading, values in choices.items()}
        rows = map(index.row, np.unique(numbers)[:MOST_CANDIDATES].tolist())
        return [row for row in rows if all(index.columns[h].key_of(row.values[h]) in keys[h] for h in choices)]

    def _stamp_now(self) -> tuple[int, ...]:
        try:
            status = self.path.stat()
        except OSError:
            return ()
        return status.st_mtime_ns, status.st_size, status.st_ino
