"""The 56 statistical values freed from the type's size, with a coarse picture and the letter's place in its line."""

from math import log

import cv2
import numpy as np

from warraq.classic.features import statistical
from warraq.classic.segment.letters import Piece
from warraq.support.arrays import Array

NAME, VERSION = "statistical-plus", 1


def extract(piece: Piece) -> Array:
    values = statistical.extract(piece)
    values[2:4] /= piece.mask.shape
    values[:14] = 0.5 * np.log(values[:14] + 0.1).clip(-2, 2)  # ratios have long tails
    picture = cv2.resize(piece.mask.astype(np.float32), (8, 8), interpolation=cv2.INTER_AREA)
    return np.concatenate([values, picture.ravel(), placement(piece)], dtype=np.float32)


def placement(piece: Piece) -> list[float]:
    """Size and height on the line, in pens; joins; and the dots' ink, breadth and side."""
    height, width = piece.mask.shape
    rows = np.flatnonzero(piece.dots.any(axis=1))
    dots = [0.0] * 4
    if len(rows):
        side = 1 if rows.mean() < np.flatnonzero((piece.mask ^ piece.dots).any(axis=1)).mean() else -1
        amount = min(3.0, np.sqrt(np.count_nonzero(piece.dots)) / piece.pen)
        dots = [
            side,
            amount,
            min(4.0, np.count_nonzero(piece.dots.any(axis=0)) / piece.pen) / 2,
            len(rows) / piece.pen / 2,
        ]
    above = piece.baseline / piece.pen
    size = [log(width / piece.pen), log(height / piece.pen), above / 6, (height / piece.pen - above) / 6]
    return [*size, piece.joins_right, piece.joins_left, *dots]
