import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest

import warraq
from helpers import FONT, line, run, saved
from warraq.fonts import FONT_FILE
from warraq.inference.library import Library
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import Sample, hold_out, load_samples
from warraq_export.scoring.evaluation import evaluate
from warraq_export.scoring.metrics import calibration_error, character_error_rate, modernised
from warraq_export.synth.datasets.cells import jitter
from warraq_export.synth.forms.font_filler import FontHand
from warraq_export.train import catalogue
from warraq_export.train.onnx.graph import INPUT, Graph, export
from warraq_export.train.request import Request

EXPORT = [Path(sys.executable).with_name("warraq-export")]
WORDS = ["مدرسة", "سلام", "بيت", "نور", "عمل", "درس"]


def cells(glyph, count, seed=0):
    rng = Random(seed)
    return [jitter(255 - FontHand(FONT, rng).cell(glyph), rng) for _ in range(count)]


def folder_of(root, glyph_of, count=25):
    for label, glyph in glyph_of.items():
        for number, cell in enumerate(cells(glyph, count)):
            saved(root / label / f"{number}.png", cell)
    return root


@pytest.fixture(scope="module")
def letters(tmp_path_factory):
    return folder_of(tmp_path_factory.mktemp("letters"), {"ب": "ب", "س": "س", "ع": "ع", "star": "*"})


def train(name, output, *data, **options):
    catalogue.train(name, Request(Corpus(list(data)), output, **options))
    return Library().load(output)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("gradient-svm", False),
        ("gradient-mlp", False),
        ("directional-mlp", False),
        ("directional-mlp", True),
        ("moments-pnn", False),
        ("moments-pnn", True),
    ],
)
def test_character_recipes_learn_a_users_folder(letters, tmp_path, name, published):
    model = train(name, tmp_path / "a.onnx", letters, as_published=published)
    unseen = [
        Sample(cell, label)
        for label, glyph in (("ب", "ب"), ("ع", "ع"), ("star", "*"))
        for cell in cells(glyph, 8, seed=1)
    ]
    assert evaluate(model, unseen, "char", only="").error < (0.45 if published else 0.1)
    assert list(model.card.training_data) == [letters.name]


@pytest.mark.parametrize("name", ["gradient-svm", "gradient-mlp"])
def test_two_labels_and_the_same_seed(tmp_path, name):
    data = folder_of(tmp_path / "data", {"ب": "ب", "ع": "ع"}, 12)
    first, second = (train(name, tmp_path / f"{n}.onnx", data) for n in "ab")
    assert first.version == second.version
    assert [warraq.read(cells(glyph, 1, 5)[0], unit="char", model=first.path).text for glyph in "بع"] == ["ب", "ع"]


def test_the_pnn_rejects_what_is_like_nothing_it_knows(letters, tmp_path):
    model = train("moments-pnn", tmp_path / "a.onnx", letters)
    assert warraq.read(cells("8", 1)[0], unit="char", model=model.path).text == ""


@pytest.mark.parametrize("name", ["print-svm", "thuluth-match", "frames-mlp"])
@pytest.mark.parametrize("published", [False, True])
def test_word_recipes_learn_a_font(tmp_path, name, published):
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "wiki_train.txt").write_text(" ".join(WORDS), "utf-8")
    model = train(name, tmp_path / "a.onnx", tmp_path, fonts=(FONT_FILE,), steps=90, as_published=published)
    listed = evaluate(model, [Sample(line(word, 41), word) for word in WORDS], "word", lexicon=WORDS)
    assert listed.right.mean() >= (0.5 if published else 0.8)


