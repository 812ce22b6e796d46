"""Records leaving a store: as JSON Lines, as CSV, as a bundle for a USB stick, and as samples to learn from."""

import gzip
import json
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from warraq.errors import InputError
from warraq.forms.design.rules import date_digits
from warraq.kiosk.events import Json, decode_event, encode
from warraq.kiosk.store import Store
from warraq.output import tables
from warraq.script import ARABIC_DIGITS, arabic_digits, glyphs

BUNDLE_SUFFIX = ".warraq"
_BUNDLE_FORMAT = 1
_LONGEST_LINE = 2**22


def export_lines(store: Store, as_csv: bool) -> Iterator[str]:
    if not as_csv:
        yield from map(tables.json_line, store.records())
        return
    columns = ["id", "device", "sequence", "created", "form", "status"]
    names: dict[str, None] = {}
    count = 0
    for record in store.records():
        names |= dict.fromkeys(record["fields"])
        count += 1
    yield tables.form_header(columns, list(names))
    for record in islice(store.records(), count):
        yield tables.form_row([record[column] for column in columns], record["fields"], list(names))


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


def write_dataset(store: Store, folder: Path) -> tuple[int, int]:
    """The cells and lines of every field that a person has checked, beside .gt.txt files. Returns their counts."""
    counts = {"cells": 0, "lines": 0}
    for part in counts:
        (folder / part).mkdir(parents=True, exist_ok=True)
    for record in store.records():
        for number, (name, field) in enumerate(record["fields"].items()):
            if "checked_by" not in field or not isinstance(field["value"], str):
                continue
            part, pictures = "lines" if record["layout"][name]["kind"] == "text" else "cells", list[bytes]()
            while picture := store.image(record["id"], name, str(len(pictures))):
                pictures.append(picture)
            for index, (label, picture) in enumerate(
                zip(_labels(field, record["layout"][name], len(pictures)), pictures, strict=False)
            ):
                stem = folder / part / f"{record['id']}-{number}-{index}"
                stem.with_suffix(".png").write_bytes(picture)
                stem.with_suffix(".gt.txt").write_text(label + "\n", "utf-8")
                counts[part] += 1
    return counts["cells"], counts["lines"]


def _labels(field: Json, layout: Json, count: int) -> list[str]:
    """One for each picture; none if the value cannot be matched to them."""
    value, kind = field["value"], layout["kind"]
    if kind in ("digits", "date"):
        digits = date_digits(layout["order"], value) if kind == "date" else value
        ways = [list(arabic_digits(digits) if set(field["text"]) & set(ARABIC_DIGITS) else digits)]
    else:
        letters = value.replace(" ", "")
        ways = [value.split("\n")] if kind == "text" else [list(letters), glyphs(letters)]
    return next((labels for labels in ways if len(labels) == count), [])
