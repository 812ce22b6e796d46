"""The pictures that travel with an event that brings pages."""

import base64

from warraq.records.assembly import fields_read_in, pages_of
from warraq.records.events import encode, is_later
from warraq.records.pages import SCAN, sheet_part
from warraq.records.store import Store
from warraq.records.types import Event

_MOST_BYTES = 3 * 2**20  # of an event; every release reads a bundle's lines up to 4 MB


def with_pictures(store: Store, event: Event, sending: str, room: int = _MOST_BYTES) -> Event:
    """As many as fit in `room` bytes, the crops that a person needs first. `sending` is as `send_pictures`."""
    wanted = [] if sending == "none" or is_later(event) else _wanted(store, event, sending)
    if not wanted:
        return event
    sent = event.copy()
    sent["pictures"] = []
    room = min(room, _MOST_BYTES) - len(encode(sent).encode())
    for field, part in wanted:
        if png := store.images.as_stored(event["record"], field, part):
            entry = [field, part, base64.b64encode(png).decode()]
            if (size := len(encode(entry).encode()) + 1) <= room:
                room -= size
                sent["pictures"].append(entry)
    return sent if sent["pictures"] else event


def _wanted(store: Store, event: Event, sending: str) -> list[tuple[str, str]]:
    """Field and part."""
    if event["kind"] == "scan":
        return [("", SCAN)]
    names = list(fields_read_in(event))
    if not names or (record := store.get(event["record"])) is None:
        return []
    needed = {name for name, field in record["fields"].items() if field["status"] == "review"}
    needed |= {name for name, check in record.get("spot_checks", {}).items() if not check.get("outcome")}
    needed.update(event.get("to_see", ()))
    wanted = [(name, "crop") for name in names if name in needed]
    if sending == "all":
        wanted += [(name, "crop") for name in names if name not in needed]
        pages = [page for page, own in pages_of(record).items() if set(own) & set(names)]
        wanted += [("", sheet_part(page)) for page in pages or [1]]
    return wanted