def test_the_commands_train_evaluate_report_and_vet_without_pytorch(letters, tmp_path):
    (tmp_path / "torch.py").write_text("raise ModuleNotFoundError(name='torch')")
    without_torch = {"program": EXPORT, "env": {"PYTHONPATH": str(tmp_path)}}
    assert run("train", "gradient-svm", "--data", letters, "-o", tmp_path / "a.onnx", **without_torch).returncode == 0
    assert "extra [deep]" in run("train", "text", "--data", letters, "-o", tmp_path / "b.onnx", **without_torch).err
    wrong = folder_of(tmp_path / "wrong", {"ب": "س", "س": "س"}, 3)
    assert (
        "accuracy 50.00%"
        in run("eval", tmp_path / "a.onnx", wrong, "--report", tmp_path / "a.html", program=EXPORT).out
    )
    report = (tmp_path / "a.html").read_text("utf-8")
    assert (report.count("data:image/png"), "<polyline" in report, "Confusion matrix" in report) == (3, True, True)
    rows = [row.split() for row in run("features", letters, program=EXPORT).out.splitlines()[1:]]
    assert [int(row[1]) for row in rows] == [140, 37, 56, 7, 1027]
    assert min(float(row[3].rstrip("%")) for row in rows) > 60


def test_an_export_that_disagrees_is_not_written(tmp_path):
    graph = Graph(2)
    card = replace(Library().load("gradient-mlp").card, labels=["a", "b"])
    with pytest.raises(warraq.ModelError, match="differs from its estimator"):
        export(
            graph.finish(graph("Softmax", INPUT)), card, tmp_path / "a.onnx", np.zeros((1, 2)), np.array([[0.9, 0.1]])
        )
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["characters", "text"])
@pytest.mark.torch
def test_a_network_resumes_where_it_stopped(tmp_path, name, capsys):
    (tmp_path / "text").mkdir()
    first = train(name, tmp_path / "a.onnx", tmp_path, steps=2).version
    assert train(name, tmp_path / "a.onnx", tmp_path, steps=3).version != first
    assert "resuming from step 2" in capsys.readouterr().err


@pytest.mark.torch
def test_fine_tuning_learns_a_local_habit_and_keeps_the_rest(tmp_path, capsys):
    data = folder_of(tmp_path / "data", {"٤": "&", "ب": "ب"})
    tuned = train("characters", tmp_path / "a.onnx", data, start_from=Path("characters"), steps=30)
    assert ", 0.00% after" in capsys.readouterr().out
    assert evaluate(tuned, [Sample(cells(glyph, 1)[0], glyph) for glyph in "جسكل٣٧"], "char", only="").error == 0


@pytest.mark.torch
def test_the_line_readers_weights_load_back(tmp_path):
    for number, word in enumerate(WORDS * 3):
        saved(tmp_path / "data" / f"{number}.png", line(word)).with_suffix(".gt.txt").write_text(word, "utf-8")
    tuned = train("text", tmp_path / "a.onnx", tmp_path / "data", start_from=Path("text"), steps=3)
    assert warraq.read(line("رقم الملف ٢٠٤٥"), unit="line", model=tuned.path).text == "رقم الملف ٢٠٤٥"


def test_a_test_split_is_never_trained_on(tmp_path):
    for split, label in (("train", "ب"), ("test", "ع")):
        np.savez(tmp_path / f"{split}.npz", images=np.zeros((1, 8, 8), np.uint8), labels=[label])
    assert [sample.text for sample in Corpus([tmp_path]).own("cells")] == ["ب"]
    assert [sample.text for sample in load_samples(tmp_path, "test")] == ["ع"]
    with pytest.raises(warraq.UsageError, match="never for training"):
        Corpus([tmp_path / "test.npz"]).own("cells")


def test_whole_writers_are_held_out():
    kept, held = hold_out([Sample(None, "", str(n % 20), name=str(n)) for n in range(200)], 0.1)
    assert len(held) == 20
    assert not {sample.group for sample in kept} & {sample.group for sample in held}


def test_scoring():
    assert character_error_rate([("قالَ ( ١٢ ) ، ثم", "قال(12)،ثم"), ("بيت", "بنت")]) == 1 / 13
    assert modernised("إلى، أين؟") == "الي اين"
    assert calibration_error(np.array([0.9, 0.9]), np.array([True, False])) == pytest.approx(0.4)
