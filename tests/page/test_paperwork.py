"""Office paper, from the picture to the result."""

import json
from random import Random

import cv2
import numpy as np
import pytest

import warraq
from helpers import FONT, PROSE, blank, error_rate, line, page, photo, put, run, saved, write
from warraq.inference.library import Library
from warraq.output.markdown import markdown_page
from warraq.page.detection import LineFinder
from warraq.support.script import bare_alef
from warraq_export.synth.pages import graphics
from warraq_export.synth.pages.surroundings import dotted, flourish

GOODS = [
    ["البيان", "العدد", "السعر"],
    ["ورق أبيض", "12", "5.8"],
    ["حبر أسود", "3", "40.25"],
    ["دفتر كبير", "7", "0.75"],
]


SPACED_SIGN = pytest.param("25 µg ± 3", marks=pytest.mark.xfail(strict=True, reason="the spaces around ± are lost"))


def invoice(ruled=True, heading=255):
    paper = write(blank(), PROSE[0], 1100, 90)
    paper[180:250, 200:1100] = heading
    for row, cells in enumerate(GOODS):
        for text, right in zip(cells, (1085, 685, 435), strict=True):
            write(paper, text, right, 215 + 70 * row, shade=255 * (row == 0 and heading < 128))
    if ruled:
        for y in range(180, 461, 70):
            cv2.line(paper, (200, y), (1100, y), 0, 2)
        for x in (200, 450, 700, 1100):
            cv2.line(paper, (x, 180), (x, 460), 0, 2)
    return write(paper, PROSE[1], 1100, 560)


@pytest.mark.parametrize(
    "picture",
    [invoice, lambda: invoice(ruled=False), lambda: invoice(heading=50), lambda: photo(invoice(heading=200), 1, 1)],
    ids=["ruled", "unruled", "white on dark", "shaded, photographed and turned"],
)
def test_a_table_is_read_by_row(pages, picture):
    result = pages.read(picture())
    assert [table["rows"] for table in result.to_dict()["tables"]] == [GOODS]
    assert result.text.split("\n") == [PROSE[0], *map(" ".join, GOODS), PROSE[1]]
    assert not result.unread


def test_a_wrapped_cell_is_one_cell_in_the_text_and_in_every_table(pages):
    rows = [
        ["البند", "الوصف", "المدة"],
        ["دهان الجدران", "طبقتان من الداخل والخارج", "9"],
        ["تركيب", "أبواب من الخشب", "25"],
    ]
    paper = blank(520)
    for text, right, middle in [
        ("البند", 1080, 70), ("الوصف", 780, 70), ("المدة", 330, 70),
        ("دهان", 1080, 160), ("الجدران", 1080, 220), ("طبقتان من", 780, 160), ("الداخل والخارج", 780, 220),
        ("9", 330, 190),
        ("تركيب", 1080, 340), ("أبواب من", 780, 310), ("الخشب", 780, 370), ("25", 330, 340),
    ]:  # fmt: skip
        write(paper, text, right, middle)
    for y in (25, 115, 265, 415):
        cv2.line(paper, (200, y), (1100, y), 0, 2)
    result = pages.read(paper)
    assert result.to_dict()["tables"][0]["rows"] == rows
    assert result.text.split("\n") == list(map(" ".join, rows))
    assert f"| {' | '.join(rows[1])} |" in markdown_page(result)


def test_the_command_writes_tables_as_markdown_and_json(tmp_path):
    file = saved(tmp_path / "a.png", invoice())
    table = "\n".join(f"| {' | '.join(row)} |" for row in (GOODS[0], ["---"] * 3, *GOODS[1:]))
    assert run("read", file, "--format", "markdown").out == f"{PROSE[0]}\n\n{table}\n\n{PROSE[1]}\n\n"
    x, y, width, height = json.loads(run("read", file, "--format", "json").out)["tables"][0]["box"]
    assert 200 < x < 400 < 1050 < x + width < 1100
    assert 180 < y < 215 < 425 < y + height < 460


def test_what_was_read_stays_text_in_markdown():
    box = warraq.Box(1, 2, 3, 4)
    lines = tuple(warraq.Line(text, 1.0, box, ()) for text in ("# <b>*a*", "1. [x](y)", "- 5", "5.8", "a|b c"))
    result = warraq.Page("", 1, lines, 9, 9, tables=(warraq.Table(box, (("a|b", "c"),), 4),), unread=(box,))
    assert markdown_page(result).split("\n\n") == [
        r"\# \<b\>\*a\*", r"1\. \[x\](y)", r"\- 5", "5.8",
        "| a\\|b | c |\n| --- | --- |", "<!-- unread: 1 2 3 4 -->", "",
    ]  # fmt: skip


@pytest.mark.parametrize("draw", [graphics.square_code, graphics.logo])
@pytest.mark.parametrize("seed", range(3))
def test_codes_and_logos_give_no_text(pages, draw, seed):
    mark = draw(Random(seed), 220, 220)
    assert pages.read(put(blank(400, 400), mark, 310, 200)).text == ""
    assert pages.read(put(write(blank(), PROSE[0], 1100, 150), mark, 300, 150)).text == PROSE[0]


