"""Options, each with a square or a bubble."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import Kind, Parsed
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec

_LABELS = ("option_labels", "option_labels_en")


class Choice(Kind):
    keys: tuple[str, ...] = ("options", *_LABELS, "multiple", "boxes")
    reader = "marks"
    wanted = "from its options"
    shape = "options"
    examples = ("ticks",)

    def parse_keys(self, table: Table) -> dict[str, Any]:
        options = table.get("options", list)
        are_texts = all(isinstance(option, str) and option.strip() for option in options)
        if not options or not are_texts or len(set(options)) < len(options):
            table.fail("'options' must be a list of different texts, each in quotes")
        labels = {key: tuple(table.get(key, list, [])) for key in _LABELS}
        for key, texts in labels.items():
            if not all(isinstance(text, str) for text in texts):
                table.fail(f"'{key}' must be a list of texts, each in quotes")
        for key in ("boxes", *_LABELS):
            if (count := len(table.get(key, list, options))) != len(options):
                table.fail(f"it has {len(options)} options and {count} '{key}'; give one for each, in the same order")
        return {"options": tuple(options), "multiple": table.get("multiple", bool, False), **labels}

    def entered(self, spec: FieldSpec, given: object) -> Parsed:
        if not (spec.multiple and given and isinstance(given, list)):
            return super().entered(spec, given)
        if not all(option in spec.options for option in given):
            return Parsed(None, "format")
        return Parsed([option for option in spec.options if option in given])

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        return Parsed(text) if text in spec.options and not spec.multiple else Parsed(None, "format")

    def hint(self, spec: FieldSpec) -> tuple[str, str]:
        return ("(يمكن اختيار أكثر من إجابة)", "(tick all that apply)") if spec.multiple else ("", "")

    def layout(self, spec: FieldSpec) -> dict[str, Any]:
        labels = {key: list(getattr(spec, key)) for key in _LABELS if getattr(spec, key)}
        return {"options": list(spec.options), "multiple": spec.multiple, **labels}
