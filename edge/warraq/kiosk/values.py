"""Checking a value that a person has typed or picked."""

import re
from enum import Enum, auto
from typing import Any

from warraq.errors import UsageError
from warraq.forms.schema.description import layout_of
from warraq.forms.schema.reasons import REASONS
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.forms.schema.validation import amount_value, broken_by_value
from warraq.records.events import Json
from warraq.results import Value
from warraq.support.script import plain, western_digits

_LONGEST_TEXT = 2000
_YEARS = range(1250, 2151)  # of either calendar
_FIRST_GREGORIAN = "1850"


class BadValueError(UsageError):
    """`problem` is "format", "ambiguous_date" or a key of REASONS."""

    def __init__(self, field: str, problem: str, message: str) -> None:
        super().__init__(f"field '{field}': {message}" if field else message)
        self.field, self.problem = field, problem


class Rules(Enum):
    """Which of a form's rules a person is held to."""

    ALL = auto()
    BUT_THE_LIST = auto()
    NONE = auto()

    @classmethod
    def of_visitor(cls, says_unlisted: object) -> "Rules":
        return cls.BUT_THE_LIST if says_unlisted else cls.ALL


def specs_for(record: Json, name: str, templates: list[Template]) -> list[FieldSpec]:
    """The field's rules on the record's own sheet. Several if an old record does not say which; none if it is gone."""

    def shape(layouts: Json) -> Json:
        return {
            field: {key: layout.get(key) for key in ("kind", "options", "order")} for field, layout in layouts.items()
        }

    own = [template for template in templates if template.id == record["form"]]
    if "edition" in record:
        own = [template for template in own if template.has_edition(record["edition"])][:1]
    else:
        own = [t for t in own if shape({spec.name: layout_of(spec) for spec in t.fields}) == shape(record["layout"])]
    return [spec for template in own for spec in template.fields if spec.name == name]


def settle(name: str, layout: Json | None, given: Any, specs: list[FieldSpec], rules: Rules) -> tuple[Value, str]:
    """The value, in its list's own spelling, and any rule that it breaks in all of `specs` and was let off."""
    value = _clean_value(name, layout, given)
    if isinstance(value, str):
        value = next(filter(None, (spec.lexicon.find(value) for spec in specs if spec.lexicon)), value)
    problems = [_unmet_rule(spec, value) for spec in specs] or [_unmet_anywhere(layout or {}, value)]
    broken = problems[0] if all(problems) else ""
    if broken and rules is not Rules.NONE and (rules, broken) != (Rules.BUT_THE_LIST, "unlisted"):
        raise BadValueError(name, broken, REASONS[broken])
    return value, broken


def _clean_value(name: str, layout: Json | None, given: Any) -> Value:
    """The value in the form that reading gives it."""
    if layout is None:
        raise BadValueError(name, "format", "the form has no such field")
    kind = layout["kind"]
    if kind in ("checkbox", "signature") and isinstance(given, bool | None):
        return bool(given) if kind == "checkbox" else given or None
    if given is None or given == [] or (isinstance(given, str) and not plain(given)):
        return None
    if kind == "choice" and isinstance(given, list) == layout["multiple"]:
        chosen = given if isinstance(given, list) else [given]
        if all(option in layout["options"] for option in chosen):
            return [option for option in layout["options"] if option in chosen] if layout["multiple"] else str(given)
    elif isinstance(given, str) and len(given) <= _LONGEST_TEXT and not re.search("[\0-\x08\ud800-\udfff]", given):
        text = "\n".join(filter(None, map(plain, given.splitlines()))) if kind == "text" else plain(given)
        if kind in ("text", "letters"):
            return text
        if kind == "digits" and (number := _number(western_digits(text), layout.get("decimals", 0))):
            return number
        if kind == "time" and (time := _time(western_digits(text))):
            return time
        if kind == "date" and (dates := _dates(western_digits(text), layout["order"])):
            if len(dates) > 1:
                raise BadValueError(name, "ambiguous_date", f"this may be {' or '.join(dates)}; give the year first")
            return dates[0]
    wanted = {
        "digits": "digits",
        "date": "a date with all four digits of its year, such as 1987-03-25",
        "time": "a time, such as 14:30",
        "choice": "from its options",
        "checkbox": "true or false",
        "signature": "true or false",
    }
    raise BadValueError(
        name, "format", f"the value must be {wanted.get(kind, f'text of at most {_LONGEST_TEXT} characters')}"
    )


def _dates(text: str, order: str) -> list[str]:
    """What a typed date may mean, as YYYY-MM-DD. `order` is the form's own, and settles what it can."""
    parts = re.findall("[0-9]+", text) if re.fullmatch(r"[0-9\W_]+(ه|م)?", text) else []
    match [len(part) for part in parts]:
        case [8]:
            year_first, year_last = re.findall("^....|..", parts[0]), re.findall("....$|..", parts[0])
        case [4, 1 | 2, 1 | 2]:
            year_first, year_last = parts, []
        case [1 | 2, 1 | 2, 4]:
            year_first, year_last = [], parts
        case _:
            return []
    ways = {"ymd": year_first, "dmy": year_last[::-1], "mdy": year_last[2:] + year_last[:2]}
    dates = {way: "{}-{:0>2}-{:0>2}".format(*ymd) for way, ymd in ways.items() if ymd}
    possible = {way: date for way, date in dates.items() if _is_possible(*map(int, ways[way]))}
    if order in possible:
        return [possible[order]]
    # One that is no date in any order is kept as it was typed, for the form's rules to judge.
    return sorted(set(possible.values())) or [dates.get(order) or next(iter(dates.values()))]


def _is_possible(year: int, month: int, day: int) -> bool:
    return year in _YEARS and 1 <= month <= 12 and 1 <= day <= 31


def _number(text: str, decimals: int) -> str:
    text = text.replace(" ", "")
    if not decimals:
        return re.sub("[-,٬]", "", text) if re.fullmatch("[0-9]+(-[0-9]+)*|[0-9]{1,3}([,٬][0-9]{3})+", text) else ""
    amount = re.fullmatch(f"([0-9]*)(?:[.,٫]([0-9]{{0,{decimals}}}))?", text.replace("٬", ""))
    return amount_value(amount[1], amount[2] or "", decimals) if amount and any(amount.groups()) else ""


def _time(text: str) -> str:
    time = re.fullmatch(r"([0-9]{1,2}?)\W*([0-9]{2})\s*(?:(ص|am)|(م|pm))?", text.lower())
    if not time or (any(time.groups()[2:]) and int(time[1]) > 12):
        return ""
    return f"{int(time[1]) % 12 + 12 * bool(time[4]) if any(time.groups()[2:]) else int(time[1]):02}:{time[2]}"


def _unmet_rule(spec: FieldSpec, value: Value) -> str:
    if not value:
        return "missing" if spec.required else ""
    is_unlisted = spec.lexicon and not spec.other and value not in spec.lexicon.entries
    return (broken_by_value(spec, value) if isinstance(value, str) else "") or "unlisted" * bool(is_unlisted)


def _unmet_anywhere(layout: Json, value: Value) -> str:
    """Without its template, as at an office, a date must still be one."""
    if layout["kind"] not in ("date", "time") or not isinstance(value, str):
        return ""
    calendar = "hijri" if layout.get("hijri") or value < _FIRST_GREGORIAN else "gregorian"
    return broken_by_value(FieldSpec("", "", layout["kind"], Rect(0, 0, 0, 0), calendar=calendar), value)
