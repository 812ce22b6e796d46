"""Invented people's pages as tiny pictures, and a reader for them that needs no model.

A picture's first pixels say whose page it is, and every value names its writer, so any mix-up can be seen.
"""

import io
from functools import cache
from typing import NamedTuple

import numpy as np
from PIL import Image

from warraq.forms.registration.refusals import SheetError
from warraq.kiosk.intake.fingerprints import FIRM, png
from warraq.kiosk.intake.readings import PageReading
from warraq.records.assembly import in_review
from warraq.records.pages import ink_part, sheet_part
from warraq.records.types import Content, StoredField
from warraq.support.arrays import Grey

BLANK, SMUDGED = 0, 255  # in place of a page's number


class Paper(NamedTuple):
    person: int
    number: int

    @property
    def pages(self) -> int:
        """Of the person's form."""
        return 1 + self.person % 3

    @property
    def serial(self) -> str:
        return f"{self.person:04}" if self.person % 4 == 3 else ""

    @property
    def value(self) -> str:
        return f"{self.person}/{self.person * 7919 % 10**6:06}/{self.number}"

    def picture(self, scan: int) -> Grey:
        """Each `scan` of it has other pixels."""
        return np.array([[*divmod(self.person, 256), self.number, *scan.to_bytes(5)]] * 8, np.uint8)


def form_of(person: int) -> list[Paper]:
    return [Paper(person, number) for number in range(1, Paper(person, 1).pages + 1)]


def writer_of(value: object) -> int:
    return int(str(value).partition("/")[0])


def as_file(pictures: list[Grey]) -> bytes:
    first, *rest = map(Image.fromarray, pictures)
    first.save(stream := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
    return stream.getvalue()


class PaperReader:
    has_long_forms = True

    def is_blank(self, grey: Grey, before: Grey | None) -> bool:
        return bool(grey[0, 2] == BLANK)

    def read_side(self, grey: Grey, before: Grey | None) -> PageReading | None:
        if grey[0, 2] == SMUDGED:
            raise SheetError("blurred")
        return (
            None
            if self.is_blank(grey, before)
            else reading(Paper(int(grey[0, 0]) * 256 + int(grey[0, 1]), int(grey[0, 2])))
        )


@cache
def reading(paper: Paper) -> PageReading:
    names, name = [f"page{each.number}" for each in form_of(paper.person)], f"page{paper.number}"
    field: StoredField = {"value": paper.value, "text": paper.value, "confidence": 1.0, "status": "accepted"}
    content = Content(
        form=f"form{paper.pages}",
        edition="00",
        fields={name: in_review(field, "unsure") if (paper.person + paper.number) % 5 == 0 else field},
        layout={each: {"label": each, "kind": "text"} for each in names},
        models={},
        pages=[{"size": [210, 297], "boxes": {each: [0, 0, 9, 9]}} for each in names],
    )
    if paper.serial:
        content["serial"] = paper.serial
    strokes = np.random.default_rng(list(paper)).random((6, 24)) < 0.15
    ink = png(np.kron(strokes, np.full((6, 6), FIRM)).astype(np.uint8))
    images = [("", ink_part(paper.number), ink), ("", sheet_part(paper.number), png(paper.picture(0)))]
    return PageReading(content, paper.number, f"{paper.pages}{paper.number}{paper.serial}", paper.value, True, images)
