"""The networks that read forms, and their ONNX graphs."""

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from warraq.features import cell_window, mark_window
from warraq.support.arrays import Array
from warraq_export.train.blocks import Block
from warraq_export.train.onnx.graph import INPUT
from warraq_export.train.onnx.quantize import graph_of

_STEM = 4  # its stride, which the ink network's last layer undoes


def _stem(inputs: int, outputs: int) -> Block:
    return Block(inputs, outputs, (6, 6), (_STEM, _STEM))


def _halving(inputs: int, outputs: int) -> Block:
    return Block(inputs, outputs, stride=(2, 2))


def _keeping(width: int) -> Block:
    return Block(width, width, residual=True)


class WindowNetwork(nn.Module):
    """(batch, 3, height, width) windows to (batch, answers) logits: those of each question, one after another."""

    def __init__(self, size: tuple[int, int], widths: tuple[int, ...], questions: dict[str, list[str]]) -> None:
        super().__init__()
        self.size, self.questions = size, questions
        first, second, third, fourth, summary = widths
        left = -(-size[1] // 32), -(-size[0] // 32)
        self.blocks = nn.Sequential(
            *(_stem(3, first), _keeping(first)),
            *(_halving(first, second), _keeping(second)),
            *(_halving(second, third), _keeping(third)),
            _halving(third, fourth),
            Block(fourth, summary, left, padding=(0, 0)),
        )
        self.head = nn.Linear(summary, sum(map(len, questions.values())))

    def forward(self, windows: Tensor) -> Tensor:
        logits: Tensor = self.head(self.blocks(windows).flatten(1))
        return logits

    def answers(self, logits: Tensor) -> Tensor:
        """Log-probabilities within each question."""
        parts = logits.float().split([len(labels) for labels in self.questions.values()], dim=1)
        return torch.cat([part.log_softmax(1) for part in parts], dim=1)

    def graph(self, int8_samples: list[Array] | None) -> onnx.ModelProto:
        graph = graph_of(self, int8_samples, 3, *self.size[::-1])
        logits = graph.linear("head", graph("Flatten", graph.blocks(INPUT)))
        lengths = [len(labels) for labels in self.questions.values()]
        parts = graph.several("Split", len(lengths), logits, lengths, axis=1)
        return graph.finish(graph("Concat", *(graph("Softmax", part, axis=-1) for part in parts), axis=1))


def cell_network(questions: dict[str, list[str]]) -> WindowNetwork:
    return WindowNetwork((cell_window.SIDE,) * 2, (48, 96, 160, 192, 256), questions)


def mark_network(questions: dict[str, list[str]]) -> WindowNetwork:
    return WindowNetwork(mark_window.SIZE, (16, 32, 48, 64, 96), questions)


class InkNetwork(nn.Module):
    """A U-net from (batch, 2, height, width) planes to (batch, labels, height, width) logits."""

    def __init__(self, labels: int) -> None:
        super().__init__()
        self.fine = nn.Sequential(_stem(2, 24), _keeping(24))
        self.middle = nn.Sequential(_halving(24, 32))
        self.coarse = nn.Sequential(_halving(32, 48), _keeping(48), _keeping(48), Block(48, 32, (1, 1), padding=(0, 0)))
        self.middle_again = nn.Sequential(_keeping(32), Block(32, 24, (1, 1), padding=(0, 0)))
        self.fine_again = nn.Sequential(_keeping(24))
        self.head = nn.Conv2d(24, labels * _STEM**2, 1)

    def forward(self, planes: Tensor) -> Tensor:
        fine = self.fine(planes)
        middle = self.middle(fine)
        middle = self.middle_again(middle + nn.functional.interpolate(self.coarse(middle), scale_factor=2))
        fine = self.fine_again(fine + nn.functional.interpolate(middle, scale_factor=2))
        return nn.functional.pixel_shuffle(self.head(fine), _STEM)

    def graph(self, int8_samples: list[Array] | None) -> onnx.ModelProto:
        graph = graph_of(self, int8_samples, 2, "height", "width")

        def through(stage: str, x: str) -> str:
            for name, _ in self.get_submodule(stage).named_children():
                x = graph.block(f"{stage}.{name}", x)
            return x

        def joined(skip: str, x: str) -> str:
            return graph.added(skip, graph.doubled(x))

        fine = through("fine", INPUT)
        middle = through("middle", fine)
        fine = through("fine_again", joined(fine, through("middle_again", joined(middle, through("coarse", middle)))))
        # The head and the shuffle with channels last, as the blocks leave them and as the answer is wanted.
        labels = self.head.out_channels // _STEM**2
        by_pixel = np.arange(self.head.out_channels).reshape(labels, -1).T.ravel()
        weights, bias = (graph("Gather", graph.named(f"head.{name}"), by_pixel) for name in ("weight", "bias"))
        fine = graph("Transpose", graph.floats(fine), perm=[0, 2, 3, 1])
        logits = graph("Add", graph("MatMul", fine, graph("Transpose", graph("Flatten", weights))), bias)
        rows = graph.several("Split", _STEM, graph("Sigmoid", logits), axis=3, num_outputs=_STEM)
        shape = graph("Concat", graph("Gather", graph("Shape", INPUT), [0, 2, 3]), [labels], axis=0)
        return graph.finish(graph("Reshape", graph("Concat", *rows, axis=2), shape))
