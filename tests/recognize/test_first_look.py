"""The small reader of print in front of `text`."""

import cv2
import pytest

from helpers import PROSE, line
from warraq.engine import Engine
from warraq.inputs.files import only_page
from warraq.recognize.library import SHIPPED, Library
from warraq.recognize.model import Model

LONG = f"{PROSE[1]} {PROSE[3]}"


@pytest.fixture
def asked(monkeypatch):
    """The names of the models that have run."""
    names, run = [], Model.run
    monkeypatch.setattr(Model, "run", lambda model, features: names.append(model.card.name) or run(model, features))
    return names


def readers(asked, picture, **options):
    engine = Engine(unit="line", threads=1, **options)
    asked.clear()
    return engine.trace(only_page(picture), "").page.text, list(dict.fromkeys(asked))


def test_clear_print_needs_only_the_first_look(asked):
    assert readers(asked, line(LONG)) == (LONG, ["print"])


def test_what_it_doubts_goes_on_to_text(asked):
    assert readers(asked, cv2.blur(line(LONG, 28), (6, 6)))[1] == ["print", "text"]


def test_a_model_that_is_named_reads_every_line(asked):
    assert readers(asked, line(LONG), model="text") == (LONG, ["text"])


def test_a_model_that_is_installed_reads_every_line(asked, tmp_path):
    own = tmp_path / "own.onnx"
    own.write_bytes((SHIPPED / "text.onnx").read_bytes().replace(b"Wikipedia", b"WikipediA"))
    library = Library(tmp_path / "models")
    library.install(own)
    assert readers(asked, line(LONG), library=library) == (LONG, ["text"])
