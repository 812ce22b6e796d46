"""The ink that is in no line: codes, lines that the finder misses, and marks that are no writing."""

import json
from dataclasses import replace
from random import Random

import cv2
import numpy as np
import pytest

from helpers import FONT, PROSE, blank, error_rate, photo, put, run, saved, write
from warraq import Box
from warraq.imaging import sheet
from warraq.page import detection
from warraq_export.evaluate.accuracy.honesty import is_covered
from warraq_export.synth.pages import graphics, trials


def letter():
    return write(write(blank(900), PROSE[0], 1100, 90), PROSE[1], 1100, 170)


@pytest.fixture
def blind(monkeypatch):
    """The finder misses all that is under the two lines of `letter`."""
    find = detection.find_bands

    def upper_bands(maps):
        return find(replace(maps, core=maps.core * (np.arange(len(maps.core)) < len(maps.core) / 4)[:, None]))

    monkeypatch.setattr(detection, "find_bands", upper_bands)


@pytest.mark.parametrize("format", trials.CODE_FORMATS)
def test_a_code_is_decoded_with_its_place_apart_from_the_text(pages, format):
    ink = trials.code("INV-2031-0457", format, 4)
    result = pages.read(put(letter(), ink, 900, 500))
    ((found, text, box),) = [(code.format, code.text, code.box) for code in result.codes]
    assert (found, text, result.text.split("\n"), result.unread) == (format, "INV-2031-0457", PROSE[:2], ())
    assert box == pytest.approx((900 - ink.shape[1], 500 - len(ink) / 2, *ink.shape[::-1]), abs=12)


def test_two_codes_in_a_turned_photograph_and_a_code_alone(pages):
    first, second = trials.code("فاتورة رقم ١٢", "QRCode", 6), trials.code("4821", "Code128", 4)
    result = pages.read(photo(put(put(letter(), first, 400, 450), second, 1000, 650), turns=1))
    assert {code.text for code in result.codes} == {"فاتورة رقم ١٢", "4821"}
    alone = pages.read(255 - np.pad(first, 30))
    assert (alone.text, alone.unread, len(alone.codes)) == ("", (), 1)


def test_the_command_gives_codes_and_draws_what_is_unread(tmp_path):
    paper = put(
        put(letter(), trials.code("a|b\n<i>", "QRCode", 6), 900, 500), np.rot90(FONT.draw(PROSE[2], 36)), 120, 500
    )
    file = saved(tmp_path / "a.png", paper)
    result = json.loads(run("read", file, "--format", "json", "--annotate", tmp_path).out)
    assert [(code["format"], code["text"]) for code in result["codes"]] == [("QRCode", "a|b\n<i>")]
    assert r"> QRCode: a\|b \<i\>" in run("read", file, "--format", "markdown").out
    x, y, _, height = result["unread"][0]
    assert cv2.imread(str(tmp_path / "a.annotated.png"))[y + height // 2, x].tolist() == [0, 0, 220]


@pytest.mark.parametrize(("shade", "ground"), [(0, 255), (170, 255), (255, 40)], ids=["black", "pale", "white on dark"])
def test_a_line_that_the_finder_misses_is_read(pages, blind, shade, ground):
    paper = letter()
    paper[540:660] = ground
    assert error_rate(PROSE[:3], pages.read(write(paper, PROSE[2], 1100, 600, shade=shade)).text) < 0.03


def test_writing_that_is_missed_and_is_no_line_is_unread_and_lowers_confidence(pages, blind):
    ink = FONT.draw(PROSE[2], 44)
    ink = sheet.warp(ink, *sheet.turning(25, *ink.shape[::-1]))
    clean, result = pages.read(letter()), pages.read(put(letter(), ink, 900, 600))
    assert (result.text, clean.unread) == (clean.text, ())
    assert is_covered(Box(930 - ink.shape[1], 560, ink.shape[1] - 60, 80), list(result.unread))
    assert result.confidence < 0.95 * clean.confidence


@pytest.mark.parametrize("draw", [graphics.emblem, graphics.square_code, graphics.bar_code, graphics.signature])
@pytest.mark.parametrize("seed", range(3))
def test_a_mark_is_no_word_alone_or_on_a_page(pages, lines, draw, seed):
    mark = draw(Random(seed), 240, 120)
    assert pages.read(put(letter(), mark, 700, 500)).text.split("\n") == PROSE[:2]
    assert pages.read(255 - np.pad(mark, 40)).text == ""
    assert "صلى" not in lines.read(255 - np.pad(mark, 8)).text


@pytest.mark.parametrize("seed", range(4))
def test_a_row_of_ornaments_is_no_line(pages, seed):
    row = graphics.ornaments(Random(seed), 700, 36)
    assert pages.read(put(letter(), row, 1000, 300)).text.split("\n") == PROSE[:2]
