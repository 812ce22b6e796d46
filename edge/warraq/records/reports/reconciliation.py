"""The ledger as people read it: file by file and page by page, and the records that lack a page."""

from collections.abc import Iterator

from warraq.records.assembly import present_pages
from warraq.records.events import Json
from warraq.records.pages import Page
from warraq.records.regrouping import can_join
from warraq.records.store import Store
from warraq.records.store.ledger import Arrival
from warraq.records.types import Record

_AT_ONCE = 200
_MOST_OFFERS = 3


def all_files(store: Store) -> Iterator[Json]:
    position = 0
    while arrivals := store.ledger.arrivals(position, _AT_ONCE, newest_first=False):
        position = arrivals[-1].position
        yield from (_file(store, arrival) for arrival in arrivals)


def latest_files(store: Store, before: int, most: int) -> list[Json]:
    return [_file(store, arrival) for arrival in store.ledger.arrivals(before or 2**62, most, newest_first=True)]


def unread_scans(store: Store, most: int) -> list[Json]:
    def row(page: Page) -> Json:
        arrival = store.ledger.arrival(page.file)
        place = {"id": page.id, "source": arrival.file.name if arrival else "", "page": page.place or None}
        cause = {"problem": page.problem, "cause": page.cause, "time": arrival.time if arrival else ""}
        return place | cause | {"bytes": store.ledger.kept_bytes(page.id)}

    return list(map(row, store.ledger.unread(most)))


def incomplete_records(store: Store, most: int) -> list[Json]:
    """Each with the `offers` of others that have pages which it lacks, the nearest in number first."""
    records = {
        number: record for i in store.incomplete(most) if (record := store.get(i)) and (number := store.number_of(i))
    }

    def brief(number: int, record: Record) -> Json:
        return {"id": record["id"], "number": number, "pages": sorted(present_pages(record))}

    def offers(number: int, record: Record) -> list[Json]:
        fitting = [other for other in records if can_join(record, records[other])]
        return [brief(other, records[other]) for other in sorted(fitting, key=lambda n: abs(n - number))[:_MOST_OFFERS]]

    return [
        brief(number, record) | {"missing_pages": record["missing_pages"], "offers": offers(number, record)}
        for number, record in records.items()
    ]


def describe(page: Json) -> str:
    """What became of one of a file's `pages`, in words."""
    if page["outcome"] in ("stored", "repeat"):
        start = "in" if page["outcome"] == "stored" else "a repeat of"
        if "number" in page:
            lacking = f", without page {', '.join(map(str, page['missing_pages']))}" if page["missing_pages"] else ""
            return f"{start} record {page['number']}, {page['status']}{lacking}"
        return f"{start} a record that was {page['status']}" if "status" in page else "a repeat of a page before it"
    words = {"waiting": "waiting for the other pages of its form"}.get(page["outcome"], page["outcome"])
    return f"{words}: {page['cause']}" if "cause" in page else str(words)


def page_report(store: Store, page: Page) -> Json:
    row: Json = {"id": page.id, "page": page.place or None, "outcome": page.outcome}
    row |= {
        key: value
        for key, value in (("form_page", page.number), ("problem", page.problem), ("cause", page.cause))
        if value
    }
    if record := store.get(page.record):
        number = store.number_of(page.record)
        pages = {"pages": sorted(present_pages(record)), "missing_pages": record.get("missing_pages", [])}
        return row | {"record": page.record, "number": number, "status": record["status"]} | pages
    if page.record:
        return row | {
            "record": page.record,
            "status": "withdrawn" if store.journal.is_withdrawn(page.record) else "deleted",
        }
    return row


def _file(store: Store, arrival: Arrival) -> Json:
    file = arrival.file
    heading = {"position": arrival.position, "source": file.name, "way": file.way, "time": arrival.time}
    pages = [page_report(store, page) for page in store.ledger.of_file(file.id)]
    return heading | {"digest": file.digest, "is_read": arrival.is_read, "pages": pages}
