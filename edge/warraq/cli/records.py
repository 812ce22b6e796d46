"""`warraq records`. Every command works whether or not the kiosk is running."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import ConfigFile
from warraq.cli.read import Output
from warraq.errors import InputError, UsageError

if TYPE_CHECKING:
    from warraq.records.store import Store

app = typer.Typer(help="Export, back up and delete stored records.", no_args_is_help=True)


class Format(StrEnum):
    json = "json"
    csv = "csv"
    bundle = "bundle"


def _store(config: Path | None) -> "Store":
    from warraq.config import load_config
    from warraq.records.store import Store

    settings = load_config(config)
    return Store(settings.state_dir, delivering=settings.mqtt is not None)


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
    from warraq.records.exports import export_lines

    store = _store(config)
    if format is Format.bundle and output is None and sys.stdout.isatty():
        raise UsageError("a bundle needs -o, such as the folder of a USB stick")
    if format is Format.bundle and output and output.is_dir():
        output /= f"{store.device}-{store.last_number()}{BUNDLE_SUFFIX}"
    with destination(output, [str(store.db.path)]) as stream:
        if format is not Format.bundle:
            stream.writelines(line.encode() for line in export_lines(store, format is Format.csv))
            return
        count = write_bundle(store, stream)
    print(f"{count} records are in {output or 'the bundle'}", file=sys.stderr)


@app.command()
def backup(file: Path, config: ConfigFile = None) -> None:
    """Copy the whole store, pictures included, to one file."""
    store = _store(config)
    if file.is_dir() or not file.parent.is_dir() or file.resolve() == store.db.path.resolve():
        raise UsageError(f"{file}: give a new file in a folder that exists")
    store.db.back_up(file)
    print(f"backed up to {file}")


@app.command()
def restore(file: Path, config: ConfigFile = None) -> None:
    """Add the records of a back-up. Those already here stay."""
    print(f"{_store(config).restore(file)} records restored")


@app.command()
def delete(ids: Annotated[list[str], typer.Argument(metavar="ID...")], config: ConfigFile = None) -> None:
    """Delete records with their pictures."""
    store = _store(config)
    for identifier in ids:
        if store.get(identifier) is None:
            raise InputError("there is no such record; nothing was deleted", identifier)
    print(f"{store.delete(ids)} records deleted")


@app.command()
def dataset(folder: Path, config: ConfigFile = None) -> None:
    """Write the corrected and confirmed writing as samples for `warraq-export train --data FOLDER`."""
    from warraq.records.dataset import write_dataset

    cells, lines = write_dataset(_store(config), folder)
    print(f"{cells} cells and {lines} lines are in {folder}")
