"""A record from its events, the same in whatever order they came."""

from warraq.forms.schema.reasons import REASONS
from warraq.records.events import Json

CONFLICT = "two corrections disagree, and neither knew of the other"
UNREADABLE = "a person could not read it"
OPTIONAL_KEYS = ("edition", "title", "reference", "serial", "pages")  # keys of a record's first event that it may lack


def assemble_record(events: list[Json]) -> Json | None:
    """The record as it now stands. None until its first event has arrived."""
    first = next((event for event in events if event["kind"] == "record"), None)
    if first is None:
        return None
    corrections, earlier = in_order(events)
    undone = {event["undoes"]: event for event in corrections if "undoes" in event}
    fields, history = dict(first["fields"]), list[Json]()
    for event in corrections:
        for name, value in event["values"].items():
            was = fields.get(name, {})
            entry = {"field": name, "was": was.get("value"), "value": value, "by": event["by"], "time": event["time"]}
            history.append(entry | {note: True for note in ("unreadable", "overruled") if name in event.get(note, ())})
            if event["id"] in undone:
                history[-1]["undone_by"] = undone[event["id"]]["by"]
            else:
                fields[name] = _corrected(name, was, event)
    standing = [event for event in corrections if event["id"] not in undone]
    for name in {entry["field"] for entry in history}:
        if len(rivals := _rivals(name, standing, earlier)) > 1:
            doubt = {"confidence": round(1 / len(rivals), 4), "status": "review", "reason": CONFLICT}
            fields[name] = {"value": rivals[-1], "text": fields[name]["text"], **doubt, "candidates": rivals}
    checked = {name: outcome for event in standing for name, outcome in event.get("checks", {}).items()}
    checks = {name: check | {"outcome": checked.get(name)} for name, check in first.get("spot_checks", {}).items()}
    return {
        "id": first["record"],
        "device": first["device"],
        "sequence": first["number"],
        "created": first["time"],
        "source": first["source"],
        "form": first["form"],
        **{key: first[key] for key in OPTIONAL_KEYS if key in first},
        "status": "review" if any(field["status"] == "review" for field in fields.values()) else "accepted",
        "fields": fields,
        "corrections": history,
        **({"spot_checks": checks} if checks else {}),
        "layout": first["layout"],
        "models": first["models"],
    }


def in_order(events: list[Json]) -> tuple[list[Json], dict[str, set[str]]]:
    """A record's corrections from the first, and for each the ids of those known to have come before it."""
    corrections = [event for event in events if event["kind"] == "correction"]
    earlier = _superseded(corrections, next((event["device"] for event in events if event["kind"] == "record"), ""))
    # The clock only orders those that did not know of each other.
    return sorted(corrections, key=lambda event: (len(earlier[event["id"]]), event["time"], event["id"])), earlier


def _corrected(name: str, was: Json, event: Json) -> Json:
    value = event["values"][name]
    field = {"value": value, "text": was.get("text", ""), "confidence": 1.0}
    if name in event.get("unlisted", ()):  # the writer's word for it, which an operator must still allow
        return field | {"status": "review", "reason": REASONS["unlisted"], "typed_by": event["by"]}
    field |= {"status": "empty" if value is None else "accepted", "checked_by": event["by"]}
    return field | ({"unreadable": True, "reason": UNREADABLE} if name in event.get("unreadable", ()) else {})


def _superseded(corrections: list[Json], maker: str) -> dict[str, set[str]]:
    unnamed = [event for event in corrections if "supersedes" not in event]

    def follows(later: Json, other: Json) -> bool:
        """Where nothing is named: another device has the record only if it got it from its maker, afterwards."""
        is_same_device = later["device"] == other["device"]
        return bool(other["number"] < later["number"] if is_same_device else other["device"] == maker)

    implied = {event["id"]: {other["id"] for other in unnamed if follows(event, other)} for event in unnamed}
    return implied | {
        event["id"]: set(event["supersedes"]).union(*(implied.get(named, ()) for named in event["supersedes"]))
        for event in corrections
        if "supersedes" in event
    }


def _rivals(name: str, corrections: list[Json], earlier: dict[str, set[str]]) -> list[object]:
    """The different values of a field that no other correction to it supersedes, the latest last."""
    own = [event for event in corrections if name in event["values"]]
    replaced = set[str]().union(*(earlier[event["id"]] for event in own))
    values = [e["values"][name] for e in sorted(own, key=lambda event: event["time"]) if e["id"] not in replaced]
    return [value for index, value in enumerate(values) if value not in values[index + 1 :]]
