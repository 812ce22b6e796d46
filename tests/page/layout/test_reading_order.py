"""Reading order and tables, from stretches whose places and texts are given."""

import numpy as np
import pytest

from helpers import PROSE
from warraq.page.bands import Band
from warraq.page.layout.reading_order import blocks_in_order
from warraq.page.layout.rows import Fragment, Leveller, Rules, text_of

ENGLISH = ["The centre opens every morning", "and has had more visitors this year", "Please bring an official paper"]
VERSE = [
    ("سقى المطر الحقول مع الصباح", "فمال الزرع في كف الرياح"),
    ("وعاد الطير يشدو فوق غصن", "وينفض ما تعلق بالجناح"),
    ("ومن يسهر على أرض يحبها", "ينل منها علامات الفلاح"),
]


def column(texts, right, top=0, pitch=36, height=20):
    """Each character is half as wide as the line is high."""
    rows = [(text, top + row * pitch) for row, text in enumerate(texts) if text]
    return [(text, right - len(text) * height / 2, right, y, y, height) for text, y in rows]


def arranged(*columns, across=(), down=()):
    pieces = [Fragment(index, *piece) for index, piece in enumerate(piece for each in columns for piece in each)]
    rules = Rules(
        np.reshape([(left, y - 2, right, y + 2) for left, right, y in across], (-1, 4)),
        np.reshape([(x - 2, top, x + 2, bottom) for x, top, bottom in down], (-1, 4)),
    )
    blocks = blocks_in_order(pieces, rules)
    rows = [[[text_of(cell) for cell in row] for row in block.rows] for block in blocks]
    lines = [" ".join(filter(None, row)) for each in rows for row in each]
    return lines, [each for each, block in zip(rows, blocks, strict=True) if block.is_table]


def grid(xs, ys):
    return {"across": [(xs[0], xs[-1], y) for y in ys], "down": [(x, ys[0], ys[-1]) for x in xs]}


def test_three_columns_between_a_heading_and_a_footer():
    heading, footer = column(["عنوان " * 22], 1450, -60), column(["حاشية " * 22], 1450, 160)
    lines, tables = arranged(heading, footer, *(column(PROSE[at:] + PROSE[:at], 1500 - 490 * at) for at in range(3)))
    assert lines == ["عنوان " * 22, *PROSE, *PROSE[1:], PROSE[0], *PROSE[2:], *PROSE[:2], "حاشية " * 22]
    assert not tables


def test_english_columns_run_from_the_left_and_follow_arabic_on_their_right():
    assert arranged(column(ENGLISH, 400), column(ENGLISH[::-1], 800))[0] == ENGLISH + ENGLISH[::-1]
    assert arranged(column(ENGLISH, 400), column(PROSE, 900))[0] == PROSE + ENGLISH


def test_a_frame_with_a_rule_between_columns_is_no_table():
    lines, tables = arranged(column(PROSE, 990), column(PROSE[::-1], 490), **grid([0, 500, 1000], [-30, 140]))
    assert (lines, tables) == (PROSE + PROSE[::-1], [])


def test_the_halves_of_a_verse_stay_on_one_line():
    first, second = zip(*VERSE, strict=True)
    assert arranged(column(first, 800), column(second, 400)) == ([" ".join(halves) for halves in VERSE], [])


def test_a_ruled_table_keeps_wrapped_and_empty_cells():
    names = column(["الصنف", "ورق للطباعة", "من الحجم الكبير", "حبر"], 590)
    counts = column(["العدد"], 290) + column(["12"], 290, 54)
    prices = column(["السعر"], 140) + column(["5.8"], 140, 54) + column(["30"], 140, 108)
    lines, tables = arranged(names, counts, prices, **grid([0, 150, 300, 600], [-18, 18, 90, 126]))
    assert tables == [[["الصنف", "العدد", "السعر"], ["ورق للطباعة من الحجم الكبير", "12", "5.8"], ["حبر", "", "30"]]]
    assert lines[2] == "حبر 30"


WRAPPED = [
    ["الصنف", "العدد", "السعر"],
    ["ورق للطباعة من الحجم الكبير", "12", "5.8"],
    ["حبر", "3", "30"],
    ["ملف كبير بغلاف من الجلد", "7", "2"],
]


@pytest.mark.parametrize("is_ruled", [False, True])
@pytest.mark.parametrize("lowered", [0, 0.5, 1], ids=["top", "middle", "bottom"])
@pytest.mark.parametrize("padding", [10, 22])
def test_a_wrapped_cell_is_one_cell_without_a_grid(is_ruled, lowered, padding):
    names = [["الصنف"], ["ورق للطباعة", "من الحجم الكبير"], ["حبر"], ["ملف كبير بغلاف", "من الجلد"]]
    pieces, ys, top = [], [], 0
    for lines, (_, count, price) in zip(names, WRAPPED, strict=True):
        level = top + 28 * lowered * (len(lines) - 1)
        pieces += [column(lines, 590, top, 28), column([count], 290, level), column([price], 140, level)]
        top += 28 * len(lines) + padding
        ys.append(top - 14 - padding / 2)
    assert arranged(*pieces, across=[(0, 600, y) for y in ys * is_ruled])[1] == [WRAPPED]


