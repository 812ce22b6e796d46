"""The kiosk's forms and models: reading pages and strokes, whichever way they arrive."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from warraq.config import Config
from warraq.engine import Engine, Unit
from warraq.errors import InputError, UsageError
from warraq.forms.registration.blank_page import is_bare
from warraq.forms.registration.refusals import SheetError
from warraq.forms.schema.description import layout_of
from warraq.forms.schema.template import FieldSpec, Template
from warraq.forms.sheets import SheetReader
from warraq.forms.template_file import load_template
from warraq.inference.compatibility import misfits
from warraq.inference.library import Library
from warraq.inputs.pen import draw_strokes, to_strokes
from warraq.kiosk.intake import pale_sides, readings
from warraq.kiosk.intake.filing import Filing
from warraq.kiosk.intake.handing_in import PenForm
from warraq.kiosk.intake.readings import BlankError, PageReading
from warraq.kiosk.values import Rules, settle
from warraq.records.events import Json
from warraq.records.store import Store
from warraq.support.arrays import Grey


class Desk:
    """Its reading methods run on the working loop."""

    def __init__(self, config: Config, store: Store) -> None:
        self.store, self._spot_check = store, config.spot_check
        self.on_change: Callable[[], None] = lambda: None
        self.templates = [load_template(path) for path in config.forms]
        store.use_forms(self.templates)
        self.has_long_forms = any(len(template.pages) > 1 for template in self.templates)
        self.filing = Filing(store, lambda: self.on_change())
        self._library = Library(config.models_dir)
        self.sheets = SheetReader(self.templates, config.risk, self._library)
        self.sheets.warm_up()
        self.models = readings.versions(self.sheets.fields)
        self.misfits = misfits(self._library)
        self._engines: dict[str, Engine] = {}

    def engine(self, unit: Unit) -> Engine:
        if unit not in self._engines:
            self._engines[unit] = Engine(unit=unit, threads=1, library=self._library)
        return self._engines[unit]

    def require_forms(self) -> None:
        if not self.templates:
            raise UsageError("this kiosk has no forms; list their templates under `forms` in its configuration")

    def read_sheet(self, grey: Grey) -> PageReading | None:
        """None for a page that asks nothing. Raises SheetError, saying what to do."""
        sheet = self.sheets.read(grey)
        return readings.reading_of(sheet, self.sheets.fields, self._spot_check) if sheet.fields else None

    def is_blank(self, grey: Grey, before: Grey | None) -> bool:
        return is_bare(grey) and not pale_sides.is_pale_print(grey, before)

    def read_side(self, grey: Grey, before: Grey | None) -> PageReading | None:
        """As `read_sheet`, for what comes out of a scanner. `before` is the side that came before it."""
        if not is_bare(grey):
            return self.read_sheet(grey)
        try:
            return self.read_sheet(pale_sides.darkened(grey)) if pale_sides.has_traces(grey) else None
        except SheetError as error:
            if pale_sides.is_pale_print(grey, before):
                raise pale_sides.TooPaleError from error
            return None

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

    def read_pen_form(self, body: Json) -> PenForm:
        """A form filled in by pen: each field's strokes, and the value that its writer saw and settled on."""
        template, given = self._template(body.get("form")), body.get("fields")
        if not isinstance(given, dict) or not all(isinstance(entry, dict) for entry in given.values()):
            raise InputError('"fields" must give an object for each field')
        settled = {
            spec.name: settle(
                spec.name,
                layout_of(spec),
                entry["value"],
                [_as_asked(template, spec)],
                Rules.of_visitor(entry.get("unlisted")),
            )
            for spec, entry in ((self.spec(template.id, name), entry) for name, entry in given.items())
            if "value" in entry
        }
        strokes = {spec: to_strokes(given.get(spec.name, {}).get("strokes", [])) for spec in template.fields}
        checked = {name: value for name, (value, _) in settled.items()}
        unlisted = [name for name, (_, broken) in settled.items() if broken]
        fields, reader = self.sheets.read_strokes(template, strokes), self.sheets.fields
        if not any(checked.get(read.spec.name, read.is_written_in) for read in fields):
            raise BlankError
        unchecked = [read for read in fields if read.spec.name not in checked]
        checks = readings.spot_checks(template, unchecked, self._spot_check, reader)
        content = readings.content_of(template, fields, reader, checks)
        return PenForm({**content, "source": "pen"}, list(readings.field_pictures(fields)), checked, unlisted)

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


def _as_asked(template: Template, spec: FieldSpec) -> FieldSpec:
    """Whether a question that can be skipped needs an answer is known only from the whole record."""
    rule = template.rules.rules.get(spec.name)
    return replace(spec, required=False) if rule is None or rule.relevant else spec
