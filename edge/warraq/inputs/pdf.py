"""A PDF's pages, as they would be printed."""

import io
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
import pypdfium2
from PIL import JpegImagePlugin

from warraq.errors import InputError
from warraq.inputs.images import coefficient_bytes
from warraq.inputs.picture import LONGEST_SIDE, MAX_PAGES, WORKING_PIXELS, Picture, check_size

_PDF_DPI = 200
_JPEG_2000_BYTES = 16  # for each pixel, while it is unpacked
PDFIUM_LOCK = threading.RLock()  # PDFium is not thread-safe


def pdf_pages(stream: BinaryIO) -> Iterator[Picture]:
    try:
        with PDFIUM_LOCK:
            document = pypdfium2.PdfDocument(stream)
            document.init_forms()  # or what was typed into its fields is not drawn
            count = len(document)
        try:
            if count > MAX_PAGES:
                raise InputError(f"the file has {count} pages, more than the limit of {MAX_PAGES}")
            for index in range(count):
                with PDFIUM_LOCK:
                    picture = _render(document, index)
                yield picture
        finally:
            with PDFIUM_LOCK:
                document.close()
    except pypdfium2.PdfiumError as error:
        locked = "password" in str(error).lower()
        raise InputError("the PDF needs a password" if locked else "the PDF is cut short or damaged") from error


def _render(document: Any, index: int) -> Picture:
    page = document[index]
    try:
        width, height = (max(1.0, side * _PDF_DPI / 72) for side in page.get_size())
        scale = min(1.0, np.sqrt(WORKING_PIXELS / (width * height)), LONGEST_SIDE / max(width, height))
        _check_pictures(page, width * scale)
        bitmap = page.render(scale=scale * _PDF_DPI / 72, grayscale=True)
        grey = np.array(bitmap.to_pil().convert("L"))
        bitmap.close()
    finally:
        page.close()
    return Picture(grey, (round(width), round(height)), index + 1, (_PDF_DPI, _PDF_DPI))


def _check_pictures(page: Any, rendered_width: float) -> None:
    """PDFium keeps each of a page's pictures whole, and scales one at a time, first across and then down."""
    kept = 0.0
    for image in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]):
        (width, height), filters = image.get_px_size(), image.get_filters()
        check_size(width, height, passing := width * height * _JPEG_2000_BYTES * ("JPXDecode" in filters))
        if width * height > WORKING_PIXELS and filters == ["DCTDecode"]:
            with suppress(OSError, SyntaxError), io.BytesIO(image.get_data()) as jpeg:
                passing = width * height * coefficient_bytes(JpegImagePlugin.JpegImageFile(jpeg), jpeg)
        depth = (image.get_metadata().bits_per_pixel or 24) / 8
        kept += width * height * depth
        check_size(width, height, kept + passing + min(width, rendered_width) * height * max(1, depth))
