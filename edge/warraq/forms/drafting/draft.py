"""A template while it is being designed. Each method takes its keys as the page now has them."""

import os
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path

import cv2
import numpy as np

from warraq.engine import Engine
from warraq.errors import InputError, UsageError
from warraq.forms.annotate import annotate_sheet
from warraq.forms.drafting.blank_pages import Leaf, bound
from warraq.forms.drafting.document import Values
from warraq.forms.drafting.finding.proposals import Survey, named, propose
from warraq.forms.drafting.finding.snapping import snap
from warraq.forms.drafting.straightening import straighten
from warraq.forms.drafting.template_store import TemplateStore
from warraq.forms.fields.crops import blank_crop
from warraq.forms.registration.refusals import SheetError
from warraq.forms.render.clashes import printable
from warraq.forms.render.printing import form_image
from warraq.forms.schema.blanks import blank_page, blank_sizes
from warraq.forms.schema.template import PAPERS, FieldSpec, Rect, Template
from warraq.forms.sheets import Sheet, SheetReader
from warraq.imaging.ink import resize
from warraq.inputs.files import load_pages
from warraq.support.arrays import Array
from warraq.support.tablefile import read_table

_SCALE = 6  # pixels a millimetre on the screen
_SURVEYS_KEPT = 8  # each costs 8 MB


