"""Saving what can be saved from a damaged store or back-up."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from warraq.records.assembly import OPTIONAL_KEYS
from warraq.records.events import EMPTY_KINDS, EVENT_FORMAT, Json, decode_event, encode, stored_event
from warraq.records.recovery.carving import Carver
from warraq.records.store import Images, Store

_AT_ONCE = 200


class Remains:
    """A damaged file's rows, each known by its shape. A record is there twice: as events, and as it last stood."""

    def __init__(self, path: Path) -> None:
        self._carver = Carver(path)
        self._images: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for place, row in self._carver.rows():
            match row:
                case [str(record), str(), str(), bytes()]:
                    self._images[record].append(place)

    def close(self) -> None:
        self._carver.close()

    def events(self) -> Iterator[Json]:
        for _, row in self._carver.rows():
            match row:
                case [str(identifier), str(device), int(number), str(record), str(kind), None] if kind in EMPTY_KINDS:
                    yield stored_event(identifier, device, number, record, None) | {"kind": kind}
                case [str(), str(), int(), str(), str(), str(payload)]:
                    with suppress(ValueError):
                        yield decode_event(payload)

    def snapshots(self) -> Iterator[Json]:
        """Each record as it last stood, in the form of the event that made it."""
        for _, row in self._carver.rows():
            match row:
                case [None, str(identifier), str(time), str(), str(), str(body), *_]:
                    with suppress(ValueError, KeyError, TypeError):
                        record = json.loads(body)
                        event = {"format": EVENT_FORMAT, "id": identifier, "record": identifier, "kind": "record"}
                        event |= {"number": record["sequence"], "time": time}
                        kept = ("device", "form", "source", "fields", "layout", "models", "spot_checks", *OPTIONAL_KEYS)
                        yield decode_event(encode(event | {key: record[key] for key in kept if key in record}))

    def images_of(self, record: str) -> Images:
        return [tuple(self._carver.row(*place)[1:]) for place in self._images.get(record, ())]  # type: ignore[misc]


def salvage(store: Store, damaged: Path) -> int:
    """Add to the store all that can be read of the file. Returns the number of records."""
    count = 0
    with closing(Remains(damaged)) as remains:
        records = (event for event in remains.events() if event["kind"] == "record")
        others = (event for event in remains.events() if event["kind"] != "record")
        had = {record["id"] for record in store.records()}
        for events in (records, remains.snapshots(), others):
            while page := list(islice(events, _AT_ONCE)):
                count += store.take_back(page, remains.images_of)
        for snapshot in remains.snapshots():
            if snapshot["id"] not in had:
                _redo_lost_corrections(store, snapshot)
    return count


def _redo_lost_corrections(store: Store, snapshot: Json) -> None:
    record = store.get(snapshot["id"]) or snapshot
    for name, field in snapshot["fields"].items():
        now = record["fields"].get(name, {})
        if "checked_by" in field and (now.get("value") != field["value"] or "checked_by" not in now):
            store.correct(snapshot["id"], {name: field["value"]}, field["checked_by"])
