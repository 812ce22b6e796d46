"""Reading pages, lines, words and characters from Python."""

import os
from collections.abc import Iterable, Iterator

from warraq.engine import Engine, Unit
from warraq.inference.model import Model
from warraq.inputs.files import Source, load_pages, only_page, source_name
from warraq.results import Page


class Reader:
    """Keeps a model loaded. Safe to share between threads.

    `unit` says what each input holds. `model` is a name or an .onnx file. `only` is "letters", "digits" or the
    characters allowed. `lexicon` is a file of one entry a line, or the entries. `threads` defaults to every core.
    """

    def __init__(
        self,
        *,
        unit: Unit = "page",
        model: str | os.PathLike[str] | Model | None = None,
        only: str | None = None,
        lexicon: str | os.PathLike[str] | Iterable[str] | None = None,
        threads: int | None = None,
    ) -> None:
        self._engine = Engine(unit=unit, model=model, only=only, lexicon=lexicon, threads=threads)

    def read(self, source: Source) -> Page:
        """Read a path, a file's bytes, or a grey or RGB array. For a file of several pages, use `read_pages`."""
        return self._engine.trace(only_page(source, self._engine.unit == "char"), source_name(source)).page

    def read_pages(self, source: Source) -> Iterator[Page]:
        for picture in load_pages(source, self._engine.unit == "char"):
            yield self._engine.trace(picture, source_name(source)).page


def read(
    source: Source,
    *,
    unit: Unit = "page",
    model: str | os.PathLike[str] | None = None,
    only: str | None = None,
    lexicon: str | os.PathLike[str] | Iterable[str] | None = None,
    threads: int | None = None,
) -> Page:
    """Read one input. The options are those of `Reader`, which is faster for many."""
    return Reader(unit=unit, model=model, only=only, lexicon=lexicon, threads=threads).read(source)
