"""Checking a value that a person has typed or picked."""

import re
from typing import Any

from warraq.errors import UsageError
from warraq.forms.design.rules import broken_rule, date_digits
from warraq.forms.design.template import FieldSpec
from warraq.records.events import Json
from warraq.results import Value
from warraq.script import plain, western_digits

_LONGEST_TEXT = 2000


class BadValueError(UsageError):
    """`problem` is "format" or a key of REASONS."""

    def __init__(self, field: str, problem: str, message: str) -> None:
        super().__init__(f"field '{field}': {message}")
        self.field, self.problem = field, problem


def layout_of(spec: FieldSpec) -> Json:
    """Kept with each record, so that it can be shown and corrected after its template has changed."""
    extra: dict[str, Json] = {
        "choice": {"options": list(spec.options), "multiple": spec.multiple},
        "date": {"order": spec.order},
    }
    return {"label": spec.label, "kind": spec.kind, **extra.get(spec.kind, {})}


def clean_value(name: str, layout: Json | None, given: Any) -> Value:
    """The value in the form that reading gives it."""
    if layout is None:
        raise BadValueError(name, "format", "the form has no such field")
    kind = layout["kind"]
    if kind in ("checkbox", "signature") and isinstance(given, bool | None):
        return bool(given) if kind == "checkbox" else given or None
    if given is None or given == [] or (isinstance(given, str) and not plain(given)):
        return None
    if kind == "choice" and isinstance(given, list) == layout["multiple"]:
        chosen = given if isinstance(given, list) else [given]
        if all(option in layout["options"] for option in chosen):
            return [option for option in layout["options"] if option in chosen] if layout["multiple"] else str(given)
    elif isinstance(given, str) and len(given) <= _LONGEST_TEXT and not re.search("[\0-\x08\ud800-\udfff]", given):
        text = "\n".join(filter(None, map(plain, given.splitlines()))) if kind == "text" else plain(given)
        if kind in ("text", "letters"):
            return text
        if kind == "digits" and re.fullmatch("[0-9]+", digits := western_digits(text).replace(" ", "")):
            return digits
        if kind == "date" and (
            parts := re.fullmatch("([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", western_digits(text))
        ):
            return f"{parts[1]}-{parts[2]:0>2}-{parts[3]:0>2}"
    wanted = {
        "digits": "digits",
        "date": "YYYY-MM-DD",
        "choice": "from its options",
        "checkbox": "true or false",
        "signature": "true or false",
    }
    raise BadValueError(
        name, "format", f"the value must be {wanted.get(kind, f'text of at most {_LONGEST_TEXT} characters')}"
    )


def unmet_rule(spec: FieldSpec, value: Value) -> str:
    if not value:
        return "missing" if spec.required else ""
    if spec.kind in ("digits", "date"):
        digits = date_digits(spec.order, str(value)) if spec.kind == "date" else str(value)
        return "pattern" if len(digits) > spec.cells else broken_rule(spec, digits)
    return "unlisted" if spec.lexicon and value not in spec.lexicon.entries else ""
