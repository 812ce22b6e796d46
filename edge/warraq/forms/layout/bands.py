"""A form as strips across the page, before they are dealt on to pages.

Printed sheets depend on these numbers, so they must stay as they are.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

from warraq.forms.layout.sizing import CHECKBOX, LINE, Sized, shared_out, sized
from warraq.forms.layout.typesetting import usual_height
from warraq.forms.schema.outline import Entry, Grid, Question, Section, wording_of
from warraq.forms.schema.template import FieldSpec, Note, Rect, Wording
from warraq.support.script import arabic_digits

SECTION_SIZE, COLUMN_SIZE = 5.2, 3.9  # mm to the em
CAPTIONS = 4.2  # mm for the names of a date's or a time's parts
COLUMN_GAP, ROW_GAP, ROW_NUMBER, COLUMN_HEAD = 3.0, 3.0, 6.0, 9.5
TWO_LINES = " two lines"  # a key of `rooms` that no name can be: whether labels have a second line
_LABEL, _SECOND_LINE, _MORE = 5.5, 3.7, 5.0  # heights; the last is what each step adds
_UNDER_LABEL, _UNDER_ROW, _BETWEEN_FIELDS = 0.8, 3.0, 8.0
_NARROWEST, _NARROWEST_COLUMN = 30.0, 13.0  # for a field's label
_SENTENCE, _BESIDE_CHECKBOX = 10.0, 3.0
_SECTION, _ABOVE_SECTION, _UNDER_SECTION = 7.0, 1.5, 2.0
_HALF, _WHOLE = 1, 2  # the first steps of room give a field this much of its row; later ones add height
_MOST_STEPS = 40


@dataclass(frozen=True)
class Band:
    """Its fields and notes are measured from its own top."""

    height: float
    fields: tuple[FieldSpec, ...] = ()
    notes: tuple[Note, ...] = ()
    holds_on: bool = False  # to the band after it, as a heading does
    heading: "Band | None" = None  # printed again if this one starts a page
    page: int = 1  # the first on which it may stand


@dataclass(frozen=True)
class _Slot:
    size: Sized
    least: float  # its width with its label
    label_height: float


class Bands:
    """Wording takes room only in steps, so that most changes to it move nothing.

    `rooms` gives the steps by name. Any that it lacks are worked out from the wording, and kept in `self.rooms`.
    """

    def __init__(self, column: Rect, rooms: Mapping[str, int]) -> None:
        self._column, self.rooms = column, dict(rooms)
        self._label = _LABEL + _SECOND_LINE * self.rooms[TWO_LINES]

    def of(self, entries: list[Entry]) -> Iterator[Band]:
        for is_question, group in groupby(entries, lambda entry: isinstance(entry, Question)):
            run = list(group)
            if is_question:
                yield from self._rows([(entry.name, entry) for entry in run if isinstance(entry, Question)])
            for entry in run:
                if isinstance(entry, Section):
                    yield self._section(entry)
                elif isinstance(entry, Grid):
                    yield from self._table(entry)

    def paragraph(self, key: str, wording: Wording, least: float, size: float) -> float:
        """The height for wording that has the page's width."""
        needed = usual_height(wording, self._column.width, size)
        steps = next((step for step in range(_MOST_STEPS) if needed <= least + _MORE * step), _MOST_STEPS)
        return least + _MORE * self.rooms.setdefault(key, steps)

    def _section(self, section: Section) -> Band:
        height = self.paragraph(section.name, section.wording, _SECTION, SECTION_SIZE)
        note = Note("section", section.name, 0, self._across(_ABOVE_SECTION, height), section.wording)
        return Band(note.area.bottom + _UNDER_SECTION, (), (note,), holds_on=True, page=section.page)

    def _across(self, top: float, height: float) -> Rect:
        return self._column._replace(y=top, height=height)

    def _rows(self, questions: list[tuple[str, Question]]) -> Iterator[Band]:
        """Each question comes with its key in `rooms`."""
        row: list[_Slot] = []
        for key, question in questions:
            slot = self._slot(key, question)
            taken = sum(other.least + _BETWEEN_FIELDS for other in row)
            if row and (taken + slot.least > self._column.width or slot.size.spec.page > row[0].size.spec.page):
                yield self._row(row)
                row = []
            row.append(slot)
        if row:
            yield self._row(row)

    def _slot(self, key: str, question: Question) -> _Slot:
        room, is_checkbox = self._column.width, question.spec.type.shape == "square"
        size, half = sized(question, room), (room - _BETWEEN_FIELDS) / 2

        def at_step(step: int) -> _Slot:
            least = room if step >= _WHOLE else half if step == _HALF or is_checkbox else _NARROWEST
            height = (_SENTENCE if is_checkbox else self._label) + _MORE * max(0, step - _WHOLE)
            return _Slot(size, max(size.least, least), height)

        def is_enough(slot: _Slot) -> bool:
            width = slot.least - (CHECKBOX + _BESIDE_CHECKBOX) * is_checkbox
            return usual_height(wording_of(question.spec), width) <= slot.label_height

        if key not in self.rooms:
            self.rooms[key] = next((step for step in range(_MOST_STEPS) if is_enough(at_step(step))), _MOST_STEPS)
        return at_step(self.rooms[key])

    def _row(self, slots: list[_Slot]) -> Band:
        spare = self._column.width - sum(slot.least for slot in slots) - _BETWEEN_FIELDS * (len(slots) - 1)
        growth = shared_out(spare, [slot.size.most - slot.least for slot in slots])
        padding = (spare - sum(growth)) / len(slots)
        labelled = [slot.label_height for slot in slots if slot.size.spec.type.shape != "square"]
        top = max(labelled) + _UNDER_LABEL if labelled else 0.0
        right, bottom, fields, notes = self._column.right, 0.0, [], []
        for slot, grown in zip(slots, growth, strict=True):
            spec, width = slot.size.spec, slot.least + grown + padding
            if spec.type.shape == "square":
                area = Rect(right - width, top + 1, width - CHECKBOX - _BESIDE_CHECKBOX, slot.label_height)
                fields.append(slot.size.at(right, top + (LINE - CHECKBOX) / 2, CHECKBOX))
                notes.append(Note("sentence", spec.name, 0, area, wording_of(spec)))
            else:
                area = Rect(right - width, 0, width, top - _UNDER_LABEL)
                fields.append(slot.size.at(right, top, min(width, slot.size.most)))
                notes.append(Note("label", spec.name, 0, area, wording_of(spec)))
            bottom = max(bottom, area.bottom, fields[-1].box.bottom + _captions_under(spec))
            right -= width + _BETWEEN_FIELDS
        return Band(bottom + _UNDER_ROW, tuple(fields), tuple(notes), page=slots[0].size.spec.page)

    def _table(self, grid: Grid) -> Iterator[Band]:
        height = self.paragraph(grid.name, grid.wording, self._label, SECTION_SIZE * 0.85)
        title = Note("label", grid.name, 0, self._across(0, height), grid.wording)
        room = self._column.width - ROW_NUMBER
        columns = next(filter(None, (fitted_columns(grid, room, rows) for rows in (1, 2))), None)
        if columns is None:
            yield Band(height, (), (title,), holds_on=True, page=grid.page)
            yield from self._cards(grid)
            return
        heads = [
            Note("column", f"{grid.name}.{size.spec.name}", 0, place, wording_of(size.spec)) for size, place in columns
        ]
        tallest = max(self._head_height(head) for head in heads)
        shift = self._column.x
        heads = [head._replace(area=Rect(head.area.x + shift, height, head.area.width, tallest)) for head in heads]
        captions = max(_captions_under(size.spec) for size, _ in columns)
        heading = Band(height + tallest + captions + _UNDER_LABEL, (), (title, *heads), holds_on=True, page=grid.page)
        yield heading
        pitch = max(LINE, *(size.height for size, _ in columns))
        for row in range(1, grid.rows + 1):
            fields = []
            for column, (size, place) in zip(grid.columns, columns, strict=True):
                cell, width = grid.cell(row, column).spec, min(place.width, size.most)
                spec = size.at(shift + place.centre[0] + width / 2, (pitch - size.height) / 2, width)
                fields.append(replace(cell, box=spec.box, rows=spec.rows, gap=spec.gap))
            number = row_number(grid, row, Rect(shift + room, 0, ROW_NUMBER, pitch))
            yield Band(pitch + ROW_GAP, tuple(fields), (number,), heading=heading)

    def _head_height(self, head: Note) -> float:
        needed = usual_height(head.wording, head.area.width, COLUMN_SIZE)
        steps = next((step for step in range(_MOST_STEPS) if needed <= COLUMN_HEAD + _MORE * step), _MOST_STEPS)
        return COLUMN_HEAD + _MORE * self.rooms.setdefault(head.owner, steps)

    def _cards(self, grid: Grid) -> Iterator[Band]:
        """A table that is too wide for the page: each row has a heading, and its fields their own labels."""
        for row in range(1, grid.rows + 1):
            wording = Wording(f"رقم {arabic_digits(str(row))}", f"No. {row}" * bool(grid.wording.label_en))
            note = Note("section", f"{grid.name}.{row}", 0, self._across(0, _LABEL), wording)
            yield Band(_LABEL + _UNDER_SECTION, (), (note,), holds_on=True)
            yield from self._rows([(f"{grid.name}.{column.name}", grid.cell(row, column)) for column in grid.columns])


def fitted_columns(grid: Grid, room: float, option_rows: int = 1) -> list[tuple[Sized, Rect]] | None:
    """Each column and its place across `room` mm, from the right. None if they do not fit side by side."""
    sizes = [sized(column, room, True, option_rows) for column in grid.columns]
    widths = [max(size.least, _NARROWEST_COLUMN) for size in sizes]
    spare = room - sum(widths) - COLUMN_GAP * (len(sizes) - 1)
    if spare < 0:
        return None
    growth = shared_out(spare, [size.most - width for size, width in zip(sizes, widths, strict=True)])
    padding = min((spare - sum(growth)) / len(sizes), _NARROWEST / 2)
    places, right = [], room
    for width, grown in zip(widths, growth, strict=True):
        places.append(Rect(right - (width + grown + padding), 0, width + grown + padding, 0))
        right = places[-1].x - COLUMN_GAP
    return list(zip(sizes, places, strict=True))


def row_number(grid: Grid, row: int, area: Rect) -> Note:
    return Note("row", f"{grid.name}.{row}", grid.page, area, Wording(arabic_digits(str(row))))


def _captions_under(spec: FieldSpec) -> float:
    return CAPTIONS * spec.has_captions
