"""A template from an XLSForm, as KoboToolbox and ODK use."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from warraq.errors import InputError, UsageError
from warraq.forms.drafting.document import Values, as_toml
from warraq.forms.layout.shapes import is_arabic
from warraq.forms.schema.template import Template
from warraq.forms.template_file import TEMPLATE_VERSION, parse_template
from warraq.forms.xlsform.constraints import rules_for
from warraq.support.durable import write_atomically
from warraq.support.tomlfile import Table

_AS_THEY_ARE: dict[str, Values] = {
    "integer": {"kind": "digits", "cells": 6},
    "decimal": {"kind": "digits", "cells": 8, "decimals": 2},
    "text": {"kind": "text"},
    "date": {"kind": "date"},
    "time": {"kind": "time"},
    "acknowledge": {"kind": "checkbox"},
}
_SYNONYMS = {"int": "integer", "string": "text", "trigger": "acknowledge", "range": "integer", "barcode": "text"}
_SELECTS = {"select one": False, "select all that apply": True}  # whether several may be ticked
_ROWS, _MOST_ROWS = 5, 100
_MOST_OPTIONS = 30  # beyond this, one of them is written in
_YES = ("yes", "true", "true()", "1")
_LOST = {"relevant": "when to skip it", "calculate": "its calculation"}


def import_xlsform(source: Path, target: Path) -> tuple[Template, list[str]]:
    """Writes the template, and any long lists beside it. Returns it, and what paper could not keep."""
    importer = _Importer(_survey(source), target)
    values = importer.template()
    if all(field["kind"] == "section" for field in values["field"]):
        raise InputError("none of its questions can be asked on paper", str(source))
    for name, entries in importer.lists.items():
        write_atomically(target.with_name(name), "".join(f"{entry}\n" for entry in entries).encode())
    template = parse_template(Table(values, str(source), target.parent))
    notes = "".join(f"# Left out: {' '.join(omission.split())}\n" for omission in importer.omissions)
    write_atomically(target, (notes + as_toml(values)).encode())
    return template, importer.omissions


def _survey(source: Path) -> Values:
    try:
        from pyxform.xls2json import workbook_to_json
        from pyxform.xls2json_backends import get_xlsform
    except ModuleNotFoundError as error:
        raise UsageError("this needs pyxform: install Warraq with the extra [xlsform]") from error
    if not source.is_file():
        raise InputError("no such file", str(source))
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles
            book = get_xlsform(source)
            return dict(workbook_to_json(book, fallback_form_name=source.stem, warnings=[]))
    except Exception as error:  # pyxform passes on whatever its three workbook libraries raise
        raise InputError(f"this is not a usable XLSForm: {' '.join(str(error).split())}", str(source)) from error


class _Importer:
    def __init__(self, survey: Values, target: Path) -> None:
        self.omissions: list[str] = []
        self.lists: dict[str, list[str]] = {}
        self._survey, self._target, self._names = survey, target, set[str]()
        self._calculations: dict[str, str] = {}

    def template(self) -> Values:
        survey = self._survey
        top = {"version": TEMPLATE_VERSION, "id": str(survey["id_string"]), "title": str(survey["title"])}
        return top | {"field": list(self._entries(survey["children"]))}

    def _entries(self, items: list[Values]) -> Iterator[Values]:
        for item in items:
            if item["type"] == "repeat":
                yield from self._table(item)
            elif item["type"] in ("group", "note"):
                if (wording := _wording(item)).get("label"):
                    self._note_losses(item)
                    yield {"kind": "section", **wording}
                yield from self._entries(item.get("children", []) if item["name"] != "meta" else [])
            else:
                yield from self._questions(item, self._names)

    def _table(self, repeat: Values) -> Iterator[Values]:
        self._note_losses(repeat)
        count = repeat.get("control", {}).get("jr:count", "")
        count = self._calculations.get(count, count)
        if not (count.isdecimal() and 0 < int(count) <= _MOST_ROWS):
            count = str(_ROWS)
            self._omit(repeat, f"any repeats beyond {_ROWS}; change 'rows' for more")
        if columns := list(self._columns(repeat["children"], set())):
            name = _unused(repeat["name"], self._names)
            yield {"name": name, **_wording(repeat), "kind": "table", "rows": int(count), "column": columns}

    def _columns(self, items: list[Values], names: set[str]) -> Iterator[Values]:
        for item in items:
            if item["type"] == "group":
                yield from self._columns(item["children"], names)
            elif item["type"] in ("repeat", "note"):
                self._omit(item, f"a {item['type']} inside a repeat")
            else:
                yield from self._questions(item, names)

    def _questions(self, item: Values, names: set[str]) -> Iterator[Values]:
        bind = item.get("bind", {})
        kinds = self._kinds(item)
        if not kinds:
            self._calculations[f"${{{item['name']}}}"] = str(bind.get("calculate", ""))
            if not (item["name"].endswith("_count") and item["type"] == "calculate"):  # pyxform's own
                self._omit(item, f"paper cannot take the type '{item['type']}'")
            return
        self._note_losses(item)
        required = str(bind.get("required", "no")).lower()
        if required not in (*_YES, "no", "false", "false()", "0"):
            self._omit(item, f"when it is required: {bind['required']}")
        for suffix, keys in kinds.items():
            field = {"name": _unused(item["name"] + suffix, names), **_wording(item), **keys}
            rules, unmet = rules_for(field, _constraint(item))
            self.omissions += [f"{item['name']}: the constraint {part}" for part in unmet]
            # One that may be skipped cannot be required of everyone.
            yield field | rules | ({"required": True} if required in _YES and "relevant" not in bind else {})

    def _kinds(self, item: Values) -> dict[str, Values]:
        """The fields that a question becomes, by what each adds to its name."""
        kind, appearance = _SYNONYMS.get(item["type"]) or item["type"], item.get("control", {}).get("appearance", "")
        if kind in _SELECTS:
            return self._select(item)
        if kind.lower() in ("datetime", "date time"):
            return {"": {"kind": "date"}, "_time": {"kind": "time"}}
        if kind in ("photo", "image") and "signature" in appearance:
            return {"": {"kind": "signature"}}
        if kind == "text" and "numbers" in appearance:
            return {"": {"kind": "digits", "cells": 14}}
        if item["type"] == "range" and any("." in str(end) for end in item["parameters"].values()):
            kind = "decimal"
        lines = {"lines": 3} if kind == "text" and "multiline" in appearance else {}
        return {"": _AS_THEY_ARE[kind] | lines} if kind in _AS_THEY_ARE else {}

    def _select(self, item: Values) -> dict[str, Values]:
        listed = item.get("choices") or self._survey.get("choices", {}).get(item.get("itemset"), [])
        choices = {str(choice["name"]): _in_both(choice.get("label", "")) for choice in listed}
        if "choice_filter" in item:
            self._omit(item, "the filter on its choices")
        if not choices:
            self._omit(item, "its choices, which are kept elsewhere; it is written in")
            return {"": {"kind": "text"}}
        labels = [arabic or english or code for code, (arabic, english) in choices.items()]
        if len(choices) > _MOST_OPTIONS and not _SELECTS[item["type"]]:
            name = f"{self._target.stem}-{re.sub(r'[^0-9A-Za-z_-]', '_', item['list_name'])}.txt"
            self.lists[name] = labels
            self._omit(item, f"the codes of its {len(choices)} choices; the answer is written in, from {name}")
            return {"": {"kind": "text", "lexicon": name}}
        keys: Values = {"kind": "choice", "options": list(choices), "option_labels": labels}
        if any(all(both) for both in choices.values()):
            keys["option_labels_en"] = [english for _, english in choices.values()]
        return {"": keys | ({"multiple": True} if _SELECTS[item["type"]] else {})}

    def _note_losses(self, item: Values) -> None:
        for key, what in _LOST.items():
            if key in item.get("bind", {}):
                self._omit(item, f"{what}: {item['bind'][key]}")
        if isinstance(label := item.get("label"), dict) and len(label) > 2:
            omission = "every language but Arabic and English"
            self.omissions += [omission] * (omission not in self.omissions)

    def _omit(self, item: Values, what: str) -> None:
        self.omissions.append(f"{item['name']}: {what}")


def _constraint(item: Values) -> str:
    ends = sorted(float(item["parameters"][end]) for end in ("start", "end")) if item["type"] == "range" else []
    parts = [f". {sign} {end}" for sign, end in zip((">=", "<="), ends, strict=False)]
    return " and ".join(filter(None, [*parts, item.get("bind", {}).get("constraint")]))


def _wording(item: Values) -> Values:
    wording: Values = {}
    for key in ("label", "hint"):
        arabic, english = _in_both(item.get(key, ""))
        wording |= {key: arabic or english, f"{key}_en": english * bool(arabic)}
    return {key: text for key, text in wording.items() if text}


def _in_both(given: Any) -> tuple[str, str]:
    """The Arabic, and the English or else another language, without the markup of a screen."""
    texts = {name: _plain(text) for name, text in (given if isinstance(given, dict) else {"": given}).items()}
    arabic = next((text for text in texts.values() if is_arabic(text)), "")
    others = sorted(
        (not re.search(r"english|\(en\b|^en$", name.lower()), at, text)
        for at, (name, text) in enumerate(texts.items())
        if text and not is_arabic(text)
    )
    return arabic, others[0][2] if others else ""


def _plain(text: Any) -> str:
    text = re.sub(r"\$\{[^}]*\}", "…", str(text))
    return " ".join(re.sub(r"</?(span|b|i|p|br|font|h\d)\b[^>]*>|\*\*|^#+ ", " ", text).split()).strip("-")


def _unused(name: str, taken: set[str]) -> str:
    """Names need only differ within a group there."""
    name = next(new for new in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if new not in taken)
    taken.add(name)
    return name
