"""The rows of the ledger: each file that came in, and what became of each of its pages."""

import hashlib
import os
from typing import Literal, NamedTuple, TypeAlias

Way: TypeAlias = Literal["scan", "camera", "upload", "pen"]  # a record's `source`
Outcome: TypeAlias = Literal[
    "waiting",  # for the other pages of its form
    "stored",  # in `record`
    "repeat",  # of a page of `record`
    "blank",
    "unread",  # kept with its cause, for an operator
    "dismissed",  # unread, and an operator has let it go
    "refused",  # unread, and whoever handed it in was told at once
]
WHOLE_FILE = 0  # the place of what is known of a file that does not open
SCAN, READING = "scan", "reading"  # the parts under which an unread page and a waiting page are kept


class File(NamedTuple):
    """A file, one picture from the camera, or a form filled in by pen."""

    id: str
    way: Way
    name: str
    digest: str = ""  # of its bytes

    @classmethod
    def at(cls, way: Way, address: str, name: str, digest: str) -> "File":
        """The same bytes at the same address are the same arrival, whichever process meets them, and when."""
        identifier = hashlib.sha256(os.fsencode(f"{way} {digest} {address}")).hexdigest()[:32]
        return cls(identifier, way, name.encode(errors="backslashreplace").decode(), digest)

    def page_id(self, place: int) -> str:
        return f"{self.id}-{place}"


class Page(NamedTuple):
    id: str
    file: str
    place: int  # in its file, from 1
    outcome: Outcome
    record: str = ""
    digest: str = ""  # of its pixels
    layout: str = ""  # the codes of its form and page, and any serial number
    number: int = 0  # in its form
    copy: str = ""  # its form, the form's layout, and any serial number
    sketch: bytes = b""  # see kiosk/intake/fingerprints.py
    words: str = ""  # all that was read on it. The only column with values, and emptied with its record
    pile: str = ""  # pages that came one after another, and so may be one form
    is_doubted: bool = False  # it may be another person's than the page before it in its pile
    twin: str = ""  # the page in its pile of which it is a second scan
    problem: str = ""
    cause: str = ""

    @property
    def serial(self) -> str:
        return self.copy.rpartition(" ")[2]

    @classmethod
    def of(cls, file: File, place: int, outcome: Outcome, digest: str = "") -> "Page":
        return cls(file.page_id(place), file.id, place, outcome, digest=digest)


def copy_key(form: str, edition: str, serial: str) -> str:
    return f"{form} {edition} {serial}"


def sheet_part(page: int) -> str:
    """A whole page is the picture of no field, with this part."""
    return f"page{page}"


def ink_part(page: int) -> str:
    return f"ink{page}"
