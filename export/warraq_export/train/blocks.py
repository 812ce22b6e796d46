"""The networks' blocks: trained with batch normalisation, exported and fine-tuned with it folded away."""

import torch
from torch import Tensor, nn
from torch.nn.utils.fusion import fuse_conv_bn_eval

Pair = tuple[int, int]
_FILTER_RMS = 0.05  # about where weight decay leaves the filters of a run from scratch
_LARGEST_SHARE = 3.0


class Block(nn.Module):
    """Convolution and ReLU, added to the input if `residual`."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        kernel: Pair = (3, 3),
        stride: Pair = (1, 1),
        padding: Pair = (1, 1),
        residual: bool = False,
    ) -> None:
        super().__init__()
        self.conv = nn.Conv2d(inputs, outputs, kernel, stride, padding, bias=False)
        self.norm: nn.Module = nn.BatchNorm2d(outputs)
        self.residual = residual

    def forward(self, x: Tensor) -> Tensor:
        y = torch.relu_(self.norm(self.conv(x)))
        return x + y if self.residual else y


def along_line(width: int, dilation: int = 1) -> Block:
    block = Block(width, width, (1, 3), padding=(0, dilation), residual=True)
    block.conv.dilation = (1, dilation)
    return block


def relative_size(filters: Tensor) -> float:
    """Beside that of filters that are trained with normalisation."""
    return min(_LARGEST_SHARE, float(filters.square().mean().sqrt()) / _FILTER_RMS)


def fold_normalisation(network: nn.Module) -> None:
    network.eval()
    for block in network.modules():
        if isinstance(block, Block) and isinstance(block.norm, nn.BatchNorm2d):
            block.conv, block.norm = fuse_conv_bn_eval(block.conv, block.norm), nn.Identity()


@torch.no_grad()
def restore_normalisation(blocks: nn.Sequential, inputs: Tensor) -> None:
    """Take batch normalisation back out of folded blocks, without changing what they make of such inputs."""
    for block in blocks:
        assert isinstance(block, Block)
        conv = block.conv
        variance, mean = torch.var_mean(conv(inputs), (0, 2, 3))
        conv.weight.data *= _FILTER_RMS / conv.weight.square().mean((1, 2, 3), keepdim=True).sqrt().clamp(min=1e-8)
        conv.bias = None
        norm = nn.BatchNorm2d(conv.out_channels).eval()
        norm.running_var, norm.running_mean = torch.var_mean(conv(inputs), (0, 2, 3))
        norm.weight.data, norm.bias.data = variance.sqrt(), mean
        block.norm = norm
        inputs = block(inputs)
