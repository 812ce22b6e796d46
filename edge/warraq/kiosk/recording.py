"""A form as read, made into what the store keeps: its first event's content, and its pictures."""

import random
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from warraq import __version__
from warraq.forms.fields.reader import FieldReader, ReadField
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.description import layout_of
from warraq.forms.schema.template import Rect, Template
from warraq.forms.sheets import Sheet
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness
from warraq.records.events import Json
from warraq.support.arrays import Array

_CROP_SCALE, _PAGE_SCALE = 5, 4  # pixels a millimetre: with sixteen greys, plenty to check by eye
_PAPER_GRAIN = 14  # darkness; left in, it would treble a page's size
_CHANCE = random.SystemRandom()


def png(image: Array) -> bytes:
    return cv2.imencode(".png", image, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()


def from_png(data: bytes) -> Array:
    return np.asarray(cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE))


def page_picture(sheet: Sheet) -> bytes:
    dark = darkness(sheet.pose.view(Rect(0, 0, *sheet.template.size), _PAGE_SCALE), 14 * _PAGE_SCALE)
    return png(np.where(dark < _PAPER_GRAIN, np.uint8(255), (255 - dark) // 16 * 17))


def field_pictures(fields: Sequence[ReadField]) -> Iterator[tuple[str, str, bytes]]:
    for read in (read for read in fields if read.ink.size):  # a page that never came has none
        crop = resize(read.crop, *(side * _CROP_SCALE / SCALE for side in read.crop.shape[::-1]))
        yield read.spec.name, "crop", png(crop // 16 * 17)
        yield from ((read.spec.name, str(index), png(sample)) for index, sample in enumerate(read.samples))


def versions(reader: FieldReader) -> Json:
    return {"warraq": __version__} | {name: model.version for name, model in reader.models.items()}


def content_of(template: Template, fields: Sequence[ReadField], source: str, reader: FieldReader, serial: str) -> Json:
    content = {
        "form": template.id,
        "edition": template.layout_code.hex(),
        "source": source,
        "fields": {read.spec.name: read.field.to_dict() for read in fields},
        "layout": {read.spec.name: layout_of(read.spec) for read in fields},
        "models": versions(reader),
    }
    pages = [
        {"size": page.size, "boxes": {spec.name: [round(side) for side in spec.box] for spec in page.fields}}
        for page in template.pages
    ]
    extra = {"title": template.title, "serial": serial, "pages": source != "pen" and pages}
    return content | {key: value for key, value in extra.items() if value}


def spot_checks(fields: Sequence[ReadField], share: float, reader: FieldReader) -> Json:
    """Each accepted field has the same chance, whatever its confidence, or the checks would measure something else."""
    return {
        read.spec.name: {"risk": read.risk, "least_risk": reader.verdict.least_risk(read.group, read.field.confidence)}
        for read in fields
        if read.field.status == "accepted" and _CHANCE.random() < share
    }
