"""Files of scans into the ledger, page by page. One that is there already is not read again."""

import hashlib
import logging
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2

from warraq.errors import InputError
from warraq.forms.registration.refusals import SheetError
from warraq.imaging.light import thumbnail
from warraq.inputs.files import load_pages
from warraq.kiosk.intake.filing import Filed, Filing
from warraq.kiosk.intake.fingerprints import pixel_digest
from warraq.kiosk.intake.readings import PageReader
from warraq.kiosk.intake.runs import Run
from warraq.records.pages import SCAN, WHOLE_FILE, File, Page
from warraq.support.arrays import Grey

_LARGEST_KEPT = 24 * 2**20  # bytes of a file that does not open
_KEPT_SIDE = 2400  # pixels
_UNREAD_LOOKED_AT = 50
_EMPTY = hashlib.sha256().hexdigest()
_log = logging.getLogger("warraq")


class Scan(NamedTuple):
    """A file to read."""

    path: Path
    file: File
    folder: str  # files of one page are joined only within one

    @classmethod
    def at(cls, path: Path, name: str = "") -> "Scan":
        address = Path(os.path.abspath(path))
        return cls(path, File.at("scan", str(address), name or str(path), file_digest(path)), str(address.parent))


def file_digest(path: Path) -> str:
    """Empty if it cannot be opened, which reading it will then say."""
    with suppress(OSError):
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


