"""Numbers and dates that are written with no boxes."""

from random import Random

import cv2
import numpy as np
import pytest

import warraq
from helpers import FONT, line, run, saved
from warraq.recognize.number_forms import weighed_by_form
from warraq_export.synth.handwriting.numbers import write_number
from warraq_export.synth.handwriting.writers import Writers
from warraq_export.synth.pages.surroundings import dotted


@pytest.fixture(scope="module")
def numbers():
    return warraq.Reader(unit="line", only="digits")


def handwritten(text, seed=0, on_dots=False):
    """`text` runs from the left, as on the paper."""
    rng = Random(seed)
    written = write_number(Writers([], [FONT], rng).writer(not text.isascii()), text, 34, 2.5)
    ink = np.pad(written.ink, ((20, 20), (60, 60)))
    if on_dots:
        dotted(ink, 0, ink.shape[1], written.baseline + 28, 40, rng)
    return 255 - cv2.GaussianBlur(ink, (3, 3), 0.7)


@pytest.mark.parametrize("text", ["٤٥٧٨٩", "١٩٨٧/٦/١٤", "٥٠٠٤", "71845", "14/06/1987", "058-4471"])
@pytest.mark.parametrize("on_dots", [False, True], ids=["plain", "on a dotted line"])
def test_a_handwritten_number(numbers, text, on_dots):
    assert numbers.read(handwritten(text, on_dots=on_dots)).text == text


@pytest.mark.parametrize("era", "هم")
def test_the_era_after_a_year_is_read_past(numbers, era):
    assert numbers.read(handwritten(f"{era} ١٤٤٥/٧/١٨")).text == "١٤٤٥/٧/١٨"


@pytest.mark.parametrize("text", ["٢٠٢٤/٠٣/١٧", "0791234567", "1,250.75"])
def test_a_printed_number(numbers, text):
    assert numbers.read(line(text)).text == text


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("٢٠١٩/٦/١٤", "٣٠١٩/٦/١٤"),
        ("14/06/1987", "14106/1987"),
        ("9-11-53", "9-81-53"),
        ("18:30", "18030"),
        ("852,300", "852,30,"),
        ("0240", "02.4/0"),
    ],
)
def test_a_close_call_goes_to_the_usual_form(usual, other):
    weighed = weighed_by_form({usual: 0.3, other: 0.5})
    assert weighed[usual] > weighed[other]
    assert sum(weighed.values()) == pytest.approx(0.8)


@pytest.mark.parametrize("text", ["2024/17/45", "١٤٤٥/١٧/٨", "1918165"])
def test_a_reference_number_is_not_made_into_a_date(numbers, text):
    assert numbers.read(handwritten(text)).text == text


def test_a_struck_out_number_is_doubted(numbers):
    picture = handwritten("٤٥٧٨٩")
    for row in (-6, 0, 7):
        cv2.line(picture, (50, len(picture) // 2 + row), (picture.shape[1] - 50, len(picture) // 2 - row), 0, 2)
    assert numbers.read(picture).confidence < 0.5


def test_a_list_of_numbers_is_matched_in_either_system():
    reader = warraq.Reader(unit="line", only="digits", lexicon=["45789", "45-781", "99120"])
    assert reader.read(handwritten("٤٥٧٨٩")).text == "45789"
    assert reader.read(handwritten("٦١٦")).confidence < 0.5


def test_the_command_and_a_named_model(tmp_path):
    file = saved(tmp_path / "a.png", handwritten("71845"))
    assert run("read", file, "--unit", "line", "--only", "digits").out == "71845\n"
    assert run("read", file, "--unit", "line", "--model", "numbers").out == "71845\n"
