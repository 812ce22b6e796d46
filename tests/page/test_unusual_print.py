"""The print of cheques, receipts, statements and screens."""

from random import Random

import numpy as np
import pytest

from helpers import FONT, PROSE, blank, error_rate, put, write
from warraq_export.synth.pages import grounds
from warraq_export.synth.text import printers


def notice(paper=None):
    paper = blank(460, 1000) if paper is None else paper
    for row, text in enumerate(PROSE):
        write(paper, text, 950, 80 + 95 * row, 48)
    return paper


def on(ground, strength):
    return notice((255 - ground * strength).astype(np.uint8))


def test_a_stretched_word_is_one_word(pages):
    paper = blank(400, 1400)
    for row, text in enumerate(("تعلن الشرك{}ة عن وظيفة", "في مدين{}ة عمان هذا العام")):
        write(paper, text.format("ـ" * (25 + 35 * row)), 1350, 100 + 100 * row)
    assert pages.read(paper).text.split("\n") == ["تعلن الشركة عن وظيفة", "في مدينة عمان هذا العام"]


def test_writing_on_a_watermark(pages):
    mark = grounds.watermark(FONT.draw("نسخة للاطلاع", 60), (460, 1000), 50, Random(1))
    assert error_rate(PROSE, pages.read(on(mark, 0.3)).text) < 0.03


def test_writing_on_microprint(pages):
    pattern = grounds.microprint([FONT.draw("بنك المدينة للتجارة", 40)], (460, 1000), 36, Random(1))
    assert error_rate(PROSE, pages.read(on(pattern, 0.3)).text) < 0.03


def test_a_photographed_screen(pages):
    assert error_rate(PROSE, pages.read(on(grounds.moire((460, 1000), 50, Random(2)), 0.5)).text) < 0.03


def test_a_dot_matrix_receipt(pages):
    paper, texts = blank(600, 1100), ["مطعم النخيل", "المجموع 36.50", "شكرا لزيارتكم"]
    for row, text in enumerate(texts):
        put(paper, printers.dot_matrix(FONT.draw(text, 60), Random(0)), 1000, 110 + 170 * row)
    assert error_rate(texts, pages.read(paper).text) < 0.06


def test_a_serial_number_that_is_spaced_out(pages):
    paper = put(write(blank(300), "رقم القسيمة", 1100, 80), printers.letter_spaced("58203146", FONT, 48, 0.45), 700, 80)
    assert pages.read(write(paper, PROSE[0], 1100, 200)).text.split("\n") == ["رقم القسيمة 58203146", PROSE[0]]


def test_a_minus_after_an_amount(pages):
    paper, rows = blank(400, 800), [("راتب", "820.00"), ("إيجار", "275.50-"), ("كهرباء", "31.40-")]
    for row, (label, amount) in enumerate(rows):
        write(write(paper, label, 740, 80 + 90 * row), amount, 300, 80 + 90 * row)
    assert pages.read(paper).text.split("\n") == list(map(" ".join, rows))


@pytest.mark.parametrize(
    ("shown", "text"), [("Ninety Dinars Only" + "*" * 20, "Ninety Dinars Only"), ("****725.50****", "725.50")]
)
def test_fill_is_not_written_down(pages, shown, text):
    result = pages.read(write(write(blank(300), PROSE[0], 1100, 80), shown, 1000, 200))
    assert (result.text.split("\n"), result.unread) == ([PROSE[0], text], ())
