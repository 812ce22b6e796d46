"""What reading a page returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_CHARACTERS_A_HEIGHT = 3  # along a line of Arabic print


class Box(NamedTuple):
    """A rectangle in the input's pixels, after any EXIF rotation."""

    x: int
    y: int
    width: int
    height: int


def box_around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*((x, y, x + width, y + height) for x, y, width, height in boxes), strict=True)
    return Box(min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops))


@dataclass(frozen=True)
class Word:
    text: str
    confidence: float  # that the word is exactly right
    box: Box

    def to_dict(self) -> dict[str, Any]:
        return {"text": self.text, "confidence": round(self.confidence, 4), "box": list(self.box)}


@dataclass(frozen=True)
class Line:
    text: str
    confidence: float  # that the whole line is exactly right
    box: Box
    words: tuple[Word, ...]

    def to_dict(self) -> dict[str, Any]:
        words = [word.to_dict() for word in self.words]
        return {"text": self.text, "confidence": round(self.confidence, 4), "box": list(self.box), "words": words}


@dataclass(frozen=True)
class Table:
    box: Box
    rows: tuple[tuple[str, ...], ...]  # cells in reading order; every row has as many, and an empty one is ""
    first_line: int  # its rows are also the page's lines, from this index on

    def to_dict(self) -> dict[str, Any]:
        return {"box": list(self.box), "rows": [list(row) for row in self.rows]}


@dataclass(frozen=True)
class Code:
    """A QR code or a barcode."""

    format: str  # such as "QRCode", "DataMatrix", "PDF417", "Code128" or "EAN13"
    text: str
    box: Box

    def to_dict(self) -> dict[str, Any]:
        return {"format": self.format, "text": self.text, "box": list(self.box)}


@dataclass(frozen=True)
class MachineReadableZone:
    """Of a passport, a visa or an identity card. Its lines are also among the page's."""

    format: str  # "TD1", "TD2", "TD3", "MRV-A" or "MRV-B"
    lines: tuple[str, ...]
    fields: dict[str, str] = field(hash=False)
    failed_checks: tuple[str, ...]
    box: Box

    @property
    def valid(self) -> bool:
        """Whether every check digit holds. None covers the names, the nationality or the sex."""
        return not self.failed_checks

    def to_dict(self) -> dict[str, Any]:
        checks = {"valid": self.valid, "failed_checks": list(self.failed_checks)}
        return {"format": self.format, "lines": list(self.lines), "fields": self.fields, **checks, "box": [*self.box]}


@dataclass(frozen=True)
class Page:
    source: str
    page: int  # from 1
    lines: tuple[Line, ...]
    width: int
    height: int
    rotation: int = 0  # 0, 90, 180 or 270: how far the writing is turned clockwise in the input
    tables: tuple[Table, ...] = ()
    unread: tuple[Box, ...] = ()  # what looked like writing and could not be read
    origin: tuple[int, int] = (0, 0)  # the coordinates of the top left corner, which pen strokes may put anywhere
    codes: tuple[Code, ...] = ()
    mrz: MachineReadableZone | None = None
    mirrored: bool = False  # the input is a mirror image, as a phone's front camera gives

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def confidence(self) -> float:
        """The mean of the lines' confidences, weighted by length, with what is unread counted as 0."""
        length = sum(len(line.text) for line in self.lines)
        length += sum(_CHARACTERS_A_HEIGHT * max(box[2:]) // max(1, min(box[2:])) for box in self.unread)
        return sum(line.confidence * len(line.text) for line in self.lines) / max(1, length)

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "page": self.page,
            "text": self.text,
            "confidence": round(self.confidence, 4),
            "lines": [line.to_dict() for line in self.lines],
            "tables": [table.to_dict() for table in self.tables],
            "unread": [list(box) for box in self.unread],
            "codes": [code.to_dict() for code in self.codes],
            "mrz": self.mrz.to_dict() if self.mrz else None,
            "mirrored": self.mirrored,
        }

    def __str__(self) -> str:
        return self.text
