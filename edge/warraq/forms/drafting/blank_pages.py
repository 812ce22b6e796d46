"""Making the file of a blank out of pages. A PDF's own pages are copied, so that they keep their text and fields."""

import io
from contextlib import ExitStack, closing
from typing import NamedTuple

import cv2
import numpy as np
import pypdfium2
from PIL import Image

from warraq.forms.drafting.finding.pdf_content import is_pdf
from warraq.inputs.files import load_pages
from warraq.inputs.pdf import PDFIUM_LOCK
from warraq.support.arrays import Grey

_POINTS = 72 / 25.4  # in a millimetre


class Leaf(NamedTuple):
    """One page: of a file, unless a `picture` stands in its place."""

    file: bytes
    number: int
    picture: Grey | None = None
    turns: int = 0  # quarters, clockwise

    @property
    def is_vector(self) -> bool:
        return self.picture is None and is_pdf(self.file)

    def grey(self) -> Grey:
        pages = (page.grey for page in load_pages(self.file) if page.number == self.number)
        return np.ascontiguousarray(np.rot90(next(pages) if self.picture is None else self.picture, -self.turns))


def bound(leaves: list[Leaf], paper: tuple[float, float]) -> tuple[bytes, str]:
    """The file, and its suffix."""
    if any(leaf.is_vector for leaf in leaves):
        return _pdf(leaves, paper), ".pdf"
    if len(leaves) == 1:
        return cv2.imencode(".png", leaves[0].grey())[1].tobytes(), ".png"
    first, *rest = (Image.fromarray(leaf.grey()) for leaf in leaves)
    first.save(buffer := io.BytesIO(), "TIFF", save_all=True, append_images=rest, compression="tiff_deflate")
    return buffer.getvalue(), ".tiff"


def _pdf(leaves: list[Leaf], paper: tuple[float, float]) -> bytes:
    """Built inside the first PDF among them, since a form's fields are lost from a document that is made anew."""
    with PDFIUM_LOCK, ExitStack() as stack:
        own = next(leaf.file for leaf in leaves if leaf.is_vector)
        document = stack.enter_context(closing(pypdfium2.PdfDocument(own)))
        kept = [leaf.number for leaf in leaves if leaf.is_vector and leaf.file is own]
        for index in reversed([index for index in range(len(document)) if index + 1 not in kept]):
            document.del_page(index)
        for index, leaf in enumerate(leaves):
            if not leaf.is_vector:
                _add_picture(document, index, leaf.grey(), paper)
                continue
            if leaf.file is not own:
                other = stack.enter_context(closing(pypdfium2.PdfDocument(leaf.file)))
                document.import_pages(other, [leaf.number - 1], index)
            page = document[index]
            page.set_rotation((page.get_rotation() + 90 * leaf.turns) % 360)
        document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _add_picture(document: pypdfium2.PdfDocument, index: int, grey: Grey, paper: tuple[float, float]) -> None:
    width, height = (side * _POINTS for side in (paper[::-1] if grey.shape[1] > len(grey) else paper))
    image, page = pypdfium2.PdfImage.new(document), document.new_page(width, height, index)
    image.set_bitmap(pypdfium2.PdfBitmap.from_pil(Image.fromarray(grey)))
    image.set_matrix(pypdfium2.PdfMatrix().scale(width, height))
    page.insert_obj(image)
    page.gen_content()
