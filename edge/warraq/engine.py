"""The one way through: picture, lines, recogniser, result. `Reader`, the command and the kiosk are thin over it."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from warraq.errors import UsageError
from warraq.features.cell import cell_ink
from warraq.imaging.ink import resize, to_ink
from warraq.imaging.light import cell_dark_on_light, dark_on_light
from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.inputs.picture import Picture
from warraq.page.coordinates import placed_page
from warraq.page.crops import Crop
from warraq.page.detection import LineFinder
from warraq.page.page_reader import PageReader, PageReading, Stretch
from warraq.page.single_line import single_line
from warraq.recognize.any_number import AnyNumberRecognizer
from warraq.recognize.cascade import Cascade
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.decoding.lexicon import load_lexicon
from warraq.recognize.line import LineRecognizer
from warraq.recognize.numbers import NumberRecognizer
from warraq.recognize.reading import Reading, Recognizer
from warraq.results import Page

Unit = Literal["page", "line", "word", "char"]


@dataclass(frozen=True)
class Trace:
    """A page with what went into it. Its boxes are worked out only when they are asked for."""

    reading: PageReading
    picture: Picture
    name: str

    @cached_property
    def page(self) -> Page:
        return placed_page(self.reading, self.picture, self.name)

    @property
    def lines(self) -> list[Stretch]:
        return self.reading.stretches


class Engine:
    """Takes the options of `Reader`, a line finder other than the installed one, and where to find the models."""

    def __init__(
        self,
        *,
        unit: Unit = "page",
        model: str | os.PathLike[str] | Model | None = None,
        only: str | None = None,
        lexicon: str | os.PathLike[str] | Iterable[str] | None = None,
        threads: int | None = None,
        finder: Model | None = None,
        library: Library | None = None,
    ) -> None:
        if unit not in get_args(Unit):
            raise UsageError(f"unit must be page, line, word or char, not {unit!r}")
        if threads is not None and threads < 1:
            raise UsageError("threads must be at least 1")
        self.unit, self._only, self._library = unit, only, library or Library()
        self._lexicon = None if lexicon is None else load_lexicon(lexicon)
        may_glance = model is None and only is None and lexicon is None and unit in ("page", "line")
        reads_numbers = model is None and only == "digits" and unit in ("line", "word")
        if not isinstance(model, Model):
            model = self._library.load(model or ("characters" if unit == "char" else "text"))
        self.model = model
        self._characters: CharacterRecognizer | None = None
        if unit == "char" and model.card.decoder == "character":
            self._characters = CharacterRecognizer(model, only)
        elif reads_numbers:
            self._recognizer: Recognizer = AnyNumberRecognizer(self._library.load("numbers"), model)
        elif may_glance:
            self._recognizer = _with_first_look(model, self._library)
        else:
            self._recognizer = _line_recognizer(model, only, unit)
        if unit == "page":
            self._finder = LineFinder(finder or self._library.load("lines"))
        threads = threads or available_cores()
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None

    def trace(self, picture: Picture, name: str, explain: bool = False) -> Trace:
        """With `explain`, the readings have their alternatives and working."""
        return Trace(self._read(picture, explain), picture, name)

    def _read(self, picture: Picture, explain: bool) -> PageReading:
        def read_line(crop: Crop) -> Reading:
            return self._recognizer.read(crop.ink, self._lexicon, explain)

        def read_all(crops: list[Crop]) -> list[Reading]:
            return list((self._pool.map if self._pool and len(crops) > 1 else map)(read_line, crops))

        if self._characters:
            cell = cell_dark_on_light(picture.grey)
            crop = Crop(resize(cell_ink(cell)[0], *cell.shape[::-1]), np.eye(3))
            return PageReading.of_lines([Stretch(crop, self._characters.read_cell(cell, self._lexicon, explain))])
        if self.unit != "page":
            crops = [line] if (line := single_line(dark_on_light(picture.grey))) else []
        elif picture.pen:
            crops = self._finder.lines_of(to_ink(picture.grey))
        else:
            pages = PageReader(self._finder, self._judge, read_all, sifts=self.model.card.decoder == "ctc")
            by_projection = self.model.card.settings.get("lines") == "projection"
            return pages.read_by_projection(picture.grey) if by_projection else pages.read(picture.grey)
        return PageReading.of_lines(map(Stretch, crops, read_all(crops)))

    @cached_property
    def _judge(self) -> Recognizer:
        is_line_reader = self.model.card.decoder == "ctc"
        if is_line_reader and self._only is None:
            return self._recognizer
        return LineRecognizer(self.model if is_line_reader else self._library.load("text"))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _with_first_look(text: Model, library: Library) -> Recognizer:
    """`print` stands only in front of the very model that it learnt from, so a user's own `text` reads every line."""
    reader, small = LineRecognizer(text), library.load("print") if library.candidates("print") else None
    return Cascade(small, reader) if small and small.card.calibration.get("behind") == text.version else reader


def _line_recognizer(model: Model, only: str | None, unit: Unit) -> Recognizer:
    if model.card.decoder == "ctc":
        return LineRecognizer(model, only)
    if model.card.decoder == "numbers":
        return NumberRecognizer(model, only)
    if model.card.decoder == "frames":
        from warraq.classic.recognize.frames import FrameRecognizer

        return FrameRecognizer(model, only)
    if "segmenter" not in model.card.settings:
        raise UsageError(f"the model {model.card.name} reads single characters; give --unit char")
    from warraq.classic.recognize.pieces import PieceRecognizer

    return PieceRecognizer(model, only, one_piece=unit == "char")
