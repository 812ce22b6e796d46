"""A template's file, and the files beside it. Nothing here overwrites what it has not seen."""

import codecs
import hashlib
import re
import tomllib
from pathlib import Path

from warraq.errors import UsageError
from warraq.forms.drafting.document import Values, as_toml, bare
from warraq.forms.editions import earlier_files, keep_earlier
from warraq.forms.render.clashes import printable
from warraq.forms.schema.template import Template
from warraq.forms.template_file import TEMPLATE_VERSION, load_template, parse_template
from warraq.support.durable import write_atomically
from warraq.support.textfile import read_text
from warraq.support.tomlfile import Table


class DraftError(UsageError):
    """`problem` is a code that the page puts in its own words."""

    def __init__(self, problem: str, message: str) -> None:
        super().__init__(message)
        self.problem = problem


class TemplateStore:
    def __init__(self, path: Path) -> None:
        if path.is_dir() or not path.parent.is_dir() or path.suffix.lower() != ".toml":
            raise UsageError(f"{path}: give a .toml file in a folder that exists")
        self.path, self._made = path, set[Path]()

    def revision(self) -> str:
        return hashlib.sha256(self._bytes()).hexdigest()

    def read(self) -> tuple[Values, str]:
        """Its keys and its text; those of a new template if there is no file."""
        text = read_text(self.path) if self.path.exists() else ""
        values = Table.load(self.path, TEMPLATE_VERSION).values if text else {}
        if not values:
            return {"version": TEMPLATE_VERSION, "id": self.path.stem}, text
        fields = values.get("field", [])
        if not isinstance(fields, list) or not all(isinstance(field, dict) for field in fields):
            load_template(self.path)  # which says what is wrong
        return values, text

    def table(self, values: Values) -> Table:
        return Table(bare(values), self.path.name, self.path.parent)

    def template(self, values: Values) -> Template:
        return parse_template(self.table(values))

    def saved_template(self, revision: str) -> Template:
        self._check_unchanged(revision)
        return load_template(self.path)

    def save(self, values: Values, opened: str, revision: str, agreed: bool = False) -> None:
        """`opened` is the text that the page began with, and `revision` the file as the page last knew it.

        Unless the person has `agreed`, a change that matters to sheets in circulation is refused.
        """
        new = self.template(values)
        data = self._encoded(values, opened)
        self._check_unchanged(revision)
        if self.path.exists() and read_text(self.path) == as_toml(values, opened):
            return
        if old := self._present_template():
            if not agreed and (problem := _effect_on_printed_sheets(old, new)):
                raise DraftError(problem, f"{self.path}: this change affects the sheets that are already printed")
            keep_earlier(self.path, old, new)
        _write(self.path, data)

    def save_copy(self, values: Values, opened: str) -> Path:
        path = self._unused(self.path, b"")
        _write(path, self._encoded(values, opened))
        return path

    def keep(self, data: bytes, name: str) -> str:
        """Put a file beside the template, never over a different one. Returns its name."""
        path = self._unused(self.path.with_name(re.sub(r"[^\w.-]", "_", name).lstrip(".")[-100:] or "file"), data)
        if not path.exists():
            _write(path, data)
            self._made.add(path)
        return path.name

    def tidy(self) -> None:
        """Remove the files that `keep` made, and that no template came to name."""
        templates = [*self.path.parent.glob("*.toml"), *earlier_files(self.path)]
        named = b"".join(path.read_bytes() for path in templates if path.is_file())
        for path in self._made:
            if path.name.encode() not in named:
                path.unlink(missing_ok=True)

    def _bytes(self) -> bytes:
        return self.path.read_bytes() if self.path.exists() else b""

    def _check_unchanged(self, revision: str) -> None:
        if revision != self.revision():
            raise DraftError("changed_elsewhere", f"{self.path}: it was changed elsewhere since it was opened here")

    def _encoded(self, values: Values, opened: str) -> bytes:
        """As UTF-8, with the line endings and the mark that the file has."""
        printable(self.template(values))
        text, before = as_toml(values, opened), self._bytes()
        if tomllib.loads(text) != bare(values):
            raise DraftError(
                "cannot_write", f"{self.path}: the change cannot be written into the file as it is laid out"
            )
        mark = codecs.BOM_UTF8 * before.startswith(codecs.BOM_UTF8)
        return mark + (text.replace("\n", "\r\n") if b"\r" in before else text).encode()

    def _present_template(self) -> Template | None:
        try:
            return load_template(self.path)
        except UsageError:  # nothing can have been read with it
            return None

    def _unused(self, wanted: Path, data: bytes) -> Path:
        """`wanted`, or the first name like it that is free or already holds this `data`."""
        path, count = wanted, 1
        while path == self.path or (path.exists() and not (path.is_file() and path.read_bytes() == data)):
            count += 1
            path = wanted.with_stem(f"{wanted.stem}-{count}")
        return path


def _effect_on_printed_sheets(old: Template, new: Template) -> str:
    if old.blank:
        return "" if old.blank == new.blank else "new_blank"
    if new.blank or old.id != new.id:
        return "new_form"
    return "" if new.has_edition(old.layout_code.hex()) else "new_layout"


def _write(path: Path, data: bytes) -> None:
    try:
        write_atomically(path, data)
    except OSError as error:
        raise DraftError("cannot_write", f"{path}: it cannot be written: {error.strerror}") from error
