"""A list of options that runs over pages is read as one field a page, and is one answer."""

from collections.abc import Mapping
from math import prod

from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import Template
from warraq.results import Field


def with_parts_joined(template: Template, fields: Mapping[str, Field]) -> dict[str, Field]:
    joined = dict(fields)
    for spec in template.fields:
        if spec.continues in joined and spec.name in joined:
            joined[spec.continues] = _together(joined[spec.continues], joined.pop(spec.name), spec.multiple)
    return joined


def _together(first: Field, second: Field, multiple: bool) -> Field:
    ticked = [part.value for part in (first, second) if part.value]
    chosen = [option for value in ticked for option in (value if isinstance(value, list) else [str(value)])]
    value = None if not chosen else chosen if multiple else chosen[0]
    confidence = prod(part.confidence for part in (first, second))
    whole = Field(value, "، ".join(chosen), confidence, "accepted" if chosen else "empty")
    doubted = next((part for part in (first, second) if part.status == "review" and part.problem != "missing"), None)
    if doubted:
        return for_review(whole, doubted.problem or "unsure", doubted.reason)
    return for_review(whole, "several") if len(chosen) > 1 and not multiple else whole
