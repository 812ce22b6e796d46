"""Progress and remarks, on stderr."""

from collections.abc import Iterable
from typing import TypeVar

from rich import progress
from rich.console import Console

T = TypeVar("T")
_console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)


def track(items: Iterable[T], description: str) -> Iterable[T]:
    return progress.track(items, description, console=_console, transient=True, disable=not _console.is_terminal)


def note(message: str) -> None:
    _console.print(message)
