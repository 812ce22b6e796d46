"""Rendered lines in which every pixel knows its letter, from the shaper's glyph positions."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import uharfbuzz
from PIL import Image, ImageDraw

from warraq.fonts.drawing import shape
from warraq.support.arrays import Array, Ink
from warraq.support.bidi import to_display
from warraq.support.script import LETTERS, glyphs, positional_forms
from warraq_export.synth.text.fonts import Font

_JOINED = {"isolated": "{}", "initial": "{}\u200d", "medial": "\u200d{}\u200d", "final": "\u200d{}"}


@dataclass(frozen=True)
class Letter:
    text: str  # several characters for a ligature
    form: str
    word: int


@dataclass(frozen=True)
class Typeset:
    text: str
    ink: Ink
    owners: Array  # (height, width) index into `letters` of the nearest one
    letters: list[Letter]  # from right to left


def joined_form(first: str, last: str) -> str:
    """The form of a run of letters, from those of its first and last."""
    return list(_JOINED)[[0, 1, 3, 2][2 * (first in ("medial", "final")) + (last in ("medial", "initial"))]]


def forms_of(glyph: str) -> list[str]:
    """The forms that a letter can take."""
    return list(
        dict.fromkeys(
            positional_forms(list(filter(None, (a, glyph, b))))[bool(a)] for a in ("", "ب") for b in ("", "ب")
        )
    )


def draw_form(font: Font, glyph: str, form: str, size: int, joiner: str = "\u200d") -> Ink:
    return font.draw(_JOINED[form].format(glyph).replace("\u200d", joiner), size)


def typeset(text: str, font: Font, size: int) -> Typeset:
    face = font.face(size)
    parts = [run for run in re.split(f"([{LETTERS}]+|.)", to_display(text)) if run]
    runs = [(run[::-1], "rtl") if run[0] in LETTERS else (run, "ltr") for run in parts]
    widths = [face.getlength(run, direction=direction, language="ar") for run, direction in runs]
    canvas = Image.new("L", (int(sum(widths)) + 2 * size, 3 * size))
    drawn = np.zeros(canvas.size[::-1], np.uint8)
    letters: list[Letter] = []
    x, base, word = size + sum(widths), 2 * size, 0
    for (run, direction), width in zip(runs[::-1], widths[::-1], strict=True):
        x -= width
        if run == " ":
            word += 1
            continue
        ImageDraw.Draw(canvas).text((round(x), base), run, 255, face, "ls", direction=direction, language="ar")
        shaped, advance = shape(_shaper(font.path), run, direction)
        pieces = glyphs(run)
        starts = np.cumsum([0] + [len(piece) for piece in pieces])
        # A shaper may draw lam-alef as two glyphs, or several letters as one.
        placed = [(int(np.searchsorted(starts, at, "right")) - 1, contours) for at, contours in shaped if contours]
        firsts = sorted({0} | {piece for piece, _ in placed})
        forms = positional_forms(pieces)
        for piece, contours in placed:
            scale = np.array([width / max(advance, 1e-6), size])
            polygons = [
                ((contour * scale + (round(x) - 0.5, base - 0.5)) * 16).astype(np.int32) for contour in contours
            ]
            cv2.fillPoly(drawn, polygons, (len(letters) + firsts.index(piece) + 1,), shift=4)
        for first, stop in zip(firsts, [*firsts[1:], len(pieces)], strict=True):
            letters.append(Letter("".join(pieces[first:stop]), joined_form(forms[first], forms[stop - 1]), word))
    ink = np.array(canvas)
    rows = np.flatnonzero(ink.any(axis=1))
    window = slice(max(0, rows[0] - 3), rows[-1] + 4)
    ink, drawn = ink[window], drawn[window]
    # Hinting moves the ink a little from the outlines.
    _, nearest = cv2.distanceTransformWithLabels(
        (drawn == 0).view(np.uint8), cv2.DIST_L1, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    return Typeset(text, ink, drawn[drawn > 0].astype(np.intp)[nearest - 1] - 1, letters)


@cache
def _shaper(path: Path) -> Any:
    return uharfbuzz.Font(uharfbuzz.Face(path.read_bytes()))
