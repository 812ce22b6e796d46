"""A record from its events, the same in whatever order they came. Its form's rules come after: see rules.py."""

from collections.abc import Mapping
from typing import Any, Literal, cast

from warraq.forms.schema.reasons import REASONS
from warraq.records.types import Change, Content, Event, Record, SpotCheck, StoredField
from warraq.results import Value

RECORD_REASONS = REASONS | {
    "conflict": "two corrections disagree, and neither knew of the other",
    "late_page": "its page came late, and differs from what was typed",
    "unreadable": "a person could not read it",
}
_PROBLEMS = {reason: problem for problem, reason in RECORD_REASONS.items()}
_NO_VALUE: StoredField = {"value": None, "status": "empty"}
_HEADING = ("source", "form", "edition", "title", "reference", "serial", "pages", "replaces")


def assemble_record(events: list[Event]) -> Record | None:
    """The record as it now stands. None until its first event has arrived."""
    first = next((event for event in events if event["kind"] == "record"), None)
    if first is None:
        return None
    corrections, earlier = in_order(events)
    standing = not_undone(corrections)
    fields, history = _corrected_fields(first, corrections)
    for name in {change["field"] for change in history}:
        if len(rivals := _rivals(name, standing, earlier)) > 1:
            fields[name] = _disputed(fields[name], rivals, "conflict")
    read, checks = readings(events), _spot_checks(first, standing)
    missing = [page for page, own in pages_of(first).items() if _never_came(read, own)]
    keys = {event.get("sealed_to", "") for event in events if "sealed" in event}
    record = {
        "id": first["record"],
        "device": first["device"],
        "sequence": first["number"],
        "created": first["time"],
        **{key: first.get(key) for key in _HEADING if key in first},
        **({"missing_pages": missing} if missing else {}),
        "status": "sealed" if keys else status_of(fields),
        **({"sealed_to": min(keys)} if keys else {}),
        "fields": fields,
        "corrections": history,
        **({"spot_checks": checks} if checks else {}),
        "layout": first["layout"],
        "models": first["models"],
    }
    return cast(Record, record)


def status_of(fields: Mapping[str, StoredField]) -> Literal["accepted", "review"]:
    return "review" if any(field["status"] == "review" for field in fields.values()) else "accepted"


def readings(events: list[Event]) -> dict[str, StoredField]:
    """Each field as it was read, late pages included."""
    first = [event for event in events if event["kind"] == "record"]
    late = sorted((event for event in events if "amends" in event), key=lambda event: (event["time"], event["id"]))
    return {name: field for event in first + late for name, field in fields_read_in(event).items()}


def fields_read_in(event: Event) -> dict[str, StoredField]:
    fields = event["fields"] if event["kind"] == "record" else event["amends"]["fields"] if "amends" in event else {}
    read = {**fields, **event.get("as_read", {})}
    return {name: _coded(field) for name, field in read.items() if field}


def names_asked(content: Content) -> list[str]:
    """The fields that are on the paper: no calculations, and a list that runs over pages in its parts."""
    answers = [name for name, layout in content["layout"].items() if layout["kind"] != "calculate"]
    placed = [name for names in pages_of(content).values() for name in names]
    return list(dict.fromkeys([*(name for name in answers if name in placed or not placed), *placed]))


def pages_of(content: Content) -> dict[int, list[str]]:
    """The fields of each page that has any. Empty for a form filled in by pen, or stored by the first release."""
    return {number: list(page["boxes"]) for number, page in enumerate(content.get("pages", []), 1) if page["boxes"]}


def present_pages(record: Record) -> set[int]:
    return set(pages_of(record)) - set(record.get("missing_pages", ()))


def in_review(field: StoredField, problem: str) -> StoredField:
    return {**field, "status": "review", "reason": RECORD_REASONS[problem], "problem": problem, "check": "field"}


def never_came() -> StoredField:
    return in_review({"value": None, "text": "", "confidence": 0.0, "status": "empty"}, "no_page")


def in_order(events: list[Event]) -> tuple[list[Event], dict[str, set[str]]]:
    """A record's corrections from the first, and for each the ids of those known to have come before it."""
    corrections = [event for event in events if event["kind"] == "correction"]
    earlier = _superseded(corrections, next((event["device"] for event in events if event["kind"] == "record"), ""))
    # The clock only orders those that did not know of each other.
    return sorted(corrections, key=lambda event: (len(earlier[event["id"]]), event["time"], event["id"])), earlier


def not_undone(corrections: list[Event]) -> list[Event]:
    undone = {event.get("undoes") for event in corrections}
    return [event for event in corrections if event["id"] not in undone]


def _never_came(read: Mapping[str, StoredField], names: list[str]) -> bool:
    return all(name in read and read[name].get("problem") == "no_page" for name in names)


