"""The networks as ONNX graphs, and back again for fine-tuning."""

import copy
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import nn

from warraq.errors import ModelError
from warraq.support.arrays import Array
from warraq_export.train.blocks import Block, fold_normalisation
from warraq_export.train.onnx.graph import Graph, stored_weights

HIDDEN = 128
_DIRECTIONS = ("", "_reverse")


class NetworkGraph(Graph):
    """Weights keep their PyTorch names and layout, so that they can be loaded back."""

    def __init__(self, network: nn.Module, *input_shape: int | str) -> None:
        super().__init__(*input_shape)
        self._network = copy.deepcopy(network)
        fold_normalisation(self._network)
        self._state = {name: tensor.contiguous().numpy() for name, tensor in self._network.state_dict().items()}

    def named(self, name: str) -> str:
        return self.weights(self._state[name], name)

    def block(self, name: str, x: str) -> str:
        """One Block, by its name in the network."""
        block = self._network.get_submodule(name)
        assert isinstance(block, Block)
        conv, weights = block.conv, (self.named(f"{name}.conv.weight"), self.named(f"{name}.conv.bias"))
        y = self("Relu", self("Conv", x, *weights, strides=conv.stride, pads=conv.padding * 2, dilations=conv.dilation))
        return self.added(x, y) if block.residual else y

    def added(self, first: str, second: str) -> str:
        return self("Add", first, second)

    def floats(self, x: str) -> str:
        """What the blocks made, as any other operator takes it."""
        return x

    def blocks(self, x: str) -> str:
        """Every Block, one after another."""
        for name, block in self._network.named_modules():
            if isinstance(block, Block):
                x = self.block(name, x)
        return self.floats(x)

    def doubled(self, x: str) -> str:
        """As PyTorch's `interpolate` by a factor of 2."""
        scales = np.array([1.0, 1, 2, 2])
        return self("Resize", x, "", scales, nearest_mode="floor", coordinate_transformation_mode="asymmetric")

    def linear(self, name: str, x: str) -> str:
        return self(
            "Add", self("MatMul", x, self("Transpose", self.named(f"{name}.weight"))), self.named(f"{name}.bias")
        )

    def lstm(self, frames: str) -> str:
        weights = self._gates("weight_ih"), self._gates("weight_hh"), self._gates("bias_ih", "bias_hh")
        return self("LSTM", frames, *weights, direction="bidirectional", hidden_size=HIDDEN)

    def _gates(self, *kinds: str) -> str:
        gate_order = np.arange(4 * HIDDEN).reshape(4, HIDDEN)[[0, 3, 1, 2]].ravel()  # PyTorch's IFGO to ONNX's IOFG
        directions = []
        for suffix in _DIRECTIONS:
            parts = [self("Gather", self._lstm_tensor(f"lstm.{kind}_l0{suffix}"), gate_order) for kind in kinds]
            directions.append(self("Unsqueeze", self("Concat", *parts, axis=0), [0]))
        return self("Concat", *directions, axis=0)

    def _lstm_tensor(self, name: str) -> str:
        return self.named(name)

    def classify(self, x: str) -> onnx.ModelProto:
        return self.finish(self("Softmax", self.linear("head", self("Relu", self.linear("mix", x))), axis=-1))


def load_weights(network: nn.Module, path: Path, new_head: bool = False) -> None:
    """With `new_head`, the last layer is left as it is, to learn other classes."""
    fold_normalisation(network)
    stored = stored_weights(path)
    if new_head:
        stored = {name: value for name, value in stored.items() if not name.startswith("head.")}
        stored |= {name: value.numpy() for name, value in network.state_dict().items() if name.startswith("head.")}
    try:
        restored = {
            name: (stored[name].T * stored.get(f"{name}.steps", np.float32(1))).T for name in network.state_dict()
        }
        network.load_state_dict({name: torch.tensor(value.astype(np.float32)) for name, value in restored.items()})
    except (KeyError, RuntimeError) as error:
        raise ModelError(f"{path}: this model was not made by the same recipe") from error


@torch.no_grad()
def probabilities_of(network: nn.Module, probe: Array) -> Array:
    return np.asarray(network.eval()(torch.from_numpy(probe)).softmax(-1).numpy())
