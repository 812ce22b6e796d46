"""An operator's word on whose pages are whose: joining two records, and splitting a page from one.

A record that loses a page is withdrawn, and made again without it, so that nothing of one person stays in another's.
"""

from collections.abc import Collection
from typing import Any, cast

from warraq.errors import UsageError
from warraq.records.assembly import (
    in_order,
    in_review,
    names_asked,
    never_came,
    not_undone,
    pages_of,
    present_pages,
    readings,
)
from warraq.records.events import AMENDMENT_FORMAT
from warraq.records.pages import ink_part, sheet_part
from warraq.records.store import Store
from warraq.records.types import Amendment, Content, Event, Image, Record, SpotCheck, StoredField

_NOTES = ("unreadable", "unlisted", "overruled", "confirmed")  # of a correction, which go with its fields


class RegroupingError(UsageError):
    problem = "cannot_regroup"


class _Part:
    """Some pages of a record, with all that belongs to them."""

    def __init__(self, store: Store, record: Record, pages: Collection[int]) -> None:
        names = [name for page in pages for name in pages_of(record)[page]]
        events, whole = (
            store.journal.events_of(record["id"]),
            {f(page) for page in pages for f in (sheet_part, ink_part)},
        )
        read = readings(events)
        self.pages = pages
        self.fields: dict[str, StoredField] = {name: read[name] for name in names}
        self.images: list[Image] = [
            i for i in store.images.of(record["id"]) if i[0] in names or (not i[0] and i[1] in whole)
        ]
        self.spot_checks: dict[str, SpotCheck] = {
            name: check
            for name, check in record.get("spot_checks", {}).items()
            if name in names and not check["outcome"]
        }
        self._corrections: list[Event] = not_undone(in_order(events)[0])

    def correct_again(self, store: Store, record: str) -> None:
        for event in self._corrections:
            values = {name: value for name, value in event["values"].items() if name in self.fields}
            given: dict[str, Any] = dict(event)
            notes = {key: [name for name in given.get(key, ()) if name in self.fields] for key in _NOTES}
            if values or notes["confirmed"]:
                store.correct(record, values, event["by"], **notes)


def can_join(first: Record, second: Record) -> bool:
    is_same_copy = all(first.get(key) == second.get(key) for key in ("form", "edition", "serial"))
    return is_same_copy and "missing_pages" in first and present_pages(second) <= set(first["missing_pages"])


def join(store: Store, first: str, second: str, by: str) -> str:
    """The second record's pages and corrections go to the first. Returns its id."""
    with store.saving():
        kept, other = _own(store, first), _own(store, second)
        if not can_join(kept, other):
            raise RegroupingError("only records of one form can be joined, and each must lack the other's pages")
        part = _Part(store, other, present_pages(other))
        amendment = Amendment(format=AMENDMENT_FORMAT, cause="joined", fields=part.fields, spot_checks=part.spot_checks)
        store.amend(first, amendment, part.images, by)
        part.correct_again(store, first)
        store.ledger.move(second, part.pages, first)
        store.withdraw(second, by)
    store.clean_up()
    return first


def split(store: Store, identifier: str, page: int, by: str) -> list[str]:
    """Returns the ids of the rest, which keeps the record's number, and of the page's own record."""
    with store.saving():
        record, number = _own(store, identifier), store.number_of(identifier)
        if page not in present_pages(record) or len(present_pages(record)) < 2:
            raise RegroupingError(f"record {number} has no page {page}, or no other")
        parts, made = [_Part(store, record, pages) for pages in (present_pages(record) - {page}, {page})], list[str]()
        rows = store.ledger.of_record(identifier)
        store.withdraw(identifier, by)
        for part in parts:
            content = _content(record, part)
            if number and not made:
                content["reference"] = number
            made.append(store.add(content, part.images)["id"])
            part.correct_again(store, made[-1])
            for row in (row for row in rows if row.number in part.pages):
                store.ledger.put(row._replace(record=made[-1], pile=made[-1] * bool(row.pile)))
    store.clean_up()
    return made


def _own(store: Store, identifier: str) -> Record:
    record = store.get(identifier)
    if record is None:
        raise RegroupingError("there is no such record any more")
    store.require_open(identifier)
    if record["device"] != store.device and not store.ledger.of_record(identifier):
        raise RegroupingError("its pages came in at another device; join or split them there")
    return record


def _content(record: Record, part: _Part) -> Content:
    def alone(field: StoredField) -> StoredField:
        """How sure its reading was is no longer known."""
        return in_review(field, "unsure") if len(part.pages) == 1 and field.get("problem") == "whose_page" else field

    same = {
        key: record.get(key) for key in ("form", "source", "layout", "models", "edition", "title", "serial", "pages")
    }
    fields = {name: alone(part.fields[name]) if name in part.fields else never_came() for name in names_asked(record)}
    own = {"fields": fields, "spot_checks": part.spot_checks, "replaces": record["id"]}
    return cast(Content, {key: value for key, value in (same | own).items() if value is not None})
