"""The line reader's network."""

import torch
from torch import Tensor, nn

from warraq_export.train.blocks import Block, along_line


class LineNetwork(nn.Module):
    """(batch, 1, 48, width) ink in 0..1 to (width / 4, batch, classes) logits; class 0 is the CTC blank."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.blocks = nn.Sequential(
            Block(1, 16, (4, 4), (2, 2)),
            Block(16, 48, stride=(2, 2)),
            Block(48, 48, residual=True),
            Block(48, 96, stride=(2, 1)),
            Block(96, 96, residual=True),
            Block(96, 128, stride=(2, 1)),
            Block(128, 256, (3, 1), padding=(0, 0)),
            along_line(256),
            along_line(256),
        )
        self.lstm = nn.LSTM(256, 128, bidirectional=True)
        self.mix = nn.Linear(256, 256)
        self.head = nn.Linear(256, classes)
        self.drop = nn.Dropout(0.1)

    def forward(self, strips: Tensor) -> Tensor:
        frames = self.drop(self.blocks(strips).squeeze(2).permute(2, 0, 1).contiguous())
        frames = frames + 2 * self.lstm(frames)[0]
        logits: Tensor = self.head(torch.relu(self.mix(frames)))
        return logits
