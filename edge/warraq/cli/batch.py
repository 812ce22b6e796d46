"""Running over many inputs: in order, on every core, with failures reported and passed."""

import os
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Generic, TypeVar

import cv2

from warraq.errors import InputError, UsageError
from warraq.inputs.files import list_folder, load_pages, standard_input_pages
from warraq.inputs.picture import Picture
from warraq.support.arrays import Array
from warraq.support.durable import replacing

T = TypeVar("T")
_GROUP_PICTURES, _GROUP_PIXELS = 24, 2_000_000


@dataclass(frozen=True)
class Failure:
    source: str
    cause: str
    page: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"source": self.source, **({"page": self.page} if self.page else {}), "error": self.cause}


Item = tuple[Picture, str] | Failure


class Batch(Generic[T]):
    def __init__(self, inputs: list[str], work: Callable[[Picture, str], T], threads: int, cell: bool = False) -> None:
        self.names = [name for given in inputs for name in _expand(given)]
        self.failed = False
        self.show_progress = not sys.stdout.isatty()  # results that scroll past are their own progress
        self.work_on_all: Callable[[list[tuple[Picture, str]]], list[T]] | None = None  # where that is faster
        self._work, self._threads, self._cell = work, threads, cell
        cv2.setNumThreads(1 if threads == 1 or len(self.names) > 1 else threads)

    def __iter__(self) -> Iterator[T | Failure]:
        for outcome in self._outcomes():
            yield self.report(outcome) if isinstance(outcome, Failure) else outcome

    def report(self, failure: Failure) -> Failure:
        self.failed = True
        page = f" (page {failure.page})" if failure.page else ""
        print(f"warraq: {failure.source}{page}: {failure.cause}", file=sys.stderr)
        return failure

    def _outcomes(self) -> Iterator[T | Failure]:
        if self._threads == 1:
            for group in self._groups():
                yield from self._attempt_all(group)
            return
        with ThreadPoolExecutor(self._threads) as pool:
            waiting: deque[Future[list[T | Failure]]] = deque()
            for group in self._groups():
                waiting.append(pool.submit(self._attempt_all, group))
                while waiting and (len(waiting) > self._threads or waiting[0].done()):  # so memory stays flat
                    yield from waiting.popleft().result()
            for future in waiting:
                yield from future.result()

    def _groups(self) -> Iterator[list[Item]]:
        """Runs of small pictures if they can be worked on together, and else one at a time."""
        group, pixels = list[Item](), 0
        for item in self._pictures():
            group.append(item)
            pixels += _GROUP_PIXELS if isinstance(item, Failure) or not self.work_on_all else item[0].grey.size
            if pixels >= _GROUP_PIXELS or len(group) == _GROUP_PICTURES:
                yield group
                group, pixels = [], 0
        if group:
            yield group

    def _attempt_all(self, group: list[Item]) -> list[T | Failure]:
        pictures = [item for item in group if not isinstance(item, Failure)]
        if self.work_on_all and len(pictures) == len(group) > 1:
            with suppress(InputError, MemoryError):  # then one at a time, to name the one at fault
                return [*self.work_on_all(pictures)]
        return list(map(self._attempt, group))

    def _attempt(self, item: Item) -> T | Failure:
        if isinstance(item, Failure):
            return item
        picture, name = item
        page = picture.number if picture.number > 1 else None
        try:
            return self._work(picture, name)
        except InputError as error:
            return Failure(name, error.cause, page)
        except MemoryError:
            return Failure(name, "there is not enough memory to read it", page)

    def _pictures(self) -> Iterator[Item]:
        for name in with_progress(self.names, self.show_progress):
            try:
                if name != "-" and Path(name).is_dir():
                    raise InputError("the folder holds no pictures, PDFs or pen files")
                for picture in standard_input_pages(self._cell) if name == "-" else load_pages(name, self._cell):
                    yield picture, name
            except InputError as error:
                yield Failure(name, error.cause)
            except OSError as error:
                yield Failure(name, str(error.strerror).lower())


@contextmanager
def destination(path: Path | None, inputs: list[str] | None = None, mode: int = 0o644) -> Iterator[BinaryIO]:
    """Standard output, or a file that replaces an older one only once it is complete."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.is_dir() or not path.parent.is_dir():
        raise UsageError(f"{path}: cannot write there; give a file in a folder that exists")
    elif path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs or []):
        raise UsageError(f"{path}: this is one of the inputs; write the result to another file")
    elif path.is_symlink() or (path.exists() and not path.is_file()):
        with open(path, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            yield stream
    else:
        with replacing(path, mode) as partial, partial.open("wb") as stream:
            yield stream


class PictureFolder:
    """Where --annotate writes. No picture replaces an input or another of the same run."""

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"{folder}: --annotate needs a folder")
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._taken: set[str] = set()

    def save(self, source: str, page: int, picture: Array, part: str = "") -> None:
        stem = ("stdin" if source == "-" else Path(source).stem[:100]) + (f"-p{page}" if page > 1 else "")
        stem += "-" + re.sub(r"[^\w-]", "_", part)[:40] if part else ""
        name, count = stem, 1
        while name in self._taken:
            count += 1
            name = f"{stem}-{count}"
        self._taken.add(name)
        (self._folder / f"{name}{'' if part else '.annotated'}.png").write_bytes(
            cv2.imencode(".png", picture)[1].tobytes()
        )


def _expand(given: str) -> list[str]:
    try:
        files = list_folder(Path(given)) if given != "-" and Path(given).is_dir() else []
    except OSError:
        return [given]
    names = [re.sub("/*$", "/", given, count=1) + file.name for file in files]
    return [name for name in names if not name.endswith(".annotated.png")] or [given]


def with_progress(names: list[str], wanted: bool) -> Iterator[str]:
    if len(names) < 4 or not sys.stderr.isatty() or not wanted:
        yield from names
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        yield from progress.track(names, description="reading")
