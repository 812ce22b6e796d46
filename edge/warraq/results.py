"""What reading returns. Text is NFC in logical order; a confidence is a probability from 0 to 1."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

Value: TypeAlias = str | bool | list[str] | None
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
        }

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Field:
    value: Value  # the best guess, even under review
    text: str  # as written, in the writer's own digits
    confidence: float
    status: Literal["accepted", "empty", "review"]
    reason: str = ""
    doubtful: tuple[int, ...] = ()  # under review, the positions in `text` that a person should look at

    def to_dict(self) -> dict[str, Any]:
        row = {"value": self.value, "text": self.text, "confidence": round(self.confidence, 4), "status": self.status}
        row |= {"reason": self.reason} if self.reason else {}
        return row | ({"doubtful": list(self.doubtful)} if self.doubtful else {})


class Place(NamedTuple):
    """Where among the inputs one page of a form was."""

    source: str
    page: int


@dataclass(frozen=True)
class Form:
    source: str
    page: int
    form: str  # the template's id
    fields: dict[str, Field]
    serial: str = ""  # of a numbered copy
    pages: dict[int, Place] = field(default_factory=dict)  # for a form of several, by its own page numbers
    missing_pages: tuple[int, ...] = ()

    @property
    def status(self) -> Literal["accepted", "review"]:
        return "review" if any(field.status == "review" for field in self.fields.values()) else "accepted"

    def to_dict(self) -> dict[str, Any]:
        fields = {name: field.to_dict() for name, field in self.fields.items()}
        row = {"source": self.source, "page": self.page, "form": self.form, "status": self.status, "fields": fields}
        pages = {str(number): place._asdict() for number, place in self.pages.items()}
        extra = {"serial": self.serial, "pages": pages, "missing_pages": list(self.missing_pages)}
        return row | {key: value for key, value in extra.items() if value}
