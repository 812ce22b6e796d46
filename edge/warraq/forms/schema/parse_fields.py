"""Reading and checking one [[field]] of a template."""

import re
from itertools import combinations
from typing import Any

from warraq.forms.expressions.bounds import date_bounds
from warraq.forms.expressions.parser import ExpressionError, parse_expression
from warraq.forms.kinds import KINDS
from warraq.forms.schema.blanks import MOST_PAGES
from warraq.forms.schema.logic import Logic
from warraq.forms.schema.outline import Entry, Grid, Question, Section
from warraq.forms.schema.template import FieldSpec, Rect, Wording
from warraq.support.tomlfile import REQUIRED, Table

LOWEST_RISK, HIGHEST_RISK = 0.0001, 0.2
MOST_ROWS = 100
_WORDING = ("name", "kind", *Wording._fields)
FIELD_KEYS = {name: kind.keys + ("boxes",) * (kind.shape == "cells") for name, kind in KINDS.items()}
_WHEN = ("relevant", "relevant_message", "relevant_message_en")
_RULES = (*_WHEN, "constraint", "constraint_message", "constraint_message_en", "unique")
_ON_PAPER = ("box", "required", "risk", "width", "skip_room")
_MOST_SKIP_ROOM = 1000
_KINDS = (*FIELD_KEYS, "section", "table")
_LONGEST_WORDING = 2000


def parse_entry(table: Table, number: int) -> Entry:
    kind = table.one_of("kind", _KINDS)
    if kind in FIELD_KEYS:
        return _question(table, kind, ("page",))
    name = parse_name(table, "name") if kind == "table" or "name" in table.values else f"section {number}"
    own = ("rows", "column", "required", "risk") if kind == "table" else ("through", "skip_room")
    table.allow((*_WORDING, *_WHEN, "box", "page", *own))
    box, page = _rect(table, table.values["box"], "'box'") if "box" in table.values else None, _page(table)
    if kind == "section":
        wording = _wording(table, name if "name" in table.values else REQUIRED)
        return Section(name, wording, box, page, _logic(table), table.get("through", str, ""), _skip_room(table))
    rows, required = table.within("rows", int, 1, MOST_ROWS), table.get("required", bool, False)
    return Grid(name, _wording(table, name), box, page, rows, _columns(table, box), required, _logic(table))


def parse_name(table: Table, key: str) -> str:
    name: str = table.get(key, str).strip()
    if not name or not name.isprintable():
        table.fail(f"'{key}' must be a name on one line", "invalid" if name else "missing")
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
        name = values.get("name", number)
        part = Table(shared | values, f"{table.where}, column {name!r}", table.folder, f"{table.field}.{name}")
        column = _question(part, part.one_of("kind", FIELD_KEYS), ())
        if column.name in (other.name for other in columns):
            part.fail("this name is a duplicate; give each column its own", "duplicate", "name")
        columns.append(column)
    placed = [column.is_placed for column in columns if column.spec.read_as]
    if any(placed) and not (box and all(placed)):
        table.fail(
            "a column has a box, so the table and every column need one; a column's is that of its first row",
            "unplaced",
        )
    return tuple(columns)


def _question(table: Table, kind: str, more_keys: tuple[str, ...]) -> Question:
    name = parse_name(table, "name")
    on_paper = (*_ON_PAPER, *more_keys) if KINDS[kind].reader else ()
    table.allow((*_WORDING, *on_paper, *_RULES, "element", *FIELD_KEYS[kind]))
    box, wording = _rect(table, table.get("box", list, [0, 0, 0, 0]), "'box'"), _wording(table, name)
    extra: dict[str, Any] = {
        **wording._asdict(),
        "required": table.get("required", bool, False),
        "risk": table.within("risk", float, LOWEST_RISK, HIGHEST_RISK, None),
        "page": _page(table),
        **KINDS[kind].parse_keys(table),
        "boxes": _boxes(table),
        "logic": _logic(table),
        "element": table.get("element", str, ""),
    }
    if "calculation" in FIELD_KEYS[kind] and not extra["logic"].calculation:
        table.fail("'calculation' is missing; add it", "missing", "calculation")
    if "date_range" in extra and extra["logic"].constraint:
        extra["implied_range"] = date_bounds(parse_expression(extra["logic"].constraint), extra["calendar"])
    if extra["boxes"] and "cells" in extra and (len(extra["boxes"]), extra["boxed"]) != (extra["cells"], True):
        table.fail(f"'boxes' must give a box for each of its {extra['cells']} cells, in the order that they are read")
    if extra["boxes"]:
        box = Rect.around([*extra["boxes"], *[box] * ("box" in table.values)])
    is_placed = "box" in table.values or "boxes" in table.values
    lines = 1 if is_placed else table.within("lines", int, 1, 15, 1)
    width = table.within("width", float, 5, 400, 0)
    return Question(FieldSpec(name, kind=kind, box=box, **extra), is_placed, lines, width, _skip_room(table))


def _logic(table: Table) -> Logic:
    found: dict[str, Any] = {key: parse_text(table, key) for key in Logic._fields if key.endswith(("message", "_en"))}
    for key in ("relevant", "constraint", "calculation"):
        found[key] = table.get(key, str, "").rstrip()
        try:
            if found[key]:
                parse_expression(found[key])
        except ExpressionError as error:
            table.fail(f"'{key}': {error}", "expression", key)
    return Logic(unique=table.get("unique", bool, False), register=table.get("register", str, ""), **found)


def _skip_room(table: Table) -> int:
    return int(table.within("skip_room", int, 0, _MOST_SKIP_ROOM, 0))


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


def _boxes(table: Table) -> tuple[Rect, ...]:
    boxes = tuple(_rect(table, sides, "each of 'boxes'") for sides in table.get("boxes", list, []))
    if any(first.overlaps(second) for first, second in combinations(boxes, 2)):
        table.fail("two of its 'boxes' overlap; move or shrink one", "overlap")
    return boxes
