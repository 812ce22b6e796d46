"""`warraq records`. Every command but `salvage` works whether or not the kiosk is running."""

import signal
import sys
from contextlib import closing, suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli import scans, submitting
from warraq.cli.kiosk import ConfigFile, load_settings, open_store, warn, with_keys
from warraq.cli.read import Output
from warraq.errors import UsageError
from warraq.support.durable import PRIVATE

if TYPE_CHECKING:
    from warraq.config import Config
    from warraq.records.store import Store

app = typer.Typer(help="Add, export, back up and delete stored records.", no_args_is_help=True)


class Format(StrEnum):
    json = "json"
    csv = "csv"
    xlsx = "xlsx"
    bundle = "bundle"
    odk = "odk"


class Status(StrEnum):
    accepted = "accepted"
    review = "review"


for command in (scans.add, scans.scans, scans.reread, scans.join, scans.split, submitting.submit):
    app.command()(command)


@app.command()
def export(
    config: ConfigFile = None,
    format: Annotated[
        Format, typer.Option(help="A bundle is for `warraq collect`; -o may then be a folder. For odk it must be.")
    ] = Format.json,
    output: Output = None,
    form: Annotated[str, typer.Option(metavar="ID", help="Only this form.")] = "",
    status: Annotated[Status | None, typer.Option(help="Only records that stand so.")] = None,
    since: Annotated[str, typer.Option(metavar="DATE", help="From this local day, as 2027-03-25.")] = "",
    until: Annotated[str, typer.Option(metavar="DATE", help="Up to this local day, and all of it.")] = "",
) -> None:
    """Write the records, in the order they were stored."""
    from warraq.cli.batch import destination
    from warraq.records.bundles import BUNDLE_SUFFIX, write_bundle
    from warraq.records.reports.audit import describe_sealed
    from warraq.records.reports.exports import export_lines, write_workbook
    from warraq.records.selection import EVERYTHING, Selection
    from warraq.records.store import BUNDLED
    from warraq.records.store.database import StorageError
    from warraq.records.store.scratch import scratch_folder

    settings, selection = load_settings(config), Selection(status or "", "", form, since, until)
    store = open_store(settings) if format is Format.bundle else scans.with_rules(open_store(settings), settings)
    last = store.last_number()
    if form and form not in store.forms():
        warn(f"no record is of the form '{form}'; there are {', '.join(store.forms()) or 'none'}")
    if format in (Format.bundle, Format.xlsx) and output is None and sys.stdout.isatty():
        raise UsageError("this cannot be shown here; give -o, such as a file on a USB stick")
    if format is Format.bundle and output and output.is_dir():
        output /= f"{store.device}-{last}{'-part' * (selection != EVERYTHING)}{BUNDLE_SUFFIX}"
    if waiting := store.ledger.count("waiting"):
        warn(f"{waiting} pages wait for the rest of their forms, and are in no record yet; see `warraq records scans`")
    for notice in describe_sealed(store) if format is not Format.bundle else ():
        warn(f"{notice}. Until then they are empty; only a bundle or a back-up carries them")
    if format is Format.odk:
        return submitting.export_instances(store, output, selection)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # so that its scratch is removed
    with scratch_folder(store.folder, output) as scratch, destination(output, [str(store.db.path)], PRIVATE) as stream:
        if format is Format.xlsx:
            return write_workbook(store, stream, selection, store.rules.templates, scratch)
        if format is not Format.bundle:
            return stream.writelines(line.encode() for line in export_lines(store, format is Format.csv, selection))
        count = write_bundle(store, stream, settings.send_pictures, selection)
    if selection == EVERYTHING:
        with suppress(StorageError):  # a store that cannot be written must still give up its records
            store.db.note(BUNDLED, str(last))
    print(f"{count} records are in {output or 'the bundle'}", file=sys.stderr)


@app.command()
def accuracy(
    config: ConfigFile = None,
    as_json: Annotated[bool, typer.Option("--json", help="One object for each form and each field.")] = False,
) -> None:
    """Show what the spot checks have measured."""
    from warraq.cli.accuracy_table import accuracy_lines
    from warraq.output.tables import json_line
    from warraq.records.accuracy import accuracy

    rows = accuracy(open_store(load_settings(config)).db)
    print("".join(map(json_line, rows)) if as_json else "".join(f"{line}\n" for line in accuracy_lines(rows)), end="")


