"""The store's tables, and the steps from each version of them to the next."""

import sqlite3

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
    # A record's `request` is its Idempotency-Key, and `digest` that request's body. For `ages`, see retention.py.
    """
    ALTER TABLE records ADD COLUMN digest TEXT;
    ALTER TABLE records ADD COLUMN is_done INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE ages (record TEXT PRIMARY KEY, since REAL, is_sure INTEGER NOT NULL);
    CREATE INDEX ages_in_order ON ages (since);
    CREATE INDEX ages_by_sureness ON ages (is_sure);
    INSERT INTO ages SELECT id, CASE WHEN created = latest THEN strftime('%s', created) END, created = latest
        FROM (SELECT id, created, max(created) OVER (ORDER BY position) AS latest FROM records)
    """,
)
VERSION = len(_MIGRATIONS)


def migrate(connection: sqlite3.Connection) -> None:
    """Within the caller's transaction."""
    for step in _MIGRATIONS[connection.execute("PRAGMA user_version").fetchone()[0] :]:
        for statement in step.split(";"):
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version={VERSION}")
