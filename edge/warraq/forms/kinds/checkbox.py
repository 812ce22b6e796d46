"""One square, to tick or leave."""

from __future__ import annotations

from typing import TYPE_CHECKING

from warraq.forms.kinds.base import Kind, Parsed

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Checkbox(Kind):
    reader = "marks"
    wanted = "true or false"
    shape = "square"
    examples = ("ticks",)

    def entered(self, spec: FieldSpec, given: object) -> Parsed:
        return Parsed(bool(given)) if isinstance(given, bool | None) else super().entered(spec, given)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        return Parsed(None, "format")