def test_a_cell_that_runs_on_at_the_tables_own_pitch_is_told_from_a_subheading():
    names = column(["الصنف", "ورق للطباعة من الحجم", "الكبير", "حبر", "أدوات", "قلم"], 590)
    figures = column(["العدد", "12", "", "3", "", "7"], 290), column(["السعر", "5.8", "", "30", "", "2"], 140)
    assert arranged(names, *figures)[1] == [[*WRAPPED[:3], ["أدوات", "", ""], ["قلم", "7", "2"]]]


def test_a_heading_with_no_rule_under_it_is_a_row_of_its_own():
    rows = [["", "الصنف", "السعر"], ["1", "ورق", "5.8"], ["2", "حبر", "30"], ["3", "قلم", "2"], ["4", "ملف", "7"]]
    columns = map(column, zip(*rows, strict=True), (590, 490, 190))
    assert arranged(*columns, across=[(0, 600, y) for y in (54, 90, 126)])[1] == [rows]


def test_rows_of_words_between_a_headings_rule_and_a_totals_stay_apart():
    rows = [
        ["الاسم", "المدينة", "العمل"],
        ["سعد", "عمان", "مدرس"],
        ["ليلى", "إربد", "طبيبة"],
        ["عمر", "معان", "نجار"],
        ["هند", "جرش", "كاتبة"],
    ]
    columns = map(column, zip(*rows, strict=True), (590, 390, 190))
    assert arranged(*columns, across=[(0, 600, 18), (0, 600, 126)])[1] == [rows]


def test_items_are_rows_where_only_the_columns_are_ruled():
    cells = column(["الصنف", "ورق", "حبر", "أقلام"], 590), column(["السعر", "5.8", "30", "2"], 140)
    tables = arranged(*cells, **grid([0, 150, 600], [-18, 18, 300]))[1]
    assert tables == [[["الصنف", "السعر"], ["ورق", "5.8"], ["حبر", "30"], ["أقلام", "2"]]]


@pytest.mark.parametrize(
    ("names", "rights"), [(["الصنف", "ورق", "حبر"], (600, 350, 150)), (["Item", "Paper", "Ink"], (150, 350, 600))]
)
def test_an_unruled_table_runs_as_its_language_does(names, rights):
    columns = names, ["1", "", "3"], ["7.5", "20", "9"]
    _, tables = arranged(*map(column, columns, rights))
    assert tables == [[list(row) for row in zip(*columns, strict=True)]]


def test_a_short_cell_does_not_part_a_table_into_columns():
    items = ["ورق أبيض للطباعة والنسخ", "حبر", "دفتر كبير بغلاف من الجلد", "قلم", "ملف", "ظرف بريد متوسط الحجم"]
    columns = column(items, 900), column(["12"] * 6, 500), column(["5.80"] * 6, 350), column(["69.60"] * 6, 200)
    assert arranged(*columns)[1] == [[[item, "12", "5.80", "69.60"] for item in items]]


def test_a_heading_above_the_rules_belongs_to_their_table():
    names, counts = column(["الصنف", "ورق", "حبر"], 590), column(["العدد", "12", "3"], 290)
    _, tables = arranged(names, counts, column(["السعر", "5.8", "30"], 140), **grid([0, 150, 300, 600], [18, 54, 90]))
    assert tables == [[["الصنف", "العدد", "السعر"], ["ورق", "12", "5.8"], ["حبر", "3", "30"]]]


def test_labels_keep_values_in_another_script():
    rows = [
        ("الاسم:", "Mary Ann Smith"),
        ("عنوان السكن الدائم:", "12 Long Hill Road"),
        ("جهة العمل الحالية:", "Blue Sea Trading"),
    ]
    labels, values = zip(*rows, strict=True)
    assert arranged(column(labels, 700), column(values, 300))[0] == [" ".join(row) for row in rows]


def test_a_number_in_groups_keeps_its_order_beside_its_label():
    assert arranged(column(["الهاتف"], 600), column(["079"], 100), column(["4567"], 155))[0] == ["الهاتف 079 4567"]


def test_rows_are_followed_across_a_page_in_perspective():
    def band(left, right, y):
        xs = np.linspace(left, right, 2 + (right - left) // 20)
        return Band(xs, y + (xs - 500) * (y - 400) / 8000, 20, False, 1.0)

    prose = [band(0, 1000, y) for y in range(0, 700, 40)]
    label, value = band(900, 1000, 780), band(0, 60, 780)
    leveller = Leveller([*prose, label, value])
    assert abs(label.ys.mean() - value.ys.mean()) > 40
    assert abs(leveller.piece(0, label, "").middle - leveller.piece(1, value, "").middle) < 8
