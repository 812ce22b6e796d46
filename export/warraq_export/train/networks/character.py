"""The character reader's network, for either feature set, and how training goes on from a model."""

from types import ModuleType
from typing import cast

import onnx
import torch
from torch import Tensor, nn

from warraq.features import cell, fine_cell
from warraq.inference.model import Model
from warraq.support.arrays import Array
from warraq_export.train.blocks import Block, restore_normalisation
from warraq_export.train.onnx.convert import load_weights
from warraq_export.train.onnx.graph import INPUT
from warraq_export.train.onnx.quantize import graph_of

_SIZE_VALUES = 4


class CharacterNetwork(nn.Module):
    """(batch, side * side + 4) values of `cell` or `fine-cell` to (batch, classes) logits.

    The stem brings either to 16 x 16, so the finer one costs hardly more.
    """

    def __init__(self, classes: int, features: ModuleType = fine_cell) -> None:
        super().__init__()
        self.side: int = features.SIDE
        stride = self.side // 16
        self.blocks = nn.Sequential(
            Block(1, 48, (2 * stride, 2 * stride), (stride, stride), (stride // 2, stride // 2)),
            Block(48, 64),
            Block(64, 64, residual=True),
            Block(64, 128, stride=(2, 2)),
            Block(128, 128, residual=True),
            Block(128, 192, stride=(2, 2)),
            Block(192, 192, residual=True),
            Block(192, 256, (4, 4), padding=(0, 0)),
        )
        self.size = nn.Linear(_SIZE_VALUES, 256)
        self.mix = nn.Linear(256, 256)
        self.head = nn.Linear(256, classes)
        self.drop = nn.Dropout(0.1)

    def forward(self, cells: Tensor) -> Tensor:
        pixels = cells[:, :-_SIZE_VALUES].reshape(-1, 1, self.side, self.side)
        summary = self.blocks(pixels.contiguous(memory_format=torch.channels_last)).flatten(1)
        logits: Tensor = self.head(torch.relu(self.mix(self.drop(summary) + self.size(cells[:, -_SIZE_VALUES:]))))
        return logits


def character_graph(network: CharacterNetwork, int8_samples: list[Array] | None = None) -> onnx.ModelProto:
    side = network.side
    pictures = [sample[:, :-_SIZE_VALUES].reshape(-1, 1, side, side) for sample in int8_samples or ()]
    graph = graph_of(network, pictures, side * side + _SIZE_VALUES)
    pixels, size = graph.several("Split", 2, INPUT, [side * side, _SIZE_VALUES], axis=1)
    summary = graph("Flatten", graph.blocks(graph("Reshape", pixels, [-1, 1, side, side])))
    return graph.classify(graph("Add", summary, graph.linear("size", size)))


@torch.no_grad()
def resumed(parent: Model, classes: int, cells: Tensor) -> CharacterNetwork:
    """A `fine-cell` network that starts out answering as a model of either kind does. `cells` are typical inputs."""
    network = CharacterNetwork(classes, parent.features)
    load_weights(network, parent.path)
    if parent.features is cell:
        stem = cast(Block, network.blocks[0])
        coarse, fine = stem.conv, nn.Conv2d(1, stem.conv.out_channels, 8, 4, 2)
        fine.weight.data = coarse.weight.repeat_interleave(2, 2).repeat_interleave(2, 3) / 4
        fine.bias = coarse.bias
        stem.conv, network.side = fine, fine_cell.SIDE
    restore_normalisation(network.blocks, cells[:, :-_SIZE_VALUES].reshape(-1, 1, network.side, network.side))
    return network
