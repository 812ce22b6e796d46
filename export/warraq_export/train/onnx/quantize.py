"""The networks in int8, which is two to three times as fast on x86."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from warraq.features import strip
from warraq.inference.card import Card
from warraq.support.arrays import Array
from warraq.support.durable import write_atomically
from warraq_export.progress import note
from warraq_export.train.blocks import Block
from warraq_export.train.onnx.convert import HIDDEN, NetworkGraph
from warraq_export.train.onnx.graph import INPUT, ORT_DOMAIN, check_parity, draft, serialise

_ZERO = np.array(0, np.uint8)  # with this zero point, saturating is the ReLU
_MOST_MOVED = 0.03  # of the sum of a network's outputs


class _Activation(NamedTuple):
    step: float
    seen: list[Tensor]  # what the samples make of it


class _IntegerGraph(NetworkGraph):
    """Convolutions and the LSTM in int8, with the range of each activation taken from the first block's sample inputs.

    Weights use seven bits: x86 processors without VNNI add pairs of products in 16 bits, which eight would overflow.
    """

    def __init__(self, network: nn.Module, samples: list[Array], *input_shape: int | str) -> None:
        super().__init__(network, *input_shape)
        self._samples = samples
        self._quantised: dict[str, tuple[str, str]] = {}
        self._activations: dict[str, _Activation] = {}

    @torch.no_grad()
    def block(self, name: str, x: str) -> str:
        block = self._network.get_submodule(name)
        assert isinstance(block, Block)
        if x not in self._activations:
            step = max(1.0, *(float(sample.max()) for sample in self._samples)) / 255
            x = self._known(self("QuantizeLinear", x, step, _ZERO), step, list(map(torch.from_numpy, self._samples)))
        (step, seen), conv = self._activations[x], block.conv
        bias = np.round(self._state[f"{name}.conv.bias"] / (step * self._steps(f"{name}.conv.weight"))).astype(np.int32)
        self.named(f"{name}.conv.bias")  # only to be loaded back
        weights = *self._integers(f"{name}.conv.weight"), np.zeros(len(bias), np.int8)
        outputs = [torch.relu(conv(batch)) for batch in seen]
        out_step = _activation_step(outputs)
        shape = {"strides": conv.stride, "pads": conv.padding * 2, "dilations": conv.dilation}
        y = self("QLinearConv", x, step, _ZERO, *weights, out_step, _ZERO, bias, **shape)
        self._known(y, out_step, outputs)
        return self.added(x, y) if block.residual else y

    def added(self, first: str, second: str) -> str:
        one, other = self._activations.pop(first), self._activations.pop(second)
        sums = [a + b for a, b in zip(one.seen, other.seen, strict=True)]
        step = _activation_step(sums)
        inputs = first, one.step, _ZERO, second, other.step, _ZERO
        return self._known(self("QLinearAdd", *inputs, step, _ZERO, domain=ORT_DOMAIN), step, sums)

    def doubled(self, x: str) -> str:
        """By copying pixels and then rows, since Resize goes byte by byte. onnxruntime cancels the transposes."""
        (step, seen), pixels = self._activations[x], self("Transpose", x, perm=[0, 2, 3, 1])
        wider = self("Concat", pixels, pixels, axis=3)
        both = self("Reshape", self("Concat", wider, wider, axis=2), self("Mul", self("Shape", pixels), [1, 2, 2, 1]))
        larger = [nn.functional.interpolate(each, scale_factor=2) for each in seen]
        return self._known(self("Transpose", both, perm=[0, 3, 1, 2]), step, larger)

    def floats(self, x: str) -> str:
        return self("DequantizeLinear", x, self._activations[x].step, _ZERO)

    def _known(self, x: str, step: float, seen: list[Tensor]) -> str:
        self._activations[x] = _Activation(step, seen)
        return x

    def lstm(self, frames: str) -> str:
        weights, steps = [], list[Any]()
        for kind in ("weight_ih", "weight_hh"):
            weights.append(self("Transpose", self._gates(kind), perm=[0, 2, 1]))
            steps += [self._gates(f"{kind}:steps"), np.zeros((2, 4 * HIDDEN), np.int8)]
        inputs = frames, *weights, self._gates("bias_ih", "bias_hh"), "", "", "", "", *steps
        return self("DynamicQuantizeLSTM", *inputs, direction="bidirectional", hidden_size=HIDDEN, domain=ORT_DOMAIN)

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


def graph_of(network: nn.Module, int8_samples: list[Array] | None, *input_shape: int | str) -> NetworkGraph:
    """In floats, if there are no samples."""
    return _IntegerGraph(network, int8_samples, *input_shape) if int8_samples else NetworkGraph(network, *input_shape)


def line_graph(network: nn.Module, int8_samples: list[Array] | None = None) -> onnx.ModelProto:
    """Of `text` or, with no LSTM, of `print`."""
    graph = graph_of(network, int8_samples, 1, strip.HEIGHT, "width")
    frames = graph("Transpose", graph("Squeeze", graph.blocks(INPUT), [2]), perm=[2, 0, 1])
    if hasattr(network, "lstm"):
        context = graph("Reshape", graph("Transpose", graph.lstm(frames), perm=[0, 2, 1, 3]), [0, 0, -1])
        frames = graph("Add", frames, graph("Mul", context, 2.0))
    return graph.classify(frames)


def export_in_int8(
    build: Callable[[list[Array] | None], onnx.ModelProto], card: Card, path: Path, probe: Array, expected: Array
) -> None:
    """The float graph must give what is `expected` for `probe`. The int8 one is written if it gives nearly the same."""
    exact, quick = build(None), build([probe])
    check_parity(draft(exact, card), probe, expected)
    moved = float(np.abs(draft(quick, card).run(probe) - expected).sum() / expected.sum())
    note(f"int8 moves the outputs by {moved:.1%}; it is used under {_MOST_MOVED:.0%}")
    write_atomically(path, serialise(quick if moved < _MOST_MOVED else exact, card))
