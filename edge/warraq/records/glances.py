"""The doubts that a person can settle at a glance, away from their record: one character, or one box to tick."""

from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

from warraq.forms.kinds import FieldLayout
from warraq.records.types import Record, StoredField
from warraq.results import Value

_OF_MARKS = ("unsure", "mark", "cancelled", "faint")  # problems that are about a mark, and not about its field
_MOST_OPTIONS = 6  # with more, the whole field is the quicker look

Reading = str | bool  # a character, or whether there is a mark


class Glance(NamedTuple):
    at: int  # the position in the field's text, or the index of its option
    read: Reading
    place: list[int] | None  # as StoredField.places


def glances_of(record: Record) -> dict[str, list[Glance]]:
    """For each field in review that needs no more than these."""
    in_review = {name: field for name, field in record["fields"].items() if field["status"] == "review"}
    found = {name: _glances(field, record["layout"].get(name)) for name, field in in_review.items()}
    return {name: glances for name, glances in found.items() if glances}


def count_glances(record: Record) -> int:
    return sum(map(len, glances_of(record).values()))


def value_seen(field: StoredField, layout: FieldLayout, seen: Mapping[int, Reading]) -> Value:
    """What to enter, once a person has said what is at each of the field's glances."""
    if "options" in layout:
        ticked = [option for at, option in enumerate(layout["options"]) if seen[at]]
        return ticked[0] if len(ticked) == 1 and not layout.get("multiple") else ticked
    if layout["kind"] in ("checkbox", "signature"):
        return bool(seen[0])
    letters = list(field["text"])
    for glance in reversed(_characters(field)):
        letters[glance.at : glance.at + len(str(glance.read))] = str(seen[glance.at])
    return "".join(letters)


def _glances(field: StoredField, layout: FieldLayout | None) -> list[Glance]:
    if layout is None:
        return []
    if field.get("check") == "characters":
        is_as_written = not layout.get("listed") or field.get("text") == field["value"]
        return _characters(field) if is_as_written else []
    if field.get("problem") not in _OF_MARKS:
        return []
    places, options, value = field.get("places", []), layout.get("options", []), field["value"]
    if layout["kind"] in ("checkbox", "signature"):
        return [Glance(0, bool(value), places[0] if places else None)]
    if len(places) != len(options) or len(options) > _MOST_OPTIONS:
        return []
    ticked = value if isinstance(value, list) else [value]
    return [Glance(at, option in ticked, places[at]) for at, option in enumerate(options)]


def _characters(field: StoredField) -> list[Glance]:
    """Two letters in one cell, as lam and alef are, make one."""
    text, places = field.get("text", ""), dict(enumerate(field.get("places", [])))
    doubtful = sorted(at for at in field.get("doubtful", []) if at < len(text))
    cells = [list(own) for _, own in groupby(doubtful, lambda at: places.get(at) or at)]
    return [Glance(own[0], text[own[0] : own[-1] + 1], places.get(own[0])) for own in cells]
