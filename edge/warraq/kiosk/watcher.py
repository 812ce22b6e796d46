"""Noticing that the scene under the camera has changed and come to rest, and telling one sheet from another."""

import cv2
import numpy as np

from warraq.forms.registration.image_quality import is_too_dark
from warraq.forms.sheets import Sheet
from warraq.imaging.ink import components, grow, resize
from warraq.support.arrays import Array, Grey

STILL_FOR = 0.3  # seconds
_NEW_INK = 14  # pixels of one stroke that the other sheet does not have
_FAINT, _FIRM = 1, 2
_INK_LEVELS = 30, 170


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


def ink_print(sheet: Sheet) -> Array:
    """All of a sheet's writing in one image of 0, faint and firm. A hidden field is all faint, and so fits any."""
    fields = [
        np.full_like(read.ink, _FAINT) if read.view.problem else np.digitize(read.ink, _INK_LEVELS).astype(np.uint8)
        for read in sheet.fields
    ]
    width = max(field.shape[1] for field in fields)
    return np.vstack([np.pad(field, ((0, 0), (0, width - field.shape[1]))) for field in fields])


def same_sheet(first: Array, second: Array) -> bool:
    """No two sheets have their strokes in the same places, even if they say the same."""
    if first.shape != second.shape:
        return False
    unmatched = (first == _FIRM) & ~grow(second >= _FAINT, 5) | (second == _FIRM) & ~grow(first >= _FAINT, 5)
    return bool(components(unmatched)[1][:, 4].max(initial=0) < _NEW_INK)
