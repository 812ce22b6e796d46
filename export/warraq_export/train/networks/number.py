"""The number reader's network, and its graph."""

import onnx
import torch
from torch import Tensor, nn

from warraq.features import number_strip
from warraq_export.train.blocks import Block, along_line
from warraq_export.train.onnx.convert import NetworkGraph
from warraq_export.train.onnx.graph import INPUT

_WIDTH = 176


class NumberNetwork(nn.Module):
    """(batch, 1, 32, width) ink in 0..1 to (width / 4, batch, classes) logits; class 0 is the CTC blank.

    Every frame is also told the strongest features of the whole line, from which it knows the digit system.
    """

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.near = nn.Sequential(
            Block(1, 32, (4, 4), (2, 2)),
            Block(32, 64, stride=(2, 2)),
            Block(64, 64, residual=True),
            Block(64, 64, residual=True),
            Block(64, 96, stride=(2, 1)),
            Block(96, 96, residual=True),
            Block(96, 96, residual=True),
            Block(96, _WIDTH, (4, 1), padding=(0, 0)),
            along_line(_WIDTH, 1),
        )
        self.whole = nn.Conv2d(_WIDTH, _WIDTH, 1)
        self.far = nn.Sequential(along_line(_WIDTH, 2), along_line(_WIDTH, 4))
        self.mix = nn.Linear(_WIDTH, _WIDTH)
        self.head = nn.Linear(_WIDTH, classes)

    def forward(self, strips: Tensor) -> Tensor:
        frames = self.near(strips)
        frames = self.far(frames + 0.25 * self.whole(frames.amax(3, keepdim=True)))
        logits: Tensor = self.head(torch.relu(self.mix(frames.squeeze(2).permute(2, 0, 1))))
        return logits


def number_graph(network: NumberNetwork) -> onnx.ModelProto:
    graph = NetworkGraph(network, 1, number_strip.HEIGHT, "width")
    frames = INPUT
    for index in range(len(network.near)):
        frames = graph.block(f"near.{index}", frames)
    whole = graph("Conv", graph("GlobalMaxPool", frames), graph.named("whole.weight"), graph.named("whole.bias"))
    frames = graph("Add", frames, graph("Mul", whole, 0.25))
    for index in range(len(network.far)):
        frames = graph.block(f"far.{index}", frames)
    return graph.classify(graph("Transpose", graph("Squeeze", frames, [2]), perm=[2, 0, 1]))
