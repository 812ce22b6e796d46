"""Which request made each record, so that the same request again makes no other."""

import hashlib
from typing import NamedTuple

from warraq.errors import InputError, UsageError
from warraq.records.store.database import Database


class Origin(NamedTuple):
    """A request's Idempotency-Key, and a digest of its body."""

    key: str
    digest: str


class ReusedKeyError(UsageError):
    problem = "reused_key"

    def __init__(self) -> None:
        super().__init__("this Idempotency-Key was used for another form; nothing was stored, so use a new key")


class WithdrawnError(InputError):
    problem = "withdrawn"

    def __init__(self) -> None:
        super().__init__("this very form was withdrawn or deleted; to hand it in again, take a new picture of it")


def made_by(db: Database, origin: Origin) -> tuple[str, str | None] | None:
    """The record with this key, and its body's digest, which the first release did not keep."""
    if db.value("SELECT 1 FROM taken WHERE file = ?", _mark(origin)):
        raise WithdrawnError
    return next(iter(db.rows("SELECT id, digest FROM records WHERE request = ?", origin.key)), None)


def remember(db: Database, record: str, origin: Origin) -> None:
    db.rows("UPDATE OR IGNORE records SET request = ?, digest = ? WHERE id = ? AND request IS NULL", *origin, record)


def remember_deleted(db: Database, record: str) -> None:
    for row in db.rows("SELECT request, digest FROM records WHERE id = ? AND request IS NOT NULL", record):
        db.rows("INSERT OR IGNORE INTO taken VALUES (?)", _mark(Origin(*row)))


def finish(db: Database, record: str) -> None:
    db.rows("UPDATE records SET is_done = 1 WHERE id = ? AND NOT is_done", record)


def is_done(db: Database, record: str) -> bool:
    return bool(db.value("SELECT is_done FROM records WHERE id = ?", record))


def _mark(origin: Origin) -> str:
    return hashlib.sha256(f"request {origin.digest} {origin.key}".encode(errors="replace")).hexdigest()
