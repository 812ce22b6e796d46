"""What the store remembers of scans: pages that made records, pages that could not be read, and the inbox's files."""

import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from warraq.records import retention
from warraq.records.database import Database
from warraq.records.events import Json, stamp

_FIRST_VERSION = 3  # of the store that has these tables
_RECENT = 3000  # pages of one layout among which a second scan of a sheet is looked for


class ScannedPage(NamedTuple):
    digest: str  # of its pixels
    layout: str  # the code of the form and the page, and any serial number
    words: str  # all that was read on it


class Unread(NamedTuple):
    digest: str
    source: str
    page: int | None
    problem: str  # a key of the refusals, or ""
    cause: str
    content: bytes  # the page as a JPEG, or a file that did not open; empty if that was too large


def remember(connection: sqlite3.Connection, record: str, pages: Iterable[ScannedPage]) -> None:
    for page in pages:
        connection.execute("INSERT INTO scans VALUES (?, ?, ?, ?)", (record, *page))
        connection.execute("DELETE FROM unread WHERE digest = ?", (page.digest,))


def records_of(db: Database, digest: str) -> set[str]:
    return {record for (record,) in db.rows("SELECT record FROM scans WHERE digest = ?", digest)}


def recent(db: Database, layout: str) -> dict[str, str]:
    """The words of each, by record."""
    return dict(
        db.rows(f"SELECT record, words FROM scans WHERE layout = ? ORDER BY rowid DESC LIMIT {_RECENT}", layout)
    )


def keep_unread(db: Database, unread: Unread) -> None:
    name = unread.source.encode(errors="backslashreplace").decode()
    with db.transaction() as connection:
        row = *unread._replace(source=name), stamp(retention.read_clock().now)
        connection.execute("INSERT OR REPLACE INTO unread VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def list_unread(db: Database, most: int) -> list[Json]:
    keys = "id", "source", "page", "problem", "cause", "time", "bytes"
    query = "SELECT digest, source, page, problem, cause, time, length(content) FROM unread ORDER BY rowid DESC LIMIT ?"
    return [dict(zip(keys, row, strict=True)) for row in db.rows(query, most)]


def count_unread(db: Database) -> int:
    return int(db.value("SELECT count(*) FROM unread"))


def unread_content(db: Database, digest: str) -> tuple[bytes, bool]:
    """And whether it is a page."""
    rows = db.rows("SELECT content, page FROM unread WHERE digest = ?", digest)
    return (rows[0][0], rows[0][1] is not None) if rows else (b"", False)


def dismiss_unread(db: Database, digest: str) -> None:
    with db.transaction() as connection:
        connection.execute("DELETE FROM unread WHERE digest = ?", (digest,))
    db.scrub()


def copy_rest(backup: Database, target: Database) -> None:
    """What a back-up knows of scans, once its records are restored."""
    if backup.value("PRAGMA user_version") < _FIRST_VERSION:
        return
    with target.transaction() as connection:
        connection.executemany("INSERT OR IGNORE INTO taken VALUES (?)", backup.rows("SELECT file FROM taken"))
        connection.executemany(
            "INSERT INTO scans SELECT ?1, ?2, ?3, ?4 FROM records WHERE id = ?1 "
            "AND NOT EXISTS (SELECT 1 FROM scans WHERE record = ?1 AND digest = ?2)",
            backup.rows("SELECT * FROM scans"),
        )
        for (digest,) in backup.rows("SELECT digest FROM unread"):  # one at a time, since each holds a picture
            (row,) = backup.rows("SELECT * FROM unread WHERE digest = ?", digest)
            connection.execute("INSERT OR IGNORE INTO unread VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def is_taken(db: Database, file: str) -> bool:
    """`file` is a digest of the name, size and time of a file in the inbox."""
    return bool(db.value("SELECT 1 FROM taken WHERE file = ?", file))


def mark_taken(db: Database, files: Iterable[str]) -> None:
    with db.transaction() as connection:
        connection.executemany("INSERT OR IGNORE INTO taken VALUES (?)", ((file,) for file in files))
