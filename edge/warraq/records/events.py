"""Event format 1: what is stored, published and carried in bundles. A record is the sum of its events.

An event is a JSON object with `format`, a unique `id`, the `device` that made it, its `number` in that device's
unbroken sequence, a `time`, the `record` it concerns, and a `kind`:

- "record" has `form`, `source`, `fields` as read, `layout` (each field's label and kind) and `models`;
- "correction" has `by` and `values`;
- "withdrawn" stands in for an event whose record was deleted, so that the sequence has no gap.
"""

import json
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]

EVENT_FORMAT = 1
_COMMON = {"id": str, "device": str, "number": int, "time": str, "record": str}
_BY_KIND: dict[str, dict[str, type]] = {
    "record": {"form": str, "source": str, "fields": dict, "layout": dict, "models": dict},
    "correction": {"by": str, "values": dict},
    "withdrawn": {},
}


def encode(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def decode_event(data: bytes | str) -> Json:
    """Raises ValueError for anything that is not an event."""
    try:
        event = json.loads(data)
        encode(event).encode()
    except RecursionError as error:
        raise ValueError("it is not an event") from error
    if not isinstance(event, dict) or type(event.get("format")) is not int:
        raise ValueError("it is not an event")
    if event["format"] > EVENT_FORMAT:
        raise ValueError(f"it is in event format {event['format']}; upgrade Warraq")
    kind = event.get("kind")
    if not isinstance(kind, str) or kind not in _BY_KIND:
        raise ValueError("it is of no known kind")
    for key, wanted in (_COMMON | _BY_KIND[kind]).items():
        if type(event.get(key)) is not wanted:
            raise ValueError(f"its '{key}' is missing or malformed")
    fields = event["fields"].values() if kind == "record" else []
    if not 0 < event["number"] < 2**53 or not all(
        isinstance(f, dict) and {"value", "status"} <= f.keys() for f in fields
    ):
        raise ValueError("its number or fields are malformed")
    return event


def assemble_record(events: list[Json]) -> Json | None:
    """The record as it stands after its events, given in order. None until its first has arrived."""
    first = next((event for event in events if event["kind"] == "record"), None)
    if first is None:
        return None
    fields, corrections = dict(first["fields"]), []
    for event in events:
        for name, value in event["values"].items() if event["kind"] == "correction" else []:
            before = fields.get(name, {})
            corrections.append(
                {"field": name, "was": before.get("value"), "value": value, "by": event["by"], "time": event["time"]}
            )
            status = "empty" if value is None else "accepted"
            fields[name] = {
                "value": value,
                "text": before.get("text", ""),
                "confidence": 1.0,
                "status": status,
                "checked_by": event["by"],
            }
    return {
        "id": first["record"],
        "device": first["device"],
        "sequence": first["number"],
        "created": first["time"],
        "source": first["source"],
        "form": first["form"],
        "status": "review" if any(field["status"] == "review" for field in fields.values()) else "accepted",
        "fields": fields,
        "corrections": corrections,
        "layout": first["layout"],
        "models": first["models"],
    }
