"""All that is printed on one of our own pages, but its marks. The printer draws it, and the reader expects it."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from warraq.forms.layout import fiducials, instructions
from warraq.forms.layout.bands import COLUMN_SIZE, SECTION_SIZE
from warraq.forms.layout.packed import HEADING_SIZE, QUESTION_SIZE
from warraq.forms.layout.pagination import INSTRUCTION_SIZE
from warraq.forms.layout.shapes import BORDER_GREY, BORDER_WIDTH, Caption, Frame, Logo, Shape, Stroke
from warraq.forms.layout.typesetting import HINT_GREY, LABEL_SIZE, set_wording
from warraq.forms.render.field_art import borders, option_names, option_places, part_names, separators
from warraq.forms.render.guides import guided
from warraq.forms.render.labels import label_of
from warraq.forms.schema.template import Note, Rect, Template
from warraq.support.script import arabic_digits

__all__ = ["BORDER_GREY", "BORDER_WIDTH", "Element", "borders", "option_places", "pieces", "serial_caption"]

_FIRST_INSTRUCTION = "اكتب بخط واضح، حرفاً أو رقماً واحداً في كل خانة"
_CONTINUED, _CONTINUED_EN = "تابع في الصفحة التالية", "Please go on to the next page"
_HEAD_TOP, _SMALL_PRINT = 12.0, 3.4
_TITLE, _TITLE_EN, _TITLE_SIZE = 9.0, 3.5, 7.0
_LOGO = 28.0, 14.0
_FROM_LESSONS, _LOWEST = 2.5, 9.0  # mm from anything else, and from the bottom edge
# The size of each style of note, and where it rests in its area: 0 at the top, 1 on the bottom.
_NOTE_STYLES = {
    "instructions": (INSTRUCTION_SIZE, 0.0),
    "section": (SECTION_SIZE, 1.0),
    "heading": (HEADING_SIZE, 1.0),
    "column": (COLUMN_SIZE, 1.0),
    "label": (LABEL_SIZE, 1.0),
    "sentence": (LABEL_SIZE, 0.5),
    "question": (QUESTION_SIZE, 1.0),
}


class Element(NamedTuple):
    what: str  # as a message names it
    owner: str  # a field's name, if it is a field's
    shapes: Sequence[Shape]


@lru_cache(32)
def pieces(page: Template) -> list[Element]:
    found = [Element("the title", "", _first_head(page) if page.sheet_format == 1 else _head(page))]
    found += [Element(_named(note), note.owner, _note(note, page)) for note in page.notes]
    noted = {note.owner for note in page.notes}
    for field in page.fields:
        name, options = field.name, [line for option in option_names(field, page) for line in option]
        found.append(Element(f"'{name}'", name, [*map(Frame, borders(field)), *separators(field, page)]))
        found.append(Element(f"the options of '{name}'", name, options))
        found.append(Element(f"the captions of '{name}'", name, part_names(field, page)))
        if name not in noted and not field.table:
            found.append(Element(f"the label of '{name}'", name, label_of(field, page)))
    found = [piece for piece in found if piece.shapes]
    if page.sheet_format > 1:
        found += _guidance(page, [shape.place for piece in found for shape in piece.shapes])
    return found


def serial_caption(page: Template, serial: str) -> Caption:
    """For people, who may have to match a stray page."""
    body = fiducials.body(page.paper)
    return Caption.fitted(serial, Rect(body.x, _HEAD_TOP, 21, _SMALL_PRINT), _SMALL_PRINT)


def _first_head(page: Template) -> list[Shape]:
    title = fiducials.title_area(page.paper)
    texts = [Caption.fitted(page.title, title._replace(height=9), 8.5, centred=True)]
    if any(field.in_cells and field.cells > 1 for field in page.fields):
        texts.append(Caption.fitted(_FIRST_INSTRUCTION, title._replace(y=title.y + 13, height=5), 3.6, True, 90))
    return [text for text in texts if text.text]


def _head(page: Template) -> list[Shape]:
    body, count = fiducials.body(page.paper), len(page.whole.pages)
    shapes: list[Shape] = []
    line = body._replace(y=_HEAD_TOP, height=_SMALL_PRINT)
    if page.logo:
        shapes.append(Logo(page.logo, Rect(body.right - _LOGO[0], _HEAD_TOP + 1, *_LOGO)))
        line = line._replace(width=line.width - _LOGO[0] - 2)
    if count > 1:
        number = arabic_digits(f"صفحة {page.page} من {count}")
        shapes.append(Caption.fitted(number, line._replace(x=line.right - 24, width=24), _SMALL_PRINT))
    inset = body.width - line.width if page.logo and body.width > 4 * _LOGO[0] else 0
    title = Rect(line.x + inset, line.bottom + 0.4, line.width - inset, _TITLE - 0.8 * bool(page.title_en))
    shapes.append(Caption.fitted(page.title, title, _TITLE_SIZE - bool(page.title_en), centred=True))
    shapes.append(Caption.fitted(page.title_en, title._replace(y=title.bottom, height=_TITLE_EN), 3.6, centred=True))
    return [shape for shape in shapes if not isinstance(shape, Caption) or shape.text]


def _named(note: Note) -> str:
    if note.style == "instructions":
        return "the instructions"
    return f"the {'label' if note.style in ('label', 'sentence', 'question') else 'heading'} of '{note.owner}'"


def _note(note: Note, page: Template) -> list[Shape]:
    area = note.area
    if note.style == "row":
        place = area._replace(x=area.x + 1.5, width=area.width - 1.5)
        return [Caption.fitted(note.wording.label, place, LABEL_SIZE)]
    size, rest = _NOTE_STYLES[note.style]
    field = next((field for field in page.fields if field.name == note.owner), None)
    rest = 0.5 if note.style == "question" and field and field.type.shape == "square" else rest
    owner = (field.entry_name if field.table else field.continues or field.name) if field else note.owner
    set_in = partial(set_wording, area=area, size=size, rest=rest, centred=note.style == "column")
    shapes: list[Shape] = [*guided(page, owner, note.wording, set_in)]
    if note.style in ("section", "heading"):
        shapes.append(Stroke(((area.x, area.bottom + 0.4), (area.right, area.bottom + 0.4)), 0.4))
    return shapes


def _guidance(page: Template, taken: list[Rect]) -> list[Element]:
    """The lessons on the first page, and a word that more follows, wherever there is room."""
    whole, body = page.whole, fiducials.body(page.paper)
    english = bool(whole.title_en) or any(field.label_en for field in whole.fields)
    taken = taken + [field.box for field in page.fields]
    found = []
    if page.page == 1 and page.teaches:
        star = any(field.required or (field.table and field.table.required) for field in whole.fields)
        bands = _free_bands(page, taken)
        shapes = instructions.lessons(whole.fields, bands, body.width, english, star)
        found.append(Element("the examples", "", shapes))
        taken += [shape.place for shape in shapes]
    foot = body._replace(y=body.bottom, height=4)
    if page.page < len(whole.pages) and not any(foot.grown(1).overlaps(place) for place in taken):
        words = f"{_CONTINUED}   {_CONTINUED_EN * english}"
        found.append(Element("the foot", "", [Caption.fitted(words, foot, _SMALL_PRINT, True, HINT_GREY)]))
    return found


def _free_bands(page: Template, taken: list[Rect]) -> Iterator[Rect]:
    body = fiducials.body(page.paper)
    head = max([_HEAD_TOP + _TITLE + _SMALL_PRINT] + [place.bottom for place in taken if place.y < body.y - 2])
    band = body._replace(y=head, height=instructions.ROW)
    for place in sorted((place for place in taken if place.y >= body.y - 2), key=lambda place: place.y):
        while band.bottom + _FROM_LESSONS <= place.y:
            yield band
            band = band.moved(0, instructions.ROW)
        band = band._replace(
            y=max(band.y, place.bottom + (1 if place.bottom < body.y + instructions.ROW else _FROM_LESSONS))
        )
    while band.bottom <= page.size[1] - _LOWEST:
        yield band
        band = band.moved(0, instructions.ROW)
