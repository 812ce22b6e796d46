"""Scans into the store. A sheet that is already there is passed over, and one that cannot be read is kept."""

import hashlib
import json
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import cv2
import numpy as np
from rapidfuzz import fuzz, process

from warraq.errors import InputError
from warraq.forms.collating import Collator, Gathered
from warraq.forms.registration.refusals import SheetError
from warraq.forms.sheets import Sheet
from warraq.imaging.light import thumbnail
from warraq.inputs.files import list_folder, load_pages
from warraq.kiosk.desk import BlankError, Desk
from warraq.kiosk.recording import from_png, page_picture, png
from warraq.kiosk.watcher import ink_print, same_sheet
from warraq.records import scans
from warraq.records.scans import ScannedPage, Unread
from warraq.support.arrays import Array, Grey

_DOCUMENTS = (".doc", ".docx", ".odt", ".rtf", ".xps", ".oxps", ".zip")  # which a person may have meant as scans
_LARGEST_KEPT = 24 * 2**20  # bytes of a file that does not open
_KEPT_SIDE = 2400
_ALIKE, _MOST_ALIKE = 80, 8  # of 100; and how many such pages have their ink compared
_FEWEST_CHARACTERS = 6  # ticks alone can fall alike on two people's sheets
_log = logging.getLogger("warraq")


class Outcome(NamedTuple):
    kind: Literal["stored", "repeated", "unread"]
    source: str
    page: int | None
    detail: str  # the record's number and status, or the cause


class _Page(NamedTuple):
    scanned: ScannedPage
    picture: bytes
    ink: Array
    twins: set[str]  # the records that have this very page


def scans_in(folder: Path) -> list[Path]:
    """In its subfolders too."""
    pictures = [file for file in list_folder(folder, recursive=True) if file.suffix.lower() not in (".json", ".inkml")]
    documents = sorted(file for file in folder.rglob("*") if file.suffix.lower() in _DOCUMENTS and file.is_file())
    shown = (file for file in pictures + documents if not file.name.endswith(".annotated.png"))
    return [file for file in shown if not any(part.startswith((".", "~")) for part in file.relative_to(folder).parts)]


