"""Each kiosk as the office knows it, with those in trouble first."""

import time
from collections.abc import Collection, Iterator
from typing import TypedDict

from warraq.records.events import Json, stamp
from warraq.records.news import all_heard
from warraq.records.reports.audit import find_gaps
from warraq.records.store import Store

# The gravest first.
TROUBLES = {
    "storage": "it cannot save",
    "key": "it seals to a key that the office lacks",
    "quiet": "it has gone quiet",
    "offline": "it is offline",
    "missing": "some records have not arrived",
    "camera": "its camera is not working",
    "tablet": "its tablet is not working",
    "inbox": "its inbox cannot be read",
    "disk": "its disk is nearly full",
    "backlog": "records are piling up",
    "pack": "it lacks the latest pack",
}
_QUIET_AFTER = {"broker": 3600, "bundle": 14 * 86400}  # seconds, by the way that its news comes
_LITTLE_ROOM_MB, _LONG_BACKLOG = 500, 100
_WORKING = ("ok", "off", "starting")


class Kiosk(TypedDict):
    """What a kiosk has not said is None, or empty."""

    name: str
    device: str
    troubles: list[str]
    heard: str
    by: str
    waiting: int | None  # events in its outbox
    missing: list[tuple[int, int]]  # first and last sequence numbers
    free_mb: int | None
    camera: str
    version: str
    pack: int | None


def list_kiosks(store: Store, latest_pack: int) -> list[Kiosk]:
    gaps, keys, now = find_gaps(store), store.vault.secret_keys.keys(), time.time()
    kiosks = [
        Kiosk(
            name=news.get("name", ""),
            device=device,
            troubles=list(_troubles(news, device in gaps, latest_pack, keys, now)),
            heard=news.get("heard", ""),
            by=news.get("by", ""),
            waiting=news.get("backlog"),
            missing=gaps.get(device, []),
            free_mb=news.get("free_mb"),
            camera=news.get("camera", ""),
            version=news.get("version", ""),
            pack=news.get("pack") or None,
        )
        for device, news in all_heard(store).items()
    ]
    rank = {trouble: at for at, trouble in enumerate([*TROUBLES, ""])}
    return sorted(kiosks, key=lambda it: (rank[next(iter(it["troubles"]), "")], it["name"].casefold(), it["device"]))


def _troubles(news: Json, has_gaps: bool, latest_pack: int, keys: Collection[str], now: float) -> Iterator[str]:
    found = {part: news.get(part, "ok") not in _WORKING for part in ("storage", "camera", "tablet", "inbox")} | {
        "key": bool(news.get("sealed_to")) and news["sealed_to"] not in keys,
        "quiet": "heard" in news and news["heard"] < stamp(now - _QUIET_AFTER[news["by"]]),
        "offline": news.get("online") is False,
        "missing": has_gaps,
        "disk": news.get("free_mb", _LITTLE_ROOM_MB) < _LITTLE_ROOM_MB,
        "backlog": bool(news.get("held")) or news.get("backlog", 0) > _LONG_BACKLOG,
        "pack": "heard" in news and news.get("pack", 0) < latest_pack,
    }
    return (trouble for trouble in TROUBLES if found[trouble])
