"""A whole store and its keys: sealing what it already has, opening what has waited for a key, and unread scans."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from warraq.records.events import encode
from warraq.records.pages import SCAN, File, Page
from warraq.records.sealing.envelopes import event_for_disk, opened_event
from warraq.records.sealing.vault import SEALED_TO, as_text, from_text, key_of
from warraq.records.types import Event, Image, UnreadScan
from warraq.support.keys import PublicKey, SecretKey

if TYPE_CHECKING:
    from warraq.records.store.store import Store

_DUE = "sealing is due"  # until the last clear byte has gone, so that a kill only delays it
_AT_ONCE = 50  # in a transaction


def seal_to(store: "Store", office: PublicKey) -> None:
    """From now on, and all that is here in clear. What is sealed to an earlier key stays so."""
    db = store.db
    if db.noted(SEALED_TO) != str(office):
        with db.transaction():
            if not db.noted(SEALED_TO):
                db.note(_DUE, "yes")
            db.note(SEALED_TO, str(office))
    if db.noted(_DUE):
        _seal_all(store)
        db.rewrite()
        db.note(_DUE, "")


def stop_sealing(store: "Store") -> None:
    store.db.note(SEALED_TO, "")


def open_with(store: "Store", keys: Sequence[SecretKey]) -> None:
    """Whatever arrives from now on, and the records that have waited for one of these keys."""
    db = store.db
    store.vault.use_keys(keys)
    waiting = db.column(
        "SELECT id FROM records WHERE status = 'sealed' AND json_valid(body) "
        "AND json_extract(body, '$.sealed_to') IN (SELECT value FROM json_each(?)) ORDER BY position",
        encode(list(store.vault.secret_keys)),
    )
    _for_each(store, waiting, _open_record)


def needed_keys(store: "Store") -> dict[str, int]:
    """How many records each key would open, by its public half."""
    key = "CASE WHEN json_valid(body) THEN json_extract(body, '$.sealed_to') END"
    return dict(store.db.rows(f"SELECT {key}, count(*) FROM records WHERE status = 'sealed' GROUP BY 1"))


def forward_unread(store: "Store") -> None:
    """Nobody at a kiosk that seals can look at a scan that it could not read, so each goes to the office."""
    is_forwarded = "EXISTS (SELECT 1 FROM events WHERE events.record = pages.id)"
    query = f"SELECT id FROM pages WHERE outcome = 'unread' AND NOT {is_forwarded}"
    _for_each(store, store.db.column(query) if store.vault.office else [], _forward)


def take_scan(store: "Store", event: Event, images: list[Image]) -> None:
    """Within a transaction: a kiosk's unread scan becomes one of the office's own."""
    scan = event["scan"]
    if store.ledger.get(event["record"]) is None:
        store.ledger.arrive(File(scan["file"], "scan", event["sealed"]), event["time"], is_read=True)
        page = Page(event["record"], scan["file"], scan["place"], "unread", digest=scan["digest"])
        page = page._replace(problem=scan["problem"], cause=scan["cause"])
        store.ledger.put(page, [image for image in images if image[:2] == ("", SCAN)])


def _seal_all(store: "Store") -> None:
    db = store.db
    _for_each(store, db.column("SELECT DISTINCT record FROM events"), _seal_record)
    _for_each(store, db.column("SELECT DISTINCT record FROM images"), lambda _, owner: store.images.write_again(owner))
    _for_each(store, db.column("SELECT id FROM files WHERE name != ''"), _seal_name)
    with db.transaction():
        db.rows("UPDATE pages SET words = '' WHERE words != ''")
        db.rows("DELETE FROM uniques")
    store.vault.forget_all_but((), grace=0)


def _seal_record(store: "Store", record: str) -> None:
    for event in store.journal.stored_events(record):
        sealed = event_for_disk(store.vault, event)
        store.db.rows("UPDATE events SET payload = ? WHERE id = ?", encode(sealed), event["id"])
    store.db.rows("DELETE FROM checks WHERE record = ? AND outcome IS NULL", record)
    store.submissions.erase(record)
    store.journal.project(record)


def _seal_name(store: "Store", file: str) -> None:
    name = store.db.value("SELECT name FROM files WHERE id = ?", file)
    store.db.rows("UPDATE files SET name = ? WHERE id = ?", store.vault.text_for_disk(file, name), file)


def _open_record(store: "Store", record: str) -> None:
    stored = store.journal.stored_events(record)
    opened = [it for event in stored if (it := opened_event(store.vault, event)) is not event]
    store.db.many("DELETE FROM events WHERE id = ?", [(event["id"],) for event in opened])
    for event in opened:
        store.journal.insert(event)
    store.images.write_again(record)


def _forward(store: "Store", identifier: str) -> None:
    if page := store.ledger.get(identifier):
        name = store.db.value("SELECT name FROM files WHERE id = ?", page.file) or ""
        sealed = from_text(name) or store.vault.seal(page.file, name.encode())
        scan = UnreadScan(file=page.file, place=page.place, digest=page.digest, problem=page.problem, cause=page.cause)
        store.journal.forward_scan(page.id, scan, key_of(sealed), as_text(sealed))


def _for_each(store: "Store", identifiers: list[str], change: Callable[["Store", str], None]) -> None:
    """A few to a transaction, so that other writers get their turn."""
    for start in range(0, len(identifiers), _AT_ONCE):
        with store.db.transaction():
            for identifier in identifiers[start : start + _AT_ONCE]:
                change(store, identifier)
