"""Judging stored records again, when a form's rules or its registers have changed."""

import json
from contextlib import suppress

from warraq.records.store.database import Database
from warraq.records.store.journal import Journal

_AT_ONCE = 50  # records in a transaction, so that other writers get their turn


class Rejudging:
    def __init__(self, db: Database, journal: Journal) -> None:
        self._db, self._journal = db, journal
        self._editions: dict[str, str] = {}  # of each form's registers, as this process last saw them

    def follow_rules(self) -> None:
        """In the order that they were stored, so that a value that must be unique stays with the first."""
        stale = "SELECT id FROM records WHERE form = ?1 AND (rules < ?2 OR rules > ?2) ORDER BY +position"
        for form, mark in self._journal.rules.marks.items():
            self._judge(self._db.column(stale, form, mark))

    def follow_registers(self) -> None:
        """Only records in review: one that is finished stays so, though its patient has since left the books."""
        editions: dict[str, str] = {}
        for form, register in self._journal.rules.registers():
            editions[form] = editions.get(form, "") + register.edition
        for form, edition in editions.items():
            key = f"registers of {form}"
            if self._editions.get(form) != edition and self._db.noted(key) != edition:
                self._judge(self._db.column("SELECT id FROM records WHERE status = 'review' AND +form = ?", form))
                self._db.note(key, edition)
            self._editions[form] = edition

    def _judge(self, records: list[str]) -> None:
        for start in range(0, len(records), _AT_ONCE):
            with self._db.transaction():
                for identifier in records[start : start + _AT_ONCE]:
                    with suppress(json.JSONDecodeError):  # damage is for `salvage`
                        self._journal.project(identifier)
