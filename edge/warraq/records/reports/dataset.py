"""Checked writing as samples to learn from."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rapidfuzz import fuzz

from warraq.features.mark_window import TICKED, UNTICKED
from warraq.forms.kinds import FieldLayout
from warraq.forms.kinds.date import date_digits
from warraq.forms.schema.description import spec_from
from warraq.records.store import Store
from warraq.records.types import StoredField
from warraq.support.durable import PRIVATE
from warraq.support.script import ARABIC_DIGITS, arabic_digits, glyphs

_PARTS = {"digits": "cells", "letters": "cells", "code": "codes"}  # by how a field is read
_PARTS |= {"number": "numbers", "text": "lines", "marks": "marks"}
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
            layout = record["layout"].get(name)
            if not layout or "checked_by" not in field or "unreadable" in field or _is_another_word(field, layout):
                continue
            part, pictures = _part(layout), list[bytes]()
            while picture := store.image(record["id"], name, str(len(pictures))):
                pictures.append(picture)
            labels = _labels(field, layout, len(pictures)) if part and pictures else []
            for index, (label, picture) in enumerate(zip(labels, pictures, strict=False)):
                (folder / part).mkdir(0o700, exist_ok=True)
                stem = folder / part / f"{record['id']}-{number}-{index}"
                _write_private(stem.with_suffix(".png"), picture)
                _write_private(stem.with_suffix(".gt.txt"), f"{label}\n".encode())
                counts[part] = counts.get(part, 0) + 1
    return counts


def _is_another_word(field: StoredField, layout: FieldLayout) -> bool:
    """A value from a list that is nothing like the reading may be what was meant, but is not what was written."""
    value, text = field["value"], field["text"]
    return bool(layout.get("listed") and isinstance(value, str) and text and fuzz.ratio(value, text) < _ALIKE)


def _write_private(path: Path, data: bytes) -> None:
    path.touch(PRIVATE)
    path.write_bytes(data)


def _part(layout: FieldLayout) -> str:
    """Empty for a kind that no model learns from."""
    return _PARTS.get(replace(spec_from(layout), boxed=layout.get("boxed", True)).read_as or "", "")


def _labels(field: StoredField, layout: FieldLayout, count: int) -> list[str]:
    """One for each picture; none if the value cannot be matched to them."""
    value, separator = field["value"], spec_from(layout).type.separator
    if _part(layout) == "marks":
        chosen = value if isinstance(value, list) else [value]
        ticks = [option in chosen for option in layout["options"]] if "options" in layout else [value is True]
        ways = [[TICKED if is_ticked else UNTICKED for is_ticked in ticks]]
    elif not isinstance(value, str):
        ways = []
    elif separator:  # a number, a date or a time
        digits = _date_as_written(value, field["text"], layout) if separator == "slash" else re.sub(r"\D", "", value)
        if separator == "colon" or layout.get("decimals"):  # the value may have zeros that were not written
            digits *= len(digits) == len(re.sub(r"\D", "", field["text"]))
        digits = arabic_digits(digits) if set(field["text"]) & set(ARABIC_DIGITS) else digits
        ways = [list(digits) if _part(layout) == "cells" else [digits] * bool(digits)]
    else:
        letters = value.replace(" ", "")
        ways = [value.split("\n")] if _part(layout) == "lines" else [list(letters), glyphs(letters)]
    return next((labels for labels in ways if len(labels) == count), [])


def _date_as_written(value: str, read: str, layout: FieldLayout) -> str:
    """A free date's order and leading zeros are the writer's own, so the reading must show them; "" if it does not."""
    if layout.get("boxed", True):
        return date_digits(layout["order"], value)
    lengths = [len(part) for part in re.findall(r"\d+", read)]
    if len(lengths) != 3 or 4 not in (lengths[0], lengths[2]):
        return ""
    parts = value.split("-")[:: 1 if lengths[0] == 4 else -1]
    return "/".join(part.lstrip("0").zfill(length) for part, length in zip(parts, lengths, strict=True))
