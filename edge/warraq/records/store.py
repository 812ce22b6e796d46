"""Records, their corrections and their pictures, at a kiosk and at the office alike."""

import json
import shutil
import sqlite3
import uuid
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeAlias

from warraq.records.database import FILE_NAME, Database, StorageError
from warraq.records.events import EVENT_FORMAT, Json, assemble_record, encode
from warraq.script import bare_alef, plain, western_digits

Images: TypeAlias = Iterable[tuple[str, str, bytes]]  # field, part, PNG

RESERVE = 16 * 2**20  # left free, so that reviewing, delivering and deleting still work on a full disk
EARLIEST = datetime(2026, 12, 1, tzinfo=UTC)  # a clock that says less than this is wrong
_PAGE = 200


class Store:
    """With `delivering`, every event enters the outbox in the transaction that stores it."""

    def __init__(self, state_dir: Path, delivering: bool = False) -> None:
        self.db = Database(state_dir / FILE_NAME)
        self.device: str = self.db.value("SELECT value FROM meta WHERE key = 'device'")
        self._delivering = delivering

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.db.path.parent).free

    def add(
        self,
        content: Json,
        images: Images = (),
        request: str | None = None,
        checked: Json | None = None,
        note: str = "",
    ) -> Json:
        """Store a record, with any values that its writer has `checked`, and its id under the key `note`.

        A repeated `request` gets the record that it made the first time.
        """
        with self.db.transaction() as connection:
            known = self.db.value("SELECT body FROM records WHERE request = ?", request)
            if known:
                return dict(json.loads(known))
            if self.free_bytes() < RESERVE:
                raise StorageError(f"{self.db.path.parent}: the disk is full; export and delete old records")
            identifier = uuid.uuid4().hex
            self._append(connection, identifier, "record", content)
            if checked:
                self._append(connection, identifier, "correction", {"by": "visitor", "values": checked})
            connection.executemany("INSERT INTO images VALUES (?, ?, ?, ?)", ((identifier, *image) for image in images))
            record = self._project(connection, identifier)
            connection.execute("UPDATE records SET request = ? WHERE id = ?", (request, identifier))
            if note:
                connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (note, identifier))
        assert record
        return record

    def correct(self, identifier: str, values: Json, by: str) -> Json | None:
        with self.db.transaction() as connection:
            if self.get(identifier) is None:
                return None
            self._append(connection, identifier, "correction", {"by": by, "values": values})
            return self._project(connection, identifier)

    def receive(self, events: Iterable[Json]) -> int:
        """Take in other devices' events, in any order and any number of times. Returns how many were new."""
        with self.db.transaction() as connection:
            return sum(self._insert(connection, event) for event in events)

    def get(self, identifier: str) -> Json | None:
        body = self.db.value("SELECT body FROM records WHERE id = ?", identifier)
        return json.loads(body) if body else None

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
            yield from (json.loads(body) for _, body in rows)

    def count(self, status: str) -> int:
        return int(self.db.value("SELECT count(*) FROM records WHERE status = ?", status))

    def delete(self, identifiers: list[str]) -> int:
        """Values and pictures go. Each event leaves only its number, so that no gap appears."""
        with self.db.transaction() as connection:
            rows = [(identifier,) for identifier in identifiers]
            deleted = connection.executemany("DELETE FROM records WHERE id = ?", rows).rowcount
            connection.executemany("DELETE FROM images WHERE record = ?", rows)
            connection.executemany("UPDATE events SET kind = 'deleted', payload = NULL WHERE record = ?", rows)
        self.db.scrub()
        return deleted

    def expire(self, days: float) -> int:
        """Delete old records, but none that awaits review or delivery or was stamped by a clock that was not set."""
        rows = self.db.rows(
            "SELECT id FROM records WHERE created > ? AND created < ? AND status != 'review' AND NOT EXISTS "
            "(SELECT 1 FROM events JOIN outbox ON event = events.id WHERE record = records.id) LIMIT 500",
            _stamp(EARLIEST),
            _stamp(datetime.now(UTC) - timedelta(days)),
        )
        return self.delete([identifier for (identifier,) in rows]) if rows else 0

    def restore(self, backup: Path) -> int:
        """Add what a back-up has and this store lacks. Nothing newer is lost, and no number is used twice."""
        source = Database(backup, read_only=True)
        try:
            if source.value("PRAGMA quick_check") != "ok":
                raise StorageError(f"{backup}: the back-up is damaged")
            restored = 0
            for page in _event_pages(source, "payload IS NOT NULL"):
                with self.db.transaction() as connection:
                    for event in page:
                        if self._insert(connection, event, revive=True):
                            restored += event["kind"] == "record"
                            images = source.rows("SELECT * FROM images WHERE record = ?", event["record"])
                            connection.executemany("INSERT OR IGNORE INTO images VALUES (?, ?, ?, ?)", images)
                            self._queue(connection, event["id"])
            return restored
        finally:
            source.close()

    def events(self) -> Iterator[Json]:
        for page in _event_pages(self.db, "1"):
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

    def _append(self, connection: sqlite3.Connection, record: str, kind: str, content: Json) -> None:
        event = {
            "format": EVENT_FORMAT,
            "id": record if kind == "record" else uuid.uuid4().hex,
            "device": self.device,
            "number": self.last_number() + 1,
            "time": _stamp(datetime.now(UTC)),
            "record": record,
            "kind": kind,
        }
        self._write(connection, event | content)
        self._queue(connection, str(event["id"]))

    def _queue(self, connection: sqlite3.Connection, event: str) -> None:
        if self._delivering:
            connection.execute("INSERT OR IGNORE INTO outbox (event) VALUES (?)", (event,))

    def _insert(self, connection: sqlite3.Connection, event: Json, revive: bool = False) -> bool:
        known = self.db.value("SELECT kind FROM events WHERE id = ?", event["id"])
        fills_in = event["kind"] != "withdrawn" and (known == "withdrawn" or (known == "deleted" and revive))
        if known and not fills_in:
            return False
        self._write(connection, event)
        self._project(connection, event["record"])
        return True

    def _write(self, connection: sqlite3.Connection, event: Json) -> None:
        payload = None if event["kind"] == "withdrawn" else encode(event)
        row = event["id"], event["device"], event["number"], event["record"], event["kind"], payload
        connection.execute("INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)", row)

    def _project(self, connection: sqlite3.Connection, identifier: str) -> Json | None:
        rows = self.db.rows("SELECT payload FROM events WHERE record = ? AND payload IS NOT NULL", identifier)
        events = [json.loads(payload) for (payload,) in rows]
        # Never by the clock. Another device has events here only if the record was restored on to it, later.
        maker = next((event["device"] for event in events if event["kind"] == "record"), "")
        events.sort(key=lambda event: (event["device"] != maker, event["device"], event["number"]))
        record = assemble_record(events)
        if record:
            values = [str(field["value"]) for field in record["fields"].values() if field["value"]]
            connection.execute(
                "INSERT INTO records (id, created, status, searchable, body) VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) "
                "DO UPDATE SET status = excluded.status, searchable = excluded.searchable, body = excluded.body",
                (
                    identifier,
                    record["created"],
                    record["status"],
                    _folded(" | ".join([identifier, *values])),
                    encode(record),
                ),
            )
        return record


def stored_event(row: tuple[str, str, int, str, str | None]) -> Json:
    """From the columns id, device, number, record and payload."""
    identifier, device, number, record, payload = row
    stand_in = {
        "format": EVENT_FORMAT,
        "id": identifier,
        "device": device,
        "number": number,
        "time": "",
        "record": record,
    }
    return dict(json.loads(payload)) if payload else stand_in | {"kind": "withdrawn"}


def _event_pages(db: Database, condition: str) -> Iterator[list[Json]]:
    query = (
        "SELECT rowid, id, device, number, record, payload FROM events "
        f"WHERE rowid > ? AND {condition} ORDER BY rowid LIMIT {_PAGE}"
    )
    position = 0
    while rows := db.rows(query, position):
        position = rows[-1][0]
        yield [stored_event(row[1:]) for row in rows]


def _stamp(time: datetime) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ")


def _folded(text: str) -> str:
    """So that a search finds a name however its hamzas were written, and a number in either digits."""
    return bare_alef(western_digits(plain(text))).replace("ى", "ي").replace("ة", "ه").lower()
