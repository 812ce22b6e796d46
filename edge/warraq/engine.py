"""The one way through: picture, lines, recogniser, result. `Reader`, the command and the kiosk are thin over it."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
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
from warraq.page.single_line import single_line
from warraq.page.stretches import PageReading, Stretch
from warraq.recognize.cascade import Cascade
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.decoding.lexicon import load_lexicon
from warraq.recognize.line import LineRecognizer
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
            from warraq.recognize.any_number import AnyNumberRecognizer

            self._recognizer: Recognizer = AnyNumberRecognizer(self._library.load("numbers"), model)
        elif may_glance:
            self._recognizer = _with_first_look(model, self._library)
        else:
            self._recognizer = _line_recognizer(model, only, unit)
        if unit == "page":
            self._finder = LineFinder(finder or self._library.load("lines"))
        self._threads = threads or available_cores()
        self._pool = ThreadPoolExecutor(self._threads) if self._threads > 1 else None

    def trace(self, picture: Picture, name: str, explain: bool = False) -> Trace:
        """With `explain`, the readings have their alternatives and working."""
        return Trace(self._read(picture, explain), picture, name)

    def trace_all(self, inputs: list[tuple[Picture, str]], explain: bool = False) -> list[Trace]:
        """As `trace` for each picture and its name. Lines are read faster together."""
        if self.unit not in ("line", "word"):
            return [self.trace(picture, name, explain) for picture, name in inputs]
        crops = [single_line(dark_on_light(picture.grey)) for picture, _ in inputs]
        readings = iter(self._read_together([crop for crop in crops if crop], explain))
        lines = [[Stretch(crop, next(readings))] if crop else [] for crop in crops]
        return [Trace(PageReading.of_lines(line), *each) for line, each in zip(lines, inputs, strict=True)]

    def _read(self, picture: Picture, explain: bool) -> PageReading:
        read_all = partial(self._read_on_all_cores, explain=explain)
        if self._characters:
            cell = cell_dark_on_light(picture.grey)
            crop = Crop(resize(cell_ink(cell)[0], *cell.shape[::-1]), np.eye(3))
            return PageReading.of_lines([Stretch(crop, self._characters.read_cell(cell, self._lexicon, explain))])
        if self.unit != "page":
            crops = [line] if (line := single_line(dark_on_light(picture.grey))) else []
        elif picture.pen:
            crops = self._finder.lines_of(to_ink(picture.grey))
        else:
            from warraq.page.page_reader import PageReader

            is_judge = self._judge is self._recognizer and self._lexicon is None
            pages = PageReader(self._finder, self._judge, read_all, self.model.card.decoder == "ctc", is_judge)
            by_projection = self.model.card.settings.get("lines") == "projection"
            return pages.read_by_projection(picture.grey) if by_projection else pages.read(picture.grey)
        return PageReading.of_lines(map(Stretch, crops, read_all(crops)))

    def _read_on_all_cores(self, crops: list[Crop], explain: bool) -> list[Reading]:
        if not self._pool or len(crops) < 2:
            return self._read_together(crops, explain)
        size = -(-len(crops) // self._threads)
        shares = [crops[start : start + size] for start in range(0, len(crops), size)]
        return [
            each for share in self._pool.map(partial(self._read_together, explain=explain), shares) for each in share
        ]

    def _read_together(self, crops: list[Crop], explain: bool) -> list[Reading]:
        if isinstance(self._recognizer, Cascade):
            return self._recognizer.read_all([crop.ink for crop in crops], self._lexicon, explain)
        return [self._recognizer.read(crop.ink, self._lexicon, explain) for crop in crops]

    @cached_property
    def _judge(self) -> LineRecognizer:
        if isinstance(self._recognizer, LineRecognizer) and self._only is None:
            return self._recognizer
        return LineRecognizer(self.model if self.model.card.decoder == "ctc" else self._library.load("text"))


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
        from warraq.recognize.numbers import NumberRecognizer

        return NumberRecognizer(model, only)
    if model.card.decoder == "frames":
        from warraq.classic.recognize.frames import FrameRecognizer

        return FrameRecognizer(model, only)
    if "segmenter" not in model.card.settings:
        raise UsageError(f"the model {model.card.name} reads single characters; give --unit char")
    from warraq.classic.recognize.pieces import PieceRecognizer

    return PieceRecognizer(model, only, one_piece=unit == "char")
