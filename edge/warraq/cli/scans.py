"""The commands of `warraq records` that bring scans in, and account for them."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import ConfigFile, load_settings, open_store, warn
from warraq.errors import InputError

if TYPE_CHECKING:
    from warraq.config import Config
    from warraq.kiosk.desk import Desk
    from warraq.kiosk.intake.filing import Filed
    from warraq.records.store import Store

_BY = "operator"
RecordName = Annotated[str, typer.Argument(metavar="NUMBER|ID")]


def add(
    inputs: Annotated[list[Path], typer.Argument(metavar="INPUT...", help="Scans, PDFs or folders of them.")],
    config: ConfigFile = None,
    again: Annotated[bool, typer.Option("--again", help="Store also the sheets of deleted records.")] = False,
) -> None:
    """Read scans into the store. A sheet that is already there is passed over; one that cannot be read is kept."""
    from warraq.cli.batch import with_progress
    from warraq.kiosk.intake.filing import Filing
    from warraq.kiosk.intake.folders import scans_in
    from warraq.kiosk.intake.scans import Intake, Scan

    desk = _desk(config)
    found = {
        given: scans_in(given, desk.store.folder) if given.is_dir() else [given] * given.exists() for given in inputs
    }
    intake, lacking = (
        Intake(Filing(desk.store, again=again), desk),
        [given for given, files in found.items() if not files],
    )
    for given in lacking:
        warn(f"{given}: {'the folder holds no scans' if given.is_dir() else 'no such file'}")
    for file in with_progress([str(file) for files in found.values() for file in files], not sys.stdout.isatty()):
        for filed in filter(None, intake.add(Scan.at(Path(file)))):
            _report(desk.store, filed)
    for filed in intake.finish():
        _report(desk.store, filed)
    desk.store.clean_up()
    counts = intake.counts
    unread = f"; {counts['unread']} could not be read, and wait under Scans at /operator" * bool(counts["unread"])
    print(f"{counts['stored']} stored, {counts['repeated']} already there{unread}")
    raise typer.Exit(int(bool(unread or lacking)))


def scans(
    config: ConfigFile = None,
    as_json: Annotated[bool, typer.Option("--json", help="One object for each file, with its pages.")] = False,
) -> None:
    """List every page that came in, and what became of it."""
    from warraq.output.tables import json_line
    from warraq.records.reports.reconciliation import all_files, describe

    for file in all_files(open_store(load_settings(config))):
        if as_json:
            print(json_line(file), end="")
            continue
        name = file["source"] or f"{file['way']} at {file['time']}"
        for page in file["pages"]:
            print(
                f"{_place(name, page['page'])}: {describe(page)}" + f" [{page['id']}]" * (page["outcome"] == "unread")
            )
        if not file["is_read"]:
            print(f"{name}: not read to its end yet")


def reread(
    page: Annotated[str, typer.Argument(metavar="ID", help="As `records scans` gives it.")], config: ConfigFile = None
) -> None:
    """Try again to read a scan that was kept unread."""
    from warraq.kiosk.intake import unread

    desk = _desk(config)
    filed = unread.reread(desk.filing, desk, page)
    for each in filed:
        _report(desk.store, each)
    raise typer.Exit(int(any(each.kind == "unread" for each in filed)))


def join(first: RecordName, second: RecordName, config: ConfigFile = None) -> None:
    """Move the pages of the second record into the first, which lacks them. Only if they are one person's."""
    from warraq.records import regrouping

    store = ruled_store(config)
    print(
        f"they are now record {store.number_of(regrouping.join(store, find(store, first), find(store, second), _BY))}"
    )


def split(record: RecordName, page: int, config: ConfigFile = None) -> None:
    """Take a page that is another person's out of a record, and make it a record of its own."""
    from warraq.records import regrouping

    store = ruled_store(config)
    print(f"page {page} is now record {store.number_of(regrouping.split(store, find(store, record), page, _BY)[1])}")


def find(store: "Store", name: str) -> str:
    if (identifier := store.find(name)) is None:
        raise InputError("there is no such record; nothing was changed", name)
    return identifier


def with_rules(store: "Store", settings: "Config") -> "Store":
    from warraq.records.rules import usable_templates

    store.use_forms(usable_templates(settings.forms, warn))
    return store


def ruled_store(config: Path | None) -> "Store":
    settings = load_settings(config)
    return with_rules(open_store(settings), settings)


def _desk(config: Path | None) -> "Desk":
    from warraq.kiosk.desk import Desk
    from warraq.records.store.folder import require_salvaged

    settings = load_settings(config)
    require_salvaged(settings.state_dir)
    desk = Desk(settings, open_store(settings))
    desk.require_forms()
    return desk


def _report(store: "Store", filed: "Filed") -> None:
    arrival, record = store.ledger.arrival(filed.first.file), store.get(filed.record)
    place = _place(arrival.file.name if arrival else "", filed.first.place)
    if filed.kind == "unread":
        return warn(f"{place}: {filed.cause}")
    if record is None:
        detail = "already added, and its record was deleted; --again stores it" if filed.record else "already added"
    elif filed.kind == "repeated":
        detail = f"already record {store.number_of(filed.record)}"
    else:
        missing = ", ".join(map(str, record.get("missing_pages", ())))
        detail = f"{'joined ' * (filed.kind == 'joined')}record {store.number_of(filed.record)}, {record['status']}"
        detail += f", without page {missing}" * bool(missing)
    print(f"{place}: {detail}", flush=True)


def _place(name: str, page: int | None) -> str:
    return f"{name} (page {page})" if page else name
