"""A store's events in one file, for a USB stick."""

import gzip
import json
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from warraq.errors import InputError
from warraq.records.events import decode_event, encode
from warraq.records.pictures import with_pictures
from warraq.records.selection import EVERYTHING, Selection
from warraq.records.store import Store
from warraq.records.types import Event

BUNDLE_SUFFIX = ".warraq"
_BUNDLE_FORMAT = 1
_LONGEST_LINE = 2**22
_AT_ONCE = 100  # events, which may have pictures


def write_bundle(store: Store, stream: BinaryIO, pictures: str = "none", selection: Selection = EVERYTHING) -> int:
    """Gzipped JSON Lines: a header, and then the events. Gzip's own checksum shows if it is whole.

    `pictures` is as `send_pictures`. The office sees the records that a `selection` leaves out as gaps. What is
    left of deleted records, withdrawals included, holds no values and is in every bundle.
    """
    count, wanted = 0, None if selection == EVERYTHING else {record["id"] for record in store.records(selection)}
    with gzip.GzipFile("", "wb", fileobj=stream) as bundle:
        header = {"warraq_bundle": _BUNDLE_FORMAT, "device": store.device, "last": store.last_number()}
        bundle.write(f"{encode(header)}\n".encode())
        for event in store.events():
            if wanted is not None and event["record"] not in wanted and store.number_of(event["record"]):
                continue
            bundle.write(f"{encode(with_pictures(store, event, pictures))}\n".encode())
            count += event["kind"] == "record"
    return count


def import_bundle(store: Store, path: Path) -> int:
    """Returns the number of new events. A damaged bundle is refused whole, since it can be made again."""
    for _ in _bundle_events(path):
        pass
    events, new = _bundle_events(path), 0
    while page := list(islice(events, _AT_ONCE)):
        new += store.receive(page)
    return new


def _bundle_events(path: Path) -> Iterator[Event]:
    try:
        with gzip.open(path) as bundle:
            header = json.loads(bundle.readline(_LONGEST_LINE))
            if not isinstance(header, dict) or "warraq_bundle" not in header:
                raise InputError("this is not a Warraq bundle", str(path))
            if header["warraq_bundle"] != _BUNDLE_FORMAT:
                raise InputError(f"this is bundle format {header['warraq_bundle']}; upgrade Warraq", str(path))
            while line := bundle.readline(_LONGEST_LINE):
                yield decode_event(line)
    except FileNotFoundError as error:
        raise InputError("no such file", str(path)) from error
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"this is not a whole Warraq bundle ({error}); export it again", str(path)) from error
