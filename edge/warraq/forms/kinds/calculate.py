"""A value that is worked out from others. It is neither printed nor read."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from warraq.forms.kinds.base import FieldLayout, Kind, Parsed, SheetCell

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Calculate(Kind):
    keys: tuple[str, ...] = ("calculation",)
    reader = None
    wanted = "left to the form, which works it out"

    def entered(self, spec: FieldSpec, given: object) -> Parsed:
        return Parsed(None, "format")

    def in_spreadsheet(self, layout: FieldLayout, value: str) -> SheetCell:
        is_amount = re.fullmatch(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]+)?", value)  # a longer one may name something
        return SheetCell(float(value), "General") if is_amount else SheetCell(value)
