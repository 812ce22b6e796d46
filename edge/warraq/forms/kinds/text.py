"""Joined writing or print, on one line or several."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import Kind, Parsed
from warraq.forms.kinds.keys import WORD_KEYS, word_keys
from warraq.forms.values.patterns import fits_pattern
from warraq.support.script import plain, western_digits
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Text(Kind):
    keys: tuple[str, ...] = ("lines", *WORD_KEYS)

    def parse_keys(self, table: Table) -> dict[str, Any]:
        return word_keys(table)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        return Parsed("\n".join(filter(None, map(plain, text.splitlines()))))

    def check(self, spec: FieldSpec, value: str) -> str:
        fits = not spec.pattern or fits_pattern(spec.pattern, " ".join(western_digits(value).split()))
        return "" if fits else "wording"

    def layout(self, spec: FieldSpec) -> dict[str, Any]:
        return {"listed": True} if spec.lexicon else {}