def _coded(field: StoredField) -> StoredField:
    """Earlier releases stored only the sentence."""
    if field["status"] != "review" or "problem" in field:
        return field
    return {**field, "problem": _PROBLEMS.get(str(field.get("reason")), "unsure"), "check": "field"}


def _corrected_fields(first: Event, corrections: list[Event]) -> tuple[dict[str, StoredField], list[Change]]:
    undone = {event["undoes"]: event["by"] for event in corrections if "undoes" in event}
    fields, history = fields_read_in(first), list[Change]()
    for event in corrections:
        for name, read in fields_read_in(event).items():
            fields[name] = _with_late_reading(fields.get(name), read)
        for name, value in event["values"].items():
            was: StoredField = fields.get(name, _NO_VALUE)
            change = Change(field=name, was=was["value"], value=value, by=event["by"], time=event["time"])
            if name in event.get("unreadable", ()):
                change["unreadable"] = True
            if name in event.get("overruled", ()):
                change["overruled"] = True
            if event["id"] in undone:
                change["undone_by"] = undone[event["id"]]
            else:
                fields[name] = _corrected(name, was, event)
            history.append(change)
        if event["id"] not in undone:
            _drop_outdated(fields, first, event)
            for name in event.get("confirmed", ()):
                fields[name] = {**fields.get(name, _NO_VALUE), "confirmed": event["by"]}
    return fields, history


def _drop_outdated(fields: dict[str, StoredField], first: Event, event: Event) -> None:
    """A list's new value stands for all its parts. And a calculation was confirmed as it then was."""
    if not event["values"] or "checks" in event:
        return
    for name in [name for name in fields if name not in event["values"]]:
        is_part = name not in first["layout"] and name.rpartition("#")[0] in event["values"]
        if is_part or ("confirmed" in fields[name] and "text" not in fields[name]):
            del fields[name]


def _with_late_reading(now: StoredField | None, read: StoredField) -> StoredField:
    """What a person typed for want of the page is not lost to it, and nor is the page to what they typed."""
    if now is None or now["value"] is None or not ("checked_by" in now or "typed_by" in now):
        return read
    if now["value"] == read["value"]:
        return {**now, "text": read.get("text", "")}
    return _disputed(read, [read["value"], now["value"]], "late_page")


def _corrected(name: str, was: StoredField, event: Event) -> StoredField:
    value = event["values"][name]
    field: StoredField = {"value": value, "text": was.get("text", ""), "confidence": 1.0, "status": "accepted"}
    if name in event.get("unlisted", ()):  # the writer's word for it, which an operator must still allow
        return {**in_review(field, "unlisted"), "typed_by": event["by"]}
    field = {**field, "status": "empty" if value is None else "accepted", "checked_by": event["by"]}
    if "confirmed" in was and value == was["value"]:
        field["confirmed"] = was["confirmed"]
    if name in event.get("unreadable", ()):
        return {**field, "unreadable": True, "reason": RECORD_REASONS["unreadable"]}
    return field


def _disputed(field: StoredField, rivals: list[Value], problem: str) -> StoredField:
    share = round(1 / len(rivals), 4)
    latest: StoredField = {"value": rivals[-1], "text": field.get("text", ""), "confidence": share, "status": "review"}
    return {**in_review(latest, problem), "candidates": rivals}


def _spot_checks(first: Event, standing: list[Event]) -> dict[str, SpotCheck]:
    checks, outcomes = dict(first.get("spot_checks", {})), dict[str, Any]()
    for event in standing:
        checks |= event["amends"]["spot_checks"] if "amends" in event else {}
        outcomes |= event.get("checks", {})
    return {name: {**check, "outcome": outcomes.get(name)} for name, check in checks.items()}


def _superseded(corrections: list[Event], maker: str) -> dict[str, set[str]]:
    unnamed = [event for event in corrections if "supersedes" not in event]

    def follows(later: Event, other: Event) -> bool:
        """Where nothing is named: another device has the record only if it got it from its maker, afterwards."""
        is_same_device = later["device"] == other["device"]
        return other["number"] < later["number"] if is_same_device else other["device"] == maker

    implied = {event["id"]: {other["id"] for other in unnamed if follows(event, other)} for event in unnamed}
    return implied | {
        event["id"]: set(event["supersedes"]).union(*(implied.get(named, ()) for named in event["supersedes"]))
        for event in corrections
        if "supersedes" in event
    }


def _rivals(name: str, corrections: list[Event], earlier: dict[str, set[str]]) -> list[Value]:
    """The different values of a field that no other correction to it supersedes, the latest last."""
    own = [event for event in corrections if name in event["values"]]
    replaced = set[str]().union(*(earlier[event["id"]] for event in own))
    values = [e["values"][name] for e in sorted(own, key=lambda event: event["time"]) if e["id"] not in replaced]
    return [value for index, value in enumerate(values) if value not in values[index + 1 :]]
