import pytest

from warraq import ModelError
from warraq.inference.card import Card
from warraq.inference.library import SHIPPED, Library

NAMES = [
    "cells",
    "characters",
    "codes",
    "directional-mlp",
    "frames-mlp",
    "gradient-mlp",
    "gradient-svm",
    "ink",
    "lines",
    "marks",
    "moments-pnn",
    "numbers",
    "print",
    "print-svm",
    "text",
    "thuluth-match",
    "verdict",
]
ORIGINAL = SHIPPED / "gradient-mlp.onnx"


def variant(path, mark):
    """A working model with other bytes."""
    path.write_bytes(ORIGINAL.read_bytes().replace(b"PCA and", b"PCA an" + mark))
    return path


def test_every_model_ships_with_its_terms_and_they_fit(tmp_path):
    library = Library(tmp_path)
    assert library.names() == NAMES
    for name in NAMES:
        card = library.load(name).card
        assert (card.name, all(card.training_data.values())) == (name, True)
        assert card.calibration or name in ("codes", "ink", "lines", "marks")  # which give no confidence of their own
    assert sum(file.stat().st_size for file in SHIPPED.glob("*.onnx")) <= 30e6


def test_the_models_that_were_fitted_to_others_ship_with_those_very_ones(tmp_path):
    library = Library(tmp_path)
    fitted_to = library.load("verdict").card.calibration["fitted_to"]
    assert {"cells", "characters", "codes", "ink", "marks", "numbers", "text"} <= fitted_to.keys()
    assert fitted_to == {name: library.load(name).version for name in fitted_to}
    assert library.load("print").card.calibration["behind"] == library.load("text").version


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": "2"}, "format 2"),
        ({"feature_version": "9"}, "gradient version 9"),
        ({"feature_set": "os"}, "feature set os"),
        ({"decoder": "new"}, "decoder new"),
        ({"labels": "3"}, "malformed"),
    ],
)
def test_a_card_that_is_not_understood(change, cause):
    with pytest.raises(ValueError, match=cause):
        Card.from_metadata(Library().load("gradient-mlp").card.to_metadata() | change)


def test_bad_models_are_refused_by_name(tmp_path):
    (tmp_path / "cut.onnx").write_bytes(ORIGINAL.read_bytes()[:5000])
    (tmp_path / "foreign.onnx").write_bytes(ORIGINAL.read_bytes().replace(b"format_version", b"formal_version"))
    for name, cause in (
        ("cut.onnx", "damaged"),
        ("foreign.onnx", "no Warraq model card"),
        ("none.onnx", "no such file"),
    ):
        with pytest.raises(ModelError, match=f"{name}: .*{cause}"):
            Library(tmp_path / "models").install(tmp_path / name)
    assert not (tmp_path / "models").exists()
    with pytest.raises(ModelError, match="no model named 'txet'"):
        Library().load("txet")


def test_installs_are_undone_one_by_one(tmp_path):
    library = Library(tmp_path / "models")
    versions = [library.load("gradient-mlp").version]
    versions += [library.install(variant(tmp_path / "new.onnx", mark)).version for mark in (b"1", b"2")]
    while len(versions) > 1:
        assert library.load("gradient-mlp").version == versions.pop()
        assert library.rollback() == "gradient-mlp"
    assert library.load("gradient-mlp").path == ORIGINAL
    with pytest.raises(ModelError, match="no installed model"):
        library.rollback()


def test_a_model_damaged_after_installing_is_passed_over(tmp_path, caplog):
    library = Library(tmp_path / "models")
    variant(library.install(variant(tmp_path / "new.onnx", b"1")).path, b"2")
    assert library.load("gradient-mlp").path == ORIGINAL
    assert "has changed" in caplog.text
