"""Sides that look bare, and are not: a scan made too light, or the front showing through."""

import cv2
import numpy as np

from warraq.errors import InputError
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness, thumbnail
from warraq.support.arrays import Array, Grey

_SIDE, _EDGE = 800, 0.08  # pixels; and the share of each side where a scanner leaves shadows and holes
_TRACE = 14  # darkness
_WORTH_READING, _WORTH_A_PERSON = 0.0003, 0.005  # shares of the page
_MIRRORED = 0.5  # correlation
_DARKEST = 225


class TooPaleError(InputError):
    problem = "too_pale"

    def __init__(self) -> None:
        super().__init__("it is too pale to read; scan it again, darker")


def traces(grey: Grey) -> Array:
    """The darkness of a small copy, without its edges."""
    top, left = (round(_EDGE * side) for side in grey.shape)
    return darkness(thumbnail(grey[top : len(grey) - top, left : grey.shape[1] - left], _SIDE), 15)


def has_traces(grey: Grey) -> bool:
    return bool((traces(grey) > _TRACE).mean() > _WORTH_READING)


def is_pale_print(grey: Grey, before: Grey | None) -> bool:
    """Whether so much is on it that a person should look. `before` is the side that was scanned before it."""
    own = traces(grey)
    if (own > _TRACE).mean() < _WORTH_A_PERSON:
        return False
    if before is None:
        return True
    back, front = (cv2.blur(resize(dark.astype(np.float32), 100, 140), (3, 3)) for dark in (own, traces(before)))
    return not any(cv2.matchTemplate(back, cv2.flip(front, axis), cv2.TM_CCOEFF_NORMED) > _MIRRORED for axis in (0, 1))


def darkened(grey: Grey) -> Grey:
    dark = darkness(grey)
    return np.asarray(
        255 - cv2.convertScaleAbs(dark, alpha=_DARKEST / max(_TRACE, np.percentile(dark[::2, ::2], 99.95)))
    )