class Intake:
    """One run of files. `work` runs a reading, and may make it wait its turn."""

    def __init__(self, desk: Desk, work: Callable[[Callable[[], Any]], Any] = lambda job: job()) -> None:
        self.counts: Counter[str] = Counter()
        self._desk, self._db, self._work = desk, desk.store.db, work
        self._collator, self._pages = Collator(), dict[tuple[str, int], _Page]()

    @property
    def is_waiting(self) -> bool:
        """Whether some pages are held for others of their form."""
        return bool(self._pages)

    @property
    def lacks_pages(self) -> bool:
        return any(form.missing for form in self._collator.waiting)

    def add(self, file: Path, name: str = "") -> Iterator[Outcome | None]:
        """Yields what becomes of each form, and None after each side."""
        name, is_blank = name or str(file), True
        unopened = hashlib.sha256(os.fsencode(file.absolute())).hexdigest()
        while any(source == name for source, _ in self._pages):
            name += " "  # pages are known by their file's name, and two uploads may share one
        try:
            for picture in load_pages(file):
                outcomes, has_print = self._work(partial(self._side, picture.grey, name, picture.number))
                is_blank &= not has_print
                yield from (*outcomes, None)
            if is_blank and not self.is_waiting and not self.counts:
                yield self._keep(_digest(picture.grey), name, 1, SheetError("no_form"), _jpeg(picture.grey))
            if scans.unread_content(self._db, unopened)[0]:  # it was still being written, the last time
                scans.dismiss_unread(self._db, unopened)
        except InputError as error:
            self._collator.lose_page()
            content = file.read_bytes() if _can_keep(file) else b""
            yield self._keep(unopened, name, None, error, content)

    def finish(self) -> list[Outcome]:
        outcomes: list[Outcome] = self._work(lambda: list(map(self._store, self._collator.finish())))
        return outcomes

    def _side(self, grey: Grey, name: str, number: int) -> tuple[list[Outcome], bool]:
        try:
            side = self._desk.sheets.read_side(grey, name, number)
        except Exception as error:  # whatever one page does, the rest of the pile must still be read
            if not isinstance(error, InputError):
                _log.error("reading a page failed with %s", type(error).__name__)
            self._collator.lose_page()
            cause = (
                error if isinstance(error, InputError) else InputError(f"reading it failed ({type(error).__name__})")
            )
            return [self._keep(_digest(grey), name, number, cause, _jpeg(grey))], True
        if not isinstance(side, Sheet) or not side.fields:
            return [], isinstance(side, Sheet)
        self._pages[name, number] = self._page(side, _digest(grey))
        return list(map(self._store, self._collator.add(side))), True

    def _page(self, sheet: Sheet, digest: str) -> _Page:
        written = [read.field.text for read in sheet.fields if read.spec.kind != "choice"]
        layout = (sheet.template.form_code + sheet.template.page_code).hex() + sheet.form.serial
        scanned, ink = ScannedPage(digest, layout, "|".join(written)), ink_print(sheet)
        twins = scans.records_of(self._db, digest)
        if not twins and (sheet.form.serial or len("".join(written)) >= _FEWEST_CHARACTERS):
            known = scans.recent(self._db, layout)
            alike = process.extract(scanned.words, known, scorer=fuzz.ratio, limit=_MOST_ALIKE, score_cutoff=_ALIKE)
            twins = {record for _, _, record in alike if self._is_rescan(sheet, ink, record)}
        return _Page(scanned, page_picture(sheet), ink, twins)

    def _is_rescan(self, sheet: Sheet, ink: Array, identifier: str) -> bool:
        """The same strokes in the same places, and no sure value that differs."""
        store = self._desk.store
        stored, record = store.image(identifier, "", f"ink{sheet.template.page}"), store.as_read(identifier)
        if not stored or not record:
            return False
        pairs = [(record["fields"][name], field) for name, field in sheet.form.fields.items()]
        if any(old["value"] != new.value and "review" not in (old["status"], new.status) for old, new in pairs):
            return False
        return same_sheet(from_png(stored), ink)

    def _store(self, gathered: Gathered) -> Outcome:
        store, form = self._desk.store, gathered.form
        pages = {leaf.template.page: self._pages.pop((leaf.form.source, leaf.form.page)) for leaf in gathered.leaves}
        # Asked again, since its twin may have been stored while this form waited for its last page.
        twins = set.intersection(*(p.twins | scans.records_of(self._db, p.scanned.digest) for p in pages.values()))
        if number := next(filter(None, map(store.number_of, twins)), None):
            return self._counted(Outcome("repeated", form.source, form.page, f"already record {number}"))
        pictures, inks = (
            {n: p.picture for n, p in pages.items()},
            [("", f"ink{n}", png(p.ink)) for n, p in pages.items()],
        )
        try:
            record = self._desk.record(gathered, "scan", pictures, inks, scanned=[p.scanned for p in pages.values()])
        except BlankError as error:
            first = next(iter(pages.values()))
            return self._keep(first.scanned.digest, form.source, form.page, error, first.picture)
        lacking = f", without page {', '.join(map(str, gathered.missing))}" * bool(gathered.missing)
        detail = f"record {store.number_of(record['id'])}, {record['status']}{lacking}"
        return self._counted(Outcome("stored", form.source, form.page, detail))

    def _keep(self, digest: str, name: str, page: int | None, error: InputError, content: bytes) -> Outcome:
        scans.keep_unread(self._db, Unread(digest, name, page, getattr(error, "problem", ""), error.cause, content))
        return self._counted(Outcome("unread", name, page, error.cause))

    def _counted(self, outcome: Outcome) -> Outcome:
        self.counts[outcome.kind] += 1
        return outcome


def _digest(grey: Grey) -> str:
    digest = hashlib.sha256(json.dumps(grey.shape).encode())
    digest.update(np.ascontiguousarray(grey).data)
    return digest.hexdigest()


def _jpeg(grey: Grey) -> bytes:
    return cv2.imencode(".jpg", thumbnail(grey, _KEPT_SIDE), [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes()


def _can_keep(file: Path) -> bool:
    return os.access(file, os.R_OK) and file.is_file() and file.stat().st_size <= _LARGEST_KEPT
