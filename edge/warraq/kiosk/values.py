"""Checking a value that a person has typed or picked."""

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import Any

from warraq.errors import UsageError
from warraq.forms.schema.description import layout_of, spec_from
from warraq.forms.schema.reasons import REASONS
from warraq.forms.schema.template import FieldSpec, Template
from warraq.forms.values.calendars import YEARS
from warraq.results import Value

_FIRST_GREGORIAN = str(YEARS["gregorian"].start)


class BadValueError(UsageError):
    """`problem` is "format", "ambiguous_date" or a key of REASONS."""

    def __init__(self, field: str, problem: str, message: str) -> None:
        super().__init__(f"field '{field}': {message}" if field else message)
        self.field, self.problem = field, problem


class Rules(Enum):
    """Which of a form's rules a person is held to."""

    ALL = auto()
    BUT_THE_LIST = auto()
    NONE = auto()  # but the rules between fields may still send the value back for review
    SET_ASIDE = auto()  # and not even those

    @classmethod
    def of_visitor(cls, says_unlisted: object) -> "Rules":
        return cls.BUT_THE_LIST if says_unlisted else cls.ALL


def specs_for(record: Mapping[str, Any], name: str, templates: list[Template]) -> list[FieldSpec]:
    """The field's rules on the record's own sheet. Several if an old record does not say which; none if it is gone."""

    def shape(layouts: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        return {
            field: {key: layout.get(key) for key in ("kind", "options", "order")} for field, layout in layouts.items()
        }

    own = [template for template in templates if template.id == record["form"]]
    if "edition" in record:
        own = [edition for template in own if (edition := template.edition(record["edition"]))][:1]
    else:
        own = [t for t in own if shape({spec.name: layout_of(spec) for spec in t.fields}) == shape(record["layout"])]
    return [spec for template in own for spec in template.fields if spec.name == name]


def settle(
    name: str, layout: Mapping[str, Any] | None, given: Any, specs: list[FieldSpec], rules: Rules
) -> tuple[Value, str]:
    """The value, in its list's own spelling, and any rule that it breaks in all of `specs` and was let off."""
    if layout is None:
        raise BadValueError(name, "format", "the form has no such field")
    stored = spec_from(layout)
    value = _parsed(name, specs[0] if len(specs) == 1 else stored, given)
    if isinstance(value, str):
        value = next(filter(None, (spec.lexicon.find(value) for spec in specs if spec.lexicon)), value)
    problems = [_unmet_rule(spec, value) for spec in specs] or [_unmet_anywhere(stored, value)]
    broken = problems[0] if all(problems) else ""
    if rules is Rules.BUT_THE_LIST and not value:  # "not listed" says nothing by itself
        broken = "missing"
    if broken and rules not in (Rules.NONE, Rules.SET_ASIDE) and (rules, broken) != (Rules.BUT_THE_LIST, "unlisted"):
        raise BadValueError(name, broken, REASONS[broken])
    return value, broken


def _parsed(name: str, spec: FieldSpec, given: Any) -> Value:
    """The value in the form that reading gives it."""
    value, problem, rivals = spec.type.entered(spec, given)
    if not problem:
        return value
    either = f"this may be {' or '.join(sorted([str(value), *rivals]))}; " if rivals else ""
    if problem == "ambiguous_date":
        raise BadValueError(name, problem, f"{either}give the year first, with all four digits")
    raise BadValueError(name, "format", f"{either}the value must be {spec.type.wanted}")


def _unmet_rule(spec: FieldSpec, value: Value) -> str:
    if not value:
        return "missing" if spec.required else ""
    is_unlisted = spec.lexicon and not spec.other and value not in spec.lexicon.entries
    return (spec.check(value) if isinstance(value, str) else "") or "unlisted" * bool(is_unlisted)


def _unmet_anywhere(stored: FieldSpec, value: Value) -> str:
    """Without its template, as at an office, a date must still be one. Early records do not say that one is Hijri."""
    if not isinstance(value, str):
        return ""
    return replace(stored, calendar="hijri").check(value) if value < _FIRST_GREGORIAN else stored.check(value)
