"""The one way through: picture, lines, recogniser, result."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from warraq.arrays import Array
from warraq.errors import UsageError
from warraq.features.cell import cell_ink
from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, extent, resize
from warraq.imaging.light import cell_dark_on_light, dark_on_light
from warraq.inputs.files import Source, load_pages, only_page, source_name
from warraq.inputs.picture import Picture
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.lexicon import load_lexicon
from warraq.recognize.library import Library
from warraq.recognize.line import LineRecognizer
from warraq.recognize.model import Model
from warraq.recognize.reading import Reading, Recognizer
from warraq.results import Box, Line, Page, Word
from warraq.segment.page import Crop, Layout, single_line

Unit = Literal["page", "line", "word", "char"]

_CLEARLY_UPRIGHT = 0.75  # legibility at which no other way up is tried; upside down, long lines stay under it
_ILLEGIBLE = 0.5  # below this, a line is a picture or an ornament
_PROBES = 3


@dataclass(frozen=True)
class _Trace:
    """A page with what went into it, for pictures of the result."""

    page: Page
    picture: Picture
    lines: list[tuple[Crop, Reading]]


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
        if unit not in get_args(Unit):
            raise UsageError(f"unit must be page, line, word or char, not {unit!r}")
        if threads is not None and threads < 1:
            raise UsageError("threads must be at least 1")
        self._unit, self._only = unit, only
        self._lexicon = None if lexicon is None else load_lexicon(lexicon)
        if not isinstance(model, Model):
            model = Library().load(model or ("characters" if unit == "char" else "text"))
        self._model = model
        self._characters: CharacterRecognizer | None = None
        if unit == "char" and model.card.decoder == "character":
            self._characters = CharacterRecognizer(model, only)
        else:
            self._recognizer = _line_recognizer(model, only, unit)
        self._threads = threads or available_cores()
        self._pool = ThreadPoolExecutor(self._threads) if self._threads > 1 else None

    def read(self, source: Source) -> Page:
        """Read a path, a file's bytes, or a grey or RGB array. For a file of several pages, use `read_pages`."""
        return self._trace(only_page(source, self._unit == "char"), source_name(source)).page

    def read_pages(self, source: Source) -> Iterator[Page]:
        for picture in load_pages(source, self._unit == "char"):
            yield self._trace(picture, source_name(source)).page

    def _trace(self, picture: Picture, name: str, explain: bool = False) -> _Trace:
        rotation = 0
        if self._characters:
            cell = cell_dark_on_light(picture.grey)
            crop = Crop(resize(cell_ink(cell)[0], *cell.shape[::-1]), np.eye(3))
            found = [(crop, self._characters.read_cell(cell, self._lexicon, explain))]
        elif self._unit == "page":
            found, rotation = self._read_page(picture, explain)
        else:
            line = single_line(dark_on_light(picture.grey))
            found = [(line, self._recognizer.read(line.ink, self._lexicon, explain))] if line else []
        found = [(crop, reading) for crop, reading in found if reading.words]
        width, height = picture.size
        to_input = sheet.scaling(width / picture.grey.shape[1], height / len(picture.grey))
        lines = tuple(_place(reading, crop, to_input, picture) for crop, reading in found)
        return _Trace(Page(name, picture.number, lines, width, height, rotation), picture, found)

    def _read_page(self, picture: Picture, explain: bool) -> tuple[list[tuple[Crop, Reading]], int]:
        by_projection = self._model.card.settings.get("lines") == "projection"
        layout = Layout(dark_on_light(picture.grey), not picture.pen, by_projection)
        angle, crops, known = (0.0, layout.lines(0), {}) if picture.pen else self._upright(layout)
        reusable = {} if explain or self._lexicon else known

        def read_line(index: int) -> Reading:
            return reusable.get(index) or self._recognizer.read(crops[index].ink, self._lexicon, explain)

        readings = (self._pool.map if self._pool and len(crops) > 1 else map)(read_line, range(len(crops)))
        found = list(zip(crops, readings, strict=True))
        if self._model.card.decoder == "ctc" and not picture.pen:
            found = [(crop, reading) for crop, reading in found if _is_writing(reading)]
        return found, round(angle / 90) % 4 * 90

    def _upright(self, layout: Layout) -> tuple[float, list[Crop], dict[int, Reading]]:
        """Try a few lines each way up. Returns the most legible angle, its lines, and those already read."""
        best: tuple[float, float, list[Crop] | None, dict[int, Reading]] = (0.0, 0.0, [], {})
        for rank, angle in enumerate(layout.directions()):
            crops = layout.lines(angle)
            probes = sorted(range(len(crops)), key=lambda i: -crops[i].ink.shape[1] / len(crops[i].ink))
            probes = probes[: 3 * _PROBES : 3] if len(probes) > 3 * _PROBES else probes[:_PROBES]
            for flipped in (False, True):
                known = {i: self._judge.read((crops[i].upside_down() if flipped else crops[i]).ink) for i in probes}
                length = sum(len(reading.text) for reading in known.values())
                score = sum(reading.legibility * len(reading.text) for reading in known.values()) / max(1, length)
                if score < _ILLEGIBLE:
                    continue
                if (
                    score > min(_CLEARLY_UPRIGHT + 3 / length, 0.97)
                    and not flipped
                    and (length > 12 or abs(angle) <= 45)
                ):
                    return angle, crops, known if self._judge is self._recognizer else {}
                # Most pages come the right way up, and a few glyphs can look well any way up.
                score += (
                    (0.03 + 0.6 / (length + 2)) * (not flipped and abs(angle) <= 45) - 1 / (length + 2) - 0.03 * rank
                )
                if score > best[0]:
                    best = (score, angle + 180, None, {}) if flipped else (score, angle, crops, known)
            if best[0] > 0.8:
                break
        _, angle, lines, known = best
        return angle, layout.lines(angle) if lines is None else lines, known if self._judge is self._recognizer else {}

    @cached_property
    def _judge(self) -> Recognizer:
        """Which way up a page is, only an unrestricted line reader can tell."""
        is_line_reader = self._model.card.decoder == "ctc"
        if is_line_reader and self._only is None:
            return self._recognizer
        return LineRecognizer(self._model if is_line_reader else Library().load("text"))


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


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _line_recognizer(model: Model, only: str | None, unit: Unit) -> Recognizer:
    if model.card.decoder == "ctc":
        return LineRecognizer(model, only)
    if model.card.decoder == "frames":
        from warraq.recognize.frames import FrameRecognizer

        return FrameRecognizer(model, only)
    if "segmenter" not in model.card.settings:
        raise UsageError(f"the model {model.card.name} reads single characters; give --unit char")
    from warraq.recognize.pieces import PieceRecognizer

    return PieceRecognizer(model, only, one_piece=unit == "char")


