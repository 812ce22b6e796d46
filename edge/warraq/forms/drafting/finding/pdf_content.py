"""What a PDF says of itself, which is surer than its pixels: its words, its drawing without them, and its fields."""

import ctypes
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium

from warraq.forms.drafting.finding.lettering import Phrase
from warraq.forms.drafting.finding.masks import SCALE, part
from warraq.forms.layout.shapes import is_arabic
from warraq.forms.schema.template import Rect
from warraq.inputs.pdf import PDFIUM_LOCK
from warraq.support.arrays import Grey

_FEWEST_LETTERS = 8
_MOST_JUNK = 0.15  # of the letters; a font with a private encoding gives accented ones, or none that exist
_SCAN_SHARE = 0.6  # of the page under one picture, beyond which any text is only some program's reading of it
_SPACE = 0.2  # of the height of a line's letters
_SAME_BASELINE = 0.9  # mm
_FINE = 100  # device units a millimetre, as PDFium maps to whole ones
_ANY_SHAPE = 297 * SCALE, 210 * SCALE
_COMB = 1 << 24  # among a text field's flags
_TATWEEL, _ALEFS, _PUNCTUATION = "ـ", "اأإآ", ":؟?،,'’°"
_WIDGETS: dict[int, Literal["text", "tick", "signature"]] = {
    pdfium.FPDF_FORMFIELD_TEXTFIELD: "text",
    pdfium.FPDF_FORMFIELD_COMBOBOX: "text",
    pdfium.FPDF_FORMFIELD_CHECKBOX: "tick",
    pdfium.FPDF_FORMFIELD_RADIOBUTTON: "tick",
    pdfium.FPDF_FORMFIELD_SIGNATURE: "signature",
}


class Widget(NamedTuple):
    """A field that the PDF offers for filling in on a screen."""

    kind: Literal["text", "tick", "signature"]
    box: Rect
    name: str
    cells: int  # of a comb, or 0


@dataclass(frozen=True)
class PdfContent:
    words: list[Phrase]  # none if its text cannot be trusted
    unlettered: Grey | None  # the page at SCALE, without those words
    widgets: list[Widget]


class _Glyph(NamedTuple):
    text: str
    ink: Rect
    room: Rect  # with its side bearings
    baseline: float
    order: int


def is_pdf(file: bytes) -> bool:
    return b"%PDF-" in file[:1024]


def has_own_text(source: Path | bytes, number: int) -> bool:
    """Whether a program laid out the page, upright, so that it needs no straightening."""
    with _opened(source, number, _ANY_SHAPE) as page:
        return bool(page.words())


def pdf_content(source: Path | bytes, number: int, grey: Grey) -> PdfContent:
    """`grey` is that page at SCALE."""
    with _opened(source, number, grey.shape) as page:
        widgets, words = list(page.widgets()), page.words()
        unlettered = _rubbed_out(words, grey, page.drawing()) if words else None
    return PdfContent([_phrase(word) for word in words], unlettered, widgets)


@contextmanager
def _opened(source: Path | bytes, number: int, shape: tuple[int, ...]) -> Iterator["_Page"]:
    with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(source)) as document:
        document.init_forms()
        yield _Page(document[number - 1], document.formenv, shape)


