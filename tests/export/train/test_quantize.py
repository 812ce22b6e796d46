from functools import partial

import numpy as np
import onnx
import pytest

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.torch

from warraq.features import field_view, page_view
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq_export.train.models.lines import FinderNetwork, finder_graph
from warraq_export.train.networks.field import InkNetwork
from warraq_export.train.onnx.quantize import export_in_int8


def exported(path, network, build, features, probe, to_last):
    with torch.no_grad():
        expected = network.eval()(torch.from_numpy(probe)).sigmoid().permute(to_last).numpy()
    card = Card(path.stem, path.stem, features.NAME, 1, list("abcdefg"[: expected.shape[-1]]), 0.5, {})
    export_in_int8(build, card, path, probe, expected)
    is_int8 = "QLinearConv" in {node.op_type for node in onnx.load(path).graph.node}
    return is_int8, Model(path).run(probe), expected


def noise(planes):
    torch.manual_seed(0)
    return torch.rand(2, planes, 64, 96).numpy()


def test_the_finder_in_int8_follows_its_network_from_cell_to_cell(tmp_path):
    probe, network = noise(1), FinderNetwork()
    build = partial(finder_graph, network)
    is_int8, found, expected = exported(tmp_path / "lines.onnx", network, build, page_view, probe, (0, 1, 2, 3))
    assert is_int8
    assert np.abs(found - expected).mean() < 0.1 * expected.std(axis=(1, 2)).mean()


def test_the_ink_network_in_int8_puts_each_pixel_in_its_place(tmp_path):
    probe, network = noise(2), InkNetwork(2)
    is_int8, found, expected = exported(tmp_path / "ink.onnx", network, network.graph, field_view, probe, (0, 2, 3, 1))
    assert is_int8
    assert np.abs(found - expected).mean() < 0.1 * expected.std()


def test_a_network_that_int8_would_spoil_stays_in_floats(tmp_path):
    probe, network = noise(2) / 300, InkNetwork(2)  # all its input lies within one step
    network.fine[0].conv.weight.data *= 3000
    is_int8, found, expected = exported(tmp_path / "ink.onnx", network, network.graph, field_view, probe, (0, 2, 3, 1))
    assert not is_int8
    assert found == pytest.approx(expected, abs=0.02)
