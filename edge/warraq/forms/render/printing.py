"""A template as a vector PDF, or as pictures of that PDF."""

import io
import logging
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from fpdf import FPDF
from fpdf.enums import PathPaintRule, StrokeCapStyle, StrokeJoinStyle
from PIL import Image

from warraq.errors import UsageError
from warraq.fonts import FONT_FILE
from warraq.fonts.drawing import outlines
from warraq.forms.layout import fiducials, serials
from warraq.forms.layout.shapes import BORDER_GREY, BORDER_WIDTH, Caption, Frame, Logo, Stroke, is_arabic
from warraq.forms.render import artwork
from warraq.forms.render.clashes import printable
from warraq.forms.render.logo import fitted_logo
from warraq.forms.schema.blanks import blank_page
from warraq.forms.schema.template import Rect, Template
from warraq.imaging.ink import runs
from warraq.inputs.pdf import PDFIUM_LOCK
from warraq.support.arrays import Array

_POINTS = 72 / 25.4
_SEAM = 0.03  # mm by which a row of squares overlaps the next, so that no line shows between them


def form_pdf(template: Template, numbers: Sequence[str] = ("",), duplex: bool = False) -> bytes:
    """A copy for each of the serial `numbers`. With `duplex`, each starts on a new sheet of paper.

    Raises UsageError if the sheet would not be fit to fill in.
    """
    template = printable(template)
    if any(numbers):
        _check_room_for_serials(template)
    return _Printer(template).copies(numbers, duplex)


def form_images(template: Template, dpi: float, serial: str = "") -> Iterator[Image.Image]:
    """Each page, fit to fill in or not."""
    return _rendered(_Printer(template).copies([serial]), dpi)


def form_image(template: Template, dpi: float) -> Image.Image:
    """Of a template's first page, or of any one of its `pages`."""
    return next(form_images(template.pages[0], dpi))


def form_pngs(template: Template, dpi: int, numbers: Sequence[str] = ("",)) -> Iterator[bytes]:
    """Each page of each copy. Raises UsageError as `form_pdf` does, before the first."""

    def encoded(image: Image.Image) -> bytes:
        buffer = io.BytesIO()
        image.save(buffer, "PNG", dpi=(dpi, dpi))
        return buffer.getvalue()

    return map(encoded, _rendered(form_pdf(template, numbers), dpi))


def _check_room_for_serials(template: Template) -> None:
    for page in template.pages:
        if page.fields and not serials.serial_strips(page):
            remedy = "its blank needs an empty strip of 70 by 8 mm" if page.blank else "keep its boxes 25 mm"
            raise UsageError(
                f"the form '{template.id}' has no room for a serial number on page {page.page}: "
                f"{remedy} {'in a margin' if page.blank else 'from the sides'}, or print it without --copies"
            )


def _rendered(pdf: bytes, dpi: float) -> Iterator[Image.Image]:
    import pypdfium2

    with PDFIUM_LOCK:
        document = pypdfium2.PdfDocument(pdf)
        count = len(document)
    try:
        for index in range(count):
            with PDFIUM_LOCK:
                page = document[index]
                bitmap = page.render(scale=dpi / 72, grayscale=True)
                image = bitmap.to_pil().convert("L")
                bitmap.close()
                page.close()
            yield image
    finally:
        with PDFIUM_LOCK:
            document.close()


class _Printer:
    def __init__(self, template: Template) -> None:
        logging.getLogger("fontTools").setLevel(logging.ERROR)
        self._template, self._pdf = template, FPDF(format=template.size)
        self._pdf.set_auto_page_break(False)
        self._pdf.set_title(template.title or template.id)
        self._pdf.c_margin = 0
        self._pdf.add_font("Amiri", fname=str(FONT_FILE))
        self._blank, self._logo = cache(_blank_as_png), cache(fitted_logo)

    def copies(self, numbers: Sequence[str], duplex: bool = False) -> bytes:
        pages = self._template.pages
        for serial in numbers:
            for page in pages:
                self._pdf.add_page(format=page.size)
                self._page(page)
                if serial:
                    self._serial(page, serial)
            if duplex and len(pages) % 2:
                self._pdf.add_page(format=pages[-1].size)
        return bytes(self._pdf.output())

    def _page(self, page: Template) -> None:
        pdf = self._pdf
        if page.blank:
            pdf.image(self._blank(page), 0, 0, *page.size)
            return
        for place, black in fiducials.black_squares(page):
            self._squares(place, black)
        for shape in (shape for piece in artwork.pieces(page) for shape in piece.shapes):
            match shape:
                case Frame():
                    pdf.set_draw_color(BORDER_GREY)
                    pdf.set_line_width(BORDER_WIDTH)
                    pdf.rect(*shape.place)
                case Stroke():
                    self._stroke(shape)
                case Logo():
                    picture, place = self._logo(shape)
                    pdf.image(picture, *place)
                case Caption():
                    self._write(shape)

    def _serial(self, page: Template, serial: str) -> None:
        for strip in serials.serial_strips(page):
            self._squares(*fiducials.laid_along(strip, serials.serial_bits(serial)))
        if page.blank is None:
            self._write(artwork.serial_caption(page, serial))

    def _squares(self, place: Rect, black: Array) -> None:
        side = place.height / len(black)
        self._pdf.set_fill_color(0)
        for row, flags in enumerate(np.asarray(black)):
            for start, stop in runs(flags).tolist():
                self._pdf.rect(place.x + start * side, place.y + row * side, (stop - start) * side, side + _SEAM, "F")

    def _stroke(self, stroke: Stroke) -> None:
        style = {"stroke_cap_style": StrokeCapStyle.ROUND, "stroke_join_style": StrokeJoinStyle.ROUND}
        with self._pdf.local_context(line_width=stroke.width, draw_color=stroke.grey, **style):
            self._pdf.polyline(list(stroke.points))

    def _write(self, caption: Caption) -> None:
        pdf = self._pdf
        if any(map(unicodedata.combining, caption.text)):  # fpdf leaves a gap in a word at each vowel mark
            return self._draw_letters(caption)
        pdf.set_font("Amiri", size=caption.size * _POINTS)
        pdf.set_text_shaping(True, direction="rtl" if is_arabic(caption.text) else "ltr")
        pdf.set_text_color(caption.grey)
        # fpdf puts a cell's baseline 0.3 em below its middle.
        pdf.set_xy(0, caption.baseline - 0.8 * caption.size)
        pdf.cell(caption.right, caption.size, caption.text, align="R")

    def _draw_letters(self, caption: Caption) -> None:
        glyphs, width = outlines(caption.text)
        origin = caption.right - width * caption.size, caption.baseline
        with self._pdf.new_path() as path:
            path.style.fill_color, path.style.stroke_color = "#" + 3 * f"{caption.grey:02x}", None
            path.style.paint_rule = PathPaintRule.FILL_NONZERO
            for first, *rest in ((contour * caption.size + origin).tolist() for glyph in glyphs for contour in glyph):
                path.move_to(*first)
                for point in rest:
                    path.line_to(*point)
                path.close()


def _blank_as_png(page: Template) -> bytes:
    assert page.blank
    buffer = io.BytesIO()
    Image.fromarray(blank_page(page.blank, page.page)).save(buffer, "PNG")
    return buffer.getvalue()
