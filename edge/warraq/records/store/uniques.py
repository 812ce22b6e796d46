"""Which records have the values that must be unique. A value belongs to the first that had it, while that keeps it."""

import hashlib
from collections.abc import Iterable

from warraq.records.events import encode
from warraq.records.store.database import Database


def is_taken(db: Database, form: str, record: str, name: str, value: str) -> bool:
    return _holder(db, _key(form, name, value)) not in (None, record)


def claim(db: Database, form: str, record: str, values: Iterable[tuple[str, str]]) -> list[str]:
    """In place of those that it had. Returns the records to which some of those now belong."""
    keys = {_key(form, name, value) for name, value in values}
    had = set(db.column("SELECT key FROM uniques WHERE record = ?", record))
    freed = [key for key in had - keys if _holder(db, key) == record]
    db.many("DELETE FROM uniques WHERE record = ? AND key = ?", [(record, key) for key in had - keys])
    db.many("INSERT INTO uniques VALUES (?, ?)", [(record, key) for key in keys - had])
    return [heir for key in freed if (heir := _holder(db, key))]


def release(db: Database, record: str) -> list[str]:
    return claim(db, "", record, ())


def _holder(db: Database, key: bytes) -> str | None:
    record: str | None = db.value("SELECT record FROM uniques WHERE key = ? ORDER BY rowid LIMIT 1", key)
    return record


def _key(form: str, name: str, value: str) -> bytes:
    return hashlib.sha256(encode([form, name, value]).encode()).digest()[:16]
