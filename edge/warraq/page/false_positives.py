"""Telling writing from the other marks that the line finder takes for it, by how well they read."""

import re

from warraq.page.bands import Band
from warraq.recognize.reading import Reading
from warraq.support.script import HONORIFIC, plain

SURELY_WRITING = 0.8  # the finder's certainty
LEGIBLE, _ILLEGIBLE = 0.85, 0.5  # a long line's mean certainty of a glyph
_LONE_ZEROS = re.compile(r"(?<![0-9٠-٩])٠+")  # with no digit before them, they may be any dots


def is_in_a_row(band: Band, reading: Reading, writing: list[Band]) -> bool:
    """A lone digit is little to go on, but among a table's cells it needs to be no more than clear."""
    if not reading.text.strip("٠").isdigit() or reading.legibility < LEGIBLE:
        return False
    return sum(abs(other.ys.mean() - band.ys.mean()) < other.height / 2 for other in writing) >= 2


def is_writing(band: Band, reading: Reading) -> bool:
    """Ornaments and dust read as doubtful scraps; a short line has to be surer than a long one."""
    text = reading.text.replace(plain(HONORIFIC), "")  # one glyph, which any dense blot resembles
    length = sum(map(str.isalnum, _LONE_ZEROS.sub("", text)))
    if band.certainty < SURELY_WRITING:
        return length > 0 and reading.legibility > LEGIBLE + 0.13 / length
    return reading.legibility > _ILLEGIBLE + 0.3 / max(length, 0.7)
