"""The kiosk's parts, put together and run."""

import gc
import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

import cv2

from warraq import __version__
from warraq.config import Config
from warraq.errors import UsageError
from warraq.fleet.installed import current_pack, pack_folder, packs_folder, remove_old_packs, with_pack
from warraq.fleet.keyring import use_keys
from warraq.inputs.tablet import Tablet
from warraq.kiosk.camera_desk import CameraDesk
from warraq.kiosk.capture import Capture
from warraq.kiosk.desk import Desk
from warraq.kiosk.devices import Supervisor, open_camera
from warraq.kiosk.intake.inbox import Inbox
from warraq.kiosk.review import Review
from warraq.kiosk.screen import Screen
from warraq.kiosk.visits import Visits
from warraq.kiosk.worker import Worker, notify, stop_on_signals
from warraq.records.events import Json
from warraq.records.news import note_own
from warraq.records.sealing import stores
from warraq.records.store import RESERVE, Store
from warraq.records.store.database import StorageError, WriterLock
from warraq.records.store.folder import require_salvaged
from warraq.support.durable import hold
from warraq.support.platform import trim_malloc
from warraq.web.access import SECRET_FILE, Access
from warraq.web.app import make_app
from warraq.web.context import Context
from warraq.web.server import WebServer, listen, listen_for_own_screen

_EXPIRE_EVERY, _TRY_STORAGE_EVERY = 60.0, 5.0  # seconds
_LONGEST_START = 900  # seconds, for sealing a full card for the first time
_ELSEWHERE = ("mqtt", "openrosa")  # records only wait for these, so the kiosk is well without them
_log = logging.getLogger("warraq")


class Kiosk:
    """It runs with one pack. For the next it is made anew, and `access` carries the operators' logins over."""

    def __init__(self, written: Config, access: Access | None = None) -> None:
        self.config = config = with_pack(written)
        require_salvaged(config.state_dir)
        self.store = Store(config.state_dir, delivering=config.mqtt is not None)
        if config.seal:
            notify(f"EXTEND_TIMEOUT_USEC={_LONGEST_START * 10**6}")
        use_keys(self.store, config, _log.warning)
        self.access = access or Access(config)
        self.desk = desk = Desk(config, self.store)
        self.review = Review(self.store, desk.templates, desk.filing.on_change)
        self.visits = Visits(desk.filing, self.review, self.access.tokens, config.clear_after)
        camera_desk = CameraDesk(self.store, self.visits)
        self.screen = Screen(self.visits, camera_desk)
        self.worker = Worker()
        self.devices: list[Supervisor] = []
        self.inbox = Inbox(desk.filing, desk, self.worker, config.inbox if desk.templates else None)
        capture = Capture(desk, camera_desk, self.visits, self.screen, self.worker)
        if camera := config.camera:
            self.devices.append(Supervisor("camera", lambda alive: capture.watch(open_camera(camera), alive)))
        if config.tablet is not None:
            self.devices.append(Supervisor("tablet", self._follow_tablet))
        self._parts: list[Any] = [*self.devices, self.inbox]  # each has a thread, to start and stop
        self._courier = None
        if config.mqtt:
            from warraq.delivery.outbox import Courier

            self._courier = Courier(self.store, config.mqtt, self._status, config.send_pictures)
            self.desk.on_change = self._courier.wake
            self._parts.append(self._courier)
        self._submitter = None
        if config.openrosa:
            from warraq.delivery.openrosa import Submitter

            self._submitter = Submitter(self.store, config.openrosa)
            self._parts.append(self._submitter)
        if config.mqtt and config.office_key:
            from warraq.fleet.by_broker import PackFetcher

            self._parts.append(PackFetcher(written, config.mqtt))
        self._expire_at = self._try_storage_at = 0.0
        self._tablet_name, self._gives_way = "", False

    def health(self) -> Json:
        """Holds no values from any record."""
        devices = dict.fromkeys(("camera", "tablet", "mqtt"), _state("off")) | {"storage": self._storage()}
        devices |= {device.name: _state(device.state, device.advice) for device in self.devices}
        if self.config.inbox or self.inbox.advice:
            devices["inbox"] = _state(self.inbox.state, self.inbox.advice)
        if self._courier:
            devices["mqtt"] = _state(self._courier.state, self._courier.advice)
        if self._submitter:
            devices["openrosa"] = _state(self._submitter.state, self._submitter.advice)
        if self.store.rules.problems():  # not quoted, since they may quote a row
            devices["register"] = _state("failed", "a changed register is not in use; `warraq doctor` says why")
        is_well = all(device["state"] in ("ok", "off") for name, device in devices.items() if name not in _ELSEWHERE)
        return {"status": "ok" if is_well else "degraded", "version": __version__, "devices": devices}

    def run(self, listener: socket.socket, stopping: threading.Event, own_screen: socket.socket | None = None) -> bool:
        """True if it ended to make way for a new pack."""
        app = make_app(
            Context(
                self.desk,
                self.screen,
                self.worker,
                self.access,
                self.config,
                self.health,
                self.inbox,
                self.visits,
                self.review,
            )
        )
        web = WebServer(app, listener, self.config.https, own_screen)
        web.start()
        for part in self._parts:
            part.start()
        notify("READY=1")

        def finished() -> bool:
            if stopping.is_set() or self._gives_way:
                web.wind_down()
            return not web.is_running

        with ExitStack() as held:
            if self.config.pack:
                held.callback(os.close, hold(pack_folder(self.config.state_dir, self.config.pack)))
            self.worker.run(finished, self._tick)
        gives_way = self._gives_way and not stopping.is_set()
        notify("WATCHDOG=1" if gives_way else "STOPPING=1")
        for part in self._parts:
            part.stop()
        self.visits.stop()
        return gives_way

    def _tick(self) -> None:
        for device in self.devices:
            device.check()
        if self.config.office_key and current_pack(self.config.state_dir) > self.config.pack:
            self._gives_way |= not (self.visits.is_anyone_here() or self.inbox.progress()["files"])
        if time.monotonic() > self._try_storage_at:
            chores = self.store.try_again, self.visits.tidy, self._keep_sealed, self.store.clean_up
            for chore in (*chores, self.store.follow_rules, self._note_status):
                with suppress(StorageError):  # it stays in the health report
                    chore()
            self._try_storage_at = time.monotonic() + _TRY_STORAGE_EVERY
        if self.config.retention_days and time.monotonic() > self._expire_at:
            self._expire_at = time.monotonic() + min(_EXPIRE_EVERY, self.config.retention_days * 86400)
            try:
                if count := self.store.expire(self.config.retention_days):
                    _log.info("%d records passed their retention and were deleted", count)
            except StorageError as error:
                _log.error("old records could not be deleted: %s", error)

    def _keep_sealed(self) -> None:
        """Where the store seals, only a record whose visitor is here and a page that waits can still be opened."""
        if self.config.seal and not self.store.vault.office:  # a command with another configuration turned it off
            use_keys(self.store, self.config, _log.warning)
        ledger = self.store.ledger
        waiting = [
            page for pile in ledger.waiting_piles() for page in ledger.pile(pile.id) if page.outcome == "waiting"
        ]
        self.store.vault.forget_all_but(self.access.tokens.subjects() | {page.id for page in waiting})
        stores.forward_unread(self.store)

    def _storage(self) -> Json:
        with suppress(OSError):
            if self.store.free_bytes() < RESERVE:
                return _state("full", "export and delete old records")
        fault = self.store.fault()
        return _state("failed" if fault else "ok", fault)

    def _status(self) -> Json:
        devices = {name: device["state"] for name, device in self.health()["devices"].items() if name not in _ELSEWHERE}
        known_by = {"name": self.config.name, "pack": self.config.pack}
        return {"version": __version__, "models": self.desk.models} | known_by | devices

    def _note_status(self) -> None:
        note_own(self.store, {"inbox": "off"} | self._status())

    def _follow_tablet(self, alive: Callable[[], bool]) -> None:
        tablet = Tablet(self.config.tablet or None, self._tablet_name)
        self.screen.tablet_aspect, self._tablet_name = tablet.aspect, tablet.name
        try:
            while alive():
                for stroke in tablet.strokes(0.5):
                    self.screen.add_stroke(stroke)
        finally:
            tablet.close()


