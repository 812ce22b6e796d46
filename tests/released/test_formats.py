"""What users stored with each release. The folders beside this file are never regenerated."""

import json
import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest

import warraq
from helpers import run
from warraq.classic.segment.frames import frame_word
from warraq.classic.segment.letters import cut_joins
from warraq.config import load_config
from warraq.features import (
    cell_window,
    field_evidence,
    field_view,
    fine_cell,
    mark_window,
    number_strip,
    page_view,
    registry,
)
from warraq.features.strip import make_strip
from warraq.forms.schema.template import Rect
from warraq.records.bundles import import_bundle
from warraq.records.recovery.backups import restore
from warraq.records.recovery.salvage import salvage
from warraq.records.reports.reconciliation import unread_scans
from warraq.records.store import Store
from warraq.web.operators import Operators
from warraq_export.data.collecting import collect

FIRST = Path(__file__).with_name("1")


def features_of(name):
    letter, word = (cv2.imread(str(FIRST / file), cv2.IMREAD_GRAYSCALE) for file in ("letter.png", "word.png"))
    if name == "strip":
        return make_strip(255 - word).pixels / 255
    given = letter if name in registry.OF_CHARACTERS else frame_word(255 - word)
    return registry.feature_set(name).extract(
        cut_joins(word < 128).piece(0, 2) if name in registry.OF_PIECES else given
    )


@pytest.mark.parametrize("name", np.load(FIRST / "features.npz").files)
def test_feature_sets_compute_what_they_did(name):
    released, now = np.load(FIRST / "features.npz")[name], features_of(name)
    assert now.shape == released.shape
    assert np.isclose(now, released, rtol=0.01, atol=0.03).mean() > 0.98  # OpenCV's versions round differently


def second_features():
    letter, word = (cv2.imread(str(FIRST / file), cv2.IMREAD_GRAYSCALE) for file in ("letter.png", "word.png"))
    planes = field_view.planes(field_view.field_darkness(word), np.zeros_like(word))
    place = Rect(4, 4, 40, 44)
    evidence = field_evidence.Support(0.9, 0.8, 0.7, 0.1, 5), field_evidence.Traces(*np.linspace(0.5, 4, 9))
    return {
        "fine-cell": fine_cell.extract(letter),
        "number-strip": number_strip.as_input(number_strip.make_strip(255 - word).pixels),
        "page-view": page_view.page_view(word),
        "field-view": field_view.extract(planes),
        "cell-window": cell_window.extract(planes, place) / 255,
        "mark-window": mark_window.extract(planes, place, place.grown(-10)) / 255,
        "field-evidence": field_evidence.extract("digits", *evidence, 0.05),
    }


def test_the_field_and_page_feature_sets_compute_what_they_did():
    released = np.load(FIRST.with_name("features-2") / "features.npz")
    for name, now in second_features().items():
        assert now.shape == released[name].shape, name
        assert np.isclose(now, released[name], rtol=0.01, atol=0.03).mean() > 0.98, name


def test_a_model():
    assert warraq.read(FIRST / "letter.png", unit="char", model=FIRST / "model.onnx").text == "ع"


def test_a_template_and_a_sheet_printed_from_it():
    form = warraq.FormReader(FIRST / "form.toml").read(FIRST / "sheet.png")
    assert [field.value for field in form.fields.values()] == ["47968", "سعد", "1987-06-14", None, "أخضر", None, True]


def test_a_numbered_form_of_two_pages():
    folder = FIRST.with_name("sheet-2")
    (form,) = warraq.FormReader(folder / "form.toml").read_pages(folder / "page-2.png", folder / "page-1.png")
    assert form.serial == "000001-0007"
    assert [field.value for field in form.fields.values()] == ["14:57", "168.75", "49", True, None, False]


def test_a_collection_sheet(tmp_path):
    *faults, summary = collect([FIRST.with_name("collection-1") / "page-1.png"], tmp_path)
    assert (faults, summary.startswith("1 writers")) == ([], True)
    assert len(list((tmp_path / "cells").glob("*.png"))) >= 60  # of the 64 that were written
    assert (tmp_path / "aside" / "cells" / "another character" / "000001-0003@digits3-0.png").exists()


def test_operators():
    operators = Operators(FIRST.with_name("operators-1"))
    assert [operators.admits("سلمى", password) for password in ("only a sample", "another")] == [True, False]


def test_a_configuration():
    config = load_config(FIRST / "warraq.toml")
    assert (config.retention_days, config.camera.kind, config.tablet, config.mqtt.port) == (30, "usb", "", 1883)


@pytest.mark.parametrize("folder", [FIRST, FIRST.with_name("store-2"), FIRST.with_name("store-3")], ids="123")
def test_a_store_a_backup_and_a_bundle(tmp_path, folder):
    record = json.loads((folder / "records.jsonl").read_text("utf-8"))
    shutil.copy(folder / "records.sqlite", tmp_path)
    opened, restored, imported = Store(tmp_path), Store(tmp_path / "restored"), Store(tmp_path / "imported")
    restore(restored, folder / "records.sqlite")
    import_bundle(imported, folder / "records.warraq")
    assert [list(store.records()) for store in (opened, restored, imported)] == [[record]] * 3
    assert (opened.backlog(), opened.image(record["id"], "number"), restored.image(record["id"], "number")) == (
        3,
        b"picture",
        b"picture",
    )
    opened.correct(record["id"], {"number": "42"}, "operator")
    imported.receive(opened.events())
    assert imported.get(record["id"]) == opened.get(record["id"])
    assert imported.get(record["id"])["fields"]["number"]["value"] == "42"


@pytest.mark.parametrize("by", ["opening", "restore", "salvage"])
def test_a_store_with_scans(tmp_path, by):
    folder = FIRST.with_name("store-3-scans")
    if by == "opening":
        shutil.copy(folder / "records.sqlite", tmp_path)
    store = Store(tmp_path)
    if by != "opening":
        {"restore": restore, "salvage": salvage}[by](store, folder / "records.sqlite")
    whole, partial = map(json.loads, (folder / "records.jsonl").read_text("utf-8").splitlines())
    partial["fields"]["second"] |= {"problem": "no_page", "check": "field"}
    assert list(store.records()) == [whole, partial | {"missing_pages": [2]}]
    assert [(it["source"], it["bytes"]) for it in unread_scans(store, 9)] == [("broken.pdf", 20)]
    assert [page.number for page in store.ledger.of_record(whole["id"])] == [1, 2]
    if by == "opening":
        (tmp_path / "warraq.toml").write_text(f'state_dir = "."\nforms = ["{folder / "form.toml"}"]')
        done = run("records", "add", *sorted(folder.glob("*.png")), cwd=tmp_path)
        assert done.out.splitlines()[-1] == "0 stored, 2 already there"


def test_an_office_that_misread_a_withdrawal_and_an_undo_is_mended(tmp_path):
    folder = FIRST.with_name("office-1-misread")
    shutil.copy(folder / "records.sqlite", tmp_path)
    assert list(Store(tmp_path).records()) == [json.loads((folder / "kiosk.jsonl").read_text("utf-8"))]
    assert not any(b"1234509876" in file.read_bytes() for file in tmp_path.iterdir())
