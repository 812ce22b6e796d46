"""Noticing that the scene under the camera has changed and come to rest."""

import cv2
import numpy as np

from warraq.forms.registration.image_quality import is_too_dark
from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Grey

STILL_FOR = 0.3  # seconds


class Watcher:
    """Costs a difference of two thumbnails a frame, so that an idle kiosk stays cool."""

    def __init__(self) -> None:
        self._previous: Array | None = None
        self._judged: Array | None = None
        self._moved_at = self._judged_at = 0.0
        self._retry_at = float("inf")

    def look(self, preview: Grey, now: float) -> str:
        """One of "too_dark", "moving", "ready" (worth a full picture) and "unchanged"."""
        small = resize(preview, 200, 150).astype(np.float32)
        if is_too_dark(small[::4, ::4]):
            self._previous = self._judged = None
            return "too_dark"
        small *= 128 / (small.mean() + 1)  # exposure drifts
        previous, self._previous = self._previous, small
        if previous is None or np.count_nonzero(cv2.absdiff(small, previous) > 12) > 0.002 * small.size:
            self._moved_at, self._judged = now, None
        if now - self._moved_at < STILL_FOR:
            return "moving"
        # A sheet can also be swapped between two frames, leaving only its writing changed.
        crept = self._judged is not None and np.count_nonzero(cv2.absdiff(small, self._judged) > 7) > 3
        if self._judged is None or now >= self._retry_at or (crept and now - self._judged_at > 1):
            self._judged, self._judged_at, self._retry_at = small, now, float("inf")
            return "ready"
        return "unchanged"

    def retry_at(self, when: float) -> None:
        self._retry_at = when
