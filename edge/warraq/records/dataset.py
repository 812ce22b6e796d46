"""Checked writing as samples to learn from."""

from contextlib import suppress
from pathlib import Path

from warraq.durable import PRIVATE
from warraq.forms.design.rules import date_digits
from warraq.records.events import Json
from warraq.records.store import Store
from warraq.script import ARABIC_DIGITS, arabic_digits, glyphs


def write_dataset(store: Store, folder: Path) -> tuple[int, int]:
    """The cells and lines of every field that a person has checked, beside .gt.txt files. Returns their counts."""
    counts = {"cells": 0, "lines": 0}
    folder.mkdir(0o700, parents=True, exist_ok=True)
    for part in counts:
        (folder / part).mkdir(0o700, exist_ok=True)
        with suppress(OSError):  # an earlier release left it open to all; FAT has no modes
            (folder / part).chmod(0o700)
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
                _write_private(stem.with_suffix(".png"), picture)
                _write_private(stem.with_suffix(".gt.txt"), f"{label}\n".encode())
                counts[part] += 1
    return counts["cells"], counts["lines"]


def _write_private(path: Path, data: bytes) -> None:
    path.touch(PRIVATE)
    path.write_bytes(data)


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