def _state(state: str, advice: str = "") -> Json:
    return {"state": state} | ({"advice": advice} if advice else {})


def serve(config: Config) -> None:
    stopping = stop_on_signals()
    cv2.setNumThreads(1)
    kiosk = Kiosk(config)
    _be_the_only_kiosk(config)
    listener, own_screen = listen(config), listen_for_own_screen(config)
    address = f"http{'s' * bool(config.https)}://{config.host}:{listener.getsockname()[1]}/"
    _log.info("the screen is at %s and the operator's at %soperator", address, address)
    if own_screen:
        _log.info("on this computer they are also at http://%s:%d/", *own_screen.getsockname())
    _log.info("this is device %s; the operator's secret is in %s", kiosk.store.device, config.state_dir / SECRET_FILE)
    # The sockets stay open between two packs, so a request then waits and is not refused.
    while kiosk.run(listener.dup(), stopping, own_screen and own_screen.dup()):
        access = kiosk.access
        del kiosk
        _forget_old_forms()
        kiosk = Kiosk(config, access)
        with suppress(StorageError), WriterLock(packs_folder(config.state_dir)):
            remove_old_packs(config.state_dir)
        _log.info("pack %d is in use", kiosk.config.pack)


def _forget_old_forms() -> None:
    """The readers cache what they work out from a template, and would keep every pack's forms and registers."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("warraq.forms.") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()
    gc.collect()
    trim_malloc()


def _be_the_only_kiosk(config: Config) -> None:
    """Until this process ends."""
    lock = config.state_dir / "serve.lock"
    os.close(os.open(lock, os.O_CREAT | os.O_RDONLY, 0o666))
    try:
        hold(lock)
    except BlockingIOError as error:
        raise UsageError(f"{config.state_dir}: another kiosk is already running on this state_dir") from error
