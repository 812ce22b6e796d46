from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq import UsageError
from warraq.inference.library import Library
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.language import LanguageModel
from warraq.recognize.decoding.lexicon import load_lexicon
from warraq.support.bidi import logical_order, to_display, to_logical
from warraq.support.script import LETTERS, plain

WORDS = st.text(LETTERS, min_size=1, max_size=5)
NUMBERS = st.from_regex(r"[0-9]{1,5}([./:,-][0-9]{1,4}){0,2}|[٠-٩]{1,5}([./:٫-][٠-٩]{1,4}){0,2}", fullmatch=True)
PHRASES = st.one_of(
    WORDS,
    st.builds("{} {}".format, WORDS, NUMBERS),
    st.builds("({}) {}،".format, WORDS, WORDS),
    st.builds("{} «{}» {}".format, WORDS, NUMBERS, WORDS),
    st.builds(
        "{} {} {}".format, WORDS, st.from_regex(r"[A-Za-z]{1,5}( [a-z]{1,4}|-?[0-9]{1,3})?", fullmatch=True), WORDS
    ),
)


def random_scores(seed, frames, classes, sharpness=0.4):
    return np.random.default_rng(seed).dirichlet(np.full(classes, sharpness), frames)


@given(st.lists(PHRASES, min_size=1, max_size=4).map(" ".join))
def test_logical_order_inverts_the_bidirectional_algorithm(text):
    assert to_logical(to_display(text)) == text


@given(st.text(LETTERS + "ab12٣٤ ().-/%،", max_size=20))
def test_reordering_loses_and_repeats_nothing(display):
    assert sorted(index for index, _ in logical_order(display)) == list(range(len(display)))


@pytest.mark.parametrize("number", ["079 123 4567", "٠٧٩ ١٢٣", "2024-03-17", "Room 12 (B)"])
def test_a_line_without_arabic_runs_left_to_right(number):
    assert to_logical(number) == number


def test_plain_text():
    assert plain("\u200fﻻ  كِتـــاب یک ۴ ا\u0654") == "لا كتاب يك ٤ أ"


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_likelihoods_are_the_sums_over_every_alignment(seed, frames):
    probabilities, totals, best = random_scores(seed, frames, 3) + 1e-9, {}, {}
    for path in product(range(3), repeat=frames):
        symbols = tuple(symbol for symbol, _ in groupby(path) if symbol)
        probability = probabilities[range(frames), path].prod()
        totals[symbols], best[symbols] = totals.get(symbols, 0) + probability, max(best.get(symbols, 0), probability)
    assert np.exp(ctc.Trie(totals).likelihoods(probabilities)) == pytest.approx(list(totals.values()))
    assert [ctc.align(np.log(probabilities), symbols)[1] for symbols in best] == pytest.approx(
        np.log(list(best.values()))
    )


@pytest.fixture(scope="module")
def language():
    card = Library().load("text").card
    return LanguageModel(card.language_model, card.labels, 0.5, 1.0), card.labels


def frames_of(labels, *choices):
    """From the right: each choice is a character, or the probabilities of several."""
    rows = np.zeros((2 * len(choices), len(labels)), np.float32)
    rows[1::2, 0] = 1
    for row, choice in zip(rows[::2], choices, strict=True):
        for character, probability in (choice if isinstance(choice, dict) else {choice: 1}).items():
            row[labels.index(character)] = probability
    return rows[::-1]


def test_the_language_model_settles_a_close_call_but_not_a_clear_one(language):
    model, labels = language
    for doubt, expected in ((0.45, "المدرسة"), (0.001, "المدرشة")):
        symbols, _ = model.decode(frames_of(labels, *"المدر", {"ش": 1 - doubt, "س": doubt}, "ة"))
        assert "".join(labels[symbol] for symbol in symbols)[::-1] == expected


@given(seed=st.integers(0, 10**6))
def test_the_language_model_never_alters_digits(language, seed):
    model, labels = language
    probabilities = np.zeros((25, len(labels)), np.float32)
    probabilities[:, [labels.index(label) for label in ["", *" الم١٥01"]]] = random_scores(seed, 25, 9, 0.15)

    def digits(symbols):
        return [labels[symbol] for symbol in symbols if labels[symbol].isdigit()]

    symbols, frames = model.decode(probabilities)
    assert digits(symbols) == digits(ctc.best_path(probabilities)[0])
    assert (np.diff(frames) > 0).all()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1256"])
def test_lists_saved_by_windows_tools(tmp_path, encoding):
    (tmp_path / "list.txt").write_bytes('عمان\r\n\r\n وادي  موسى \r\n"إربد"\r\nعمان'.encode(encoding))
    assert load_lexicon(tmp_path / "list.txt").entries == ["عمان", "وادي موسى", "إربد"]


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "list.txt").write_bytes("عمان\nإربد".encode() + b"\xff")
    with pytest.raises(UsageError, match=r"list\.txt: line 2"):
        load_lexicon(tmp_path / "list.txt")
