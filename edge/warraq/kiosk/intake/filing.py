"""Entering pages in the ledger, and making records of them. Every way in ends here.

A page first waits in a pile, with the pages that came just before it or that have its serial number. When a pile is
settled it is cut into forms by the rules of forms/collating.py, and each form is a repeat, joins the record of the
pile's earlier pages, or makes a record. Each step is one transaction, so a kill or a second process changes nothing.
"""

import logging
import uuid
from collections.abc import Callable
from typing import Literal, NamedTuple

from warraq.errors import InputError
from warraq.forms.collating import cut_pile, ends_pile
from warraq.kiosk.intake import twins
from warraq.kiosk.intake.fingerprints import sketch
from warraq.kiosk.intake.readings import BlankError, PageReading
from warraq.kiosk.intake.twins import Held
from warraq.records.assembly import in_review, names_asked, never_came
from warraq.records.events import AMENDMENT_FORMAT
from warraq.records.pages import SCAN, File, Page, Way, sheet_part
from warraq.records.store import Store
from warraq.records.types import Amendment, Content, Image, Record

_LIKE_WITHDRAWN = "it looks like a sheet that its writer withdrew, so it was not stored"
_LOST = "what was read of it was lost with the damaged store; add it again"
_log = logging.getLogger("warraq")


class Filed(NamedTuple):
    """What became of the pages of one form."""

    kind: Literal["stored", "joined", "repeated", "unread"]
    first: Page
    record: str = ""
    cause: str = ""


