import io
from itertools import combinations

import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import EXAMPLES, run
from warraq import UsageError
from warraq.forms.render.printing import form_pdf
from warraq.forms.schema.template import PAPERS
from warraq.forms.template_file import load_template

AGE = '[[field]]\nname = "age"\nkind = "digits"\ncells = 2\n'


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("templates") / "form.toml"

    def load(text):
        path.write_text('id = "test"\n' + text, "utf-8")
        return load_template(path)

    return load


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AGE + AGE, "field 'age': this name is a duplicate; give"),
        (AGE + "cels = 3", "field 'age': unknown key 'cels'; did you mean 'cells'"),
        (AGE + "box = [200, 50, 30, 12]", "field 'age': its box is off the page.*move it"),
        (AGE + "box = [5, 5, 30, 12]", "field 'age': its box overlaps the marks.*keep it"),
        (AGE + "box = [50, 50, 4, 12]", "field 'age': its cells would be under"),
        (AGE + "box = [50, 50, nan, 12]", "field 'age': 'box' must be four numbers"),
        (
            AGE + "box = [50, 50, 30, 12]\n" + AGE.replace("age", "b") + "box = [70, 55, 30, 12]",
            "'age' and 'b' overlap; move",
        ),
        (
            AGE.replace("digits", "letters") + 'lexicon = "none.txt"',
            "field 'age': its list .*none.txt: no such file.*give",
        ),
        (AGE.replace("digits", "number"), "field 'age': 'kind' must be one of digits"),
        (AGE.replace("2", '"2"'), "field 'age': 'cells' must be a whole number"),
        (AGE.replace("2", "40"), "field 'age': 40 cells do not fit; use at most 29"),
        (AGE + 'pattern = "("', "field 'age': 'pattern' is not a regular expression"),
        (AGE + "decimals = 2", "field 'age': 'decimals' are counted among its 2 'cells'"),
        ("version = 2\n" + AGE, "format version 2; upgrade"),
        ("title = \n", "not valid TOML.*line 2"),
        ("", "there are no fields"),
    ],
    ids=range(16),
)
def test_a_mistake_names_the_field_and_the_remedy(load, text, message):
    with pytest.raises(UsageError, match=f"form.toml: .*{message}"):
        load(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1256"])
def test_templates_saved_by_windows_tools(tmp_path, encoding):
    for name in ("survey.toml", "towns.txt"):
        (tmp_path / name).write_bytes((EXAMPLES / name).read_text("utf-8").replace("\n", "\r\n\r\n").encode(encoding))
    saved, original = load_template(tmp_path / "survey.toml"), load_template(EXAMPLES / "survey.toml")
    assert (saved.title, saved.layout_code) == (original.title, original.layout_code)
    assert saved.fields[2].lexicon.entries == original.fields[2].lexicon.entries


KINDS = st.sampled_from(
    [
        '"digits"\ncells = 9',
        '"letters"\ncells = 14',
        '"date"',
        '"text"\nlines = 2',
        '"checkbox"',
        '"signature"',
        '"choice"\noptions = ["أ", "ب", "ج", "د", "ه"]',
    ]
)


@given(st.lists(KINDS, min_size=1, max_size=4), st.sampled_from(list(PAPERS)))
def test_a_laid_out_form_keeps_to_its_margins_and_never_overlaps(load, kinds, paper):
    template = load(
        f'paper = "{paper}"\n' + "".join(f'[[field]]\nname = "f{n}"\nkind = {k}\n' for n, k in enumerate(kinds))
    )
    boxes = [field.box for field in template.fields]
    width, height = template.size
    assert all(b.x > 21 and b.y >= 28 and b.right < width - 24.9 and b.bottom < height - 16 for b in boxes)
    pairs = combinations(template.fields, 2)
    assert not any(a.box.grown(2).overlaps(b.box) for a, b in pairs if a.page == b.page)


@given(
    st.dictionaries(
        st.sampled_from(
            ["name", "kind", "cells", "box", "options", "min", "max", "lexicon", "pattern", "order", "required"]
        ),
        st.sampled_from(
            [
                '"digits"',
                '"choice"',
                '"text"',
                '""',
                "0",
                "3",
                "-1",
                "1e99",
                "true",
                "[]",
                "[1, 2]",
                "[50, 50, 40, 9]",
                '["a"]',
                "{}",
            ]
        ),
    )
)
def test_any_field_is_loaded_or_refused_in_words(load, keys):
    keys = {"name": '"a"', "kind": '"digits"', "cells": "3"} | keys
    try:
        assert load("[[field]]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())).fields[0].slots()
    except UsageError as error:
        assert "form.toml: field" in str(error)


@pytest.mark.parametrize("paper", PAPERS)
def test_the_pdf_is_vector_and_of_the_right_size(load, paper):
    sheet = pypdfium2.PdfDocument(io.BytesIO(form_pdf(load(f'paper = "{paper}"\ntitle = "استمارة"\n' + AGE))))[0]
    assert [side * 25.4 / 72 for side in sheet.get_size()] == pytest.approx(PAPERS[paper], abs=0.1)
    assert {item.type for item in sheet.get_objects()} == {
        pypdfium2.raw.FPDF_PAGEOBJ_PATH,
        pypdfium2.raw.FPDF_PAGEOBJ_TEXT,
    }


def test_printing_needs_a_known_ending(tmp_path):
    assert run("form", "print", EXAMPLES / "intake.toml", "-o", tmp_path / "a.doc").returncode == 2


@pytest.mark.parametrize(
    ("text", "problem", "key", "fields"),
    [
        (AGE.replace("2", "99"), "range", "cells", ("age",)),
        (AGE + 'pattern = "("', "invalid", "pattern", ("age",)),
        (AGE + "boxes = [[50, 50, 8, 8]]", "invalid", "boxes", ("age",)),
        ('[[field]]\nname = "t"\nkind = "table"\nrows = 1\ncolumn = [{name = "c"}]', "missing", "kind", ("t.c",)),
        (
            AGE + "box = [50, 50, 30, 12]\n" + AGE.replace("age", "b") + "box = [70, 55, 30, 12]",
            "overlap",
            "box",
            ("age", "b"),
        ),
    ],
    ids=range(5),
)
def test_a_mistake_can_be_pointed_at(load, text, problem, key, fields):
    with pytest.raises(UsageError) as caught:
        load(text)
    assert (caught.value.problem, caught.value.key, caught.value.fields) == (problem, key, fields)


def test_each_cell_may_have_its_own_box(load):
    template = load(AGE + "boxes = [[50, 50, 8, 10], [64, 50, 8, 10]]")
    assert [slot.x for slot in template.fields[0].slots()] == [50, 64]
    assert form_pdf(template).startswith(b"%PDF")
