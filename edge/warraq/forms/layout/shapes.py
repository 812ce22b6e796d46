"""What a sheet is drawn with."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from warraq.fonts.drawing import outlines
from warraq.forms.schema.geometry import Rect

BORDER_WIDTH, BORDER_GREY = 0.28, 135
_ARABIC_LETTER = re.compile("[\u0621-\u064a\u066e-\u06d3\ufb50-\ufefc]")


def is_arabic(text: str) -> bool:
    return bool(_ARABIC_LETTER.search(text))


def width_in_ems(text: str) -> float:
    return _measured(text)[0]


@dataclass(frozen=True)
class Caption:
    text: str
    right: float
    baseline: float
    size: float  # of the em, in mm
    grey: int = 0

    @classmethod
    def fitted(cls, text: str, area: Rect, size: float, centred: bool = False, grey: int = 0) -> "Caption":
        """Shrunk if need be, and set at the right of the area or in its middle."""
        text = " ".join(text.split())
        ems = max(width_in_ems(text), 0.01)
        size = min(size, area.width / ems)
        right = area.right - centred * (area.width - ems * size) / 2
        return cls(text, right, area.y + area.height / 2 + 0.25 * size, size, grey)

    @property
    def place(self) -> Rect:
        """What its letters cover."""
        return Rect(*(side * self.size for side in _measured(self.text)[1])).moved(self.right, self.baseline)


@dataclass(frozen=True)
class Frame:
    """The border of a cell or a box."""

    place: Rect


@dataclass(frozen=True)
class Stroke:
    """A line with round ends, as a pen leaves it."""

    points: tuple[tuple[float, float], ...]
    width: float
    grey: int = 0

    @property
    def place(self) -> Rect:
        return Rect.around([Rect(x, y, 0, 0) for x, y in self.points]).grown(self.width / 2)


@dataclass(frozen=True)
class Logo:
    path: Path
    place: Rect  # which it fits, at the right


Shape = Caption | Frame | Stroke | Logo


@lru_cache(4096)
def _measured(text: str) -> tuple[float, Rect]:
    """A line's width, and its ink from the right end of its baseline, in ems."""
    glyphs, width = outlines(text)
    points = np.concatenate([contour for contours in glyphs for contour in contours] or [np.zeros((1, 2))])
    x, y = (points.min(axis=0) - (width, 0)).tolist()
    return width, Rect(x, y, *np.ptp(points, axis=0).tolist())
