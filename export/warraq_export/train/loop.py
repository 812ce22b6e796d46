"""The training loop that the networks share: optimisers, schedule, averaging and checkpoints."""

import copy
import os
from collections.abc import Callable
from pathlib import Path
from random import Random

import torch
from torch import Tensor, nn

from warraq.errors import UsageError
from warraq.support import allocator
from warraq_export.progress import note, track
from warraq_export.train.blocks import relative_size
from warraq_export.train.muon import Muon

_CHECKPOINT_FORMAT = 1
_REPORT_EVERY, _SAVE_EVERY = 500, 100  # steps


class Trainer:
    """Muon for the inner weight matrices and AdamW for the rest.

    The rate is constant and then falls to nothing over the last 45% of the steps, so a run can be resumed with
    more steps than it began with. `average` is a running mean of the weights, and is what gets exported.
    """

    def __init__(
        self,
        network: nn.Module,
        rate: float,
        checkpoint: Path,
        rng: Random,
        decay: float = 0.05,
        filters: float | None = 1.0,
    ) -> None:
        """Convolution filters learn at the share `filters` of the rate; or, with None, each by its own size.

        That is for a network whose normalisation is folded away: its filters differ fiftyfold in size.
        """
        _keep_freed_memory()
        self.network = network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        self.average = copy.deepcopy(self.network).eval()
        self.rate, self.checkpoint, self.rng, self.step = rate, checkpoint, rng, 0
        learning = {name: p for name, p in network.named_parameters() if p.requires_grad}
        inner = [p for name, p in learning.items() if p.ndim > 1 and p[0].numel() > 32 and "head" not in name]
        rest = [p for p in learning.values() if all(p is not other for other in inner)]
        self._matrices = [(parameter, _as_matrix(parameter.data)) for parameter in inner]
        shares = [1.0 if p.ndim != 4 else filters or relative_size(p.data) for p in inner]
        self._optimisers: list[torch.optim.Optimizer] = [
            Muon([m for _, m in self._matrices], rate, decay, shares),
            torch.optim.AdamW(rest, rate, betas=(0.9, 0.98), weight_decay=0.0, fused=True),
        ]
        if checkpoint.exists():
            self._resume()

    def run(self, steps: int, batch_loss: Callable[[], Tensor], at_checkpoint: Callable[[], str]) -> None:
        torch.set_flush_denormal(True)  # vanishing gradients would otherwise take the processor's slow path
        try:
            self._run(steps, batch_loss, at_checkpoint)
        finally:
            torch.set_flush_denormal(False)  # it holds for all the thread's arithmetic

    def _run(self, steps: int, batch_loss: Callable[[], Tensor], at_checkpoint: Callable[[], str]) -> None:
        recent = []
        for _ in track(range(self.step, steps), "training"):
            self.network.train()
            loss = batch_loss()
            self._update(loss, min(1.0, (self.step + 1) / min(150, steps / 10), (1 - self.step / steps) / 0.45 + 0.01))
            recent.append(loss.item())
            if self.step % min(_SAVE_EVERY, 1 + steps // 4) == 0 or self.step == steps:
                self._save()
            if self.step % _REPORT_EVERY == 0 or self.step == steps:
                note(f"step {self.step}: loss {sum(recent) / len(recent):.3f}; {at_checkpoint()}")
                recent = []

    def _update(self, loss: Tensor, pace: float) -> None:
        self.network.zero_grad()
        loss.backward()
        self.step += 1
        if not torch.isfinite(nn.utils.clip_grad_norm_(self.network.parameters(), 2.0)):
            return
        for parameter, matrix in self._matrices:
            assert parameter.grad is not None
            matrix.grad = _as_matrix(parameter.grad)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = self.rate * pace
            optimiser.step()
        share = max(0.004, 8 / (8 + self.step))
        for mean, current in zip(self.average.state_dict().values(), self.network.state_dict().values(), strict=True):
            if mean.is_floating_point():
                mean.lerp_(current, share)

    def _save(self) -> None:
        state = {
            "format": _CHECKPOINT_FORMAT,
            "step": self.step,
            "network": self.network.state_dict(),
            "average": self.average.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self._optimisers],
            "random": self.rng.getstate(),
        }
        partial = self.checkpoint.with_suffix(".partial")
        torch.save(state, partial)
        os.replace(partial, self.checkpoint)

    def _resume(self) -> None:
        try:
            state = torch.load(self.checkpoint, weights_only=True)
            self.network.load_state_dict(state["network"])
            self.average.load_state_dict(state["average"])
            for optimiser, saved in zip(self._optimisers, state["optimisers"], strict=True):
                optimiser.load_state_dict(saved)
        except Exception as error:  # torch raises many kinds for a damaged or foreign file
            raise UsageError(f"{self.checkpoint}: cannot resume from this; delete it to start afresh") from error
        self.step = state["step"]
        self.rng.setstate(state["random"])
        note(f"resuming from step {self.step} of {self.checkpoint}")


def fast_precision() -> torch.autocast:
    """bfloat16 doubles the speed where the processor has it, and is far slower where it does not."""
    return torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported())


def _as_matrix(weights: Tensor) -> Tensor:
    """A 2-D view that shares memory with channels-last weights."""
    return weights.permute(0, 2, 3, 1).reshape(len(weights), -1) if weights.ndim == 4 else weights


def _keep_freed_memory() -> None:
    """glibc hands each large activation back to the kernel, and faulting it in again costs a third of a step."""
    allocator.tune({allocator.TRIM_THRESHOLD: 2**31 - 1, allocator.MMAP_MAX: 0})
