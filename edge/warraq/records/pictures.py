"""The pictures that travel with a record's event, under its key `pictures`: [field, part, PNG in base 64]."""

import base64
import binascii
import json
from collections.abc import Iterator

from warraq.records.database import Database
from warraq.records.events import Json, encode

_KEY = "pictures"
_MOST_BYTES = 3 * 2**20  # of an event; every release reads a bundle's lines up to 4 MB


def sheet_part(page: int) -> str:
    """A whole page is the picture of no field, with this part."""
    return f"page{page}"


def with_pictures(db: Database, event: Json, sending: str, room: int = _MOST_BYTES) -> Json:
    """As many as fit in `room` bytes, the crops that a person needs first."""
    if event["kind"] != "record" or sending == "none":
        return event
    record = json.loads(db.value("SELECT body FROM records WHERE id = ?", event["id"]) or encode(event))
    needed = {name for name, field in record["fields"].items() if field["status"] == "review"}
    needed |= {name for name, check in record.get("spot_checks", {}).items() if not check.get("outcome")}
    rows = db.rows(
        "SELECT field, part, png FROM images WHERE record = ? AND (part = 'crop' OR part LIKE 'page%')", event["id"]
    )
    rows = [row for row in rows if sending == "all" or row[0] in needed]
    room, sent = min(room, _MOST_BYTES) - len(encode(event | {_KEY: []}).encode()), []
    for field, part, png in sorted(rows, key=lambda row: (row[0] not in needed, not row[0])):
        entry = [field, part, base64.b64encode(png).decode()]
        if (size := len(encode(entry).encode()) + 1) <= room:
            room -= size
            sent.append(entry)
    return event | {_KEY: sent} if sent else event


def take_pictures(event: Json) -> tuple[Json, list[tuple[str, str, bytes]]]:
    """The event without them, and those that are whole."""

    def whole(entries: object) -> Iterator[tuple[str, str, bytes]]:
        for entry in entries if isinstance(entries, list) else []:
            match entry:
                case [str(field), str(part), str(png)]:
                    try:
                        yield field, part, base64.b64decode(png)
                    except (binascii.Error, ValueError):
                        continue

    return {key: value for key, value in event.items() if key != _KEY}, list(whole(event.get(_KEY)))
