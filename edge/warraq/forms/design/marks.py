"""Sheet format 1: six ArUco marks that give the paper and its pose, and a code that gives the form and layout.

Every sheet ever printed must stay readable. A later format takes other marker numbers.
"""

import cv2
import numpy as np

from warraq.arrays import Array
from warraq.forms.design.template import PAPERS, Rect, Template

DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
CORNERS = 4  # the first marks; the other two, at the sides, show how the sheet curls
_MARK, _EDGE = 10.0, 8.0
_BIT = 2.0


def marks(paper: str) -> dict[int, Rect]:
    width, height = PAPERS[paper]
    left, right, top, bottom = _EDGE, width - _EDGE - _MARK, _EDGE, height - _EDGE - _MARK
    middle = (top + bottom) / 2
    places = [(left, top), (right, top), (right, bottom), (left, bottom), (left, middle), (right, middle)]
    first = len(places) * list(PAPERS).index(paper)
    return {first + index: Rect(x, y, _MARK, _MARK) for index, (x, y) in enumerate(places)}


def code_strips(paper: str) -> list[Rect]:
    """The code is printed twice, as 2 rows of 32 bits: the form above and the layout below."""
    width, height = PAPERS[paper]
    return [Rect(width / 2 - 16 * _BIT, y, 32 * _BIT, 2 * _BIT) for y in (_EDGE, height - _EDGE - 2 * _BIT)]


def code_bits(template: Template) -> Array:
    return np.unpackbits(np.frombuffer(template.form_code + template.layout_code, np.uint8)).reshape(2, 32).astype(bool)


def black_squares(template: Template) -> list[tuple[Rect, Array]]:
    """Each mark and code, as its place and a grid of flags for black."""
    drawn = [(place, DICTIONARY.generateImageMarker(number, 6) == 0) for number, place in marks(template.paper).items()]
    return drawn + [(strip, code_bits(template)) for strip in code_strips(template.paper)]


def title_area(paper: str) -> Rect:
    return Rect(24, 16, PAPERS[paper][0] - 48, 18)


def keep_out(paper: str) -> list[Rect]:
    return [place.grown(1.5) for place in (*marks(paper).values(), *code_strips(paper))] + [title_area(paper)]
