"""A letter's pixels at a standard size, with its size, joins and dots as more bits, and then its width in pens."""

import cv2
import numpy as np

from warraq.classic.features.placed_statistics import placement
from warraq.classic.segment.letters import Piece
from warraq.support.arrays import Array

NAME, VERSION = "scaled-bitmap", 1
_SIDE = 18
# Each value of `placement` becomes a row of bits that fills as it grows, so that XOR measures its difference.
_SCALES = (
    (0, 3, 36), (0, 3, 36), (-0.5, 2, 10), (-0.5, 1.5, 10), (0, 1, 30), (0, 1, 30),
    (-1, 1, 48), (0, 3, 36), (0, 2, 36), (0, 2, 28),
)  # fmt: skip
_VALUE_OF_BIT = np.repeat(np.arange(len(_SCALES)), [bits for _, _, bits in _SCALES])
_LEVELS = np.concatenate([np.linspace(low, high, bits + 2)[1:-1] for low, high, bits in _SCALES])


def extract(piece: Piece) -> Array:
    picture = cv2.resize(piece.mask.astype(np.float32), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA) > 0.35
    bits = np.array(placement(piece)).take(_VALUE_OF_BIT) > _LEVELS
    return np.concatenate([picture.ravel(), bits, [piece.mask.shape[1] / piece.pen]], dtype=np.float32)