class Filing:
    """With `again`, a sheet whose record was deleted or withdrawn is stored like any other."""

    def __init__(self, store: Store, on_change: Callable[[], None] = lambda: None, again: bool = False) -> None:
        self.store, self.on_change, self._ledger, self._again = store, on_change, store.ledger, again

    def known(self, page: str) -> Page | None:
        """Its row, unless it is to be read again."""
        row = self._ledger.get(page)
        is_gone = row is not None and row.record and self._again and not self.store.number_of(row.record)
        return None if row is None or row.outcome == "unread" or is_gone else row

    def enter(
        self, file: File, place: int, digest: str, reading: PageReading, after: str = "", is_doubted: bool = False
    ) -> tuple[Page, list[Filed]]:
        """The page's row as it now stands, and any forms that it completed.

        `after` is the page that it came next to, and `is_doubted` says that it may still be another person's.
        """
        held = _held(file, place, digest, reading)
        with self.store.saving():
            if known := self.known(held.page.id):  # another process is reading the same files
                return known, []
            self.store.require_room()
            self._ledger.arrive(file)
            pile, filed = self._pile_for(held.page, after, file.way), list[Filed]()
            if pile and ends_pile(
                [page.number for page in pile], reading.needed, reading.number, bool(held.page.serial)
            ):
                pile, filed = [], self.settle(pile[0].pile)
            if twin := next(
                (p for p in pile if twins.is_telling([held]) and twins.is_same_paper(self.store, held, p)), None
            ):
                page = held.page._replace(outcome="repeat", record=twin.record, twin=twin.id, words="")
                self._ledger.put(page)
                return page, [*filed, Filed("repeated", page, twin.record)]
            name = pile[0].pile if pile else uuid.uuid4().hex
            page = held.page._replace(pile=name, is_doubted=is_doubted and bool(pile) and not held.page.serial)
            self._ledger.put(page, reading.to_keep())
            is_one_set = sorted(each.number for each in (*pile, page)) == sorted(reading.needed)
            if is_one_set and (page.serial or not pile):
                filed += self.settle(name)
            page = self._ledger.get(page.id) or page
        self.on_change()
        return page, filed

    def settle(self, pile: str) -> list[Filed]:
        """Store the waiting pages of a pile, whether or not their forms are whole."""
        with self.store.saving():
            pages, filed = self._ledger.pile(pile), list[Filed]()
            breaks = {at for at, page in enumerate(pages) if page.is_doubted}
            for span, is_doubted in cut_pile([page.number for page in pages], breaks):
                filed += self._file_form(pages[span], is_doubted)
        self.on_change()
        return filed

    def lacks_pages(self, pile: str) -> bool:
        pages = self._ledger.pile(pile)
        last = PageReading.kept(self.store, pages[-1]) if pages else None
        return last is not None and {page.number for page in pages[-len(last.needed) :]} != last.needed

    def repeats_whole_form(self, file: File, digest: str, reading: PageReading) -> bool:
        """Whether this page alone shows that its form is stored, so that nobody need be asked for the others."""
        held = _held(file, 1, digest, reading)
        found = twins.find_twins(self.store, [held], "", self._counter(file.way)) if twins.is_telling([held]) else {}
        return any("missing_pages" not in (self.store.get(record) or ()) for record in found.values())

    def enter_blank(self, file: File, place: int, digest: str) -> Page:
        with self.store.saving():
            self._ledger.arrive(file)
            self._ledger.put(page := Page.of(file, place, "blank", digest))
        return page

    def enter_unread(self, file: File, place: int, digest: str, error: InputError, content: bytes = b"") -> Filed:
        """A scan is kept for an operator. Of anything else only the row is, since its sender is told at once."""
        page = Page.of(file, place, "unread" if file.way == "scan" else "refused", digest)
        page = page._replace(problem=getattr(error, "problem", ""), cause=error.cause)
        self.store.require_room(len(content))
        with self.store.db.transaction():
            self._ledger.arrive(file, is_read=file.way != "scan")
            self._ledger.put(page, [("", SCAN, content)] if content else [])
        return Filed("unread", page, cause=error.cause)

    def _pile_for(self, page: Page, after: str, way: Way) -> list[Page]:
        last = self._ledger.last_of_copy(page.copy) if page.serial else self._ledger.get(after)
        pile = self._ledger.pile(last.pile) if last and last.copy == page.copy else []
        if not pile or pile[-1] != last or not all(map(self._counter(way), filter(None, (p.record for p in pile)))):
            return []
        # Once its pages are stored, only one that carries on from them can be a late one of theirs.
        is_open = page.serial or pile[-1].outcome == "waiting" or page.number > pile[-1].number
        return pile if is_open else []

    def _counter(self, way: Way) -> Callable[[str], bool]:
        """Which records a new page can repeat. A visitor may hand in again what the office has deleted."""

        def counts(record: str) -> bool:
            if self.store.number_of(record):
                return True
            return not self._again and (way == "scan" or self.store.journal.is_withdrawn(record))

        return counts

    def _file_form(self, pages: list[Page], is_doubted: bool) -> list[Filed]:
        waiting = {page: PageReading.kept(self.store, page) for page in pages if page.outcome == "waiting"}
        filed = [self._set_aside([page], "scan", "lost", _LOST) for page, reading in waiting.items() if not reading]
        form = [Held(page, reading) for page, reading in waiting.items() if reading]
        if not form:
            return filed
        arrival = self._ledger.arrival(form[0].page.file)
        way = arrival.file.way if arrival else "scan"
        home = next((page.record for page in reversed(pages) if page.record), "")
        repeats = twins.find_twins(self.store, form, home, self._counter(way))
        for record in dict.fromkeys(repeats.values()):
            own = [held.page for held in form if repeats.get(held.page.id) == record]
            for page in own:
                self._ledger.close(page, "repeat", record)
            filed.append(Filed("repeated", own[0], record))
        if not (new := [held for held in form if held.page.id not in repeats]):
            return filed
        homes = {home, *repeats.values()} - {""}
        if way == "scan" and not self._again and self._is_withdrawn(new, homes):
            return [*filed, self._set_aside([held.page for held in new], way, "withdrawn", _LIKE_WITHDRAWN)]
        target = self.store.get(min(homes)) if len(homes) == 1 else None
        if target and {held.page.number for held in new} <= set(target.get("missing_pages", ())):
            return [*filed, self._join(target, new, is_doubted or has_doubted_page(self.store, target["id"]))]
        return [*filed, self._make_record(new, way, is_doubted or bool(homes))]

    def _is_withdrawn(self, form: list[Held], homes: set[str]) -> bool:
        is_its_fellow = any(map(self.store.journal.is_withdrawn, homes))
        return is_its_fellow or any(twins.resembles_withdrawn(self.store, held) for held in form)

    def _make_record(self, form: list[Held], way: Way, is_doubted: bool) -> Filed:
        if not any(held.reading.is_written_in for held in form):
            for held in form[1:]:
                self._ledger.close(held.page, "blank")
            return self._set_aside([form[0].page], way, BlankError.problem, BlankError().cause)
        first, *later = sorted(form, key=lambda held: held.page.number)
        rest, content = _as_amendment(later, is_doubted), first.reading.content
        read, checks = content["fields"] | rest["fields"], content.get("spot_checks", {}) | rest["spot_checks"]
        whole: Content = {
            **content,
            "source": way,
            "fields": {n: read.get(n, never_came()) for n in names_asked(content)},
        }
        if checks:
            whole["spot_checks"] = checks
        record = self.store.add(whole, _images(form))
        _log.info("record %s stored from the %s: %s", record["reference"], way, record["status"])
        return self._placed("stored", form, record["id"])

    def _join(self, record: Record, late: list[Held], is_doubted: bool) -> Filed:
        self.store.amend(record["id"], _as_amendment(late, is_doubted), _images(late), "warraq")
        return self._placed("joined", late, record["id"])

    def _placed(self, kind: Literal["stored", "joined"], form: list[Held], record: str) -> Filed:
        for held in form:
            self._ledger.close(held.page, "stored", record)
        return Filed(kind, form[0].page, record)

    def _set_aside(self, pages: list[Page], way: Way, problem: str, cause: str) -> Filed:
        for page in pages:
            picture = self.store.images.as_stored(page.id, "", sheet_part(page.number))
            self._ledger.close(page, "unread" if way == "scan" else "refused", "", problem, cause)
            self.store.images.put(page.id, [("", SCAN, picture)] if picture and way == "scan" else [])
        return Filed("unread", pages[0], cause=cause)


def has_doubted_page(store: Store, identifier: str) -> bool:
    """Such a record may hold two people's answers, so it is shown to no visitor."""
    record = store.as_read(identifier)
    return record is not None and any(field.get("problem") == "whose_page" for field in record["fields"].values())


def _held(file: File, place: int, digest: str, reading: PageReading) -> Held:
    page = Page.of(file, place, "waiting", digest)._replace(layout=reading.layout, number=reading.number)
    return Held(page._replace(copy=reading.copy, sketch=sketch(reading.ink), words=reading.words), reading)


def _as_amendment(pages: list[Held], is_doubted: bool) -> Amendment:
    amendment = Amendment(format=AMENDMENT_FORMAT, cause="late", fields={}, spot_checks={})
    for content in (held.reading.content for held in pages):
        for name, field in content["fields"].items():
            amendment["fields"][name] = in_review(field, "whose_page") if is_doubted else field
        amendment["spot_checks"] |= {} if is_doubted else content.get("spot_checks", {})
    return amendment


def _images(pages: list[Held]) -> list[Image]:
    return [image for held in pages for image in held.reading.images]
