"""Latin capitals and digits, one a cell, as in a passport number, a number plate or an IBAN."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import Kind, Parsed
from warraq.forms.kinds.keys import cell_keys, checksum_key, pattern_key
from warraq.forms.values.checksums import CODE_CHECKSUMS, passes_checksum
from warraq.forms.values.patterns import fits_pattern
from warraq.support.script import plain, western_digits
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Code(Kind):
    keys: tuple[str, ...] = ("cells", "rows", "pattern", "checksum", "register")
    reader = "code"
    wanted = "Latin letters and digits"
    shape = "cells"
    wraps = True
    examples = ("mending", "capitals")

    def parse_keys(self, table: Table) -> dict[str, Any]:
        return cell_keys(table) | pattern_key(table) | checksum_key(table, CODE_CHECKSUMS)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        value = re.sub("[ -]", "", western_digits(plain(text))).upper()
        if not re.fullmatch("[0-9A-Z]+", value):
            return Parsed(value or None, "wording")
        # An empty cell may be one that was missed. A check digit would tell, and IBANs are written in groups.
        return Parsed(value, "gap" if " " in text and not (typed or spec.checksum) else "")

    def check(self, spec: FieldSpec, value: str) -> str:
        if len(value) > spec.cells or (spec.pattern and not fits_pattern(spec.pattern, value)):
            return "pattern"
        return "checksum" if spec.checksum and not passes_checksum(spec.checksum, value) else ""
