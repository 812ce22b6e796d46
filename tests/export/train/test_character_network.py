from random import Random

import numpy as np
import pytest

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.torch

import warraq
from helpers import FONT, line, saved
from warraq.features import cell, fine_cell
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq_export.data.corpus import Corpus
from warraq_export.data.labels import LABELS
from warraq_export.synth.datasets.cells import CellMix
from warraq_export.train import catalogue
from warraq_export.train.networks.character import CharacterNetwork, character_graph, resumed
from warraq_export.train.onnx.convert import probabilities_of
from warraq_export.train.onnx.graph import serialise
from warraq_export.train.request import Request


def coarse_model(folder, sharpness=1):
    """A model of the first release's kind, on the feature set `cell`."""
    torch.manual_seed(0)
    network = CharacterNetwork(len(LABELS), cell)
    network.head.weight.data *= sharpness
    path = folder / "characters.onnx"
    card = Card("characters", "character", cell.NAME, 1, LABELS, 0.9, {})
    path.write_bytes(serialise(character_graph(network), card))
    return Model(path)


@pytest.fixture(scope="module")
def coarse(tmp_path_factory):
    return coarse_model(tmp_path_factory.mktemp("coarse"))


def test_an_enlarged_network_starts_with_the_coarse_ones_answers(tmp_path):
    coarse = coarse_model(tmp_path, 100)  # so that its answers depend visibly on its input
    mix = CellMix([], [FONT], Random(0))
    small = np.stack([cell.extract(mix.draw()[0]) for _ in range(16)])
    pixels = small[:, :-4].reshape(-1, cell.SIDE, cell.SIDE).repeat(2, 1).repeat(2, 2)
    large = np.hstack([pixels.reshape(16, -1), small[:, -4:]])
    network = resumed(coarse, len(LABELS), torch.from_numpy(large))
    assert coarse.run(small).std(axis=0).max() > 1e-3
    assert probabilities_of(network, large) == pytest.approx(coarse.run(small), abs=1e-3)


def test_a_coarse_model_is_fine_tuned_as_it_is(coarse, tmp_path):
    saved(tmp_path / "data" / "ب" / "1.png", line("ب"))
    catalogue.train(
        "characters", Request(Corpus([tmp_path / "data"]), tmp_path / "a.onnx", 0, 2, start_from=coarse.path)
    )
    tuned = Model(tmp_path / "a.onnx")
    assert (tuned.card.feature_set, list(tuned.card.training_data)) == ("cell", ["data"])


def test_with_the_collection_alone_a_coarse_model_becomes_a_fine_one(coarse, tmp_path):
    folder = tmp_path / "characters" / "adbase"
    folder.mkdir(parents=True)
    np.savez(folder / "train.npz", images=[line("٧")] * 10, labels=["٧"] * 10, writers=range(10))
    catalogue.train("characters", Request(Corpus([tmp_path]), tmp_path / "a.onnx", 0, 1, start_from=coarse.path))
    assert Model(tmp_path / "a.onnx").card.feature_set == fine_cell.NAME
    catalogue.train(
        "characters", Request(Corpus([tmp_path]), tmp_path / "b.onnx", 0, 1, start_from=tmp_path / "a.onnx")
    )
    assert Model(tmp_path / "b.onnx").card.feature_set == fine_cell.NAME


def test_with_no_samples_there_is_nothing_to_go_on_with(coarse, tmp_path):
    with pytest.raises(warraq.UsageError, match="your own samples"):
        catalogue.train("characters", Request(Corpus([]), tmp_path / "a.onnx", 0, 1, start_from=coarse.path))
