"""Results as JSON Lines, TSV and CSV, safe to open in a spreadsheet."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from warraq.results import Page, Value

TSV_HEADER = "source\tpage\tline\tword\tx\ty\twidth\theight\tconfidence\ttext\n"
EXCEL_MARK = "\ufeff"  # without it Excel takes UTF-8 for the local code page


def json_line(row: dict[str, Any]) -> str:
    text = json.dumps(row, ensure_ascii=False)
    # Bytes of a file name that are not UTF-8, and characters that some readers take for line ends.
    return re.sub("[\ud800-\udfff\x85\u2028\u2029]", lambda odd: f"\\u{ord(odd[0]):04x}", text) + "\n"


def tsv_rows(page: Page) -> str:
    """A row for each word."""
    rows = (
        [inert(page.source), page.page, row, column, *word.box, f"{word.confidence:.4f}", inert(word.text)]
        for row, line in enumerate(page.lines, 1)
        for column, word in enumerate(line.words, 1)
    )
    return _delimited(rows, delimiter="\t", lineterminator="\n")


def csv_row(cells: Iterable[Value | int | float]) -> str:
    return _delimited([map(spreadsheet_cell, cells)])


def form_header(before: list[str], fields: list[str], *after: str) -> str:
    """A column for each field's value, and one that lists the fields to review with their reasons."""
    own = [*before, "review", *after]
    columns = [f"field:{name}" if name in own else name for name in fields]
    return EXCEL_MARK + csv_row([*before, *columns, "review", *after])


def form_row(before: list[Any], fields: dict[str, Any], names: list[str], *after: Any) -> str:
    values = [fields.get(name, {}).get("value") for name in names]
    return csv_row([*before, *values, to_review(fields), *after])


def match_columns(registers: Iterable[str]) -> dict[str, Any]:
    """The layouts of the columns that `with_matches` fills."""
    return {f"match:{name}": {"label": f"match:{name}", "kind": "text"} for name in registers}


def with_matches(form: Mapping[str, Any]) -> dict[str, Any]:
    """A form's fields, and for each of its registers one more, with the key of the matched row."""
    matches = form.get("matches", {})
    cells = ({"value": key, "status": "accepted" if key else "empty"} for key in matches.values())
    return {**form.get("fields", {}), **dict(zip(match_columns(matches), cells, strict=True))}


def to_review(fields: dict[str, Any]) -> list[str]:
    """Each field that has no sure value, and why."""
    doubted = {name: field for name, field in fields.items() if field["status"] == "review" or "unreadable" in field}
    return [f"{name}: {field.get('reason', '')}" for name, field in doubted.items()]


def inert(text: str) -> str:
    """Text that no spreadsheet will run as a formula."""
    text = re.sub("[\t\r\n]", " ", text)
    return "'" + text if text.lstrip()[:1] in tuple("=+-@＝＋－＠") else text


def spreadsheet_cell(value: Value | int | float) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: "true", False: "false"}[value]
    if isinstance(value, int | float):
        return str(value)
    text = "; ".join(value) if isinstance(value, list) else value
    # As a number, this would lose its leading zeros, or its last digits.
    return "'" + text if re.fullmatch(r"0\d+|\d{12,}", text) else inert(text)


def _delimited(rows: Iterable[Iterable[Any]], **dialect: Any) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(rows)
    return buffer.getvalue()
