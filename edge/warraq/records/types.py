"""The shapes of a record and of its events. They are plain JSON, as they are stored, sent and exported."""

from collections.abc import Iterable
from typing import Literal, NotRequired, Required, TypeAlias, TypedDict

from warraq.forms.kinds import FieldLayout
from warraq.results import Value

Image: TypeAlias = tuple[str, str, bytes]  # field ("" for a whole page), part, and the file's bytes
Images: TypeAlias = Iterable[Image]


class StoredField(TypedDict, total=False):
    """As `Field.to_dict` gives it, with what people have since done to it."""

    value: Required[Value]
    status: Required[Literal["accepted", "empty", "review"]]
    text: str
    confidence: float
    reason: str
    problem: str
    check: str
    doubtful: list[int]
    alternatives: list[str]
    # Under review: for each position in `text`, or each option, its x, y, width and height in thousandths of the crop.
    places: list[list[int] | None]
    candidates: list[Value]  # values that disagree, for a person to choose from
    checked_by: str
    typed_by: str  # a visitor's word that is not in the list
    unreadable: bool
    sealed: str  # the whole field, where its page could no longer be opened when its record was made
    confirmed: str  # who kept it in spite of the form's rules


class Ruling(TypedDict):
    """What a form's rules made of a record."""

    fields: dict[str, StoredField]  # those that they raised, released or calculated
    skipped: list[str]  # questions that do not apply
    undecided: list[str]  # those with a rule that waits for a value under review
    matches: dict[str, str | None]  # for each register, the key of the matched row


class SpotCheck(TypedDict):
    risk: float
    least_risk: float  # at which the field would still have been accepted
    outcome: NotRequired[str | None]


class PageLayout(TypedDict):
    size: list[float]  # mm
    boxes: dict[str, list[int]]  # by field


class Content(TypedDict, total=False):
    """A form as it was read: what a record's first event holds. The first five keys are always there."""

    form: str
    source: str  # camera, upload, scan or pen
    fields: dict[str, StoredField]
    layout: dict[str, FieldLayout]
    models: dict[str, str]
    edition: str  # the code of the printed layout
    title: str
    reference: int  # its number on its own device
    serial: str
    pages: list[PageLayout]
    spot_checks: dict[str, SpotCheck]
    replaces: str  # the record that an operator split it from


class Amendment(TypedDict):
    """Pages that joined a record after it was stored."""

    format: int
    cause: Literal["late", "joined"]  # by the rules of collating, or by an operator
    fields: dict[str, StoredField]
    spot_checks: dict[str, SpotCheck]


class Correction(TypedDict, total=False):
    """What a correction's event holds. The first two keys are always there."""

    by: str
    values: dict[str, Value]
    supersedes: list[str]  # all the record's corrections that its device knew of
    unreadable: list[str]  # these three list some of the fields in `values`
    unlisted: list[str]
    overruled: list[str]
    confirmed: list[str]  # fields to keep in spite of the form's rules, whether or not they are in `values`
    checks: dict[str, str]  # the outcomes of spot checks
    undoes: str
    withdraws: bool
    amends: Amendment


class UnreadScan(TypedDict):
    """A page that a kiosk that seals could not read, on its way to the office. Its file's name is in `sealed`."""

    file: str
    place: int
    digest: str
    problem: str
    cause: str


class Event(Content, Correction):
    format: int
    id: str
    device: str
    number: int  # in its device's unbroken sequence
    time: str
    record: str
    kind: str
    ruling: NotRequired[Ruling]  # as of this event, on the device that made it
    as_read: NotRequired[dict[str, StoredField | None]]  # the reading, where the ruling has changed `fields`
    sealed: NotRequired[str]  # these four only in an envelope
    sealed_to: NotRequired[str]  # the office's public key
    to_see: NotRequired[list[str]]  # the fields whose pictures a person needs
    scan: NotRequired[UnreadScan]
    pictures: NotRequired[list[list[str]]]  # only on its way: field, part, and the PNG in base 64


class Change(TypedDict):
    """One line of a record's history."""

    field: str
    was: Value
    value: Value
    by: str
    time: str
    unreadable: NotRequired[bool]
    overruled: NotRequired[bool]
    undone_by: NotRequired[str]


class Record(Content):
    """The sum of its events."""

    id: str
    device: str
    sequence: int
    created: str
    status: Literal["accepted", "review", "sealed"]
    sealed_to: NotRequired[str]  # the key that it waits for, while it is sealed
    corrections: list[Change]
    missing_pages: NotRequired[list[int]]
    skipped: NotRequired[list[str]]  # these three as in Ruling
    undecided: NotRequired[list[str]]
    matches: NotRequired[dict[str, str | None]]
    number: NotRequired[int]  # only over HTTP: its number here, where that is not its `reference`
    revision: NotRequired[int]  # only over HTTP: how many events it has here