@app.command()
def backup(file: Path, config: ConfigFile = None) -> None:
    """Copy the whole store, pictures included, to one file. An older one is replaced only if nothing is lost by it."""
    from warraq.records.recovery.backups import back_up
    from warraq.records.store.folder import has_store

    settings = load_settings(config)
    if not has_store(settings.state_dir):
        raise UsageError(f"{settings.state_dir}: there is no store here to back up; check `state_dir`")
    store = open_store(settings)
    if file.is_dir() or not file.parent.is_dir() or file.resolve() == store.db.path.resolve():
        raise UsageError(f"{file}: give a new file in a folder that exists")
    back_up(store, file)
    print(f"backed up to {file}")


@app.command()
def restore(file: Path, config: ConfigFile = None) -> None:
    """Add the records of a back-up. Those already here stay."""
    from warraq.records.recovery import backups
    from warraq.records.store.folder import LostStoreError

    settings = load_settings(config)
    backups.check_backup(file)
    try:
        store = _finish_salvage(settings)
    except LostStoreError:
        store = _replace_store(settings)
    print(f"{backups.restore(store, file)} records restored")


@app.command()
def salvage(
    file: Annotated[Path | None, typer.Argument(help="A damaged back-up to read, in place of the store.")] = None,
    config: ConfigFile = None,
) -> None:
    """Set a damaged store aside, and start a new one with all that can be read of it. Stop the kiosk first."""
    from warraq.records.recovery import salvage
    from warraq.records.store.database import DamageError
    from warraq.records.store.folder import FILE_NAME, LostStoreError, unsalvaged

    settings = load_settings(config)
    if file and file.resolve() != (settings.state_dir / FILE_NAME).resolve():
        print(f"{salvage.salvage(scans.ruled_store(config), file)} records saved")
        return
    was_interrupted = bool(unsalvaged(settings.state_dir))
    try:
        with closing(_finish_salvage(settings)) as store:
            store.db.check_whole()
        if not was_interrupted:
            return print("the store is whole; nothing was changed")
    except (DamageError, LostStoreError):
        _replace_store(settings)
    print("restore the latest back-up too, for anything that could not be read")


def _replace_store(settings: "Config") -> "Store":
    from warraq.records.store.folder import start_afresh

    start_afresh(settings.state_dir)
    return _finish_salvage(settings, is_new=True)


def _finish_salvage(settings: "Config", is_new: bool = False) -> "Store":
    """Opens the store, and gives it all that can be read of any that was set aside."""
    from warraq.records.recovery.salvage import salvage
    from warraq.records.store import Store
    from warraq.records.store.folder import mark_salvaged, unsalvaged

    left = unsalvaged(settings.state_dir)
    store = Store(settings.state_dir, delivering=settings.mqtt is not None) if left else open_store(settings)
    scans.with_rules(with_keys(store, settings) if left else store, settings)
    if left or is_new:
        warn(f"this is now device {store.device}; if the broker knows devices by name, give it the new one")
    try:
        for damaged in left:
            if any(damaged.parent.glob(f"{damaged.name}*")):
                salvage(store, damaged)
            mark_salvaged(damaged)
            print(f"{store.summary().stored} records saved; the old store is in {damaged.parent}, for you to delete")
    except BaseException:
        store.close()
        raise
    return store


@app.command()
def delete(names: Annotated[list[str], typer.Argument(metavar="NUMBER|ID...")], config: ConfigFile = None) -> None:
    """Delete records with their pictures, by the numbers on the screen or by their ids."""
    store = scans.ruled_store(config)
    ids = [scans.find(store, name) for name in names]
    undelivered = list(filter(store.is_undelivered, ids))
    print(f"{store.delete(ids)} records deleted")
    for identifier in undelivered:
        warn(f"{identifier} had not all been sent to the office; only a back-up can bring it back")
    if store.db.needs_scrubbing():
        warn("another program is reading the store, so their values stay in its file until Warraq runs after it")


@app.command()
def dataset(folder: Path, config: ConfigFile = None) -> None:
    """Write the corrected and confirmed writing as samples for `warraq-export train --data FOLDER`."""
    from warraq.records.reports.dataset import write_dataset

    counts = write_dataset(open_store(load_settings(config)), folder)
    print(f"{', '.join(f'{count} {part}' for part, count in counts.items())} are in {folder}")
