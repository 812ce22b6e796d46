"""The events of each record, and the record that they add up to. Whatever writes here does so within a transaction."""

import json
import uuid
from collections.abc import Iterator
from functools import partial
from typing import Any, cast

from warraq.records.assembly import assemble_record
from warraq.records.events import EMPTY_KINDS, EVENT_FORMAT, SEALED_FORMAT, encode, is_later, stamp, stored_event
from warraq.records.glances import count_glances
from warraq.records.rules import FormRules, Judgement
from warraq.records.rulings import carried_ruling, ruled, with_ruling
from warraq.records.sealing.envelopes import event_for_disk, has_sealed_fields, opened_event
from warraq.records.store import requests, retention, tallies, uniques
from warraq.records.store.database import Database, explained
from warraq.records.store.images import ImageTable
from warraq.records.store.ledger import Ledger
from warraq.records.store.outbox import Outbox
from warraq.records.store.search import searchable
from warraq.records.store.submissions import Submissions
from warraq.records.types import Content, Correction, Event, Record, UnreadScan

LAST_RECORD = "last record"
WITHDRAWAL = "withdrawal"  # the kind under which such a correction is kept; it outlives its record
LATER = "later"  # and that of an event that this release cannot apply
_UNJUDGED = "carried"  # in place of the mark of its rules, for a record whose template is not here
_PAGE = 200


