"""Event format 1: what is stored, published and carried in bundles. A record is the sum of its events.

An event is a JSON object with `format`, a unique `id`, the `device` that made it, its `number` in that device's
unbroken sequence, a `time`, the `record` it concerns, and a `kind`. types.py lists the keys of each kind:

- "record" is a form as it was read (`Content`);
- "correction" (`Correction`) takes the place of those that it `supersedes`, in the fields that it sets. It may also
  give the outcomes of checks, undo a correction, withdraw the record, or bring late pages;
- "withdrawn" stands in for an event whose record was deleted, so that the sequence has no gap.

A kiosk that seals writes format 2, which earlier releases refuse and so never take for an empty record. It is an
envelope (sealing/envelopes.py) with the rest of the event in `sealed`. Its kind may also be "scan" (`UnreadScan`).

If a form has rules, each event of its records carries a `ruling` (rulings.py).

A reader keeps keys that it does not know, so one that changes nothing else needs no new format. Anything that changes
a record in a new way travels as a correction with no `values`, and with `amends`, which has a `format` of its own.
Every release stores that whole and changes nothing for it. From store 4 on, an event or an amendment in a later
format is also reported, and is applied by the first release that knows the format.
"""

import base64
import binascii
import json
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias, cast

from warraq.records.types import Event, Image, UnreadScan

Json: TypeAlias = dict[str, Any]

EVENT_FORMAT, SEALED_FORMAT, AMENDMENT_FORMAT = 1, 2, 1
EMPTY_KINDS = ("withdrawn", "deleted")  # a store keeps only their numbers; "deleted" is its own doing
_COMMON = {"id": str, "device": str, "number": int, "time": str, "record": str}
_BY_KIND: dict[str, dict[str, type]] = {
    "record": {"form": str, "source": str, "fields": dict, "layout": dict, "models": dict},
    "correction": {"by": str, "values": dict},
    "withdrawn": {},
    "scan": {"scan": dict, "sealed": str},
}


def _are_texts(values: Any) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _are_fields(fields: Any) -> bool:
    return isinstance(fields, dict) and all(
        isinstance(field, dict) and {"value", "status"} <= field.keys() for field in fields.values()
    )


def _are_checks(checks: Any) -> bool:
    return isinstance(checks, dict) and all(
        isinstance(check, dict) and all(isinstance(check.get(key), int | float) for key in ("risk", "least_risk"))
        for check in checks.values()
    )


def _are_pages(pages: Any) -> bool:
    return isinstance(pages, list) and all(isinstance(p, dict) and isinstance(p.get("boxes"), dict) for p in pages)


def _is_amendment(given: Any) -> bool:
    return (
        isinstance(given, dict)
        and given.get("format") == AMENDMENT_FORMAT
        and isinstance(given.get("cause"), str)
        and _are_fields(given.get("fields"))
        and _are_checks(given.get("spot_checks"))
    )


def _is_ruling(given: Any) -> bool:
    return (
        isinstance(given, dict)
        and _are_fields(given.get("fields"))
        and all(_are_texts(given.get(key)) for key in ("skipped", "undecided"))
        and isinstance(given.get("matches"), dict)
    )


def _is_scan(given: Any) -> bool:
    kinds = UnreadScan.__annotations__.items()
    return (
        isinstance(given, dict)
        and all(type(given.get(key)) is kind for key, kind in kinds)
        and abs(given["place"]) < 2**31
    )


def _are_readings(given: Any) -> bool:
    return isinstance(given, dict) and _are_fields({name: it for name, it in given.items() if it is not None})


_IS_SOUND: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("supersedes", "unreadable", "unlisted", "overruled", "confirmed", "to_see"), _are_texts),
    **dict.fromkeys(("undoes", "title", "sealed", "sealed_to"), lambda value: isinstance(value, str)),
    "checks": lambda checks: isinstance(checks, dict) and _are_texts(list(checks.values())),
    "fields": _are_fields,
    "pages": _are_pages,
    "spot_checks": _are_checks,
    "amends": _is_amendment,
    "scan": _is_scan,
    "ruling": _is_ruling,
    "as_read": _are_readings,
}


def encode(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def is_later(event: Mapping[str, Any]) -> bool:
    """Whether only a later release can apply it."""
    inner = event["amends"].get("format") if isinstance(event.get("amends"), dict) else None
    newest = SEALED_FORMAT if "sealed" in event else EVENT_FORMAT
    return event["format"] > newest or (type(inner) is int and inner > AMENDMENT_FORMAT)


def decode_event(data: bytes | str) -> Event:
    """Raises ValueError for anything that is not an event. Of one that `is_later`, only the common keys are sure."""
    try:
        event = json.loads(data)
        encode(event).encode()
    except RecursionError as error:
        raise ValueError("it is not an event") from error
    if not isinstance(event, dict) or type(event.get("format")) is not int:
        raise ValueError("it is not an event")
    kind, is_known = event.get("kind"), not is_later(event)
    if not isinstance(kind, str) or (is_known and kind not in _BY_KIND):
        raise ValueError("it is of no known kind")
    for key, wanted in (_COMMON | (_BY_KIND[kind] if is_known else {})).items():
        if type(event.get(key)) is not wanted:
            raise ValueError(f"its '{key}' is missing or malformed")
    for key, is_sound in _IS_SOUND.items():
        if is_known and key in event and not is_sound(event[key]):
            raise ValueError(f"its '{key}' is malformed")
    if not 0 < event["number"] < 2**53:
        raise ValueError("its number is malformed")
    return cast(Event, event)


def stored_event(identifier: str, device: str, number: int, record: str, payload: str | None) -> Event:
    """As it is sent, from its row."""
    if payload:
        return cast(Event, json.loads(payload))
    return Event(
        format=EVENT_FORMAT, id=identifier, device=device, number=number, time="", record=record, kind="withdrawn"
    )


def take_pictures(sent: Event) -> tuple[Event, list[Image]]:
    """The event without them, and those that are whole."""
    event, images = sent.copy(), list[Image]()
    entries: object = event.pop("pictures", None)
    for entry in entries if isinstance(entries, list) else []:
        match entry:
            case [str(field), str(part), str(png)]:
                with suppress(binascii.Error, ValueError):
                    images.append((field, part, base64.b64decode(png)))
    return event, images


def stamp(seconds: float) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))
