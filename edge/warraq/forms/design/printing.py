"""A template as a vector PDF, or as a picture of that PDF."""

import io
import logging

from fpdf import FPDF
from PIL import Image

from warraq.errors import UsageError
from warraq.fonts import FONT_FILE
from warraq.forms.design import artwork, marks
from warraq.forms.design.artwork import Caption
from warraq.forms.design.template import Template
from warraq.imaging.ink import runs
from warraq.inputs.files import load_pages

_POINTS = 72 / 25.4
_FAULTS_NAMED = 4


def form_pdf(template: Template) -> bytes:
    """Raises UsageError if the sheet would not be fit to fill in."""
    _check_clean(template)
    return _pdf(template)


def _check_clean(template: Template) -> None:
    if template.blank is None and (faults := artwork.clashes(template)):
        more = f", and {len(faults) - _FAULTS_NAMED} more" * (len(faults) > _FAULTS_NAMED)
        raise UsageError(
            f"the form '{template.id}' cannot be printed: {'; '.join(faults[:_FAULTS_NAMED])}{more}. "
            'Leave 15 mm to the right of a box or 7 mm above it, or set label = "" where a heading above serves'
        )


def _pdf(template: Template) -> bytes:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    pdf = FPDF(format=template.size)
    pdf.set_auto_page_break(False)
    pdf.set_title(template.title or template.id)
    pdf.c_margin = 0
    pdf.add_page()
    if template.blank:
        pdf.image(Image.fromarray(next(load_pages(template.blank)).grey), 0, 0, *template.size)
        return bytes(pdf.output())
    pdf.add_font("Amiri", fname=str(FONT_FILE))
    pdf.set_text_shaping(True, direction="rtl")
    for place, black in marks.black_squares(template):
        side = place.height / len(black)
        for row, flags in enumerate(black):
            for start, stop in runs(flags).tolist():  # a hair taller, so that no seam shows between rows
                pdf.rect(place.x + start * side, place.y + row * side, (stop - start) * side, side + 0.03, "F")
    pdf.set_draw_color(artwork.BORDER_GREY)
    pdf.set_line_width(artwork.BORDER_WIDTH)
    for field in template.fields:
        for box in artwork.borders(field):
            pdf.rect(*box)
    for caption in artwork.lettering(template):
        _write(pdf, caption)
    return bytes(pdf.output())


def form_image(template: Template, dpi: float) -> Image.Image:
    import pypdfium2

    document = pypdfium2.PdfDocument(_pdf(template))
    try:
        image: Image.Image = document[0].render(scale=dpi / 72, grayscale=True).to_pil().convert("L")
    finally:
        document.close()
    return image


def form_png(template: Template, dpi: int) -> bytes:
    _check_clean(template)
    buffer = io.BytesIO()
    form_image(template, dpi).save(buffer, "PNG", dpi=(dpi, dpi))
    return buffer.getvalue()


def _write(pdf: FPDF, caption: Caption) -> None:
    if caption.text:
        pdf.set_font("Amiri", size=caption.size * _POINTS)
        pdf.set_text_color(caption.grey)
        # fpdf puts a cell's baseline 0.3 em below its middle.
        pdf.set_xy(0, caption.baseline - 0.8 * caption.size)
        pdf.cell(caption.right, caption.size, caption.text, align="R")
