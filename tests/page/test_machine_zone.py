import numpy as np
import pytest

from helpers import PROSE, blank, photo, put, write
from warraq_export.synth.text.fonts import machine_fonts
from warraq_export.synth.text.printers import letter_spaced

PASSPORT = ("P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<", "L898902C36UTO7408122F1204159ZE184226B<<<<<10")
CARD = ("I<UTOD231458907<<<<<<<<<<<<<<<", "7408122F1204159UTO<<<<<<<<<<<6", "ERIKSSON<<ANNA<MARIA<<<<<<<<<<")

pytestmark = pytest.mark.skipif(not machine_fonts(), reason="needs a monospaced font, such as DejaVu Sans Mono")


def document(lines):
    paper = write(blank(600, 1300), PROSE[0], 1200, 100)
    for row, text in enumerate(lines):
        ink = letter_spaced(text, machine_fonts()[-1], 38, 0.02)
        put(paper, ink, 80 + ink.shape[1], 380 + 62 * row)
    return paper


@pytest.mark.parametrize(("lines", "format", "number"), [(PASSPORT, "TD3", "L898902C3"), (CARD, "TD1", "D23145890")])
@pytest.mark.parametrize("capture", [np.asarray, lambda paper: photo(paper, 1, 2)], ids=["scanned", "photographed"])
def test_a_zone_is_read_whole_and_checked(pages, capture, lines, format, number):
    result = pages.read(capture(document(lines)))
    zone = result.to_dict()["mrz"]
    assert result.text.split("\n") == [PROSE[0], *lines]
    assert (zone["format"], zone["lines"], zone["valid"], result.unread) == (format, list(lines), True, ())
    assert zone["fields"].items() >= {"number": number, "birth": "740812", "surname": "ERIKSSON"}.items()


def test_a_check_digit_that_fails_is_reported_and_not_mended(pages):
    lines = PASSPORT[0], PASSPORT[1].replace("740812", "740813")
    result = pages.read(document(lines))
    assert (result.mrz.lines, result.mrz.failed_checks) == (lines, ("birth_check", "overall_check"))
    assert result.lines[-1].confidence < 0.01


def test_lines_of_capitals_that_fit_no_layout_are_left_as_they_are(pages):
    result = pages.read(document(["TOTAL<<1234567890123456", "ITEMS<<ABCDEFGHIJKLMNOP"]))
    assert (result.mrz, len(result.lines)) == (None, 3)
