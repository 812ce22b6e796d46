import datetime
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warraq.forms.expressions.bounds import LENGTH, bounds_of
from warraq.forms.expressions.evaluation import Context, evaluate, holds
from warraq.forms.expressions.functions import FUNCTIONS
from warraq.forms.expressions.operands import (
    BLANK,
    Answer,
    Column,
    TooCostlyError,
    UndecidedError,
    as_text,
    date_answer,
)
from warraq.forms.expressions.parser import ExpressionError, parse_expression

TODAY = datetime.date(2026, 3, 1)
ANSWERS = {
    ".": Answer("07", 7),
    "three": Answer("3", 3),
    "blank": BLANK,
    "phone": Answer("0791234567"),
    "signs": Answer("fever cough"),
    "town": Answer("t1", label="إربد"),
    "born": date_answer(datetime.date(1990, 2, 3)),
    "ages": Column((Answer("40", 40), BLANK, Answer("9", 9))),
    "العمر": Answer("30", 30),
}


def context(answers):
    def value_of(name):
        if name not in answers:
            raise UndecidedError
        return answers[name]

    return Context(value_of, TODAY, row=2)


def value(text, **more):
    return evaluate(parse_expression(text), context(ANSWERS | more))


@pytest.mark.parametrize(
    "text",
    [
        "${three} = 3 and ${three} = '3' and . = 7 and . = '7'",
        "not(${blank} > 5) and not(${blank} <= 5) and ${blank} != 0 and ${blank} = ''",
        "not(${blank} + 1 = 1) and coalesce(${blank}, 0) + 1 = 1",
        "${phone} != '791234567' and ${phone} > 700000000 and string-length(${phone}) = 10",
        "selected(${signs}, 'cough') and not(selected (${signs}, 'ough')) and count-selected(${signs}) = 2",
        "not(selected(${blank}, '')) and count-selected(${blank}) = 0 and selected-at(${signs}, 1) = 'cough'",
        "${born} < today() and ${born} = '1990-02-03' and ${born} > date('1989-12-31')",
        "int((today() - ${born}) div 365.25) = 36 and format-date(${born}, '%Y/%n') = '1990/2'",
        "date(today() - 1) = '2026-02-28' and not(date(${blank}) <= today())",
        "1 + 2 * 3 = 7 and 7 - 2 - 1 = 4 and -7 mod 4 = -3 and 1 div 0 > 9 and 0.1 + 0.2 <= 0.3",
        "true() or false() and false()",
        "round(2.5) = 3 and round(1.255, 2) = 1.26 and int(-1.5) = -1",
        "sum(${ages}) = 49 and count(${ages}) = 3 and min(${ages}) = 9 and max(${ages}, 50) = 50",
        "regex(${phone}, '07[0-9]{8}') and not(regex(${phone}, '07'))",
        "${town} = ‘t1’ and ${town} = “t1” and jr:choice-name(${town}, '${town}') = 'إربد'",
        "${العمر} \u200f>= ١٨ and position(..) = 2 and .>=1and.<=30",
        "concat('a', 1.50, 100, true()) = 'a1.5100true' and substr(${phone}, 0, 3) = '079'",
        "if(${blank}, 1, 2) = 2 and translate('a-b', '-a', '+') = '+b'",
    ],
)
def test_what_is_true_in_odk(text):
    assert value(text) is True


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1, it ends where there should be a value"),
        ("${a} == 1", "character 7, = stands where there should be a value"),
        ("${a} = yes", "character 8, yes should be 'yes'"),
        ("${a} = 'yes", "character 8, this quotation is never closed"),
        ("(1 + 2", "character 7, it ends where there should be '\\)'"),
        ("selcted(., 'a')", "did you mean selected"),
        ("not(1, 2)", "cannot take 2 arguments"),
        ("instance('a')/root", "paths and predicates"),
        ("regex(., '(')", "not a regular expression"),
        ("(" * 999 + "1" + ")" * 999, "nested over"),
        ("-" * 999 + "1", "nested over"),
        ("1" + "+1" * 999, "too many terms"),
        ("1" + " or 1" * 999, "limit of 4000 characters"),
    ],
    ids=range(13),
)
def test_a_mistake_is_named_with_its_place(text, message):
    with pytest.raises(ExpressionError, match=message):
        parse_expression(text)


