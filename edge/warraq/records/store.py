"""Records, their corrections and their pictures, at a kiosk and at the office alike."""

import json
import os
import re
import shutil
import sqlite3
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from warraq.errors import UsageError
from warraq.records import accuracy, retention, scans
from warraq.records.assembly import assemble_record, in_order
from warraq.records.database import Database, StorageError, explained
from warraq.records.events import EMPTY_KINDS, EVENT_FORMAT, Json, encode, stamp, stored_event
from warraq.records.folder import open_store
from warraq.records.pictures import take_pictures
from warraq.records.selection import EVERYTHING, Selection, folded

Images: TypeAlias = Iterable[tuple[str, str, bytes]]  # field, part, PNG

RESERVE = 16 * 2**20  # left free, so that reviewing, delivering and deleting still work on a full disk
BUNDLED = "last number in a bundle"
_LAST_RECORD = "last record"
_WITHDRAWAL = "withdrawal"  # the kind under which such a correction is kept; it outlives its record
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
        unlisted: Sequence[str] = (),
        scanned: Iterable[scans.ScannedPage] = (),
    ) -> Json:
        """Store a record, with any values that its writer has `checked`, and its id under the key `note`.

        A repeated `origin` gets the record that it made the first time.
        """
        with self._saving() as connection:
            if origin and (known := self._made_by(origin, content)):
                return known
            record = self._add(connection, content, images, checked, unlisted=list(unlisted))
            scans.remember(connection, record["id"], scanned)
            if origin:
                connection.execute("UPDATE records SET request = ?, digest = ? WHERE id = ?", (*origin, record["id"]))
            if note:
                connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (note, record["id"]))
        return record

    def correct(self, identifier: str, values: Json, by: str, **notes: Any) -> Json | None:
        """`notes` are a correction's further keys."""
        with self._saving() as connection:
            if self.get(identifier) is None:
                return None
            self._append_correction(connection, identifier, values, by, **notes)
            return self._project(connection, identifier)

    def undo(self, identifier: str, by: str) -> Json | None:
        """Take back this person's latest correction. None if there is none left."""
        corrections = in_order(self._events_of(identifier))[0]
        undone = {event.get("undoes") for event in corrections}
        own = [e["id"] for e in corrections if e["by"] == by and "undoes" not in e and e["id"] not in undone]
        return self.correct(identifier, {}, by, undoes=own[-1]) if own else None

    def withdraw(self, identifier: str) -> None:
        """Delete a record here, and at every office that has it."""
        with self._saving() as connection:
            self._append(connection, identifier, "correction", {"by": "visitor", "values": {}, "withdraws": True})
            _erase(connection, [identifier])
        self.db.scrub()

    def finish(self, identifier: str) -> None:
        """Its visitor has gone. Only a repeated request could open it again, so only then is that worth a write."""
        with self.db.transaction() as connection:
            connection.execute("UPDATE records SET is_done = 1 WHERE id = ? AND request IS NOT NULL", (identifier,))

    def is_done(self, identifier: str) -> bool:
        return bool(self.db.value("SELECT is_done FROM records WHERE id = ?", identifier))

    def receive(self, events: Iterable[Json]) -> int:
        """Take in other devices' events, in any order and any number of times. Returns how many were new."""
        count, is_any_withdrawn = 0, False
        with self._dating() as connection:
            for event, images in map(take_pictures, events):
                count += self._insert(connection, event)
                is_any_withdrawn |= "withdraws" in event
                if images and self.number_of(event["record"]):
                    self._attach(connection, event["record"], images)
        if is_any_withdrawn:
            self.db.scrub()
        return count

    def take_back(self, events: Iterable[Json], images_of: Callable[[str], Images]) -> int:
        """As `receive`, but deleted records return, and all is delivered again. Returns how many records were new."""
        count = 0
        with self._dating() as connection:
            for event in events:
                if self._insert(connection, event, revive=event["kind"] == "record"):
                    self._queue(connection, event["id"])
                    if event["kind"] == "record" and self.number_of(event["record"]):
                        self._attach(connection, event["record"], images_of(event["record"]))
                        count += 1
        return count

    def get(self, identifier: str) -> Json | None:
        body = self.db.value("SELECT body FROM records WHERE id = ?", identifier)
        return json.loads(body) if body else None

    def number_of(self, identifier: str) -> int | None:
        number: int | None = self.db.value("SELECT number FROM records WHERE id = ?", identifier)
        return number

    def find(self, name: str) -> str | None:
        """The id of the record with this id or this number."""
        number = folded(name).removeprefix("#")
        query = "SELECT id FROM records WHERE id = ? OR number = ?"
        identifier: str | None = self.db.value(query, name, int(number) if re.fullmatch("[0-9]{1,12}", number) else 0)
        return identifier

    def as_read(self, identifier: str) -> Json | None:
        """The record before anyone corrected it."""
        payload = self.db.value("SELECT payload FROM events WHERE id = ?", identifier)
        return assemble_record([json.loads(payload)]) if payload else None

    def image(self, identifier: str, field: str, part: str = "crop") -> bytes | None:
        png: bytes | None = self.db.value(
            "SELECT png FROM images WHERE record = ? AND field = ? AND part = ?", identifier, field, part
        )
        return png

    def records(self, selection: Selection = EVERYTHING) -> Iterator[Json]:
        return (record for _, record in self.numbered(selection))

    def numbered(self, selection: Selection = EVERYTHING, newest_first: bool = False) -> Iterator[tuple[int, Json]]:
        """In the order they were stored, a page at a time, so that memory stays flat and writers are not held up."""
        beyond, order, position = ("<", "DESC", 2**62) if newest_first else (">", "ASC", 0)
        condition, parameters = selection.where()
        query = (
            f"SELECT position, number, body FROM records WHERE position {beyond} ? AND {condition} "
            f"ORDER BY position {order} LIMIT {_PAGE}"
        )
        while rows := self.db.rows(query, position, *parameters):
            position = rows[-1][0]
            with explained(self.db.path):
                page = [(number, json.loads(body)) for _, number, body in rows]
            yield from page

    def count(self, status: str) -> int:
        return int(self.db.value("SELECT count(*) FROM records WHERE status = ?", status))

    def queue(self, after: int, most: int) -> list[str]:
        """The ids of records in review, from the number after `after` and round to it again."""
        query = "SELECT id FROM records WHERE status = 'review' ORDER BY number <= ?, number LIMIT ?"
        return [identifier for (identifier,) in self.db.rows(query, after, most)]

    def forms(self) -> dict[str, str]:
        """The latest title of each form that has records."""
        latest = "SELECT max(position) FROM records GROUP BY form"
        query = f"SELECT form, coalesce(json_extract(body, '$.title'), form) FROM records WHERE position IN ({latest})"
        return dict(self.db.rows(query))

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
            deleted = _erase(connection, identifiers)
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

    def _add(
        self, connection: sqlite3.Connection, content: Json, images: Images, checked: Json | None, **notes: Any
    ) -> Json:
        if self.free_bytes() < RESERVE:
            raise StorageError(f"{self.db.path.parent}: the disk is full; export and delete old records")
        identifier = uuid.uuid4().hex
        self._append(connection, identifier, "record", content | {"reference": int(self.noted(_LAST_RECORD)) + 1})
        if checked:
            self._append_correction(connection, identifier, checked, "visitor", **notes)
        self._attach(connection, identifier, images)
        record = self._project(connection, identifier)
        assert record
        return record

    def _attach(self, connection: sqlite3.Connection, record: str, images: Images) -> None:
        connection.executemany("INSERT OR IGNORE INTO images VALUES (?, ?, ?, ?)", ((record, *i) for i in images))

    def _append_correction(
        self, connection: sqlite3.Connection, record: str, values: Json, by: str, **notes: Any
    ) -> None:
        known: set[str] = set()
        for other, payload in self.db.rows("SELECT id, payload FROM events WHERE record = ? AND id != record", record):
            known.update([other], json.loads(payload or "{}").get("supersedes", ()))
        content = {"by": by, "values": values, "supersedes": sorted(known)}
        self._append(connection, record, "correction", content | {key: note for key, note in notes.items() if note})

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
        is_withdrawn = self.db.value("SELECT 1 FROM events WHERE record = ? AND kind = ?", event["record"], _WITHDRAWAL)
        is_deleted = is_withdrawn or (not revive and self.db.value(kind_of, event["record"]) == "deleted")
        if is_deleted and "withdraws" not in event:
            event = event | {"kind": "deleted"}  # what comes late for a deleted record is deleted with it
        known = self.db.value(kind_of, event["id"])
        if known and not (known in EMPTY_KINDS and event["kind"] not in EMPTY_KINDS):
            return False
        self._write(connection, event)
        if "withdraws" in event:
            _erase(connection, [event["record"]])
        self._project(connection, event["record"])
        return True

    def _write(self, connection: sqlite3.Connection, event: Json) -> None:
        payload = None if event["kind"] in EMPTY_KINDS else encode(event)
        kind = _WITHDRAWAL if "withdraws" in event else event["kind"]
        row = event["id"], event["device"], event["number"], event["record"], kind, payload
        connection.execute("INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)", row)

    def _events_of(self, identifier: str) -> list[Json]:
        rows = self.db.rows("SELECT payload FROM events WHERE record = ? AND payload IS NOT NULL", identifier)
        return [json.loads(payload) for (payload,) in rows]

    def _project(self, connection: sqlite3.Connection, identifier: str) -> Json | None:
        events = self._events_of(identifier)
        record = assemble_record(events)
        if record is None:
            return None
        words = [identifier, f"#{record.get('reference', '')}", record.get("serial"), *_values(record).values()]
        changing = record["status"], folded(" | ".join(map(str, filter(None, words)))), encode(record), identifier
        if not connection.execute(
            "UPDATE records SET status = ?, searchable = ?, body = ? WHERE id = ?", changing
        ).rowcount:
            connection.execute("UPDATE meta SET value = value + 1 WHERE key = ?", (_LAST_RECORD,))
            connection.execute(
                "INSERT INTO records (status, searchable, body, id, created, form, number) "
                "VALUES (?, ?, ?, ?, ?, ?, ?)",
                (*changing, record["created"], record["form"], int(self.noted(_LAST_RECORD))),
            )
            connection.execute("INSERT OR IGNORE INTO ages VALUES (?, NULL, 0)", (identifier,))
            accuracy.count_fields(connection, next(event for event in events if event["kind"] == "record"))
        accuracy.note_checks(connection, record)
        return record


def _erase(connection: sqlite3.Connection, identifiers: list[str]) -> int:
    rows = [(identifier,) for identifier in identifiers]
    for table in ("images", "ages", "scans"):
        connection.executemany(f"DELETE FROM {table} WHERE record = ?", rows)
    connection.executemany("DELETE FROM checks WHERE record = ? AND outcome IS NULL", rows)
    emptying = f"UPDATE events SET kind = 'deleted', payload = NULL WHERE record = ? AND kind != '{_WITHDRAWAL}'"
    connection.executemany(emptying, rows)
    return connection.executemany("DELETE FROM records WHERE id = ?", rows).rowcount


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
            page = [
                stored_event(*row) | ({"kind": kind} if as_kept and kind in EMPTY_KINDS else {})
                for _, kind, *row in rows
            ]
        yield page


def _values(record: Json | None) -> Json:
    return {name: field["value"] for name, field in record["fields"].items()} if record else {}
