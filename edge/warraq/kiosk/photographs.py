"""An operator's photographs of a form, a page at a time. Each is stored or refused while they hold the sheet."""

from typing import NamedTuple

from warraq.kiosk.intake.filing import Filing
from warraq.kiosk.intake.handing_in import Upload, record_of
from warraq.kiosk.intake.readings import BlankError, PageReading
from warraq.records.pages import File, Page
from warraq.records.store import WithdrawnError
from warraq.records.types import Record


class Doubt(NamedTuple):
    """Why a page that can be read was not stored. The operator may still keep it."""

    problem: str  # wrong_page, or why a field cannot be seen
    page: int
    wanted: int


class Taken(NamedTuple):
    record: str
    number: int
    is_repeat: bool
    wanted: int  # the form's next page, or 0


def add_photograph(filing: Filing, upload: Upload, record: str = "", is_kept: bool = False) -> Taken | Doubt:
    """`record` is the one whose next page the operator says this is. Any other page begins a form of its own."""
    store, file = filing.store, File.at("scan", "phone", "phone", upload.file.digest)
    sides = [(place, digest, reading) for place, digest, reading in upload.sides if reading]
    first = sides[0][2]
    with store.saving():
        stored = [page for page in store.ledger.of_record(record) if page.outcome == "stored"] if record else []
        last = stored[-1] if stored and stored[-1].copy == first.copy else None
        wanted = _next_page(store.get(record), stored[-1].number) if stored else min(first.needed)
        was_sent_before = bool(filing.known(file.page_id(sides[0][0])))
        if not (is_kept or was_sent_before) and (doubt := _doubt(first, wanted, bool(stored) and not last)):
            return doubt
        pages: list[Page] = []
        for place, digest, reading in sides:
            after = pages[-1] if pages else last
            pages.append(filing.enter(file, place, digest, reading, after.id if after else "")[0])
        store.ledger.arrive(file, is_read=True)
        for pile in dict.fromkeys(page.pile for page in pages):
            filing.settle(pile)
        identifier, is_new = record_of(store, pages)
        if (number := store.number_of(identifier)) is None:
            raise WithdrawnError() if identifier or first.is_written_in else BlankError()
        return Taken(identifier, number, not is_new, _next_page(store.get(identifier), pages[-1].number))


def _doubt(reading: PageReading, wanted: int, is_another_form: bool) -> Doubt | None:
    if is_another_form:
        return Doubt("other_form", reading.number, wanted)
    if reading.number != wanted:
        return Doubt("wrong_page", reading.number, wanted)
    return Doubt(reading.obstruction, reading.number, wanted) if reading.obstruction else None


def _next_page(record: Record | None, after: int) -> int:
    return min((page for page in (record.get("missing_pages", ()) if record else ()) if page > after), default=0)
