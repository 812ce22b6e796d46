import base64
import gc

import numpy as np
import pytest

from warraq.forms.fields.reader import FieldReader
from warraq.inference.library import Library
from warraq.recognize.decoding.beam import beam_search
from warraq.recognize.decoding.names import Names, pack_names
from warraq.support.script import LETTERS

SYMBOLS = (*LETTERS, " ")


@pytest.fixture(scope="module")
def shipped():
    return FieldReader(Library()).names


def read(names, *cells):
    """Each cell is a letter, or the probabilities of several."""
    table = np.full((len(cells), len(SYMBOLS)), 1e-9)
    for row, cell in zip(table, cells, strict=True):
        for letter, probability in (cell if isinstance(cell, dict) else {cell: 1}).items():
            row[SYMBOLS.index(letter)] = probability
    return "".join(SYMBOLS[at] for at in next(iter(beam_search(table, SYMBOLS, names.weigher())))).strip()


def test_a_known_name_settles_a_close_call_but_not_a_clear_one(shipped):
    close, clear = {"ز": 0.7, "ر": 0.3}, {"ز": 0.999, "ر": 0.001}
    knowing, ignorant = (Names.unpacked(shipped.language, pack_names(each)) for each in (["أم ريتال"], []))
    assert read(ignorant, close, *"يتال  ") == "زيتال"
    assert read(knowing, close, *"يتال  ") == "ريتال"
    assert read(knowing, *"بنت ", close, *"يتال") == "بنت ريتال"
    assert read(knowing, clear, *"يتال  ") == "زيتال"


def test_a_code_is_not_bent_towards_a_word(shipped):
    assert read(shipped, *"ظقغث", {"ض": 0.7, "ا": 0.3}, *"ذخ") == "ظقغثضذخ"


def test_the_shipped_reader_knows_common_names_with_any_alef(shipped):
    assert all(name in shipped for name in ("محمد", "أحمد", "احمد", "فاطمة"))
    assert "ظقغث" not in shipped
    assert 0.4 < len(shipped.half_forgotten().known) / len(shipped.known) < 0.6


def test_a_card_holds_four_bytes_a_word_and_no_name():
    assert len(base64.b64decode(pack_names(["عبد الرحمن", "عبد الله"]))) == 3 * 4


def test_a_very_long_row_can_still_be_weighed(shipped):
    assert read(shipped, *"ظ" * 200) == "ظ" * 200


def test_weighing_a_name_leaves_nothing_for_the_collector(shipped):
    gc.collect()
    gc.disable()
    try:
        assert read(shipped, *"سلمى") == "سلمى"
        assert gc.collect() == 0
    finally:
        gc.enable()
