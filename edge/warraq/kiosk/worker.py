"""The working loop: every reading takes its turn here, and only this loop feeds systemd's watchdog."""

import os
import queue
import signal
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from warraq.errors import WarraqError

T = TypeVar("T")
QUEUE_LENGTH = 16


class BusyError(WarraqError):
    pass


def notify(message: str) -> None:
    """systemd's notify protocol: one datagram, if systemd asked for them."""
    address = os.environ.get("NOTIFY_SOCKET")
    if address:
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.settimeout(1)
            channel.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)


class Worker:
    def __init__(self) -> None:
        self._jobs: queue.Queue[tuple[Callable[[], Any], Future[Any]]] = queue.Queue(QUEUE_LENGTH)

    def submit(self, job: Callable[[], T]) -> "Future[T]":
        future: Future[T] = Future()
        try:
            self._jobs.put_nowait((job, future))
        except queue.Full as error:
            raise BusyError("the kiosk is busy; try again in a moment") from error
        return future

    def run(self, finished: Callable[[], bool], tick: Callable[[], None]) -> None:
        period = int(os.environ.get("WATCHDOG_USEC") or 0) / 1e6 / 4
        fed = 0.0
        while not finished():
            with suppress(queue.Empty):
                _do(*self._jobs.get(timeout=min(0.25, period or 1)))
            tick()
            if period and time.monotonic() - fed >= period:
                notify("WATCHDOG=1")
                fed = time.monotonic()


def _do(job: Callable[[], Any], future: "Future[Any]") -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(job())
        except Exception as error:  # it belongs to whoever is waiting
            future.set_exception(error)


def stop_on_signals() -> threading.Event:
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    return stopping
