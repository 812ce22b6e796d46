"""Copying a store to one file, and taking its records back."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from warraq.records.events import EMPTY_KINDS
from warraq.records.recovery.salvage import Remains
from warraq.records.store import DamageError, StorageError, Store
from warraq.records.store.database import Database
from warraq.records.store.journal import all_events, has_event
from warraq.records.store.merging import Backup, merge
from warraq.support.durable import PRIVATE, replacing


def back_up(store: Store, target: Path) -> None:
    """An older file gives way only to a copy that is whole, and that knows of everything in it."""
    with replacing(target, PRIVATE) as partial:
        store.db.copy_to(partial)
        with closing(Database(partial, read_only=True)) as copy:
            try:
                copy.check_whole()
            except DamageError:
                store.db.check_whole()
                raise StorageError(f"{target}: the copy did not read back whole; try another disk") from None
            if lacking := sum(not has_event(copy, event) for event in _events_in(target)):
                raise StorageError(
                    f"{target}: it holds {lacking} records or corrections that this store never had, so it was not "
                    "replaced; restore it first, or back up to another name"
                )


def check_backup(backup: Path) -> None:
    try:
        with closing(Database(backup, read_only=True)) as source:
            source.check_whole()
    except DamageError as error:
        raise StorageError(
            f"{backup}: this is not a whole back-up; `warraq records salvage {backup}` takes what can still be read"
        ) from error


def restore(store: Store, backup: Path) -> int:
    """Add what a checked back-up has and the store lacks. Returns the number of records."""
    with closing(Database(backup, read_only=True)) as source:
        return merge(store, Backup(source))


def _events_in(older: Path) -> Iterator[str]:
    """Those that have not been deleted. Even a damaged file may be the last to hold some."""
    if not older.exists() or not older.stat().st_size:
        return
    try:
        with closing(Database(older, read_only=True)) as db:
            yield from (event["id"] for event in all_events(db) if event["kind"] not in EMPTY_KINDS)
    except DamageError:
        with closing(Remains(older)) as remains:
            yield from (event["id"] for event in remains.events() if event["kind"] not in EMPTY_KINDS)
