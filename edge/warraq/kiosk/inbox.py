"""Watching for scans: the `inbox` folder, which is only ever read, and the operator's uploads, which wait on disk."""

import hashlib
import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from warraq.config import Config
from warraq.kiosk.desk import Desk
from warraq.kiosk.intake import Intake, scans_in
from warraq.kiosk.worker import BusyError, Worker
from warraq.records import scans
from warraq.records.database import StorageError
from warraq.records.events import Json

_LOOK_EVERY, _SETTLED_AFTER = 1.0, 2.5  # seconds; a file that still changes is still being written
_REST_OF_FORM = 20.0  # seconds that a page waits for the others of its form
_AFTER_FAILURE = 10.0
_LONGEST_NAME = 200
_log = logging.getLogger("warraq")


class _File(NamedTuple):
    path: Path
    name: str  # as people are told it
    mark: str  # of its name, size and time; empty for an upload


class _StoppedError(Exception):
    pass


class Inbox:
    """A file counts as taken only once all its forms are stored, so a restart reads it again and loses nothing."""

    def __init__(self, desk: Desk, worker: Worker, config: Config) -> None:
        self.state, self.advice = "ok", ""
        self._desk, self._worker, self._folder = desk, worker, config.inbox
        self._uploads = config.state_dir / "uploads"
        self._uploads.mkdir(mode=0o700, exist_ok=True)
        for partial in self._uploads.glob(".warraq-*"):
            partial.unlink()
        self._seen_at: dict[str, float] = {}
        self._done: Counter[str] = Counter()
        self._intake = Intake(desk, self._work)
        self._progress: Json = {"files": 0, "file": "", "sides": 0}
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="inbox", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def place_for(self, name: str) -> Path:
        """Where an upload is to be put."""
        return (
            self._uploads
            / f"{time.time_ns()}-{quote(name[-_LONGEST_NAME // 6 :], '', errors='replace')[:_LONGEST_NAME]}"
        )

    def progress(self) -> Json:
        counts = self._done + self._intake.counts
        waiting = max(self._progress["files"], len(self._uploaded()))
        return self._progress | {"files": waiting} | {kind: counts[kind] for kind in ("stored", "repeated")}

    def _run(self) -> None:
        while not self._stopping.wait(_LOOK_EVERY):
            try:
                self._take_run()
            except _StoppedError:
                return
            except (StorageError, OSError) as error:
                self._set("failed", f"scans are waiting: {error}")
                self._stopping.wait(_AFTER_FAILURE)
            self._done += self._intake.counts
            self._intake, self._progress = Intake(self._desk, self._work), {"files": 0, "file": "", "sides": 0}

    def _take_run(self) -> None:
        held: list[_File] = []
        quiet_since = time.monotonic()
        while True:
            files = [file for file in self._uploaded() + self._settled() if file not in held]
            for at, file in enumerate(files):
                self._progress = {"files": len(files) - at, "file": file.name, "sides": 0}
                for outcome in self._intake.add(file.path, file.name):
                    self._progress["sides"] += outcome is None
                held, quiet_since = [*held, file], time.monotonic()
                if not self._intake.is_waiting:
                    held = self._release(held)
            if not files and (not self._intake.lacks_pages or time.monotonic() - quiet_since > _REST_OF_FORM):
                break
            if self._stopping.wait(_LOOK_EVERY):
                raise _StoppedError
        if held:
            self._intake.finish()
            self._release(held)

    def _release(self, files: list[_File]) -> list[_File]:
        scans.mark_taken(self._desk.store.db, [file.mark for file in files if file.mark])
        for file in (file for file in files if not file.mark):
            file.path.unlink()
        return []

    def _uploaded(self) -> list[_File]:
        return [_File(path, unquote(path.name.partition("-")[2]), "") for path in sorted(self._uploads.glob("[0-9]*"))]

    def _settled(self) -> list[_File]:
        if self._folder is None or not self._desk.templates:
            self._set("ok", "")
            return []
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
        is_open = os.access(self._folder, os.R_OK | os.X_OK)
        self._set(
            *(("ok", "") if is_open else ("missing", f"{self._folder} is not there, or this user may not read it"))
        )
        files, now = [], time.monotonic()
        for path in scans_in(self._folder) if is_open else []:
            with suppress(FileNotFoundError):
                name, facts = str(path.relative_to(self._folder)), path.stat()
                mark = hashlib.sha256(
                    os.fsencode(f"{name} {facts.st_size} {facts.st_mtime_ns} {facts.st_mode}")
                ).hexdigest()
                if not scans.is_taken(self._desk.store.db, mark):
                    files.append(_File(path, name.encode(errors="backslashreplace").decode(), mark))
        self._seen_at = {file.mark: self._seen_at.get(file.mark, now) for file in files}
        return [file for file in files if now - self._seen_at[file.mark] >= _SETTLED_AFTER]

    def _work(self, job: Callable[[], Any]) -> Any:
        """A page at a time, so that a long file holds up neither the camera nor the watchdog."""
        future = None
        while not self._stopping.is_set():
            try:
                future = future or self._worker.submit(job)
                return future.result(_LOOK_EVERY)
            except TimeoutError:
                continue
            except BusyError:
                self._stopping.wait(_LOOK_EVERY)
        raise _StoppedError

    def _set(self, state: str, advice: str) -> None:
        if advice and advice != self.advice:
            _log.warning("inbox: %s", advice)
        self.state, self.advice = state, advice
