"""Ouled Jaafri's 56 values for a printed letter."""

import cv2
import numpy as np

from warraq.classic.segment.letters import Piece
from warraq.support.arrays import Array

NAME, VERSION = "statistical", 1
LENGTH = 56
_QUADRANT_PAIRS = ((0, 1), (2, 3), (0, 2), (1, 3), (0, 3), (1, 2))


def extract(piece: Piece) -> Array:
    """Aspect, ink ratio, two transition counts, ten quadrant ratios, centre of mass, and two 20-bin histograms."""
    mask = piece.mask
    height, width = mask.shape
    rows, columns = mask.sum(axis=1, dtype=np.float32), mask.sum(axis=0, dtype=np.float32)
    quadrants = [
        part
        for half in (mask[: height // 2], mask[height // 2 :])
        for part in (half[:, : width // 2], half[:, width // 2 :])
    ]
    ink = [int(np.count_nonzero(quadrant)) for quadrant in quadrants]
    total = sum(ink)
    values = [
        height / width,
        total / max(1, mask.size - total),
        np.count_nonzero(mask[:, 1:] != mask[:, :-1]),
        np.count_nonzero(mask[1:] != mask[:-1]),
        *(count / max(1, quadrant.size - count) for count, quadrant in zip(ink, quadrants, strict=True)),
        *(ink[first] / max(1, ink[second]) for first, second in _QUADRANT_PAIRS),
        (columns @ np.arange(0.5, width)) / (total * width),
        (rows @ np.arange(0.5, height)) / (total * height),
    ]
    histograms = [cv2.resize(p[None] / p.max(), (20, 1), interpolation=cv2.INTER_AREA)[0] for p in (rows, columns)]
    return np.concatenate([np.array(values), *histograms], dtype=np.float32)
