"""Forms as an Excel workbook: a sheet for each form and each of its tables. Rows go to disk as they come."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import xlsxwriter

from warraq.output.tables import to_review

Json = dict[str, Any]
CellOf = Callable[[Any, Json], tuple[Any, str]]  # from a value and its field's layout: the cell's value and format
_MOST_ROWS, _LONGEST_NAME = 1_048_576, 31  # Excel's limits
_REVIEW_COLOUR, _UNREADABLE_COLOUR, _HEADING_COLOUR = "#FFD9A0", "#D9D9D9", "#DCE9E5"
_WIDTHS = {"text": 30, "letters": 20, "checkbox": 9, "signature": 9}
_ROW, _TO_REVIEW = "السطر", "للمراجعة"


class Column(NamedTuple):
    """One that stands before the fields."""

    heading: str
    width: float = 14
    is_key: bool = False  # repeated on a table's sheet, to tie its rows to their form


class Workbook:
    def __init__(self, stream: BinaryIO, leading: Sequence[Column], scratch: Path | None, cell_of: CellOf) -> None:
        """Until it is closed, the rows are held in `scratch`, or else in the system's temporary folder."""
        self.cell_of = cell_of
        options = {"constant_memory": True, "tmpdir": scratch and str(scratch)}
        self._book, self._leading = xlsxwriter.Workbook(stream, options), leading
        self._sheets: dict[tuple[str, str], _Sheet] = {}
        self._layouts: dict[str, Json] = {}
        self._formats: dict[tuple[str, str], Any] = {}

    def declare(self, form: str, title: str, layouts: Json) -> None:
        """Before its first row, with every field that any row will have."""
        self._layouts[form] = layouts
        plain = {name: layout for name, layout in layouts.items() if "table" not in layout}
        self._sheets[form, ""] = _Sheet(self, title or form, self._leading, plain)
        tables: dict[str, Json] = defaultdict(dict)
        for layout in (layout for layout in layouts.values() if "table" in layout):
            tables[layout["table"]["table"]][layout["table"]["column"]] = layout
        keys = [*(column for column in self._leading if column.is_key), Column(_ROW, 6)]
        for name, columns in tables.items():
            label = next(iter(columns.values()))["table"].get("label", name)
            self._sheets[form, name] = _Sheet(self, label, keys, columns)

    def add(self, form: str, leading: Sequence[Any], fields: Json) -> None:
        self._sheets[form, ""].add(leading, fields, to_review(fields))
        keys = [value for column, value in zip(self._leading, leading, strict=True) if column.is_key]
        rows: dict[tuple[str, int], Json] = defaultdict(dict)
        for name, field in fields.items():
            if place := self._layouts[form].get(name, {}).get("table"):
                rows[place["table"], place["row"]][place["column"]] = field
        for (table, number), cells in rows.items():
            if (doubts := to_review(cells)) or any(cell["value"] for cell in cells.values()):
                self._sheets[form, table].add([*keys, number], cells, doubts)

    def add_failure(self, title: str, leading: Sequence[Any], cause: str) -> None:
        """On a sheet of its own."""
        if ("", title) not in self._sheets:
            self._sheets["", title] = _Sheet(self, title, self._leading, {})
        self._sheets["", title].add(leading, {}, [cause])

    def close(self) -> None:
        try:
            self._book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the system's own, such as that the disk is full

    def new_sheet(self, title: str) -> Any:
        taken = {sheet.name.lower() for sheet in self._book.worksheets()} | {"history"}  # which Excel reserves
        return self._book.add_worksheet(next(name for name in _sheet_names(title) if name.lower() not in taken))

    def style(self, number_format: str, colour: str) -> Any:
        if (number_format, colour) not in self._formats:
            style = {"num_format": number_format, "bold": colour == _HEADING_COLOUR, "align": "right", "valign": "top"}
            self._formats[number_format, colour] = self._book.add_format(
                style | ({"bg_color": colour} if colour else {})
            )
        return self._formats[number_format, colour]


class _Sheet:
    def __init__(self, book: Workbook, title: str, leading: Sequence[Column], layouts: Json) -> None:
        self._book, self._title, self._layouts = book, title, layouts
        own = [Column(it["label"] or name, _WIDTHS.get(it["kind"], 16)) for name, it in layouts.items()]
        self._columns = [*leading, *own, Column(_TO_REVIEW, 50)]
        self._start()

    def add(self, leading: Sequence[Any], fields: Json, doubts: list[str]) -> None:
        if self._row == _MOST_ROWS:
            self._start()
        for at, value in enumerate(leading):
            self._write(at, value, "yyyy-mm-dd hh:mm" if isinstance(value, datetime.datetime) else "General")
        for at, (name, layout) in enumerate(self._layouts.items(), len(leading)):
            if field := fields.get(name):
                colour = _REVIEW_COLOUR if field["status"] == "review" else _UNREADABLE_COLOUR * ("unreadable" in field)
                self._write(at, *self._book.cell_of(field["value"], layout), colour)
        self._write(len(self._columns) - 1, "; ".join(doubts) or None, "General")
        self._row += 1

    def _start(self) -> None:
        self._sheet, self._row = self._book.new_sheet(self._title), 0
        self._sheet.right_to_left()
        self._sheet.freeze_panes(1, 0)
        for at, column in enumerate(self._columns):
            self._sheet.set_column(at, at, max(column.width, min(len(column.heading) + 3, 30)))
            self._write(at, column.heading, "General", _HEADING_COLOUR)
        self._row = 1

    def _write(self, column: int, value: Any, number_format: str, colour: str = "") -> None:
        if not isinstance(value, str):
            if value is not None or colour:
                self._sheet.write(self._row, column, value, self._book.style(number_format, colour))
            return
        text, style = value.encode(errors="backslashreplace").decode(), self._book.style("@", colour)
        if text.startswith("<r>"):  # XlsxWriter would take it for its own markup
            self._sheet.write_rich_string(self._row, column, text[0], text[1], text[2:], style)
        else:
            self._sheet.write_string(self._row, column, text, style)


def _sheet_names(title: str) -> Iterator[str]:
    name = re.sub(r"[\[\]:*?/\\'\0-\x1f]", " ", title).strip() or "-"
    yield name[:_LONGEST_NAME]
    yield from (f"{name[: _LONGEST_NAME - 6]} {number}" for number in range(2, 99_999))