def test_bullets_and_leaders_are_not_read(pages):
    paper, rows = blank(), [("الفصل الأول", "١٧"), ("الخاتمة", "٤٢"), ("المراجع", "٥٨")]
    dots = np.zeros((12, 600), np.uint8)
    dotted(dots, 0, 600, 6, 50, Random(1))
    for row, (title, number) in enumerate(rows):
        y = 150 + 90 * row
        put(write(write(paper, title, 1050, y), number, 220, y), dots, 850, y + 10)
        cv2.circle(paper, (1090, y), 8, 0, -1)
    assert pages.read(paper).text.split("\n") == [" ".join(row) for row in rows]


def test_a_heading_beside_small_print(pages):
    paper = write(blank(), "إعلان", 1100, 150, 130)
    for row, text in enumerate(PROSE):
        write(paper, text, 1100, 330 + 34 * row, 21)
    assert error_rate(["إعلان", *PROSE], pages.read(paper).text) < 0.02


def test_a_signature_over_the_text(pages):
    paper, pen = page().copy(), np.zeros((240, 500), np.uint8)
    flourish(pen, Random(2), (250, 120), 130, 2)
    assert error_rate(PROSE, pages.read(put(paper, pen, 900, 520, 60)).text) < 0.03


def test_a_number_that_stands_alone_keeps_its_order(pages):
    paper = write(write(write(blank(), "رقم الطلب", 1100, 100), "731-550284", 350, 100), PROSE[0], 1100, 220)
    assert pages.read(paper).lines[0].text == "رقم الطلب 731-550284"


@pytest.mark.parametrize("size", [24, 40, 60])
@pytest.mark.parametrize("text", ["٥٠٠", "١٢٠٠٠", "المبلغ ٢٥٠٠٠", "١٠٠٠٠٠٠", "٠٠٩٦٢"])
def test_a_row_of_zeros_is_no_leader(pages, lines, text, size):
    assert (pages.read(line(text, size, 200)).text, lines.read(line(text, size)).text) == (text, text)


def test_closely_set_lines_are_parted(pages):
    paper = blank()
    for row, text in enumerate(PROSE * 2):
        write(paper, text, 1100, 100 + 46 * row)
    read = pages.read(paper)
    assert (len(read.lines), error_rate(PROSE * 2, read.text) < 0.05) == (8, True)


def test_a_dose_in_an_arabic_line_keeps_its_number_before_its_unit(lines):
    assert lines.read(line("يأخذ المريض 80 mg كل يوم")).text == "يأخذ المريض 80 mg كل يوم"


def test_writing_that_cannot_be_read_is_reported_and_lowers_confidence(pages):
    paper = page().copy()
    clean = pages.read(paper)
    put(paper, np.rot90(FONT.draw(PROSE[2], 36)), 120, 360)
    result = pages.read(paper)
    assert result.text == clean.text
    assert result.unread
    assert all(box.x + box.width < 140 for box in result.unread)
    assert result.confidence < 0.95 * clean.confidence


@pytest.mark.parametrize(
    "text",
    [
        "Take 500 mg twice daily",
        "REF/2029/00853",
        "info@example.org",
        "الحرارة 37.5°",
        "الضغط > 140",
        "الخصم 15%",
        "عام ١٤٤٥ه",
    ],
)
def test_latin_codes_and_signs(lines, text):
    assert lines.read(line(text.replace("٥ه", "٥هـ"))).text == text


@pytest.mark.parametrize("text", ["Hôpital général de Fès", "Reçu à côté", SPACED_SIGN, "4 × 125 mL"])
def test_french_and_units(lines, text):
    assert lines.read(line(text)).text == text


def test_a_fields_ink_is_shared_among_its_lines_with_none_left_out(lines):
    finder, ink = LineFinder(Library().load("lines")), 255 - page(PROSE[:3], leading=1.4)
    crops = finder.lines_of(ink)
    assert [bare_alef(lines.read(255 - crop.ink).text) for crop in crops] == list(map(bare_alef, PROSE[:3]))
    assert sum((crop.ink > 96).sum() for crop in crops) == (ink > 96).sum()
    assert len(finder.lines_of(np.zeros((40, 300), np.uint8))) == 1


@pytest.mark.xfail(strict=True, reason="a hamza close under the line above is lost")
def test_close_lines_of_a_field_keep_their_hamzas(lines):
    crops = LineFinder(Library().load("lines")).lines_of(255 - page(PROSE[:3], leading=1.4))
    assert [lines.read(255 - crop.ink).text for crop in crops] == PROSE[:3]


def test_a_model_that_is_no_line_finder_is_refused():
    with pytest.raises(warraq.ModelError, match="not a line finder"):
        LineFinder(Library().load("text"))
