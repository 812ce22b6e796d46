"""Event format 1: what is stored, published and carried in bundles. A record is the sum of its events.

An event is a JSON object with `format`, a unique `id`, the `device` that made it, its `number` in that device's
unbroken sequence, a `time`, the `record` it concerns, and a `kind`:

- "record" has `form`, `source`, `fields` as read, `layout` (each field's label and kind) and `models`, and may have
  `edition` (the code of the printed layout), `title`, `reference` (its number on its device), `serial`, `pages`
  (where each field lies) and `spot_checks`. As it is sent, it may have `pictures`;
- "correction" has `by` and `values`, and may have `supersedes`: the ids of all the record's corrections that its
  device knew of. It takes their place in the fields that it sets. It may list some of those as `unreadable`,
  `unlisted` or `overruled`, give the outcomes of `checks`, name a correction that it `undoes`, or say that the
  visitor `withdraws` the record;
- "withdrawn" stands in for an event whose record was deleted, so that the sequence has no gap.

A reader passes over keys that it does not know and keeps them, so adding one needs no new format.
"""

import json
import time
from collections.abc import Callable
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]

EVENT_FORMAT = 1
EMPTY_KINDS = ("withdrawn", "deleted")  # a store keeps only their numbers; "deleted" is its own doing
_COMMON = {"id": str, "device": str, "number": int, "time": str, "record": str}
_BY_KIND: dict[str, dict[str, type]] = {
    "record": {"form": str, "source": str, "fields": dict, "layout": dict, "models": dict},
    "correction": {"by": str, "values": dict},
    "withdrawn": {},
}


def _are_texts(values: Any) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _are_checks(checks: Any) -> bool:
    return isinstance(checks, dict) and all(
        isinstance(check, dict) and all(isinstance(check.get(key), int | float) for key in ("risk", "least_risk"))
        for check in checks.values()
    )


_OPTIONAL: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("supersedes", "unreadable", "unlisted", "overruled"), _are_texts),
    **dict.fromkeys(("undoes", "title"), lambda value: isinstance(value, str)),
    "checks": lambda checks: isinstance(checks, dict) and _are_texts(list(checks.values())),
    "spot_checks": _are_checks,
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
    for key in (key for key, is_sound in _OPTIONAL.items() if key in event and not is_sound(event[key])):
        raise ValueError(f"its '{key}' is malformed")
    fields = event["fields"].values() if kind == "record" else []
    if not 0 < event["number"] < 2**53 or not all(
        isinstance(f, dict) and {"value", "status"} <= f.keys() for f in fields
    ):
        raise ValueError("its number or fields are malformed")
    return event


def stored_event(identifier: str, device: str, number: int, record: str, payload: str | None) -> Json:
    """As it is sent, from its row."""
    if payload:
        return dict(json.loads(payload))
    common = {"id": identifier, "device": device, "number": number, "time": "", "record": record}
    return {"format": EVENT_FORMAT, **common, "kind": "withdrawn"}


def stamp(seconds: float) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))
