"""A list is evidence, never the answer."""

from random import Random

import pytest

from form_helpers import template_file
from helpers import FONT
from warraq import FormReader
from warraq.forms.fields.listed import match_rows
from warraq.forms.template_file import load_template
from warraq_export.synth.forms.font_filler import FontHand, FormFiller


def test_an_entry_settles_an_unclear_character():
    match = match_rows([{"1234": 0.6, "1284": 0.4}], [("9999",), ("1284",)])
    assert (match.ranked, match.is_match, match.posterior > 0.95) == ([1], True, True)


def test_an_entry_never_overrules_a_clear_character():
    match = match_rows([{"1234": 0.995, "1284": 0.005}], [("1284",)])
    assert (match.ranked, match.is_match) == ([0], False)


def test_two_entries_that_both_fit_leave_the_doubt():
    assert match_rows([{"1234": 0.5, "1284": 0.5}], [("1234",), ("1284",)]).posterior == pytest.approx(0.5, abs=0.01)


def test_two_unclear_fields_make_one_clear_row():
    number, born = {"1234": 0.5, "1284": 0.5}, {"1987-03-25": 0.5, "1987-02-25": 0.5}
    match = match_rows([number, born], [("1234", "1990-01-01"), ("1284", "1987-02-25"), ("7777", "1987-03-25")])
    assert (match.ranked[0], match.is_match, match.posterior > 0.9) == (1, True, True)


def test_a_row_that_one_field_rules_out_is_shown_and_not_matched():
    match = match_rows([{"1234": 1.0}, {"سعد": 1.0}], [("1234", "خالد")])
    assert (match.ranked, match.is_match) == ([0], False)


def test_spelling_and_digit_system_do_not_matter():
    assert match_rows([{"٠٧٩-٥٥٥": 1.0}, {"اسامه": 1.0}], [("079555", "أسامة")]).is_match


@pytest.fixture(scope="module")
def open_lists(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lists")
    (folder / "numbers.txt").write_text("\n".join(map(str, range(485_000, 486_000, 10))))
    (folder / "towns.txt").write_text("عمان\nمعان\nجرش\nمادبا", "utf-8")
    path = template_file(
        folder,
        '{name = "number", kind = "text", lexicon = "numbers.txt", other = true}',
        '{name = "town", kind = "letters", cells = 8, lexicon = "towns.txt", other = true}',
    )
    filler, reader = FormFiller(load_template(path), FontHand(FONT, Random(0))), FormReader(path)
    return lambda **values: reader.read(filler.fill(values)).fields


def test_a_value_one_character_from_an_open_lists_entry_is_kept_as_written(open_lists):
    fields = open_lists(number="485866", town="عمار")
    assert [(field.value, field.problem) for field in fields.values()] == [("485866", "unlisted"), ("عمار", "unlisted")]
    assert "عمان" in fields["town"].alternatives


def test_an_open_lists_entry_is_read_as_it(open_lists):
    fields = open_lists(number="485860", town="مادبا")
    assert [field.value for field in fields.values()] == ["485860", "مادبا"]
    assert "unlisted" not in {field.problem for field in fields.values()}
