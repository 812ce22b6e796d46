"""What an upgrade does beyond the tables: rows of earlier releases made into today's, and events applied at last."""

import hashlib
import json
from contextlib import suppress

from warraq.records.assembly import pages_of
from warraq.records.events import decode_event, is_later, take_pictures
from warraq.records.pages import SCAN, WHOLE_FILE, File, Page, copy_key
from warraq.records.store.catalogue import Catalogue
from warraq.records.store.database import Database
from warraq.records.store.images import ImageTable
from warraq.records.store.journal import LATER, WITHDRAWAL, Journal
from warraq.records.store.ledger import Ledger

_DUE = "upgrade to 4"  # noted by the migration
_CODE_LENGTH = 8  # hex digits


def finish_upgrade(db: Database, journal: Journal) -> None:
    """Writes only if there is something to do."""
    if db.noted(_DUE):
        with db.transaction():
            if db.noted(_DUE):  # unless another process got there first
                _mend_misread_events(db, journal)
                _fill_ledger(db)
                db.rows("DELETE FROM meta WHERE key = ?", _DUE)
    for payload in db.column(f"SELECT payload FROM events WHERE kind = '{LATER}'"):
        with suppress(ValueError):
            if not is_later(event := decode_event(payload)):
                with db.transaction():
                    db.rows("DELETE FROM events WHERE id = ?", event["id"])
                    journal.insert(event)


def adopt_scan(db: Database, identifier: str, digest: str, layout: str, words: str) -> None:
    """A row of store 3's table `scans`, which knew neither the file nor the page's number."""
    ledger, record = Ledger(db), Catalogue(db).get(identifier)
    if any(page.digest == digest for page in ledger.of_record(identifier)):
        return
    edition, code = record.get("edition", "") if record else "", layout[_CODE_LENGTH : 2 * _CODE_LENGTH]
    number = next((n for n in (pages_of(record) if record else ()) if _page_code(edition, n) == code), 1)
    file, copy = (
        File(identifier, "scan", ""),
        copy_key(record["form"], edition, record.get("serial", "")) if record else "",
    )
    ledger.arrive(file, record["created"] if record else "", is_read=True)
    page = Page.of(file, number, "stored", digest)._replace(record=identifier, layout=layout, number=number)
    ledger.put(page._replace(words=words if record else "", copy=copy, pile=identifier))


def adopt_unread(
    db: Database, digest: str, name: str, place: int | None, problem: str, cause: str, content: bytes, time: str
) -> None:
    """A row of store 3's table `unread`. The page keeps its id, which was its digest."""
    ledger, file = Ledger(db), File.at("scan", name, name, digest)._replace(digest="")
    if ledger.get(digest) is None and not ledger.with_digest(digest, 1):
        ledger.arrive(file, time, is_read=True)
        page = Page(digest, file.id, place or WHOLE_FILE, "unread", digest=digest, problem=problem, cause=cause)
        ledger.put(page, [("", SCAN, content)] if content else [])


def _page_code(edition: str, number: int) -> str:
    """As `Template.page_code`, with no template."""
    with suppress(ValueError):
        if number > 1:
            return hashlib.sha256(bytes.fromhex(edition) + str(number).encode()).hexdigest()[:_CODE_LENGTH]
    return edition


def _fill_ledger(db: Database) -> None:
    for row in db.rows("SELECT * FROM scans ORDER BY rowid"):
        adopt_scan(db, *row)
    for digest in db.column("SELECT digest FROM unread ORDER BY rowid"):  # one at a time: each holds a picture
        adopt_unread(db, *db.rows("SELECT * FROM unread WHERE digest = ?", digest)[0])
        db.rows("DELETE FROM unread WHERE digest = ?", digest)
    db.rows("DROP TABLE scans")
    db.rows("DROP TABLE unread")


def _mend_misread_events(db: Database, journal: Journal) -> None:
    """An earlier release stored these whole, and passed over the keys that it did not know."""

    def having(key: str) -> list[tuple[str, str]]:
        sound = "CASE WHEN json_valid(payload) THEN payload END"
        return db.rows(
            f"SELECT id, record FROM events WHERE instr(payload, ?) AND json_type({sound}, ?) NOT NULL", key, f"$.{key}"
        )

    for event, record in having("withdraws"):
        db.rows("UPDATE events SET kind = ? WHERE id = ?", WITHDRAWAL, event)
        journal.erase([record])
    for identifier, record in having("pictures") + having("amends"):
        bare, images = take_pictures(json.loads(db.value("SELECT payload FROM events WHERE id = ?", identifier)))
        kind, payload = LATER if is_later(bare) else bare["kind"], json.dumps(bare, ensure_ascii=False)
        db.rows("UPDATE events SET kind = ?, payload = ? WHERE id = ?", kind, payload, identifier)
        ImageTable(db).put(record, images)
    stale = {record for key in ("undoes", "amends") for _, record in having(key)}
    stale.update(
        db.column(
            "SELECT id FROM records JOIN events USING (id) WHERE status = 'review' "
            "OR instr(payload, 'its page is missing') "
            "OR instr(payload, '\"reference\":') AND NOT instr(body, '\"reference\":')"
        )
    )
    for record in stale:
        with suppress(json.JSONDecodeError):  # damage is for `salvage`, which must be able to open the store
            journal.project(record)
