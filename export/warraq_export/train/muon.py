"""The Muon optimiser in float32. PyTorch's works in bfloat16, which takes seconds a step without AVX-512."""

import torch
from torch import Tensor

_MOMENTUM = 0.95
_QUINTIC, _ITERATIONS = (3.4445, -4.775, 2.0315), 5  # torch.optim.Muon's Newton-Schulz iteration
_ADAMW_RMS = 0.2  # updates are as large as AdamW's, so that the two can share a rate


class Muon(torch.optim.Optimizer):
    """Nesterov momentum, with each matrix's update made nearly orthogonal."""

    def __init__(self, matrices: list[Tensor], rate: float, weight_decay: float, shares: list[float]) -> None:
        """Each matrix learns at its share of the rate."""
        super().__init__(matrices, {"lr": rate, "weight_decay": weight_decay})
        self._shares = shares

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        for matrix, share in zip(group["params"], self._shares, strict=True):
            rate = share * group["lr"]
            momentum = self.state[matrix].setdefault("momentum_buffer", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            update = _orthogonal(matrix.grad.lerp(momentum, _MOMENTUM))
            matrix.mul_(1 - rate * group["weight_decay"])
            matrix.sub_(update, alpha=rate * _ADAMW_RMS * max(matrix.shape) ** 0.5)


def _orthogonal(matrix: Tensor) -> Tensor:
    """Iterates on the small Gram matrix, so that the long side is multiplied only twice."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    matrix = matrix / matrix.norm().clamp(min=1e-7)
    gram, identity = matrix @ matrix.T, torch.eye(len(matrix))
    total = identity
    linear, cubic, quintic = _QUINTIC
    for _ in range(_ITERATIONS):
        factor = torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic) + linear * identity
        total, gram = factor @ total, factor @ gram @ factor
    return total @ matrix
