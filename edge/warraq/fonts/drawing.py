"""Shaped text drawn on a picture. Pillow would need a system library for this; HarfBuzz comes in a wheel."""

import re
from functools import cache
from itertools import pairwise
from typing import Any

import cv2
import numpy as np

from warraq.fonts import FONT_FILE
from warraq.support.arrays import Array

_BEZIER_STEPS = np.linspace(0, 1, 6)[1:, None]


@cache
def _shipped() -> Any:
    import uharfbuzz

    return uharfbuzz.Font(uharfbuzz.Face(FONT_FILE.read_bytes()))


@cache
def glyph_outline(font: Any, glyph: int) -> list[Array]:
    """A glyph's contours as (points, 2) polygons in font units, y up."""
    import uharfbuzz

    contours: list[list[Array]] = []

    def curve(*values: Any) -> None:
        points = [contours[-1][-1][-1], *np.reshape(values[:-1], (-1, 2))]
        while len(points) > 1:  # de Casteljau
            points = [a * (1 - _BEZIER_STEPS) + b * _BEZIER_STEPS for a, b in pairwise(points)]
        contours[-1].append(points[0])

    pen = uharfbuzz.DrawFuncs()
    pen.set_move_to_func(lambda x, y, _: contours.append([np.array([[x, y]])]))
    pen.set_line_to_func(lambda x, y, _: contours[-1].append(np.array([[x, y]])))
    pen.set_quadratic_to_func(curve)
    pen.set_cubic_to_func(curve)
    pen.set_close_path_func(lambda _: None)
    font.draw_glyph(glyph, pen, None)
    return [np.concatenate(contour) for contour in contours]


def shape(font: Any, text: str, direction: str) -> tuple[list[tuple[int, list[Array]]], float]:
    """Each glyph's index in the text and its placed contours, from left to right, and the width. In ems, y down."""
    import uharfbuzz

    buffer = uharfbuzz.Buffer()
    buffer.add_codepoints([ord(character) for character in text])
    buffer.direction = direction
    buffer.guess_segment_properties()
    uharfbuzz.shape(font, buffer)
    glyphs, x, flip = [], 0.0, np.array([1, -1]) / font.face.upem
    for info, place in zip(buffer.glyph_infos, buffer.glyph_positions or [], strict=True):
        offset = x + place.x_offset, place.y_offset
        glyphs.append((info.cluster, [(contour + offset) * flip for contour in glyph_outline(font, info.codepoint)]))
        x += place.x_advance
    return glyphs, x / font.face.upem


def outlines(text: str) -> tuple[list[list[Array]], float]:
    """The contours of each glyph of a line in the shipped font, and the line's width, in ems."""
    from warraq.support.bidi import to_display

    glyphs, x = [], 0.0
    for index, run in enumerate(re.split("([ء-ْ]+)", to_display(text))):
        shaped, width = (
            shape(_shipped(), run[::-1] if index % 2 else run, "rtl" if index % 2 else "ltr") if run else ([], 0.0)
        )
        glyphs += [[contour + (x, 0) for contour in contours] for _, contours in shaped]  # noqa: RUF005
        x += width
    return glyphs, x


def draw_text(canvas: Array, text: str, right: float, baseline: float, size: float, colour: tuple[int, ...]) -> None:
    glyphs, width = outlines(text)
    origin = np.array([right - width * size, baseline])
    for contours in filter(None, glyphs):
        cv2.fillPoly(canvas, [((c * size + origin) * 16).astype(np.int32) for c in contours], colour, cv2.LINE_AA, 4)
