"""What lies under the camera: the pages that have been read since the desk was last seen empty."""

from warraq.kiosk.intake.fingerprints import from_png, look_alike, same_sheet, sketch
from warraq.kiosk.intake.handing_in import Upload, new_file
from warraq.kiosk.intake.readings import PageReading, Side
from warraq.kiosk.visits import Visits
from warraq.records.pages import Page, ink_part
from warraq.records.store import Store

_EMPTY_AFTER = "last file before the desk was empty"
_DEEPEST = 12  # sheets laid one on another


class CameraDesk:
    """It is kept in the ledger, so a sheet that is nudged, uncovered or still there after a restart is not new."""

    def __init__(self, store: Store, visits: Visits) -> None:
        self._store, self._visits = store, visits
        self._lying = store.ledger.shown_since(int(store.db.noted(_EMPTY_AFTER) or 0), _DEEPEST)  # the top one last
        self._inks: dict[str, bytes] = {}  # of those, since a store that seals cannot give them back

    @property
    def is_empty(self) -> bool:
        return not self._lying

    def guidance(self) -> str:
        """What to tell the visitor while nothing is wrong with the picture."""
        if (visit := self._visits.current()) and visit.step != "checking":
            return "next_page" if visit.step == "pages" else "whose_page"
        lying = self._lying
        top = self._store.ledger.get(lying[-1]) if lying else None
        if top is None:
            return "place"
        if top.outcome in ("refused", "blank"):
            return "blank"
        return "withdrawn" if top.record and not self._store.number_of(top.record) else "done"

    def emptied(self) -> None:
        self._visits.sheet_seen(is_own=False)
        if self._lying:
            self._store.db.note(_EMPTY_AFTER, str(self._store.ledger.last_arrival()))
            self._lying, self._inks = [], {}

    def recognises(self, reading: PageReading) -> bool:
        """Whether it is one of those that lie there, or of the present visitor's. It is then the top one."""
        own = [page.id for page in visit.pages] if (visit := self._visits.current()) else []
        for page in filter(None, map(self._store.ledger.get, dict.fromkeys(own + self._lying[::-1]))):
            if self._is_same(page, reading):
                self._lying = [*(other for other in self._lying if other != page.id), page.id]
                self._visits.sheet_seen(is_own=page.id in own)
                return True
        return False

    def lay(self, digest: str, reading: PageReading) -> None:
        page = self._visits.show_page(Upload(new_file("camera"), [Side(1, digest, reading)]))
        self._lying = [*self._lying, page.id][-_DEEPEST:]
        inks = self._inks | {page.id: reading.picture(ink_part(reading.number))}
        self._inks = {other: ink for other, ink in inks.items() if other in self._lying}

    def _is_same(self, page: Page, reading: PageReading) -> bool:
        if page.layout != reading.layout:
            return False
        if page.outcome in ("refused", "blank"):
            return not reading.is_written_in
        ink = self._store.image(page.record or page.twin or page.id, "", ink_part(page.number))
        if not ink and self._store.number_of(page.record):
            ink = self._inks.get(page.id)
        return same_sheet(from_png(ink), reading.ink) if ink else look_alike(page.sketch, sketch(reading.ink))
