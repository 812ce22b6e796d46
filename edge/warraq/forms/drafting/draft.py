"""A template while it is being designed."""

import os
import re
import tomllib
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from warraq.engine import Engine
from warraq.errors import UsageError
from warraq.forms.annotate import annotate_sheet
from warraq.forms.drafting.document import Values, as_toml, with_origins, without_origins
from warraq.forms.drafting.proposals import propose
from warraq.forms.drafting.straightening import straighten
from warraq.forms.registration.refusals import SheetError
from warraq.forms.render.clashes import printable
from warraq.forms.render.printing import form_image, form_pdf
from warraq.forms.schema.blanks import blank_page, blank_sizes
from warraq.forms.schema.template import PAPERS, Template
from warraq.forms.sheets import Sheet, SheetReader
from warraq.forms.template_file import TEMPLATE_VERSION, parse_template
from warraq.imaging.ink import resize
from warraq.inputs.files import load_pages
from warraq.support.arrays import Array
from warraq.support.durable import write_atomically
from warraq.support.textfile import read_text
from warraq.support.tomlfile import Table

_SCALE = 6  # pixels a millimetre on the screen


class Draft:
    """Its methods take the template's keys as the page now has them. Only `save` changes the file."""

    def __init__(self, path: Path) -> None:
        if path.is_dir() or not path.parent.is_dir() or path.suffix.lower() != ".toml":
            raise UsageError(f"{path}: give a .toml file in a folder that exists")
        self.path, self._text = path, ""

    def load(self) -> Values:
        if not self.path.exists():
            return {"version": TEMPLATE_VERSION, "id": self.path.stem, "field": []}
        values, self._text = Table.load(self.path, TEMPLATE_VERSION).values, read_text(self.path)
        return with_origins({**values, "field": values.get("field", [])})

    def save(self, values: Values) -> Values:
        printable(self._template(values))
        if (read_text(self.path) if self.path.exists() else "") != self._text:
            raise UsageError(f"{self.path}: it was changed elsewhere since it was opened here; reload this page")
        text = as_toml(values, self._text)
        if tomllib.loads(text) != without_origins(values):
            raise UsageError(f"{self.path}: the change cannot be written into this file as it is laid out")
        write_atomically(self.path, text.encode())
        return self.load()

    def take_blank(self, source: Path | bytes, name: str = "") -> Values:
        """The keys that name it. A copy is put beside the template if it was uploaded, or needs straightening."""
        found = straighten(source)
        if found.file:
            blank = self.keep(found.file, f"{self.path.stem}-blank{found.suffix}")
        elif isinstance(source, bytes):
            blank = self.keep(source, f"{self.path.stem}-blank{Path(name).suffix}")
        else:
            blank = Path(os.path.relpath(source.resolve(), self.path.parent.resolve())).as_posix()
        return {"blank": blank, "paper": found.paper}

    def keep(self, data: bytes, name: str) -> str:
        """Put a file beside the template, never over a different one. Returns its name."""
        wanted = self.path.with_name(re.sub(r"[^\w.-]", "_", name).lstrip(".")[-100:] or "file")
        path, count = wanted, 1
        while path == self.path or (path.exists() and not (path.is_file() and path.read_bytes() == data)):
            count += 1
            path = wanted.with_stem(f"{wanted.stem}-{count}")
        write_atomically(path, data)
        return path.name

    def proposals(self, values: Values) -> Values:
        blank, sizes = self._blank(values)
        pages = [propose(blank_page(blank, number), size, self._engine) for number, size in enumerate(sizes, 1)]
        fields = [it | {"page": number} if number > 1 else it for number, p in enumerate(pages, 1) for it in p.fields]
        return {"title": pages[0].title, "fields": fields}

    def layout(self, values: Values) -> Values:
        """The pages' sizes, where each field lies, and what is wrong. A blank shows even while something is."""
        found: Values = {"sizes": self._blank(values)[1] if "blank" in values else [], "places": [], "fault": ""}
        try:
            template = self._template(values)
            found["sizes"] = [page.size for page in template.pages]
            for spec in template.fields:
                owner = spec.table.table if spec.table else spec.name
                found["places"].append({"name": owner, "page": spec.page, "slots": spec.slots()})
            printable(template)
        except UsageError as error:
            found["fault"] = str(error).removeprefix(f"{self.path.name}: ")
        return found

    def picture(self, values: Values, number: int) -> bytes:
        if "blank" not in values:
            return _encoded(np.asarray(form_image(self._template(values).pages[number - 1], _SCALE * 25.4)), ".png")
        blank, sizes = self._blank(values)
        return _encoded(resize(blank_page(blank, number), *(_SCALE * side for side in sizes[number - 1])), ".png")

    def pdf(self, values: Values) -> bytes:
        return form_pdf(self._template(values))

    def try_sheet(self, values: Values, file: bytes) -> tuple[Values, list[bytes]]:
        """Each field as read, and each page as a JPEG with its readings."""
        reader = SheetReader([self._template(values)])
        sheets = [side for page in load_pages(file) if isinstance(side := reader.read_side(page.grey), Sheet)]
        if not any(sheet.fields for sheet in sheets):
            raise SheetError("no_form")
        fields = {read.spec.name: read.field.to_dict() for sheet in sheets[::-1] for read in sheet.fields}
        return fields, [_encoded(annotate_sheet(sheet), ".jpg") for sheet in sheets if sheet.fields]

    @cached_property
    def _engine(self) -> Engine:
        return Engine()

    def _table(self, values: Values) -> Table:
        return Table(without_origins(values), self.path.name, self.path.parent)

    def _template(self, values: Values) -> Template:
        return parse_template(self._table(values))

    def _blank(self, values: Values) -> tuple[Path, tuple[tuple[float, float], ...]]:
        top = self._table(values)
        return top.path("blank"), blank_sizes(top.path("blank"), PAPERS[top.one_of("paper", PAPERS, "A4")])


def _encoded(picture: Array, suffix: str) -> bytes:
    return cv2.imencode(suffix, picture)[1].tobytes()
