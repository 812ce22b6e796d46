"""An XLSForm's groups, repeats, questions and rules, as a template's fields."""

import math
import re
from collections.abc import Iterator

from warraq.forms.xlsform.constraints import Values, most_of
from warraq.forms.xlsform.languages import Languages
from warraq.forms.xlsform.questions import Omissions, Questions, all_of, constraint_of

_ROWS, _MOST_BOUNDED_ROWS, _MOST_ROWS = 8, 15, 100
_YES, _NO = ("yes", "true", "true()", "1"), ("no", "false", "false()", "0")
_OF_THE_SUBMISSION = re.compile(r"(once\()?uuid\(\)\)?")  # which, like a version, is filled in when it is sent
_SIBLING = re.compile(r"(?:current\(\)/)?\.\./([\w.-]*\w)")
_TOO_MANY = "العدد أكبر مما تتسع له الورقة، وهو {}", "This is more than the {} that the paper has room for"


class Survey:
    def __init__(self, items: list[Values], questions: Questions, languages: Languages, omissions: Omissions) -> None:
        self._questions, self._languages, self._omissions = questions, languages, omissions
        self._items = {item["name"]: item for item in _all_of(items)}
        self._top = [item for item in items if item["name"] not in ("meta", "__version__", "_version_")]
        self._names: set[str] = set()

    def fields(self) -> list[Values]:
        return list(self._entries(self._top, ""))

    def _entries(self, items: list[Values], path: str) -> Iterator[Values]:
        for item in items:
            if item["type"] == "repeat":
                yield from self._table(item, f"{path}{item['name']}/")
            elif item["type"] in ("group", "note"):
                yield from self._section(item, f"{path}{item['name']}/")
            else:
                yield from self._fields(item, path, self._names)

    def _section(self, group: Values, path: str) -> Iterator[Values]:
        """A note is a section with nothing in it."""
        wording, relevant = self._wording(group), self._expression(group, "relevant")
        inside = list(self._entries(group.get("children", []), path))
        is_printed = any(entry["kind"] != "calculate" for entry in inside)
        if inside and not is_printed:
            inside = [entry | _given(relevant=all_of([relevant, entry.get("relevant", "")])) for entry in inside]
        elif (inside and (wording or relevant)) or (group["type"] == "note" and wording):
            name = _unused(group["name"], self._names)
            rule = {"relevant": relevant, "through": inside[-1]["name"] if inside else name} if relevant else {}
            yield {"name": name, "kind": "section", "label": ""} | wording | rule
        yield from inside

    def _table(self, repeat: Values, path: str) -> Iterator[Values]:
        columns = list(self._columns(repeat["children"], path, "", set()))
        if all(column["kind"] == "calculate" for column in columns):
            return
        count = str(repeat.get("control", {}).get("jr:count", ""))
        counter = self._items.get(count[2:-1], {})
        worked_out = str(counter.get("bind", {}).get("calculate", count))
        is_fixed = worked_out.isdecimal() and 0 < int(worked_out) <= _MOST_ROWS
        most = most_of(constraint_of(counter)) if counter else math.inf
        rows = int(worked_out) if is_fixed else int(most) if 1 <= most <= _MOST_BOUNDED_ROWS else _ROWS
        counted = f"position(..) <= {count}" if count and not is_fixed else ""
        relevant = all_of([self._expression(repeat, "relevant"), counted])
        name = _unused(repeat["name"], self._names)
        table = {"name": name, "kind": "table", **self._wording(repeat), "rows": rows, **_given(relevant=relevant)}
        yield table | {"column": columns}
        if not is_fixed and most != rows:
            self._omissions.add(f"any repeats beyond {rows}; raise the table's 'rows' for more", name)
        if counted and most != rows:  # so that nobody is left out unnoticed
            arabic, english = (message.format(rows) for message in _TOO_MANY)
            check = {"name": _unused(f"{name}_rows", self._names), "kind": "calculate", "calculation": count}
            yield check | {"constraint": f". <= {rows}", "constraint_message": arabic, "constraint_message_en": english}

    def _columns(self, items: list[Values], path: str, relevant: str, names: set[str]) -> Iterator[Values]:
        """`relevant` is that of the groups around them."""
        for item in items:
            if item["type"] == "group":
                inner = all_of([relevant, self._expression(item, "relevant")])
                yield from self._columns(item["children"], f"{path}{item['name']}/", inner, names)
            elif item["type"] in ("repeat", "note"):
                self._omissions.add(f"a {item['type']} inside a repeat", item["name"])
            else:
                for column in self._fields(item, path, names):
                    yield column | _given(relevant=all_of([relevant, column.get("relevant", "")]))

    def _fields(self, item: Values, path: str, names: set[str]) -> Iterator[Values]:
        bind, calculation = item.get("bind", {}), self._expression(item, "calculate")
        is_shown = item["type"] != "calculate" and "label" in item and str(bind.get("readonly")).lower() not in _YES
        if calculation and not is_shown:
            if _OF_THE_SUBMISSION.fullmatch(calculation):
                return
            kinds = {"": {"kind": "calculate", "calculation": calculation}}
        elif (kinds := self._questions.kinds(item)) and calculation:
            self._omissions.add("the answer that a screen would propose", item["name"])
        for suffix, keys in kinds.items():
            name = _unused(item["name"] + suffix, names)
            field = {"name": name, **self._wording(item), **keys, **_given(relevant=self._expression(item, "relevant"))}
            if name != item["name"]:
                field["element"] = path + item["name"]
            if not suffix and (constraint := self._for_paper(constraint_of(item))):
                field["constraint"] = constraint
                field |= self._languages.keys("constraint_message", bind.get("jr:constraintMsg", ""))
            yield field | ({"required": True} if keys["kind"] != "calculate" and self._is_required(item) else {})

    def _is_required(self, item: Values) -> bool:
        required = str(item.get("bind", {}).get("required", "no"))
        if required.lower() not in (*_YES, *_NO):
            self._omissions.add(f"when it is required: {required}", item["name"])
        return required.lower() in _YES

    def _wording(self, item: Values) -> Values:
        return self._languages.keys("label", item.get("label", "")) | self._languages.keys("hint", item.get("hint", ""))

    def _expression(self, item: Values, key: str) -> str:
        text = str(item.get("bind", {}).get(key, "")).strip()
        return "" if key == "relevant" and text.lower() in _YES else self._for_paper(text)

    def _for_paper(self, expression: str) -> str:
        """With ../name as ${name}, and the days that a phone would note as the day of reading."""

        def day(reference: re.Match[str]) -> str:
            is_a_day = self._items.get(reference[1], {}).get("type") in ("start", "end", "today")
            return "today()" if is_a_day else reference[0]

        return re.sub(r"\$\{([^}]*)\}", day, _SIBLING.sub(r"${\1}", expression))


def _all_of(items: list[Values]) -> Iterator[Values]:
    for item in items:
        yield item
        yield from _all_of(item.get("children", []))


def _given(**keys: str) -> Values:
    return {key: text for key, text in keys.items() if text}


def _unused(name: str, taken: set[str]) -> str:
    """Names need only differ within a group there."""
    name = next(new for new in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if new not in taken)
    taken.add(name)
    return name
