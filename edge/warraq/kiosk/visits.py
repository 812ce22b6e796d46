"""The state machine of a visit: one person's time at the kiosk, by camera, by pen, or with pictures that they choose.

    writing ─────────────── the form is saved ──────────────┐
    pages ⇄ whose ── the last page, or "no more pages" ─► checking ─► over

Any step also ends when the visitor leaves, is idle for too long, or another's sheet arrives. Every action names its
visit and its `turn`, which each change advances. One for a visit that is over, or a turn that has passed, does nothing.
"""

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Literal

from warraq.errors import WarraqError
from warraq.kiosk.discretion import questions
from warraq.kiosk.intake.filing import Filing, has_doubted_page
from warraq.kiosk.intake.handing_in import PenForm, Upload, enter_sides, record_of, store_pen_form
from warraq.kiosk.intake.readings import PageReading
from warraq.kiosk.review import Review
from warraq.kiosk.tokens import Tokens
from warraq.kiosk.values import Rules
from warraq.records.events import Json
from warraq.records.pages import Page, Way
from warraq.records.store import Origin, StorageError
from warraq.records.store.store import VISITOR

Step = Literal["writing", "pages", "whose", "checking", "over"]
STILL_THERE = 10.0  # seconds that the screen asks so before it clears
_MOST_VISITS = 100  # one for each screen


class PassedError(WarraqError):
    """The visit is over, or has gone on to another turn."""


@dataclass
class Visit:
    way: Way
    step: Step
    ends_at: float
    id: str = field(default_factory=lambda: secrets.token_urlsafe(18))
    turn: int = 0
    pages: list[Page] = field(default_factory=list)
    needed: set[int] = field(default_factory=set)  # the page numbers of its form
    wanted: int = 0  # the next of them to ask for
    is_lying: bool = False  # one of its pages is under the camera
    record: str = ""
    token: str = ""
    doubts: list[str] = field(default_factory=list)  # the fields to ask about
    asked: int = 0  # how many of them are behind
    parting: str = ""  # once it is over, what to tell the visitor

    def takes(self, reading: PageReading) -> bool:
        is_next = all(page.copy == reading.copy and page.number != reading.number for page in self.pages)
        return self.step in ("pages", "whose") and is_next


