"""The fields that an office's blank seems to have, as a template would give them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from warraq.engine import Engine
from warraq.forms.drafting.document import Values
from warraq.forms.drafting.finding.choices import find_choices
from warraq.forms.drafting.finding.field_keys import choice_keys, place_keys, table_keys
from warraq.forms.drafting.finding.fitting import boxes_of, fitted
from warraq.forms.drafting.finding.grids import find_grids, part_headed_combs
from warraq.forms.drafting.finding.labelling import label_places, places_in_labelled_cells
from warraq.forms.drafting.finding.lettering import Lettering, Phrase, read_words
from warraq.forms.drafting.finding.masks import SCALE
from warraq.forms.drafting.finding.meanings import name_from
from warraq.forms.drafting.finding.pdf_content import PdfContent, Widget, is_pdf, pdf_content
from warraq.forms.drafting.finding.places import find_places
from warraq.forms.drafting.finding.ruling_detection import Ruling, find_ruling
from warraq.forms.drafting.finding.surroundings import Surroundings
from warraq.forms.schema.blanks import blank_page
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import resize
from warraq.support.arrays import Grey

_SAME_ROW = 4.0  # mm


@dataclass(frozen=True)
class Survey:
    """All that is printed on one page of a blank."""

    size: tuple[float, float]
    ruling: Ruling
    words: list[Phrase]
    widgets: list[Widget]

    @classmethod
    def of_file(cls, blank: Path, number: int, size: tuple[float, float], engine: Engine) -> "Survey":
        grey = _at_scale(blank_page(blank, number), size)
        with blank.open("rb") as file:
            content = pdf_content(blank, number, grey) if is_pdf(file.read(1024)) else None
        return cls.of_picture(grey, size, engine, content)

    @classmethod
    def of_picture(
        cls, grey: Grey, size: tuple[float, float], engine: Engine, content: PdfContent | None = None
    ) -> "Survey":
        grey, content = _at_scale(grey, size), content or PdfContent([], None, [])
        ruling = find_ruling(grey, content.unlettered)
        words = content.words or read_words(grey, ruling.ink, engine)
        shapes = [*ruling.bubbles, *(cell for cell in ruling.cells if cell.width < 2 * cell.height)]
        return cls(
            size, ruling, [it for it in words if not any(box.holds(it.place) for box in shapes)], content.widgets
        )

    def surroundings(self) -> Surroundings:
        """Afresh, with no word used."""
        around = Surroundings(Lettering(self.words), self.ruling, find_places(self.ruling, self.widgets))
        part_headed_combs(around)
        return around

    @property
    def title(self) -> str:
        return Lettering(self.words).title()


def propose(survey: Survey, existing: Iterable[Values] = ()) -> list[Values]:
    """In reading order, with no names yet. Nothing is proposed where one of the `existing` fields lies."""
    around = survey.surroundings()
    tables, choices = find_grids(around)
    in_grids = [place for table in tables for row in table.rows for place in row]
    in_grids += [tick for choice in choices for tick in choice.ticks]
    rest = [place for place in around.places if place not in in_grids]
    # Options take their names first, since these are the nearest words of all.
    ticks = [place for place in rest if place.shape == "tick" and not place.label]
    choices += find_choices(ticks, around)
    places = label_places([place for place in rest if place not in ticks], around)
    places += places_in_labelled_cells(around)
    fields = [*map(table_keys, tables), *map(choice_keys, choices), *map(place_keys, places)]

    taken = [box for field in existing for box in boxes_of(field)]
    fresh = [it for it in fields if not any(a.holds(b) or b.holds(a) for a in boxes_of(it) for b in taken)]
    return fitted(_in_reading_order(fresh, around.start), survey.size, taken)


def named(fields: list[Values], taken: set[str]) -> list[Values]:
    """Each with a name from its label, which `taken` gains."""
    return [
        {"name": name_from(field.get("label_en") or field.get("label", ""), field["kind"], taken)}
        | field
        | ({"column": named(field["column"], set())} if "column" in field else {})
        for field in fields
    ]


def _at_scale(grey: Grey, size: tuple[float, float]) -> Grey:
    return resize(grey, size[0] * SCALE, size[1] * SCALE)


def _in_reading_order(fields: list[Values], start: int) -> list[Values]:
    def first_box(field: Values) -> Rect:
        return boxes_of(field)[0]

    rows: list[list[Values]] = []
    for field in sorted(fields, key=lambda field: first_box(field).bottom):
        if not rows or first_box(field).bottom - first_box(rows[-1][0]).bottom > _SAME_ROW:
            rows.append([])
        rows[-1].append(field)
    return [field for row in rows for field in sorted(row, key=lambda field: -start * first_box(field).x)]
