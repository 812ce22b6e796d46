"""The networks as ONNX graphs, and back again for fine-tuning."""

import copy
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from torch import nn

from warraq.arrays import Array
from warraq.errors import ModelError
from warraq.features import strip
from warraq_export.deep.networks import Block, fold_normalisation
from warraq_export.graph import INPUT, ORT_DOMAIN, Graph, stored_weights

_HIDDEN = 128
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
        return self("Add", x, y) if block.residual else y

    def blocks(self, x: str) -> str:
        """Every Block, one after another."""
        for name, block in self._network.named_modules():
            if isinstance(block, Block):
                x = self.block(name, x)
        return x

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
        return self("LSTM", frames, *weights, direction="bidirectional", hidden_size=_HIDDEN)

    def _gates(self, *kinds: str) -> str:
        gate_order = np.arange(4 * _HIDDEN).reshape(4, _HIDDEN)[[0, 3, 1, 2]].ravel()  # PyTorch's IFGO to ONNX's IOFG
        directions = []
        for suffix in _DIRECTIONS:
            parts = [self("Gather", self._lstm_tensor(f"lstm.{kind}_l0{suffix}"), gate_order) for kind in kinds]
            directions.append(self("Unsqueeze", self("Concat", *parts, axis=0), [0]))
        return self("Concat", *directions, axis=0)

    def _lstm_tensor(self, name: str) -> str:
        return self.named(name)

    def classify(self, x: str) -> onnx.ModelProto:
        return self.finish(self("Softmax", self.linear("head", self("Relu", self.linear("mix", x))), axis=-1))


class _IntegerGraph(NetworkGraph):
    """Convolutions and the LSTM in int8, with the range of each activation taken from sample inputs.

    Weights use seven bits: x86 processors without VNNI add pairs of products in 16 bits, which eight would overflow.
    """

    def __init__(self, network: nn.Module, samples: list[Array], *input_shape: int | str) -> None:
        super().__init__(network, *input_shape)
        self._samples = samples
        self._quantised: dict[str, tuple[str, str]] = {}

    @torch.no_grad()
    def blocks(self, x: str) -> str:
        zero, step = np.array(0, np.uint8), 1 / 255
        x, seen = self("QuantizeLinear", x, step, zero), [torch.from_numpy(sample) for sample in self._samples]
        for name, block in self._network.named_modules():
            if not isinstance(block, Block):
                continue
            weights, steps = self._integers(f"{name}.conv.weight")
            bias = np.round(self._state[f"{name}.conv.bias"] / (step * self._steps(f"{name}.conv.weight"))).astype(
                np.int32
            )
            self.named(f"{name}.conv.bias")  # only to be loaded back
            outputs = [torch.relu(block.conv(batch)) for batch in seen]
            out_step = _activation_step(outputs)  # with a zero point of 0, saturating is the ReLU
            shape = {"strides": block.conv.stride, "pads": block.conv.padding * 2, "dilations": block.conv.dilation}
            y = self(
                "QLinearConv",
                x,
                step,
                zero,
                weights,
                steps,
                np.zeros(len(bias), np.int8),
                out_step,
                zero,
                bias,
                **shape,
            )
            if block.residual:
                outputs = [before + after for before, after in zip(seen, outputs, strict=True)]
                sum_step = _activation_step(outputs)
                y = self("QLinearAdd", x, step, zero, y, out_step, zero, sum_step, zero, domain=ORT_DOMAIN)
                out_step = sum_step
            x, step, seen = y, out_step, outputs
        return self("DequantizeLinear", x, step, zero)

    def lstm(self, frames: str) -> str:
        weights, steps = [], list[Any]()
        for kind in ("weight_ih", "weight_hh"):
            weights.append(self("Transpose", self._gates(kind), perm=[0, 2, 1]))
            steps += [self._gates(f"{kind}:steps"), np.zeros((2, 4 * _HIDDEN), np.int8)]
        inputs = frames, *weights, self._gates("bias_ih", "bias_hh"), "", "", "", "", *steps
        return self("DynamicQuantizeLSTM", *inputs, direction="bidirectional", hidden_size=_HIDDEN, domain=ORT_DOMAIN)

    def _lstm_tensor(self, name: str) -> str:
        return self.named(name) if "bias" in name else self._integers(name.replace(":steps", ""))[":steps" in name]

    def _steps(self, name: str) -> Array:
        weights = self._state[name]
        return np.asarray(np.abs(weights).reshape(len(weights), -1).max(axis=1) / 63 + 1e-9, np.float32)

    def _integers(self, name: str) -> tuple[str, str]:
        if name not in self._quantised:
            integers = np.round(self._state[name].T / self._steps(name)).T.astype(np.int8)
            self._quantised[name] = self.constant(integers, name), self.constant(self._steps(name), f"{name}.steps")
        return self._quantised[name]


def _activation_step(batches: list[torch.Tensor]) -> float:
    """The step with the least squared error, which clips the rare peaks to resolve the rest more finely."""
    values = np.concatenate([batch.numpy().ravel()[::7] for batch in batches])
    values = values[values > 0] if values.any() else np.ones(1)
    steps = values.max() / 255 * np.geomspace(0.15, 1, 16)
    return float(min(steps, key=lambda step: np.square(values - step * np.round(values / step).clip(max=255)).mean()))


def line_graph(network: nn.Module, int8_samples: list[Array] | None = None) -> onnx.ModelProto:
    """Of `text` or, with no LSTM, of `print`."""
    shape = 1, strip.HEIGHT, "width"
    graph = _IntegerGraph(network, int8_samples, *shape) if int8_samples else NetworkGraph(network, *shape)
    frames = graph("Transpose", graph("Squeeze", graph.blocks(INPUT), [2]), perm=[2, 0, 1])
    if hasattr(network, "lstm"):
        context = graph("Reshape", graph("Transpose", graph.lstm(frames), perm=[0, 2, 1, 3]), [0, 0, -1])
        frames = graph("Add", frames, graph("Mul", context, 2.0))
    return graph.classify(frames)


def load_weights(network: nn.Module, path: Path) -> None:
    fold_normalisation(network)
    stored = stored_weights(path)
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
