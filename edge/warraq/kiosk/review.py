"""What people do to a stored record: correct it, check it, and take turns at it."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from warraq.errors import UsageError, WarraqError
from warraq.forms.kinds import FieldLayout
from warraq.forms.schema.template import Template
from warraq.kiosk.values import BadValueError, Rules, settle, specs_for
from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.selection import folded
from warraq.records.store import Store
from warraq.records.types import Record
from warraq.results import Value

_CLAIM_LIFE = 300  # seconds; a screen renews its claim for as long as it shows the record


class GoneError(WarraqError):
    def __init__(self) -> None:
        super().__init__("there is no such record")


class StaleError(WarraqError):
    """A change was made on a revision that is no longer the record's. `changed` names the fields touched since."""

    def __init__(self, record: Record | None, changed: list[str]) -> None:
        super().__init__("the record has changed since it was opened; nothing was saved")
        self.record, self.changed = record, changed


class Saved(NamedTuple):
    record: Record  # as it now stands, with its revision
    change: str = ""  # the id by which to undo it


class Review:
    """Each change names the `revision` that it was made on; with None, it is made on whatever stands."""

    def __init__(self, store: Store, templates: list[Template], on_change: Callable[[], None] = lambda: None) -> None:
        self._store, self._templates, self._on_change = store, templates, on_change

    def correct(self, identifier: str, given: Json, by: str, rules: Rules, revision: int | None = None) -> Saved:
        with self._changing(identifier, revision) as record:
            settled = {name: self._settle(record, name, value, rules) for name, value in given.items()}
            broken = [name for name, (_, rule) in settled.items() if rule]
            notes = {"unlisted" if rules is Rules.BUT_THE_LIST else "overruled": broken}
            self._store.correct(identifier, {name: value for name, (value, _) in settled.items()}, by, **notes)
            return Saved(self._opened(identifier), self._store.undoable(identifier, by)[-1])

    def mark_unreadable(self, identifier: str, name: str, by: str, revision: int | None = None) -> Saved:
        with self._changing(identifier, revision) as record:
            self._settle(record, name, None, Rules.NONE)
            self._store.correct(identifier, {name: None}, by, unreadable=[name])
            return Saved(self._opened(identifier), self._store.undoable(identifier, by)[-1])

    def undo(self, identifier: str, by: str, change: str = "", revision: int | None = None) -> Saved:
        with self._changing(identifier, revision):
            if not self._store.undo(identifier, by, change):
                raise BadValueError("", "nothing_to_undo", "you have made no correction here that still stands")
            return Saved(self._opened(identifier))

    def withdraw(self, identifier: str, by: str) -> None:
        self._store.withdraw(identifier, by)
        self._on_change()

    def check(self, identifier: str, name: str, answer: Json, by: str, revision: int | None = None) -> list[Value]:
        """A spot check's `answer` says `unreadable`, or has a `value`, which must meet the rules or `overrule` them.

        Unless it is given `again`, one that differs is not stored: both values come back, in no telling order.
        """
        with self._changing(identifier, None) as record:
            if revision is not None and name in self._store.journal.changed_since(identifier, revision):
                raise StaleError(None, [name])  # without the record, since a check is blind
            as_read, check = self._store.as_read(identifier), record.get("spot_checks", {}).get(name)
            if as_read is None or check is None or check["outcome"]:
                raise UsageError("this field is not waiting for a check")
            if answer.get("unreadable"):
                self._store.correct(identifier, {}, by, checks={name: accuracy.UNCLEAR})
                return []
            read, layout = as_read["fields"][name]["value"], record["layout"][name]
            typed, broken = self._settle(record, name, answer.get("value"), Rules.NONE)
            is_same = _comparable(read, layout) == _comparable(typed, layout)
            if not is_same and not answer.get("again"):
                return sorted([read, typed], key=str)
            if broken and not is_same and not answer.get("overrule"):
                self._settle(record, name, answer.get("value"), Rules.ALL)  # which refuses it, naming the rule
            # A check teaches and mends too, but never overrules what a person has already said of the field.
            values = {name: read if is_same else typed} if record["fields"][name] == as_read["fields"][name] else {}
            overruled = [name] if broken and values and not is_same else []
            outcome = accuracy.RIGHT if is_same else accuracy.WRONG
            self._store.correct(identifier, values, by, checks={name: outcome}, overruled=overruled)
            return []

    @contextmanager
    def _changing(self, identifier: str, revision: int | None) -> Iterator[Record]:
        """The revision is compared in the transaction that writes, so that no other change can come between."""
        with self._store.saving():
            record = self._opened(identifier)
            if revision is not None and (changed := self._store.journal.changed_since(identifier, revision)):
                raise StaleError(record, changed)
            yield record
        self._on_change()

    def _opened(self, identifier: str) -> Record:
        if record := self._store.opened(identifier):
            return record
        raise GoneError

    def _settle(self, record: Record, name: str, given: object, rules: Rules) -> tuple[Value, str]:
        return settle(name, record["layout"].get(name), given, specs_for(record, name, self._templates), rules)


def _comparable(value: Value, layout: FieldLayout) -> Value:
    """How a hamza is written is no error, and nor is a zero before a quantity."""
    if not isinstance(value, str) or "options" in layout:
        return value
    return folded(value).lstrip("0") if layout.get("quantity") else folded(value)


class Claims:
    """Who has which record or check open. A seat is one browser; it holds one thing at a time."""

    def __init__(self) -> None:
        self._held: dict[str, tuple[str, str, float]] = {}  # by seat: the thing, who, and until when
        self._lock = threading.Lock()

    def take_first(self, seat: str, who: str, things: Iterable[str]) -> str | None:
        """The first that no other seat holds."""
        with self._lock:
            now = time.monotonic()
            self._held = {other: held for other, held in self._held.items() if held[2] > now and other != seat}
            taken = {held[0] for held in self._held.values()}
            if thing := next((thing for thing in things if thing not in taken), None):
                self._held[seat] = thing, who, now + _CLAIM_LIFE
        return thing

    def holder(self, thing: str) -> str:
        with self._lock:
            return next((who for held, who, _ in self._held.values() if held == thing), "")

    def release(self, seat: str) -> None:
        self.take_first(seat, "", [])
