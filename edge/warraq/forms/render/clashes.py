"""Whether a form is fit to print."""

from collections.abc import Iterator
from itertools import combinations

from warraq.forms.layout import fiducials
from warraq.forms.layout.shapes import Caption, Frame
from warraq.forms.render.artwork import Element, option_places, pieces
from warraq.forms.schema.template import Rect, Template
from warraq.support.tomlfile import SettingError

_SMALLEST_PRINT = 2.0  # mm to the em
_TOUCHING = 0.5  # mm by which lettering may reach into something else
_FAULTS_NAMED = 4


def printable(template: Template) -> Template:
    """The edition to print: the newest, unless only the first leaves room for the template's own boxes.

    Raises UsageError, naming the fields, if the sheet would not be fit to fill in.
    """
    faults = {} if template.blank else _faults(template)
    first = template.first_edition
    if faults and first and _says_the_same(template, first) and not clashes(first):
        return first
    if faults:
        more = f", and {len(faults) - _FAULTS_NAMED} more" * (len(faults) > _FAULTS_NAMED)
        named = "; ".join(list(faults)[:_FAULTS_NAMED])
        raise SettingError(
            f"the form '{template.id}' cannot be printed: {named}{more}. Keep boxes 25 mm "
            'from the sides, with 15 mm free to their right or 7 mm above, or set label = "" where a heading serves',
            "clash",
            fields=next(iter(faults.values())),
        )
    return template


def clashes(template: Template) -> list[str]:
    """What would be printed over something else or too small to read, in words."""
    return list(_faults(template))


def _faults(template: Template) -> dict[str, tuple[str, ...]]:
    """Each clash, with the fields concerned."""
    entries = {field.name: field.entry_name for field in template.fields}
    found = (fault for page in template.pages for fault in _clashes(page))
    return {words: tuple(entries.get(name, name) for name in names if name) for words, *names in found}


def _says_the_same(template: Template, first: Template) -> bool:
    is_wordier = any(
        field.label_en or field.hint or field.hint_en or field.option_labels_en for field in template.fields
    )
    has_headings = any(note.style in ("instructions", "section") for note in template.notes)
    is_newer = any(
        field.type.separator == "colon" or field.decimals or field.rows > 1
        for field in template.fields
        if field.in_cells
    )
    return not (is_wordier or has_headings or is_newer or template.logo or template.title_en) and len(first.pages) == 1


def _clashes(page: Template) -> Iterator[tuple[str, ...]]:
    boxes = [(f.name, box) for f in page.fields for box in (option_places(f, page) if f.boxes else [f.box])]
    reserved, paper = fiducials.keep_out(fiducials.Stock.of(page)), Rect(0, 0, *page.size)
    for name, box in boxes:
        if any(box.overlaps(area) for area in reserved):
            yield f"'{name}' lies on the sheet's marks", name
    lettered = [(piece, places) for piece in pieces(page) if (places := _lettering(piece))]
    for piece, places in lettered:
        if any(isinstance(shape, Caption) and shape.size < _SMALLEST_PRINT for shape in piece.shapes) and piece.owner:
            is_names = piece.what.startswith("the options")
            yield (
                f"{piece.what} " + ("have no room for their names" if is_names else "would be too small to read"),
                piece.owner,
            )
        if any(place.overlaps(area.grown(-1)) for place in places for area in reserved):
            yield f"{piece.what} falls on the sheet's marks", piece.owner
        if not all(paper.holds(place) for place in places):
            yield f"{piece.what} falls off the page", piece.owner
        around = Rect.around(places)
        for name, box in boxes:
            if name != piece.owner and box.overlaps(around) and any(place.overlaps(box) for place in places):
                yield f"{piece.what} falls inside '{name}'", piece.owner, name
    spread = [(piece, places, Rect.around(places)) for piece, places in lettered]
    for (first, these, here), (second, those, there) in combinations(spread, 2):
        if here.overlaps(there) and any(a.overlaps(b) for a in these for b in those):
            yield f"{first.what} overlaps {second.what}", first.owner, second.owner


def _lettering(piece: Element) -> list[Rect]:
    """A field's own borders and separators are judged by its box."""
    if piece.owner and isinstance(piece.shapes[0], Frame):
        return []
    places = [shape.place for shape in piece.shapes]
    return [place.grown(-min(_TOUCHING, min(place[2:]) / 3)) for place in places]
