"""The networks as ONNX graphs, and back again for fine-tuning."""

import copy
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import nn

from warraq.arrays import Array
from warraq.errors import ModelError
from warraq.features import cell, strip
from warraq_export.deep.networks import Block, CharacterNetwork, LineNetwork, fold_normalisation
from warraq_export.graph import INPUT, Graph, stored_weights


class _NetworkGraph(Graph):
    """Weights keep their PyTorch names and layout, so that they can be loaded back."""

    def __init__(self, network: nn.Module, *input_shape: int | str) -> None:
        super().__init__(*input_shape)
        self._network = copy.deepcopy(network)
        fold_normalisation(self._network)
        self._state = {name: tensor.contiguous().numpy() for name, tensor in self._network.state_dict().items()}

    def named(self, name: str) -> str:
        return self.weights(self._state[name], name)

    def blocks(self, x: str) -> str:
        for name, block in self._network.named_modules():
            if isinstance(block, Block):
                weights = self.named(f"{name}.conv.weight"), self.named(f"{name}.conv.bias")
                y = self("Relu", self("Conv", x, *weights, strides=block.conv.stride, pads=block.conv.padding * 2))
                x = self("Add", x, y) if block.residual else y
        return x

    def linear(self, name: str, x: str) -> str:
        return self("Add", self("MatMul", x, self("Transpose", self.named(f"{name}.weight"))), self.named(f"{name}.bias"))

    def lstm_weights(self, *kinds: str) -> str:
        hidden = self._state["lstm.weight_hh_l0"].shape[1]
        gate_order = np.arange(4 * hidden).reshape(4, hidden)[[0, 3, 1, 2]].ravel()  # PyTorch's IFGO to ONNX's IOFG
        directions = []
        for suffix in ("", "_reverse"):
            parts = [self("Gather", self.named(f"lstm.{kind}_l0{suffix}"), gate_order) for kind in kinds]
            directions.append(self("Unsqueeze", self("Concat", *parts, axis=0), [0]))
        return self("Concat", *directions, axis=0)

    def classify(self, x: str) -> onnx.ModelProto:
        return self.finish(self("Softmax", self.linear("head", self("Relu", self.linear("mix", x))), axis=-1))


def line_graph(network: nn.Module) -> onnx.ModelProto:
    graph = _NetworkGraph(network, 1, strip.HEIGHT, "width")
    frames = graph("Transpose", graph("Squeeze", graph.blocks(INPUT), [2]), perm=[2, 0, 1])
    weights = graph.lstm_weights("weight_ih"), graph.lstm_weights("weight_hh"), graph.lstm_weights("bias_ih", "bias_hh")
    context = graph("LSTM", frames, *weights, direction="bidirectional", hidden_size=128)
    context = graph("Reshape", graph("Transpose", context, perm=[0, 2, 1, 3]), [0, 0, -1])
    return graph.classify(graph("Add", frames, graph("Mul", context, 2.0)))


def character_graph(network: nn.Module) -> onnx.ModelProto:
    graph = _NetworkGraph(network, cell.LENGTH)
    pixels, size = graph.several("Split", 2, INPUT, [cell.LENGTH - 4, 4], axis=1)
    summary = graph("Flatten", graph.blocks(graph("Reshape", pixels, [-1, 1, cell.SIDE, cell.SIDE])))
    return graph.classify(graph("Add", summary, graph.linear("size", size)))


def load_weights(network: LineNetwork | CharacterNetwork, path: Path) -> None:
    fold_normalisation(network)
    stored = stored_weights(path)
    try:
        network.load_state_dict({name: torch.tensor(stored[name].astype(np.float32)) for name in network.state_dict()})
    except (KeyError, RuntimeError) as error:
        raise ModelError(f"{path}: this model was not made by the same recipe") from error


@torch.no_grad()
def probabilities_of(network: nn.Module, probe: Array) -> Array:
    return np.asarray(network.eval()(torch.from_numpy(probe)).softmax(-1).numpy())
