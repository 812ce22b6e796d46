"""The `warraq` command. Each subcommand imports what it needs when it runs, because a Pi pays for every import."""

import atexit
import gc
import logging
import os
import sys
from typing import Annotated

import typer

from warraq import __version__
from warraq.cli import fleet, form, kiosk, models, operators, read, records
from warraq.errors import InputError, WarraqError
from warraq.support import allocator, platform

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # at Python's 700, importing alone sets off over a hundred

app = typer.Typer(help="Read Arabic forms, pages and handwriting, offline.", no_args_is_help=True)
app.command()(read.read)
app.add_typer(form.app, name="form")
app.command()(kiosk.serve)
app.add_typer(records.app, name="records")
app.add_typer(operators.app, name="operators")
app.command()(kiosk.collect)
app.add_typer(fleet.keys, name="keys")
app.add_typer(fleet.app, name="fleet")
app.add_typer(models.app, name="models")
app.command()(kiosk.doctor)


@app.callback(invoke_without_command=True)
def _options(version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False) -> None:
    if version:
        print(f"warraq {__version__}")
        raise typer.Exit


def run(command: typer.Typer, name: str) -> None:
    """Run a command, turning expected failures into one line and an exit status."""
    logging.basicConfig(format=f"{name}: %(message)s")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        typer.main.get_command(command)(prog_name=name)
    except WarraqError as error:
        print(f"{name}: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, InputError) else 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(platform.BROKEN_PIPE_STATUS)
    except OSError as error:
        print(f"{name}: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}", file=sys.stderr)
        if isinstance(error, PermissionError):
            print(f"{name}: this runs as {platform.user_name()}; give a place that this user may use", file=sys.stderr)
        sys.exit(1)


def _give_back_freed_memory() -> None:
    """Left alone, glibc keeps the largest arrays after they are freed, and a heap for each thread. One page's are
    worth keeping, since faulting them in again takes a tenth of its time."""
    allocator.tune({allocator.TRIM_THRESHOLD: 24 << 20, allocator.MMAP_THRESHOLD: 8 << 20, allocator.ARENA_MAX: 1})


def main() -> None:
    # Warraq shares out the cores itself; idle BLAS threads would only spin and take memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _give_back_freed_memory()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or the last collection would walk every module, to free what the system frees anyway
    run(app, "warraq")
