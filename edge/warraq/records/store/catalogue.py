"""Finding records, as they now stand."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from warraq.records.selection import EVERYTHING, Selection, folded
from warraq.records.store.database import Database, explained
from warraq.records.types import Record

_PAGE = 200


class Summary(NamedTuple):
    stored: int
    undelivered: int  # events
    newest: str


class Catalogue:
    def __init__(self, db: Database) -> None:
        self.db = db

    def get(self, identifier: str) -> Record | None:
        body = self.db.value("SELECT body FROM records WHERE id = ?", identifier)
        return json.loads(body) if body else None

    def opened(self, identifier: str) -> Record | None:
        """For someone who may change it: with its `revision`, and its `number` where that is not its reference."""
        query = "SELECT body, number, (SELECT count(*) FROM events WHERE record = ?1) FROM records WHERE id = ?1"
        for body, number, revision in self.db.rows(query, identifier):
            return {**with_number(json.loads(body), number), "revision": revision}
        return None

    def number_of(self, identifier: str) -> int | None:
        number: int | None = self.db.value("SELECT number FROM records WHERE id = ?", identifier)
        return number

    def find(self, name: str) -> str | None:
        """The id of the record with this id or this number."""
        number = folded(name).removeprefix("#")
        query = "SELECT id FROM records WHERE id = ? OR number = ?"
        identifier: str | None = self.db.value(query, name, int(number) if re.fullmatch("[0-9]{1,12}", number) else 0)
        return identifier

    def records(self, selection: Selection = EVERYTHING) -> Iterator[Record]:
        return (record for _, record in self.numbered(selection))

    def numbered(self, selection: Selection = EVERYTHING, newest_first: bool = False) -> Iterator[tuple[int, Record]]:
        """In the order they were stored, a page at a time, so that memory stays flat and writers are not held up."""
        beyond, order, position = ("<", "DESC", 2**62) if newest_first else (">", "ASC", 0)
        condition, parameters = _where(selection)
        query = (
            f"SELECT position, number, body FROM records WHERE position {beyond} ? AND {condition} "
            f"ORDER BY position {order} LIMIT {_PAGE}"
        )
        while rows := self.db.rows(query, position, *parameters):
            position = rows[-1][0]
            with explained(self.db.path):
                page = [(number, json.loads(body)) for _, number, body in rows]
            yield from page

    def incomplete(self, most: int) -> list[str]:
        """The ids of the newest records that lack a page."""
        return self.db.column("SELECT id FROM records WHERE lacks_pages ORDER BY position DESC LIMIT ?", most)

    def count(self, status: str) -> int:
        return int(self.db.value("SELECT count(*) FROM records WHERE status = ?", status))

    def queue(self, after: int, most: int) -> list[str]:
        """The ids of records in review, from the number after `after` and round to it again."""
        query = "SELECT id FROM records WHERE status = 'review' ORDER BY number <= ?, number LIMIT ?"
        return self.db.column(query, after, most)

    def forms(self) -> dict[str, str]:
        """The latest title of each form that has records."""
        latest = "SELECT max(position) FROM records GROUP BY form"
        query = f"SELECT form, coalesce(json_extract(body, '$.title'), form) FROM records WHERE position IN ({latest})"
        return dict(self.db.rows(query))

    def summary(self) -> Summary:
        """Of a store of any version."""
        query = "SELECT count(*), (SELECT count(*) FROM outbox), coalesce(max(created), '') FROM records"
        return Summary(*self.db.rows(query)[0])


def with_number(record: Record, number: int) -> Record:
    return record if number == record.get("reference") else {**record, "number": number}


def searchable(record: Record) -> str:
    values = [field["value"] for field in record["fields"].values()]
    words = [record["id"], f"#{record.get('reference', '')}", record.get("serial"), *values]
    return folded(" | ".join(map(str, filter(None, words))))


def _where(selection: Selection) -> tuple[str, list[Any]]:
    search, (start, end) = folded(selection.search), selection.period()
    number = search.removeprefix("#")
    parts: dict[str, list[Any]] = {
        "status = ?": [selection.status],
        "form = ?": [selection.form],
        "created >= ?": [start],
        "created < ?": [end],
        "(instr(searchable, ?) OR number = ?)": [search, number if number.isdecimal() else 0],
    }
    used = {condition: values for condition, values in parts.items() if values[0]}
    return " AND ".join(used) or "1", [value for values in used.values() for value in values]
