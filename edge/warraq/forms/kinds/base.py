"""All that a kind of field can say about itself. The defaults are those of a line of writing."""

from __future__ import annotations

import re
from math import inf
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Required, TypedDict

from warraq.results import Value
from warraq.support.script import plain
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec

LONGEST_TEXT = 2000
ReadAs = Literal["digits", "letters", "code", "number", "text", "marks", "signature", "barcode"]
Example = Literal["digits", "mending", "letters", "capitals", "ticks"]


class FieldLayout(TypedDict, total=False):
    """A field in plain data. It is stored with each record, which can then be shown and corrected with no template."""

    label: Required[str]
    kind: Required[str]
    label_en: str
    boxed: bool  # only if false
    table: dict[str, Any]  # those parts of a TableRow that are set
    listed: bool
    decimals: int
    quantity: bool  # a number to add up, as against one that names something
    order: str
    hijri: bool
    options: list[str]
    option_labels: list[str]
    option_labels_en: list[str]
    multiple: bool
    constraint_message: str
    constraint_message_en: str
    register: str


class Parsed(NamedTuple):
    value: Value  # the best guess, even with a problem
    problem: str = ""  # a key of REASONS; or, of what was typed, "format"
    rivals: tuple[str, ...] = ()  # what else it could mean


class Part(NamedTuple):
    """The cells between two printed separators."""

    cells: int
    name: str = ""  # printed under it
    name_en: str = ""
    ends_at: float = 1.0  # with no cells, as a share of the box's width


class Area(NamedTuple):
    """The size in mm of a box with no cells. Printed sheets depend on these numbers."""

    narrowest: float = 0  # 0 for that of a line of writing
    widest: float = inf
    height: float = 0  # 0 for that of its `lines`
    height_in_table: float = 0
    beside_label: tuple[float, float] | None = None  # width and height, on a form of one column


class SheetCell(NamedTuple):
    """A value as a spreadsheet holds it."""

    value: Any
    format: str = "@"


class Kind:
    keys: tuple[str, ...] = ()  # of a template, beside those that every field has
    reader: ReadAs | None = "text"
    wanted = f"text of at most {LONGEST_TEXT} characters"  # ends the sentence "the value must be"

    shape: Literal["cells", "area", "square", "options"] = "area"
    area = Area()
    right_to_left = False  # how its cells run
    wraps = False  # whether its cells may take several rows
    separator: Literal["slash", "colon", "decimal"] | None = None  # printed between its parts
    examples: tuple[Example, ...] = ()  # the filled examples that the first page shows for it
    formerly = ""  # a kind that stood in for it once; those sheets stay readable

    def parse_keys(self, table: Table) -> dict[str, Any]:
        """Arguments of FieldSpec, from its `keys`."""
        return {}

    def read_as(self, spec: FieldSpec) -> ReadAs | None:
        """Which of the readers in forms/fields takes it. Digits with no cells are a "number"."""
        return "number" if self.reader == "digits" and not spec.boxed else self.reader

    # Values. Whatever is written or typed goes through `parse`, and then `check`.

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        """What some text means, and any problem with its form."""
        return Parsed(plain(text))

    def check(self, spec: FieldSpec, value: str) -> str:
        """The key in REASONS of a rule that a value breaks, other than its list; or ""."""
        return ""

    def read(self, spec: FieldSpec, text: str) -> Parsed:
        """Writing, parsed and checked. Text from cells must have come through `from_cells`."""
        if not text.strip():
            return Parsed(None)
        parsed = self.parse(spec, text)
        if parsed.problem or not isinstance(parsed.value, str):
            return parsed
        return parsed._replace(problem=self.check(spec, parsed.value))

    def entered(self, spec: FieldSpec, given: object) -> Parsed:
        """What a screen sends, parsed and not yet checked."""
        if given is None or given == [] or (isinstance(given, str) and not plain(given)):
            return Parsed(None)
        if not isinstance(given, str) or len(given) > LONGEST_TEXT or re.search("[\0-\x08\ud800-\udfff]", given):
            return Parsed(None, "format")
        return self.parse(spec, given, typed=True)

    # Cells

    def parts(self, spec: FieldSpec) -> tuple[Part, ...]:
        return (Part(spec.cells),)

    def from_cells(self, spec: FieldSpec, cells: str) -> str:
        """The text in a row of cells, where a space is an empty one, with any separator that is printed among them."""
        return cells.strip()

    def to_cells(self, spec: FieldSpec, value: str) -> str:
        """What a value puts in each cell from the first, with a space for one that stays empty."""
        return value

    def hint(self, spec: FieldSpec) -> tuple[str, str]:
        """Printed after the template's own hint, in Arabic and English."""
        return "", ""

    # Records, rules and exports

    def layout(self, spec: FieldSpec) -> dict[str, Any]:
        """Its own keys of FieldLayout."""
        return {}

    def as_text(self, value: Value) -> str:
        """As XForms writes it, for rules and for submissions."""
        return " ".join(value) if isinstance(value, list) else "OK" if value is True else value or ""

    def as_number(self, spec: FieldSpec, value: str) -> float | None:
        """What rules compare, if that is not its text."""
        return None

    def in_spreadsheet(self, layout: FieldLayout, value: str) -> SheetCell:
        """May raise ValueError, and the value then stays text."""
        return SheetCell(value)
