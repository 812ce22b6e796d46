"""One SQLite file: opening it, its transactions, and the lock that lets one process write at a time."""

import json
import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from warraq.errors import WarraqError
from warraq.records.sealing.vault import SEALED_TO, Vault
from warraq.records.store import schema
from warraq.support import platform

RESERVE = 16 * 2**20  # bytes left free, so that reviewing, delivering and deleting still work on a full disk
_PATIENCE, _LOOK_AGAIN = 15.0, 0.003  # seconds, while another process writes
_SCRUB_PATIENCE = 0.5  # seconds, while another process reads
_UNSCRUBBED = "unscrubbed"
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class StorageError(WarraqError):
    """The store cannot be opened or written. Nothing already in it is harmed."""


class DamageError(StorageError):
    """The file is not whole."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path}: {cause}; `warraq records salvage` saves what can still be read")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns what SQLite and the system raise into a StorageError."""
    try:
        yield
    except PermissionError as error:
        raise StorageError(
            f"{error.filename or path}: permission denied; on a kiosk, run this with `sudo -u warraq`"
        ) from error
    except OSError as error:
        raise StorageError(f"{error.filename or path}: {error.strerror or error}") from error
    except json.JSONDecodeError:
        raise DamageError(path, "a record is garbled") from None
    except sqlite3.Error as error:
        if str(error).startswith("Could not decode"):  # the rest of this message is the record itself
            raise DamageError(path, "a record is garbled") from None
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE:
            raise DamageError(path, f"it is damaged ({error})") from error
        raise StorageError(f"{path}: {error}") from error


