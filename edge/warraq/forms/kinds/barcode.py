"""A printed or stuck-on code, anywhere in its box."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import Area, Kind, Parsed
from warraq.forms.kinds.keys import pattern_key
from warraq.forms.values.patterns import fits_pattern
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Barcode(Kind):
    keys: tuple[str, ...] = ("pattern", "register")
    reader = "barcode"
    # A sticker of 51 by 25 mm, with room to be put on askew.
    area = Area(narrowest=60, widest=76, height=30, height_in_table=30, beside_label=(70, 30))
    formerly = "text"

    def parse_keys(self, table: Table) -> dict[str, Any]:
        return pattern_key(table)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        """A machine wrote it, so no letter of it is respelled."""
        return Parsed(text.strip())

    def check(self, spec: FieldSpec, value: str) -> str:
        return "wording" if spec.pattern and not fits_pattern(spec.pattern, value) else ""

    def hint(self, spec: FieldSpec) -> tuple[str, str]:
        return "(ألصق الرمز داخل الإطار)", "(stick the code in the box)"
