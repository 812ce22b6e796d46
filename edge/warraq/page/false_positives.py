"""Telling writing from the other marks that the line finder takes for it, by how well they read."""

import re

from warraq.page.params import Sifting
from warraq.page.stretches import Found
from warraq.recognize.reading import Reading

_LONE_ZEROS = re.compile(r"(?<![0-9٠-٩])٠+")  # with no digit before them, they may be any dots


def sifted(lines: list[Found]) -> tuple[list[Found], list[Found]]:
    """Those that are writing, and the rest."""
    writing = list(filter(is_writing, lines))
    kept, rest = list[Found](), list[Found]()
    for line in lines:
        (kept if is_writing(line) or is_in_a_row(line, writing) else rest).append(line)
    return kept, rest


def characters(reading: Reading) -> int:
    """How many letters and digits it has that dust would not give."""
    return sum(map(str.isalnum, _LONE_ZEROS.sub("", reading.text)))


def is_writing(line: Found) -> bool:
    """Ornaments and dust read as doubtful scraps; a short line has to be surer than a long one."""
    length, legibility = characters(line.reading), line.reading.legibility
    if line.band.certainty < Sifting.SURELY_WRITING:
        return length > 0 and legibility > Sifting.LEGIBLE + 0.13 / length
    return legibility > Sifting.ILLEGIBLE + 0.3 / max(length, 0.7)


def is_in_a_row(line: Found, writing: list[Found]) -> bool:
    """A lone digit is little to go on, but among a table's cells it needs to be no more than clear."""
    if not line.reading.text.strip("٠").isdigit() or line.reading.legibility < Sifting.LEGIBLE:
        return False
    return sum(abs(other.band.ys.mean() - line.band.ys.mean()) < other.band.height / 2 for other in writing) >= 2


def is_pattern(reading: Reading) -> bool:
    """One phrase over and over, as in the microprint behind a cheque's writing."""
    words = [word.text for word in reading.words if word.text.isalpha()]
    return len(words) >= Sifting.PATTERN_WORDS and len(set(words[1:-1])) <= Sifting.PATTERN_SHARE * len(words)
