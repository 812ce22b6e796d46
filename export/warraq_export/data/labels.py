"""The classes of the character and line readers, and how the data sets' labels map to them."""

import re
from dataclasses import dataclass

from warraq.imaging.ink import resize, to_ink
from warraq.support.arrays import Ink
from warraq.support.bidi import to_display
from warraq.support.script import DIGITS, HONORIFIC, LAM_ALEFS, LATIN_LETTERS, LETTERS
from warraq_export.data.samples import Sample

NOT_A_CHARACTER = ""
LABELS = [NOT_A_CHARACTER, *LETTERS, *LAM_ALEFS, *DIGITS]
_LOOSE_LABELS = {("dhad", "ا"): ("ا", "أ", "إ", "آ"), ("dhad", "ء"): ("ء", "ؤ", "ئ")}


def possible_labels(sample: Sample) -> tuple[str, ...]:
    """What a sample may be, where its set lumps several characters under one label."""
    return _LOOSE_LABELS.get((sample.source, sample.text), (sample.text,))


ALPHABET = " " + LETTERS + DIGITS + LATIN_LETTERS + ".,:;!?،؛؟()[]{}«»\"'-/%٪٫٬*+=_@#&$€£<>≤≥±×°" + HONORIFIC
IN_ALPHABET = frozenset(ALPHABET)
TYPED_HONORIFIC = "صعلم", "صلعم"  # how the labels of scanned books type the ligature


@dataclass(frozen=True)
class Example:
    ink: Ink
    glyphs: str  # display order
    any_digits: bool = False  # the label does not say which digit system is on the page
    any_hamza: bool = False  # the label is in modernised spelling


def transcribed(sample: Sample, exact_digits: bool = False) -> Example | None:
    """A scanned line with its label in display order; None if the label is outside the alphabet."""
    text = re.sub("|".join(TYPED_HONORIFIC), HONORIFIC, sample.text)
    if not IN_ALPHABET.issuperset(text):
        return None
    ink = to_ink(sample.image)
    if len(ink) > 96:
        ink = resize(ink, ink.shape[1] * 96 / len(ink), 96)
    return Example(ink, to_display(text), not exact_digits, sample.source == "muqtabas")