class _Page:
    def __init__(self, page: Any, form: Any, shape: tuple[int, ...]) -> None:
        self._page, self._form, self._shape = page, form, shape

    def words(self) -> list[list[_Glyph]]:
        words = list(_words(self._glyphs()))
        return words if _is_legible(words) and not self._is_scan() else []

    def _glyphs(self) -> list[_Glyph]:
        """Those that are upright as the page is shown."""
        text, found = self._page.get_textpage(), []
        x, y, turn = ctypes.c_double(), ctypes.c_double(), self._page.get_rotation()
        for index in range(text.count_chars()):
            letters = unicodedata.normalize("NFKC", chr(min(pdfium.FPDFText_GetUnicode(text, index), 0xFFFF))).strip()
            angle = np.degrees(pdfium.FPDFText_GetCharAngle(text, index)) + turn
            if letters and (letters.isalnum() or letters in _PUNCTUATION) and abs((angle + 180) % 360 - 180) < 25:
                pdfium.FPDFText_GetCharOrigin(text, index, x, y)
                ink, room = (self._rect(*text.get_charbox(index, loose)) for loose in (False, True))
                found.append(_Glyph(letters, ink, room, self._point(x.value, y.value)[1], index))
        return found

    def _is_scan(self) -> bool:
        pictures = (self._rect(*it.get_bounds()) for it in self._page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE], 1))
        return any(it.width * it.height * SCALE**2 > _SCAN_SHARE * np.prod(self._shape) for it in pictures)

    def drawing(self) -> Grey:
        for text in self._page.get_objects([pdfium.FPDF_PAGEOBJ_TEXT]):
            pdfium.FPDFPageObj_SetIsActive(text, False)
        picture = self._page.render(scale=self._shape[1] / self._page.get_width(), grayscale=True).to_pil()
        return np.array(picture.convert("L").resize(self._shape[::-1]))

    def widgets(self) -> Iterator[Widget]:
        form = self._form
        for index in range(pdfium.FPDFPage_GetAnnotCount(self._page) if form else 0):
            widget = pdfium.FPDFPage_GetAnnot(self._page, index)
            box, length, name = pdfium.FS_RECTF(), ctypes.c_float(), (ctypes.c_ushort * 256)()
            kind = _WIDGETS.get(pdfium.FPDFAnnot_GetFormFieldType(form, widget))
            is_hidden = pdfium.FPDFAnnot_GetFlags(widget) & pdfium.FPDF_ANNOT_FLAG_HIDDEN
            if kind and not is_hidden and pdfium.FPDFAnnot_GetRect(widget, box):
                if pdfium.FPDFAnnot_GetFormFieldFlags(form, widget) & _COMB:
                    pdfium.FPDFAnnot_GetNumberValue(widget, b"MaxLen", length)
                if pdfium.FPDFAnnot_GetFormFieldAlternateName(form, widget, name, ctypes.sizeof(name)) <= 2:
                    pdfium.FPDFAnnot_GetFormFieldName(form, widget, name, ctypes.sizeof(name))
                place = self._rect(box.left, box.bottom, box.right, box.top)
                yield Widget(kind, place, bytes(name).decode("utf-16-le", "ignore").strip("\0"), int(length.value))
            pdfium.FPDFPage_CloseAnnot(widget)

    def _point(self, x: float, y: float) -> tuple[float, float]:
        height, width = (round(side / SCALE * _FINE) for side in self._shape)
        across, down = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDF_PageToDevice(self._page, 0, 0, width, height, 0, x, y, across, down)
        return across.value / _FINE, down.value / _FINE

    def _rect(self, left: float, bottom: float, right: float, top: float) -> Rect:
        return Rect.around([Rect(*self._point(left, bottom), 0, 0), Rect(*self._point(right, top), 0, 0)])


def _words(glyphs: list[_Glyph]) -> Iterator[list[_Glyph]]:
    """By where the glyphs stand, since programs store Arabic in every order."""
    lines: list[list[_Glyph]] = []
    for glyph in sorted(glyphs, key=lambda glyph: glyph.baseline):
        if not lines or glyph.baseline - lines[-1][-1].baseline > _SAME_BASELINE:
            lines.append([])
        lines[-1].append(glyph)
    for line in lines:
        space, reached = _SPACE * np.percentile([glyph.ink.height for glyph in line], 85), -np.inf
        words: list[list[_Glyph]] = []
        for glyph in sorted(line, key=lambda glyph: glyph.room.x):
            if glyph.room.x - reached > space:
                words.append([])
            words[-1].append(glyph)
            reached = max(reached, glyph.room.right)
        for word in words:  # tatweels that join nothing are a line to write on
            letters = [at for at, glyph in enumerate(word) if glyph.text != _TATWEEL]
            if letters:
                yield word[letters[0] : letters[-1] + 1]


def _phrase(word: list[_Glyph]) -> Phrase:
    """Given from the left. Numbers and Latin letters within Arabic keep that order."""
    runs = [list(run) for _, run in groupby(word, lambda it: (is_arabic(it.text), it.text.isalnum()))]
    if any(is_arabic(glyph.text) for glyph in word):
        runs = [_as_spelled(run) if is_arabic(run[0].text) else run for run in runs[::-1]]
    text = "".join(glyph.text for run in runs for glyph in run)
    return Phrase(text.replace(_TATWEEL, ""), Rect.around([glyph.ink for glyph in word]))


def _as_spelled(letters: list[_Glyph]) -> list[_Glyph]:
    """They may be stacked, so they keep the order in which they are stored, from whichever end is on the right."""
    stored = sorted(letters, key=lambda glyph: glyph.order)
    spelled = []
    for _, group in groupby(
        stored if stored[0].room.right > stored[-1].room.right else stored[::-1], lambda it: it.room
    ):
        ligature = list(group)[::-1]  # whose letters share one box, and come backwards
        spelled += sorted(ligature, key=lambda it: it.text in _ALEFS) if len(ligature) == 2 else ligature
    return spelled


def _is_legible(words: list[list[_Glyph]]) -> bool:
    letters = [glyph.text for word in words for glyph in word if glyph.text.isalpha()]
    junk = sum(not (letter.isascii() or is_arabic(letter) or letter == _TATWEEL) for letter in letters)
    return len(letters) >= _FEWEST_LETTERS and junk < _MOST_JUNK * len(letters)


def _rubbed_out(words: list[list[_Glyph]], grey: Grey, drawing: Grey) -> Grey:
    """A lone Latin letter stays, since in a symbol font it may be a tick box."""
    page = grey.copy()
    for glyph in (glyph for word in words if len(word) > 1 or is_arabic(word[0].text) for glyph in word):
        place = glyph.ink.grown(0.2)
        part(page, place)[:] = part(drawing, place)
    return page
