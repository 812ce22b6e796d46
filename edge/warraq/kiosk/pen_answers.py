"""A form that is being filled in by pen, before it is saved: is this answer allowed, and which questions now apply?"""

import datetime
from collections.abc import Collection

from warraq.forms.rules.standing import Standing, standing
from warraq.forms.schema.description import layout_of
from warraq.forms.schema.reasons import REASONS, for_review
from warraq.forms.schema.template import FieldSpec, Template
from warraq.kiosk.values import BadValueError, Rules, settle
from warraq.records.events import Json
from warraq.results import Field, Value


def check_answer(template: Template, spec: FieldSpec, given: Json, unsure: Collection[str], rules: Rules) -> Value:
    """One of the answers `given`, as it would be stored. No register, and no other record, has a say."""
    value, _ = settle(spec.name, layout_of(spec), given.get(spec.name), [spec], rules)
    if _standing(template, given, unsure).fields.get(spec.name, _as_field(None)).problem == "constraint":
        raise BadValueError(spec.name, "constraint", REASONS["constraint"])
    return value


def skipped_questions(template: Template, given: Json, unsure: Collection[str]) -> list[str]:
    """`unsure` names the readings that are in doubt. A question that hangs on one of them is still asked."""
    return sorted(_standing(template, given, unsure).skipped)


def _standing(template: Template, given: Json, unsure: Collection[str]) -> Standing:
    def field(spec: FieldSpec) -> Field:
        value, problem, _ = spec.type.entered(spec, given.get(spec.name))
        is_sound = not problem and not (isinstance(value, str) and spec.check(value))
        return _as_field(value) if is_sound and spec.name not in unsure else for_review(_as_field(value), "unsure")

    return standing(template, {spec.name: field(spec) for spec in template.fields}, datetime.date.today())


def _as_field(value: Value) -> Field:
    return Field(value, "", 1.0, "empty" if value is None else "accepted")
