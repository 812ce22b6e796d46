"""A record from its events, the same in whatever order they came."""

from warraq.records.events import Json

CONFLICT = "two corrections disagree, and neither knew of the other"


def assemble_record(events: list[Json]) -> Json | None:
    """The record as it now stands. None until its first event has arrived."""
    first = next((event for event in events if event["kind"] == "record"), None)
    if first is None:
        return None
    corrections = [event for event in events if event["kind"] == "correction"]
    earlier = _superseded(corrections, first["device"])
    # The clock only orders those that did not know of each other.
    corrections.sort(key=lambda event: (len(earlier[event["id"]]), event["time"], event["id"]))
    fields, history = dict(first["fields"]), []
    for event in corrections:
        for name, value in event["values"].items():
            was = fields.get(name, {})
            history.append(
                {"field": name, "was": was.get("value"), "value": value, "by": event["by"], "time": event["time"]}
            )
            fields[name] = {
                "value": value,
                "text": was.get("text", ""),
                "confidence": 1.0,
                "status": "empty" if value is None else "accepted",
                "checked_by": event["by"],
            }
    for name in {entry["field"] for entry in history}:
        if len(rivals := _standing(name, corrections, earlier)) > 1:
            doubt = {"confidence": round(1 / len(rivals), 4), "status": "review", "reason": CONFLICT}
            fields[name] = {"value": rivals[-1], "text": fields[name]["text"], **doubt, "candidates": rivals}
    return {
        "id": first["record"],
        "device": first["device"],
        "sequence": first["number"],
        "created": first["time"],
        "source": first["source"],
        "form": first["form"],
        **({"edition": first["edition"]} if "edition" in first else {}),
        "status": "review" if any(field["status"] == "review" for field in fields.values()) else "accepted",
        "fields": fields,
        "corrections": history,
        "layout": first["layout"],
        "models": first["models"],
    }


def _superseded(corrections: list[Json], maker: str) -> dict[str, set[str]]:
    """For each correction, those known to have come before it."""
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


def _standing(name: str, corrections: list[Json], earlier: dict[str, set[str]]) -> list[object]:
    """The different values of a field that no other correction to it supersedes, the latest last."""
    own = [event for event in corrections if name in event["values"]]
    replaced = set[str]().union(*(earlier[event["id"]] for event in own))
    values = [e["values"][name] for e in sorted(own, key=lambda event: event["time"]) if e["id"] not in replaced]
    return [value for index, value in enumerate(values) if value not in values[index + 1 :]]
