"""Reading and checking one [[field]] of a template."""

import re
from itertools import combinations
from typing import Any

from warraq.errors import UsageError
from warraq.forms.schema.blanks import MOST_PAGES
from warraq.forms.schema.outline import Entry, Grid, Question, Section
from warraq.forms.schema.patterns import pattern_fault
from warraq.forms.schema.template import FieldSpec, Rect, Wording
from warraq.forms.schema.validation import CHECKSUMS
from warraq.recognize.decoding.lexicon import load_lexicon
from warraq.support.script import western_digits
from warraq.support.tomlfile import REQUIRED, Table

LOWEST_RISK, HIGHEST_RISK = 0.0001, 0.2
MOST_CELLS, MOST_ROWS = 60, 100
_WORDING = ("name", "kind", *Wording._fields)
_LISTED = ("lexicon", "other", "pattern")
FIELD_KEYS = {
    "digits": ("cells", "decimals", "pattern", "checksum", "min", "max", "boxed"),
    "letters": ("cells", "rows", *_LISTED),
    "date": ("order", "calendar", "cells", "boxed"),
    "time": ("cells", "boxed"),
    "text": ("lines", *_LISTED),
    "checkbox": (),
    "choice": ("options", "option_labels", "option_labels_en", "multiple", "boxes"),
    "signature": (),
}
_KINDS = (*FIELD_KEYS, "section", "table")
_FIXED_CELLS = {"date": 8, "time": 4}
_LONGEST_WORDING = 2000


def parse_entry(table: Table, number: int) -> Entry:
    kind = table.one_of("kind", _KINDS)
    if kind in FIELD_KEYS:
        return _question(table, kind, ("page",))
    name = parse_name(table, "name") if kind == "table" or "name" in table.values else f"section {number}"
    table.allow((*_WORDING, "box", "page", *(("rows", "column", "required", "risk") if kind == "table" else ())))
    box, page = _rect(table, table.values["box"], "'box'") if "box" in table.values else None, _page(table)
    if kind == "section":
        return Section(name, _wording(table, name if "name" in table.values else REQUIRED), box, page)
    rows, required = table.within("rows", int, 1, MOST_ROWS), table.get("required", bool, False)
    return Grid(name, _wording(table, name), box, page, rows, _columns(table, box), required)


def parse_name(table: Table, key: str) -> str:
    name: str = table.get(key, str).strip()
    if not name or not name.isprintable():
        table.fail(f"'{key}' must be a name on one line")
    return name


def parse_text(table: Table, key: str, default: Any = "") -> str:
    text: str = table.get(key, str, default)
    if len(text) > _LONGEST_WORDING:
        table.fail(f"'{key}' is over {_LONGEST_WORDING} characters long; shorten it")
    return re.sub("[\0-\x09\x0b-\x1f\x7f]", " ", text).strip()


def _columns(table: Table, box: Rect | None) -> tuple[Question, ...]:
    given, columns = table.get("column", list), list[Question]()
    if not given or not all(isinstance(values, dict) for values in given):
        table.fail("'column' must list its columns; start each with a line [[field.column]]")
    shared = {key: table.values[key] for key in ("risk",) if key in table.values}
    for number, values in enumerate(given, 1):
        part = Table(shared | values, f"{table.where}, column {values.get('name', number)!r}", table.folder)
        column = _question(part, part.one_of("kind", FIELD_KEYS), ())
        if column.name in (other.name for other in columns):
            part.fail("this name is a duplicate; give each column its own")
        columns.append(column)
    placed = [column.is_placed for column in columns]
    if any(placed) and not (box and all(placed)):
        table.fail("a column has a box, so the table and every column need one; a column's is that of its first row")
    return tuple(columns)


def _question(table: Table, kind: str, more_keys: tuple[str, ...]) -> Question:
    name = parse_name(table, "name")
    table.allow((*_WORDING, "box", "required", "risk", "width", *more_keys, *FIELD_KEYS[kind]))
    box, wording = _rect(table, table.get("box", list, [0, 0, 0, 0]), "'box'"), _wording(table, name)
    extra: dict[str, Any] = {
        **wording._asdict(),
        "required": table.get("required", bool, False),
        "boxed": table.get("boxed", bool, True),
        "risk": table.within("risk", float, LOWEST_RISK, HIGHEST_RISK, None),
        "page": _page(table),
        "pattern": _pattern(table),
    }
    if kind in ("digits", "letters"):
        extra["cells"] = table.within("cells", int, 1, MOST_CELLS, REQUIRED if extra["boxed"] else MOST_CELLS)
        extra["rows"] = table.within("rows", int, 1, extra["cells"], 0)
    if kind in _FIXED_CELLS:
        extra["cells"] = table.within("cells", int, *[_FIXED_CELLS[kind]] * 3)
    if kind == "digits":
        extra |= _number_rules(table, extra["cells"])
    if kind == "date":
        extra["order"] = table.one_of("order", ("ymd", "dmy"), "ymd")
        extra["calendar"] = table.one_of("calendar", ("gregorian", "hijri"), "gregorian")
    if kind == "choice":
        extra |= _options(table)
        if extra["boxes"]:
            box = Rect.around([*extra["boxes"], *[box] * ("box" in table.values)])
    if kind in ("letters", "text"):
        extra |= _list(table, (name, wording.label))
    is_placed = "box" in table.values or "boxes" in table.values
    lines = 1 if is_placed else table.within("lines", int, 1, 15, 1)
    return Question(
        FieldSpec(name, kind=kind, box=box, **extra), is_placed, lines, table.within("width", float, 5, 400, 0)
    )


