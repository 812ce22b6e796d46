"""Reading and checking a template file."""

import os
from itertools import combinations
from pathlib import Path
from typing import Any

from warraq.errors import InputError, UsageError
from warraq.forms.design.layout import lay_out
from warraq.forms.design.marks import keep_out
from warraq.forms.design.patterns import pattern_fault
from warraq.forms.design.template import DEFAULT_RISK, PAPERS, FieldSpec, Rect, Template
from warraq.inputs.files import load_pages
from warraq.recognize.lexicon import load_lexicon
from warraq.script import western_digits
from warraq.tomlfile import REQUIRED, Table

TEMPLATE_VERSION = 1
LOWEST_RISK, HIGHEST_RISK = 0.0001, 0.2
_COMMON_KEYS = ("name", "label", "kind", "box", "required", "risk")
_KEYS = {
    "digits": ("cells", "pattern", "checksum", "min", "max", "boxed"),
    "letters": ("cells", "lexicon"),
    "date": ("order", "calendar", "cells", "boxed"),
    "text": ("lexicon", "lines"),
    "checkbox": (),
    "choice": ("options", "multiple", "boxes"),
    "signature": (),
}
_SMALLEST_SLOT = 3
_MOST_CELLS = 60


def load_template(path: str | os.PathLike[str]) -> Template:
    top = Table.load(Path(path), TEMPLATE_VERSION)
    top.allow(("version", "id", "title", "paper", "risk", "blank", "field"))
    identifier, paper, blank = _name(top, "id"), top.one_of("paper", PAPERS, "A4"), top.path("blank", None)
    size = _blank_size(top, blank, PAPERS[paper]) if blank else PAPERS[paper]
    entries = top.get("field", list, [])
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        top.fail("there are no fields; start each with a line [[field]]")
    tables = [
        Table(entry, f"{path}: field {entry.get('name', number)!r}", top.folder)
        for number, entry in enumerate(entries, 1)
    ]
    fields = [_field(table) for table in tables]
    for index, (field, table) in enumerate(zip(fields, tables, strict=True)):
        if field.name in (other.name for other in fields[:index]):
            table.fail("this name is a duplicate; give each field its own")
        if blank and not _is_placed(table):
            table.fail("on an existing form every field needs a box; measure it on the blank")
    lines = {f.name: t.within("lines", int, 1, 15, 1) for f, t in zip(fields, tables, strict=True) if not _is_placed(t)}
    try:
        fields = lay_out(fields, lines, size)
    except UsageError as error:
        top.fail(str(error))
    for field, table in zip(fields, tables, strict=True):
        _check_place(field, table, size, [] if blank else keep_out(paper))
    for first, second in combinations(fields, 2):
        if any(a.overlaps(b) for a in first.boxes or [first.box] for b in second.boxes or [second.box]):
            top.fail(f"fields '{first.name}' and '{second.name}' overlap; move or shrink one of their boxes")
    risk = top.within("risk", float, LOWEST_RISK, HIGHEST_RISK, DEFAULT_RISK)
    return Template(identifier, top.get("title", str, ""), paper, size, tuple(fields), risk, blank)


def checked_risk(risk: float | None) -> float | None:
    if risk is not None and not LOWEST_RISK <= risk <= HIGHEST_RISK:
        raise UsageError(f"the risk must be from {LOWEST_RISK} to {HIGHEST_RISK}, not {risk}")
    return risk


def _name(table: Table, key: str) -> str:
    name: str = table.get(key, str).strip()
    if not name or not name.isprintable():
        table.fail(f"'{key}' must be a name on one line")
    return name


def _is_placed(table: Table) -> bool:
    return "box" in table.values or "boxes" in table.values


def _rect(table: Table, sides: Any, what: str) -> Rect:
    if (
        not isinstance(sides, list)
        or len(sides) != 4
        or not all(type(s) in (int, float) and abs(s) < 1e6 for s in sides)
    ):
        table.fail(f"{what} must be four numbers: [x, y, width, height] in mm")
    return Rect(*sides)


