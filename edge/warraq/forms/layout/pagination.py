"""Placing a form's fields on as many pages as they need, around those that have a box.

Printed sheets depend on what this gives, so it must stay as it is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from warraq.errors import UsageError
from warraq.forms.layout import fiducials, first_layout, instructions
from warraq.forms.layout.bands import TWO_LINES, Band, Bands
from warraq.forms.layout.own_places import is_placed, own_place
from warraq.forms.layout.packed import PackedBands
from warraq.forms.schema.outline import Grid, Outline, Question, Section
from warraq.forms.schema.template import PAPERS, FieldSpec, Note, Rect, Wording
from warraq.support.tomlfile import SettingError

INSTRUCTION_SIZE = 4.0  # mm to the em
_INSTRUCTIONS, _ONE_PAGE = " instructions", " one page"  # keys of `rooms` that no name can be
_ABOVE_BOX, _UNDER_BOX = 4.5, 5.0  # mm kept clear around what has its own box
_SHORT_LABEL = 40  # characters that fit beside a box
_STEPS_TRIED = 3  # to each side of the room that some wording takes now


class Layout(NamedTuple):
    fields: tuple[FieldSpec, ...]
    notes: tuple[Note, ...]
    rooms: dict[str, int]  # the steps of room that each piece of wording was given

    @property
    def page_count(self) -> int:
        return max([field.page for field in self.fields] + [note.page for note in self.notes])


def lay_out(outline: Outline, rooms: Mapping[str, int] | None = None) -> Layout:
    """With `rooms`, as it would be if its wording took those."""
    if outline.is_packed:
        return _flowed(outline, {TWO_LINES: 1})
    if rooms and rooms.get(_ONE_PAGE) and (tight := _on_one_page(outline)):
        return tight
    is_wordy = any(q.spec.label_en or q.spec.hint or q.spec.hint_en for q in outline.questions)
    layout = _flowed(outline, {TWO_LINES: int(is_wordy), _ONE_PAGE: 0, **(rooms or {})})
    is_brief = all(len(question.spec.label) <= _SHORT_LABEL for question in outline.questions)
    if rooms is None and layout.page_count > 1 and is_brief and not is_wordy and not any(outline.instructions):
        return _on_one_page(outline) or layout
    return layout


def reworded(outline: Outline, rooms: Mapping[str, int]) -> Iterator[Layout]:
    """The layouts that it had if it then had less wording all through, or if one piece of it took other room."""
    if outline.is_packed:  # too many ways to try; its earlier layouts are kept as files
        return
    now = _flowed(outline, {TWO_LINES: 0, _ONE_PAGE: 0}).rooms if rooms.get(_ONE_PAGE) else dict(rooms)
    bare = replace(outline, entries=tuple(map(_labels_alone, outline.entries)), instructions=Wording())
    ways = [now, {**now, _ONE_PAGE: 1}, _flowed(bare, {TWO_LINES: 0, _ONE_PAGE: 0}).rooms, dict.fromkeys(now, 0)]
    for key, steps in now.items():
        most = 1 if key in (TWO_LINES, _ONE_PAGE) else steps + _STEPS_TRIED
        ways += [{**now, key: other} for other in range(max(0, steps - _STEPS_TRIED), most + 1) if other != steps]
    for way in ways:
        try:
            yield lay_out(outline, way)
        except UsageError:
            continue  # so it was never printed
    if any(question.spec.type.formerly for question in outline.questions):
        yield _with_former_kinds(outline)


def on_a_blank(outline: Outline) -> tuple[FieldSpec, ...]:
    bands = [own_place(entry, is_printed=False) for entry in outline.entries if not isinstance(entry, Section)]
    return tuple(field for band in bands for field in band.fields)


def first_edition(outline: Outline, left: float = first_layout.SIDE) -> tuple[FieldSpec, ...] | None:
    """The fields as sheet format 1 places them, if it can. It leaves sections out."""
    questions = [entry for entry in outline.entries if not isinstance(entry, Section)]
    plain = [q for q in questions if isinstance(q, Question) and q.spec.page == 1 and not q.spec.rows and not q.width]
    if len(plain) < len(questions) or outline.is_packed:
        return None
    lines = {question.name: question.lines for question in plain if not question.is_placed}
    fields = first_layout.lay_out([question.spec for question in plain], lines, PAPERS[outline.paper], left)
    return tuple(fields) if fields else None


def _on_one_page(outline: Outline) -> Layout | None:
    """A short form stays on one page, by having its labels beside its fields."""
    is_plain = all(isinstance(entry, Question) for entry in outline.entries)
    fields = first_edition(outline, fiducials.body(outline.paper).x) if is_plain else None
    return Layout(fields, (), {_ONE_PAGE: 1}) if fields else None


def _with_former_kinds(outline: Outline) -> Layout:
    """Each field where it lay when another kind stood in for its own."""

    def former(spec: FieldSpec) -> FieldSpec:
        return replace(spec, kind=spec.type.formerly or spec.kind)

    kinds = {spec.name: spec.kind for spec in outline.specs}
    laid = lay_out(outline.changed(former))
    return laid._replace(fields=tuple(replace(field, kind=kinds[field.name]) for field in laid.fields))


def _labels_alone(entry: Question | Section | Grid) -> Question | Section | Grid:
    def bare(question: Question) -> Question:
        return replace(question, spec=replace(question.spec, label_en="", hint="", hint_en=""))

    if isinstance(entry, Question):
        return bare(entry)
    entry = replace(entry, wording=Wording(entry.wording.label))
    return replace(entry, columns=tuple(map(bare, entry.columns))) if isinstance(entry, Grid) else entry


def _flowed(outline: Outline, rooms: Mapping[str, int]) -> Layout:
    body = fiducials.body(outline.paper)
    maker, pages = (PackedBands if outline.is_packed else Bands)(body, rooms), _Pages(body)
    for entry in filter(is_placed, outline.entries):
        pages.keep(own_place(entry, is_printed=True))
    if height := maker.paragraph(_INSTRUCTIONS, outline.instructions, 0, INSTRUCTION_SIZE):
        note = Note("instructions", "instructions", 0, body._replace(y=0, height=height), outline.instructions)
        pages.put_first(Band(height + 1, (), (note,)))
    if flowing := [entry for entry in outline.entries if not is_placed(entry)]:
        pages.leave(instructions.height([question.spec for question in outline.questions], body.width))
        pages.flow(list(maker.of(flowing)))
    order = {entry.name: at for at, entry in enumerate(outline.entries)}
    fields = sorted(
        pages.fields, key=lambda field: order[field.table.table if field.table else field.continues or field.name]
    )
    return Layout(tuple(fields), tuple(pages.notes), maker.rooms)


class _Pages:
    def __init__(self, body: Rect) -> None:
        self.fields: list[FieldSpec] = []
        self.notes: list[Note] = []
        self._body, self._page, self._y = body, 1, body.y
        self._taken: list[tuple[int, float, float]] = []  # page, top and bottom

    def keep(self, band: Band) -> None:
        """What has its own place."""
        self.fields += band.fields
        self.notes += band.notes
        places = [(field.page, field.box) for field in band.fields] + [(note.page, note.area) for note in band.notes]
        self._taken = sorted(self._taken + [(page, r.y - _ABOVE_BOX, r.bottom + _UNDER_BOX) for page, r in places])

    def put_first(self, band: Band) -> None:
        """On the first page, even if it must overlap something there, which printing then reports."""
        self._y = self._room_for(band.height) or self._y
        self._put(band)

    def leave(self, height: float) -> None:
        if (top := self._room_for(height)) is not None:
            self._y = top + height

    def flow(self, bands: list[Band]) -> None:
        for at, band in enumerate(bands):
            last = next((end for end in range(at, len(bands)) if not bands[end].holds_on), len(bands) - 1)
            together = bands[at : last + 1]
            if (page := max(other.page for other in together)) > self._page:
                self._page, self._y = page, self._body.y
            if (tallest := max(together, key=lambda other: other.height)).height > self._body.height:
                name = tallest.fields[0].name if tallest.fields else tallest.notes[0].owner
                cause = f"field '{name}': it is taller than a page; shorten it, or use larger paper"
                raise SettingError(cause, "off_page", fields=(name,))
            heading, needed = None, min(sum(other.height for other in together), self._body.height)
            while (top := self._room_for(needed)) is None:
                if band.heading and band.heading.height + band.height < self._body.height:
                    heading, needed = band.heading, band.heading.height + band.height
                self._page, self._y = self._page + 1, self._body.y
            self._y = top
            for part in filter(None, (heading, band)):
                self._put(part)

    def _room_for(self, height: float) -> float | None:
        y = self._y
        for page, top, bottom in self._taken:
            if page == self._page and top < y + height and bottom > y:
                y = bottom
        return y if y + height <= self._body.bottom else None

    def _put(self, band: Band) -> None:
        page, y = self._page, round(self._y, 2)
        self.fields += [replace(field, page=page, box=field.box.moved(0, y)) for field in band.fields]
        self.notes += [note._replace(page=page, area=note.area.moved(0, y)) for note in band.notes]
        self._y += band.height
