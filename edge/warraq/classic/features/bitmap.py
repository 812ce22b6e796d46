"""A letter's own pixels, as the Thuluth thesis compares them, and then its width."""

import numpy as np

from warraq.classic.segment.letters import Piece
from warraq.support.arrays import Array

NAME, VERSION = "bitmap", 1
SIDE = 48


def extract(piece: Piece) -> Array:
    canvas = np.zeros((SIDE, SIDE), np.float32)
    shown = piece.mask[:SIDE, -SIDE:]
    canvas[: shown.shape[0], SIDE - shown.shape[1] :] = shown
    return np.append(canvas.ravel(), np.float32(piece.mask.shape[1]))
