"""The exact (Clopper-Pearson) interval for a share. The device has no SciPy."""

import numpy as np

_TAIL = 0.025
_HALVINGS = 30


def interval(count: int, total: int) -> tuple[float, float]:
    """At 95%, for the true share when `count` of `total` were seen."""
    low = _share_at(count - 1, total, 1 - _TAIL) if count else 0.0
    return low, _share_at(count, total, _TAIL) if count < total else 1.0


def _share_at(count: int, total: int, chance: float) -> float:
    """The share under which seeing at most `count` has this chance."""
    seen = np.arange(count + 1)
    ways = np.concatenate([[0], np.cumsum(np.log(total - seen[:-1]) - np.log(seen[1:]))])
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        share = (low + high) / 2
        is_above = np.exp(ways + seen * np.log(share) + (total - seen) * np.log1p(-share)).sum() > chance
        low, high = (share, high) if is_above else (low, share)
    return (low + high) / 2
