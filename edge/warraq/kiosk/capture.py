"""The camera's loop: each form whose pages come to rest becomes one record."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from warraq.forms.registration.register import SheetError, find_marks
from warraq.inputs.camera import Camera
from warraq.kiosk.desk import BlankError, Desk
from warraq.kiosk.pages import Form, ShownPages
from warraq.kiosk.recording import from_png, png
from warraq.kiosk.screen import Screen
from warraq.kiosk.watcher import Watcher, ink_print, same_sheet
from warraq.kiosk.worker import BusyError, Worker
from warraq.records.database import StorageError
from warraq.records.events import Json
from warraq.support.arrays import Array, Grey

_FRAME_PERIOD = 0.15
_RETRIES = (1.0, 2.0, 4.0, 15.0)  # seconds, while focus or light may still settle
_ASKINGS = 2  # times that the visitor is asked to uncover a field, before it goes to review
_LYING = "sheet under the camera"
_log = logging.getLogger("warraq")


class Capture:
    def __init__(self, desk: Desk, screen: Screen, worker: Worker) -> None:
        self._desk, self._screen, self._worker = desk, screen, worker
        self._lying = self._recall()
        self._pages, self._counter, self._unstored = ShownPages(), count(1), list[Form]()

    def watch(self, camera: Camera, alive: Callable[[], bool]) -> None:
        watcher, failures = Watcher(), 0
        try:
            while True:
                started = time.monotonic()
                preview = camera.preview()
                # A sheet that has been read may be left behind, so nothing is shown until the desk is seen empty.
                self._screen.preview = preview if self._lying is None else None
                if not alive():
                    return
                scene = watcher.look(preview, time.monotonic())
                if scene == "ready":
                    self._screen.guidance = "reading" if self._lying is None else self._screen.guidance
                    self._screen.guidance = outcome = self._attempt(camera.capture(), alive, failures < _ASKINGS)
                    if outcome in ("blurred", "glare", "hidden", "busy", "storage"):
                        watcher.retry_at(time.monotonic() + _RETRIES[min(failures, len(_RETRIES) - 1)])
                        failures += 1
                elif scene != "unchanged":
                    self._screen.guidance, failures = "hold_still" if scene == "moving" else scene, 0
                time.sleep(max(0.0, started + _FRAME_PERIOD - time.monotonic()))
        finally:
            self._screen.preview = None
            camera.close()

    def _attempt(self, grey: Grey, alive: Callable[[], bool], wants_whole: bool) -> str:
        """What to tell the visitor."""
        try:
            job = self._worker.submit(lambda: self._read(grey, wants_whole))
            while True:
                try:
                    return job.result(1)
                except TimeoutError:  # waiting for its turn is not a hung camera
                    if not alive():
                        return "busy"
        except BusyError:
            return "busy"
        except StorageError as error:
            if self._screen.guidance != "storage":
                _log.error("a sheet was refused: %s", error)
            return "storage"

    def end_form(self, unless_within: float = 0, show: bool = False) -> None:
        """On the working loop: store the pages that have been shown, though some never came."""
        if self._screen.wanted and time.monotonic() - self._pages.shown_at >= unless_within:
            self._unstored += self._pages.finish()
            self._screen.wanted, self._screen.guidance = None, "place" if self._lying is None else "done"
        if self._unstored and (record := self._store_forms()) and show:
            self._screen.show(record)

    def _read(self, grey: Grey, wants_whole: bool) -> str:
        try:
            sheet = self._desk.sheets.read(grey, "", next(self._counter))
        except SheetError as error:
            if error.problem == "no_form" and not find_marks(grey):
                if self._lying is not None:
                    self._screen.desk_emptied()
                self._lying = None
                self._desk.store.note(_LYING, "")
                return "next_page" if self._screen.wanted else "place"
            if self._lying is None:
                self._screen.clear()  # the next visitor has arrived
            return "hidden" if error.problem == "no_form" else error.problem
        ink = ink_print(sheet) if sheet.fields else None
        if ink is None or self._pages.has(ink):
            return "next_page" if self._screen.wanted else "other_form"
        if self._lying is not None and same_sheet(self._lying, ink):
            if self._unstored and (record := self._store_forms()):
                self._screen.show(record)
            return "done"
        self._screen.clear()
        if wants_whole and (problem := next(filter(None, (read.view.problem for read in sheet.fields)), "")):
            return problem
        forms = self._pages.add(sheet, ink)
        is_whole = bool(forms) and any(leaf.form is sheet.form for leaf in forms[-1][0].leaves)
        self._unstored += (self._pages.finish() if is_whole else []) + forms  # any others were left unfinished
        self._lying, self._screen.preview, self._screen.wanted = ink, None, self._pages.wanted
        record = self._store_forms()
        if is_whole and record:
            self._screen.show(record)
        elif is_whole:
            self._lying = None
        return "next_page" if not is_whole else "done" if record else "blank"

    def _store_forms(self) -> Json | None:
        """The last one's record, unless it is empty. While the store fails, they wait."""
        record = None
        while self._unstored:
            (gathered, pictures), record = self._unstored[0], None
            lying = [("", "ink", png(self._lying))] if self._lying is not None else []
            with suppress(BlankError):
                record = self._desk.record(gathered, "camera", pictures, lying, note=_LYING)
            del self._unstored[0]
        return record

    def _recall(self) -> Array | None:
        """A restart must not record again the sheet that is still lying there."""
        stored = self._desk.store.image(self._desk.store.noted(_LYING), "", "ink")
        return from_png(stored) if stored else None
