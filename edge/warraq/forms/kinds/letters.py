"""Arabic, a letter a cell. An empty cell is a space."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from warraq.forms.kinds.base import Parsed
from warraq.forms.kinds.keys import WORD_KEYS, cell_keys, word_keys
from warraq.forms.kinds.text import Text
from warraq.support.script import plain
from warraq.support.tomlfile import Table

if TYPE_CHECKING:
    from warraq.forms.schema.template import FieldSpec


class Letters(Text):
    keys: tuple[str, ...] = ("cells", "rows", *WORD_KEYS)
    reader = "letters"
    shape = "cells"
    right_to_left = True
    wraps = True
    examples = ("mending", "letters")

    def parse_keys(self, table: Table) -> dict[str, Any]:
        return cell_keys(table) | word_keys(table)

    def parse(self, spec: FieldSpec, text: str, typed: bool = False) -> Parsed:
        return Parsed(plain(text))

    def from_cells(self, spec: FieldSpec, cells: str) -> str:
        return " ".join(cells.split())
