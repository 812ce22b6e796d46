"""A template and the files that it names, made to stand together in one folder."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import tomlkit

from warraq.forms.template_file import TEMPLATE_VERSION
from warraq.forms.values.vocabularies import SHIPPED
from warraq.support.tablefile import heading_key, read_table
from warraq.support.tomlfile import Table

Files: TypeAlias = dict[str, bytes]  # by their paths in a pack
Values: TypeAlias = dict[str, Any]

FORMS, SHARED = "forms", "files"  # a pack's folder of templates, and the one in it of what they name
_PATH_KEYS = ("logo", "blank", "xform", "lexicon", "vocabulary", "file")


def read_template(file: Path, folder: Path) -> Table:
    """`folder` is what its paths are relative to, which for an earlier layout is not where it lies."""
    top = Table.load(file, TEMPLATE_VERSION)
    return Table(top.values, top.where, folder)


def named_paths(values: Values) -> Iterator[tuple[Values, str]]:
    """Each table and key that holds a path."""
    for table in _tables(values):
        for key in _PATH_KEYS:
            if isinstance(table.get(key), str) and not (key == "vocabulary" and table[key] in SHIPPED):
                yield table, key


def without_registers(top: Table) -> Table:
    """They are no part of a layout."""
    for table in _tables(top.values):
        table.pop("register", None)
    return top


def gather(top: Table, place: str) -> Files:
    """The template as `place` in the folder of forms, and its files. A register keeps only the columns that it uses."""
    files: Files = {}
    used = {register["name"]: _headings(top.values, register) for register in top.values.get("register", [])}
    top.values["register"] = [register for register in top.values.get("register", []) if used[register["name"]]]
    for table, key in named_paths(top.values):
        path = top.resolve(table[key])
        if key == "file":
            content, suffix = _cut(path, [*used[table["name"]], *filter(None, [table.get("key")])]), ".csv"
        else:
            content, suffix = path.read_bytes(), path.suffix if re.fullmatch(r"\.[A-Za-z0-9]+", path.suffix) else ""
        table[key] = f"{SHARED}/{hashlib.sha256(content).hexdigest()[:24]}{suffix}"
        files[f"{FORMS}/{table[key]}"] = content
    settings = {key: value for key, value in top.values.items() if value != []}
    return files | {f"{FORMS}/{place}": tomlkit.dumps(settings).encode()}


def _tables(value: Any) -> Iterator[Values]:
    if isinstance(value, dict):
        yield value
    for inner in list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _tables(inner)


def _headings(values: Values, register: Values) -> list[str]:
    named = (table["register"].partition(".") for table in _tables(values) if isinstance(table.get("register"), str))
    return [heading.strip() for name, _, heading in named if name.strip() == register["name"].strip()]


def _cut(register: Path, headings: list[str]) -> bytes:
    rows, wanted = (row for _, row in read_table(register, headings)), set(map(heading_key, headings))
    header, text = next(rows), io.StringIO()
    places = [at for at, heading in enumerate(header) if heading_key(heading) in wanted]
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(header[at] for at in places)
    writer.writerows([row[at] for at in places] for row in rows)
    return text.getvalue().encode("utf-8-sig")
