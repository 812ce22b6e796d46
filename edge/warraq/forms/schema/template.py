"""What a form asks, and where on which page. Lengths are millimetres from the top left."""

import hashlib
import json
from bisect import bisect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal, NamedTuple

from warraq.forms.kinds import KINDS
from warraq.forms.kinds.base import Kind, Parsed, ReadAs
from warraq.forms.schema.geometry import PAPERS, Rect
from warraq.forms.schema.logic import Logic, Rulebook
from warraq.recognize.decoding.lexicon import Lexicon

__all__ = ["PAPERS", "FieldSpec", "Guide", "Note", "Rect", "TableRow", "Template", "Wording"]

DEFAULT_RISK = 0.01
_OPTION_ROW = 9


class Wording(NamedTuple):
    label: str = ""
    label_en: str = ""
    hint: str = ""
    hint_en: str = ""


class TableRow(NamedTuple):
    """Where in a table a field stands."""

    table: str
    label: str  # the table's
    label_en: str
    row: int  # from 1
    column: str
    required: bool = False  # once anything is written in the row


class Note(NamedTuple):
    """Wording to which the layout has given a place."""

    style: Literal["instructions", "section", "label", "sentence", "column", "row", "heading", "question"]
    owner: str  # the name of the field, table or section that it belongs to
    page: int
    area: Rect
    wording: Wording


class Guide(NamedTuple):
    """What is printed with a label to lead a writer through the form."""

    number: int = 0
    condition: str = ""  # on which it is to be answered
    condition_en: str = ""
    is_sentence: bool = False  # so it stands after the label, as a hint does


