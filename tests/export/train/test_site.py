"""From collection sheets to a site's own models."""

import pytest

from export_helpers import EXPORT
from form_helpers import person, scanned_file
from helpers import run
from warraq.features.cell_window import CODE_CHARACTERS
from warraq.inference.library import Library
from warraq.support.script import DIGITS, LAM_ALEFS, LETTERS
from warraq_export.data.corpus import Corpus
from warraq_export.synth.forms.prompted import filled_collection


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    a1, a2 = filled_collection(person(1), "000001-0001", pages=2)
    b1, b2, b3 = filled_collection(person(2, False), "000001-0002")
    refused = filled_collection(person(3), "000001-0003", consents=False, pages=2)
    scanned_file(folder / "scans.tiff", [a2, b1, *refused, b3, a1, b2])
    return folder / "set", run("collect", folder / "scans.tiff", "-o", folder / "set", program=EXPORT)


def test_scans_become_samples_with_writers_and_only_with_consent(site):
    folder, done = site
    cells = Corpus([folder]).own("cells")
    assert {sample.group for sample in cells} == {"000001-0001", "000001-0002"}
    assert {sample.text for sample in cells} == {*DIGITS, *LETTERS, *LAM_ALEFS}
    assert ("copy 000001-0003: the consent box is not ticked" in done.out, list(folder.rglob("*0003*"))) == (True, [])
    assert {sample.text for sample in Corpus([folder]).own("codes")} == set(CODE_CHARACTERS)
    assert {sample.text for sample in Corpus([folder]).own("marks")} == {"ticked", "unticked", "cancelled"}


def test_empty_and_disagreeing_cells_are_set_aside_for_a_person(site):
    aside = site[0] / "aside"
    assert len(list(aside.glob("cells/empty/*.png"))) == 96  # each writer has one digit system
    assert 0 < len(list(aside.glob("cells/another character/*.png"))) < 20
    assert "another character" in (aside / "index.html").read_text("utf-8")


def test_the_set_drives_the_simulator(site):
    assert "100.0% of 2 sheets read" in run("simulate", "--data", site[0], "--sheets", 2, program=EXPORT).out


@pytest.mark.torch
def test_models_from_the_set_alone_name_no_other(site, tmp_path):
    done = run(
        "adapt",
        "--data",
        site[0],
        "--from-nothing",
        "--steps",
        2,
        "--fields",
        200,
        "--sheets",
        1,
        "-o",
        tmp_path,
        program=EXPORT,
    )
    cards = [Library().load(file).card for file in tmp_path.glob("*.onnx")]
    assert sorted(card.name for card in cards) == [
        "cells",
        "characters",
        "codes",
        "ink",
        "marks",
        "numbers",
        "verdict",
    ], done.err
    assert "Do not install the new models" in done.out  # after two steps, they read nothing
    assert {terms for card in cards for terms in card.training_data.values()} == {
        "supplied by whoever trained this model"
    }
