import pytest

from warraq.recognize.unwritten import unwritten
from warraq.support.bidi import to_display, to_logical


def kept(text, ligature=0.99):
    shown = to_display(text)
    dropped = unwritten(shown, [ligature if glyph == "ﷺ" else 0.99 for glyph in shown])
    return " ".join(to_logical("".join(glyph for at, glyph in enumerate(shown) if at not in dropped)).split())


@pytest.mark.parametrize("text", ["قال رسول الله ﷺ", "النبي (ﷺ)", "سيدنا محمد ﷺ قال", "عن نبيه ﷺ"])
def test_after_a_title_the_honorific_is_kept_however_faint(text):
    assert kept(text, 0.4) == text


def test_elsewhere_it_has_to_be_clear_and_in_running_text():
    text = "ﷺ أنه قال لأصحابه يوما"
    assert (kept(text), kept(text, 0.7)) == (text, text[2:])
    assert [kept(text) for text in ("ﷺ", "ﷺ ﷺ ﷺ", "ﷺ 250.00", "فاتورة ﷺ")] == ["", "", "250.00", "فاتورة"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ten Riyals Only******", "Ten Riyals Only"),
        ("***1,250.00***", "1,250.00"),
        ("###900###", "900"),
        ("************4821", "************4821"),
        ("**** **** 4821", "**** **** 4821"),
        ("2 * 3 = 6", "2 * 3 = 6"),
        ("Note** #4", "Note** #4"),
    ],
)
def test_fill_goes_but_not_a_mask_or_a_sign(text, expected):
    assert kept(text) == expected
