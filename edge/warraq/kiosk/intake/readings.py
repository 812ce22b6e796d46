"""A page as it was read, in the plain data and small pictures that the store keeps."""

import json
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, cast

import numpy as np

from warraq import __version__
from warraq.errors import InputError
from warraq.forms.fields.reader import FieldReader, ReadField
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.description import layouts_of
from warraq.forms.schema.template import Rect, Template
from warraq.forms.sheets import Sheet
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness
from warraq.kiosk.intake.fingerprints import from_png, ink_print, png
from warraq.records.assembly import pages_of
from warraq.records.events import encode
from warraq.records.pages import READING, Page, copy_key, ink_part, sheet_part
from warraq.records.store import Store
from warraq.records.types import Content, Image, SpotCheck, StoredField
from warraq.support.arrays import Array, Grey

_CROP_SCALE, _PAGE_SCALE = 5, 4  # pixels a millimetre: with sixteen greys, plenty to check by eye
_PAPER_GRAIN = 14  # darkness; left in, it would treble a page's size
_CHANCE = random.SystemRandom()


class BlankError(InputError):
    problem = "blank"

    def __init__(self) -> None:
        super().__init__("the form is empty; nothing was stored")


@dataclass(frozen=True)
class PageReading:
    """It needs no template to become a record, so it can wait in the store for as long as it must."""

    content: Content  # of the whole form, but with this page's `fields` and `spot_checks` alone
    number: int  # in its form
    layout: str  # as Page.layout
    words: str
    is_written_in: bool
    images: list[Image]
    obstruction: str = ""  # why a field cannot be seen, if one cannot

    @property
    def copy(self) -> str:
        return copy_key(self.content["form"], self.content["edition"], self.content.get("serial", ""))

    @property
    def needed(self) -> set[int]:
        """The numbers of its form's pages."""
        return set(pages_of(self.content))

    @cached_property
    def ink(self) -> Array:
        return from_png(self.picture(ink_part(self.number)))

    def picture(self, part: str) -> bytes:
        return next(data for field, own, data in self.images if (field, own) == ("", part))

    def to_keep(self) -> list[Image]:
        return [
            ("", READING, encode({"content": self.content, "is_written_in": self.is_written_in}).encode()),
            *self.images,
        ]

    @classmethod
    def kept(cls, store: Store, page: Page) -> "PageReading | None":
        """Of a waiting page. None only if part of it was lost with a damaged store."""
        images = store.images.of(page.id)
        whole = {part: data for field, part, data in images if not field}
        if not whole.keys() >= {READING, ink_part(page.number), sheet_part(page.number)}:
            return None
        kept, pictures = json.loads(whole[READING]), [image for image in images if image[:2] != ("", READING)]
        return cls(kept["content"], page.number, page.layout, page.words, kept["is_written_in"], pictures)


class Side(NamedTuple):
    """One side of paper in a file."""

    place: int
    digest: str  # of its pixels
    reading: PageReading | None  # None if it is blank, or asks nothing


class PageReader(Protocol):
    has_long_forms: bool  # of several pages

    def is_blank(self, grey: Grey, before: Grey | None) -> bool:
        """At a glance. `before` is the side that was scanned before it."""

    def read_side(self, grey: Grey, before: Grey | None) -> PageReading | None:
        """Raises InputError, saying what to do."""


def reading_of(sheet: Sheet, reader: FieldReader, spot_check: float) -> PageReading:
    page, serial = sheet.template, sheet.form.serial
    content = content_of(page.whole, sheet.fields, reader, spot_checks(page.whole, sheet.fields, spot_check, reader))
    content["pages"] = [
        {"size": list(each.size), "boxes": {spec.name: [round(side) for side in spec.box] for spec in each.fields}}
        for each in page.whole.pages
    ]
    if serial:
        content["serial"] = serial
    whole = ("", sheet_part(page.page), _page_picture(sheet)), ("", ink_part(page.page), png(ink_print(sheet)))
    return PageReading(
        content,
        page.page,
        (page.form_code + page.page_code).hex() + serial,
        "|".join(read.field.text for read in sheet.fields if not read.spec.options),
        any(read.is_written_in for read in sheet.fields),
        [*whole, *field_pictures(sheet.fields)],
        next(filter(None, (read.view.problem for read in sheet.fields)), ""),
    )


def content_of(
    form: Template, fields: Sequence[ReadField], reader: FieldReader, checks: dict[str, SpotCheck]
) -> Content:
    content = Content(
        form=form.id,
        edition=form.layout_code.hex(),
        fields={read.spec.name: _stored(read) for read in fields},
        layout=layouts_of(form),
        models=versions(reader),
    )
    if form.title:
        content["title"] = form.title
    if checks:
        content["spot_checks"] = checks
    return content


def field_pictures(fields: Sequence[ReadField]) -> Iterator[Image]:
    for read in fields:
        crop = resize(read.crop, *(side * _CROP_SCALE / SCALE for side in read.crop.shape[::-1]))
        yield read.spec.name, "crop", png(crop // 16 * 17)
        yield from ((read.spec.name, str(index), png(sample)) for index, sample in enumerate(read.samples))


def versions(reader: FieldReader) -> dict[str, str]:
    return {"warraq": __version__} | {name: model.version for name, model in reader.models.items()}


def spot_checks(form: Template, fields: Sequence[ReadField], share: float, reader: FieldReader) -> dict[str, SpotCheck]:
    """Of the fields that are accepted, and those of which a person sees only some characters.

    Each has the same chance, whatever its confidence, or the checks would measure something else.
    """

    def least_risk(read: ReadField) -> float:
        return read.risk if read.field.check else reader.verdict.least_risk(read.group, read.field.confidence)

    in_parts = {name for spec in form.fields if spec.continues for name in (spec.name, spec.continues)}
    return {
        read.spec.name: {"risk": read.risk, "least_risk": least_risk(read)}
        for read in fields
        if (read.field.status == "accepted" or read.field.check == "characters")
        and read.spec.name not in in_parts  # no one picture shows such an answer
        and _CHANCE.random() < share
    }


def _stored(read: ReadField) -> StoredField:
    field = cast(StoredField, read.field.to_dict())
    if read.field.status == "review" and (places := _places(read)):
        field["places"] = places
    return field


def _places(read: ReadField) -> list[list[int] | None]:
    """Only cells and marks have any."""

    def in_crop(slot: Rect) -> list[int]:
        x, y, width, height = slot.moved(-area.x, -area.y)
        return [
            round(1000 * side) for side in (x / area.width, y / area.height, width / area.width, height / area.height)
        ]

    area, slots = read.view.area, read.view.slots
    if read.spec.read_as in ("marks", "signature"):
        return [in_crop(slot) for slot in slots]
    if not (read.found and read.spec.in_cells):
        return []
    found = read.found.hypothesis
    written = [slot for slot, is_used in zip(slots, found.used, strict=False) if is_used]
    if len(written) != len(found.characters):
        return []
    cells = {
        at: in_crop(slot) for slot, character in zip(written, found.characters, strict=True) for at in character.at
    }
    return [cells.get(at) for at in range(len(read.field.text))]


def _page_picture(sheet: Sheet) -> bytes:
    dark = darkness(sheet.pose.view(Rect(0, 0, *sheet.template.size), _PAGE_SCALE), 14 * _PAGE_SCALE)
    return png(np.where(dark < _PAPER_GRAIN, np.uint8(255), (255 - dark) // 16 * 17))
