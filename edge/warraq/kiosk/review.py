"""What people do to a stored record: correct it, take a correction back, and check it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from warraq.errors import UsageError, WarraqError
from warraq.forms.kinds import FieldLayout
from warraq.forms.schema.template import Template
from warraq.kiosk.discretion import for_visitor
from warraq.kiosk.values import BadValueError, Rules, settle, specs_for
from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.glances import Reading, glances_of, value_seen
from warraq.records.store import Store
from warraq.records.store.store import VISITOR
from warraq.records.types import Record
from warraq.results import Value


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


class Seen(NamedTuple):
    """What a person saw at each of a field's glances, in their order."""

    record: str
    field: str
    revision: int
    readings: list[Reading]


class Review:
    """Each change names the `revision` that it was made on; with None, it is made on whatever stands."""

    def __init__(self, store: Store, templates: list[Template], on_change: Callable[[], None] = lambda: None) -> None:
        self._store, self._templates, self._on_change = store, templates, on_change

    def correct(self, identifier: str, given: Json, by: str, rules: Rules, revision: int | None = None) -> Saved:
        with self._changing(identifier, revision, by) as record:
            kept = list(given) if rules is Rules.SET_ASIDE else []
            calculated = [name for name in kept if name in record["layout"] and _is_calculated(record["layout"][name])]
            settled = {name: self._settle(record, name, given[name], rules) for name in given if name not in calculated}
            broken = [name for name, (_, rule) in settled.items() if rule]
            notes = {"unlisted" if rules is Rules.BUT_THE_LIST else "overruled": broken, "confirmed": kept}
            self._store.correct(identifier, {name: value for name, (value, _) in settled.items()}, by, **notes)
            return Saved(self._opened(identifier), self._store.undoable(identifier, by)[-1])

    def confirm_glances(self, fields: Sequence[Seen], by: str) -> list[Json]:
        """For each, the `change` that was made, or else the `problem` that leaves the field in review."""
        with self._store.saving():
            outcomes = [self._confirm_seen(seen, by) for seen in fields]
        self._on_change()
        return outcomes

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
            read, now, layout = as_read["fields"][name], record["fields"][name], record["layout"][name]
            typed, broken = self._settle(record, name, answer.get("value"), Rules.NONE)
            is_same = accuracy.comparable(read["value"], layout) == accuracy.comparable(typed, layout)
            outcome = accuracy.outcome_of(read, layout, typed)
            if outcome not in (accuracy.RIGHT, accuracy.REST_RIGHT) and not answer.get("again"):
                return sorted([read["value"], typed], key=str)
            if broken and not is_same and not answer.get("overrule"):
                self._settle(record, name, answer.get("value"), Rules.ALL)  # which refuses it, naming the rule
            # A check teaches and mends too, but never overrules what a person has already said of the field.
            # One who mended a few characters has said nothing of the rest.
            is_rest_as_read = accuracy.outcome_of(read, layout, now["value"]) == accuracy.REST_RIGHT
            may_mend = now == read or (outcome == accuracy.REST_WRONG and is_rest_as_read)
            values = {name: read["value"] if is_same else typed} if may_mend else {}
            overruled = [name] if broken and values and not is_same else []
            self._store.correct(identifier, values, by, checks={name: outcome}, overruled=overruled)
            return []

    def _confirm_seen(self, seen: Seen, by: str) -> Json:
        record, name = self._store.opened(seen.record), seen.field
        glances = glances_of(record).get(name) if record else None
        if not record or not glances or name in self._store.journal.changed_since(seen.record, seen.revision):
            return {"problem": "stale"}
        if [type(glance.read) for glance in glances] != list(map(type, seen.readings)) or "" in seen.readings:
            return {"problem": "format"}
        readings = {glance.at: reading for glance, reading in zip(glances, seen.readings, strict=True)}
        given = value_seen(record["fields"][name], record["layout"][name], readings)
        try:
            value, _ = self._settle(record, name, given, Rules.ALL)
        except BadValueError as error:
            return {"problem": error.problem}
        self._store.correct(seen.record, {name: value}, by)
        return {"change": self._store.undoable(seen.record, by)[-1]}

    @contextmanager
    def _changing(self, identifier: str, revision: int | None, by: str = "") -> Iterator[Record]:
        """The revision is compared in the transaction that writes, so that no other change can come between."""
        with self._store.saving():
            record = self._opened(identifier)
            if revision is not None and (changed := self._store.journal.changed_since(identifier, revision)):
                raise StaleError(for_visitor(record) if by == VISITOR else record, changed)
            yield record
        self._on_change()

    def _opened(self, identifier: str) -> Record:
        if record := self._store.opened(identifier):
            return record
        raise GoneError

    def _settle(self, record: Record, name: str, given: object, rules: Rules) -> tuple[Value, str]:
        specs = specs_for(record, name, self._templates)
        if name in record.get("skipped", ()):
            specs = [replace(spec, required=False) for spec in specs]
        return settle(name, record["layout"].get(name), given, specs, rules)


def _is_calculated(layout: FieldLayout) -> bool:
    return layout["kind"] == "calculate"
