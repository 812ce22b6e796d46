"""Keeping a camera or a tablet open, whatever happens to it."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from warraq.config import CameraConfig
from warraq.inputs.camera import Camera, DeviceError, PiCamera, ReplayCamera, UsbCamera

_FIRST_RETRY, _LONGEST_RETRY = 0.5, 15.0
_MOST_STUCK = 3
_log = logging.getLogger("warraq")


def open_camera(config: CameraConfig) -> Camera:
    if config.kind == "replay":
        return ReplayCamera(Path(config.device), config.hold, config.loop)
    return UsbCamera(config.device) if config.kind == "usb" else PiCamera(int(config.device), config.mains_hz)


class Supervisor:
    """Runs `use` in a thread, again and again with back-off.

    `use` opens the device and works it for as long as the function it is given returns True; each call of that
    function is also its sign of life. A thread stuck inside a driver cannot be killed, so it is left behind.
    """

    def __init__(self, name: str, use: Callable[[Callable[[], bool]], None], hung_after: float = 30.0) -> None:
        self.name, self.state, self.advice = name, "starting", ""
        self._use, self._hung_after = use, hung_after
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._deadline = 0.0

    def start(self) -> None:
        self._deadline = time.monotonic() + self._hung_after
        thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()

    def check(self) -> None:
        if time.monotonic() > self._deadline and not self._stopping.is_set():
            self._set("hung", f"the {self.name} does not answer; unplug it and plug it in again")
            if sum(thread.is_alive() for thread in self._threads) < _MOST_STUCK:
                self.start()

    def stop(self) -> None:
        self._stopping.set()
        for thread in self._threads[-1:]:
            thread.join(2)

    def _is_current(self) -> bool:
        return self._threads[-1] is threading.current_thread() and not self._stopping.is_set()

    def _run(self) -> None:
        delay = _FIRST_RETRY

        def alive() -> bool:
            nonlocal delay
            if self._is_current():
                delay, self._deadline = _FIRST_RETRY, time.monotonic() + self._hung_after
                self._set("ok", "")
            return self._is_current()

        while self._is_current():
            try:
                self._use(alive)
                return
            except DeviceError as error:
                fault = error.state, str(error)
            except Exception as error:  # whatever a driver throws must not end the service
                fault = "failed", f"the {self.name} failed with {type(error).__name__}; check its cable"
            if self._is_current():
                self._set(*fault)
                self._deadline = time.monotonic() + delay + self._hung_after
            self._stopping.wait(delay)
            delay = min(2 * delay, _LONGEST_RETRY)

    def _set(self, state: str, advice: str) -> None:
        if state != self.state:  # only changes are logged, to spare the SD card
            _log.log(logging.WARNING if advice else logging.INFO, "%s: %s", self.name, advice or state)
        self.state, self.advice = state, advice
