import numpy as np
import pytest

from warraq.inference.library import Library
from warraq.recognize.decoding.beam import beam_search, ctc_beam_search
from warraq.recognize.decoding.vocabulary import Vocabulary
from warraq.recognize.line import LineRecognizer
from warraq.support.script import LETTERS

SYMBOLS = [*LETTERS, " "]


@pytest.fixture(scope="module")
def vocabulary():
    return Vocabulary(["زغلول", "أسامة", "سعد"], LineRecognizer(Library().load("text")).language)


def likeliest(vocabulary, *cells):
    """Each cell is a letter, or letters with their probabilities."""
    rows = [cell if isinstance(cell, dict) else {cell: 1} for cell in cells]
    table = np.array([[row.get(symbol, 1e-7) for symbol in SYMBOLS] for row in rows])
    return "".join(SYMBOLS[at] for at in next(iter(beam_search(table, SYMBOLS, vocabulary and vocabulary.prior()))))


def test_a_listed_word_settles_an_unclear_letter(vocabulary):
    cells = {"ر": 0.8, "ز": 0.2}, *"غلول"
    assert (likeliest(None, *cells), likeliest(vocabulary, *cells)) == ("رغلول", "زغلول")


def test_any_other_word_is_still_read_beside_a_listed_one(vocabulary):
    assert likeliest(vocabulary, *"سعيد ", {"ر": 0.6, "ز": 0.4}, *"غلول") == "سعيد زغلول"


def test_a_hamza_is_spelled_as_it_is_listed(vocabulary):
    assert vocabulary.spelled("اسامة امين") == "أسامة امين"


def test_ctc_search_joins_a_repeat_and_keeps_what_a_blank_parts():
    frames = np.eye(3)[[1, 1, 0, 1, 2, 2]] * 0.97 + 0.01
    assert next(iter(ctc_beam_search(frames, ["", "a", "b"], 4))) == (1, 1, 2)
