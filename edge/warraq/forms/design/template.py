"""What a form asks, and where on the sheet. Lengths are millimetres from the top left."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from warraq.recognize.lexicon import Lexicon

PAPERS = {"A4": (210.0, 297.0), "A5": (148.0, 210.0), "Letter": (215.9, 279.4)}
BOXED = ("digits", "letters", "date")
DEFAULT_RISK = 0.01
_OPTION_ROW = 9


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

    def grown(self, by: float) -> "Rect":
        return Rect(self.x - by, self.y - by, self.width + 2 * by, self.height + 2 * by)

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @classmethod
    def around(cls, parts: "Sequence[Rect]") -> "Rect":
        x, y = min(part.x for part in parts), min(part.y for part in parts)
        return cls(x, y, max(part.right for part in parts) - x, max(part.bottom for part in parts) - y)

    def overlaps(self, other: "Rect") -> bool:
        across = min(self.right, other.right) - max(self.x, other.x)
        return min(across, min(self.bottom, other.bottom) - max(self.y, other.y)) > 0.01


@dataclass(frozen=True)
class FieldSpec:
    name: str
    label: str
    kind: str
    box: Rect
    required: bool = False
    cells: int = 1
    pattern: str | None = None
    checksum: str | None = None
    minimum: int | None = None
    maximum: int | None = None
    lexicon: Lexicon | None = None
    order: str = "ymd"
    calendar: str = "gregorian"
    options: tuple[str, ...] = ()
    multiple: bool = False
    boxes: tuple[Rect, ...] = ()  # where each option is marked, if the template says
    boxed: bool = True  # if not, a number or date is written freely, and `cells` is its most digits
    risk: float | None = None

    @property
    def in_cells(self) -> bool:
        return self.kind in BOXED and self.boxed

    def slots(self) -> list[Rect]:
        """The cells or the options' places, in the order they are read."""
        if self.boxes or not self.boxed:
            return list(self.boxes or [self.box])
        count = len(self.options) or self.cells
        rows = min(count, max(1, int(self.box.height // _OPTION_ROW))) if self.options else 1
        columns = -(-count // rows)
        width, height = self.box.width / columns, self.box.height / -(-count // columns)
        places = (divmod(index, columns) for index in range(count))
        from_left = self.kind in ("digits", "date")
        return [
            Rect(
                self.box.x + width * (column if from_left else columns - 1 - column),
                self.box.y + height * row,
                width,
                height,
            )
            for row, column in places
        ]


@dataclass(frozen=True)
class Template:
    id: str
    title: str
    paper: str
    size: tuple[float, float]
    fields: tuple[FieldSpec, ...]
    risk: float = DEFAULT_RISK
    blank: Path | None = None  # a scan of an office's own empty form, used in place of marks

    @property
    def form_code(self) -> bytes:
        return hashlib.sha256(self.id.encode()).digest()[:4]

    @property
    def layout_code(self) -> bytes:
        """Changes whenever a printed sheet would be misread; labels and rules are free to change.

        Sheets in circulation carry this, so what goes into it must stay as it is.
        """
        fields = sorted(
            [f.name, f.kind, _tenths(f.box), f.cells * f.boxed, f.order, f.calendar, list(f.options)]
            + [_tenths(box) for box in f.boxes]
            for f in self.fields
        )
        return hashlib.sha256(json.dumps([1, self.paper, fields]).encode()).digest()[:4]


def _tenths(box: Rect) -> list[int]:
    return [round(side * 10) for side in box]