class WriterLock:
    """Up to 3.51.2, SQLite can corrupt a file that one process writes while another checkpoints it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._descriptor = platform.open_to_lock(folder)
        weakref.finalize(self, os.close, self._descriptor)

    def __enter__(self) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not platform.try_lock(self._descriptor):
            if time.monotonic() > deadline:
                raise StorageError(f"{self._folder}: another process keeps the store locked")
            time.sleep(_LOOK_AGAIN)

    def __exit__(self, *_: object) -> None:
        platform.unlock(self._descriptor)


class Database:
    """One connection, shared between threads under a lock. Other processes may have their own."""

    def __init__(self, path: Path, read_only: bool = False) -> None:
        self.path = path
        self.on_close: Callable[[], object] = lambda: None
        self._lock = threading.RLock()
        own = weakref.proxy(self)  # a cycle would keep the file open until the next garbage collection
        self.vault = Vault(lambda: own.noted(SEALED_TO))
        with self._guarded():
            self._file = path.stat()
            self._writer = None if read_only else WriterLock(path.parent)
            uri = f"{path.absolute().as_uri()}?mode={'ro' if read_only else 'rw'}"
            self.connection = sqlite3.connect(uri, _PATIENCE, isolation_level=None, check_same_thread=False, uri=True)
        try:
            self._prepare()
        except StorageError:
            self.close()
            raise

    @contextmanager
    def transaction(self) -> Iterator[bool]:
        """On disk when the block ends, or not at all. Within another it is part of that, and gives False."""
        if self.is_in_transaction():
            yield False
            return
        with self._writing():
            self.check_in_place()
            self.connection.execute("BEGIN IMMEDIATE")
            try:
                yield True
                self.connection.execute("COMMIT")
            finally:
                if self.connection.in_transaction:
                    self.connection.execute("ROLLBACK")

    def is_in_transaction(self) -> bool:
        """Of this thread's: another's is waited for."""
        with self._lock:
            return self.connection.in_transaction

    def rows(self, query: str, *parameters: Any) -> list[Any]:
        with self._guarded():
            return self.connection.execute(query, parameters).fetchall()

    def value(self, query: str, *parameters: Any) -> Any:
        rows = self.rows(query, *parameters)
        return rows[0][0] if rows else None

    def column(self, query: str, *parameters: Any) -> list[Any]:
        return [row[0] for row in self.rows(query, *parameters)]

    def many(self, statement: str, rows: Sequence[Sequence[Any]]) -> int:
        """Returns how many rows it changed."""
        with self._guarded():
            return self.connection.executemany(statement, rows).rowcount if rows else 0

    def note(self, key: str, value: str) -> None:
        if self.noted(key) != value:
            with self.transaction():
                self.rows("INSERT OR REPLACE INTO meta VALUES (?, ?)", key, value)

    def noted(self, key: str) -> str:
        return self.value("SELECT value FROM meta WHERE key = ?", key) or ""

    def notes_from(self, prefix: str) -> dict[str, str]:
        """Those whose keys start so, by the rest of their keys."""
        query = "SELECT substr(key, length(?1) + 1), value FROM meta WHERE substr(key, 1, length(?1)) = ?1"
        return dict(self.rows(query, prefix))

    def check_in_place(self) -> None:
        """SQLite would go on writing to a file that has been deleted or replaced, and all of it would be lost."""
        if not (os.path.exists(self.path) and os.path.samestat(self._file, self.path.stat())):
            raise StorageError(f"{self.path}: it was removed or replaced while in use; restart Warraq")

    def check_whole(self) -> None:
        """SQLite checks its own structure, and not what the rows hold."""
        garbled = (
            "SELECT 1 FROM events WHERE payload IS NOT NULL AND NOT json_valid(payload) "
            "UNION ALL SELECT 1 FROM records WHERE NOT json_valid(body) LIMIT 1"
        )
        if self.value("PRAGMA integrity_check(1)") != "ok" or self.value(garbled):
            raise DamageError(self.path, "it is damaged")

    def scrub_later(self) -> None:
        """In the transaction that deletes, so that neither a kill nor a reader can make the scrubbing be forgotten."""
        self.note(_UNSCRUBBED, "yes")

    def needs_scrubbing(self) -> bool:
        return bool(self.noted(_UNSCRUBBED))

    def scrub(self) -> bool:
        """Give back the space of deleted rows, and overwrite their last copies. False if a reader still sees them."""
        with self._writing():
            self.connection.executescript(
                f"PRAGMA incremental_vacuum; PRAGMA busy_timeout={_SCRUB_PATIENCE * 1000:.0f}"
            )
            try:
                is_held_up = self.value("PRAGMA wal_checkpoint(TRUNCATE)")  # which says so, and raises nothing
            finally:
                self.rows(f"PRAGMA busy_timeout={_PATIENCE * 1000:.0f}")
            if not is_held_up:
                self.rows("DELETE FROM meta WHERE key = ?", _UNSCRUBBED)
        return not is_held_up

    def rewrite(self) -> None:
        """The whole file, so that no stale copy of a row is left in it."""
        with self._writing():
            self.connection.execute("VACUUM")
        self.scrub_later()
        self.scrub()

    def copy_to(self, target: Path) -> None:
        with self._guarded():
            copy = sqlite3.connect(target)
            try:
                self.connection.backup(copy)
                copy.execute("PRAGMA journal_mode=DELETE")
            finally:
                copy.close()

    def close(self) -> None:
        with self._lock:  # closing checkpoints only when no other connection is left
            self.connection.close()
        self.on_close()

    def _prepare(self) -> None:
        version = self.value("PRAGMA user_version")
        if version > schema.VERSION:
            raise StorageError(f"{self.path}: it has schema version {version}; upgrade Warraq to open it")
        if version == 0:
            raise StorageError(f"{self.path}: this is not a Warraq store")
        if self._writer is None:
            return
        with self._writing():
            # FULL, because NORMAL can lose a commit in a power cut.
            self.connection.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON")
        if version < schema.VERSION:
            with self.transaction():
                schema.migrate(self.connection)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        assert self._writer
        with self._guarded(), self._writer:
            yield

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with self._lock, explained(self.path):
            yield
