"""What kiosks say of themselves, as status format 1, and what the office last heard from each. It holds no values."""

import json
import time
from contextlib import suppress
from datetime import datetime
from typing import Any

from warraq import __version__
from warraq.records.events import Json, encode, stamp
from warraq.records.store import Store

STATUS_FORMAT = 1
_OWN, _HEARD = "own status", "heard from "  # keys of the store's notes
_KINDS = {
    **dict.fromkeys(("name", "version", "camera", "tablet", "storage", "inbox", "time", "sealed_to"), str),
    **dict.fromkeys(("last", "backlog", "held", "free_mb", "pack"), int),
}
_EARLIEST = 2 * 86400  # seconds since 1970; Windows has no local time for an earlier moment
_LONGEST_TEXT, _LARGEST_NUMBER = 100, 2**53


def note_own(store: Store, facts: Json) -> None:
    """So that a bundle can tell what only the running service knows. Writes only if they have changed."""
    store.db.note(_OWN, encode(_own(store) | facts))


def own_status(store: Store) -> Json:
    counts: Json = {"last": store.last_number(), "backlog": store.backlog(), "free_mb": store.free_bytes() >> 20}
    counts |= {"sealed_to": str(office)} if (office := store.vault.office) else {}
    return {"format": STATUS_FORMAT, "device": store.device, **_own(store), "version": __version__, **counts}


def hear(store: Store, device: str, status: Any, by: str, is_live: bool = False) -> None:
    """`by` is broker or bundle. News that is not live is dated by the kiosk's clock, and never replaces later news."""
    if not isinstance(status, dict) or type(status.get("last")) is not int:
        raise ValueError("it is not a status")
    if device == store.device:
        return
    news = {key: _bounded(status[key]) for key, kind in _KINDS.items() if type(status.get(key)) is kind}
    now, sent = stamp(time.time()), _time(news.pop("time", ""))
    with store.db.transaction():
        store.sequences.announce(device, news["last"])
        known = _heard(store, device)
        news |= {"by": by, "heard": now if is_live else min(now, sent or known.get("heard", now))}
        if is_live or not known or (news["last"], news["heard"]) >= (known.get("last", 0), known.get("heard", "")):
            news["heard"] = max(news["heard"], known.get("heard", ""))
            online = {"online": known["online"]} if "online" in known and by == "broker" else {}
            store.db.note(_HEARD + device, encode(news | online))


def hear_online(store: Store, device: str, is_online: bool) -> None:
    with store.db.transaction():
        store.db.note(_HEARD + device, encode(_heard(store, device) | {"online": is_online}))


def all_heard(store: Store) -> dict[str, Json]:
    """By device. One whose records alone have come has no news."""
    noted = store.db.notes_from(_HEARD)
    devices = dict.fromkeys([*noted, *store.sequences.devices()])
    return {device: json.loads(noted.get(device, "{}")) for device in devices if device != store.device}


def _own(store: Store) -> Json:
    with suppress(ValueError):
        return dict(json.loads(store.db.noted(_OWN)))
    return {}


def _heard(store: Store, device: str) -> Json:
    return dict(json.loads(store.db.noted(_HEARD + device) or "{}"))


def _time(text: str) -> str:
    with suppress(ValueError, OverflowError, OSError):
        return stamp(max(datetime.fromisoformat(text).timestamp(), _EARLIEST))
    return ""


def _bounded(value: str | int) -> Any:
    if isinstance(value, int):
        return min(max(value, 0), _LARGEST_NUMBER)
    return "".join(letter for letter in value[:_LONGEST_TEXT] if letter.isprintable())
