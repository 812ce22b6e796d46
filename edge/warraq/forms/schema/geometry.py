"""Places on a sheet, in millimetres from its top left."""

from collections.abc import Sequence
from typing import NamedTuple

PAPERS = {"A4": (210.0, 297.0), "A5": (148.0, 210.0), "Letter": (215.9, 279.4)}
_HAIR = 0.01  # rectangles that share less than this only touch


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @classmethod
    def around(cls, parts: "Sequence[Rect]") -> "Rect":
        x, y = min(part.x for part in parts), min(part.y for part in parts)
        return cls(x, y, max(part.right for part in parts) - x, max(part.bottom for part in parts) - y)

    def grown(self, by: float) -> "Rect":
        return Rect(self.x - by, self.y - by, self.width + 2 * by, self.height + 2 * by)

    def moved(self, across: float, down: float) -> "Rect":
        return self._replace(x=self.x + across, y=self.y + down)

    def overlaps(self, other: "Rect") -> bool:
        across = min(self.right, other.right) - max(self.x, other.x)
        return min(across, min(self.bottom, other.bottom) - max(self.y, other.y)) > _HAIR

    def holds(self, other: "Rect") -> bool:
        """Whether the other's middle is inside."""
        x, y = other.centre
        return self.x < x < self.right and self.y < y < self.bottom
