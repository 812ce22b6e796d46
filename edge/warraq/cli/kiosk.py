"""`warraq serve`, `warraq collect` and `warraq doctor`."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.errors import InputError, UsageError

if TYPE_CHECKING:
    from warraq.config import Config
    from warraq.records.store import Store

ConfigFile = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="By default ./warraq.toml, then /etc/warraq/warraq.toml."),
]


def load_settings(config: Path | None) -> "Config":
    """With the forms and models of the pack in use."""
    from warraq.config import load_config
    from warraq.fleet.installed import with_pack

    return with_pack(load_config(config))


def open_store(settings: "Config") -> "Store":
    from warraq.records.news import note_own
    from warraq.records.store import StorageError, Store
    from warraq.records.store.folder import has_store, unsalvaged

    if not has_store(settings.state_dir):
        warn(f"{settings.state_dir} has no store yet, so this is a new device")
    for damaged in unsalvaged(settings.state_dir):
        warn(f"{damaged.parent} has records that are not in the store yet; run `warraq records salvage` again")
    store = with_keys(Store(settings.state_dir, delivering=settings.mqtt is not None), settings)
    if settings.name or settings.office_key:
        with suppress(StorageError):  # a store that cannot be written must still give up its records
            note_own(store, {"name": settings.name, "pack": settings.pack})
    return store


def with_keys(store: "Store", settings: "Config") -> "Store":
    from warraq.fleet.keyring import use_keys

    return use_keys(store, settings, warn)


def warn(text: str) -> None:
    print(f"warraq: {text}", file=sys.stderr)


def serve(config: ConfigFile = None) -> None:
    """Run the kiosk."""
    from warraq.config import load_config
    from warraq.service import serve

    logging.getLogger("warraq").setLevel(logging.INFO)
    serve(load_config(config))


def collect(
    bundles: Annotated[
        list[Path] | None, typer.Argument(help="Bundles, or folders of them, to import in place of listening.")
    ] = None,
    config: ConfigFile = None,
    gaps: Annotated[bool, typer.Option("--gaps", help="List what has not arrived, and stop.")] = False,
    dismiss: Annotated[
        bool, typer.Option("--dismiss", help="Stop reporting the clashes and withdrawals found so far.")
    ] = False,
    resend: Annotated[
        str | None, typer.Option(metavar="DEVICE:FIRST-LAST", help="Ask a device for a range again.")
    ] = None,
) -> None:
    """At the office: gather the devices' records from the broker, or from bundles."""
    from warraq.config import load_config
    from warraq.delivery import collector
    from warraq.kiosk.worker import stop_on_signals
    from warraq.records.reports import audit
    from warraq.records.rules import usable_templates
    from warraq.records.store import Store

    logging.getLogger("warraq").setLevel(logging.INFO)
    settings = load_config(config)
    store = Store(settings.state_dir)
    store.use_forms(usable_templates(settings.forms, warn))
    with_keys(store, settings)
    if bundles or gaps or dismiss:
        failed = _import(store, bundles or [])
        if dismiss:
            audit.dismiss_notices(store)
        missing = audit.describe_gaps(audit.find_gaps(store)) + audit.notices(store)
        print("\n".join(missing) or "no gaps")
        raise typer.Exit(int(failed or (gaps and bool(missing))))
    if settings.mqtt is None:
        raise UsageError("the configuration has no [mqtt]; add it, or name a bundle to import")
    if resend is None:
        with _submitting(store, settings):
            collector.Collector(store, settings.mqtt).run(stop_on_signals())
    elif request := re.fullmatch(r"(\w+):([0-9]+)-([0-9]+)", resend):
        collector.ask_to_resend(settings.mqtt, request[1], int(request[2]), int(request[3]))
    else:
        raise UsageError("--resend takes DEVICE:FIRST-LAST, such as 3f2a9c0d1e4b5a67:10-25")


@contextmanager
def _submitting(store: "Store", settings: "Config") -> Iterator[None]:
    with ExitStack() as running:
        if settings.openrosa:
            from warraq.delivery.openrosa import Submitter

            (submitter := Submitter(store, settings.openrosa)).start()
            running.callback(submitter.stop)
        yield


def _import(store: "Store", given: list[Path]) -> bool:
    from warraq.records.bundles import BUNDLE_SUFFIX, import_bundle

    failed = False
    for path in (file for each in given for file in sorted(each.glob(f"[!.]*{BUNDLE_SUFFIX}")) or [each]):
        try:
            print(f"{path}: {import_bundle(store, path)} new events")
        except InputError as error:
            print(f"warraq: {error}", file=sys.stderr)
            failed = True
    return failed


def doctor(config: ConfigFile = None) -> None:
    """Check the camera, tablet, models, disk, clock, power, heat and broker."""
    from warraq.config import default_config
    from warraq.kiosk.doctor import examine

    healthy = True
    for finding in examine(load_settings(config) if config or default_config() else None):
        print(f"{finding.level:8}{finding.subject:10}{finding.text}", flush=True)
        healthy &= finding.level != "problem"
    raise typer.Exit(int(not healthy))
