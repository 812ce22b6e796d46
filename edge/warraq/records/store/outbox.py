"""What a device has yet to deliver, and what the office has yet to receive."""

from collections.abc import Iterable

from warraq.records.events import encode, stored_event
from warraq.records.store.database import Database
from warraq.records.types import Event


class Outbox:
    """Unless it `is_used`, nothing enters it by itself."""

    def __init__(self, db: Database, is_used: bool) -> None:
        self._db, self.is_used = db, is_used

    def add(self, event: str) -> None:
        if self.is_used:
            self._db.rows("INSERT OR IGNORE INTO outbox (event) VALUES (?)", event)

    def add_again(self, device: str, first: int, last: int) -> None:
        events = "SELECT id FROM events WHERE device = ? AND number BETWEEN ? AND ? ORDER BY number"
        with self._db.transaction():
            self._db.rows(f"INSERT OR IGNORE INTO outbox (event) {events}", device, first, last)

    def oldest(self, most: int, but: Iterable[int] = ()) -> list[tuple[int, Event]]:
        """Each with its position."""
        rows = self._db.rows(
            "SELECT position, id, device, number, record, payload FROM outbox JOIN events ON id = event "
            "WHERE position NOT IN (SELECT value FROM json_each(?)) ORDER BY position LIMIT ?",
            encode(list(but)),
            most,
        )
        return [(position, stored_event(*row)) for position, *row in rows]

    def remove(self, positions: Iterable[int]) -> None:
        with self._db.transaction():
            self._db.many("DELETE FROM outbox WHERE position = ?", [(position,) for position in positions])

    def backlog(self) -> int:
        return int(self._db.value("SELECT count(*) FROM outbox"))

    def holds(self, record: str, device: str, bundled: int | None) -> bool:
        """Whether one of its events is here, or is the device's own and has a number above `bundled`."""
        waits = "id IN (SELECT event FROM outbox) OR device = ? AND number > ?"
        return bool(self._db.value(f"SELECT 1 FROM events WHERE record = ? AND ({waits})", record, device, bundled))


class Sequences:
    """Each device's numbers, as far as they have arrived. Lists are of device and number, in order."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def announce(self, device: str, last: int) -> None:
        if last > (self._db.value("SELECT last FROM devices WHERE id = ?", device) or 0):
            with self._db.transaction():
                self._db.rows("INSERT OR REPLACE INTO devices VALUES (?, ?)", device, last)

    def devices(self) -> list[str]:
        return self._db.column("SELECT DISTINCT device FROM events")

    def gaps(self) -> list[tuple[str, int, int]]:
        """Device, first and last."""
        return self._db.rows(
            "SELECT device, before + 1, number - 1 FROM (SELECT device, number, "
            "lag(number, 1, 0) OVER (PARTITION BY device ORDER BY number) AS before FROM "
            "(SELECT device, number FROM events UNION ALL SELECT id, last + 1 FROM devices)) WHERE number > before + 1"
        )

    def used_twice(self) -> list[tuple[str, int]]:
        return self._db.rows("SELECT device, number FROM events GROUP BY 1, 2 HAVING count(*) > 1 ORDER BY 1, 2")

    def never_sent(self) -> list[tuple[str, int]]:
        return self._db.rows("SELECT DISTINCT device, number FROM events WHERE kind = 'withdrawn' ORDER BY 1, 2")

    def unapplied(self) -> list[tuple[str, int]]:
        return self._db.rows("SELECT DISTINCT device, number FROM events WHERE kind = 'later' ORDER BY 1, 2")