class Draft:
    def __init__(self, store: TemplateStore) -> None:
        self._store = store
        self._survey = lru_cache(_SURVEYS_KEPT)(
            lambda blank, _, page, size: Survey.of_file(blank, page, size, self._engine)
        )

    def take_blank(self, source: Path | bytes, name: str = "") -> Values:
        """The keys that name it. A copy is put beside the template if it was uploaded, or needs straightening."""
        paper, leaves = self._leaves_of(source)
        if any(leaf.picture is not None for leaf in leaves):
            return {"blank": self._keep(leaves, paper), "paper": paper}
        if isinstance(source, bytes):
            return {"blank": self._store.keep(source, self._blank_name(Path(name).suffix)), "paper": paper}
        folder = self._store.path.parent.resolve()
        return {"blank": Path(os.path.relpath(source.resolve(), folder)).as_posix(), "paper": paper}

    def with_pages_added(self, values: Values, file: bytes) -> str:
        """The name of a new blank. The old one stays as it is, here and in the two methods below."""
        return self._keep(self._leaves(values) + self._leaves_of(file)[1], self._paper(values))

    def without_page(self, values: Values, page: int) -> str:
        return self._keep([leaf for leaf in self._leaves(values) if leaf.number != page], self._paper(values))

    def with_page_turned(self, values: Values, page: int) -> str:
        leaves = [leaf._replace(turns=int(leaf.number == page)) for leaf in self._leaves(values)]
        return self._keep(leaves, self._paper(values))

    def proposals(self, values: Values, pages: list[int] | None = None) -> Values:
        """A title, and named fields for the places that no field has yet."""
        pages = pages or list(range(1, len(self._blank(values)[1]) + 1))
        found = [(page, propose(self._surveyed(values, page), _on_page(values, page))) for page in pages]
        fields = [field | _page_key(page) for page, fields in found for field in fields]
        return {"title": self._surveyed(values, pages[0]).title, "fields": named(fields, _names(values))}

    def snapped(self, values: Values, page: int, rough: Rect) -> Values | None:
        field = snap(self._surveyed(values, page), rough, _on_page(values, page))
        return named([field | _page_key(page)], _names(values))[0] if field else None

    def layout(self, values: Values) -> tuple[Values, UsageError | None]:
        """The pages' sizes and where each field lies, and what is wrong. A blank shows even while something is."""
        found: Values = {"sizes": [], "places": []}
        try:
            if "blank" in values:
                found["sizes"] = self._blank(values)[1]
            template = self._store.template(values)
            found["sizes"] = [page.size for page in template.pages]
            found["places"] = [_place(spec, page) for page in template.pages for spec in page.fields]
            printable(template)
        except UsageError as error:
            return found, error
        return found, None

    def register_columns(self, values: Values) -> list[str]:
        """Those that a field may be looked up in, as NAME.COLUMN."""
        top, found = self._store.table(values), []
        for register in values.get("register", []):
            with suppress(UsageError, KeyError, StopIteration):  # `layout` reports it, once a field names it
                _, header = next(read_table(top.resolve(register["file"]), []))
                found += [f"{register['name']}.{heading}" for heading in header if heading]
        return found

    def picture(self, values: Values, page: int) -> bytes:
        if "blank" not in values:
            sheet = printable(self._store.template(values)).pages[page - 1]
            return _encoded(np.asarray(form_image(sheet, _SCALE * 25.4)), ".png")
        blank, sizes = self._blank(values)
        return _encoded(resize(blank_page(blank, page), *(_SCALE * side for side in sizes[page - 1])), ".png")

    def try_sheet(self, values: Values, file: bytes) -> tuple[Values, list[bytes]]:
        """Each field as read, and each page as a JPEG with its readings."""
        reader = SheetReader([self._store.template(values)])
        sheets = [side for page in load_pages(file) if isinstance(side := reader.read_side(page.grey), Sheet)]
        if not any(sheet.fields for sheet in sheets):
            raise SheetError("no_form")
        fields = {read.spec.name: read.field.to_dict() for sheet in sheets for read in sheet.fields}
        return fields, [_encoded(annotate_sheet(sheet), ".jpg") for sheet in sheets if sheet.fields]

    @cached_property
    def _engine(self) -> Engine:
        return Engine()

    def _paper(self, values: Values) -> str:
        return str(self._store.table(values).one_of("paper", PAPERS, "A4"))

    def _blank(self, values: Values) -> tuple[Path, tuple[tuple[float, float], ...]]:
        top = self._store.table(values)
        try:
            return top.path("blank"), blank_sizes(top.path("blank"), PAPERS[self._paper(values)])
        except InputError as error:
            top.fail(f"the blank {error}", "file", "blank")

    def _surveyed(self, values: Values, page: int) -> Survey:
        blank, sizes = self._blank(values)
        return self._survey(blank, blank.stat().st_mtime_ns, page, sizes[page - 1])

    def _leaves(self, values: Values) -> list[Leaf]:
        blank, sizes = self._blank(values)
        file = blank.read_bytes()
        return [Leaf(file, number) for number in range(1, len(sizes) + 1)]

    def _leaves_of(self, source: Path | bytes) -> tuple[str, list[Leaf]]:
        next(load_pages(source))  # so that a bad file is refused by its name
        file = source if isinstance(source, bytes) else source.read_bytes()
        found = straighten(file, self._engine)
        return found.paper, [Leaf(file, number, picture) for number, picture in enumerate(found.pages, 1)]

    def _keep(self, leaves: list[Leaf], paper: str) -> str:
        if not leaves:
            raise UsageError("a blank needs at least one page")
        file, suffix = bound(leaves, PAPERS[paper])
        return self._store.keep(file, self._blank_name(suffix))

    def _blank_name(self, suffix: str) -> str:
        return f"{self._store.path.stem}-blank{suffix}"


def _on_page(values: Values, page: int) -> list[Values]:
    return [field for field in values.get("field", []) if field.get("page", 1) == page]


def _page_key(page: int) -> Values:
    return {"page": page} if page > 1 else {}


def _names(values: Values) -> set[str]:
    return {field.get("name", "") for field in values.get("field", [])}


def _place(spec: FieldSpec, page: Template) -> Values:
    """Options with no boxes of their own are given as the reader finds them, so that each can be pinned to its own."""
    is_found = page.blank and spec.options and not spec.boxes
    slots = blank_crop(page, spec).targets if is_found else spec.slots()
    row = {"name": spec.table.table, "column": spec.table.column, "row": spec.table.row} if spec.table else {}
    return {"name": spec.name, "page": spec.page, "box": spec.box, "slots": slots} | row


def _encoded(picture: Array, suffix: str) -> bytes:
    return cv2.imencode(suffix, picture)[1].tobytes()