class Intake:
    """Files, in the order that they were scanned. `work` runs a reading, and may make it wait its turn."""

    def __init__(
        self, filing: Filing, reader: PageReader, work: Callable[[Callable[[], Any]], Any] = lambda job: job()
    ) -> None:
        self.counts: Counter[str] = Counter()  # of forms stored, repeated and unread
        self._filing, self._reader, self._work = filing, reader, work
        self._store, self._ledger = filing.store, filing.store.ledger
        self._runs: dict[str, Run] = defaultdict(Run)
        self._piles: dict[str, None] = {}  # in which this intake has left pages waiting
        self._last_repeat = ""

    @property
    def is_waiting(self) -> bool:
        return bool(self._piles)

    @property
    def lacks_pages(self) -> bool:
        return any(map(self._filing.lacks_pages, self._piles))

    def add(self, scan: Scan) -> Iterator[Filed | None]:
        """Yields what becomes of each form, and None after each side."""
        rows = self._already_read(scan.file)
        is_own_run = sum(page.outcome != "blank" for page in rows) > 1 if rows else self._has_several_pages(scan)
        run, piles = Run() if is_own_run else self._runs[scan.folder], set[str]()
        if is_own_run:
            self._runs.pop(scan.folder, None)
        with suppress(OSError):
            run.next_file(Path(scan.file.name).name, scan.path.stat().st_mtime)
        for page, filed in ((row, self._as_repeat(row)) for row in rows) if rows else self._read(scan, run):
            run.add(page)
            if page.outcome == "waiting":
                self._piles[page.pile] = None
                piles |= {page.pile} if is_own_run and not page.serial else set()
            yield from (*self._counted(filed), None)
        for pile in [pile for pile in self._piles if pile in piles]:
            yield from self._counted(self._filing.settle(pile))
        self._piles = {pile: None for pile in self._piles if self._ledger.is_waiting(pile)}

    def finish(self) -> list[Filed]:
        """Store all that waits. A page that still comes joins its record, for an operator to confirm."""
        filed = [each for pile in self._piles for each in self._filing.settle(pile)]
        self._piles = {}
        for run in self._runs.values():
            run.interrupt()
        return self._counted(filed)

    def _already_read(self, file: File) -> list[Page]:
        """Its rows, if there is nothing more to read in it. A copy under another name is given its own."""
        own = self._ledger.arrival(file.id)
        first = own if own and (own.is_read or self._ledger.of_file(file.id)) else self._ledger.first_with(file.digest)
        rows = self._ledger.of_file(first.file.id) if first and first.is_read and file.digest else []
        if not all(self._filing.known(row.id) for row in rows):
            return []
        if not rows or rows[0].file == file.id:
            return rows
        # A lone page of a longer form must be collated with its new neighbours.
        if any(row.outcome in ("waiting", "refused") for row in rows) or self._reader.has_long_forms:
            return []
        copies = [row._replace(id=file.page_id(row.place), file=file.id, pile="", words="") for row in rows]
        copies = [row._replace(outcome="repeat") if row.record else row for row in copies]
        with self._store.db.transaction():
            self._ledger.arrive(file, is_read=True)
            for row in copies:
                self._ledger.put(row)
        return copies

    def _has_several_pages(self, scan: Scan) -> bool:
        def count() -> bool:
            printed, before = 0, None
            with suppress(InputError):
                for picture in load_pages(scan.path):
                    printed, before = printed + (not self._reader.is_blank(picture.grey, before)), picture.grey
                    if printed > 1:
                        break
            return printed > 1

        return self._reader.has_long_forms and bool(scan.file.digest) and bool(self._work(count))

    def _read(self, scan: Scan, run: Run) -> Iterator[tuple[Page, list[Filed]]]:
        file, before, is_blank = scan.file, None, True
        try:
            for picture in load_pages(scan.path):
                known = self._filing.known(file.page_id(picture.number)) if file.digest else None
                job = partial(self._enter, file, picture.number, picture.grey, before, run)
                page, filed = (known, self._as_repeat(known)) if known else self._work(job)
                before, is_blank = picture.grey, is_blank and page.outcome == "blank"
                yield page, filed
            if is_blank and before is not None and self._reader.is_blank(before, None):  # it may have lain face down
                unread = self._filing.enter_unread(file, page.place, page.digest, SheetError("no_form"), _jpeg(before))
                yield page, [unread]
            self._forget_unopened(scan)
        except InputError as error:
            unread = self._filing.enter_unread(file, WHOLE_FILE, "", error, _content(scan.path))
            yield unread.first, [unread]
        with self._store.db.transaction():
            self._ledger.arrive(file, is_read=True)

    def _enter(self, file: File, place: int, grey: Grey, before: Grey | None, run: Run) -> tuple[Page, list[Filed]]:
        digest = pixel_digest(grey)
        try:
            reading = self._reader.read_side(grey, before)
        except Exception as error:  # whatever one page does, the rest of the pile must still be read
            if not isinstance(error, InputError):
                _log.error("reading a page failed with %s", type(error).__name__)
            cause = (
                error if isinstance(error, InputError) else InputError(f"reading it failed ({type(error).__name__})")
            )
            unread = self._filing.enter_unread(file, place, digest, cause, _jpeg(grey))
            return unread.first, [unread]
        if reading is None:
            return self._filing.enter_blank(file, place, digest), []
        return self._filing.enter(file, place, digest, reading, *run.before(reading.copy))

    def _forget_unopened(self, scan: Scan) -> None:
        """This file did not open before: it could not be reached, or only its start had been written."""
        for page in (page for page in self._ledger.unread(_UNREAD_LOOKED_AT) if page.place == WHOLE_FILE):
            arrival = self._ledger.arrival(page.file)
            if arrival and arrival.file.name == scan.file.name:
                start = self._store.image(page.id, "", SCAN)
                is_start = start is not None and _content(scan.path).startswith(start)
                if is_start or arrival.file.digest in ("", scan.file.digest, _EMPTY):
                    with self._store.db.transaction():
                        self._ledger.close(page, "dismissed", cause="it was read later, once it could be opened")

    def _as_repeat(self, page: Page) -> list[Filed]:
        """Once for each form."""
        is_new, self._last_repeat = (
            page.record != self._last_repeat or page.number <= 1,
            page.record or self._last_repeat,
        )
        return [Filed("repeated", page, page.record)] if page.record and is_new else []

    def _counted(self, filed: list[Filed]) -> list[Filed]:
        self.counts.update("stored" if each.kind == "joined" else each.kind for each in filed)
        return filed


def _jpeg(grey: Grey) -> bytes:
    return cv2.imencode(".jpg", thumbnail(grey, _KEPT_SIDE), [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes()


def _content(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _LARGEST_KEPT:
            return path.read_bytes()
    return b""
