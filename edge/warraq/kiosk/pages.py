"""The pages that a visitor has shown so far, until their form is whole."""

import time

from warraq.forms.collating import Collator, Gathered
from warraq.forms.sheets import Sheet
from warraq.kiosk.recording import page_picture
from warraq.kiosk.watcher import same_sheet
from warraq.records.events import Json
from warraq.support.arrays import Array

Form = tuple[Gathered, dict[int, bytes]]  # with the picture of each page


class ShownPages:
    def __init__(self) -> None:
        self.shown_at = 0.0
        self._collator = Collator("in person")
        self._kept: dict[int, tuple[bytes, Array]] = {}  # picture and ink, by the count of sheets shown

    @property
    def wanted(self) -> Json | None:
        """What to ask for."""
        waiting = self._collator.waiting
        return {"page": waiting[-1].missing[0], "of": len(waiting[-1].template.pages)} if waiting else None

    def has(self, ink: Array) -> bool:
        return any(same_sheet(kept, ink) for _, kept in self._kept.values())

    def add(self, sheet: Sheet, ink: Array) -> list[Form]:
        """The forms that are now over, this sheet's last. `sheet.form.page` must differ from sheet to sheet."""
        self._kept[sheet.form.page], self.shown_at = (page_picture(sheet), ink), time.monotonic()
        return self._with_pictures(self._collator.add(sheet))

    def finish(self) -> list[Form]:
        return self._with_pictures(self._collator.finish())

    def _with_pictures(self, forms: list[Gathered]) -> list[Form]:
        return [
            (form, {leaf.template.page: self._kept.pop(leaf.form.page)[0] for leaf in form.leaves}) for form in forms
        ]
