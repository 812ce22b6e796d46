"""Writing a template's TOML, and changing it without disturbing what a person wrote there."""

import re
import tomllib
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array

Values = dict[str, Any]
ORIGIN = "_origin"  # a field's or column's index in the file that it was read from
_NESTED = ("field", "column")
_FIELD_START = re.compile(r"^(?:[ \t]*#.*\n)*[ \t]*\[\[[ \t]*field[ \t]*\]\]", re.MULTILINE)


def with_origins(values: Values) -> Values:
    def marked(key: str, value: Any) -> Any:
        return [with_origins(item) | {ORIGIN: at} for at, item in enumerate(value)] if _is_nested(key, value) else value

    return {key: marked(key, value) for key, value in values.items()}


def without_origins(values: Values) -> Values:
    kept = {key: value for key, value in values.items() if key != ORIGIN}
    return {key: list(map(without_origins, value)) if _is_nested(key, value) else value for key, value in kept.items()}


def as_toml(values: Values, before: str = "") -> str:
    """`before` is the file's text so far. A field's comments, and those just above it, go where the field goes."""
    starts = [match.start() for match in _FIELD_START.finditer(before)]
    if len(starts) != len(tomllib.loads(before).get("field", [])):  # they are not each under a [[field]]
        return _changed(before, values)
    head, *blocks = (before[start:stop] for start, stop in zip([0, *starts], [*starts, len(before)], strict=True))
    parts = [_changed(head, {key: value for key, value in values.items() if key != "field"})]
    for field in values.get("field", []):
        parts.append(_changed(blocks[field[ORIGIN]] if ORIGIN in field else "", {"field": [field | {ORIGIN: 0}]}))
    return "\n\n".join(part.strip("\n") for part in parts) + "\n"


def _is_nested(key: str, value: Any) -> bool:
    return key in _NESTED and isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _changed(text: str, values: Values) -> str:
    document = tomlkit.parse(text.rstrip("\n") + "\n" * bool(text))
    _update(document, values)
    return tomlkit.dumps(document)


def _update(table: Any, values: Values) -> None:
    for key in [key for key in table if key not in values]:
        del table[key]
    for key, value in values.items():
        if _is_nested(key, value):
            _update_list(table, key, value)
        elif key != ORIGIN and (key not in table or table[key] != value):
            table[key] = value


def _update_list(table: Any, key: str, items: list[Values]) -> None:
    old = table.get(key)
    is_inline = isinstance(old, Array) or (key == "column" and not isinstance(old, AoT))
    olds, entries = list(old or []), []
    for item in items:
        is_known = item.get(ORIGIN, len(olds)) < len(olds)
        entries.append(olds[item[ORIGIN]] if is_known else tomlkit.inline_table() if is_inline else tomlkit.table())
        _update(entries[-1], item)
    if old is not None and all(a is b for a, b in zip(olds, entries, strict=False)) and len(olds) <= len(entries):
        old.extend(entries[len(olds) :])
        return
    fresh: Any = tomlkit.array().multiline(True) if is_inline else tomlkit.aot()
    fresh.extend(entries)
    table[key] = fresh
