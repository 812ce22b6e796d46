"""`warraq keys` and `warraq fleet`."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import ConfigFile, load_settings, open_store, warn
from warraq.errors import InputError, UsageError

if TYPE_CHECKING:
    from warraq.fleet.watching import Kiosk

keys = typer.Typer(help="The office's key, which signs packs and opens what is sealed.", no_args_is_help=True)
app = typer.Typer(help="Update many kiosks, and see how they are.", no_args_is_help=True)
_HEADINGS = ("kiosk", "last heard", "waiting", "missing", "free MB", "camera", "version", "pack", "trouble")
_RANGES_SHOWN = 3


@keys.command()
def new(file: Path) -> None:
    """Write a new secret key to FILE, and print its public half, which is each kiosk's `office_key`."""
    from warraq.support.keys import SecretKey

    key = SecretKey()
    try:
        key.save(file)
    except FileExistsError:
        raise UsageError(f"{file}: it exists, and may be all that opens some records; give a new name") from None
    print(key.public)
    warn(f"the secret key is in {file}. A lost key is lost data: keep two copies in safe places, and none on a kiosk")


@app.command()
def pack(
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="Such as a file on a USB stick.")],
    config: ConfigFile = None,
) -> None:
    """At the office: put its forms, lists, registers and installed models in one signed file."""
    from warraq.cli.batch import destination
    from warraq.config import load_config
    from warraq.fleet.packing import make_pack

    settings = load_config(config)
    with destination(output, list(map(str, (*settings.key_files, *settings.forms)))) as stream:
        packed = make_pack(settings, stream)
    contents = {"forms": packed.forms, "registers": packed.registers, "models": packed.models}
    listed = "; ".join(f"{kind} {', '.join(names)}" for kind, names in contents.items() if names)
    warn(f"pack {packed.number} is in {output}: {listed}")
    if packed.registers:
        warn("a pack is not sealed: whoever has it, or a kiosk, can read the registers' columns that the forms name")


@app.command()
def send(file: Path, config: ConfigFile = None) -> None:
    """At the office: leave a pack with the broker, from which each kiosk takes it when it can."""
    from warraq.fleet.by_broker import send_pack

    mqtt = load_settings(config).mqtt
    if mqtt is None:
        raise UsageError("the configuration has no [mqtt]; add it, or carry the pack on a stick")
    try:
        print(f"pack {send_pack(mqtt, file)} is with the broker; `warraq fleet status` shows who has taken it")
    except InputError as error:
        raise InputError(error.cause, str(file)) from error


@app.command()
def apply(file: Path, config: ConfigFile = None) -> None:
    """At a kiosk: check a pack and use it. Nothing changes unless the office signed it."""
    from warraq.config import load_config
    from warraq.fleet.applying import apply_pack

    settings = load_config(config)
    try:
        with file.open("rb") as stream:
            number, is_new = apply_pack(settings, stream)
    except InputError as error:
        raise InputError(f"{error.cause}. Nothing was changed", str(file)) from error
    print(f"pack {number} is {'applied; a running kiosk takes it up between visits' if is_new else 'already in use'}")


@app.command()
def status(
    config: ConfigFile = None,
    as_json: Annotated[bool, typer.Option("--json", help="One object for each kiosk.")] = False,
) -> None:
    """At the office: list the kiosks, those in trouble first."""
    from warraq.fleet.installed import last_pack
    from warraq.fleet.watching import list_kiosks
    from warraq.output.tables import json_line

    settings = load_settings(config)
    kiosks = list_kiosks(open_store(settings), last_pack(settings.state_dir))
    if as_json:
        return print("".join(json_line(dict(kiosk)) for kiosk in kiosks), end="")
    if not kiosks:
        return print("no kiosk has been heard from; run `warraq collect`")
    rows = [_HEADINGS, *map(_cells, kiosks)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _cells(kiosk: "Kiosk") -> tuple[str, ...]:
    from warraq.fleet.watching import TROUBLES

    heard = kiosk["heard"] and f"{datetime.fromisoformat(kiosk['heard']).astimezone():%Y-%m-%d %H:%M}"
    ranges = [f"{first}-{last}" for first, last in kiosk["missing"]]
    missing = ",".join(ranges[:_RANGES_SHOWN] + ["..."] * (len(ranges) > _RANGES_SHOWN))
    facts = heard, kiosk["waiting"], missing, kiosk["free_mb"], kiosk["camera"], kiosk["version"], kiosk["pack"]
    troubles = "; ".join(TROUBLES[trouble] for trouble in kiosk["troubles"])
    return kiosk["name"] or kiosk["device"], *("-" if fact in (None, "") else str(fact) for fact in facts), troubles
