"""Telling writing from the other marks that the line finder takes for it, by how well they read."""

import re
from itertools import pairwise

from warraq.page.params import Sifting
from warraq.page.stretches import Found
from warraq.recognize.reading import Reading

_LONE_ZEROS = re.compile(r"(?<![0-9٠-٩])٠+")  # with no digit before them, they may be any dots


def sifted(lines: list[Found]) -> tuple[list[Found], list[Found]]:
    """Those that are writing, and the rest."""
    writing = list(filter(is_writing, lines))
    if all(line.reading.legibility < Sifting.ALONE or not characters(line.reading) for line in writing):
        return [], lines
    kept, rest = list[Found](), list[Found]()
    for line in lines:
        is_kept = (is_writing(line) and not _is_a_stray_scrap(line, writing)) or is_in_a_row(line, writing)
        (kept if is_kept else rest).append(line)
    return kept, rest


def characters(reading: Reading) -> int:
    """How many letters and digits it has that dust would not give."""
    return sum(map(str.isalnum, _LONE_ZEROS.sub("", reading.text)))


def is_writing(line: Found) -> bool:
    """Ornaments and dust read as doubtful scraps; a short line has to be surer than a long one."""
    length, legibility = characters(line.reading), line.reading.legibility
    if _is_repetitive(line.reading):
        return False
    if length <= Sifting.SCRAP and line.band.width > Sifting.WIDEST_SCRAP * len(line.reading.text) * line.band.height:
        return False
    if line.band.certainty < Sifting.SURELY_WRITING:
        return length > 0 and legibility > Sifting.LEGIBLE + 0.13 / length
    return legibility > Sifting.ILLEGIBLE + 0.3 / max(length, 0.7)


def is_in_a_row(line: Found, writing: list[Found]) -> bool:
    """A lone digit or letter is little to go on, but among a table's cells it is writing if it reads at all."""
    if not line.reading.text.strip("٠").isalnum() or line.reading.legibility < Sifting.IN_A_ROW:
        return False
    level = [other for other in writing if abs(other.band.ys.mean() - line.band.ys.mean()) < other.band.height / 2]
    return sum(other is not line and _is_alike(line, other) for other in level) >= 2


def _is_a_stray_scrap(line: Found, writing: list[Found]) -> bool:
    """A logo or a signature can look just like a short word. With no longer writing of its size, it has to be sure."""
    if len(line.reading.text) > Sifting.SCRAP or any(
        characters(other.reading) > Sifting.SCRAP and _is_alike(line, other) for other in writing
    ):
        return False
    return line.reading.confidence < (Sifting.SURE if line.band.certainty > Sifting.SURE_SCRAP else Sifting.VERY_SURE)


def _is_alike(line: Found, other: Found) -> bool:
    return line.band.height < Sifting.LARGER * other.band.height


def _is_repetitive(reading: Reading) -> bool:
    """As a row of ornaments reads: one character over and over and not quite surely, or a few of them at length."""
    glyphs = reading.text.replace(" ", "")
    if len(glyphs) >= Sifting.SCRAP and len(set(glyphs)) == 1 and reading.confidence < Sifting.VERY_SURE:
        return True
    return len(glyphs) >= Sifting.LEAST_REPEATED and len(set(pairwise(glyphs))) <= len(glyphs) / Sifting.REPEATS
