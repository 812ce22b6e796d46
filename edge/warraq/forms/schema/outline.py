"""A template as its author wrote it: before its tables are spread into fields and its fields are placed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from warraq.forms.schema.logic import Logic
from warraq.forms.schema.template import FieldSpec, Rect, TableRow, Wording

STAR = " *"


@dataclass(frozen=True)
class Question:
    spec: FieldSpec  # with an empty box, unless it is placed
    is_placed: bool
    lines: int = 1
    width: float = 0  # mm, if the template says
    skip_room: int = 0  # characters that the packed layout keeps for saying when it is skipped

    @property
    def name(self) -> str:
        return self.spec.name


@dataclass(frozen=True)
class Section:
    name: str
    wording: Wording
    box: Rect | None
    page: int
    logic: Logic
    through: str = ""  # the last entry that its `relevant` covers; by default, all before the next section
    skip_room: int = 0


@dataclass(frozen=True)
class Grid:
    """A table."""

    name: str
    wording: Wording
    box: Rect | None  # around all its rows, without their headings
    page: int
    rows: int
    columns: tuple[Question, ...]  # from the right; the box of one is that of its first row
    required: bool  # its first row is
    logic: Logic

    @property
    def cells(self) -> list[Question]:
        return [self.cell(row + 1, column) for row in range(self.rows) for column in self.columns]

    def cell(self, row: int, column: Question) -> Question:
        """`row` counts from 1."""
        spec = column.spec
        place = TableRow(self.name, self.wording.label, self.wording.label_en, row, spec.name, spec.required)
        is_needed = self.required and row == 1 and (spec.required or column is self._key_column)
        name = f"{self.name}.{row}.{spec.name}"
        return replace(column, spec=replace(spec, name=name, table=place, required=is_needed, page=self.page))

    @property
    def _key_column(self) -> Question:
        asked = [column for column in self.columns if column.spec.read_as] or self.columns
        return next((column for column in self.columns if column.spec.required), asked[0])


Entry = Question | Section | Grid


@dataclass(frozen=True)
class Outline:
    paper: str
    entries: tuple[Entry, ...]
    instructions: Wording
    is_packed: bool = False

    @property
    def questions(self) -> list[Question]:
        """With a table's columns once."""
        parts = (entry.columns if isinstance(entry, Grid) else [entry] for entry in self.entries)
        return [question for part in parts for question in part if isinstance(question, Question)]

    @property
    def specs(self) -> list[FieldSpec]:
        """With a table's cells row by row."""
        questions: list[Question] = []
        for entry in self.entries:
            if isinstance(entry, Grid):
                questions += entry.cells
            elif isinstance(entry, Question):
                questions.append(entry)
        return [question.spec for question in questions]

    def changed(self, change: Callable[[FieldSpec], FieldSpec]) -> "Outline":
        """With every question and column changed."""

        def question(old: Question) -> Question:
            return replace(old, spec=change(old.spec))

        def entry(old: Entry) -> Entry:
            if isinstance(old, Grid):
                return replace(old, columns=tuple(map(question, old.columns)))
            return question(old) if isinstance(old, Question) else old

        return replace(self, entries=tuple(map(entry, self.entries)))


def section_spans(entries: Sequence[Entry]) -> Iterator[tuple[Section, range]]:
    """Each section, and the positions of the entries that it covers."""
    places = {entry.name: at for at, entry in enumerate(entries)}
    starts = [(at, entry) for at, entry in enumerate(entries) if isinstance(entry, Section)]
    for (at, section), following in zip(starts, [*(at for at, _ in starts[1:]), len(entries)], strict=False):
        yield section, range(at + 1, places[section.through] + 1 if section.through else following)


def printed_entries(entries: Sequence[Entry]) -> Iterator[Entry]:
    """All but what is calculated."""
    for entry in entries:
        if isinstance(entry, Grid):
            if columns := tuple(column for column in entry.columns if column.spec.read_as):
                yield replace(entry, columns=columns)
        elif isinstance(entry, Section) or entry.spec.read_as:
            yield entry


def wording_of(spec: FieldSpec) -> Wording:
    """All that is printed to ask for a field."""
    is_starred = spec.required or bool(spec.table and spec.table.required)
    hint, hint_en = spec.hint, spec.hint_en
    if spec.label:
        more, more_en = spec.type.hint(spec)
        hint, hint_en = f"{hint} {more}", f"{hint_en} {more_en * bool(spec.label_en)}"
    return Wording(spec.label + STAR * (is_starred and bool(spec.label)), spec.label_en, hint.strip(), hint_en.strip())
