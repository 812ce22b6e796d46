"""A template as a vector PDF, or as a picture of that PDF."""

import io
import logging
import textwrap

from fpdf import FPDF
from PIL import Image

from warraq.fonts import FONT_FILE
from warraq.fonts.drawing import outlines
from warraq.forms.design import artwork, marks
from warraq.forms.design.artwork import Caption
from warraq.forms.design.template import FieldSpec, Rect, Template
from warraq.imaging.ink import runs
from warraq.inputs.files import load_pages

_POINTS = 72 / 25.4
_LABEL_SIZE, _LABEL_GAP = 4.9, 3.0
_INSTRUCTION = "اكتب بخط واضح، حرفاً أو رقماً واحداً في كل خانة"


def form_pdf(template: Template) -> bytes:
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
    title = marks.title_area(template.paper)
    _write(pdf, Caption.fitted(template.title, title._replace(height=9), 8.5, centred=True))
    if any(field.cells > 1 for field in template.fields):
        _write(pdf, Caption.fitted(_INSTRUCTION, title._replace(y=title.y + 13, height=5), 3.6, centred=True), 90)
    pdf.set_draw_color(artwork.BORDER_GREY)
    pdf.set_line_width(artwork.BORDER_WIDTH)
    for field in template.fields:
        for box in artwork.borders(field):
            pdf.rect(*box)
        for caption in artwork.captions(field, template):
            _write(pdf, caption, 70)
        for caption in _label(field, template):
            _write(pdf, caption)
    return bytes(pdf.output())


def form_image(template: Template, dpi: float) -> Image.Image:
    import pypdfium2

    document = pypdfium2.PdfDocument(form_pdf(template))
    try:
        image: Image.Image = document[0].render(scale=dpi / 72, grayscale=True).to_pil().convert("L")
    finally:
        document.close()
    return image


def form_png(template: Template, dpi: int) -> bytes:
    buffer = io.BytesIO()
    form_image(template, dpi).save(buffer, "PNG", dpi=(dpi, dpi))
    return buffer.getvalue()


def _label(field: FieldSpec, template: Template) -> list[Caption]:
    """To the right of the box, wrapped if long; above it where there is no room."""
    text = field.label + " *" * field.required
    row = Rect(field.box.right + _LABEL_GAP, field.box.y, template.size[0], min(field.box.height, 12))
    obstacles = [other.box for other in template.fields] + marks.keep_out(template.paper)
    right = min([template.size[0] - 8] + [box.x - 2 for box in obstacles if box.overlaps(row)])
    if template.size[0] - 22 - row.x > 20:  # labels line up on the margin where they can
        right = min(right, template.size[0] - 22)
    area = row._replace(width=right - row.x)
    if area.width < 10:
        return [Caption.fitted(text, field.box._replace(y=field.box.y - 6.5, height=4), 3.8)]
    count = min(3, int(outlines(text)[1] * _LABEL_SIZE * 0.85 // area.width) + 1)
    lines = textwrap.wrap(text, len(text) // count + 4, break_long_words=False)
    size = min(_LABEL_SIZE, 8.4 / len(lines)) if len(lines) > 1 else _LABEL_SIZE
    top = area.y + area.height / 2 - len(lines) * 0.6 * size
    return [
        Caption.fitted(line, area._replace(y=top + 1.2 * size * i, height=1.2 * size), size)
        for i, line in enumerate(lines)
    ]


def _write(pdf: FPDF, caption: Caption, grey: int = 0) -> None:
    if caption.text:
        pdf.set_font("Amiri", size=caption.size * _POINTS)
        pdf.set_text_color(grey)
        # fpdf puts a cell's baseline 0.3 em below its middle.
        pdf.set_xy(0, caption.baseline - 0.8 * caption.size)
        pdf.cell(caption.right, caption.size, caption.text, align="R")
