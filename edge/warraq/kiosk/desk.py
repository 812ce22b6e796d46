"""What the kiosk does with sheets and strokes, whichever way they arrive."""

import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from warraq.config import Config
from warraq.engine import Engine, Unit
from warraq.errors import InputError, UsageError
from warraq.forms.collating import Collator, Gathered
from warraq.forms.fields.reader import ReadField
from warraq.forms.registration.refusals import SheetError
from warraq.forms.schema.description import layout_of
from warraq.forms.schema.template import FieldSpec, Template
from warraq.forms.sheets import Sheet, SheetReader
from warraq.forms.template_file import load_template
from warraq.inference.library import Library
from warraq.inputs.files import load_pages
from warraq.inputs.pen import draw_strokes, to_strokes
from warraq.kiosk import recording
from warraq.kiosk.values import Rules, settle
from warraq.records.events import Json
from warraq.records.pictures import sheet_part
from warraq.records.store import Images, Origin, Store

_MOST_SIDES = 50  # of one upload
_log = logging.getLogger("warraq")


class BlankError(InputError):
    problem = "blank"


class Desk:
    """Its reading methods run on the working loop."""

    def __init__(self, config: Config, store: Store) -> None:
        self.store, self._spot_check = store, config.spot_check
        self.on_change: Callable[[], None] = lambda: None
        self.templates = [load_template(path) for path in config.forms]
        self._library = Library(config.models_dir)
        self.sheets = SheetReader(self.templates, config.risk, self._library)
        self.sheets.warm_up()
        self.models = recording.versions(self.sheets.fields)
        self._engines: dict[str, Engine] = {}

    def engine(self, unit: Unit) -> Engine:
        if unit not in self._engines:
            self._engines[unit] = Engine(unit=unit, threads=1, library=self._library)
        return self._engines[unit]

    def require_forms(self) -> None:
        if not self.templates:
            raise UsageError("this kiosk has no forms; list their templates under `forms` in its configuration")

    def record(
        self, gathered: Gathered, source: str, pages: Mapping[int, bytes], extra: Images = (), **options: Any
    ) -> Json:
        """`pages` are the pictures of the form's pages, by their numbers. `options` are those of `Store.add`."""
        images = [*extra, *(("", sheet_part(number), picture) for number, picture in pages.items())]
        return self._store(gathered.template, gathered.fields, source, images, gathered.form.serial, **options)

    def record_upload(self, body: bytes, origin: Origin | None) -> Json:
        """One form: a sheet, or a file of its pages."""
        collator, forms, pages = Collator(), list[Gathered](), {}
        for picture in load_pages(body):
            if isinstance(side := self.sheets.read_side(picture.grey), Sheet):
                forms += collator.add(side)
                pages[side.template.page] = recording.page_picture(side)
            if len(forms) + len(collator.waiting) > 1 or picture.number > _MOST_SIDES:
                raise InputError("it has several pages, where one form is expected; an operator can add such a file")
        if not (forms := forms + collator.finish()):
            raise SheetError("no_form")
        return self.record(forms[0], "upload", pages, origin=origin)

    def read_strokes(self, body: Json) -> Json:
        """Pen writing, free or for one field, with other readings to pick from."""
        strokes = to_strokes(body.get("strokes"))
        if "field" not in body:
            trace = self.engine("page").trace(draw_strokes(strokes), "", explain=True)
            others = trace.lines[0].reading.alternatives if len(trace.lines) == 1 else []
            return {"value": trace.page.text, "confidence": trace.page.confidence, "alternatives": others}
        template = self._template(body.get("form"))
        (read,) = self.sheets.read_strokes(template, {self.spec(template.id, body["field"]): strokes})
        return read.field.to_dict() | {"alternatives": read.alternatives}

    def record_strokes(self, body: Json, origin: Origin | None) -> Json:
        """A form filled in by pen: each field's strokes, and the value that its writer saw and settled on."""
        template, given = self._template(body.get("form")), body.get("fields")
        if not isinstance(given, dict) or not all(isinstance(entry, dict) for entry in given.values()):
            raise InputError('"fields" must give an object for each field')
        settled = {
            spec.name: settle(
                spec.name, layout_of(spec), entry["value"], [spec], Rules.of_visitor(entry.get("unlisted"))
            )
            for spec, entry in ((self.spec(template.id, name), entry) for name, entry in given.items())
            if "value" in entry
        }
        strokes = {spec: to_strokes(given.get(spec.name, {}).get("strokes", [])) for spec in template.fields}
        checked = {name: value for name, (value, _) in settled.items()}
        unlisted = [name for name, (_, broken) in settled.items() if broken]
        fields = self.sheets.read_strokes(template, strokes)
        return self._store(template, fields, "pen", [], "", origin=origin, checked=checked, unlisted=unlisted)

    def describe_forms(self) -> list[Json]:
        def describe(spec: FieldSpec) -> Json:
            slots = [slot.moved(-spec.box.x, -spec.box.y) for slot in spec.slots()] * spec.in_cells
            place = {"size": spec.box[2:], "cells": len(slots) or 1, "slots": slots, "breaks": spec.breaks}
            return {"name": spec.name, "required": spec.required} | place | layout_of(spec)

        return [
            {"id": t.id, "title": t.title or t.id, "title_en": t.title_en, "fields": list(map(describe, t.fields))}
            for t in self.latest()
        ]

    def latest(self) -> list[Template]:
        """Of several layouts of one form, the first listed is the one in use."""
        return [self._template(identifier) for identifier in dict.fromkeys(t.id for t in self.templates)]

    def spec(self, form: Any, name: Any) -> FieldSpec:
        for spec in self._template(form).fields:
            if spec.name == name:
                return spec
        raise UsageError(f"the form '{form}' has no such field")

    def _template(self, identifier: Any) -> Template:
        for template in self.templates:
            if template.id == identifier:
                return template
        raise UsageError("this kiosk has no such form")

    def _store(
        self, template: Template, fields: Sequence[ReadField], source: str, images: Images, serial: str, **options: Any
    ) -> Json:
        checked, reader = options.get("checked", {}), self.sheets.fields
        if not any(checked.get(read.spec.name, read.is_written_in) for read in fields):
            raise BlankError("the form is empty; nothing was stored")
        content = recording.content_of(template, fields, source, reader, serial)
        if checks := recording.spot_checks([f for f in fields if f.spec.name not in checked], self._spot_check, reader):
            content["spot_checks"] = checks
        record = self.store.add(content, [*images, *recording.field_pictures(fields)], **options)
        _log.info("record %s stored from the %s: %s", record.get("reference"), source, record["status"])
        self.on_change()
        return record
