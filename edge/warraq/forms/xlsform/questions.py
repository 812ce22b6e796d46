"""One question of an XLSForm, as the keys of a field."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable

from warraq.forms.xlsform.constraints import Values, allows_a_sign, decimal_keys, integer_keys, text_keys
from warraq.forms.xlsform.languages import Languages
from warraq.support.script import plain

_AS_THEY_ARE = {"date": "date", "time": "time", "acknowledge": "checkbox", "trigger": "checkbox", "barcode": "barcode"}
_SELECTS = {"select one": False, "select all that apply": True}  # whether several may be ticked
_MOST_OPTIONS = 30  # beyond this, one of them is written in
_OF_THE_DEVICE = ("start", "end", "today", "deviceid", "audit", "username", "phonenumber", "simserial", "subscriberid")
_BEYOND_PAPER = {
    "GPS places": ("geopoint", "geotrace", "geoshape", "start-geopoint", "background-geopoint"),
    "photographs, recordings and files": ("photo", "image", "audio", "video", "file", "background-audio"),
}
_MOST_NAMED = 8


class Omissions:
    """What paper cannot keep. Each kind of thing is said once, with the questions that it concerns."""

    def __init__(self) -> None:
        self._names: dict[str, list[str]] = defaultdict(list)

    def add(self, what: str, name: str = "") -> None:
        self._names[what] += [name] * bool(name)

    def lines(self) -> list[str]:
        def named(names: list[str]) -> str:
            more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
            return f"{', '.join(names[:_MOST_NAMED])}{more}: " * bool(names)

        return [" ".join(f"{named(names)}{what}".split()) for what, names in self._names.items()]


class Questions:
    """`keep_file` takes the end of a name and the contents of a file to put beside the template, and gives its name."""

    def __init__(
        self, lists: Values, languages: Languages, omissions: Omissions, keep_file: Callable[[str, bytes], str]
    ) -> None:
        self._lists, self._languages, self._omissions, self._keep_file = lists, languages, omissions, keep_file

    def kinds(self, item: Values) -> dict[str, Values]:
        """The fields that a question becomes, by what each adds to its name. None if paper cannot ask it."""
        kind, appearance = item["type"], item.get("control", {}).get("appearance", "")
        constraint = constraint_of(item)
        if kind in _SELECTS:
            return {"": self._select(item)}
        if kind.lower() in ("datetime", "date time"):
            return {"": {"kind": "date"}, "_time": {"kind": "time"}}
        if kind in ("photo", "image") and "signature" in appearance:
            self._omissions.add("a signature's picture stays with the record, and is not sent", item["name"])
            return {"": {"kind": "signature"}}
        if kind in ("integer", "int", "decimal", "range"):
            if allows_a_sign(constraint):
                self._omissions.add("numbers below zero, since cells hold no sign", item["name"])
            has_decimals = kind == "decimal" or any("." in str(end) for end in item.get("parameters", {}).values())
            return {"": decimal_keys(constraint) if has_decimals else integer_keys(constraint)}
        if kind in ("text", "string"):
            is_long = "multiline" in appearance
            return {"": {"kind": "text", "lines": 3} if is_long else text_keys(constraint, "numbers" in appearance)}
        if kind in _AS_THEY_ARE:
            return {"": {"kind": _AS_THEY_ARE[kind]}}
        if kind not in _OF_THE_DEVICE:
            what = next((what for what, kinds in _BEYOND_PAPER.items() if kind in kinds), f"questions of type '{kind}'")
            self._omissions.add(f"paper cannot hold {what}", item["name"])
        return {}

    def _select(self, item: Values) -> Values:
        choices = item.get("choices") or self._lists.get(item.get("itemset", ""), [])
        labels = {str(choice["name"]): self._languages.both(choice.get("label", "")) for choice in choices}
        if not labels:
            self._omissions.add("choices that are kept in another file; the answer is written in", item["name"])
            return {"kind": "text"}
        if "choice_filter" in item:
            self._omissions.add("the filter on a list of choices, since paper shows them all", item["name"])
        if len(labels) > _MOST_OPTIONS and not _SELECTS[item["type"]]:
            ending = f"-{re.sub(r'[^0-9A-Za-z_-]', '_', item['list_name'])}.csv"
            return {"kind": "text", "lexicon": self._keep_file(ending, self._coded_list(choices)), "codes": True}
        keys: Values = {"kind": "choice", "options": list(labels)}
        keys["option_labels"] = [first or code for code, (first, _) in labels.items()]
        if any(second for _, second in labels.values()):
            keys["option_labels_en"] = [second for _, second in labels.values()]
        return keys | ({"multiple": True} if _SELECTS[item["type"]] else {})

    def _coded_list(self, choices: list[Values]) -> bytes:
        """Where two codes have one label, each has its code after it, and a person must tell them apart."""
        labels = {str(c["name"]): plain(self._languages.both(c.get("label", ""))[0] or str(c["name"])) for c in choices}
        counts, text = Counter(labels.values()), io.StringIO()
        rows = [(label if counts[label] == 1 else f"{label} ({code})", code) for code, label in labels.items()]
        csv.writer(text, lineterminator="\n").writerows([("label", "code"), *rows])
        return text.getvalue().encode("utf-8-sig")


def constraint_of(item: Values) -> str:
    """With the ends of a `range`."""
    own = str(item.get("bind", {}).get("constraint", ""))
    if item["type"] != "range":
        return own
    low, high = sorted((item["parameters"][end] for end in ("start", "end")), key=float)
    return all_of([f". >= {low} and . <= {high}", own])


def all_of(conditions: list[str]) -> str:
    given = list(dict.fromkeys(filter(None, conditions)))
    return " and ".join(f"({condition})" if len(given) > 1 else condition for condition in given)
