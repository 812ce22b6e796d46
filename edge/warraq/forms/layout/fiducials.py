"""Six ArUco marks that give a sheet's format, paper and pose, and the codes that give its form, layout and page.

Every sheet ever printed must stay readable. A later format takes other marker numbers.

Format 1 has its marks 8 mm from the edges, and its codes at the top and the bottom. Format 2 keeps them clear of what
printers and copiers cut off, even of A4 on Letter paper: its codes stand upright at the sides.
"""

from typing import NamedTuple

import cv2
import numpy as np

from warraq.forms.schema.template import PAPERS, Rect, Template
from warraq.support.arrays import Array

DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
CORNERS = 4  # the first marks; the other two, at the sides, show how the sheet curls
NEWEST_FORMAT = 2
BIT, ROW = 2.0, 32  # mm, and the bits in each of a code's two rows
_MARK = 10.0
_MARGINS = {1: (8.0, 8.0), 2: (12.0, 13.0)}  # at the sides, and at the ends
_LETTER_IS_SHORTER = 10.0  # what A4 adds to its bottom margin in format 2
_BODY_SIDE, _BODY_TOP, _BODY_OVER_MARKS = 25.0, 28.0, 4.0


class Stock(NamedTuple):
    """A paper in a sheet format: what the marks alone tell."""

    paper: str
    format: int

    @classmethod
    def of(cls, template: Template) -> "Stock":
        return cls(template.paper, template.sheet_format)


STOCKS = [Stock(paper, number) for number in _MARGINS for paper in PAPERS]


def marks(stock: Stock) -> dict[int, Rect]:
    (width, height), (side, end) = PAPERS[stock.paper], _MARGINS[stock.format]
    left, right, top = side, width - side - _MARK, end
    bottom = height - end - _MARK - _LETTER_IS_SHORTER * (stock.paper == "A4" and stock.format > 1)
    middle = (top + bottom) / 2
    places = [(left, top), (right, top), (right, bottom), (left, bottom), (left, middle), (right, middle)]
    first = len(places) * STOCKS.index(stock)
    return {first + index: Rect(x, y, _MARK, _MARK) for index, (x, y) in enumerate(places)}


def code_strips(stock: Stock) -> list[Rect]:
    """The code is printed twice, as 2 rows of 32 bits: the form, then the layout. Upright, they are columns."""
    width, height = PAPERS[stock.paper]
    if stock.format == 1:
        end = _MARGINS[1][1]
        return [Rect(width / 2 - ROW * BIT / 2, y, ROW * BIT, 2 * BIT) for y in (end, height - end - 2 * BIT)]
    right, left = serial_strips(stock)
    return [right.moved(-2 * BIT, 0), left.moved(2 * BIT, 0)]


def serial_strips(stock: Stock) -> list[Rect]:
    """Outermost, because they differ from copy to copy and so must stay out of every field's view."""
    if stock.format == 1:
        return []
    _, top_right, _, bottom_left, left, right = marks(stock).values()
    upper, lower = (top_right.bottom + right.y) / 2, (left.bottom + bottom_left.y) / 2
    places = (right.right - 2 * BIT, upper), (left.x, lower)
    return [Rect(x, middle - ROW * BIT / 2, 2 * BIT, ROW * BIT) for x, middle in places]


def code_bits(template: Template) -> Array:
    return as_rows(template.form_code + template.page_code)


def as_rows(code: bytes) -> Array:
    return np.unpackbits(np.frombuffer(code, np.uint8)).reshape(2, ROW).astype(bool)


def laid_along(strip: Rect, rows: Array) -> tuple[Rect, Array]:
    return strip, rows.T if strip.height > strip.width else rows


def black_squares(template: Template) -> list[tuple[Rect, Array]]:
    """Each mark and code, as its place and a grid of flags for black."""
    stock = Stock.of(template)
    drawn = [(place, DICTIONARY.generateImageMarker(number, 6) == 0) for number, place in marks(stock).items()]
    return drawn + [laid_along(strip, code_bits(template)) for strip in code_strips(stock)]


def title_area(paper: str) -> Rect:
    """Which no box may enter, in any format."""
    return Rect(24, 16, PAPERS[paper][0] - 48, 18)


def body(paper: str) -> Rect:
    """Where the newest format lays fields out."""
    foot = max(place.bottom for place in marks(Stock(paper, NEWEST_FORMAT)).values()) - _BODY_OVER_MARKS
    return Rect(_BODY_SIDE, _BODY_TOP, PAPERS[paper][0] - 2 * _BODY_SIDE, foot - _BODY_TOP)


def keep_out(stock: Stock) -> list[Rect]:
    return [place.grown(1.5) for place in (*marks(stock).values(), *code_strips(stock), *serial_strips(stock))]
