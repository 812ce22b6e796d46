"""The counts behind the measured accuracy. They hold no values, and so outlive their records."""

import hashlib
from typing import NamedTuple

from warraq.records.assembly import fields_read_in
from warraq.records.events import encode
from warraq.records.store.database import Database
from warraq.records.types import Event, Record


class Tally(NamedTuple):
    form: str
    field: str
    device: str
    month: str
    written: int
    accepted: int


class Check(NamedTuple):
    record: str
    field: str
    form: str
    device: str
    created: str
    risk: float
    least_risk: float  # at which the field would still have been accepted
    models: str
    outcome: str | None


def count_fields(db: Database, record: Record, event: Event) -> None:
    """Once for each event that brings newly read pages. Those that an operator has moved were counted before."""
    if "replaces" in event or ("amends" in event and event["amends"]["cause"] != "late"):
        return
    db.many(
        "INSERT INTO tallies VALUES (?, ?, ?, ?, 1, ?) ON CONFLICT DO UPDATE "
        "SET written = written + 1, accepted = accepted + excluded.accepted",
        [
            (record["form"], name, record["device"], record["created"][:7], field["status"] == "accepted")
            for name, field in fields_read_in(event).items()
            if field["status"] != "empty" and field.get("problem") != "no_page"
        ],
    )


def note_checks(db: Database, record: Record) -> None:
    for name, check in record.get("spot_checks", {}).items():
        models = hashlib.sha256(encode(record["models"]).encode()).hexdigest()[:12]
        place = record["id"], name, record["form"], record["device"], record["created"]
        db.rows(
            "INSERT INTO checks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) "
            "ON CONFLICT DO UPDATE SET outcome = excluded.outcome",
            *(*place, check["risk"], check["least_risk"], models, check["outcome"]),
        )


def waiting_checks(db: Database) -> list[tuple[str, str]]:
    """Record and field, from the oldest. Without its picture a field cannot be checked here."""
    return db.rows(
        "SELECT record, field FROM checks JOIN images USING (record, field) "
        "WHERE outcome IS NULL AND part = 'crop' ORDER BY created"
    )


def all_tallies(db: Database) -> list[Tally]:
    return [Tally(*row) for row in db.rows("SELECT * FROM tallies ORDER BY rowid")]


def made_checks(db: Database) -> list[Check]:
    return [Check(*row) for row in db.rows("SELECT * FROM checks WHERE outcome IS NOT NULL ORDER BY created")]


def take_back_tally(db: Database, tally: Tally) -> None:
    """A back-up's count and the store's are of the same records, as far as the smaller goes."""
    db.rows(
        "INSERT INTO tallies VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE "
        "SET written = excluded.written, accepted = excluded.accepted WHERE excluded.written > written",
        *tally,
    )


def take_back_check(db: Database, check: Check) -> None:
    if check.outcome:
        db.rows("INSERT OR IGNORE INTO checks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", *check)
