"""The commands of `warraq records` that take records to KoboToolbox or ODK Central."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import ConfigFile, load_settings, open_store, warn
from warraq.cli.scans import with_rules
from warraq.errors import UsageError

if TYPE_CHECKING:
    from warraq.records.selection import Selection
    from warraq.records.store import Store


def submit(
    config: ConfigFile = None,
    dismiss: Annotated[
        bool, typer.Option("--dismiss", help="The withdrawn records that were listed are now deleted on the server.")
    ] = False,
) -> None:
    """Send the finished records to the OpenRosa server: each once, and each later correction as an edit."""
    from warraq.delivery.openrosa import Round
    from warraq.forms.odk.client import Server
    from warraq.records.store.folder import require_salvaged

    settings = load_settings(config)
    if settings.openrosa is None:
        raise UsageError("the configuration has no [openrosa]; add it, with the server's `url`")
    require_salvaged(settings.state_dir)
    store = with_rules(open_store(settings), settings)
    for problem in store.submissions.problems() if dismiss else ():
        if store.submissions.dismiss(problem.record):
            print(f"{problem.instance_id} is taken to be deleted on the server")
    store.submissions.retry()
    done = Round(store, Server(settings.openrosa)).run()
    problems = [problem for problem in store.submissions.problems() if problem.state != "blocked"]
    for problem in problems:
        warn(f"{f'record {problem.number}' if problem.number else problem.instance_id}: {problem.cause}")
    if any(problem.state == "withdrawn" for problem in problems):
        warn("once those are deleted there, run `warraq records submit --dismiss`")
    if done.hindrance:
        warn(f"{len(store.submissions.due())} records wait: {done.hindrance.cause}")
    counts = ", ".join(f"{done.counts[what]} {what}" for what in ("sent", "edited", "refused"))
    print(f"{counts}; {store.count('review')} in review")
    raise typer.Exit(int(bool(problems or done.hindrance)))


def export_instances(store: "Store", folder: Path | None, selection: "Selection") -> None:
    from warraq.records.reports.instances import write_instances

    if folder is None or (folder.exists() and not folder.is_dir()):
        raise UsageError("--format odk writes a file for each record; give -o FOLDER")
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        written, failed = write_instances(store, folder, selection, warn)
    except OSError as error:
        raise UsageError(f"{folder}: {error.strerror or error}") from error
    print(f"{written} records are in {folder}", file=sys.stderr)
    raise typer.Exit(int(bool(failed)))