def _wording(table: Table, label: Any) -> Wording:
    english = parse_text(table, "label_en")
    if english and "label" not in table.values:  # a form in English alone
        return Wording(english, "", parse_text(table, "hint"), parse_text(table, "hint_en"))
    return Wording(parse_text(table, "label", label), english, parse_text(table, "hint"), parse_text(table, "hint_en"))


def _page(table: Table) -> int:
    return int(table.within("page", int, 1, MOST_PAGES, 1))


def _rect(table: Table, sides: Any, what: str) -> Rect:
    if (
        not isinstance(sides, list)
        or len(sides) != 4
        or not all(type(s) in (int, float) and abs(s) < 1e6 for s in sides)
    ):
        table.fail(f"{what} must be four numbers: [x, y, width, height] in mm")
    return Rect(*sides)


def _pattern(table: Table) -> str | None:
    pattern = western_digits(table.get("pattern", str, ""))
    if fault := pattern_fault(pattern):
        table.fail(f"'pattern' {fault}; correct it")
    return pattern or None


def _list(table: Table, headings: tuple[str, str]) -> dict[str, Any]:
    other = table.get("other", bool, False)
    if "lexicon" not in table.values:
        return table.fail("'other' allows a value outside a list; add its 'lexicon'") if other else {}
    path = table.path("lexicon")
    try:
        return {"lexicon": load_lexicon(path, headings), "other": other}
    except UsageError as error:
        table.fail(f"its list {error}; give a file of one entry a line, relative to the template")


def _options(table: Table) -> dict[str, Any]:
    options = table.get("options", list)
    if not options or not all(isinstance(o, str) and o.strip() for o in options) or len(set(options)) < len(options):
        table.fail("'options' must be a list of different texts, each in quotes")
    found: dict[str, Any] = {"options": tuple(options), "multiple": table.get("multiple", bool, False)}
    found["boxes"] = tuple(_rect(table, sides, "each of 'boxes'") for sides in table.get("boxes", list, []))
    for key in ("option_labels", "option_labels_en"):
        found[key] = tuple(table.get(key, list, []))
        if not all(isinstance(label, str) for label in found[key]):
            table.fail(f"'{key}' must be a list of texts, each in quotes")
    for key in ("boxes", "option_labels", "option_labels_en"):
        if key in table.values and len(found[key]) != len(options):
            table.fail(
                f"it has {len(options)} options and {len(found[key])} '{key}'; give one for each, in the same order"
            )
    if any(first.overlaps(second) for first, second in combinations(found["boxes"], 2)):
        table.fail("two of its 'boxes' overlap; move or shrink one")
    return found


def _number_rules(table: Table, cells: int) -> dict[str, Any]:
    decimals = table.get("decimals", int, 0)
    if not 0 <= decimals < cells:
        table.fail(f"'decimals' are counted among its {cells} 'cells', so must be fewer; add cells for the whole part")
    low, high = (table.get(key, float if decimals else int, None) for key in ("min", "max"))
    if low != low or high != high:  # TOML has nan
        table.fail("'min' and 'max' must be numbers")
    if low is not None and high is not None and low > high:
        table.fail("'min' is above 'max'; swap them")
    return {"decimals": decimals, "checksum": _checksum(table), "minimum": low, "maximum": high}


def _checksum(table: Table) -> str | None:
    """ISO 7064's names are spelled in many ways, such as "MOD 97-10"."""

    def bare(name: str) -> str:
        return re.sub(r"iso|iec|7064|[\W_]", "", name.lower())

    spelled = bare(table.get("checksum", str, ""))
    return next((name for name in CHECKSUMS if bare(name) == spelled), None) or table.one_of(
        "checksum", CHECKSUMS, None
    )
