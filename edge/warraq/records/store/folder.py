"""The store's files in the state folder: making them once, noticing their loss, and setting them aside."""

import os
import sqlite3
import tempfile
import uuid
import weakref
from contextlib import closing
from pathlib import Path

from warraq.records.store import schema
from warraq.records.store.database import Database, StorageError, WriterLock, explained
from warraq.support.durable import PRIVATE, replacing
from warraq.support.platform import give_to_owner, is_in_use, mark_in_use, sync_folder

FILE_NAME = "records.sqlite"
_WITNESS = "records.exist"  # outlives the store, and is locked by all who have the store open
_UNSALVAGED = "unsalvaged"  # in the folder of a damaged store, until all has been taken from it
_OTHER_WITNESSES = ("serve.lock", f"{FILE_NAME}-wal")  # all that the first release left


class LostStoreError(StorageError):
    """There was a store here, and it is gone."""


def has_store(folder: Path) -> bool:
    """False where there has never been one."""
    path = folder / FILE_NAME
    with explained(path):
        if path.exists() and path.stat().st_size:
            return True
        if any((folder / name).exists() for name in (FILE_NAME, _WITNESS, *_OTHER_WITNESSES)):
            raise LostStoreError(
                f"{path}: the store is {'empty' if path.exists() else 'missing'}, though there was one. Put it back; "
                "or, to go on as a new device, run `warraq records restore BACKUP` or `warraq records salvage`"
            )
    return False


def open_store(folder: Path) -> Database:
    with explained(folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with WriterLock(folder):
            if not has_store(folder):
                _create(folder / FILE_NAME)
            witness = _open_witness(folder)
            mark_in_use(witness)
    try:
        db = Database(folder / FILE_NAME)
    except StorageError:
        os.close(witness)
        raise
    db.on_close = weakref.finalize(db, os.close, witness)
    return db


def start_afresh(folder: Path) -> None:
    """Make a new store, with a new identity. Anything that is left of the old one is set aside as `unsalvaged`."""
    with explained(folder), WriterLock(folder):
        os.close(_open_witness(folder))
        if is_in_use(folder / _WITNESS):
            raise StorageError(f"{folder}: the store is in use; stop the kiosk or the collector first")
        remains = [file for end in ("", "-wal", "-shm") if (file := folder / f"{FILE_NAME}{end}").exists()]
        if any(file.stat().st_size for file in remains):
            # A log with no store beside it belongs with the store that an interrupted run had already moved.
            begun = [] if (folder / FILE_NAME).exists() else unsalvaged(folder)
            aside = begun[-1].parent if begun else Path(tempfile.mkdtemp(prefix="damaged-", dir=folder))
            give_to_owner(aside)
            (aside / _UNSALVAGED).touch()
            sync_folder(aside)
            for file in remains:
                file.rename(aside / file.name)
            sync_folder(aside)
        _create(folder / FILE_NAME)


def unsalvaged(folder: Path) -> list[Path]:
    """The damaged stores that were set aside, and have not been read to their end."""
    marks = sorted(folder.glob(f"damaged-*/{_UNSALVAGED}"), key=lambda mark: mark.stat().st_mtime_ns)
    return [mark.with_name(FILE_NAME) for mark in marks]


def mark_salvaged(damaged: Path) -> None:
    damaged.with_name(_UNSALVAGED).unlink()


def require_salvaged(folder: Path) -> None:
    """New pages must wait: half a ledger would take old sheets for new ones."""
    for damaged in unsalvaged(folder):
        raise StorageError(f"{damaged.parent}: saving this store was interrupted; run `warraq records salvage` again")


def _create(path: Path) -> None:
    """Whole or not at all, so that an empty file is always a loss."""
    with replacing(path, PRIVATE) as partial, closing(sqlite3.connect(partial, isolation_level=None)) as connection:
        connection.executescript("PRAGMA auto_vacuum=INCREMENTAL; BEGIN")
        schema.migrate(connection)
        connection.execute("INSERT INTO meta VALUES ('device', ?)", (uuid.uuid4().hex[:16],))
        connection.execute("COMMIT")
        give_to_owner(partial)


def _open_witness(folder: Path) -> int:
    is_new = not (folder / _WITNESS).exists()
    descriptor = os.open(folder / _WITNESS, os.O_CREAT | os.O_RDONLY, PRIVATE)
    if is_new:
        give_to_owner(folder / _WITNESS)
        sync_folder(folder)
    return descriptor