class Journal:
    def __init__(self, db: Database, outbox: Outbox) -> None:
        self._db, self._outbox, self._device = db, outbox, db.noted("device")
        self.rules = FormRules()

    def begin(self, content: Content) -> str:
        """A new record's id. It gets the next number, unless it brings its `reference`."""
        identifier = uuid.uuid4().hex
        number = content.get("reference") or int(self._db.noted(LAST_RECORD)) + 1
        self._append(identifier, identifier, "record", {**content, "reference": number}, number)
        return identifier

    def correct(self, record: str, correction: Correction) -> str:
        """The new event's id."""
        known: set[str] = set()
        for other, payload in self._db.rows("SELECT id, payload FROM events WHERE record = ? AND id != record", record):
            known.update([other], json.loads(payload or "{}").get("supersedes", ()))
        identifier = uuid.uuid4().hex
        self._append(identifier, record, "correction", {**correction, "supersedes": sorted(known)})
        return identifier

    def forward_scan(self, page: str, scan: UnreadScan, key: str, sealed_name: str) -> None:
        envelope = {"format": SEALED_FORMAT, "scan": scan, "sealed_to": key, "sealed": sealed_name}
        self._append(uuid.uuid4().hex, page, "scan", envelope)

    def insert(self, event: Event, revive: bool = False, number: int | None = None) -> bool:
        """Whether it was new. With `revive`, a record that was deleted here returns; a withdrawn one never does."""
        is_withdrawal = "withdraws" in event and not is_later(event)
        if not is_withdrawal and (
            self.is_withdrawn(event["record"]) or (self.is_deleted(event["record"]) and not revive)
        ):
            # What comes late for a deleted record is deleted with it.
            event = {
                **stored_event(event["id"], event["device"], event["number"], event["record"], None),
                "kind": "deleted",
            }
        known = self._kind_of(event["id"])
        if known and not (known in EMPTY_KINDS and event["kind"] not in EMPTY_KINDS):
            return False
        self._write(event := event_for_disk(self._db.vault, event))
        if is_withdrawal:
            Submissions(self._db).withdraw(event["record"])
            self.erase([event["record"]])
        elif (record := self.project(event["record"], number)) and known != "deleted" and not is_later(event):
            # Late pages that came before their record are counted with it.
            for each in self.stored_events(record["id"]) if event["kind"] == "record" else [event]:
                tallies.count_fields(self._db, record, each)
        return True

    def events_of(self, record: str) -> list[Event]:
        """In the order that they came here, and opened where they can be."""
        return [opened_event(self._db.vault, event) for event in self.stored_events(record)]

    def stored_events(self, record: str) -> list[Event]:
        query = "SELECT payload FROM events WHERE record = ? AND kind IN ('record', 'correction') ORDER BY rowid"
        return [json.loads(payload) for payload in self._db.column(query, record)]

    def changed_since(self, record: str, revision: int) -> list[str]:
        """The fields that have been touched since the record had so many events."""
        order = self._db.column("SELECT id FROM events WHERE record = ? ORDER BY rowid", record)
        events, names = {event["id"]: event for event in self.events_of(record)}, list[str]()
        for event in (events[other] for other in order[revision * (revision <= len(order)) :] if other in events):
            subject = events.get(event.get("undoes", ""), event)
            names += [*subject.get("values", {}), *subject.get("fields", {})]
            names += subject["amends"]["fields"] if "amends" in subject else []
        return list(dict.fromkeys(names))

    def is_deleted(self, record: str) -> bool:
        return self._kind_of(record) == "deleted"

    def is_withdrawn(self, record: str) -> bool:
        return bool(self._db.value("SELECT 1 FROM events WHERE record = ? AND kind = ?", record, WITHDRAWAL))

    def last_number(self) -> int:
        return self._db.value("SELECT max(number) FROM events WHERE device = ?", self._device) or 0

    def project(self, identifier: str, number: int | None = None) -> Record | None:
        """Work the record out again. One that is new here takes `number`, if that is free."""
        events = self.stored_events(identifier)  # never opened, or their values would be written
        if (unruled := assemble_record(events)) is None:
            return None
        judgement = self._judge(unruled)
        record = self._under(judgement, unruled, events)
        unjudged = _UNJUDGED * any("ruling" in event for event in events)
        self._put(record, self.rules.marks.get(record["form"], unjudged), number)
        tallies.note_checks(self._db, record)
        for heir in uniques.claim(self._db, record["form"], identifier, judgement.unique_values) if judgement else ():
            self.project(heir)
        return record

    def in_memory(self, identifier: str) -> Record | None:
        """A sealed record as it stands, if its keys are here."""
        record = assemble_record(events := self.events_of(identifier))
        return self._under(self._judge(record), record, events) if record and record["status"] != "sealed" else None

    def under_rules(self, record: Record) -> Record:
        """One that `assemble_record` gave, and that is not to be stored."""
        return self._under(self._judge(record), record, [])

    def erase(self, records: list[str]) -> int:
        """Values and pictures go. Each event leaves its number, so that no gap appears, and each page its digests."""
        heirs = []
        for record in records:
            heirs += uniques.release(self._db, record)
            Submissions(self._db).erase(record)
            ImageTable(self._db).drop(record)
            Ledger(self._db).forget_words(record)
            self._db.vault.forget(record)
            requests.remember_deleted(self._db, record)
        rows = [(record,) for record in records]
        self._db.many("DELETE FROM ages WHERE record = ?", rows)
        self._db.many("DELETE FROM checks WHERE record = ? AND outcome IS NULL", rows)
        emptying = f"UPDATE events SET kind = 'deleted', payload = NULL WHERE record = ? AND kind != '{WITHDRAWAL}'"
        self._db.many(emptying, rows)
        self._db.scrub_later()
        count = self._db.many("DELETE FROM records WHERE id = ?", rows)
        for heir in heirs:
            self.project(heir)
        return count

    def pass_over_numbers(self, last: int) -> None:
        if last > int(self._db.noted(LAST_RECORD)):
            self._db.note(LAST_RECORD, str(last))

    def _put(self, record: Record, rules: str, number: int | None) -> None:
        work_left = "missing_pages" in record, count_glances(record)
        changing = encode(record), record["status"], searchable(record), *work_left, rules, record["id"]
        update = (
            "UPDATE records SET is_unsent = is_unsent OR body != ?1, "
            "body = ?1, status = ?2, searchable = ?3, lacks_pages = ?4, glances = ?5, rules = ?6 WHERE id = ?7"
        )
        if not self._db.many(update, [changing]):
            self._db.rows(
                "INSERT INTO records (body, status, searchable, lacks_pages, glances, rules, id, created, form, number)"
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                *(*changing, record["created"], record["form"], self._take_number(number)),
            )
            self._db.rows("INSERT OR IGNORE INTO ages VALUES (?, NULL, 0)", record["id"])

    def _judge(self, record: Record) -> Judgement | None:
        if record["status"] == "sealed":
            return Judgement(None)
        return self.rules.judge(record, partial(uniques.is_taken, self._db, record["form"], record["id"]))

    def _under(self, judgement: Judgement | None, record: Record, events: list[Event]) -> Record:
        ruling = judgement.ruling if judgement else carried_ruling(record, events)
        return ruled(self.rules.described(record), ruling)

    def _with_ruling(self, event: Event) -> Event:
        if not any(self.rules.marks.values()) or "withdraws" in event or has_sealed_fields(event):
            return event
        record = assemble_record([*self.events_of(event["record"]), event])
        if record and (judgement := self._judge(record)) and judgement.ruling:
            return with_ruling(event, record, judgement.ruling)
        return event

    def _take_number(self, wanted: int | None) -> int:
        if not wanted or self._db.value("SELECT 1 FROM records WHERE number = ?", wanted):
            wanted = int(self._db.noted(LAST_RECORD)) + 1
        self.pass_over_numbers(wanted)
        return wanted

    def _append(
        self, identifier: str, record: str, kind: str, content: dict[str, Any], number: int | None = None
    ) -> None:
        now = stamp(retention.read_clock().now)
        place = {"id": identifier, "device": self._device, "number": self.last_number() + 1, "time": now}
        event = {"format": EVENT_FORMAT, **place, "record": record, "kind": kind, **content}
        self.insert(self._with_ruling(cast(Event, event)), number=number)
        self._outbox.add(identifier)

    def _kind_of(self, event: str) -> str | None:
        kind: str | None = self._db.value("SELECT kind FROM events WHERE id = ?", event)
        return kind

    def _write(self, event: Event) -> None:
        kind = LATER if is_later(event) else WITHDRAWAL if "withdraws" in event else event["kind"]
        payload = None if kind in EMPTY_KINDS else encode(event)
        row = event["id"], event["device"], event["number"], event["record"], kind, payload
        self._db.rows("INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)", *row)


def all_events(db: Database, as_kept: bool = False) -> Iterator[Event]:
    """As they are sent; or, `as_kept`, with what was deleted here told from what never came. Of any version's store."""
    columns = "rowid, kind, id, device, number, record, payload"
    query = f"SELECT {columns} FROM events WHERE rowid > ? ORDER BY rowid LIMIT {_PAGE}"
    position = 0
    while rows := db.rows(query, position):
        position = rows[-1][0]
        for _, kind, *row in rows:
            with explained(db.path):
                event = stored_event(*row)
            yield {**event, "kind": kind} if as_kept and kind in EMPTY_KINDS else event


def has_event(db: Database, identifier: str) -> bool:
    return bool(db.value("SELECT 1 FROM events WHERE id = ?", identifier))
