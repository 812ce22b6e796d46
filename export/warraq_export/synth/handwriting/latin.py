"""Real Latin capitals and digits, each as it would stand in a cell, from sets that come in three different shapes."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import cv2
import numpy as np

from warraq.features.cell_window import CODE_CHARACTERS
from warraq.imaging.ink import components, extent, resize, runs, select, to_ink
from warraq.support.arrays import Grey, Ink
from warraq_export.data.corpus import LATIN_CAPITALS
from warraq_export.data.samples import Sample

_SIDE, _HEIGHT = 64, 34  # pixels of a cell, and of a capital in it
_UNEVEN = 1.5  # a letter's height over its name's usual one, beyond which the name was not cut into letters
_WIDEST = 1.4  # heights; anything wider is two letters that touch


def latin_characters(load: Callable[[str, str], list[Sample]]) -> list[Sample]:
    """`load` gives the samples of a set, by its kind and name."""
    traces = [replace(s, image=_in_a_cell(to_ink(s.image))) for s in load("ink", "chars74k")]
    letters = [letter for name in load("cursive", "french_names") for letter in _letters_of(name)]
    return [s for s in load("characters", LATIN_CAPITALS) + traces + letters if s.text in CODE_CHARACTERS]


def _letters_of(name: Sample) -> Iterator[Sample]:
    """Only of a name whose ink plainly stands in as many columns as it has letters."""
    ink = to_ink(cv2.resize(name.image, None, fx=3, fy=3, interpolation=cv2.INTER_CUBIC))
    labels, stats = components(ink > 90)
    is_tall = stats[:, 3] > 0.25 * stats[:, 3].max(initial=0)  # not an accent, a dot or the edge of another line
    ink = ink * select(labels, is_tall)
    pieces = [ink[:, start:stop] for start, stop in runs((ink > 0).any(axis=0))]
    if len(pieces) != len(name.text) or len(runs((ink > 0).any(axis=1))) > 1:  # as with a printed line above
        return
    pieces = [piece[extent(piece > 0)] for piece in pieces]
    heights, widths = np.array([piece.shape for piece in pieces]).T
    usual = np.median(heights)
    if np.abs(np.log(heights / usual)).max() < np.log(_UNEVEN) and widths.max() < _WIDEST * usual:
        for at, (letter, piece) in enumerate(zip(name.text, pieces, strict=True)):
            yield Sample(_in_a_cell(piece), letter, source=name.source, name=f"{name.name}/{at}")


def _in_a_cell(ink: Ink) -> Grey:
    ink = ink[extent(ink > 40)]
    scale = min(_HEIGHT / len(ink), 0.8 * _SIDE / ink.shape[1])
    ink = resize(ink, ink.shape[1] * scale, len(ink) * scale)
    spare = _SIDE - np.array(ink.shape)
    return 255 - np.pad(ink, np.column_stack([spare // 2, spare - spare // 2]))
