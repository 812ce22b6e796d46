"""The SQLite file: its schema, its migrations and its transactions."""

import os
import sqlite3
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from warraq.durable import replacing, sync_folder
from warraq.errors import WarraqError

FILE_NAME = "records.sqlite"
# Step n takes the schema from version n to n + 1. Add steps; never change one.
_MIGRATIONS = (
    """
    CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE events (
        id TEXT PRIMARY KEY, device TEXT NOT NULL, number INTEGER NOT NULL, record TEXT NOT NULL,
        kind TEXT NOT NULL, payload TEXT);
    CREATE INDEX events_in_order ON events (device, number);
    CREATE INDEX events_of_record ON events (record);
    CREATE TABLE records (
        position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE NOT NULL, created TEXT NOT NULL,
        status TEXT NOT NULL, searchable TEXT NOT NULL, body TEXT NOT NULL, request TEXT UNIQUE);
    CREATE INDEX records_by_status ON records (status, position);
    CREATE INDEX records_by_age ON records (created);
    CREATE TABLE images (
        record TEXT NOT NULL, field TEXT NOT NULL, part TEXT NOT NULL, png BLOB NOT NULL,
        PRIMARY KEY (record, field, part));
    CREATE TABLE outbox (position INTEGER PRIMARY KEY AUTOINCREMENT, event TEXT UNIQUE NOT NULL);
    CREATE TABLE devices (id TEXT PRIMARY KEY, last INTEGER NOT NULL)
    """,
)


class StorageError(WarraqError):
    """The store cannot be opened or written. Nothing already in it is harmed."""


class Database:
    """One connection, shared between threads under a lock. Other processes may have their own."""

    def __init__(self, path: Path, read_only: bool = False) -> None:
        self.path = path
        self._lock = threading.RLock()
        with self._guarded():
            if not read_only and not path.exists():
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
                sync_folder(path.parent)
            uri = f"{path.absolute().as_uri()}?mode={'ro' if read_only else 'rw'}"
            self.connection = sqlite3.connect(uri, 15, isolation_level=None, check_same_thread=False, uri=True)
            ((version, tables),) = self.rows("SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version")
            if version > len(_MIGRATIONS):
                raise StorageError(f"{path}: it has schema version {version}; upgrade Warraq to open it")
            if version == 0 and (read_only or tables):
                raise StorageError(f"{path}: this is not a Warraq store")
            if read_only:
                return
            # FULL, because NORMAL can lose a commit in a power cut.
            for setting in ("auto_vacuum=INCREMENTAL",) * (version == 0) + (
                "journal_mode=WAL",
                "synchronous=FULL",
                "secure_delete=ON",
            ):
                self.connection.execute(f"PRAGMA {setting}")
        if version < len(_MIGRATIONS):
            self._migrate()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """On disk when the block ends, or not at all."""
        with self._guarded():
            self.connection.execute("BEGIN IMMEDIATE")
            try:
                yield self.connection
                self.connection.execute("COMMIT")
            finally:
                if self.connection.in_transaction:
                    self.connection.execute("ROLLBACK")

    def rows(self, query: str, *parameters: Any) -> list[Any]:
        with self._guarded():
            return self.connection.execute(query, parameters).fetchall()

    def value(self, query: str, *parameters: Any) -> Any:
        rows = self.rows(query, *parameters)
        return rows[0][0] if rows else None

    def scrub(self) -> None:
        """After deleting: give the space back, and leave no copy in the write-ahead log."""
        with self._guarded():
            self.connection.executescript("PRAGMA incremental_vacuum")
        self.rows("PRAGMA wal_checkpoint(TRUNCATE)")

    def back_up(self, target: Path) -> None:
        with self._guarded(), replacing(target, 0o600) as partial:
            copy = sqlite3.connect(partial)
            try:
                self.connection.backup(copy)
                copy.execute("PRAGMA journal_mode=DELETE")
            finally:
                copy.close()

    def close(self) -> None:
        with self._lock:
            self.connection.close()

    def _migrate(self) -> None:
        with self.transaction() as connection:
            for step in _MIGRATIONS[self.value("PRAGMA user_version") :]:
                for statement in step.split(";"):
                    connection.execute(statement)
            connection.execute("INSERT OR IGNORE INTO meta VALUES ('device', ?)", (uuid.uuid4().hex[:16],))
            connection.execute(f"PRAGMA user_version={len(_MIGRATIONS)}")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except (sqlite3.Error, OSError) as error:
                raise StorageError(
                    f"{getattr(error, 'filename', None) or self.path}: {getattr(error, 'strerror', error)}"
                ) from error
