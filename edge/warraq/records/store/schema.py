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
    # A record's `number` is what people call it. For `checks` and `tallies`, see tallies.py.
    """
    ALTER TABLE records ADD COLUMN number INTEGER;
    ALTER TABLE records ADD COLUMN form TEXT;
    UPDATE records SET number = counted, form = CASE WHEN json_valid(body) THEN json_extract(body, '$.form') END
        FROM (SELECT position AS at, row_number() OVER (ORDER BY position) AS counted FROM records) WHERE position = at;
    CREATE UNIQUE INDEX records_by_number ON records (number);
    CREATE INDEX records_by_form ON records (form, position);
    INSERT INTO meta SELECT 'last record', count(*) FROM records;
    CREATE TABLE scans (record TEXT NOT NULL, digest TEXT NOT NULL, layout TEXT NOT NULL, words TEXT NOT NULL);
    CREATE INDEX scans_of_record ON scans (record);
    CREATE INDEX scans_by_digest ON scans (digest);
    CREATE INDEX scans_by_layout ON scans (layout);
    CREATE TABLE unread (
        digest TEXT PRIMARY KEY, source TEXT NOT NULL, page INTEGER, problem TEXT NOT NULL, cause TEXT NOT NULL,
        content BLOB NOT NULL, time TEXT NOT NULL);
    CREATE TABLE taken (file TEXT PRIMARY KEY);
    CREATE TABLE checks (
        record TEXT NOT NULL, field TEXT NOT NULL, form TEXT NOT NULL, device TEXT NOT NULL, created TEXT NOT NULL,
        risk REAL NOT NULL, least_risk REAL NOT NULL, models TEXT NOT NULL, outcome TEXT, PRIMARY KEY (record, field));
    CREATE TABLE tallies (
        form TEXT NOT NULL, field TEXT NOT NULL, device TEXT NOT NULL, month TEXT NOT NULL, written INTEGER NOT NULL,
        accepted INTEGER NOT NULL, PRIMARY KEY (form, field, device, month));
    INSERT INTO tallies SELECT form, key, device, substr(created, 1, 7), count(*),
        sum(json_extract(value, '$.status') = 'accepted')
        FROM records JOIN events USING (id), json_each(CASE WHEN json_valid(payload) THEN payload END, '$.fields')
        WHERE form IS NOT NULL AND json_extract(value, '$.status') != 'empty' GROUP BY 1, 2, 3, 4
    """,
    # The ledger, whose columns records/pages.py describes. upgrades.py then moves `scans` and `unread` into it.
    # A record's `rules` marks those that it was last judged by. `is_unsent` is for submissions.py.
    """
    CREATE TABLE files (
        position INTEGER PRIMARY KEY, id TEXT UNIQUE NOT NULL, is_read INTEGER NOT NULL, way TEXT NOT NULL,
        name TEXT NOT NULL, digest TEXT NOT NULL, time TEXT NOT NULL);
    CREATE INDEX files_by_digest ON files (digest);
    CREATE TABLE pages (
        position INTEGER PRIMARY KEY, id TEXT UNIQUE NOT NULL, file TEXT NOT NULL, place INTEGER NOT NULL,
        outcome TEXT NOT NULL, record TEXT NOT NULL, digest TEXT NOT NULL, layout TEXT NOT NULL,
        number INTEGER NOT NULL, copy TEXT NOT NULL, sketch BLOB NOT NULL, words TEXT NOT NULL, pile TEXT NOT NULL,
        is_doubted INTEGER NOT NULL, twin TEXT NOT NULL, problem TEXT NOT NULL, cause TEXT NOT NULL);
    CREATE INDEX pages_of_file ON pages (file);
    CREATE INDEX pages_of_record ON pages (record);
    CREATE INDEX pages_of_pile ON pages (pile);
    CREATE INDEX pages_by_outcome ON pages (outcome);
    CREATE INDEX pages_by_digest ON pages (digest);
    CREATE INDEX pages_by_layout ON pages (layout, outcome);
    CREATE INDEX pages_by_copy ON pages (copy);
    CREATE INDEX pages_by_twin ON pages (twin) WHERE twin != '';
    CREATE INDEX withdrawals ON events (record) WHERE kind = 'withdrawal';
    CREATE INDEX unapplied_events ON events (device, number) WHERE kind = 'later';
    ALTER TABLE records ADD COLUMN lacks_pages INTEGER NOT NULL DEFAULT 0;
    CREATE INDEX incomplete_records ON records (position) WHERE lacks_pages;
    ALTER TABLE records ADD COLUMN glances INTEGER NOT NULL DEFAULT 0;
    CREATE INDEX records_with_glances ON records (position, id, glances) WHERE glances;
    UPDATE records SET searchable = replace(replace(replace(searchable, 'ؤ', 'و'), 'ئ', 'ي'), 'ء', '')
        WHERE searchable GLOB '*[ؤئء]*';
    CREATE INDEX records_by_text ON records (position, searchable);
    ALTER TABLE records ADD COLUMN rules TEXT NOT NULL DEFAULT '';
    CREATE INDEX records_by_rules ON records (form, rules);
    CREATE TABLE uniques (record TEXT NOT NULL, key BLOB NOT NULL);
    CREATE INDEX uniques_of_record ON uniques (record);
    CREATE INDEX uniques_by_key ON uniques (key);
    ALTER TABLE records ADD COLUMN is_unsent INTEGER NOT NULL DEFAULT 1;
    CREATE INDEX unsent_records ON records (status) WHERE is_unsent;
    CREATE TABLE submissions (
        record TEXT PRIMARY KEY, taken INTEGER NOT NULL, digest TEXT NOT NULL, xml BLOB NOT NULL,
        unanswered INTEGER NOT NULL, state TEXT NOT NULL, cause TEXT NOT NULL, instance_id TEXT NOT NULL);
    CREATE INDEX submissions_by_state ON submissions (state);
    CREATE INDEX submissions_under_way ON submissions (record) WHERE length(xml);
    INSERT INTO meta VALUES ('upgrade to 4', 'due')
    """,
)
VERSION = len(_MIGRATIONS)


def migrate(connection: sqlite3.Connection) -> None:
    """Within the caller's transaction."""
    for step in _MIGRATIONS[connection.execute("PRAGMA user_version").fetchone()[0] :]:
        for statement in step.split(";"):
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version={VERSION}")
