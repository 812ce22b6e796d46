"""What a form's rules made of a record, in plain data. Events carry it, for whoever lacks the template."""

from collections.abc import Mapping
from typing import cast

from warraq.records.assembly import in_order, names_asked, status_of
from warraq.records.types import Event, Record, Ruling, StoredField

_WAITING: StoredField = {"value": None, "text": "", "confidence": 0.0, "status": "empty"}


def ruled(record: Record, ruling: Ruling | None) -> Record:
    """The record, as `assemble_record` gave it, under a ruling."""
    if ruling is None:
        return record
    known = record["fields"] | ruling["fields"]
    # Without the later parts of a list that runs over pages, which the ruling has joined to the first.
    fields = {name: known[name] for name in record["layout"] if name in known} | ruling["fields"]
    findings = {key: found for key in ("skipped", "undecided", "matches") if (found := ruling.get(key))}
    return cast(Record, {**record, **findings, "status": status_of(fields), "fields": fields})


def carried_ruling(record: Record, events: list[Event]) -> Ruling | None:
    """The latest that an event brought, less what has been changed since with no template at hand."""
    corrections, earlier = in_order(events)
    in_turn = [event for event in events if event["kind"] == "record"] + corrections
    last = next((event for event in reversed(in_turn) if "ruling" in event), None)
    if last is None:
        return None
    seen, by_id = {last["id"], *earlier.get(last["id"], ())}, {event["id"]: event for event in corrections}
    since = [by_id.get(event.get("undoes", ""), event) for event in corrections if event["id"] not in seen]
    changed = {name for e in since if not _is_only_a_check(e) for name in (*e["values"], *_pages_brought(e))}
    touched = changed.union(*(event.get("confirmed", ()) for event in since))
    ruling = last["ruling"]
    if not touched:
        return ruling
    fields = {name: field for name, field in ruling["fields"].items() if name not in touched}
    asked = names_asked(record)
    calculated = [name for name in ruling["fields"] if name not in asked]
    # They may rest on what was changed, and a stale value is worse than none.
    fields |= {name: _WAITING for name in calculated if fields.get(name, _WAITING)["status"] != "review"}
    undecided = list(dict.fromkeys([*ruling["undecided"], *calculated]))
    return Ruling(
        fields=fields, skipped=ruling["skipped"], undecided=undecided, matches=dict.fromkeys(ruling["matches"])
    )


def with_ruling(event: Event, record: Record, ruling: Ruling) -> Event:
    """A record's first event also shows the ruling in its `fields`, where programs and earlier releases look."""
    if event["kind"] != "record":
        return {**event, "ruling": ruling}
    read, judged = event["fields"], ruled(record, ruling)["fields"]
    # Without the calculations that stand, which those readers would not work out again after a correction.
    fields = {name: field for name, field in judged.items() if name in read or field["status"] == "review"}
    as_read = {name: read.get(name) for name in (*read, *fields) if read.get(name) != fields.get(name)}
    return {**event, "fields": fields, "as_read": as_read, "ruling": ruling}


def _pages_brought(event: Event) -> Mapping[str, StoredField]:
    return event["amends"]["fields"] if "amends" in event else {}


def _is_only_a_check(event: Event) -> bool:
    """One that found the reading right."""
    return set(event.get("checks", {}).values()) == {"right"}
