"""Records, their corrections and their pictures, at a kiosk and at the office alike."""

import json
import os
import shutil
import sqlite3
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

from warraq.errors import UsageError
from warraq.records import retention
from warraq.records.assembly import assemble_record
from warraq.records.database import Database, StorageError, explained
from warraq.records.events import EMPTY_KINDS, EVENT_FORMAT, Json, encode, stamp, stored_event
from warraq.records.folder import open_store
from warraq.script import bare_alef, plain, western_digits

Images: TypeAlias = Iterable[tuple[str, str, bytes]]  # field, part, PNG

RESERVE = 16 * 2**20  # left free, so that reviewing, delivering and deleting still work on a full disk
BUNDLED = "last number in a bundle"
_PAGE = 200
_TRIAL_BYTES = 64_000  # about a sheet's pictures


class Origin(NamedTuple):
    """The request that made a record: its Idempotency-Key, and a digest of its body."""

    key: str
    digest: str


class ReusedKeyError(UsageError):
    problem = "reused_key"


class Store:
    """With `delivering`, every event enters the outbox in the transaction that stores it."""

    def __init__(self, state_dir: Path, delivering: bool = False) -> None:
        self.db = open_store(state_dir)
        self.device = self.noted("device")
        self._delivering = delivering
        self._failure = ""

    def close(self) -> None:
        self.db.close()

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.db.path.parent).free

    def fault(self) -> str:
        """Why saving fails, if it does. Reads nothing from the file, so it never waits for a writer."""
        try:
            self.db.check_in_place()
        except StorageError as error:
            return str(error)
        return self._failure or ("" if os.access(self.db.path, os.W_OK) else f"{self.db.path}: it cannot be written")

    def try_again(self) -> None:
        """After a failed save: go through the motions of another, and forget the failure if they now work."""
        if not self._failure:
            return
        trial = {"form": "", "source": "", "fields": {}, "layout": {}, "models": {}}
        with self._saving() as connection:
            connection.execute("SAVEPOINT trial")
            self._add(connection, trial, [("", "", bytes(_TRIAL_BYTES))], None)
            connection.execute("ROLLBACK TO trial")
            connection.execute("INSERT OR REPLACE INTO meta VALUES ('trial', randomblob(?))", (_TRIAL_BYTES,))
        with self._saving() as connection:
            connection.execute("DELETE FROM meta WHERE key = 'trial'")

    def add(
        self,
        content: Json,
        images: Images = (),
        origin: Origin | None = None,
        checked: Json | None = None,
        note: str = "",
    ) -> Json:
        """Store a record, with any values that its writer has `checked`, and its id under the key `note`.

        A repeated `origin` gets the record that it made the first time.
        """
        with self._saving() as connection:
            if origin and (known := self._made_by(origin, content)):
                return known
            record = self._add(connection, content, images, checked)
            if origin:
                connection.execute("UPDATE records SET request = ?, digest = ? WHERE id = ?", (*origin, record["id"]))
            if note:
                connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (note, record["id"]))
        return record

    def correct(self, identifier: str, values: Json, by: str) -> Json | None:
        with self._saving() as connection:
            if self.get(identifier) is None:
                return None
            self._append_correction(connection, identifier, values, by)
            return self._project(connection, identifier)

    def finish(self, identifier: str) -> None:
        """Its visitor has gone. Only a repeated request could open it again, so only then is that worth a write."""
        with self.db.transaction() as connection:
            connection.execute("UPDATE records SET is_done = 1 WHERE id = ? AND request IS NOT NULL", (identifier,))

    def is_done(self, identifier: str) -> bool:
        return bool(self.db.value("SELECT is_done FROM records WHERE id = ?", identifier))

    def receive(self, events: Iterable[Json]) -> int:
        """Take in other devices' events, in any order and any number of times. Returns how many were new."""
        with self._dating() as connection:
            return sum(self._insert(connection, event) for event in events)

    def take_back(self, events: Iterable[Json], images_of: Callable[[str], Images]) -> int:
        """As `receive`, but deleted records return, and all is delivered again. Returns how many records were new."""
        count = 0
        with self._dating() as connection:
            for event in events:
                if self._insert(connection, event, revive=event["kind"] == "record"):
                    self._queue(connection, event["id"])
                    if event["kind"] == "record":
                        self._attach(connection, event["record"], images_of(event["record"]))
                        count += 1
        return count

    def get(self, identifier: str) -> Json | None:
        body = self.db.value("SELECT body FROM records WHERE id = ?", identifier)
        return json.loads(body) if body else None

    def as_read(self, identifier: str) -> Json | None:
        """The record before anyone corrected it."""
        payload = self.db.value("SELECT payload FROM events WHERE id = ?", identifier)
        return assemble_record([json.loads(payload)]) if payload else None

    def image(self, identifier: str, field: str, part: str = "crop") -> bytes | None:
        png: bytes | None = self.db.value(
            "SELECT png FROM images WHERE record = ? AND field = ? AND part = ?", identifier, field, part
        )
        return png

    def records(self, status: str = "", search: str = "", newest_first: bool = False) -> Iterator[Json]:
        """In the order they were stored, a page at a time, so that memory stays flat and writers are not held up."""
        beyond, order, position = ("<", "DESC", 2**62) if newest_first else (">", "ASC", 0)
        query = (
            f"SELECT position, body FROM records WHERE position {beyond} ? AND status {'=' if status else '!='} ? "
            f"AND instr(searchable, ?) ORDER BY position {order} LIMIT {_PAGE}"
        )
        while rows := self.db.rows(query, position, status, _folded(search)):
            position = rows[-1][0]
            with explained(self.db.path):
                page = [json.loads(body) for _, body in rows]
            yield from page

    def count(self, status: str) -> int:
        return int(self.db.value("SELECT count(*) FROM records WHERE status = ?", status))

    def is_undelivered(self, identifier: str) -> bool:
        """Whether some of it is in the outbox or, where bundles go in place of MQTT, is newer than the last."""
        bundled = None if self._delivering else int(self.noted(BUNDLED) or 0) or None
        query = (
            "SELECT 1 FROM events WHERE record = ? AND (id IN (SELECT event FROM outbox) OR device = ? AND number > ?)"
        )
        return bool(self.db.value(query, identifier, self.device, bundled))

    def delete(self, identifiers: list[str]) -> int:
        """Values and pictures go. Each event leaves only its number, so that no gap appears."""
        with self.db.transaction() as connection:
            rows = [(identifier,) for identifier in identifiers]
            deleted = connection.executemany("DELETE FROM records WHERE id = ?", rows).rowcount
            connection.executemany("DELETE FROM images WHERE record = ?", rows)
            connection.executemany("DELETE FROM ages WHERE record = ?", rows)
            connection.executemany("UPDATE events SET kind = 'deleted', payload = NULL WHERE record = ?", rows)
        self.db.scrub()
        return deleted

    def expire(self, days: float) -> int:
        old = retention.expired(self.db, days)
        return self.delete(old) if old else 0

    def events(self) -> Iterator[Json]:
        for page in event_pages(self.db):
            yield from page

    def note(self, key: str, value: str) -> None:
        if self.noted(key) != value:
            with self.db.transaction() as connection:
                connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (key, value))

    def noted(self, key: str) -> str:
        return self.db.value("SELECT value FROM meta WHERE key = ?", key) or ""

    def backlog(self) -> int:
        return int(self.db.value("SELECT count(*) FROM outbox"))

    def last_number(self) -> int:
        return self.db.value("SELECT max(number) FROM events WHERE device = ?", self.device) or 0

    @contextmanager
    def _dating(self) -> Iterator[sqlite3.Connection]:
        """A transaction that may add records, whose ages then begin."""
        with self.db.transaction() as connection:
            yield connection
            retention.follow_clock(self.db)

    @contextmanager
    def _saving(self) -> Iterator[sqlite3.Connection]:
        """A transaction that a person waits for, so that its failure is the device's fault to show."""
        try:
            with self._dating() as connection:
                changes = connection.total_changes
                yield connection
                has_written = connection.total_changes > changes
        except StorageError as error:
            self._failure = str(error)
            raise
        if has_written:
            self._failure = ""

    def _made_by(self, origin: Origin, content: Json) -> Json | None:
        for identifier, digest in self.db.rows("SELECT id, digest FROM records WHERE request = ?", origin.key):
            # The first release kept no digest; the same body is then the one that reads the same.
            if digest == origin.digest or (digest is None and _values(self.as_read(identifier)) == _values(content)):
                return self.get(identifier)
            raise ReusedKeyError("this Idempotency-Key was used for another form; nothing was stored, so use a new key")
        return None

    def _add(self, connection: sqlite3.Connection, content: Json, images: Images, checked: Json | None) -> Json:
        if self.free_bytes() < RESERVE:
            raise StorageError(f"{self.db.path.parent}: the disk is full; export and delete old records")
        identifier = uuid.uuid4().hex
        self._append(connection, identifier, "record", content)
        if checked:
            self._append_correction(connection, identifier, checked, "visitor")
        self._attach(connection, identifier, images)
        record = self._project(connection, identifier)
        assert record
        return record

    def _attach(self, connection: sqlite3.Connection, record: str, images: Images) -> None:
        connection.executemany("INSERT OR IGNORE INTO images VALUES (?, ?, ?, ?)", ((record, *i) for i in images))

    def _append_correction(self, connection: sqlite3.Connection, record: str, values: Json, by: str) -> None:
        known: set[str] = set()
        for other, payload in self.db.rows("SELECT id, payload FROM events WHERE record = ? AND id != record", record):
            known.update([other], json.loads(payload or "{}").get("supersedes", ()))
        self._append(connection, record, "correction", {"by": by, "values": values, "supersedes": sorted(known)})

    def _append(self, connection: sqlite3.Connection, record: str, kind: str, content: Json) -> None:
        event = {
            "format": EVENT_FORMAT,
            "id": record if kind == "record" else uuid.uuid4().hex,
            "device": self.device,
            "number": self.last_number() + 1,
            "time": stamp(retention.read_clock().now),
            "record": record,
            "kind": kind,
        }
        self._write(connection, event | content)
        self._queue(connection, str(event["id"]))

    def _queue(self, connection: sqlite3.Connection, event: str) -> None:
        if self._delivering:
            connection.execute("INSERT OR IGNORE INTO outbox (event) VALUES (?)", (event,))

    def _insert(self, connection: sqlite3.Connection, event: Json, revive: bool = False) -> bool:
        kind_of = "SELECT kind FROM events WHERE id = ?"
        if not revive and self.db.value(kind_of, event["record"]) == "deleted":
            event = event | {"kind": "deleted"}  # what comes late for a deleted record is deleted with it
        known = self.db.value(kind_of, event["id"])
        if known and not (known in EMPTY_KINDS and event["kind"] not in EMPTY_KINDS):
            return False
        self._write(connection, event)
        self._project(connection, event["record"])
        return True

    def _write(self, connection: sqlite3.Connection, event: Json) -> None:
        payload = None if event["kind"] in EMPTY_KINDS else encode(event)
        row = event["id"], event["device"], event["number"], event["record"], event["kind"], payload
        connection.execute("INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)", row)

    def _project(self, connection: sqlite3.Connection, identifier: str) -> Json | None:
        rows = self.db.rows("SELECT payload FROM events WHERE record = ? AND payload IS NOT NULL", identifier)
        record = assemble_record([json.loads(payload) for (payload,) in rows])
        if record:
            searchable = _folded(" | ".join([identifier, *(str(value) for value in _values(record).values() if value)]))
            connection.execute(
                "INSERT INTO records (id, created, status, searchable, body) VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) "
                "DO UPDATE SET status = excluded.status, searchable = excluded.searchable, body = excluded.body",
                (identifier, record["created"], record["status"], searchable, encode(record)),
            )
            connection.execute("INSERT OR IGNORE INTO ages VALUES (?, NULL, 0)", (identifier,))
        return record


def event_pages(db: Database, condition: str = "1", as_kept: bool = False) -> Iterator[list[Json]]:
    """As they are sent; or, `as_kept`, with what was deleted here told from what never came."""
    query = (
        "SELECT rowid, kind, id, device, number, record, payload FROM events "
        f"WHERE rowid > ? AND {condition} ORDER BY rowid LIMIT {_PAGE}"
    )
    position = 0
    while rows := db.rows(query, position):
        position = rows[-1][0]
        with explained(db.path):
            page = [stored_event(*row) | ({"kind": kind} if as_kept else {}) for _, kind, *row in rows]
        yield page


def _values(record: Json | None) -> Json:
    return {name: field["value"] for name, field in record["fields"].items()} if record else {}


def _folded(text: str) -> str:
    """So that a search finds a name however its hamzas were written, and a number in either digits."""
    return bare_alef(western_digits(plain(text))).replace("ى", "ي").replace("ة", "ه").lower()
