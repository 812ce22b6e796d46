"""What the kiosk's own screen shows now, beside the visit."""

import secrets
import threading
import time
from collections import deque

from warraq.inputs.tablet import Stroke
from warraq.kiosk.camera_desk import CameraDesk
from warraq.kiosk.visits import Visits
from warraq.records.events import Json
from warraq.support.arrays import Grey

_STROKE_LIFE = 3.0  # seconds


class Screen:
    def __init__(self, visits: Visits, camera_desk: CameraDesk) -> None:
        self.advice = ""  # about the camera's picture, while it is not yet read or cannot be
        self.preview: Grey | None = None
        self.tablet_aspect = 0.0
        self._visits, self._camera_desk = visits, camera_desk
        self._start = secrets.token_hex(4)  # so that a screen can tell a restart from the end of its visit
        self._strokes: deque[tuple[int, float, Stroke]] = deque(maxlen=200)
        self._stroke_count = 0
        self._lock = threading.Lock()

    @property
    def guidance(self) -> str:
        return self.advice or self._camera_desk.guidance()

    def add_stroke(self, stroke: Stroke) -> None:
        with self._lock:
            self._stroke_count += 1
            self._strokes.append((self._stroke_count, time.monotonic(), stroke))

    def state(self, strokes_after: int, own_visit: str = "") -> Json:
        """`current` is the screen's own visit, or else the camera's. `visit` and `wanted` repeat parts of it."""
        current = self._visits.view(visit) if (visit := self._visits.current(own_visit)) else {}
        with self._lock:
            fresh = [
                s for number, at, s in self._strokes if number > strokes_after and time.monotonic() - at < _STROKE_LIFE
            ]
            tablet = {"count": self._stroke_count, "strokes": fresh, "aspect": self.tablet_aspect}
        return {
            "guidance": self.guidance,
            "visit": {"id": current["record"], "token": current["token"]} if "token" in current else None,
            "wanted": current.get("wanted"),
            "current": current or None,
            "tablet": tablet,
            "start": self._start,
        }
