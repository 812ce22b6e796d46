"""The service's loop over scans: the `inbox` folder, which is only ever read, and the operator's uploads."""

import hashlib
import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from warraq.kiosk.intake.filing import Filing
from warraq.kiosk.intake.folders import FolderWatch, signature
from warraq.kiosk.intake.readings import PageReader
from warraq.kiosk.intake.scans import Intake, Scan, file_digest
from warraq.kiosk.intake.uploads import Uploads
from warraq.kiosk.worker import BusyError, Worker
from warraq.records.events import Json
from warraq.records.store import StorageError

_LOOK_EVERY, _AFTER_FAILURE = 1.0, 10.0  # seconds
_REST_OF_FORM = 20.0  # seconds that a page waits for the others of its form
_log = logging.getLogger("warraq")


class _StoppedError(Exception):
    pass


class Inbox:
    """A file is let go only when no page waits, so after a restart the pages still come in their order."""

    def __init__(self, filing: Filing, reader: PageReader, worker: Worker, folder: Path | None) -> None:
        self.state, self.advice = "ok", ""
        self.uploads = Uploads(filing.store)
        self._filing, self._ledger, self._worker, self._folder = filing, filing.store.ledger, worker, folder
        self._watch = FolderWatch(folder, self._is_taken, filing.store.folder) if folder else None
        self._intake = Intake(filing, reader, self._work)
        self._held: dict[Path, str] = {}  # files that have been read, each with its mark; an upload has none
        self._read_at, self._others_since = 0.0, dict[tuple[str, int], float]()
        self._progress: Json = {"files": 0, "file": "", "sides": 0}
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="inbox", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(2 * _LOOK_EVERY)  # until it ends, it keeps the models in memory

    def progress(self) -> Json:
        """The counts are since the service started. `files` is 0 only when all that was read is in records."""
        waiting = max(self._progress["files"], len(self.uploads.waiting()))
        return (
            self._progress | {"files": waiting} | {kind: self._intake.counts[kind] for kind in ("stored", "repeated")}
        )

    def _run(self) -> None:
        while not self._stopping.wait(_LOOK_EVERY):
            try:
                self._look()
            except _StoppedError:
                return
            except (StorageError, OSError) as error:
                self._set("failed", f"scans are waiting: {error}")
                self._stopping.wait(_AFTER_FAILURE)
            except Exception as error:  # else the thread would end unseen. Its message might hold a value
                self._set("failed", f"scans are waiting: filing them failed ({type(error).__name__})")
                self._stopping.wait(_AFTER_FAILURE)

    def _look(self) -> None:
        found = [(path, "") for path in self.uploads.waiting()] + self._settled()
        files = [(path, mark) for path, mark in found if self._held.get(path) != mark]
        for at, (path, mark) in enumerate(files):
            scan = Scan.at(path, self._name(path)) if mark else self.uploads.scan(path)
            self._progress = {"files": len(files) - at, "file": scan.file.name, "sides": 0}
            if self._stopping.is_set():
                raise _StoppedError
            if not (mark and self._ledger.is_taken(scan.file.digest)):
                for filed in self._intake.add(scan):
                    self._progress["sides"] += filed is None
            self._held[path], self._read_at = mark, time.monotonic()
            if mark and self._watch:
                self._watch.done(path)
            if not self._intake.is_waiting:
                self._let_go()
        if not files and (not self._intake.lacks_pages or time.monotonic() - self._read_at > _REST_OF_FORM):
            if self._progress["files"]:
                self._intake.finish()
                self._let_go()
                self._progress = {"files": 0, "file": "", "sides": 0}
            self._settle_others()

    def _let_go(self) -> None:
        self._ledger.mark_taken(filter(None, self._held.values()))
        for upload in (path for path, mark in self._held.items() if not mark):
            upload.unlink(missing_ok=True)
        self._held = {}

    def _settle_others(self) -> None:
        """Pages that a killed `records add`, or a restored back-up, left waiting."""
        now, piles = (
            time.monotonic(),
            [(pile.id, pile.last) for pile in self._ledger.waiting_piles() if pile.way == "scan"],
        )
        self._others_since = {pile: self._others_since.get(pile, now) for pile in piles}
        for (pile, _), since in self._others_since.items():
            if now - since > _REST_OF_FORM:
                self._filing.settle(pile)

    def _settled(self) -> list[tuple[Path, str]]:
        if self._folder is None or self._watch is None:
            self._set("ok", "")
            return []
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
        if not os.access(self._folder, os.R_OK | os.X_OK):
            self._set("missing", f"{self._folder} is not there, or this user may not read it")
            return []
        self._set("ok", "")
        return [(path, self._mark(path, *signature(facts))) for path, facts in self._watch.look()]

    def _is_taken(self, path: Path, facts: os.stat_result) -> bool:
        mark = self._mark(path, *signature(facts))
        # Store 3 knew a file by less, and kept nothing of a deleted record's pages: its digest is noted in their place.
        if self._ledger.is_taken(earlier := self._mark(path, facts.st_size, facts.st_mtime_ns, facts.st_mode)):
            self._ledger.mark_taken(filter(None, [mark, file_digest(path)]), instead_of=[earlier])
        return self._ledger.is_taken(mark)

    def _name(self, path: Path) -> str:
        return os.path.relpath(path, self._folder)

    def _mark(self, path: Path, *facts: int) -> str:
        return hashlib.sha256(os.fsencode(" ".join(map(str, (self._name(path), *facts))))).hexdigest()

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
