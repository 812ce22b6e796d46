"""An office's empty form, as it was given, made fit to be a template's `blank`."""

import io
from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np
from PIL import Image

from warraq.forms.schema.blanks import MOST_PAGES
from warraq.forms.schema.template import PAPERS
from warraq.imaging import sheet
from warraq.imaging.light import darkness, ink_threshold, thumbnail
from warraq.inputs.files import Source, load_pages
from warraq.inputs.picture import Picture
from warraq.support.arrays import Grey

_SCALE = 8  # pixels a millimetre of a page that had to be redrawn
_LEAST_SKEW, _MOST_SKEW = 0.1, 8.0  # degrees
_PAPER_EDGE = 1.5  # mm of a photographed sheet's rim, where some of the desk shows


@dataclass(frozen=True)
class Straightened:
    paper: str
    file: bytes  # empty if the original serves as it is
    suffix: str


def straighten(source: Source) -> Straightened:
    pages, changed, paper = [], False, ""
    for picture in islice(load_pages(source), MOST_PAGES):
        corners = sheet.find_sheet(picture.grey)
        paper = paper or (_paper_of(picture) if corners is None else "A4")  # perspective hides the proportions
        page = _levelled(picture.grey) if corners is None else _flattened(picture.grey, corners, PAPERS[paper])
        changed |= page is not picture.grey
        pages.append(Image.fromarray(page))
    if not changed:
        return Straightened(paper, b"", "")
    buffer, more = io.BytesIO(), {"save_all": True, "append_images": pages[1:], "compression": "tiff_deflate"}
    pages[0].save(buffer, "TIFF", **more) if pages[1:] else pages[0].save(buffer, "PNG")
    return Straightened(paper, buffer.getvalue(), ".tiff" if pages[1:] else ".png")


def _paper_of(picture: Picture) -> str:
    short, long = sorted(picture.size)
    if picture.dpi and abs(short / picture.dpi[0] * 25.4 / PAPERS["A5"][0] - 1) < 0.03:
        return "A5"
    return min(("A4", "Letter"), key=lambda paper: abs(PAPERS[paper][1] / PAPERS[paper][0] - long / short))


def _flattened(grey: Grey, corners: np.ndarray, paper: tuple[float, float]) -> Grey:
    across, down = sheet.square_up(corners)[1]
    width, height = (round(side * _SCALE) for side in (paper[::-1] if across > down else paper))
    matrix = cv2.getPerspectiveTransform(corners.astype(np.float32), sheet.rectangle(0, 0, width, height))
    page, rim = 255 - darkness(sheet.warp(grey, matrix, (width, height), None)), round(_PAPER_EDGE * _SCALE)
    return _levelled(np.pad(page[rim:-rim, rim:-rim], rim, constant_values=255))


def _levelled(grey: Grey) -> Grey:
    dark = darkness(thumbnail(grey, 1200))
    points = np.argwhere(dark > ink_threshold(dark))[:, ::-1]
    skew = sheet.row_direction(points, 6) if len(points) > 100 else 0
    if not _LEAST_SKEW < abs(skew) < _MOST_SKEW:
        return grey
    turn = cv2.getRotationMatrix2D((grey.shape[1] / 2, len(grey) / 2), skew, 1)
    return cv2.warpAffine(grey, turn, grey.shape[::-1], flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
