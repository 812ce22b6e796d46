"""A store's events in one file, for a USB stick."""

import gzip
import json
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from warraq.errors import InputError
from warraq.records.events import Json, decode_event, encode, stamp
from warraq.records.news import hear, own_status
from warraq.records.pictures import with_pictures
from warraq.records.sealing.stores import forward_unread
from warraq.records.selection import EVERYTHING, Selection
from warraq.records.store import StorageError, Store
from warraq.records.types import Event

BUNDLE_SUFFIX = ".warraq"
_BUNDLE_FORMAT = 1
_LONGEST_LINE = 2**22
_AT_ONCE = 100  # events, which may have pictures


def write_bundle(store: Store, stream: BinaryIO, pictures: str = "none", selection: Selection = EVERYTHING) -> int:
    """Gzipped JSON Lines: a header with the device's status, and then the events. Its checksum shows if it is whole.

    `pictures` is as `send_pictures`. The office sees the records that a `selection` leaves out as gaps. What is
    left of deleted records, withdrawals included, holds no values and is in every bundle.
    """
    with suppress(StorageError):  # a store that cannot be written must still give up its records
        forward_unread(store)
    count, wanted = 0, None if selection == EVERYTHING else {record["id"] for record in store.records(selection)}
    with gzip.GzipFile("", "wb", fileobj=stream) as bundle:
        header = {"warraq_bundle": _BUNDLE_FORMAT, "device": store.device, "last": store.last_number()}
        # Whatever waits for the broker is in the bundle too.
        status = own_status(store) | {"time": stamp(time.time()), "last": header["last"], "backlog": 0}
        bundle.write(f"{encode(header | {'status': status})}\n".encode())
        for event in store.events():
            if wanted is not None and event["record"] not in wanted and store.number_of(event["record"]):
                continue
            bundle.write(f"{encode(with_pictures(store, event, pictures))}\n".encode())
            count += event["kind"] == "record"
    return count


def import_bundle(store: Store, path: Path) -> int:
    """Returns the number of new events. A damaged bundle is refused whole, since it can be made again."""
    with _reading(path) as (_, events):
        for _event in events:
            pass
    new = 0
    with _reading(path) as (header, events):
        while page := list(islice(events, _AT_ONCE)):
            new += store.receive(page)
    if isinstance(device := header.get("device"), str):
        with suppress(ValueError):  # that of an earlier release has no status
            hear(store, device, header.get("status"), "bundle")
    return new


@contextmanager
def _reading(path: Path) -> Iterator[tuple[Json, Iterator[Event]]]:
    try:
        with gzip.open(path) as bundle:
            header = json.loads(bundle.readline(_LONGEST_LINE))
            if not isinstance(header, dict) or "warraq_bundle" not in header:
                raise InputError("this is not a Warraq bundle", str(path))
            if header["warraq_bundle"] != _BUNDLE_FORMAT:
                raise InputError(f"this is bundle format {header['warraq_bundle']}; upgrade Warraq", str(path))
            yield header, map(decode_event, iter(lambda: bundle.readline(_LONGEST_LINE), b""))
    except FileNotFoundError as error:
        raise InputError("no such file", str(path)) from error
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"this is not a whole Warraq bundle ({error}); export it again", str(path)) from error
