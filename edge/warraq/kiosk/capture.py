"""The camera's loop: each sheet that comes to rest becomes one record."""

import logging
import time
from collections.abc import Callable

import cv2
import numpy as np

from warraq.arrays import Array, Grey
from warraq.forms.reading.registration import SheetError, find_marks
from warraq.inputs.camera import Camera
from warraq.kiosk.desk import BlankError, Desk, png
from warraq.kiosk.screen import Screen
from warraq.kiosk.watcher import Watcher, ink_print, same_sheet
from warraq.kiosk.worker import BusyError, Worker
from warraq.records.database import StorageError

_FRAME_PERIOD = 0.15
_RETRIES = (1.0, 2.0, 4.0, 15.0)  # seconds, while focus or light may still settle
_ASKINGS = 2  # times that the visitor is asked to uncover a field, before it goes to review
_LYING = "sheet under the camera"
_log = logging.getLogger("warraq")


class Capture:
    def __init__(self, desk: Desk, screen: Screen, worker: Worker) -> None:
        self._desk, self._screen, self._worker = desk, screen, worker
        self._lying = self._recall()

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

    def _read(self, grey: Grey, wants_whole: bool) -> str:
        try:
            sheet = self._desk.sheets.read(grey)
        except SheetError as error:
            if error.problem == "no_form" and not find_marks(grey):
                self._lying = None
                self._desk.store.note(_LYING, "")
                return "place"
            if self._lying is None:
                self._screen.clear()  # the next visitor has arrived
            return "hidden" if error.problem == "no_form" else error.problem
        ink = ink_print(sheet)
        if self._lying is not None and same_sheet(self._lying, ink):
            return "done"
        self._screen.clear()
        if wants_whole and (problem := next(filter(None, (read.view.problem for read in sheet.fields)), "")):
            return problem
        try:
            record = self._desk.record(sheet, "camera", extra=[("", "ink", png(ink))], note=_LYING)
        except BlankError:
            return "blank"
        self._lying, self._screen.preview = ink, None
        self._screen.show(record)
        return "done"

    def _recall(self) -> Array | None:
        """A restart must not record again the sheet that is still lying there."""
        stored = self._desk.store.image(self._desk.store.noted(_LYING), "", "ink")
        return cv2.imdecode(np.frombuffer(stored, np.uint8), cv2.IMREAD_GRAYSCALE) if stored else None