def test_a_pattern_that_would_run_for_years_is_given_up_even_under_not():
    with pytest.raises(TooCostlyError):
        value(r"not(regex(${ones}, '(1|1)*\1[^1]'))", ones=Answer("1" * 60))


WORDS = [
    *(f"{name}(" for name in FUNCTIONS),
    *"()(),,.+-*=<>'\"‘٣09",
    "!=",
    " and ",
    " or ",
    " div ",
    " mod ",
    "..",
    "${",
]
LEAVES = st.sampled_from(
    [
        *(f"${{{name}}}" for name in ANSWERS if name != "."),
        ".",
        "0",
        "2.5",
        "9" * 400,
        "''",
        "'a'",
        "'2020-02-30'",
        "'('",
    ]
)


@settings(max_examples=400, deadline=None)
@given(st.lists(st.sampled_from(WORDS) | LEAVES | st.text(max_size=2), max_size=12).map("".join))
def test_any_text_is_parsed_or_refused_at_a_place_in_it(text):
    try:
        parse_expression(text)
    except ExpressionError as error:
        assert 1 <= error.at <= len(text) + 1


@st.composite
def larger(draw, parts):
    if draw(st.booleans()):
        sign = draw(st.sampled_from(["and", "or", "=", "!=", "<", ">=", "+", "-", "*", "div", "mod"]))
        return f"({draw(parts)} {sign} {draw(parts)})"
    name = draw(st.sampled_from(list(FUNCTIONS)))
    operands = draw(st.lists(parts, min_size=FUNCTIONS[name].fewest, max_size=min(3, FUNCTIONS[name].most)))
    return f"{name}({', '.join(operands)})"


@settings(max_examples=600, deadline=None)
@given(st.recursive(LEAVES, larger, max_leaves=5), st.sampled_from(list(ANSWERS)))
def test_any_expression_has_a_value_which_a_doubtful_answer_cannot_change(text, doubtful):
    """With an answer unknown, it is undecided or just as it is once that answer is settled."""
    try:
        expression = parse_expression(text)
        settled = as_text(evaluate(expression, context(ANSWERS)))
        early = as_text(evaluate(expression, context({k: v for k, v in ANSWERS.items() if k != doubtful})))
    except (ExpressionError, UndecidedError):
        return
    assert early == settled


def test_one_term_can_decide_beside_an_undecided_one():
    assert (value("${unknown} = 1 or true()"), value("${unknown} = 1 and false()")) == (True, False)
    with pytest.raises(UndecidedError):
        value("${unknown} = 1 or false()")


SUMS = st.lists(st.tuples(st.sampled_from("+-*"), st.integers(-9, 9)), max_size=8)


@given(st.integers(0, 9), SUMS)
def test_arithmetic_binds_as_it_does_in_python(first, rest):
    text = str(first) + "".join(f" {sign} {number}" for sign, number in rest)
    assert value(text) == eval(text)


COMPARISONS = st.builds(
    lambda sign, limit, turned: f"{limit} {sign} ." if turned else f". {sign} {limit}",
    st.sampled_from(["<", "<=", ">", ">=", "=", "!="]),
    st.sampled_from([0, 2.5, 5, 9]),
    st.booleans(),
)


@given(st.recursive(COMPARISONS, lambda c: st.builds("({} {} {})".format, c, st.sampled_from(["and", "or"]), c)))
def test_no_valid_answer_lies_outside_the_bounds_of_its_constraint(text):
    low, high = bounds_of(expression := parse_expression(text))
    valid = [n for n in range(12) if holds(expression, context({".": Answer(str(n), n)}))]
    assert all(low <= number <= high for number in valid)


def test_bounds():
    assert bounds_of(parse_expression(". > 17 and . < 120 and . <= ${n}")) == (18, 119)
    assert bounds_of(parse_expression(". > 0.5"), step=0.01) == (0.51, math.inf)
    assert bounds_of(parse_expression("string-length(.) = 10"), LENGTH) == (10, 10)
