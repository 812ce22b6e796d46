"""The camera's loop: each page that comes to rest is read, and given to the visit."""

import logging
import time
from collections.abc import Callable

from warraq.forms.registration.register import SheetError, find_marks
from warraq.inputs.camera import Camera
from warraq.kiosk.camera_desk import CameraDesk
from warraq.kiosk.desk import Desk
from warraq.kiosk.intake.fingerprints import pixel_digest
from warraq.kiosk.screen import Screen
from warraq.kiosk.visits import Visits
from warraq.kiosk.watcher import Watcher
from warraq.kiosk.worker import BusyError, Worker
from warraq.records.store import StorageError
from warraq.support.arrays import Grey

_FRAME_PERIOD = 0.15
_RETRIES = (1.0, 2.0, 4.0, 15.0)  # seconds, while focus or light may still settle
_ASKINGS = 2  # times that the visitor is asked to uncover a field, before it goes to review
_log = logging.getLogger("warraq")


class Capture:
    def __init__(self, desk: Desk, camera_desk: CameraDesk, visits: Visits, screen: Screen, worker: Worker) -> None:
        self._desk, self._lying, self._visits, self._screen, self._worker = desk, camera_desk, visits, screen, worker

    def watch(self, camera: Camera, alive: Callable[[], bool]) -> None:
        watcher, screen, failures = Watcher(), self._screen, 0
        try:
            while True:
                started = time.monotonic()
                preview = camera.preview()
                # A sheet that has been read may be left behind, so nothing is shown until the desk is seen empty.
                screen.preview = preview if self._lying.is_empty else None
                if not alive():
                    return
                scene = watcher.look(preview, time.monotonic())
                if scene == "ready":
                    screen.advice = "reading" if self._lying.is_empty else screen.advice
                    screen.advice = self._attempt(camera.capture(), alive, failures)
                    if screen.advice in ("blurred", "glare", "hidden", "busy", "storage"):
                        watcher.retry_at(time.monotonic() + _RETRIES[min(failures, len(_RETRIES) - 1)])
                        failures += 1
                elif scene != "unchanged":
                    screen.advice, failures = "hold_still" if scene == "moving" else scene, 0
                time.sleep(max(0.0, started + _FRAME_PERIOD - time.monotonic()))
        finally:
            screen.preview = None
            camera.close()

    def _attempt(self, grey: Grey, alive: Callable[[], bool], failures: int) -> str:
        """What is wrong, if anything."""
        try:
            job = self._worker.submit(lambda: self._read(grey, failures))
            while True:
                try:
                    return job.result(1)
                except TimeoutError:  # waiting for its turn is not a hung camera
                    if not alive():
                        return "busy"
        except BusyError:
            return "busy"
        except StorageError as error:
            if not failures:
                _log.error("a sheet was refused: %s", error)
            return "storage"

    def _read(self, grey: Grey, failures: int) -> str:
        try:
            reading = self._desk.read_sheet(grey)
        except SheetError as error:
            if error.problem == "no_form" and not find_marks(grey):
                self._lying.emptied()
                return ""
            if self._lying.is_empty and not failures:
                self._visits.someone_arrived()
            return "hidden" if error.problem == "no_form" else error.problem
        if reading is None:
            return "" if self._lying.guidance() == "next_page" else "other_form"
        if self._lying.recognises(reading):
            return ""
        if not failures:
            self._visits.someone_arrived()
        if reading.obstruction and failures < _ASKINGS:
            return reading.obstruction
        self._lying.lay(pixel_digest(grey), reading)
        self._screen.preview = None
        return ""
