"""An office's empty form, as it was given, made flat, level and upright."""

from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from warraq.engine import Engine
from warraq.forms.drafting.finding.pdf_content import has_own_text, is_pdf
from warraq.forms.schema.blanks import MOST_PAGES
from warraq.forms.schema.template import PAPERS
from warraq.imaging import sheet
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness, ink_threshold, thumbnail
from warraq.inputs.files import load_pages
from warraq.inputs.picture import Picture
from warraq.support.arrays import Grey

_SCALE = 8  # pixels a millimetre of a page that had to be redrawn
_LEAST_SKEW, _MOST_SKEW = 0.1, 15.0  # degrees
_PAPER_EDGE = 1.5  # mm of a photographed sheet's rim, where some of the desk shows
_WIDEST_SHADING = 25  # mm; anything wider in a photograph is taken for a shadow
_GLANCE = 1400  # pixels on the longer side, which are enough to tell the way up


@dataclass(frozen=True)
class Straightened:
    paper: str
    pages: list[Grey | None]  # None where the file's own page serves as it is


def straighten(file: bytes, engine: Engine) -> Straightened:
    pages, paper = list[Grey | None](), ""
    for picture in islice(load_pages(file), MOST_PAGES):
        is_exact = is_pdf(file) and has_own_text(file, picture.number)
        corners = None if is_exact else sheet.find_sheet(picture.grey)
        paper = paper or (_paper_of(picture) if corners is None else "A4")  # perspective hides the proportions
        page = picture.grey
        if not is_exact:
            page = _upright(_levelled(page if corners is None else _flattened(page, corners, PAPERS[paper])), engine)
        pages.append(None if page is picture.grey else page)
    return Straightened(paper, pages)


def _paper_of(picture: Picture) -> str:
    short, long = sorted(picture.size)
    if picture.dpi and abs(short / picture.dpi[0] * 25.4 / PAPERS["A5"][0] - 1) < 0.03:
        return "A5"
    return min(("A4", "Letter"), key=lambda paper: abs(PAPERS[paper][1] / PAPERS[paper][0] - long / short))


def _flattened(grey: Grey, corners: np.ndarray, paper: tuple[float, float]) -> Grey:
    across, down = sheet.square_up(corners)[1]
    width, height = (round(side * _SCALE) for side in (paper[::-1] if across > down else paper))
    matrix = cv2.getPerspectiveTransform(corners.astype(np.float32), sheet.rectangle(0, 0, width, height))
    rim = round(_PAPER_EDGE * _SCALE)
    page = sheet.warp(grey, matrix, (width, height), None)[rim:-rim, rim:-rim]
    return np.pad(255 - darkness(page, _WIDEST_SHADING * _SCALE), rim, constant_values=255)


def _levelled(grey: Grey) -> Grey:
    dark = darkness(thumbnail(grey, 1200))
    points = np.argwhere(dark > ink_threshold(dark))[:, ::-1]
    skew = sheet.row_direction(points, 6) if len(points) > 100 else 0
    if not _LEAST_SKEW < abs(skew) < _MOST_SKEW:
        return grey
    turn = cv2.getRotationMatrix2D((grey.shape[1] / 2, len(grey) / 2), skew, 1)
    paper = (float(np.median(grey[::8, ::8])),)
    return cv2.warpAffine(grey, turn, grey.shape[::-1], flags=cv2.INTER_CUBIC, borderValue=paper)


def _upright(grey: Grey, engine: Engine) -> Grey:
    small = resize(grey, *(side * min(1, _GLANCE / max(grey.shape)) for side in grey.shape[::-1]))
    turns = engine.trace(Picture(small, small.shape[::-1]), "").reading.rotation // 90
    return np.ascontiguousarray(np.rot90(grey, turns)) if turns else grey
