"""Progress and remarks, on stderr."""

from collections.abc import Callable, Iterable, Iterator, Sized
from typing import TypeVar

from rich import progress
from rich.console import Console

T = TypeVar("T")
_console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
listeners: list[Callable[[float], None]] = []  # each is told the share that is done of the loop in hand


def track(items: Iterable[T], description: str) -> Iterator[T]:
    first = items.start if isinstance(items, range) else 0  # a resumed run's is not 0
    total = first + len(items) if isinstance(items, Sized) else 0
    shown = progress.track(items, description, console=_console, transient=True, disable=not _console.is_terminal)
    for done, item in enumerate(shown, first):
        for listener in listeners if total else ():
            listener(done / total)
        yield item


def note(message: str) -> None:
    _console.print(message)
