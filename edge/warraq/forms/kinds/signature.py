"""A box that is signed or not. What stands in it is never read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from warraq.forms.kinds.base import Area, Kind, Parsed

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Signature(Kind):
    reader = "signature"
    wanted = "true or false"
    area = Area(widest=76, height=18, beside_label=(70, 20))

    def entered(self, spec: FieldSpec, given: object) -> Parsed:
        return Parsed(given or None) if isinstance(given, bool) else super().entered(spec, given)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        return Parsed(None, "format")