class Visits:
    """The camera's visit is shown to whoever is at the kiosk. Another is known only to the screen that began it."""

    def __init__(
        self,
        filing: Filing,
        review: Review,
        tokens: Tokens,
        clear_after: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._filing, self._store, self._review, self._tokens = filing, filing.store, review, tokens
        self._clear_after, self._clock = clear_after, clock
        self._live: dict[str, Visit] = {}
        self._lock = threading.RLock()

    def current(self, identifier: str = "") -> Visit | None:
        """That visit, or else the camera's."""
        with self._lock:
            self._end_all(self._has_lapsed)
            return self._live.get(identifier) or next((v for v in self._live.values() if v.way == "camera"), None)

    def is_anyone_here(self) -> bool:
        with self._lock:
            self._end_all(self._has_lapsed)
            return bool(self._live or self._tokens.subjects())

    def view(self, visit: Visit) -> Json:
        """All that a screen draws, but for the record itself."""
        with self._lock:
            view = {"visit": visit.id, "turn": visit.turn, "way": visit.way, "step": visit.step}
            if visit.step == "over":
                return view | {"parting": visit.parting}
            view["seconds_left"] = round(visit.ends_at - self._clock(), 1)
            if visit.step == "checking":
                doubt = {"field": visit.doubts[visit.asked]} if visit.asked < len(visit.doubts) else {}
                return (
                    view
                    | doubt
                    | {"record": visit.record, "token": visit.token, "asked": visit.asked, "of": len(visit.doubts)}
                )
            return view | ({"wanted": {"page": visit.wanted, "of": max(visit.needed)}} if visit.wanted else {})

    # What happens around the visitor

    def show_page(self, upload: Upload) -> Page:
        """A page that is new under the camera."""
        ((_, digest, reading),) = upload.sides
        assert reading
        with self._lock:
            visit, is_repeat = self.current(), self._filing.repeats_whole_form(upload.file, digest, reading)
            if visit and visit.takes(reading) and not is_repeat:
                self._add_pages(visit, upload)
                return visit.pages[-1]
            if not (is_repeat and visit and visit.step in ("pages", "whose")):
                self._end_all(lambda other: reading.is_written_in or other.step != "writing")
            visit = Visit("camera", "pages", self._clock() + self._clear_after)
            self._add_pages(visit, upload, is_last=is_repeat)
            return visit.pages[-1]

    def sheet_seen(self, is_own: bool) -> None:
        """Whether the camera now sees one of its visit's pages. Whoever took theirs away may have gone with it."""
        with self._lock:
            if (visit := self.current()) and visit.is_lying != is_own:
                visit.is_lying = is_own
                if visit.step == "checking" and not is_own:
                    visit.ends_at = min(visit.ends_at, self._clock() + min(STILL_THERE, self._clear_after / 2))

    def someone_arrived(self) -> None:
        with self._lock:
            self._end_all(lambda visit: visit.step == "checking")

    def record_closed(self, record: str) -> None:
        with self._lock:
            self._tokens.revoke_all(record)
            self._end_all(lambda visit: visit.record == record)

    def tidy(self) -> None:
        """End the visits that are idle, and store the pages of those that ended with the service or a failed save."""
        with self._lock:
            self._end_all(self._has_lapsed)
            own = {page.pile for visit in self._live.values() for page in visit.pages}
            for pile in self._store.ledger.waiting_piles():
                if pile.way != "scan" and pile.id not in own:
                    self._filing.settle(pile.id)

    def stop(self) -> None:
        with self._lock:
            self._end_all(lambda _: True)

    # What the visitor does

    def begin(self, way: Way) -> Visit:
        visit = Visit(way, "writing" if way == "pen" else "pages", self._clock() + self._clear_after)
        with self._lock:
            oldest = list(self._live)[:-_MOST_VISITS]
            self._end_all(lambda other: other.way == "camera" or other.id in oldest)
            self._live[visit.id] = visit
        return visit

    def stay(self, identifier: str) -> Visit:
        with self._lock:
            return self._renewed(self._named(identifier))

    def leave(self, identifier: str) -> Visit:
        with self._lock:
            return self._end(self._named(identifier))

    def add_picture(self, identifier: str, turn: int, upload: Upload) -> Visit:
        with self._acting(identifier, turn, "pages") as visit:
            sides = [(side.digest, side.reading) for side in upload.sides if side.reading]
            if not all(visit.takes(reading) for _, reading in sides):
                self._filing.settle(visit.pages[-1].pile)
                visit.pages = []
            is_repeat = not visit.pages and self._filing.repeats_whole_form(upload.file, *sides[0])
            self._add_pages(visit, upload, is_last=is_repeat)
        return visit

    def say_whose(self, identifier: str, turn: int, is_same_person: bool) -> Visit:
        """Whether the page just shown is of the same form as those before it. If not, it begins a visit of its own."""
        with self._acting(identifier, turn, "whose") as visit:
            with self._store.saving():
                if is_same_person:
                    self._store.ledger.vouch_for(visit.pages)
                else:
                    self._store.ledger.start_pile(visit.pages[-1])
                    self._filing.settle(visit.pages[0].pile)
            self._go_on(visit, visit.pages if is_same_person else visit.pages[-1:])
        return visit

    def no_more_pages(self, identifier: str, turn: int) -> Visit:
        """The record is shown only while its page lies there: otherwise it may be the next person who asks."""
        with self._acting(identifier, turn, "pages") as visit:
            if not visit.pages or (visit.way == "camera" and not visit.is_lying):
                return self._end(visit, "saved" if visit.pages else "")
            self._go_on(visit, visit.pages, is_last=True)
        return visit

    def save_form(self, identifier: str, turn: int, form: PenForm, origin: Origin | None) -> Visit:
        with self._acting(identifier, turn, "writing") as visit:
            receipt = store_pen_form(self._filing, form, origin)
            self._open(visit, receipt.record["id"]) if receipt.is_open else self._end(visit, "already")
        return visit

    def answer(self, identifier: str, turn: int, values: Json, is_unlisted: bool, revision: int | None) -> Visit:
        """With no values, the field that is being asked about is left for the staff."""
        with self._acting(identifier, turn, "checking") as visit:
            if values:
                self._review.correct(visit.record, values, VISITOR, Rules.of_visitor(is_unlisted), revision)
            still = self._doubts(visit.record)
            visit.doubts[visit.asked + 1 :] = [name for name in visit.doubts[visit.asked + 1 :] if name in still]
            visit.asked = min(visit.asked + 1, len(visit.doubts))
            visit.doubts += [name for name in still if name not in visit.doubts and name not in values]
        return visit

    def withdraw(self, identifier: str, turn: int) -> Visit:
        with self._acting(identifier, turn, "checking") as visit:
            self._review.withdraw(visit.record, VISITOR)
            return self._end(visit, "withdrawn")

    # The steps between

    @contextmanager
    def _acting(self, identifier: str, turn: int, step: Step) -> Iterator[Visit]:
        with self._lock:
            visit = self._named(identifier)
            if (visit.turn, visit.step) != (turn, step):
                raise PassedError("this step has passed; nothing was done")
            yield self._renewed(visit)
            visit.turn += 1

    def _named(self, identifier: str) -> Visit:
        visit = self.current(identifier)
        if visit is None or visit.id != identifier:
            raise PassedError("this visit is over; nothing was done")
        return visit

    def _renewed(self, visit: Visit) -> Visit:
        visit.ends_at = self._clock() + self._clear_after
        self._tokens.subject(visit.token)
        return visit

    def _add_pages(self, visit: Visit, upload: Upload, is_last: bool = False) -> None:
        with self._store.saving():
            pages = visit.pages + enter_sides(self._filing, upload, visit.pages[-1] if visit.pages else None)
        visit.needed = next(side.reading.needed for side in upload.sides if side.reading)
        visit.is_lying, visit.turn, self._live[visit.id] = True, visit.turn + 1, self._renewed(visit)
        self._go_on(visit, pages, is_last)

    def _go_on(self, visit: Visit, shown: list[Page], is_last: bool = False) -> None:
        """To the step that the ledger's rows now call for."""
        visit.pages = [self._store.ledger.get(page.id) or page for page in shown]
        if waiting := [page for page in visit.pages if page.outcome == "waiting"]:
            missing = visit.needed - {page.number for page in self._store.ledger.pile(waiting[-1].pile)}
            visit.step, visit.wanted = (
                "whose" if any(page.is_doubted for page in waiting) else "pages",
                min(missing, default=0),
            )
            if visit.step == "whose" or (missing and not is_last):
                return
            self._filing.settle(waiting[-1].pile)
        record, is_new = record_of(self._store, visit.pages)
        if not self._store.number_of(record):
            self._end(visit, "withdrawn" if record else "blank")
        elif is_new and not has_doubted_page(self._store, record):
            self._open(visit, record)
        else:
            self._end(visit, "saved" if is_new else "already")

    def _open(self, visit: Visit, record: str) -> None:
        visit.step, visit.record, visit.doubts, visit.wanted = "checking", record, self._doubts(record), 0
        visit.token = self._tokens.issue(record, self._clear_after)

    def _doubts(self, identifier: str) -> list[str]:
        return questions(record) if (record := self._store.get(identifier)) else []

    def _has_lapsed(self, visit: Visit) -> bool:
        return self._clock() > visit.ends_at or bool(visit.token and not self._tokens.subject(visit.token, renew=False))

    def _end_all(self, which: Callable[[Visit], bool]) -> None:
        for visit in list(filter(which, self._live.values())):
            self._end(visit)

    def _end(self, visit: Visit, parting: str = "") -> Visit:
        self._live.pop(visit.id, None)
        self._tokens.revoke_all(visit.record)
        visit.step, visit.parting = "over", parting
        with suppress(StorageError):  # its pages are in the ledger, and `tidy` tries again
            for pile in {page.pile for page in visit.pages if page.outcome == "waiting"}:
                self._filing.settle(pile)
            if record := visit.record or record_of(self._store, visit.pages)[0]:
                self._store.finish(record)
        return visit
