"""TOML written by hand: every mistake is named, with where it is and what to do."""

import difflib
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, NoReturn

from warraq.errors import UsageError
from warraq.support.textfile import read_text

REQUIRED: Any = object()
_KINDS = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}
Fault = Literal[
    "invalid", "missing", "range", "file", "duplicate", "no_fields", "expression", "unknown_field",
    "unplaced", "overlap", "too_small", "off_page", "on_marks", "clash",
]  # fmt: skip


class SettingError(UsageError):
    """Beside the sentence, what a screen needs to say it in another language and to point at the place."""

    def __init__(
        self,
        message: str,
        problem: Fault = "invalid",
        key: str = "",
        fields: tuple[str, ...] = (),
        limits: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(message)
        self.problem, self.key, self.fields, self.limits = problem, key, fields, limits


class Table:
    """`field` names the field of a template that these values are of, if any."""

    def __init__(self, values: dict[str, Any], where: str, folder: Path, field: str = "") -> None:
        self.values, self.where, self.folder, self.field = values, where, folder, field

    @classmethod
    def load(cls, path: Path, newest_version: int) -> "Table":
        text = read_text(path)
        try:
            table = cls(tomllib.loads(text), str(path), path.parent)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            hint = "; write paths with / and not \\" if "nescape" in str(error) or "hex" in str(error) else ""
            hint = hint or "; check for curly quotes and no-break spaces" * bool(set(text) & set("“”\xa0"))
            raise UsageError(f"{path}: this is not valid TOML: {error}{hint}") from error
        if not 1 <= table.get("version", int, 1) <= newest_version:
            table.fail(f"this is format version {table.values['version']}; upgrade Warraq to use it")
        return table

    def fail(
        self,
        cause: str,
        problem: Fault = "invalid",
        key: str = "",
        fields: tuple[str, ...] = (),
        limits: tuple[float, float] | None = None,
    ) -> NoReturn:
        """`key` is by default the first of this table's that `cause` quotes."""
        key = key or next((word for word in re.findall(r"'(\w+)'", cause) if word in self.values and not fields), "")
        raise SettingError(f"{self.where}: {cause}", problem, key, fields or (self.field,) * bool(self.field), limits)

    def allow(self, keys: Collection[str]) -> None:
        for key in sorted(self.values.keys() - set(keys)):
            close = difflib.get_close_matches(key, keys, 1)
            self.fail(f"unknown key '{key}'; " + (f"did you mean '{close[0]}'?" if close else f"use {', '.join(keys)}"))

    def get(self, key: str, kind: type, default: Any = REQUIRED) -> Any:
        if key not in self.values:
            return self.fail(f"'{key}' is missing; add it", "missing", key) if default is REQUIRED else default
        value = self.values[key]
        if type(value) is not kind and not (kind is float and type(value) is int):
            self.fail(f"'{key}' must be {_KINDS[kind]}, not {value!r}")
        return value

    def within(self, key: str, kind: type, low: float, high: float, default: Any = REQUIRED) -> Any:
        value = self.get(key, kind, default)
        if key in self.values and not low <= value <= high:
            self.fail(f"'{key}' must be from {low} to {high}, not {value}", "range", limits=(low, high))
        return value

    def one_of(self, key: str, choices: Collection[str], default: Any = REQUIRED) -> Any:
        value = self.get(key, str, default)
        if key not in self.values:
            return value
        match = next((choice for choice in choices if choice.lower() == value.strip().lower()), None)
        return match or self.fail(f"'{key}' must be one of {', '.join(choices)}, not '{value}'")

    def path(self, key: str, default: Any = REQUIRED) -> Any:
        value = self.get(key, str, default)
        return self.resolve(value) if key in self.values else value

    def resolve(self, written: str) -> Path:
        """Relative to the file, and with Windows' separators allowed."""
        if "\0" in written:
            self.fail(f"{written!r} is not a path")
        return self.folder / Path(written.replace("\\", "/")).expanduser()

    def table(self, key: str) -> "Table | None":
        values = self.get(key, dict, None)
        return None if values is None else Table(values, f"{self.where}: [{key}]", self.folder)
