"""The forms that a store knows, and what their rules make of its records."""

import datetime
import hashlib
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from warraq.errors import UsageError
from warraq.forms.schema.description import layouts_of
from warraq.forms.schema.logic import Logic
from warraq.forms.schema.template import Template
from warraq.records.types import Record, Ruling, StoredField
from warraq.results import Field

if TYPE_CHECKING:
    from warraq.forms.registers.register import Register
    from warraq.forms.rules.standing import IsTaken, Standing

_KEPT = ("checked_by", "typed_by", "confirmed", "candidates", "places")  # keys of a field that no rule changes


class Judgement(NamedTuple):
    ruling: Ruling | None  # None for a form with no rules
    unique_values: frozenset[tuple[str, str]] = frozenset()


class FormRules:
    """Of several templates with one id, the first that has a record's layout is the record's."""

    def __init__(self, templates: Iterable[Template] = ()) -> None:
        self.templates = list(templates)

    def template_of(self, record: Record) -> Template | None:
        """In the record's own edition."""
        own = [template for template in self.templates if template.id == record["form"]]
        if "edition" in record:
            return next(filter(None, (template.edition(record["edition"]) for template in own)), None)
        # The first release did not say which.
        return next((t for t in own if {spec.name for spec in t.fields} == record["layout"].keys()), None)

    def judge(self, record: Record, is_taken: "IsTaken | None" = None) -> Judgement | None:
        """Of a record as `assemble_record` gave it. None if its template is not here."""
        template = self.template_of(record)
        if template is None:
            return None
        if not has_rules(template):
            return Judgement(None)
        found, fields = standing_of(template, record, is_taken), dict[str, StoredField]()
        for name, field in found.fields.items():
            own = record["fields"].get(name)
            if own is None or field != _as_field(own):
                kept = {key: value for key, value in (own or {}).items() if key in _KEPT}
                fields[name] = cast(StoredField, field.to_dict() | kept)
        skipped, undecided = ([n for n in found.fields if n in names] for names in (found.skipped, found.undecided))
        ruling = Ruling(fields=fields, skipped=skipped, undecided=undecided, matches=found.matches)
        return Judgement(ruling, found.unique_values)

    def described(self, record: Record) -> Record:
        """With the calculations, messages and registers that its template has been given since it was stored."""
        template = self.template_of(record)
        return {**record, "layout": layouts_of(template)} if template and has_rules(template) else record

    @cached_property
    def marks(self) -> dict[str, str]:
        """For each form, a text that changes with its rules. It is empty for one that never had any."""
        rules: dict[str, list[object]] = {template.id: [] for template in self.templates}
        for template in filter(has_rules, self._with_earlier()):
            for rule in template.rules.rules.values():
                bounds = [bound.expression for bound in rule.relevant]
                rules[template.id] += [rule.spec.name, rule.spec.logic, rule.spec.required, bounds]
            rules[template.id].append(template.layout_code)
        return {form: hashlib.sha256(repr(own).encode()).hexdigest()[:16] * bool(own) for form, own in rules.items()}

    def registers(self) -> Iterator[tuple[str, "Register"]]:
        """Each with its form's id."""
        return ((t.id, register) for t in self._with_earlier() for register in t.rules.registers.values())

    def problems(self) -> list[str]:
        """Why changed registers are not in use."""
        return list(dict.fromkeys(register.problem for _, register in self.registers() if register.problem))

    def _with_earlier(self) -> Iterator[Template]:
        return (each for template in self.templates for each in (template, *template.earlier))


def has_rules(template: Template) -> bool:
    in_parts = any(spec.continues for spec in template.fields)
    return in_parts or any(rule.relevant or rule.spec.logic != Logic() for rule in template.rules.rules.values())


def standing_of(template: Template, record: Record, is_taken: "IsTaken | None" = None) -> "Standing":
    """Of a record as `assemble_record` gave it."""
    from warraq.forms.rules.standing import standing

    fields = {name: _as_field(field) for name, field in record["fields"].items()}
    latest = {change["field"]: change for change in record["corrections"] if "undone_by" not in change}
    confirmed = {name for name, field in record["fields"].items() if "confirmed" in field or "unreadable" in field}
    confirmed |= {name for name, change in latest.items() if "overruled" in change}
    return standing(template, fields, stored_at(record).date(), is_taken, confirmed)


def stored_at(record: Record) -> datetime.datetime:
    """In this computer's time zone."""
    try:
        return datetime.datetime.fromisoformat(record["created"]).astimezone()
    except (ValueError, OverflowError):  # another program's event need not give a time
        return datetime.datetime.fromtimestamp(0, datetime.UTC)


def usable_templates(paths: Iterable[Path], warn: Callable[[str], None]) -> Iterator[Template]:
    """For commands that must work though a template is lost or broken."""
    from warraq.forms.template_file import load_template

    for path in paths:
        try:
            yield load_template(path)
        except UsageError as error:
            warn(f"{error}; its rules are not applied")


def _as_field(field: StoredField) -> Field:
    return Field(
        field["value"],
        field.get("text", ""),
        field.get("confidence", 1.0),
        field["status"],
        field.get("reason", ""),
        tuple(field.get("doubtful", ())),
        field.get("problem", ""),
        field.get("check", ""),  # type: ignore[arg-type]
        tuple(field.get("alternatives", ())),
    )