def _blank_size(top: Table, blank: Path, paper: tuple[float, float]) -> tuple[float, float]:
    try:
        height, width = next(load_pages(blank)).grey.shape
    except InputError as error:
        top.fail(f"the blank {error}; give the path of a scan, relative to the template")
    return (paper[1], paper[0]) if width > height else paper


def _field(table: Table) -> FieldSpec:
    name, kind = _name(table, "name"), table.one_of("kind", _KEYS)
    table.allow(_COMMON_KEYS + _KEYS[kind])
    box = _rect(table, table.get("box", list, [0, 0, 0, 0]), "'box'")
    extra: dict[str, Any] = {
        "boxed": table.get("boxed", bool, True),
        "risk": table.within("risk", float, LOWEST_RISK, HIGHEST_RISK, None),
    }
    if kind in ("digits", "letters"):
        extra["cells"] = table.within("cells", int, 1, _MOST_CELLS, REQUIRED if extra["boxed"] else _MOST_CELLS)
    if kind == "digits":
        extra |= _number_rules(table)
    if kind == "date":
        extra["cells"] = table.within("cells", int, 8, 8, 8)
        extra["order"] = table.one_of("order", ("ymd", "dmy"), "ymd")
        extra["calendar"] = table.one_of("calendar", ("gregorian", "hijri"), "gregorian")
    if kind == "choice":
        extra |= _options(table)
        if extra["boxes"]:
            box = Rect.around([*extra["boxes"], *[box] * ("box" in table.values)])
    if "lexicon" in table.values:
        path = table.path("lexicon")
        try:
            extra["lexicon"] = load_lexicon(path, (name, table.get("label", str, name)))
        except UsageError as error:
            table.fail(f"its list {error}; give a file of one entry a line, relative to the template")
    return FieldSpec(name, table.get("label", str, name), kind, box, table.get("required", bool, False), **extra)


def _options(table: Table) -> dict[str, Any]:
    options = table.get("options", list)
    if not options or not all(isinstance(o, str) and o.strip() for o in options) or len(set(options)) < len(options):
        table.fail("'options' must be a list of different texts, each in quotes")
    boxes = tuple(_rect(table, sides, "each of 'boxes'") for sides in table.get("boxes", list, []))
    if "boxes" in table.values and len(boxes) != len(options):
        table.fail(f"it has {len(options)} options and {len(boxes)} 'boxes'; give one for each, in the same order")
    if any(first.overlaps(second) for first, second in combinations(boxes, 2)):
        table.fail("two of its 'boxes' overlap; move or shrink one")
    return {"options": tuple(options), "multiple": table.get("multiple", bool, False), "boxes": boxes}


def _number_rules(table: Table) -> dict[str, Any]:
    pattern = western_digits(table.get("pattern", str, "")) or None
    if fault := pattern_fault(pattern or ""):
        table.fail(f"'pattern' {fault}; correct it")
    low, high = table.get("min", int, None), table.get("max", int, None)
    if low is not None and high is not None and low > high:
        table.fail("'min' is above 'max'; swap them")
    return {
        "pattern": pattern,
        "checksum": table.one_of("checksum", ("luhn", "mod11"), None),
        "minimum": low,
        "maximum": high,
    }


def _check_place(field: FieldSpec, table: Table, size: tuple[float, float], reserved: list[Rect]) -> None:
    box = field.box
    if min(box.width, box.height) < _SMALLEST_SLOT or min(min(slot[2:]) for slot in field.slots()) < _SMALLEST_SLOT:
        table.fail(f"its cells would be under {_SMALLEST_SLOT} mm; make the box larger")
    if min(box.x, box.y) < 0 or box.right > size[0] or box.bottom > size[1]:
        table.fail(f"its box is off the page, which is {size[0]:g} by {size[1]:g} mm; move it or make it smaller")
    if any(box.overlaps(area) for area in reserved):
        table.fail("its box overlaps the marks or the title; keep it 40 mm from the top and 25 mm from the other edges")
