"""What reading a form returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

Value: TypeAlias = str | bool | list[str] | None


@dataclass(frozen=True)
class Field:
    value: Value  # the best guess, even under review
    text: str  # as written, in the writer's own digits
    confidence: float
    status: Literal["accepted", "empty", "review"]
    reason: str = ""
    doubtful: tuple[int, ...] = ()  # under review, the positions in `text` that a person should look at
    problem: str = ""  # under review, a stable code for `reason`
    check: Literal["", "characters", "field"] = ""  # under review, whether the `doubtful` characters alone will do
    alternatives: tuple[str, ...] = ()  # under review, the next likeliest values

    def to_dict(self) -> dict[str, Any]:
        row = {"value": self.value, "text": self.text, "confidence": round(self.confidence, 4), "status": self.status}
        extra = {"reason": self.reason, "problem": self.problem, "check": self.check}
        lists = {"doubtful": list(self.doubtful), "alternatives": list(self.alternatives)}
        return row | {key: value for key, value in (extra | lists).items() if value}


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
    matches: dict[str, str | None] = field(default_factory=dict)  # for each register, the key of the matched row

    @property
    def status(self) -> Literal["accepted", "review"]:
        return "review" if any(field.status == "review" for field in self.fields.values()) else "accepted"

    def to_dict(self) -> dict[str, Any]:
        fields = {name: field.to_dict() for name, field in self.fields.items()}
        row = {"source": self.source, "page": self.page, "form": self.form, "status": self.status, "fields": fields}
        pages = {str(number): place._asdict() for number, place in self.pages.items()}
        extra = {"serial": self.serial, "pages": pages, "missing_pages": list(self.missing_pages)}
        return row | {key: value for key, value in (extra | {"matches": self.matches}).items() if value}
