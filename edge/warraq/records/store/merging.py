"""Taking the rows of a back-up, or of what is left of a damaged store, into this one.

Rows are known by their shape, since those of a damaged file come with no table's name.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Protocol, TypeVar

from warraq.records.pages import File, Page
from warraq.records.store import requests, tallies, upgrades
from warraq.records.store.database import Database
from warraq.records.store.images import ImageTable
from warraq.records.store.journal import LAST_RECORD, all_events
from warraq.records.store.store import Store
from warraq.records.store.submissions import Sending
from warraq.records.types import Event, Image

T = TypeVar("T")
_AT_ONCE = 200
_NUMBER_BLOCK = 1000  # another card may have given out references since it was backed up, so half of this is left
_TABLES = ("meta", "records", "files", "pages", "taken", "checks", "tallies", "submissions", "scans", "unread")
_LOST = "its record was lost with the damaged store; restore a back-up, or add the file again"


class Source(Protocol):
    is_whole: bool

    def events(self) -> Iterator[Event]: ...
    def rows(self) -> Iterator[list[Any]]: ...
    def images_of(self, owner: str) -> list[Image]: ...


class Backup:
    is_whole = True

    def __init__(self, db: Database) -> None:
        self._db, self.images_of = db, ImageTable(db).of

    def events(self) -> Iterator[Event]:
        return all_events(self._db, as_kept=True)

    def rows(self) -> Iterator[list[Any]]:
        present = self._db.column("SELECT name FROM sqlite_master")
        for table in (table for table in _TABLES if table in present):
            position, most = 0, 1 if table == "unread" else _AT_ONCE  # each of those holds a picture
            while rows := self._db.rows(
                f"SELECT rowid, * FROM {table} WHERE rowid > ? ORDER BY 1 LIMIT {most}", position
            ):
                position = rows[-1][0]
                yield from (list(row[1:]) for row in rows)


def merge(store: Store, source: Source) -> int:
    """Add what the store lacks, and deliver it again. Returns the number of records.

    Records that were deleted here return only from a whole back-up, and withdrawn ones never.
    """
    numbers, count = _reserve_numbers(store, source), 0
    # Records first: a correction is not kept while its record is deleted.
    for wants_records in (True, False):
        for batch in _batches(e for e in source.events() if (e["id"] == e["record"]) == wants_records):
            with store.dating():
                count += sum(_take_event(store, source, event, numbers.get(event["id"])) for event in batch)
    waiting = []
    for rows in _batches(source.rows()):
        with store.db.transaction():
            for row in rows:
                if (page := _take_row(store, row)) and page.outcome == "waiting":
                    waiting.append((row[0], page))
                elif page:
                    _take_page(store, source, page)
    with store.db.transaction():
        for _, page in sorted(waiting):  # in their order; and where rows are lost, the page before may be
            _take_page(store, source, page if source.is_whole else page._replace(is_doubted=True))
    store.db.scrub()
    return count


def _reserve_numbers(store: Store, source: Source) -> dict[str, int]:
    """Each record's number in the source. No new record is given one that a visitor may hold."""
    numbers, notes = dict[str, int](), dict[str, str]()
    for row in source.rows():
        match row:
            case [str(key), str(value)]:
                notes[key] = value
            case [int(), str(record), str(), str(), str(), str(), _, _, int(), int(number), *_]:
                numbers[record] = number
            case [int(position), str(record), str(), str(), str(), str(), *rest] if len(rest) <= 3:
                numbers[record] = position  # of a store from before records were numbered
    for event in source.events() if not source.is_whole else ():
        if isinstance(event.get("reference"), int):
            numbers.setdefault(event["id"], event["reference"])
    noted = notes.get(LAST_RECORD, "")
    last = max([int(noted) if noted.isdecimal() else 0, *numbers.values()])
    if last and notes.get("device") != store.device:
        last = (last + _NUMBER_BLOCK * 3 // 2) // _NUMBER_BLOCK * _NUMBER_BLOCK
    with store.db.transaction():
        store.journal.pass_over_numbers(last)
    return numbers


def _take_event(store: Store, source: Source, event: Event, number: int | None) -> bool:
    """Whether it brought a record back."""
    is_record = event["kind"] == "record"
    if not store.journal.insert(event, revive=is_record and source.is_whole, number=number):
        return False
    store.outbox.add(event["id"])
    if (is_record or "amends" in event) and store.number_of(event["record"]):
        store.images.put(event["record"], source.images_of(event["record"]))
        return is_record
    return False


def _take_row(store: Store, row: list[Any]) -> Page | None:
    """All but pages, which it returns."""
    db = store.db
    match row:
        case [str(mark)]:
            store.ledger.mark_taken([mark])
        case [int(), str(identifier), int(is_read), str(way), str(name), str(digest), str(time)]:
            store.ledger.arrive(File(identifier, way, name, digest), time, bool(is_read))  # type: ignore[arg-type]
        case [int(), str(), str(), int(), str(), *_] if len(row) == len(Page._fields) + 1:
            return Page(*row[1:])
        case [int(), str(record), str(), str(), str(), str(), key, digest, int(is_done), *_]:
            if key and digest:
                requests.remember(db, record, requests.Origin(key, digest))
            if is_done:
                requests.finish(db, record)
        case [str(), str(), str(), str(), int(), int()]:
            tallies.take_back_tally(db, tallies.Tally(*row))
        case [str(), str(), str(), str(), str(), int() | float(), int() | float(), str(), _]:
            tallies.take_back_check(db, tallies.Check(*row))
        case [str(record), int(), str(), bytes(), int(), str(), str(), str()]:
            store.submissions.take_back(Sending(*row))
            if store.journal.is_withdrawn(record):
                store.submissions.withdraw(record)
            if not store.number_of(record):
                store.submissions.erase(record)
        case [str(record), str(), str(), str()] if store.number_of(record) or store.journal.is_deleted(record):
            upgrades.adopt_scan(db, *row)
        case [str(), str(), int() | None, str(), str(), bytes(), str()]:
            upgrades.adopt_unread(db, *row)
    return None


def _take_page(store: Store, source: Source, page: Page) -> None:
    """Of two rows for one page, the one that has got further stands."""
    if page.record and not store.number_of(page.record):
        page = page._replace(words="")
        if not store.journal.is_deleted(page.record) and not store.journal.is_withdrawn(page.record):
            page = Page(page.id, page.file, page.place, "unread", digest=page.digest, problem="lost", cause=_LOST)
    own = store.ledger.get(page.id)
    if own is None or _progress(store, page) > _progress(store, own):
        store.ledger.put(page, source.images_of(page.id))


def _progress(store: Store, page: Page) -> tuple[bool, bool, bool, bool]:
    is_in_record = bool(page.record and store.number_of(page.record))
    return (
        is_in_record,
        is_in_record and bool(page.words),
        page.outcome not in ("waiting", "unread"),
        page.outcome != "unread",
    )


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, _AT_ONCE)):
        yield batch
