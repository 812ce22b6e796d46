"""`warraq records`. Every command but `salvage` works whether or not the kiosk is running."""

import sys
from contextlib import closing, suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import ConfigFile
from warraq.cli.read import Output
from warraq.errors import InputError, UsageError
from warraq.support.durable import PRIVATE

if TYPE_CHECKING:
    from collections.abc import Iterator

    from warraq.config import Config
    from warraq.forms.schema.template import Template
    from warraq.records.store import Store

app = typer.Typer(help="Add, export, back up and delete stored records.", no_args_is_help=True)


class Format(StrEnum):
    json = "json"
    csv = "csv"
    xlsx = "xlsx"
    bundle = "bundle"


class Status(StrEnum):
    accepted = "accepted"
    review = "review"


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
def add(
    inputs: Annotated[list[Path], typer.Argument(metavar="INPUT...", help="Scans, PDFs or folders of them.")],
    config: ConfigFile = None,
) -> None:
    """Read scans into the store. A sheet that is already there is passed over; one that cannot be read is kept."""
    from warraq.cli.batch import with_progress
    from warraq.kiosk.desk import Desk
    from warraq.kiosk.intake import Intake, Outcome, scans_in

    def report(outcome: Outcome) -> None:
        line = f"{outcome.source}{f' (page {outcome.page})' if outcome.page else ''}: {outcome.detail}"
        _warn(line) if outcome.kind == "unread" else print(line, flush=True)

    settings = _settings(config)
    desk = Desk(settings, _store(settings))
    desk.require_forms()
    found = {given: scans_in(given) if given.is_dir() else [given] * given.exists() for given in inputs}
    intake, lacking = Intake(desk), [given for given, files in found.items() if not files]
    for given in lacking:
        _warn(f"{given}: {'the folder holds no scans' if given.is_dir() else 'no such file'}")
    for file in with_progress([str(file) for files in found.values() for file in files], not sys.stdout.isatty()):
        for outcome in filter(None, intake.add(Path(file))):
            report(outcome)
    for outcome in intake.finish():
        report(outcome)
    counts = intake.counts
    unread = f"; {counts['unread']} could not be read, and wait under Scans at /operator" * bool(counts["unread"])
    print(f"{counts['stored']} stored, {counts['repeated']} already there{unread}")
    raise typer.Exit(int(bool(unread or lacking)))


@app.command()
def export(
    config: ConfigFile = None,
    format: Annotated[
        Format, typer.Option(help="A bundle is for `warraq collect`; -o may then be a folder.")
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
    from warraq.records.database import StorageError
    from warraq.records.reports.exports import export_lines, write_workbook
    from warraq.records.selection import EVERYTHING, Selection
    from warraq.records.store import BUNDLED

    settings, selection = _settings(config), Selection(status or "", "", form, since, until)
    selection.where()  # so that a bad date is refused before anything is written
    store = _store(settings)
    last = store.last_number()
    if form and form not in store.forms():
        _warn(f"no record is of the form '{form}'; there are {', '.join(store.forms()) or 'none'}")
    if format in (Format.bundle, Format.xlsx) and output is None and sys.stdout.isatty():
        raise UsageError("this cannot be shown here; give -o, such as a file on a USB stick")
    if format is Format.bundle and output and output.is_dir():
        output /= f"{store.device}-{last}{'-part' * (selection != EVERYTHING)}{BUNDLE_SUFFIX}"
    with destination(output, [str(store.db.path)], PRIVATE) as stream:
        if format is Format.xlsx:
            return write_workbook(store, stream, selection, _templates(settings))
        if format is not Format.bundle:
            return stream.writelines(line.encode() for line in export_lines(store, format is Format.csv, selection))
        count = write_bundle(store, stream, settings.send_pictures, selection)
    if selection == EVERYTHING:
        with suppress(StorageError):  # a store that cannot be written must still give up its records
            store.note(BUNDLED, str(last))
    print(f"{count} records are in {output or 'the bundle'}", file=sys.stderr)


def _templates(settings: "Config") -> "Iterator[Template]":
    from warraq.forms.template_file import load_template

    for path in settings.forms:
        with suppress(UsageError):  # records can be exported without it
            yield load_template(path)


@app.command()
def accuracy(
    config: ConfigFile = None,
    as_json: Annotated[bool, typer.Option("--json", help="One object for each form and each field.")] = False,
) -> None:
    """Show what the spot checks have measured."""
    from warraq.cli.accuracy_table import accuracy_lines
    from warraq.output.tables import json_line
    from warraq.records.accuracy import accuracy

    rows = accuracy(_store(_settings(config)).db)
    print("".join(map(json_line, rows)) if as_json else "".join(f"{line}\n" for line in accuracy_lines(rows)), end="")


@app.command()
def backup(file: Path, config: ConfigFile = None) -> None:
    """Copy the whole store, pictures included, to one file. An older one is replaced only if nothing is lost by it."""
    from warraq.records.folder import has_store
    from warraq.records.recovery.backups import back_up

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
    from warraq.records.folder import LostStoreError
    from warraq.records.recovery import backups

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
    from warraq.records.database import DamageError
    from warraq.records.folder import FILE_NAME, LostStoreError
    from warraq.records.recovery import salvage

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
    from warraq.records.recovery.salvage import salvage

    damaged = start_afresh(settings.state_dir)
    store = _store(settings)
    _warn(f"this is now device {store.device}; if the broker knows devices by name, give it the new one")
    if damaged:
        print(f"{salvage(store, damaged)} records saved; the old store is in {damaged.parent}, for you to delete")
    return store


@app.command()
def delete(names: Annotated[list[str], typer.Argument(metavar="NUMBER|ID...")], config: ConfigFile = None) -> None:
    """Delete records with their pictures, by the numbers on the screen or by their ids."""
    store, ids = _store(_settings(config)), []
    for name in names:
        if (identifier := store.find(name)) is None:
            raise InputError("there is no such record; nothing was deleted", name)
        ids.append(identifier)
    undelivered = list(filter(store.is_undelivered, ids))
    print(f"{store.delete(ids)} records deleted")
    for identifier in undelivered:
        _warn(f"{identifier} had not all been sent to the office; only a back-up can bring it back")


@app.command()
def dataset(folder: Path, config: ConfigFile = None) -> None:
    """Write the corrected and confirmed writing as samples for `warraq-export train --data FOLDER`."""
    from warraq.records.reports.dataset import write_dataset

    counts = write_dataset(_store(_settings(config)), folder)
    print(f"{', '.join(f'{count} {part}' for part, count in counts.items())} are in {folder}")
