"""What stays in clear around a sealed event or waiting page, and how each is sealed and opened.

An envelope has the shape of what it holds, with every field empty. So a kiosk can still count, collate, deliver, delete
and salvage its records, and nothing that it works out from them can hold a value. Only the keys named here are copied
to an envelope: one that is added to events later is sealed.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, cast

from warraq.records.assembly import fields_read_in, in_review
from warraq.records.events import EVENT_FORMAT, SEALED_FORMAT, Json, decode_event, encode, is_later
from warraq.records.pages import READING
from warraq.records.sealing.vault import Vault, as_text, from_text, key_of
from warraq.records.types import Event, Image, StoredField

_OF_ANY_EVENT = ("id", "device", "number", "time", "record", "kind")
_OF_THE_FORM = ("form", "source", "layout", "models", "edition", "title", "reference", "serial", "pages", "replaces")
_IN_CLEAR = (*_OF_ANY_EVENT, *_OF_THE_FORM, "by", "supersedes", "undoes")
_OF_COLLATING = ("no_page", "whose_page")  # problems that say nothing of what was written
_EMPTY: StoredField = {"value": None, "text": "", "confidence": 0.0, "status": "empty"}
_SEALED_READING = b'{"sealed":'


def event_for_disk(vault: Vault, event: Event) -> Event:
    """Sealed, at a kiosk that seals. Anywhere else it is opened, if it can be."""
    if not vault.office:
        return opened_event(vault, event)
    has_values = event["kind"] in ("record", "correction") and "withdraws" not in event and not is_later(event)
    return _sealed_event(vault, event) if has_values and "sealed" not in event else event


def opened_event(vault: Vault, event: Event) -> Event:
    """Or else as it is."""
    if "sealed" not in event or event["kind"] == "scan" or is_later(event):
        return event
    with suppress(ValueError, TypeError, AttributeError, RecursionError):  # anyone can seal anything to a public key
        if (inside := vault.open(from_text(event["sealed"]))) is not None:
            whole = json.loads(inside) | _only(_IN_CLEAR, event) | {"format": EVENT_FORMAT}
            for holder in (whole, whole.get("amends", {})):
                for name, field in holder.get("fields", {}).items():
                    holder["fields"][name] = _opened_field(vault, field)
            return decode_event(encode(whole))
    return event


def has_sealed_fields(event: Event) -> bool:
    """Whether it was made of a waiting page that could no longer be opened."""
    return any("sealed" in field for field in fields_read_in(event).values())


def image_for_disk(vault: Vault, owner: str, image: Image) -> Image:
    field, part, data = image
    if (field, part) != ("", READING):
        return field, part, vault.for_disk(owner, data)
    if vault.office and not data.startswith(_SEALED_READING):
        return field, part, _sealed_reading(vault, owner, data)
    return image if vault.office else image_from_disk(vault, image)


def image_from_disk(vault: Vault, image: Image) -> Image:
    field, part, data = image
    if (field, part) == ("", READING) and data.startswith(_SEALED_READING):
        return field, part, vault.open(from_text(json.loads(data)["sealed"])) or data
    return field, part, vault.from_disk(data)


def _sealed_event(vault: Vault, event: Event) -> Event:
    inside = {key: value for key, value in event.items() if key not in _IN_CLEAR}
    sealed, read = vault.seal(event["record"], encode(inside).encode()), fields_read_in(event)
    envelope: Json = {"format": SEALED_FORMAT, **_only(_IN_CLEAR, event)}
    fields = {name: _emptied(field) for name, field in read.items()}
    if event["kind"] == "record":
        envelope["fields"] = fields
    else:
        envelope["values"] = {}
    if "amends" in event:
        envelope["amends"] = _only(("format", "cause"), event["amends"]) | {"fields": fields, "spot_checks": {}}
    if read:
        envelope["to_see"] = _to_see(event, read)
    return cast(Event, envelope | {"sealed_to": key_of(sealed), "sealed": as_text(sealed)})


def _to_see(event: Event, read: Mapping[str, StoredField]) -> list[str]:
    checks = event["amends"]["spot_checks"] if "amends" in event else event.get("spot_checks", {})
    ruled = {**read, **(event["ruling"]["fields"] if "ruling" in event else {})}
    return [name for name in read if name in checks or ruled[name]["status"] == "review" or "sealed" in read[name]]


def _sealed_reading(vault: Vault, owner: str, data: bytes) -> bytes:
    """Each field is also sealed by itself, so that after a power cut the page can still be put in a record."""
    kept = json.loads(data)
    fields = {
        name: {**_EMPTY, "sealed": as_text(vault.seal(owner, encode(field).encode()))}
        for name, field in kept["content"]["fields"].items()
    }
    content, sealed = _only(_OF_THE_FORM, kept["content"]) | {"fields": fields}, as_text(vault.seal(owner, data))
    return encode({"sealed": sealed, "content": content, "is_written_in": kept["is_written_in"]}).encode()


def _opened_field(vault: Vault, field: StoredField) -> StoredField:
    if "sealed" not in field:
        return field
    if (inside := vault.open(from_text(field["sealed"]))) is None:
        raise ValueError("its key is not here")
    own: StoredField = json.loads(inside)
    return in_review(own, field["problem"]) if field.get("problem") in _OF_COLLATING else own


def _emptied(field: StoredField) -> StoredField:
    return in_review(_EMPTY, field["problem"]) if field.get("problem") in _OF_COLLATING else _EMPTY


def _only(keys: tuple[str, ...], given: Mapping[str, Any]) -> Json:
    return {key: value for key, value in given.items() if key in keys}
