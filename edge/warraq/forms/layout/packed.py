"""The layout that saves paper: numbered questions side by side, and options in columns, wrapped to fit.

Printed sheets depend on these numbers, so they must stay as they are.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil
from statistics import fmean

from warraq.forms.layout.bands import CAPTIONS, Band, Bands
from warraq.forms.layout.sizing import CHECKBOX, sized
from warraq.forms.layout.typesetting import COMFORTABLE, usual_height, usual_width
from warraq.forms.schema.outline import Question, Section, wording_of
from warraq.forms.schema.template import FieldSpec, Note, Rect, Wording

QUESTION_SIZE, HEADING_SIZE, OPTION_SIZE = 3.8, 4.6, 3.6  # mm to the em
SQUARE, BESIDE_SQUARE = 5.5, 8.5  # mm: an option's square, and that with the space before its name
_AFTER_NAME, _OPTION_ROW, _AROUND_LINES, _NARROWEST_OPTION = 3.0, 8.5, 1.5, 22.0
_BETWEEN, _UNDER_LABEL, _UNDER_ROW, _AROUND_HEADING = 8.0, 0.8, 3.5, 2.0
_MOST_SIDE_BY_SIDE, _USUAL_OPTION_LINES = 3, 1.5
_TIGHTER = 0.88  # of a text's usual width, which has some to spare; the widest is printed a little smaller
_NUMBER = 5  # characters that are kept for a question's number
_FOR_EXAMPLES = 60.0  # mm by which the tallest list is shorter than a page, so that it can stand on the first
_CONTINUED = Wording("تابع", "Continued")


@dataclass(frozen=True)
class _Block:
    """A question at some width, measured from its top right corner."""

    field: FieldSpec
    note: Note

    @property
    def height(self) -> float:
        return max(self.note.area.bottom, self.field.box.bottom + CAPTIONS * self.field.has_captions)


class PackedBands(Bands):
    def _section(self, section: Section) -> Band:
        wording = section.wording._replace(hint=f"{section.wording.hint} {_filler(section.skip_room)}")
        height = max(HEADING_SIZE, _height(wording, self._column.width, HEADING_SIZE))
        note = Note("heading", section.name, 0, self._across(0, height), section.wording)
        return Band(height + _AROUND_HEADING, (), (note,), holds_on=True, page=section.page)

    def _rows(self, questions: list[tuple[str, Question]]) -> Iterator[Band]:
        """The shortest way to stand the questions in rows, in their order."""
        parts = [part for _, question in questions for part in self._in_parts(question)]
        best: list[tuple[float, list[Band]]] = [(0.0, [])]  # for the first so many of them
        for stop in range(1, len(parts) + 1):
            starts = range(max(0, stop - _MOST_SIDE_BY_SIDE), stop)
            rows = [(start, row) for start in starts if (row := self._side_by_side(parts[start:stop]))]
            start, row = min(rows, key=lambda way: round(best[way[0]][0] + way[1].height, 2))
            best.append((best[start][0] + row.height, [*best[start][1], row]))
        yield from best[-1][1]

    def _side_by_side(self, questions: list[Question]) -> Band | None:
        column, count = self._column, len(questions)
        width = (column.width - _BETWEEN * (count - 1)) / count
        if count > 1 and any(_least_width(q, column.width) > width or q.spec.page > 1 for q in questions[1:]):
            return None
        if count > 1 and _least_width(questions[0], column.width) > width:
            return None
        blocks = [_block(question, width) for question in questions]
        height = max(block.height for block in blocks) + _UNDER_ROW
        if count > 1 and height > column.height - _FOR_EXAMPLES:
            return None
        rights = [column.right - at * (width + _BETWEEN) for at in range(count)]
        placed = list(zip(blocks, rights, strict=True))
        fields = tuple(replace(block.field, box=_rounded(block.field.box.moved(right, 0))) for block, right in placed)
        notes = tuple(block.note._replace(area=block.note.area.moved(right, 0)) for block, right in placed)
        return Band(height, fields, notes, page=questions[0].spec.page)

    def _in_parts(self, question: Question) -> list[Question]:
        """A list of options that no page could hold becomes several fields."""
        options, tallest = question.spec.options, self._column.height - _FOR_EXAMPLES
        for count in range(1, len(options) + 1):
            each = ceil(len(options) / count)
            parts = [question] if count == 1 else [_part(question, at, each) for at in range(0, len(options), each)]
            if all(_block(part, self._column.width).height <= tallest for part in parts):
                return parts
        return [question]


def _part(question: Question, start: int, count: int) -> Question:
    spec, own = question.spec, slice(start, start + count)
    labels = spec.option_labels[own], spec.option_labels_en[own]
    part = replace(spec, options=spec.options[own], option_labels=labels[0], option_labels_en=labels[1], required=False)
    if start:
        label_en = _CONTINUED.label_en * bool(spec.label_en)
        name = f"{spec.name}#{start // count + 1}"
        part = replace(
            part, name=name, continues=spec.name, label=_CONTINUED.label, label_en=label_en, hint="", hint_en=""
        )
    return replace(question, spec=part)


def _least_width(question: Question, room: float) -> float:
    return 0 if question.spec.options else sized(question, room).least


def _block(question: Question, width: float) -> _Block:
    spec, printed = question.spec, wording_of(question.spec)
    before = _filler(_NUMBER + question.skip_room)
    wording = printed._replace(label=f"{before} {printed.label}")
    if printed.label_en:
        wording = wording._replace(label_en=f"{_filler(question.skip_room, 'x')} {printed.label_en}")
    if spec.type.shape == "square":
        beside = width - CHECKBOX - _AFTER_NAME
        area = Rect(-width, 0, beside, max(CHECKBOX, _height(wording, beside, QUESTION_SIZE)))
        box = Rect(-CHECKBOX, (area.height - CHECKBOX) / 2, CHECKBOX, CHECKBOX)
        return _Block(replace(spec, box=box), Note("question", spec.name, 0, area, printed))
    area = Rect(-width, 0, width, _height(wording, width, QUESTION_SIZE))
    top = area.bottom + _UNDER_LABEL
    if spec.options:
        places = _option_places(spec, width)
        field = replace(spec, box=Rect(-width, top, width, places[-1].bottom), places=tuple(map(_rounded, places)))
    else:
        size = sized(question, width)
        field = size.at(0, top, min(width, size.most))
    return _Block(field, Note("question", spec.name, 0, area, printed))


def _option_places(spec: FieldSpec, width: float) -> list[Rect]:
    """From the box's top left: on one line if they fit, else in as many columns as make the list shortest."""
    names = [option_wording(spec, at) for at in range(len(spec.options))]
    widths = [BESIDE_SQUARE + _AFTER_NAME + _one_line(name) for name in names]
    if sum(widths) <= width:
        spare = min(_BETWEEN, (width - sum(widths)) / len(widths))
        widths = [own + spare for own in widths]
        return [Rect(width - sum(widths[: at + 1]), 0, own, _OPTION_ROW) for at, own in enumerate(widths)]
    longest_word = OPTION_SIZE * max(usual_width(word) for name in names for word in name.label.split() or [""])
    usual_line = fmean(map(_one_line, names)) / _USUAL_OPTION_LINES
    narrowest = max(_NARROWEST_OPTION, BESIDE_SQUARE + _AFTER_NAME + max(longest_word, usual_line))
    grids = (_in_columns(names, width, columns) for columns in range(1, max(1, int(width // narrowest)) + 1))
    return min(grids, key=lambda places: places[-1].bottom)


def option_wording(spec: FieldSpec, at: int) -> Wording:
    name, english = spec.option_names[at], "".join(spec.option_labels_en[at : at + 1])
    return Wording(name, english if english != name else "")


def _one_line(name: Wording) -> float:
    return OPTION_SIZE * max(usual_width(name.label), 0.75 * usual_width(name.label_en))


def _in_columns(names: list[Wording], width: float, columns: int) -> list[Rect]:
    places: list[Rect] = []
    own = width / columns
    for start in range(0, len(names), columns):
        row = names[start : start + columns]
        lines = max(_height(name, own - BESIDE_SQUARE - _AFTER_NAME, OPTION_SIZE) for name in row)
        top, height = places[-1].bottom if places else 0.0, max(_OPTION_ROW, lines + _AROUND_LINES)
        places += [Rect(width - own * (at + 1), top, own, height) for at in range(len(row))]
    return places


def _height(wording: Wording, width: float, size: float) -> float:
    """In half millimetres."""
    return ceil(2 * usual_height(wording, width / _TIGHTER, size / COMFORTABLE)) / 2


def _filler(characters: int, letter: str = "م") -> str:
    """Words that take the room of so many characters."""
    return " ".join([letter * 4] * ceil(characters / 5))


def _rounded(box: Rect) -> Rect:
    return Rect(*(round(side, 2) for side in box))
