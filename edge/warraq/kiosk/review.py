"""What people do to a stored record: correct it, check it, and take turns at it."""

import threading
import time
from collections.abc import Iterable

from warraq.errors import UsageError
from warraq.kiosk.desk import Desk
from warraq.kiosk.values import BadValueError, Rules, settle, specs_for
from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.selection import folded
from warraq.results import Value

_CLAIM_LIFE = 300  # idle seconds


class Review:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._store = desk, desk.store

    def correct(self, record: Json, given: Json, by: str, rules: Rules) -> Json | None:
        settled = {name: self._settle(record, name, value, rules) for name, value in given.items()}
        broken = [name for name, (_, rule) in settled.items() if rule]
        notes = {"unlisted" if rules is Rules.BUT_THE_LIST else "overruled": broken}
        return self._saved(self._store.correct(record["id"], {n: v for n, (v, _) in settled.items()}, by, **notes))

    def mark_unreadable(self, record: Json, name: str, by: str) -> Json | None:
        self._settle(record, name, None, Rules.NONE)
        return self._saved(self._store.correct(record["id"], {name: None}, by, unreadable=[name]))

    def undo(self, record: Json, by: str) -> Json | None:
        if undone := self._store.undo(record["id"], by):
            return self._saved(undone)
        raise BadValueError("", "nothing_to_undo", "you have made no correction here that still stands")

    def withdraw(self, record: Json) -> None:
        self._store.withdraw(record["id"])
        self._desk.on_change()

    def check(self, record: Json, name: str, answer: Json, by: str) -> list[Value]:
        """A spot check's `answer` has a `value`, or says `unreadable`.

        Unless it is given `again`, one that differs is not stored: both values come back, in no telling order.
        """
        as_read = self._store.as_read(record["id"])
        if as_read is None or record.get("spot_checks", {}).get(name, {"outcome": True})["outcome"]:
            raise UsageError("this field is not waiting for a check")
        if answer.get("unreadable"):
            self._saved(self._store.correct(record["id"], {}, by, checks={name: accuracy.UNCLEAR}))
            return []
        read, typed = as_read["fields"][name]["value"], self._settle(record, name, answer.get("value"), Rules.NONE)[0]
        is_same = _comparable(read, record["layout"][name]) == _comparable(typed, record["layout"][name])
        if not is_same and not answer.get("again"):
            return sorted([read, typed], key=str)
        # A check teaches and mends too, but never overrules what a person has already said of the field.
        is_untouched = record["fields"][name] == as_read["fields"][name]
        values, outcome = {name: read if is_same else typed}, accuracy.RIGHT if is_same else accuracy.WRONG
        self._saved(self._store.correct(record["id"], values if is_untouched else {}, by, checks={name: outcome}))
        return []

    def _settle(self, record: Json, name: str, given: object, rules: Rules) -> tuple[Value, str]:
        return settle(name, record["layout"].get(name), given, specs_for(record, name, self._desk.templates), rules)

    def _saved(self, record: Json | None) -> Json | None:
        self._desk.on_change()
        return record


def _comparable(value: Value, layout: Json) -> Value:
    """How a hamza is written is no error, and nor is a zero before a quantity."""
    if not isinstance(value, str) or layout["kind"] == "choice":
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
