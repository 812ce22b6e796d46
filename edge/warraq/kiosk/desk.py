"""What the kiosk does with sheets, strokes and corrections, whichever way they arrive."""

import logging
from collections.abc import Callable
from typing import Any

import cv2

from warraq import __version__
from warraq.arrays import Array
from warraq.config import Config
from warraq.errors import InputError, UsageError
from warraq.forms.design.parse import load_template
from warraq.forms.design.template import FieldSpec, Template
from warraq.forms.reading.fields import ReadField
from warraq.forms.reading.sheets import Sheet, SheetReader
from warraq.imaging.ink import resize
from warraq.inputs.files import only_page
from warraq.inputs.pen import draw_strokes, to_strokes
from warraq.kiosk.values import layout_of, settled_value, specs_for
from warraq.reader import Reader, Unit
from warraq.recognize.library import Library
from warraq.records.events import Json
from warraq.records.store import Images, Origin, Store

_log = logging.getLogger("warraq")


class BlankError(InputError):
    problem = "blank"


def png(image: Array) -> bytes:
    return cv2.imencode(".png", image, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()


class Desk:
    """Its reading methods run on the working loop."""

    def __init__(self, config: Config, store: Store) -> None:
        self.store = store
        self.on_change: Callable[[], None] = lambda: None
        self.templates = [load_template(path) for path in config.forms]
        self.sheets = SheetReader(self.templates, config.risk, Library(config.models_dir))
        self.sheets.warm_up()
        self._text, self._characters = map(self.sheets.fields.model, ("text", "characters"))
        self.models = {"warraq": __version__} | {name: m.version for name, m in self.sheets.fields.models.items()}
        self._readers: dict[str, Reader] = {}

    def reader(self, unit: Unit) -> Reader:
        if unit not in self._readers:
            self._readers[unit] = Reader(unit=unit, model=self._characters if unit == "char" else self._text, threads=1)
        return self._readers[unit]

    def record(
        self, sheet: Sheet, source: str, origin: Origin | None = None, extra: Images = (), note: str = ""
    ) -> Json:
        return self._store(sheet.template, sheet.fields, source, {}, extra, origin=origin, note=note)

    def record_upload(self, body: bytes, origin: Origin | None) -> Json:
        return self.record(self.sheets.read(only_page(body).grey), "upload", origin)

    def correct(self, record: Json, given: Json, by: str) -> Json | None:
        """A visitor is held to the form's rules. The operator may enter what is really on the paper."""
        values = {
            name: settled_value(name, record["layout"].get(name), value, specs_for(record, name, self.templates), by)
            for name, value in given.items()
        }
        corrected = self.store.correct(record["id"], values, by)
        self.on_change()
        return corrected

    def read_strokes(self, body: Json) -> Json:
        """Pen writing, free or for one field, with other readings to pick from."""
        strokes = to_strokes(body.get("strokes"))
        if "field" not in body:
            trace = self.reader("page")._trace(draw_strokes(strokes), "", explain=True)
            others = trace.lines[0][1].alternatives if len(trace.lines) == 1 else []
            return {"value": trace.page.text, "confidence": trace.page.confidence, "alternatives": others}
        template = self._template(body.get("form"))
        (read,) = self.sheets.read_strokes(template, {self._spec(template, body["field"]): strokes})
        return read.field.to_dict() | {"alternatives": read.alternatives}

    def record_strokes(self, body: Json, origin: Origin | None) -> Json:
        """A form filled in by pen: each field's strokes, and the value that its writer saw and settled on."""
        template, given = self._template(body.get("form")), body.get("fields")
        if not isinstance(given, dict) or not all(isinstance(entry, dict) for entry in given.values()):
            raise InputError('"fields" must give an object for each field')
        specs = [self._spec(template, name) for name in given]
        checked = {
            s.name: settled_value(s.name, layout_of(s), given[s.name]["value"], [s], "visitor")
            for s in specs
            if "value" in given[s.name]
        }
        strokes = {spec: to_strokes(given.get(spec.name, {}).get("strokes", [])) for spec in template.fields}
        return self._store(template, self.sheets.read_strokes(template, strokes), "pen", checked, origin=origin)

    def describe_forms(self) -> list[Json]:
        def describe(spec: FieldSpec) -> Json:
            cells = spec.cells if spec.in_cells else 1
            return {"name": spec.name, "size": spec.box[2:], "cells": cells, "required": spec.required} | layout_of(
                spec
            )

        return [{"id": t.id, "title": t.title or t.id, "fields": list(map(describe, t.fields))} for t in self._latest()]

    def _latest(self) -> list[Template]:
        """Of several layouts of one form, the first listed is the one in use."""
        return list({template.id: template for template in reversed(self.templates)}.values())[::-1]

    def _template(self, identifier: Any) -> Template:
        for template in self.templates:
            if template.id == identifier:
                return template
        raise UsageError("this kiosk has no such form")

    def _spec(self, template: Template, name: Any) -> FieldSpec:
        for spec in template.fields:
            if spec.name == name:
                return spec
        raise UsageError(f"the form '{template.id}' has no such field")

    def _store(
        self,
        template: Template,
        fields: list[ReadField],
        source: str,
        checked: Json,
        extra: Images = (),
        **options: Any,
    ) -> Json:
        if not any(checked.get(read.spec.name, read.is_written_in) for read in fields):
            raise BlankError("the form is empty; nothing was stored")
        content = {
            "form": template.id,
            "edition": template.layout_code.hex(),
            "source": source,
            "fields": {read.spec.name: read.field.to_dict() for read in fields},
            "layout": {read.spec.name: layout_of(read.spec) for read in fields},
            "models": self.models,
        }
        images = list(extra)
        for read in fields:
            # Sixteen greys at five pixels a millimetre are plenty to check by eye, and a fifth of the size.
            crop = resize(read.crop, read.crop.shape[1] * 5 / 7, len(read.crop) * 5 / 7) // 16 * 17
            images.append((read.spec.name, "crop", png(crop)))
            images += [(read.spec.name, str(index), png(sample)) for index, sample in enumerate(read.samples)]
        record = self.store.add(content, images, checked=checked, **options)
        _log.info("record %s stored from the %s: %s", record["sequence"], source, record["status"])
        self.on_change()
        return record
