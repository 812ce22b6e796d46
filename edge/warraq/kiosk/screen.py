"""What the kiosk's own screen shows now. It lives in memory only."""

import threading
import time
from collections import deque

from warraq.inputs.tablet import Stroke
from warraq.kiosk.tokens import Tokens
from warraq.records.events import Json
from warraq.support.arrays import Grey

STILL_THERE = 10.0  # seconds that the screen asks so before it clears
_STROKE_LIFE = 3.0  # seconds


class Screen:
    def __init__(self, tokens: Tokens, clear_after: float) -> None:
        self.guidance = "place"
        self.preview: Grey | None = None
        self.tablet_aspect = 0.0
        self.wanted: Json | None = None  # the next page of a form
        self._tokens, self._clear_after = tokens, clear_after
        self._visit: tuple[str, str] | None = None  # a record and its token
        self._strokes: deque[tuple[int, float, Stroke]] = deque(maxlen=200)
        self._stroke_count = 0
        self._lock = threading.Lock()

    def show(self, record: Json) -> None:
        self.clear()
        self._visit = record["id"], self._tokens.issue(record["id"], self._clear_after)

    def desk_emptied(self) -> None:
        """Whoever took their sheet may have gone with it."""
        if visit := self._visit:
            self._tokens.hasten(visit[1], STILL_THERE)

    def clear(self) -> None:
        visit, self._visit = self._visit, None
        if visit:
            self._tokens.revoke(visit[1])

    def add_stroke(self, stroke: Stroke) -> None:
        with self._lock:
            self._stroke_count += 1
            self._strokes.append((self._stroke_count, time.monotonic(), stroke))

    def state(self, strokes_after: int) -> Json:
        visit = self._visit
        is_open = visit is not None and self._tokens.subject(visit[1], renew=False) is not None
        with self._lock:
            fresh = [
                s for number, at, s in self._strokes if number > strokes_after and time.monotonic() - at < _STROKE_LIFE
            ]
            tablet = {"count": self._stroke_count, "strokes": fresh, "aspect": self.tablet_aspect}
        return {
            "guidance": self.guidance,
            "visit": {"id": visit[0], "token": visit[1]} if visit and is_open else None,
            "tablet": tablet,
            "wanted": self.wanted,
        }
