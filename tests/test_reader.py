from random import Random

import cv2
import numpy as np
import pytest

import warraq
from helpers import EXAMPLES, FONT, PROSE, encoded, error_rate, line, page, photo
from warraq.imaging import sheet
from warraq_export.synth.capture import augment
from warraq_export.synth.forms.font_filler import FontHand
from warraq_export.synth.pages.prose import set_page

KNOWN_FAULTS = {
    "reversed number": "رقم الهوية 9871234560",
    "reversed Arabic-Indic number": "رقم الهوية ٩٨٧١٢٣٤٥٦",
    "reversed date": "التاريخ ٢٠٢٤/٠٣/١٧",
    "date with hyphens": "التاريخ 2024-03-17",
    "number split and swapped": "رقم الحساب 11112222333344",
    "dot-like zero dropped": "السعر ١٠٠٥٠٠ دينار",
    "letter dots cleaned away": "بنت شيخ تزن زيتا",
    "lam-alef swapped": "السلام على الأولاد",
    "mirrored brackets": "زار (دمشق) ثم عاد",
    "Latin word flips the line": "نظام Windows على الجهاز",
    "Persian code points": "في كل يوم ٤٥٦",
    "Arabic comma lost": "قرأ، ثم كتب، ثم نام",
}


@pytest.mark.parametrize("text", KNOWN_FAULTS.values(), ids=KNOWN_FAULTS)
def test_known_faults_of_arabic_readers(lines, pages, text):
    assert lines.read(line(text)).text == text
    assert pages.read(page([PROSE[0], text, PROSE[1]])).lines[1].text == text


def test_vowel_marks_and_kashida_are_read_past_and_the_honorific_is_spelled_out(lines):
    assert lines.read(line("ذَهَبَ الوَلَدُ إلى المـــدرسة")).text == "ذهب الولد إلى المدرسة"
    assert lines.read(line("قال رسول الله \ufdfa")).text == "قال رسول الله صلى الله عليه وسلم"


def test_the_example_page():
    assert error_rate((EXAMPLES / "notice.txt").read_text("utf-8"), warraq.read(EXAMPLES / "notice.jpg").text) < 0.02


TOO_SURE = pytest.mark.xfail(
    cv2.__version__.startswith("4."), strict=True, reason="`print` is so sure of وكار that `text` is not asked"
)


@pytest.mark.parametrize(
    ("model", "word"),
    [("text", "وكبار"), ("text", "أسابيع."), pytest.param(None, "وكبار", marks=TOO_SURE), (None, "أسابيع.")],
)
def test_a_beh_tucked_into_a_ligature(model, word):
    assert word in warraq.read(EXAMPLES / "notice.jpg", model=model).text.split()


@pytest.mark.parametrize("turns", range(4))
def test_a_photograph_at_any_quarter_turn(pages, turns):
    result = pages.read(photo(set_page(PROSE, FONT, 56), turns, turns))
    assert error_rate(PROSE, result.text) < 0.02
    assert result.rotation == -90 * turns % 360


@pytest.mark.parametrize("turns", range(4))
def test_a_mirrored_picture_is_read_with_its_boxes_where_the_words_are(pages, turns):
    picture = np.rot90(page(["ذهب الولد", *PROSE])[:, ::-1], turns)
    result = pages.read(picture)
    assert result.mirrored
    assert error_rate(["ذهب الولد", *PROSE], result.text) < 0.02
    x, y, width, height = result.lines[0].words[0].box
    word = np.rot90(picture[y - 4 : y + height + 4, x - 4 : x + width + 4], -turns)[:, ::-1]
    assert warraq.read(word, unit="word").text == "ذهب"


@pytest.mark.parametrize("turns", [0, 2])
def test_long_rows_of_digits_and_signs_do_not_decide_the_way_up(pages, turns):
    texts = ["8068 1001 9006 8110 6099 1881 0806", "1006 9860 0011 8869 1090 6688 1100", "ادفعوا لحامل هذا الشيك"]
    result = pages.read(np.rot90(page(texts), turns))
    assert (result.rotation, result.mirrored, result.lines[-1].text) == (90 * turns, False, texts[-1])


@pytest.mark.parametrize("degrees", [-25, -4, 9])
def test_skew(pages, degrees):
    upright = page()
    assert (
        error_rate(PROSE, pages.read(sheet.warp(upright, *sheet.turning(degrees, *upright.shape[::-1]), 255)).text)
        < 0.02
    )


