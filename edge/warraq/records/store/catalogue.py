"""Finding records, as they now stand."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from warraq.records.selection import EVERYTHING, Selection, folded
from warraq.records.store.database import Database, explained
from warraq.records.store.search import search_condition
from warraq.records.types import Record

_PAGE = 200
_WITH_GLANCES = "FROM records WHERE glances AND EXISTS (SELECT 1 FROM images WHERE record = id)"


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
        condition, parameters = self._where(selection)
        table = "records INDEXED BY records_by_text" if selection.search else "records"
        query = (
            f"SELECT position, number, body FROM {table} WHERE position {beyond} ? AND {condition} "
            f"ORDER BY position {order} LIMIT {_PAGE}"
        )
        while rows := self.db.rows(query, position, *parameters):
            position = rows[-1][0]
            with explained(self.db.path):
                page = [(number, json.loads(body)) for _, number, body in rows]
            yield from page
            if len(rows) < _PAGE:
                return

    def incomplete(self, most: int) -> list[str]:
        """The ids of the newest records that lack a page."""
        return self.db.column("SELECT id FROM records WHERE lacks_pages ORDER BY position DESC LIMIT ?", most)

    def count(self, status: str) -> int:
        return int(self.db.value("SELECT count(*) FROM records WHERE status = ?", status))

    def queue(self, after: int, most: int) -> list[str]:
        """The ids of records in review, from the one after the number `after` and round to it again."""
        start = self.db.value("SELECT position FROM records WHERE number <= ? ORDER BY number DESC LIMIT 1", after) or 0
        query = "SELECT id FROM records WHERE status = 'review' AND position {} ? ORDER BY position LIMIT ?"
        later = self.db.column(query.format(">"), start, most)
        return later + self.db.column(query.format("<="), start, most - len(later))

    def with_glances(self, most: int) -> list[str]:
        """The ids of the oldest records that have something for the characters view."""
        return self.db.column(f"SELECT id {_WITH_GLANCES} ORDER BY position LIMIT ?", most)

    def count_glances(self, most: int) -> int:
        """In no more than `most` records."""
        return self.db.value(f"SELECT sum(glances) FROM (SELECT glances {_WITH_GLANCES} LIMIT ?)", most) or 0

    def forms(self) -> dict[str, str]:
        """The latest title of each form that has records."""
        query = (
            "SELECT coalesce(json_extract(body, '$.title'), form) FROM records WHERE form = ? ORDER BY position DESC"
        )
        titles, form = {}, self.db.value("SELECT min(form) FROM records")
        while form is not None:  # a step for each form, where GROUP BY would take one for each record
            titles[form] = self.db.value(f"{query} LIMIT 1", form)
            form = self.db.value("SELECT min(form) FROM records WHERE form > ?", form)
        return titles

    def summary(self) -> Summary:
        """Of a store of any version."""
        query = "SELECT count(*), (SELECT count(*) FROM outbox), coalesce(max(created), '') FROM records"
        return Summary(*self.db.rows(query)[0])

    def _where(self, selection: Selection) -> tuple[str, list[Any]]:
        start, end = selection.period()
        parts = {"status = ?": selection.status, "form = ?": selection.form, "created >= ?": start, "created < ?": end}
        used = {condition: [value] for condition, value in parts.items() if value}
        if selection.search:
            used = dict([search_condition(self.db, selection.search)]) | used
        return " AND ".join(used) or "1", [value for values in used.values() for value in values]


def with_number(record: Record, number: int) -> Record:
    return record if number == record.get("reference") else {**record, "number": number}
