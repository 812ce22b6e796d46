"""One person's form, handed in whole: a picture or a file of its pages, or what they wrote by pen."""

import hashlib
import uuid
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from warraq.errors import InputError
from warraq.forms.registration.refusals import SheetError
from warraq.inputs.files import load_pages
from warraq.kiosk.intake.filing import Filing, has_doubted_page
from warraq.kiosk.intake.fingerprints import pixel_digest
from warraq.kiosk.intake.readings import BlankError, PageReader, Side
from warraq.records.assembly import never_came, pages_of, present_pages
from warraq.records.pages import WHOLE_FILE, File, Page, Way
from warraq.records.store import Origin, StorageError, Store, WithdrawnError
from warraq.records.types import Content, Image, Record
from warraq.results import Value

_MOST_SIDES = 50  # of one upload


class Upload(NamedTuple):
    file: File
    sides: list[Side]  # of one form, with at least one page that is not blank


class PenForm(NamedTuple):
    content: Content
    images: list[Image]
    checked: dict[str, Value]  # the values that its writer saw and settled on
    unlisted: Sequence[str] = ()


class Receipt(NamedTuple):
    record: Record  # as it stands if it `is_open`, and otherwise only what the sender's own pages say
    is_open: bool  # to its sender, to check and to withdraw


def new_file(way: Way, digest: str = "") -> File:
    return File(uuid.uuid4().hex, way, "", digest)


def read_upload(filing: Filing, reader: PageReader, body: bytes) -> Upload:
    """Raises InputError, and then the ledger has the refusal."""
    file, sides, before = new_file("upload", hashlib.sha256(body).hexdigest()), list[Side](), None
    try:
        for picture in load_pages(body):
            sides.append(Side(picture.number, pixel_digest(picture.grey), reader.read_side(picture.grey, before)))
            pages, before = [side.reading for side in sides if side.reading], picture.grey
            is_one_form = len({page.copy for page in pages}) <= 1 and len({page.number for page in pages}) == len(pages)
            if not is_one_form or len(sides) > _MOST_SIDES:
                raise InputError("it has several pages, where one form is expected; an operator can add such a file")
        if not any(side.reading for side in sides):
            raise SheetError("no_form")
    except InputError as error:
        with suppress(StorageError):  # the sender is told the first cause
            filing.enter_unread(File.at("upload", "", "", file.digest), WHOLE_FILE, "", error)
        raise
    return Upload(file, sides)


def enter_sides(filing: Filing, upload: Upload, after: Page | None = None) -> list[Page]:
    """Within a transaction. If they follow a page from another picture, someone must say that they are its fellows."""
    pages, last = list[Page](), after
    for place, digest, reading in upload.sides:
        if reading is None:
            filing.enter_blank(upload.file, place, digest)
            continue
        pages.append(filing.enter(upload.file, place, digest, reading, last.id if last else "", last is after)[0])
        last = pages[-1]
    filing.store.ledger.arrive(upload.file, is_read=True)
    return pages


def store_upload(filing: Filing, upload: Upload, origin: Origin | None) -> Receipt:
    store, first = filing.store, next(side.reading for side in upload.sides if side.reading)
    numbers = {side.reading.number for side in upload.sides if side.reading}
    with store.saving():
        if origin and (known := store.made_by(origin, first.content)):
            return _receipt(store, known["id"], numbers, is_new=False)
        entered = enter_sides(filing, upload)
        for pile in dict.fromkeys(page.pile for page in entered):
            filing.settle(pile)
        identifier, is_new = record_of(store, entered)
        if origin and store.number_of(identifier):
            store.remember(identifier, origin)
    filing.on_change()
    if not identifier:
        raise BlankError
    return _receipt(store, identifier, numbers, is_new)


def store_pen_form(filing: Filing, form: PenForm, origin: Origin | None) -> Receipt:
    store, file = filing.store, new_file("pen")
    with store.saving():
        if origin and (known := store.made_by(origin, form.content)):
            return _receipt(store, known["id"], set(), is_new=False)
        record = store.add(form.content, form.images, origin, form.checked, form.unlisted)
        store.ledger.arrive(file, is_read=True)
        store.ledger.put(Page.of(file, 1, "stored")._replace(record=record["id"]))
    filing.on_change()
    return _receipt(store, record["id"], set(), is_new=True)


def record_of(store: Store, entered: list[Page]) -> tuple[str, bool]:
    """The record that one person's pages are now in, and whether they added to it. There is none if they were blank."""
    pages = [row for page in entered if (row := store.ledger.get(page.id)) and row.record]
    added = [page for page in pages if page.outcome == "stored"]
    return next((page.record for page in added + pages), ""), bool(added)


def _receipt(store: Store, identifier: str, shown: set[int], is_new: bool) -> Receipt:
    """The same request or sheet again opens its record only until its visitor is done."""
    record, as_read = store.opened(identifier), store.as_read(identifier)
    if record is None or as_read is None:
        raise WithdrawnError
    is_own = is_new or (record["source"] != "scan" and present_pages(record) <= shown and not store.is_done(identifier))
    if is_own and not has_doubted_page(store, identifier):
        return Receipt(record, True)
    unseen = {name for number, names in pages_of(record).items() if number not in shown for name in names}
    as_read["fields"] |= dict.fromkeys(unseen, never_came())
    sent = store.journal.under_rules(as_read)
    sent.pop("matches", None)
    return Receipt({**sent, "revision": 1}, False)