def _is_writing(reading: Reading) -> bool:
    """Ornaments and dust read as doubtful scraps; a short line has to be surer than a long one."""
    length = sum(character.isalnum() and character != "٠" for character in reading.text)
    return length > 0 and reading.legibility > _ILLEGIBLE + 0.3 / length


def _place(reading: Reading, crop: Crop, to_input: Array, picture: Picture) -> Line:
    written = crop.ink > INK_LEVEL
    height, width = written.shape
    rectangles = []
    for left, right in [(0, width), *((word.left, word.right) for word in reading.words)]:
        start = min(max(0, int(left)), width - 1)
        window = written[:, start : max(start + 1, round(right))]
        rows, columns = extent(window) if window.any() else (slice(0, height), slice(0, window.shape[1]))
        rectangles.append([(start + x, y) for x in (columns.start, columns.stop) for y in (rows.start, rows.stop)])
    corners = sheet.transform(np.array(rectangles), to_input @ crop.to_picture).clip(0, picture.size) + picture.origin
    corners = corners.round().astype(int).reshape(-1, 4, 2)
    whole, *boxes = (Box(*box) for box in np.hstack([corners.min(axis=1), np.ptp(corners, axis=1).clip(1)]).tolist())
    words = tuple(Word(word.text, word.confidence, box) for word, box in zip(reading.words, boxes, strict=True))
    return Line(reading.text, reading.confidence, whole, words)
