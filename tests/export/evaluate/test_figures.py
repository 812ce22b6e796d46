import json
import shutil

import pytest

from helpers import ROOT
from warraq.inference.library import SHIPPED, Library
from warraq_export.evaluate.accuracy.comparison import AFTER, BEFORE, advice
from warraq_export.evaluate.accuracy.outcomes import LOOKED_AT, STAY_WRONG
from warraq_export.evaluate.figures.groups import GROUPS, Figure, Group, share
from warraq_export.evaluate.figures.record import Measured, digests, load_figures
from warraq_export.evaluate.figures.tables import manual_of, with_figures
from warraq_export.evaluate.publishing import all_groups, measure, publish

PUBLISHED = load_figures(SHIPPED / "figures.json")


def test_every_published_figure_is_of_the_shipped_models():
    recorded = {name: group.models for name, group in PUBLISHED.items()}
    assert recorded
    assert recorded == {name: digests(all_groups()[name].models, SHIPPED) for name in PUBLISHED}


@pytest.mark.parametrize("page", manual_of(ROOT), ids=lambda page: page.name)
def test_the_manuals_tables_are_those_of_the_record(page):
    text = page.read_text("utf-8")
    assert text == with_figures(text, PUBLISHED), "run `warraq-export figures`"


def test_every_group_has_one_table_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in manual_of(ROOT))
    assert {name: manual.count(f"<!-- figures: {name} -->") for name in all_groups()} == dict.fromkeys(all_groups(), 1)


def test_new_weights_take_their_old_figures_out_of_the_manual(tmp_path):
    models, readme = tmp_path / "models", tmp_path / "README.md"
    models.mkdir()
    (models / "ink.onnx").write_bytes(b"first")
    readme.write_text("<!-- figures: a -->\nold\n<!-- end -->\n<!-- figures: It is {a; all; right}. -->\n<!-- end -->")
    publish({"a": Measured("field", digests(("ink",), models), [share("all", "right", 1999, 2000, "{:.2%}")])}, models)
    assert "| field | n | right |\n|---|---|---|\n| all | 2,000 | 99.95% |" in readme.read_text()
    assert "\nIt is 99.95%.\n" in readme.read_text()
    (models / "ink.onnx").write_bytes(b"second")
    assert publish({}, models) == ["a"]
    assert ("99.95" in readme.read_text(), json.loads((models / "figures.json").read_text())["groups"]) == (False, {})


def test_the_models_given_are_those_that_every_reader_loads(tmp_path, monkeypatch):
    import onnx

    changed = onnx.load(shutil.copy(SHIPPED / "marks.onnx", tmp_path))
    changed.doc_string = "another"
    onnx.save(changed, tmp_path / "marks.onnx")
    monkeypatch.setenv("WARRAQ_MODELS", "unused")
    monkeypatch.setitem(
        GROUPS, "x", Group("", (), lambda _: [Figure(Library().load("marks").version, "", 0, 1)], False)
    )
    ((_, measured),) = measure(["x"], None, tmp_path)
    assert measured.figures[0].row == Library().load(tmp_path / "marks.onnx").version


@pytest.mark.parametrize(
    ("before", "after", "start"),
    [
        ((0.10, 0.004), (0.05, 0.005), "Install"),
        ((0.10, 0.004), (0.60, 0.000), "Do not install"),
        ((0.10, 0.004), (0.02, 0.030), "Do not install"),
        ((0.10, 0.050), (0.15, 0.005), "Install"),
    ],
)
def test_a_site_is_told_whether_to_install(before, after, start):
    rows = ((BEFORE, before), (AFTER, after))
    figures = [
        Figure(row, *pair, 500) for row, values in rows for pair in zip((LOOKED_AT, STAY_WRONG), values, strict=True)
    ]
    assert advice(figures).startswith(start)
