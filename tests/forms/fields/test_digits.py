"""From the networks' probabilities to a number."""

import numpy as np
import pytest

from warraq.forms.fields.cell_ensemble import CellScores
from warraq.forms.fields.choosing import choose
from warraq.forms.fields.digits import read_numbers
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.inference.library import Library
from warraq.recognize.writer_style import HOOK, NOTCH, TOOTHED, twos_and_threes

LABELS = [*"٠١٤٥٦٧٨٩0123456789", HOOK, NOTCH, TOOTHED]


def spec(kind="digits", **rules):
    return FieldSpec("a", "", kind, Rect(0, 0, 90, 9), **{"cells": 10} | rules)


def read(*numbers):
    """Each cell is a label, or several that are as likely as each other."""

    def opinions(cells):
        table = (
            np.array([[label in ([cell] if isinstance(cell, str) else cell) for label in LABELS] for cell in cells])
            + 1e-6
        )
        table /= table.sum(axis=1, keepdims=True)
        nothing = np.zeros(len(cells))
        return CellScores(LABELS, table, np.ones_like(table), nothing, nothing, [None] * len(cells), nothing)

    return read_numbers([(spec(), opinions(cells)) for cells in numbers], [1, 1, 0], Library().load("cells").card)


@pytest.mark.parametrize(("elsewhere", "value"), [([HOOK, HOOK], "3"), ([TOOTHED, TOOTHED], "2")])
def test_the_rest_of_the_sheet_says_what_a_notch_is(elsewhere, value):
    guess = read([NOTCH], elsewhere)[0]
    assert (guess.value, guess.support.posterior > 0.8) == (value, True)


def test_a_notch_unlike_the_writers_others_is_the_other_digit():
    notches, hand = np.tile([0.0, 1.0, 0.0], (8, 1)), [[1, 0.99, 0.15]]
    found = twos_and_threes(notches, hand, np.array([2.0] * 7 + [-3.0]))
    assert found.argmax(axis=1).tolist() == [0] * 7 + [1]


def test_a_lean_that_all_a_writers_notches_share_counts_once():
    hands = [[0.5, 0.99, 0.01], [0.5, 0.01, 0.99]]
    one, many = (twos_and_threes(np.tile([0.0, 1.0, 0.0], (n, 1)), hands, np.full(n, 1.0))[0, 0] for n in (1, 20))
    assert many == pytest.approx(one, abs=0.03)


def test_a_notch_alone_is_doubtful():
    assert read([NOTCH, "٧"])[0].support.posterior < 0.8


@pytest.mark.parametrize(("elsewhere", "text"), [("٤٧٨", "٥"), ("438", "0")])
def test_the_rest_of_the_sheet_says_what_a_ring_is(elsewhere, text):
    assert read([("٥", "0")], list(elsewhere))[0].text == text


def test_two_fields_may_differ_in_their_digits():
    assert [guess.text for guess in read(list("٤٧٨"), list("438"))] == ["٤٧٨", "438"]


@pytest.mark.parametrize(
    ("doubt", "value", "reason"),
    [(0.45, "18", ""), (0.1, "18", ""), (0.04, "13", "checksum"), (0.02, "13", "checksum")],
)
def test_a_rule_chooses_only_between_close_readings(doubt, value, reason):
    choice = choose(spec(checksum="luhn"), {"13": 1 - doubt, "18": doubt})
    assert (choice.value, choice.problem) == (value, reason)


@pytest.mark.parametrize(("doubt", "value", "reason"), [(0.45, "18", ""), (0.1, "13", "range")])
def test_a_range_says_less_than_a_check_digit(doubt, value, reason):
    choice = choose(spec(minimum=15), {"13": 1 - doubt, "18": doubt})
    assert (choice.value, choice.problem) == (value, reason)


@pytest.mark.parametrize(
    ("kind", "written", "value", "reason"),
    [
        ("date", "١٩٨٧/٣/٢٥", "1987-03-25", ""),
        ("date", "25-03-1987", "1987-03-25", ""),
        ("date", "19870325", "1987-03-25", ""),
        ("date", "25/3/87", "1987-03-25", "century"),
        ("date", "12/11/1987/4", None, "incomplete"),
        ("date", "1987/2/31", "1987-02-31", "date"),
        ("time", "٩:٣٠", "09:30", ""),
        ("time", "1430", "14:30", ""),
        ("time", "25:10", "25:10", "time"),
        ("digits", "1,250", "1250", ""),
        ("digits", "079-5550", "0795550", ""),
        ("digits", "12.50", "1250", "separator"),
        ("digits", "12345678901", "12345678901", "pattern"),
    ],
)
def test_what_is_written_freely_takes_the_boxed_form(kind, written, value, reason):
    field = spec(kind, boxed=False)
    choice = choose(field, {written: 1.0})
    assert (choice.value, choice.problem) == (value, reason)


@pytest.mark.parametrize(
    ("cells", "value", "reason"),
    [("125075", "1250.75", ""), ("  125 ", "12.50", ""), ("12    ", "12.00", ""), ("    75", "0.75", "gap")],
)
def test_an_amount_in_cells(cells, value, reason):
    field = spec(cells=6, decimals=2)
    choice = choose(field, {field.from_cells(cells): 1.0})
    assert (choice.value, choice.problem) == (value, reason)


@pytest.mark.parametrize(
    ("written", "decimals", "value", "reason"),
    [
        ("1,250.5", 2, "1250.50", ""),
        ("١٢٫٥", 2, "12.50", ""),
        ("1.234", 2, "1.234", "separator"),
        ("1,250", 3, "1250.000", "separator"),
    ],
)
def test_an_amount_written_freely(written, decimals, value, reason):
    field = spec(boxed=False, decimals=decimals)
    choice = choose(field, {written: 1.0})
    assert (choice.value, choice.problem) == (value, reason)
