import tomllib
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blank_helpers import fillable_blank, typed_blank
from form_helpers import NAMES
from helpers import FONT, encoded, photo
from warraq import FormReader, InputError, UsageError
from warraq.cli.form_propose import propose as propose_command
from warraq.engine import Engine
from warraq.forms.drafting.draft import Draft
from warraq.forms.drafting.finding.fitting import fitted
from warraq.forms.drafting.finding.meanings import meaning_of, name_from
from warraq.forms.drafting.finding.proposals import Survey, named, propose
from warraq.forms.drafting.template_store import TemplateStore
from warraq.forms.schema.template import PAPERS, Rect
from warraq.forms.template_file import load_template
from warraq.inputs.files import only_page
from warraq_export.evaluate.accuracy.proposed_places import is_proposed, spread
from warraq_export.synth.forms.office_blanks import STYLES, office_blank
from warraq_export.synth.forms.words import Words

ASKED = [("الاسم الكامل", "text"), ("الرقم الوطني", "digits"), ("تاريخ الميلاد", "date"), ("الأولوية", "choice")]


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    return Draft(TemplateStore(tmp_path_factory.mktemp("draft") / "form.toml"))


def asked(fields):
    return [(field.get("label"), field["kind"]) for field in fields]


@pytest.mark.parametrize("part", range(3))
def test_each_way_of_asking_is_proposed_in_its_place(part):
    rng, styles = Random(part), tuple(STYLES)[part::3]
    blank = office_blank(Words(NAMES, [], [FONT], rng), rng, styles)
    fields = spread(propose(Survey.of_picture(blank.page, PAPERS["A4"], Engine(threads=1))))
    assert {printed.style for printed in blank.fields} == set(styles)
    assert [it.style for it in blank.fields if not any(is_proposed(it, field) for field in fields)] == []
    assert len(fields) == len(blank.fields)


@pytest.mark.parametrize("given_as", ["pdf", "scan on its side", "photograph"])
def test_the_command_writes_a_template_that_reads_its_own_blank_as_empty(tmp_path, given_as):
    page = only_page(typed_blank()).grey
    files = {
        "pdf": typed_blank(),
        "scan on its side": encoded(np.rot90(page)),
        "photograph": encoded(photo(page, 0, 2)),
    }
    (blank := tmp_path / "blank").write_bytes(files[given_as])
    propose_command(blank, path := tmp_path / "form.toml")
    fields = tomllib.loads(path.read_text("utf-8"))["field"]
    assert asked(fields) == ASKED
    assert (fields[1]["name"], len(fields[2]["boxes"])) == ("الرقم_الوطني", 8)
    assert fields[3]["options"] == ["عادي", "مستعجل", "طارئ"]
    assert {field.status for field in FormReader(path).read(page).fields.values()} == {"empty"}
    assert given_as != "pdf" or load_template(path).blank == blank


def test_the_command_overwrites_nothing_and_leaves_nothing_when_it_fails(tmp_path):
    (blank := tmp_path / "bare.png").write_bytes(encoded(np.full((1400, 1000), 255, np.uint8)))
    (path := tmp_path / "form.toml").write_text("# mine")
    with pytest.raises(UsageError, match="it exists"):
        propose_command(blank, path)
    with pytest.raises(InputError, match=r"bare\.png: no place to write"):
        propose_command(blank, path, force=True)
    assert (path.read_text(), len(list(tmp_path.iterdir()))) == ("# mine", 2)


def test_a_pdfs_own_fields_are_proposed_and_outlive_a_new_page(draft):
    values = draft.take_blank(fillable_blank(), "a.pdf")
    values["blank"] = draft.with_pages_added(values, typed_blank())
    fields = draft.proposals(values)["fields"]
    assert asked(fields) == [("Village", "text"), ("Phone", "digits"), ("Insured", "checkbox"), *ASKED]
    assert (fields[1]["cells"], fields[-1]["page"]) == (10, 2)


def test_pages_are_turned_and_removed_in_a_new_file(draft):
    values = draft.take_blank(typed_blank(2), "a.pdf")
    turned = values | {"blank": draft.with_page_turned(values, 2)}
    assert draft.layout(turned)[0]["sizes"] == ((210, 297), (297, 210))
    shorter = values | {"blank": draft.without_page(values, 1)}
    assert draft.proposals(shorter)["title"] == "خاص بالعيادة والطبيب المناوب"
    assert len(draft.layout(values)[0]["sizes"]) == 2


@pytest.mark.parametrize(
    ("rough", "label", "keys"),
    [
        ((70, 50, 80, 9), "الاسم الكامل", {"kind": "text"}),
        ((71, 65, 96, 14), "الرقم الوطني", {"kind": "digits", "cells": 10}),
        ((117, 65, 50, 14), "الرقم الوطني", {"kind": "digits", "cells": 5}),
        ((125, 103, 42, 9), "الأولوية", {"options": ["عادي", "مستعجل"]}),
        ((30, 150, 50, 12), None, {"kind": "text", "box": [30, 150, 50, 12]}),
    ],
)
def test_a_rough_box_snaps_to_what_is_under_it(draft, rough, label, keys):
    field = draft.snapped(draft.take_blank(typed_blank(), "a.pdf"), 1, Rect(*rough))
    assert (field.get("label"), {key: field[key] for key in keys}) == (label, keys)


BOXES = st.builds(Rect, st.floats(-5, 60), st.floats(280, 300), st.floats(0.5, 60), st.floats(0.5, 12))
FIELDS = st.one_of(
    st.builds(lambda box: {"kind": "text", "box": box}, BOXES),
    st.builds(lambda box, cells: {"kind": "digits", "cells": cells, "box": box}, BOXES, st.integers(1, 9)),
    st.builds(lambda box: {"kind": "time", "box": box}, BOXES),
    st.builds(lambda *boxes: {"kind": "choice", "options": ["a", "b"], "boxes": boxes}, BOXES, BOXES),
    st.builds(lambda *boxes: {"kind": "digits", "cells": 2, "boxes": boxes}, BOXES, BOXES),
    st.builds(
        lambda box, rows: {"kind": "table", "rows": rows, "box": box, "column": [{"kind": "text", "box": box}]},
        BOXES,
        st.integers(1, 3),
    ),
)


@given(st.lists(FIELDS, max_size=6))
def test_whatever_is_found_is_fitted_into_a_valid_template(tmp_path_factory, fields):
    folder = tmp_path_factory.getbasetemp()
    (folder / "fitted.png").write_bytes(encoded(np.full((30, 21), 255, np.uint8)))
    kept = named(fitted([{"kind": "text", "box": Rect(5, 5, 9, 9)}, *fields], PAPERS["A4"], []), set())
    assert TemplateStore(folder / "fitted.toml").template({"id": "a", "blank": "fitted.png", "field": kept}).fields


@pytest.mark.parametrize(
    ("label", "meaning"),
    [("تاريـــخ الميلاد", "date"), ("مكان وتاريخ الولادة", "text"), ("Téléphone", "digits"), ("اسم الأم", "letters")],
)
def test_a_label_says_what_its_answer_is(label, meaning):
    assert meaning_of(label) == meaning


def test_names_are_distinct_and_start_with_a_letter():
    taken = set()
    assert [name_from(label, "text", taken) for label in ("Name:", "name", "3", "")] == [
        "name",
        "name_2",
        "text_3",
        "text",
    ]
