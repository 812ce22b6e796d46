"""Records as JSON Lines, as CSV and as a workbook."""

import datetime
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

from warraq.forms.kinds import FieldLayout
from warraq.forms.schema.description import in_spreadsheet, layouts_of
from warraq.forms.schema.template import Template
from warraq.output import tables
from warraq.records.selection import EVERYTHING, Selection
from warraq.records.store import Store
from warraq.records.store.scratch import check_room
from warraq.records.types import Record

Known = dict[str, tuple[str, dict[str, FieldLayout]]]  # for each form's id, its title and its fields' layouts
_ROOM_EVERY = 200  # records


def export_lines(store: Store, as_csv: bool, selection: Selection = EVERYTHING) -> Iterator[str]:
    if not as_csv:
        yield from (tables.json_line(dict(record)) for record in store.records(selection))
        return
    columns, (forms, last) = ["id", "device", "sequence", "created", "form", "status"], _survey(store, selection)
    names = list(dict.fromkeys(name for _, layouts in forms.values() for name in layouts))
    yield tables.form_header(columns, names)
    for _, record in _up_to(last, store, selection):
        yield tables.form_row([record.get(column) for column in columns], tables.with_matches(record), names)


def write_workbook(
    store: Store, stream: BinaryIO, selection: Selection, templates: Iterable[Template], scratch: Path
) -> None:
    """`templates` say which numbers are quantities, for records from before that was stored."""
    from warraq.output.workbook import Column, Workbook

    leading = [Column("الرقم", 8, is_key=True), Column("وقت التسجيل", 18), Column("الحالة", 10), Column("الجهاز", 19)]
    book = Workbook(stream, [*leading, Column("المعرّف", 12)], scratch, in_spreadsheet)
    forms, last = _survey(store, selection)
    known = {template.id: (template.title, layouts_of(template)) for template in reversed(list(templates))}
    for form, (title, layouts) in forms.items():
        current_title, current = known.get(form, ("", {}))
        book.declare(form, current_title or title, {name: current.get(name, own) for name, own in layouts.items()})
    for count, (number, record) in enumerate(_up_to(last, store, selection)):
        if count % _ROOM_EVERY == 0:
            check_room(scratch, store.folder)
        if record["form"] in forms:  # else it has only just come to fit the selection
            start = [number, _local(record["created"]), record["status"], record["device"], record["id"]]
            book.add(record["form"], start, tables.with_matches(record))
    book.close()


def _survey(store: Store, selection: Selection) -> tuple[Known, int]:
    """Headings come first, so every field must be known before any row. Also the last record's number."""
    forms: Known = {}
    last = 0
    for last, record in store.numbered(selection):  # noqa: B007
        title, layouts = forms.get(record["form"], ("", {}))
        for name in record["fields"]:
            layouts[name] = record["layout"].get(name) or {"label": name, "kind": "text"}
        layouts |= tables.match_columns(record.get("matches", ()))
        forms[record["form"]] = record.get("title", title), layouts
    return forms, last


def _up_to(last: int, store: Store, selection: Selection) -> Iterator[tuple[int, Record]]:
    return takewhile(lambda pair: pair[0] <= last, store.numbered(selection))


def _local(created: str) -> datetime.datetime | str:
    try:
        return datetime.datetime.fromisoformat(created).astimezone().replace(tzinfo=None)
    except ValueError:
        return created
