"""The operator's uploads, which wait until their pages are in the ledger: on disk, or in memory if the store seals."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import BinaryIO
from urllib.parse import quote, unquote

from warraq.errors import UsageError
from warraq.kiosk.intake.scans import Scan, file_digest
from warraq.records.pages import File
from warraq.records.store import Store
from warraq.records.store.database import explained
from warraq.support import platform
from warraq.support.durable import PRIVATE, remove_partial_files, replacing

_LONGEST_NAME = 200  # characters, on disk and in the ledger


class Uploads:
    """A file is named by its time, a digest of who sent it from which folder, and the end of its own name."""

    def __init__(self, store: Store) -> None:
        self._store, self._folder = store, store.folder / "uploads"
        self._folder.mkdir(mode=0o700, exist_ok=True)
        self._in_memory = (memory := platform.memory_folder()) and memory / f"warraq-{store.device}"
        for folder in filter(None, (self._folder, self._in_memory)):
            remove_partial_files(folder)

    @contextmanager
    def receiving(self, name: str, sender: str) -> Iterator[BinaryIO]:
        """When the block ends the file is on disk, and in the ledger."""
        origin = hashlib.sha256(f"{sender} {PurePosixPath(name).parent}".encode(errors="replace")).hexdigest()[:16]
        ending = quote(name[-_LONGEST_NAME // 6 :], "", errors="replace")[:_LONGEST_NAME]
        last = max((_time_of(path) for path in self.waiting()), default=0)  # the clock may go back
        path = self._place() / f"{max(time.time_ns(), last + 1)}.{origin}-{ending}"
        with explained(path), replacing(path, PRIVATE) as partial:
            with partial.open("wb") as stream:
                yield stream
            file = _file(path, file_digest(partial), name[-_LONGEST_NAME:])
            with self._store.db.transaction():
                self._store.ledger.arrive(file)

    def waiting(self) -> list[Path]:
        folders = filter(None, (self._folder, self._in_memory))
        return sorted((path for folder in folders for path in folder.glob("[0-9]*")), key=lambda path: path.name)

    def scan(self, path: Path) -> Scan:
        file = _file(path, file_digest(path), unquote(path.name.partition("-")[2]))
        arrival = None if self._store.vault.office else self._store.ledger.arrival(file.id)
        return Scan(path, arrival.file if arrival else file, f"upload {path.name.partition('-')[0].partition('.')[2]}")

    def _place(self) -> Path:
        if not self._store.vault.office:
            return self._folder
        if not self._in_memory:
            raise UsageError("this computer seals, and cannot keep an upload off its disk; use `warraq records add`")
        with explained(self._in_memory):
            self._in_memory.mkdir(mode=0o700, exist_ok=True)
            self._in_memory.chmod(0o700)  # which fails if another user made it
        return self._in_memory


def _time_of(path: Path) -> int:
    return int(path.name.partition("-")[0].partition(".")[0])


def _file(path: Path, digest: str, name: str) -> File:
    return File.at("scan", f"upload {path.name.lstrip('0123456789')}", name, digest)