@pytest.mark.parametrize("turns", [0, 1, 2])
def test_boxes_are_in_the_inputs_own_pixels(pages, turns):
    picture = np.rot90(page(["ذهب الولد", *PROSE]), turns)
    result = pages.read(picture)
    covered = np.zeros(picture.shape, bool)
    for x, y, width, height in (word.box for found in result.lines for word in found.words):
        covered[y - 2 : y + height + 2, x - 2 : x + width + 2] = True
    assert covered[picture < 128].mean() > 0.98
    x, y, width, height = result.lines[0].words[0].box
    crop = np.rot90(picture[y - 4 : y + height + 4, x - 4 : x + width + 4], -turns)
    assert warraq.read(crop, unit="word").text == "ذهب"


def test_two_columns_are_read_from_the_right_under_their_heading(pages):
    right, left = PROSE, PROSE[::-1]
    columns = np.hstack([page(left, 40)[120:, 380:1170], page(right, 40)[120:, 380:1170]])
    heading = line("تقرير عن أعمال المركز في هذا العام", 50)
    side = columns.shape[1] - heading.shape[1]
    whole = np.vstack([np.pad(heading, ((60, 0), (side // 2, side - side // 2)), constant_values=255), columns])
    assert error_rate(["تقرير عن أعمال المركز في هذا العام", *right, *left], pages.read(whole).text) < 0.02


def test_a_label_stays_on_the_line_of_its_value(pages):
    rows = [("الاسم", "سعد خالد"), ("المدينة", "دمشق"), ("الهاتف", "0791234567"), ("العمل", "مدرس")]
    table = np.hstack([page([value for _, value in rows])[:, 700:], page([label for label, _ in rows])[:, 800:]])
    assert pages.read(table).text.split("\n") == [" ".join(row) for row in rows]


def test_rules_borders_and_a_facing_page_are_ignored(pages):
    main = page().copy()
    cv2.rectangle(main, (60, 90), (main.shape[1] - 90, len(main) - 60), 0, 3)
    for row in range(len(PROSE)):
        cv2.line(main, (100, 226 + 99 * row), (1120, 226 + 99 * row), 60, 2)
    facing = page(PROSE[::-1])[:, -370:-100]
    whole = np.pad(np.hstack([facing, main]), ((50, 50), (0, 70)), constant_values=15)
    assert error_rate(PROSE, pages.read(whole).text) < 0.02


def test_lines_that_slope_curve_and_crowd(pages):
    crowded = page(leading=1.3)
    x, y = np.meshgrid(np.arange(crowded.shape[1], dtype=np.float32), np.arange(len(crowded), dtype=np.float32))
    bent = cv2.remap(crowded, x, y + 16 * np.sin(x / 220) + (x - 700) * y / 9000, cv2.INTER_LINEAR, borderValue=255)
    result = pages.read(bent)
    assert len(result.lines) == len(PROSE)
    assert error_rate(PROSE, result.text) < 0.05


def test_one_word_can_be_a_page(pages):
    assert pages.read(line("مدرسة", 90, 40)).text == "مدرسة"
    assert pages.read(line("١٢٠٠٠", 60, 200)).text == "١٢٠٠٠"


def test_margins_and_dust_do_not_matter_to_a_line(lines):
    wide = line(PROSE[0], margin=300)
    wide[40:43, 50:53] = wide[-60:-58, -90:-88] = 0
    assert lines.read(wide).text == lines.read(line(PROSE[0], margin=0)).text == PROSE[0]


def _halftone():
    return 255 - augment.halftone(Random(0), 1000, 1400)


@pytest.mark.parametrize(
    "picture",
    [
        lambda: np.full((900, 700), 255, np.uint8),
        lambda: np.zeros((900, 700), np.uint8),
        lambda: np.zeros((1, 1), np.uint8),
        lambda: np.full((3, 5000), 200, np.uint8),
        lambda: photo(np.full((1100, 800), 255, np.uint8)),
        lambda: np.random.default_rng(0).integers(0, 256, (1200, 900), np.uint8),
        lambda: (np.random.default_rng(0).random((1200, 900)) > 0.2).astype(np.uint8) * 255,
        lambda: (augment.smooth_noise(Random(0), 1200, 900, 7) * 70 + 128).clip(0, 255).astype(np.uint8),
        _halftone,
    ],
    ids=["white", "black", "one pixel", "sliver", "photographed", "noise", "pepper", "blotches", "halftone"],
)
def test_no_writing_gives_no_text(pages, picture):
    assert pages.read(picture()).text == ""


def test_text_beside_a_halftone_picture(pages):
    text = page()
    picture = np.pad(_halftone()[:500, : text.shape[1] - 200], 100, constant_values=255)
    assert error_rate(PROSE, pages.read(np.vstack([text, picture])).text) < 0.02


def test_confidence_falls_with_legibility(lines):
    clear = line("زار الوفد مدينة دمشق")
    blurred, illegible = (lines.read(cv2.GaussianBlur(clear, (0, 0), spread)) for spread in (5, 7))
    assert lines.read(clear).confidence > 0.8 > blurred.confidence > illegible.confidence
    assert all(page.confidence < 0.3 or page.text == "زار الوفد مدينة دمشق" for page in (blurred, illegible))
    assert illegible.confidence < 0.3


def test_only_restricts_a_line_and_makes_other_writing_doubtful():
    digits = warraq.Reader(unit="line", only="digits")
    assert digits.read(line("٢٠٤٥٧")).text == "٢٠٤٥٧"
    forced = digits.read(line("مدرسة"))
    assert set(forced.text) <= set("0123456789٠١٢٣٤٥٦٧٨٩ ")
    assert forced.confidence < 0.5


def test_a_lexicon_gives_its_entry_or_low_confidence():
    reader = warraq.Reader(unit="line", lexicon=["عمان", "وادي موسى", "إربد", "الزرقاء", "شارع 15"])
    for written, entry in [("وادي موسى", "وادي موسى"), ("اربد", "إربد"), ("شارع ١٥", "شارع 15")]:
        result = reader.read(line(written))
        assert (result.text, result.confidence > 0.6) == (entry, True)
    assert reader.read(line("القاهرة")).confidence < 0.1


@pytest.mark.parametrize("glyph", ["ب", "ش", "ك", "ة", "لا", "٣", "٠", "7"])
def test_characters(glyph):
    cell = 255 - FontHand(FONT, Random(1)).cell(glyph)
    only = "digits" if glyph.isdigit() else "letters"
    assert warraq.read(cell, unit="char", only=only).text == glyph
    assert warraq.read(255 - cell, unit="char", only=only).text == glyph


def test_size_in_the_cell_tells_zero_from_five():
    def ring(radius):
        return cv2.circle(np.full((80, 80), 255, np.uint8), (40, 40), radius, 0, 3, cv2.LINE_AA)

    reader = warraq.Reader(unit="char", only="٠١٢٣٤٥٦٧٨٩")
    assert [reader.read(ring(radius)).text for radius in (2, 14)] == ["٠", "٥"]


def test_an_empty_or_scribbled_cell_is_no_character():
    reader = warraq.Reader(unit="char")
    assert reader.read(np.full((64, 64), 240, np.uint8)).text == ""
    assert reader.read(255 - np.pad(augment.scribble(Random(0), 50, 50, 20), 7)).text == ""


@pytest.mark.parametrize("model", ["gradient-svm", "gradient-mlp", "directional-mlp", "moments-pnn"])
def test_the_quick_character_models(model):
    hand, reader = FontHand(FONT, Random(1)), warraq.Reader(unit="char", model=model, only="letters")
    letters = "بتجحسشصعقلن"
    assert sum(reader.read(255 - hand.cell(letter)).text == letter for letter in letters) >= 8


def test_paths_bytes_and_arrays_read_alike(pages, tmp_path):
    picture = page()
    (tmp_path / "a.png").write_bytes(encoded(picture))
    sources = tmp_path / "a.png", str(tmp_path / "a.png"), encoded(picture), np.dstack([picture] * 3), picture / 255
    assert {pages.read(source).text for source in sources} == {text := warraq.read(picture, threads=1).text}
    assert error_rate(PROSE, text) < 0.02


@pytest.mark.parametrize(
    "options", [{"unit": "book"}, {"threads": 0}, {"only": "ñ"}, {"lexicon": []}, {"model": "characters"}]
)
def test_wrong_options_are_refused(options):
    with pytest.raises(warraq.UsageError):
        warraq.Reader(**options)
