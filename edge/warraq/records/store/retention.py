"""How long each record has been in this store, by a clock that may have been behind.

A record's age runs from `since`, which is empty until the clock can be believed, and `is_sure` if the network had
set the clock. Every doubt is settled by keeping the record longer.
"""

import json
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from warraq.records.events import stamp
from warraq.records.store.database import Database
from warraq.support.platform import boot_id, seconds_since_boot

EARLIEST = datetime(2026, 12, 1, tzinfo=UTC)  # a clock that says less than this is wrong
_SYNCHRONISED = Path("/run/systemd/timesync/synchronized")
_SMALLEST_JUMP = 60.0  # seconds
_MOST_AT_ONCE = 500


class Clock(NamedTuple):
    now: float
    boot: str
    booted_at: float  # moves only when the clock is set
    is_synchronised: bool


def read_clock() -> Clock:
    now = time.time()
    return Clock(now, boot_id(), now - seconds_since_boot(), _SYNCHRONISED.exists())


def follow_clock(db: Database) -> None:
    """Within a transaction: bring the ages into line with what the clock has done. Writes only if they change."""
    clock = read_clock()
    boot, booted_at = json.loads(db.value("SELECT value FROM meta WHERE key = 'clock'") or '["", 0]')
    jump = clock.booted_at - booted_at
    if boot != clock.boot or abs(jump) > _SMALLEST_JUMP:
        db.rows("INSERT OR REPLACE INTO meta VALUES ('clock', ?)", json.dumps([clock.boot, clock.booted_at]))
    if clock.is_synchronised:
        db.rows("UPDATE ages SET since = ?, is_sure = 1 WHERE is_sure = 0 OR since > ?", clock.now, clock.now)
        return
    if boot == clock.boot and jump > _SMALLEST_JUMP:  # no time passed while the clock was put forward
        db.rows("UPDATE ages SET since = since + ?", jump)
    if clock.now >= (db.value("SELECT max(since) FROM ages") or 0):
        db.rows("UPDATE ages SET since = ? WHERE since IS NULL", clock.now)


def expired(db: Database, days: float, sent_up_to: int = 0) -> list[str]:
    """Old records, but none that awaits review or delivery or was stamped by a clock that was never set.

    Nobody has seen a sealed one yet, so it stays unless none of its events has a number above `sent_up_to`.
    """
    if db.value("SELECT 1 FROM ages LIMIT 1") is None:
        return []
    with db.transaction():
        follow_clock(db)
    rows = db.rows(
        "SELECT id FROM ages JOIN records ON id = record WHERE since < ? AND created > ? AND status != 'review' "
        "AND NOT EXISTS (SELECT 1 FROM events JOIN outbox ON event = events.id WHERE events.record = records.id) "
        "AND NOT (status = 'sealed' AND EXISTS (SELECT 1 FROM events WHERE record = records.id AND number > ?)) "
        f"LIMIT {_MOST_AT_ONCE}",
        read_clock().now - days * 86400,
        stamp(EARLIEST.timestamp()),
        sent_up_to,
    )
    return [identifier for (identifier,) in rows]
