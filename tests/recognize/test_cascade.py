"""The small reader of print in front of `text`."""

from collections import Counter

import cv2
import pytest

from helpers import PROSE, line
from warraq.engine import Engine
from warraq.inference.library import SHIPPED, Library
from warraq.inference.model import Model
from warraq.inputs.files import only_page
from warraq.recognize.cascade import Cascade, Word
from warraq.recognize.line import LineRecognizer

LONG = f"{PROSE[1]} {PROSE[3]}"


@pytest.fixture
def asked(monkeypatch):
    """How many columns each model has read."""
    columns, run = Counter(), Model.run

    def counted(model, features):
        columns[model.card.name] += features.shape[-1]
        return run(model, features)

    monkeypatch.setattr(Model, "run", counted)
    return columns


def readers(asked, picture, **options):
    engine = Engine(unit="line", threads=1, **options)
    asked.clear()
    return engine.trace(only_page(picture), "").page.text, list(asked)


def test_little_of_clear_print_goes_on_to_text(asked):
    assert readers(asked, line(LONG))[0] == LONG
    assert asked["text"] < asked["print"] / 3


def test_a_line_that_it_mostly_doubts_goes_on_whole(asked):
    assert readers(asked, cv2.blur(line(LONG, 28), (8, 8)))[1] == ["print", "text"]
    assert asked["text"] == asked["print"]


def test_a_word_that_lost_a_letter_is_doubted_though_its_other_letters_are_clear():
    library = Library()
    first = Cascade(library.load("print"), LineRecognizer(library.load("text")))
    right, short = (first.doubts([Word(0, 9, 0.03, word[::-1])])[0] for word in ("وكبار", "وكار"))
    assert short > right


def test_a_model_that_is_named_reads_every_line(asked):
    assert readers(asked, line(LONG), model="text") == (LONG, ["text"])


def test_a_model_that_is_installed_reads_every_line(asked, tmp_path):
    own = tmp_path / "own.onnx"
    own.write_bytes((SHIPPED / "text.onnx").read_bytes().replace(b"Wikipedia", b"WikipediA"))
    library = Library(tmp_path / "models")
    library.install(own)
    assert readers(asked, line(LONG), library=library) == (LONG, ["text"])
