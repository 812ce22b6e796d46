"""One of our own pages as the reader expects to see it."""

import cv2
import numpy as np

from warraq.fonts.drawing import draw_text
from warraq.forms.layout import fiducials
from warraq.forms.layout.shapes import BORDER_GREY, BORDER_WIDTH, Caption, Frame, Logo, Stroke
from warraq.forms.render import artwork
from warraq.forms.render.logo import fitted_logo
from warraq.forms.schema.template import Rect, Template
from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Ink

_FINER = 4  # lettering is drawn this much larger and reduced, since filling an outline thickens it by a pixel
_FRACTION = 4  # bits of a pixel in OpenCV's drawing


def draw_sheet(page: Template, scale: float) -> Ink:
    """The empty page at `scale` pixels a millimetre, as dark as it prints."""
    sheet = np.zeros((round(page.size[1] * scale), round(page.size[0] * scale)), np.uint8)
    for place, black in fiducials.black_squares(page):
        side = place.height / len(black)
        rows, columns = (
            np.arange(count) * side + start for count, start in zip(black.shape, place[1::-1], strict=True)
        )
        _paint(sheet, scale, columns, rows, (side, side), black * 255)
    for shape in (shape for piece in artwork.pieces(page) for shape in piece.shapes):
        if isinstance(shape, Frame):
            _frame(sheet, scale, shape.place)
        elif isinstance(shape, Logo):
            picture, place = fitted_logo(shape)
            ink = 255 - resize(np.asarray(picture.convert("L")), place.width * scale, place.height * scale)
            _darken(sheet, ink, round(place.x * scale), round(place.y * scale))
        else:
            _trace(sheet, scale, shape)
    return sheet


def _frame(sheet: Ink, scale: float, box: Rect) -> None:
    half = BORDER_WIDTH / 2
    outer, darkness = box.grown(half), 255 - BORDER_GREY
    sides, ends = np.array([outer.x, box.right - half]), np.array([outer.y, box.bottom - half])
    _paint(sheet, scale, sides, ends[:1], (BORDER_WIDTH, outer.height), np.full((1, 2), darkness))
    _paint(sheet, scale, sides[:1], ends, (outer.width, BORDER_WIDTH), np.full((2, 1), darkness))


def _paint(sheet: Ink, scale: float, lefts: Array, tops: Array, size: tuple[float, float], darkness: Array) -> None:
    """A grid of rectangles of one size. A pixel is as dark as the share of it that they cover."""
    shares, firsts = [], []
    for starts, length, limit in zip((tops, lefts), size[::-1], sheet.shape, strict=True):
        low, high = starts[:, None] * scale, (starts[:, None] + length) * scale
        firsts.append(max(0, int(low.min())))
        pixels = np.arange(firsts[-1], min(limit, int(high.max()) + 1))
        shares.append((np.minimum(high, pixels + 1) - np.maximum(low, pixels)).clip(0, 1))
    _darken(sheet, (shares[0].T @ darkness @ shares[1]).round().astype(np.uint8), firsts[1], firsts[0])


def _trace(sheet: Ink, scale: float, shape: Caption | Stroke) -> None:
    place, fine, darkness = shape.place, scale * _FINER, (255 - shape.grey,)
    left, top = max(0, int(place.x * scale) - 1), max(0, int(place.y * scale) - 1)
    size = int(place.width * scale) + 4, int(place.height * scale) + 4
    large = np.zeros((size[1] * _FINER, size[0] * _FINER), np.uint8)
    origin = np.array([left, top]) * _FINER + 0.5
    if isinstance(shape, Caption):
        right, baseline = np.array([shape.right, shape.baseline]) * fine - origin
        draw_text(large, shape.text, right, baseline, shape.size * fine, darkness)
    else:
        path = ((np.array(shape.points) * fine - origin) * 2**_FRACTION).astype(np.int32)
        cv2.polylines(large, [path], False, darkness, max(1, round(shape.width * fine)), cv2.LINE_8, _FRACTION)
    thinned = cv2.erode(large, np.ones((2, 2), np.uint8))
    _darken(sheet, cv2.resize(thinned, size, interpolation=cv2.INTER_AREA), left, top)


def _darken(sheet: Ink, ink: Ink, left: int, top: int) -> None:
    part = sheet[top : top + len(ink), left : left + ink.shape[1]]
    np.maximum(part, ink[: len(part), : part.shape[1]], out=part)
