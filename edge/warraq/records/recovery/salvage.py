"""Saving what can be saved from a damaged store or back-up."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from warraq.records.events import EMPTY_KINDS, EVENT_FORMAT, decode_event, encode, stored_event
from warraq.records.recovery.carving import Carver
from warraq.records.store import Store
from warraq.records.store.merging import merge
from warraq.records.types import Content, Event, Image


class Remains:
    """A damaged file's rows, each known by its shape. A record is there twice: as events, and as it last stood."""

    is_whole = False

    def __init__(self, path: Path) -> None:
        self._carver = Carver(path)
        self._images: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._deleted: set[str] = set()  # of which a stale page may still hold a copy
        for place, row in self._carver.rows():
            match row:
                case [str(owner), str(), str(), bytes()]:
                    self._images[owner].append(place)
                case [str(event), str(), int(), str(record), str(kind), _]:
                    if kind == "withdrawal" or (kind == "deleted" and event == record):
                        self._deleted.add(record)

    def close(self) -> None:
        self._carver.close()

    def rows(self) -> Iterator[list[Any]]:
        return (row for _, row in self._carver.rows())

    def events(self) -> Iterator[Event]:
        """Then the records as they last stood, which count only where their own events are lost."""
        for row in self.rows():
            match row:
                case [str(identifier), str(device), int(number), str(record), str(kind), None] if kind in EMPTY_KINDS:
                    yield {**stored_event(identifier, device, number, record, None), "kind": kind}
                case [str(), str(), int(), str(record), str(kind), str(payload)]:
                    if kind == "withdrawal" or record not in self._deleted:
                        with suppress(ValueError):
                            yield decode_event(payload)
        yield from self.snapshots()

    def snapshots(self) -> Iterator[Event]:
        """Each record as it last stood, in the form of the event that made it."""
        for row in self.rows():
            match row:
                case [int(), str(identifier), str(time), str(), str(), str(body), *_] if (
                    identifier not in self._deleted
                ):
                    with suppress(ValueError, KeyError, TypeError):
                        if "sealed_to" in (record := json.loads(body)):
                            continue  # it holds no values, and would pass for an empty record
                        event = {"format": EVENT_FORMAT, "id": identifier, "record": identifier, "kind": "record"}
                        event |= {"device": record["device"], "number": record["sequence"], "time": time}
                        content = {key: record[key] for key in Content.__annotations__ if key in record}
                        yield decode_event(encode(event | content))

    def images_of(self, owner: str) -> list[Image]:
        return [tuple(self._carver.row(*place)[1:]) for place in self._images.get(owner, ())]  # type: ignore[misc]


def salvage(store: Store, damaged: Path) -> int:
    """Add to the store all that can be read of the file. Returns the number of records. It may be run again."""
    with closing(Remains(damaged)) as remains:
        count = merge(store, remains)
        for snapshot in remains.snapshots():
            _redo_lost_corrections(store, snapshot)
    return count


def _redo_lost_corrections(store: Store, snapshot: Event) -> None:
    """Those that the record shows, and whose events are gone."""
    checked = {name: field for name, field in snapshot["fields"].items() if "checked_by" in field}
    if not checked or (record := store.get(snapshot["id"])) is None:
        return
    for name, field in checked.items():
        known = [change["value"] for change in record["corrections"] if change["field"] == name]
        if field["value"] not in known and record["fields"].get(name) != field:
            store.correct(record["id"], {name: field["value"]}, field["checked_by"])
