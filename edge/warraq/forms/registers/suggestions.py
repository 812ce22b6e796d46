"""The rows that an operator may pick from. None of this is for a visitor's eyes."""

import string
from collections.abc import Mapping

from rapidfuzz import fuzz

from warraq.forms.registers.index import Row
from warraq.forms.registers.register import Register


def likely_rows(register: Register, values: Mapping[str, str], most: int = 5) -> list[Row]:
    """Those that have any of the values, by column, or one a slip away from it; the most alike first."""
    columns, key_heading = register.index.columns, register.index.key_heading
    near = {heading: {value} if columns[heading].holds_words else _slips(value) for heading, value in values.items()}
    searches = [near, *({heading: choices} for heading in values for choices in ({values[heading]}, near[heading]))]
    rows = {tuple(row.cells.values()): row for choices in searches if choices for row in register.rows_with(choices)}

    def likeness(row: Row) -> float:
        alike = {h: fuzz.ratio(columns[h].key_of(text), columns[h].key_of(row.values[h])) for h, text in values.items()}
        return sum(alike.values()) + alike.get(key_heading, 0)  # twice, since many people share a name or a birthday

    return sorted(rows.values(), key=likeness, reverse=True)[:most]


def _slips(value: str) -> set[str]:
    """It, and all that have one character changed, added or left out, or two exchanged."""
    characters = string.digits + string.ascii_uppercase * any(map(str.isalpha, value))
    splits = [(value[:at], value[at:]) for at in range(len(value) + 1)]
    changed = {start + new + rest[skip:] for start, rest in splits for new in (*characters, "") for skip in (0, 1)}
    return (changed | {start + rest[1::-1] + rest[2:] for start, rest in splits}) - {""}
