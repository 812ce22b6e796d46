"""A store's events in one file, for a USB stick."""

import gzip
import json
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from warraq.errors import InputError
from warraq.records.events import Json, decode_event, encode
from warraq.records.store import Store

BUNDLE_SUFFIX = ".warraq"
_BUNDLE_FORMAT = 1
_LONGEST_LINE = 2**22


def write_bundle(store: Store, stream: BinaryIO) -> int:
    """Gzipped JSON Lines: a header, and then every event. Gzip's own checksum shows if it is whole."""
    count = 0
    with gzip.GzipFile("", "wb", fileobj=stream) as bundle:
        header = {"warraq_bundle": _BUNDLE_FORMAT, "device": store.device, "last": store.last_number()}
        bundle.write(f"{encode(header)}\n".encode())
        for event in store.events():
            bundle.write(f"{encode(event)}\n".encode())
            count += event["kind"] == "record"
    return count


def import_bundle(store: Store, path: Path) -> int:
    """Returns the number of new events. A damaged bundle is refused whole, since it can be made again."""
    for _ in _bundle_events(path):
        pass
    events, new = _bundle_events(path), 0
    while page := list(islice(events, 500)):
        new += store.receive(page)
    return new


def _bundle_events(path: Path) -> Iterator[Json]:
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