@dataclass(frozen=True)
class FieldSpec:
    """One value of a form. A table is a field for each of its cells, and a section is none."""

    name: str
    label: str
    kind: str
    box: Rect
    required: bool = False
    cells: int = 1
    pattern: str | None = None
    checksum: str | None = None
    minimum: float | None = None
    maximum: float | None = None
    lexicon: Lexicon | None = None
    order: str = "ymd"
    calendar: str = "gregorian"
    options: tuple[str, ...] = ()
    multiple: bool = False
    boxes: tuple[Rect, ...] = ()  # of each option or cell, if the template says
    boxed: bool = True  # if not, a number, date or time is written freely, and `cells` is its most digits
    risk: float | None = None
    page: int = 1
    label_en: str = ""
    hint: str = ""
    hint_en: str = ""
    option_labels: tuple[str, ...] = ()  # what is printed for each option, where the options are codes
    option_labels_en: tuple[str, ...] = ()
    decimals: int = 0
    other: bool = False  # a value outside the lexicon is allowed, after review
    section: Wording | None = None
    table: TableRow | None = None
    rows: int = 0  # of cells or options; 0 leaves it to the box
    gap: float = 0  # mm between the parts of a number, or the rows of a name
    vocabulary: Lexicon | None = None  # words that the writing leans towards, commonest first
    date_range: tuple[str, str] = ("", "")  # `min` and `max`: each YYYY-MM-DD, "today" or ""
    implied_range: tuple[str, str] = ("", "")  # those of its `constraint`, which only settle a year's century
    codes: Mapping[str, str] = dataclass_field(default_factory=dict, compare=False)  # of the lexicon's entries
    logic: Logic = Logic()  # noqa: RUF009
    element: str = ""  # its path in the form's XForm, if its name is not enough
    places: tuple[Rect, ...] = ()  # of each option with its name, from the box's corner, in the packed layout
    continues: str = ""  # the field whose list of options this is a later part of

    @property
    def type(self) -> Kind:
        """What its `kind` means."""
        return KINDS[self.kind]

    @property
    def read_as(self) -> ReadAs | None:
        return self.type.read_as(self)

    def read(self, text: str) -> Parsed:
        """Writing, parsed and checked."""
        return self.type.read(self, text)

    def check(self, value: str) -> str:
        return self.type.check(self, value)

    def from_cells(self, cells: str) -> str:
        return self.type.from_cells(self, cells)

    def to_cells(self, value: str) -> str:
        return self.type.to_cells(self, value)

    @property
    def register(self) -> str:
        return self.logic.register

    @property
    def entry_name(self) -> str:
        """As the template names it: a table's cell is TABLE.COLUMN."""
        return f"{self.table.table}.{self.table.column}" if self.table else self.name

    @property
    def in_cells(self) -> bool:
        return self.type.shape == "cells" and self.boxed

    @property
    def has_captions(self) -> bool:
        """Whether the names of its parts are printed under it."""
        return any(part.name for part in self.type.parts(self))

    @property
    def option_names(self) -> tuple[str, ...]:
        return self.option_labels or self.options

    @property
    def breaks(self) -> tuple[int, ...]:
        """How many cells stand before each printed separator."""
        return tuple(accumulate(part.cells for part in self.type.parts(self)[:-1]))

    def slots(self) -> list[Rect]:
        """The cells or the options' places, in the order they are read."""
        box = self.box
        if self.places:
            return [place.moved(box.x, box.y) for place in self.places]
        if self.boxes or not self.boxed:
            return list(self.boxes or [box])
        count = len(self.options) or self.cells
        if self.in_cells and not self.type.wraps:
            width = (box.width - self.gap * len(self.breaks)) / count
            starts = (box.x + width * at + self.gap * bisect(self.breaks, at) for at in range(count))
            return [box._replace(x=left, width=width) for left in starts]
        rows = self.rows or (min(count, max(1, int(box.height // _OPTION_ROW))) if self.options else 1)
        columns = -(-count // rows)
        rows = -(-count // columns)
        width, height = box.width / columns, (box.height - self.gap * (rows - 1)) / rows
        lefts = [box.x + width * column for column in range(columns)]
        if self.type.right_to_left or not self.in_cells:
            lefts.reverse()
        return [
            Rect(lefts[column], box.y + (height + self.gap) * row, width, height)
            for row, column in (divmod(index, columns) for index in range(count))
        ]


@dataclass(frozen=True, eq=False)
class Template:
    """A form in one layout. Each of its `pages` is a Template too, with that page's fields alone."""

    id: str
    title: str
    paper: str
    size: tuple[float, float]
    fields: tuple[FieldSpec, ...]
    risk: float = DEFAULT_RISK
    blank: Path | None = None  # a scan of an office's own empty form, used in place of marks
    title_en: str = ""
    logo: Path | None = None
    notes: tuple[Note, ...] = ()
    sheet_format: int = 1
    teaches: bool = True  # whether the filled examples are printed
    sizes: tuple[tuple[float, float], ...] = ()  # of each page, if there are several
    first_edition: "Template | None" = None  # as sheet format 1 lays it out, if that can
    reworded: Callable[[], Iterator["Template"]] = lambda: iter(())  # as it lay when some wording took other room
    load_earlier: Callable[[], Iterator["Template"]] = lambda: iter(())
    rules: Rulebook = dataclass_field(default_factory=Rulebook)
    guides: Mapping[str, Guide] = dataclass_field(default_factory=dict)  # by the name of an entry or TABLE.COLUMN
    xform: Path | None = None  # the XForm that its submissions are instances of
    page: int = 1
    part_of: "Template | None" = None

    @property
    def whole(self) -> "Template":
        return self.part_of or self

    @property
    def answers(self) -> tuple[FieldSpec, ...]:
        """What a whole form's result holds: with calculated values, and each long list as one. They have no places."""
        return tuple(rule.spec for rule in self.rules.rules.values()) or self.fields

    @cached_property
    def pages(self) -> tuple["Template", ...]:
        if len(self.sizes) < 2:
            return (self,)
        return tuple(
            replace(
                self,
                size=size,
                fields=tuple(field for field in self.fields if field.page == number),
                notes=tuple(note for note in self.notes if note.page == number),
                sizes=(),
                first_edition=None,
                page=number,
                part_of=self,
            )
            for number, size in enumerate(self.sizes, 1)
        )

    @property
    def editions(self) -> tuple["Template", ...]:
        """The layouts in which this very template has been printed."""
        return (self, self.first_edition) if self.first_edition else (self,)

    @cached_property
    def earlier(self) -> tuple["Template", ...]:
        """What this template was before its layout was changed, where that was kept."""
        return tuple(self.load_earlier())

    @cached_property
    def other_editions(self) -> tuple["Template", ...]:
        """Those in which it may have been printed before it was changed. Slow, the first time."""
        kept = [edition for old in self.earlier for edition in old.editions]
        return (*kept, *self.reworded(), *(edition for old in self.earlier for edition in old.other_editions))

    def edition(self, code: str) -> "Template | None":
        """The one that has this layout code, in hex."""

        def among(editions: tuple[Template, ...]) -> Template | None:
            return next((edition for edition in editions if edition.layout_code.hex() == code), None)

        return among(self.editions) or among(self.other_editions)

    def has_edition(self, code: str) -> bool:
        return self.edition(code) is not None

    @property
    def form_code(self) -> bytes:
        return _digest(self.id.encode())

    @cached_property
    def layout_code(self) -> bytes:
        """Changes whenever a printed sheet would be misread; labels and rules are free to change.

        Sheets in circulation carry this, so what goes into it must stay as it is.
        """
        fields = sorted(map(_layout_of, self.whole.fields))
        return _digest(json.dumps([1, self.paper, fields]).encode())

    @property
    def page_code(self) -> bytes:
        """What a page carries: the layout's code, and its own number."""
        return self.layout_code if self.page == 1 else _digest(self.layout_code + str(self.page).encode())


def _layout_of(field: FieldSpec) -> list[Any]:
    kind = field.type.formerly or field.kind
    first = [field.name, kind, _tenths(field.box), field.cells * field.boxed, field.order, field.calendar]
    later = [field.page - 1, field.decimals, field.rows, round(field.gap * 10)]
    return [*first, list(field.options), *map(_tenths, field.boxes or field.places), *[later] * any(later)]


def _tenths(box: Rect) -> list[int]:
    return [round(side * 10) for side in box]


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:4]
