"""`warraq records`. Every command but `salvage` works whether or not the kiosk is running."""

import sys
from contextlib import closing, suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import ConfigFile
from warraq.cli.read import Output
from warraq.durable import PRIVATE
from warraq.errors import InputError, UsageError

if TYPE_CHECKING:
    from warraq.config import Config
    from warraq.records.store import Store

app = typer.Typer(help="Export, back up and delete stored records.", no_args_is_help=True)


class Format(StrEnum):
    json = "json"
    csv = "csv"
    bundle = "bundle"


def _settings(config: Path | None) -> "Config":
    from warraq.config import load_config

    return load_config(config)


def _store(settings: "Config") -> "Store":
    from warraq.records.folder import has_store
    from warraq.records.store import Store

    if not has_store(settings.state_dir):
        _warn(f"{settings.state_dir} has no store yet, so this is a new device")
    return Store(settings.state_dir, delivering=settings.mqtt is not None)


def _warn(text: str) -> None:
    print(f"warraq: {text}", file=sys.stderr)


@app.command()
def export(
    config: ConfigFile = None,
    format: Annotated[
        Format, typer.Option(help="A bundle is for `warraq collect`; -o may then be a folder.")
    ] = Format.json,
    output: Output = None,
) -> None:
    """Write every record, in the order they were stored."""
    from warraq.cli.batch import destination
    from warraq.records.bundles import BUNDLE_SUFFIX, write_bundle
    from warraq.records.database import StorageError
    from warraq.records.exports import export_lines
    from warraq.records.store import BUNDLED

    store = _store(_settings(config))
    last = store.last_number()
    if format is Format.bundle and output is None and sys.stdout.isatty():
        raise UsageError("a bundle needs -o, such as the folder of a USB stick")
    if format is Format.bundle and output and output.is_dir():
        output /= f"{store.device}-{last}{BUNDLE_SUFFIX}"
    with destination(output, [str(store.db.path)], PRIVATE) as stream:
        if format is not Format.bundle:
            stream.writelines(line.encode() for line in export_lines(store, format is Format.csv))
            return
        count = write_bundle(store, stream)
    with suppress(StorageError):  # a store that cannot be written must still give up its records
        store.note(BUNDLED, str(last))
    print(f"{count} records are in {output or 'the bundle'}", file=sys.stderr)


@app.command()
def backup(file: Path, config: ConfigFile = None) -> None:
    """Copy the whole store, pictures included, to one file. An older one is replaced only if nothing is lost by it."""
    from warraq.records.backups import back_up
    from warraq.records.folder import has_store

    settings = _settings(config)
    if not has_store(settings.state_dir):
        raise UsageError(f"{settings.state_dir}: there is no store here to back up; check `state_dir`")
    store = _store(settings)
    if file.is_dir() or not file.parent.is_dir() or file.resolve() == store.db.path.resolve():
        raise UsageError(f"{file}: give a new file in a folder that exists")
    back_up(store, file)
    print(f"backed up to {file}")


@app.command()
def restore(file: Path, config: ConfigFile = None) -> None:
    """Add the records of a back-up. Those already here stay."""
    from warraq.records import backups
    from warraq.records.folder import LostStoreError

    settings = _settings(config)
    backups.check_backup(file)
    try:
        store = _store(settings)
    except LostStoreError:
        store = _replace_store(settings)
    print(f"{backups.restore(store, file)} records restored")


@app.command()
def salvage(
    file: Annotated[Path | None, typer.Argument(help="A damaged back-up to read, in place of the store.")] = None,
    config: ConfigFile = None,
) -> None:
    """Set a damaged store aside, and start a new one with all that can be read of it. Stop the kiosk first."""
    from warraq.records import salvage
    from warraq.records.database import DamageError
    from warraq.records.folder import FILE_NAME, LostStoreError

    settings = _settings(config)
    if file and file.resolve() != (settings.state_dir / FILE_NAME).resolve():
        print(f"{salvage.salvage(_store(settings), file)} records saved")
        return
    try:
        with closing(_store(settings)) as store:
            store.db.check_whole()
        print("the store is whole; nothing was changed")
    except (DamageError, LostStoreError):
        _replace_store(settings)
        print("restore the latest back-up too, for anything that could not be read")


def _replace_store(settings: "Config") -> "Store":
    from warraq.records.folder import start_afresh
    from warraq.records.salvage import salvage

    damaged = start_afresh(settings.state_dir)
    store = _store(settings)
    _warn(f"this is now device {store.device}; if the broker knows devices by name, give it the new one")
    if damaged:
        print(f"{salvage(store, damaged)} records saved; the old store is in {damaged.parent}, for you to delete")
    return store


@app.command()
def delete(ids: Annotated[list[str], typer.Argument(metavar="ID...")], config: ConfigFile = None) -> None:
    """Delete records with their pictures."""
    store = _store(_settings(config))
    for identifier in ids:
        if store.get(identifier) is None:
            raise InputError("there is no such record; nothing was deleted", identifier)
    undelivered = list(filter(store.is_undelivered, ids))
    print(f"{store.delete(ids)} records deleted")
    for identifier in undelivered:
        _warn(f"{identifier} had not all been sent to the office; only a back-up can bring it back")


@app.command()
def dataset(folder: Path, config: ConfigFile = None) -> None:
    """Write the corrected and confirmed writing as samples for `warraq-export train --data FOLDER`."""
    from warraq.records.dataset import write_dataset

    counts = write_dataset(_store(_settings(config)), folder)
    print(f"{', '.join(f'{count} {part}' for part, count in counts.items())} are in {folder}")
