"""What can be done to the records of a store."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from warraq.errors import UsageError
from warraq.forms.schema.template import Template
from warraq.records.assembly import assemble_record, in_order, not_undone
from warraq.records.events import Json, is_later, take_pictures
from warraq.records.rules import FormRules
from warraq.records.sealing import stores
from warraq.records.store import requests, retention, scratch
from warraq.records.store.catalogue import Catalogue
from warraq.records.store.database import RESERVE, StorageError
from warraq.records.store.folder import open_store
from warraq.records.store.images import ImageTable
from warraq.records.store.journal import Journal, all_events
from warraq.records.store.ledger import Ledger
from warraq.records.store.outbox import Outbox, Sequences
from warraq.records.store.rejudging import Rejudging
from warraq.records.store.requests import Origin, ReusedKeyError
from warraq.records.store.submissions import Submissions
from warraq.records.store.upgrades import finish_upgrade
from warraq.records.types import Amendment, Content, Correction, Event, Images, Record
from warraq.results import Value

BUNDLED = "last number in a bundle"
VISITOR = "visitor"
_TRIAL_BYTES = 64_000  # about a sheet's pictures


class SealedError(UsageError):
    problem = "sealed"

    def __init__(self, record: Record) -> None:
        super().__init__(f"this record is sealed; change it at the office that has the key {record['sealed_to']}")


class Store(Catalogue):
    """With `delivering`, every event enters the outbox in the transaction that stores it.

    Each change is one transaction; within `saving`, several are.
    """

    def __init__(self, state_dir: Path, delivering: bool = False) -> None:
        super().__init__(open_store(state_dir))
        db, self.folder, self._failure = self.db, state_dir, ""
        try:
            self.device, self.vault = db.noted("device"), db.vault
            self.images, self.ledger, self.sequences = ImageTable(db), Ledger(db), Sequences(db)
            self.outbox = Outbox(db, delivering)
            self.journal = Journal(db, self.outbox)
            self.submissions, self._rejudging = Submissions(db), Rejudging(db, self.journal)
            finish_upgrade(db, self.journal)
        except StorageError:
            db.close()
            raise
        with suppress(StorageError):
            self.clean_up()

    def close(self) -> None:
        self.db.close()

    # The forms' rules

    @property
    def rules(self) -> FormRules:
        return self.journal.rules

    def use_forms(self, templates: Iterable[Template]) -> None:
        """Judge records by these from now on. One whose template is not among them goes by its events' rulings."""
        self.journal.rules = FormRules(templates)
        with suppress(StorageError):  # a store that cannot be written must still give up its records
            self._rejudging.follow_rules()
            self._rejudging.follow_registers()

    def follow_rules(self) -> None:
        """Now and then, to take up a changed register."""
        self._rejudging.follow_registers()

    # The disk

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.folder).free

    def require_room(self, size: int = 0) -> None:
        """For something new. It is written twice, first to the log."""
        if self.free_bytes() - 2 * size < RESERVE:
            raise StorageError(f"{self.folder}: the disk is full; export and delete old records")

    def fault(self) -> str:
        """Why saving fails, if it does. Reads nothing from the file, so it never waits for a writer."""
        try:
            self.db.check_in_place()
        except StorageError as error:
            return str(error)
        return self._failure or ("" if os.access(self.db.path, os.W_OK) else f"{self.db.path}: it cannot be written")

    def try_again(self) -> None:
        """After a failed save: go through the motions of another, and forget the failure if they now work."""
        if not self._failure:
            return
        with self.saving():
            self.db.rows("SAVEPOINT trial")
            self.add(Content(form="", source="", fields={}, layout={}, models={}), [("", "", bytes(_TRIAL_BYTES))])
            self.db.rows("ROLLBACK TO trial")
            self.db.rows("INSERT OR REPLACE INTO meta VALUES ('trial', randomblob(?))", _TRIAL_BYTES)
        with self.saving():
            self.db.rows("DELETE FROM meta WHERE key = 'trial'")

    def clean_up(self) -> bool:
        """Remove the last copies of what was deleted. False if another program's reading keeps some in the file."""
        if self.db.is_in_transaction():
            return False
        scratch.sweep(self.folder)
        return not self.db.needs_scrubbing() or self.db.scrub()

    @contextmanager
    def dating(self) -> Iterator[None]:
        """A transaction that may add records, whose ages then begin."""
        with self.db.transaction() as is_outermost:
            yield
            if is_outermost:
                retention.follow_clock(self.db)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """A transaction that a person waits for, so that its failure is the device's fault to show."""
        try:
            with self.dating():
                changes = self.db.connection.total_changes
                yield
                has_written = self.db.connection.total_changes > changes
        except StorageError as error:
            self._failure = str(error)
            raise
        if has_written and not self.db.is_in_transaction():
            self._failure = ""

    # Making and changing records

    def add(
        self,
        given: Content | Json,
        images: Images = (),
        origin: Origin | None = None,
        checked: Mapping[str, Value] | None = None,
        unlisted: Sequence[str] = (),
    ) -> Record:
        """With any values that its writer has `checked`. A repeated `origin` gets the record that it made before."""
        content = cast(Content, given)
        with self.saving():
            if origin and (known := self.made_by(origin, content)):
                return known
            if "replaces" not in content:
                self.require_room()
            identifier = self.journal.begin(content)
            self.images.put(identifier, images)
            if checked:
                self.correct(identifier, checked, VISITOR, unlisted=list(unlisted))
            if origin:
                self.remember(identifier, origin)
            return cast(Record, self.get(identifier))

    def amend(self, identifier: str, amendment: Amendment, images: Images, by: str) -> None:
        with self.saving():
            self.images.put(identifier, images)
            self.journal.correct(identifier, {"by": by, "values": {}, "amends": amendment})

    def correct(self, identifier: str, values: Mapping[str, Value], by: str, **notes: Any) -> Record | None:
        """`notes` are further keys of a Correction. None if there is no such record."""
        with self.saving():
            if self.number_of(identifier) is None:
                return None
            if not notes.get("withdraws"):
                self.require_open(identifier)
            given = {"by": by, "values": dict(values)} | {key: note for key, note in notes.items() if note}
            self.journal.correct(identifier, cast(Correction, given))
            return self.get(identifier)

    def undoable(self, identifier: str, by: str) -> list[str]:
        """The ids of this person's corrections that still stand, from the first. A spot check is not one."""
        standing = not_undone(in_order(self.journal.events_of(identifier))[0])
        changes = [event for event in standing if (event["values"] or "confirmed" in event) and "checks" not in event]
        return [event["id"] for event in changes if event["by"] == by]

    def undo(self, identifier: str, by: str, change: str = "") -> Record | None:
        """Take back a correction of this person's: the one named, or else their latest. None if there is none."""
        with self.saving():
            own = [event for event in self.undoable(identifier, by) if change in ("", event)]
            return self.correct(identifier, {}, by, undoes=own[-1]) if own else None

    def withdraw(self, identifier: str, by: str = VISITOR) -> None:
        """Delete a record here, and at every office that has it."""
        self.correct(identifier, {}, by, withdraws=True)
        self.clean_up()

    def delete(self, identifiers: list[str]) -> int:
        with self.db.transaction():
            deleted = self.journal.erase(identifiers)
        self.clean_up()
        return deleted

    def expire(self, days: float) -> int:
        sent = self.last_number() if self.outbox.is_used else int(self.db.noted(BUNDLED) or 0)
        old = retention.expired(self.db, days, sent if self.vault.office else 0)
        return self.delete(old) if old else 0

    def receive(self, events: Iterable[Event]) -> int:
        """Take in other devices' events, in any order and any number of times. Returns how many were new."""
        count = 0
        with self.dating():
            for event, images in map(take_pictures, events):
                count += (is_new := self.journal.insert(event))
                record = event["record"]
                if event["kind"] == "scan" and not is_later(event):
                    if is_new:
                        stores.take_scan(self, event, images)
                elif images and not self.journal.is_deleted(record) and not self.journal.is_withdrawn(record):
                    self.images.put(record, images)
        if self.db.needs_scrubbing():
            self.clean_up()
        return count

    # Requests that may come twice

    def made_by(self, origin: Origin, content: Content | None = None) -> Record | None:
        """Raises ReusedKeyError, or WithdrawnError if what the request made has been deleted."""
        if (made := requests.made_by(self.db, origin)) is None:
            return None
        identifier, digest = made
        # The first release kept no digest; the same body is then the one that reads the same.
        if digest == origin.digest or (digest is None and _values(self.as_read(identifier)) == _values(content)):
            return self.get(identifier)
        raise ReusedKeyError

    def remember(self, identifier: str, origin: Origin) -> None:
        requests.remember(self.db, identifier, origin)

    def finish(self, identifier: str) -> None:
        """Its visitor has gone, so the same request or sheet again does not open it."""
        self.vault.forget(identifier)
        with self.db.transaction():
            requests.finish(self.db, identifier)

    def is_done(self, identifier: str) -> bool:
        return requests.is_done(self.db, identifier)

    # Looking things up

    def get(self, identifier: str) -> Record | None:
        return self._unsealed(super().get(identifier))

    def opened(self, identifier: str) -> Record | None:
        return self._unsealed(super().opened(identifier))

    def require_open(self, identifier: str) -> None:
        if (record := self.get(identifier)) and record["status"] == "sealed":
            raise SealedError(record)

    def _unsealed(self, record: Record | None) -> Record | None:
        """For as long as its visitor is there. Lists and exports go by the disk, and never show it."""
        if record and record["status"] == "sealed" and (whole := self.journal.in_memory(record["id"])):
            return cast(Record, {**whole, **{key: record.get(key) for key in ("number", "revision") if key in record}})
        return record

    def as_read(self, identifier: str) -> Record | None:
        """The record before anyone corrected it."""
        events = self.journal.events_of(identifier)
        return assemble_record([event for event in events if event["kind"] == "record" or "amends" in event])

    def image(self, identifier: str, field: str, part: str = "crop") -> bytes | None:
        return self.images.get(identifier, field, part)

    def events(self) -> Iterator[Event]:
        return all_events(self.db)

    def is_undelivered(self, identifier: str) -> bool:
        """Whether some of it is in the outbox or, where bundles go in place of MQTT, is newer than the last."""
        bundled = None if self.outbox.is_used else int(self.db.noted(BUNDLED) or 0) or None
        return self.outbox.holds(identifier, self.device, bundled)

    def backlog(self) -> int:
        return self.outbox.backlog()

    def last_number(self) -> int:
        return self.journal.last_number()


def _values(content: Content | None) -> dict[str, Value]:
    return {name: field["value"] for name, field in content["fields"].items()} if content else {}
