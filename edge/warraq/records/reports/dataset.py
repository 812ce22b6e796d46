"""Checked writing as samples to learn from."""

import re
from contextlib import suppress
from pathlib import Path

from rapidfuzz import fuzz

from warraq.features.mark_window import TICKED, UNTICKED
from warraq.forms.schema.validation import date_digits
from warraq.records.events import Json
from warraq.records.store import Store
from warraq.support.durable import PRIVATE
from warraq.support.script import ARABIC_DIGITS, arabic_digits, glyphs

_ALIKE = 60  # of 100


def write_dataset(store: Store, folder: Path) -> dict[str, int]:
    """The writing of every field that a person has checked, beside .gt.txt files. Returns each part's count."""
    counts = dict.fromkeys(("cells", "lines", "numbers", "marks"), 0)
    folder.mkdir(0o700, parents=True, exist_ok=True)
    for part in counts:
        (folder / part).mkdir(0o700, exist_ok=True)
        with suppress(OSError):  # an earlier release left it open to all; FAT has no modes
            (folder / part).chmod(0o700)
    for record in store.records():
        for number, (name, field) in enumerate(record["fields"].items()):
            if (
                "checked_by" not in field
                or "unreadable" in field
                or _is_another_word(field, record["layout"].get(name, {}))
            ):
                continue
            part, pictures = _part(record["layout"].get(name, {})), list[bytes]()
            while picture := store.image(record["id"], name, str(len(pictures))):
                pictures.append(picture)
            labels = _labels(field, record["layout"][name], len(pictures)) if pictures else []
            for index, (label, picture) in enumerate(zip(labels, pictures, strict=False)):
                stem = folder / part / f"{record['id']}-{number}-{index}"
                _write_private(stem.with_suffix(".png"), picture)
                _write_private(stem.with_suffix(".gt.txt"), f"{label}\n".encode())
                counts[part] += 1
    return counts


def _is_another_word(field: Json, layout: Json) -> bool:
    """A value from a list that is nothing like the reading may be what was meant, but is not what was written."""
    value, text = field["value"], field["text"]
    return bool(layout.get("listed") and value and text and fuzz.ratio(value, text) < _ALIKE)


def _write_private(path: Path, data: bytes) -> None:
    path.touch(PRIVATE)
    path.write_bytes(data)


def _part(layout: Json) -> str:
    by_kind = {"text": "lines", "checkbox": "marks", "choice": "marks"}
    return by_kind.get(layout.get("kind", ""), "cells" if layout.get("boxed", True) else "numbers")


def _labels(field: Json, layout: Json, count: int) -> list[str]:
    """One for each picture; none if the value cannot be matched to them."""
    value, kind = field["value"], layout["kind"]
    if _part(layout) == "marks":
        chosen = value if isinstance(value, list) else [value]
        ways = [[TICKED if option in chosen else UNTICKED for option in layout.get("options", [True])]]
    elif not isinstance(value, str):
        ways = []
    elif kind in ("digits", "date", "time"):
        digits = _date_as_written(value, field["text"], layout) if kind == "date" else re.sub(r"\D", "", value)
        if kind == "time" or layout.get("decimals"):  # the value may have zeros that were not written
            digits *= len(digits) == len(re.sub(r"\D", "", field["text"]))
        digits = arabic_digits(digits) if set(field["text"]) & set(ARABIC_DIGITS) else digits
        ways = [list(digits) if _part(layout) == "cells" else [digits] * bool(digits)]
    else:
        letters = value.replace(" ", "")
        ways = [value.split("\n")] if kind == "text" else [list(letters), glyphs(letters)]
    return next((labels for labels in ways if len(labels) == count), [])


def _date_as_written(value: str, read: str, layout: Json) -> str:
    """A free date's order and leading zeros are the writer's own, so the reading must show them; "" if it does not."""
    if layout.get("boxed", True):
        return date_digits(layout["order"], value)
    lengths = [len(part) for part in re.findall(r"\d+", read)]
    if len(lengths) != 3 or 4 not in (lengths[0], lengths[2]):
        return ""
    parts = value.split("-")[:: 1 if lengths[0] == 4 else -1]
    return "/".join(part.lstrip("0").zfill(length) for part, length in zip(parts, lengths, strict=True))
