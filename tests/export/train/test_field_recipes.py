import multiprocessing
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import pytest

import warraq
from form_helpers import values
from helpers import EXAMPLES, FONT, VALUES, photo, saved
from warraq.errors import UsageError
from warraq.inference.library import Library
from warraq.recognize.writer_style import HOOK, NOTCH, SHAPES, TOOTHED
from warraq_export.data.corpus import Corpus
from warraq_export.synth.forms.font_filler import FontHand
from warraq_export.synth.handwriting.digit_shapes import draw_shape, label_shapes
from warraq_export.synth.handwriting.glyphs import from_font
from warraq_export.train import catalogue
from warraq_export.train.models.thresholds import RISKS, most_doubts
from warraq_export.train.request import Request


def train(name, folder, data, **options):
    catalogue.train(name, Request(Corpus([data]), folder / f"{name}.onnx", **options))
    return Library().load(folder / f"{name}.onnx")


@pytest.fixture
def no_data(tmp_path):
    (tmp_path / "data" / "text").mkdir(parents=True)
    return tmp_path / "data"


@pytest.mark.parametrize("name", ["cells", "codes", "marks", "ink", "numbers", "lines"])
@pytest.mark.torch
def test_a_network_trains_from_nothing_as_it_is_shipped(tmp_path, no_data, name):
    card = train(name, tmp_path, no_data, steps=2).card
    assert card.labels == Library().load(name).card.labels
    assert card.training_data.keys() <= {"text"}


@pytest.mark.torch
def test_samples_drawn_on_another_core_follow_the_seed_and_do_not_repeat():
    from warraq_export.train.models.field_training import drawn_ahead, shuffled_batches

    def drawn(seed):
        rng = Random(seed)
        batches = shuffled_batches(drawn_ahead(iter(rng.random, None), rng), 10, rng, uses=1)
        return [sample for batch in islice(batches, 50) for sample in batch]

    assert drawn(1) == drawn(1)
    assert len({*drawn(1), *drawn(2)}) == 1000


@pytest.mark.torch
def test_a_second_core_draws_for_the_network(tmp_path, no_data):
    assert train("marks", tmp_path, no_data, steps=2, threads=2).card.labels == Library().load("marks").card.labels
    assert not multiprocessing.active_children()


@pytest.mark.torch
def test_keeping_all_of_the_old_weights_undoes_a_fine_tuning(tmp_path, no_data):
    from warraq_export.train.models.patch_classifiers import _MARK_QUESTIONS, mark_network
    from warraq_export.train.onnx.convert import load_weights

    def weights(model):
        load_weights(network := mark_network(_MARK_QUESTIONS), model.path)
        return np.concatenate([each.numpy().ravel() for each in network.state_dict().values()])

    def moved(keep):
        tuned = train("marks", tmp_path, no_data, start_from=Path("marks"), steps=20, keep=keep)
        return np.abs(weights(tuned) - weights(Library().load("marks"))).mean()

    assert moved(1) < moved(0) / 10


@pytest.mark.parametrize(("name", "parent"), [("marks", None), ("text", Path("text"))])
def test_keep_is_refused_where_it_would_do_nothing(tmp_path, no_data, name, parent):
    with pytest.raises(UsageError, match="--keep goes with --from"):
        train(name, tmp_path, no_data, start_from=parent, keep=0.5)


@pytest.mark.torch
def test_fine_tuned_field_models_and_their_own_verdict_read_a_form(tmp_path, no_data, intake, monkeypatch):
    monkeypatch.setenv("WARRAQ_MODELS", str(tmp_path / "installed"))
    hand, checked = FontHand(FONT, Random(0)), tmp_path / "checked"
    (checked / "lines").mkdir(parents=True)
    for number, glyph in enumerate("٤٧بس" * 3):
        saved(checked / "cells" / f"{number}.png", 255 - hand.cell(glyph)).with_suffix(".gt.txt").write_text(
            glyph, "utf-8"
        )
    tuned = train("cells", tmp_path, checked, start_from=Path("cells"), steps=2)
    assert {"cells", "hmbd"} <= tuned.card.training_data.keys()
    Library().install(tuned.path)
    verdict = train("verdict", tmp_path, no_data, steps=300)
    assert verdict.card.calibration["fitted_to"]["cells"] == tuned.version
    Library().install(verdict.path)
    assert values(warraq.FormReader(EXAMPLES / "intake.toml").read(photo(intake.fill(VALUES)))) == VALUES


def test_shapes_of_two_and_three_are_told_apart():
    rng = Random(9)
    hook, toothed = ([draw_shape(shape, rng) for _ in range(20)] for shape in (HOOK, TOOTHED))
    found = label_shapes([*hook, *toothed, from_font(FONT, "٢")])
    assert (found[:20].count(HOOK) >= 18, found[20:40].count(TOOTHED) >= 17, found[40]) == (True, True, NOTCH)
    assert set(found) == set(SHAPES)


def doubts_at(doubt, wrong):
    return dict(zip(RISKS, most_doubts(doubt, wrong), strict=True))


def test_a_threshold_keeps_the_error_within_the_risk_when_the_model_is_too_sure():
    rng = np.random.default_rng(0)
    doubt, fresh = rng.random((2, 20_000)) ** 4 / 8
    allowed = doubts_at(doubt, rng.random(len(doubt)) < 5 * doubt)
    assert all(5 * fresh[fresh <= allowed[risk]].mean() <= risk for risk in (0.002, 0.01, 0.05))
    assert 5 * fresh[fresh <= allowed[0.01]].mean() > 0.006


def test_a_few_flawless_fields_do_not_loosen_a_threshold():
    allowed = doubts_at(np.linspace(0, 0.3, 50), np.zeros(50, bool))
    assert all(allowed[risk] < 2 * risk for risk in (0.002, 0.01))


def test_a_kind_that_errs_more_than_its_kin_is_held_to_its_own_errors():
    rng = np.random.default_rng(0)
    doubt, own = rng.random(40_000) ** 3 / 10, np.arange(40_000) < 6000
    rate = doubt * np.where(own, 2.5, 1)
    allowed = most_doubts(doubt, rng.random(len(doubt)) < rate, own)[RISKS.index(0.01)]
    assert 0.004 < rate[own & (doubt <= allowed)].mean() <= 0.01


def test_a_few_unlucky_errors_do_not_close_a_kind_of_field():
    doubt = np.geomspace(0.004, 0.2, 800)
    wrong = np.isin(np.arange(800), [0, *range(100, 200, 20), *range(500, 800, 20)])
    rest = np.array([1.2, 0.0]), np.diag([100.0, 10.0])
    alone, held = (most_doubts(doubt, wrong, None, *prior)[RISKS.index(0.01)] for prior in ((), (rest,)))
    assert alone < 0.01 < held
