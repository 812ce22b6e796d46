"""Thinning, and the landmarks of a skeleton. Each rule is a table over the 256 neighbourhoods of a pixel."""

import cv2
import numpy as np

from warraq.imaging.ink import components, grow
from warraq.support.arrays import Array, Mask

# Row and column steps of a link: level, upright, rising to the right, falling to the right.
LINK_STEPS = ((0, 1), (1, 0), (1, -1), (1, 1))

# Bit i is the i-th neighbour clockwise from north.
_BIT_AT = np.array([[128, 1, 2], [64, 0, 4], [32, 16, 8]], np.float32)
_RING = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(bool)
_N, _NE, _E, _SE, _S, _SW, _W, _NW = _RING.T
_COUNT = _RING.sum(axis=1)
_ARMS = (~_RING & np.roll(_RING, -1, axis=1)).sum(axis=1)
_PEELABLE = (_COUNT >= 2) & (_COUNT <= 6) & (_ARMS == 1)
_ZHANG_SUEN = _PEELABLE & ~(_E & _S & (_N | _W)), _PEELABLE & ~(_N & _W & (_E | _S))
_STAIRS = (
    _N & (_E & ~_SW & ~_S & ~_W | _W & ~_SE & ~_S & ~_E),
    _S & (_E & ~_NW & ~_N & ~_W | _W & ~_NE & ~_N & ~_E),
)
_LINKED = _E.copy(), _S.copy(), _SW & ~_S & ~_W, _SE & ~_S & ~_E
_TRUE_JUNCTION = (_ARMS >= 3) | (_COUNT >= 5)


def thin(mask: Mask, keep_dots: bool = True) -> Mask:
    """Zhang and Suen's thinning, with the corners of staircases removed. Plain, it can erase a square dot whole."""
    pixels = mask.astype(np.uint8)
    before = -1
    while (count := cv2.countNonZero(pixels)) != before:
        before = count
        for table in _ZHANG_SUEN:
            pixels &= _where(pixels, ~table)
    for table in _STAIRS:
        pixels &= _where(pixels, ~table)
    if keep_dots:
        labels, stats = components(mask)
        lost = np.bincount(labels[pixels > 0], minlength=len(stats) + 1)[1:] == 0
        x, y, width, height, _ = stats[lost].T
        pixels[y + height // 2, x + width // 2] = 1
    return pixels.view(bool)


def ends(skeleton: Mask) -> Mask:
    return skeleton & _where(skeleton.view(np.uint8), _COUNT == 1).view(bool)


def junctions(skeleton: Mask) -> Mask:
    """Where strokes really meet: three neighbours that touch each other are only a bend."""
    return skeleton & _where(skeleton.view(np.uint8), _TRUE_JUNCTION).view(bool)


def links(skeleton: Mask) -> Array:
    """(4, height, width) flags: the pixel is joined to the one a LINK_STEP away."""
    code = _neighbourhoods(skeleton.view(np.uint8))
    return np.stack([cv2.LUT(code, table.view(np.uint8)) for table in _LINKED]).view(bool) & skeleton


def turning_points(skeleton: Mask, reach: int = 3) -> Array:
    """(4, height, width) flags of the tops, bottoms, left and right extremes of curves."""
    near = np.ones((reach, reach), np.uint8)
    padded = np.pad(skeleton, reach + 1).view(np.uint8)
    filled = cv2.dilate(padded, near, anchor=(0, 0)).view(bool)  # any ink in the square that starts here
    height, width = skeleton.shape

    def ink(row: int, column: int) -> Mask:
        return filled[1 + row * (reach + 1) :][:height, 1 + column * (reach + 1) :][:, :width]

    corners = [ink(row, column) for row in (0, 1) for column in (0, 1)]
    up_left, up_right, down_left, down_right = corners
    plain = skeleton & ~grow(junctions(skeleton), 2 * reach + 1)
    return plain & np.stack(
        [
            down_left & down_right & ~up_left & ~up_right,
            up_left & up_right & ~down_left & ~down_right,
            up_right & down_right & ~up_left & ~down_left,
            up_left & down_left & ~up_right & ~down_right,
        ]
    )


def holes(mask: Mask) -> Mask:
    """The paper enclosed by loops."""
    _, labels = cv2.connectedComponents(np.pad(~mask, 1, constant_values=True).view(np.uint8), connectivity=4)
    return labels[1:-1, 1:-1] > 1


def euler_number(mask: Mask) -> int:
    """Pieces less holes."""
    paper, _ = cv2.connectedComponents(np.pad(~mask, 1, constant_values=True).view(np.uint8), connectivity=4)
    return len(components(mask)[1]) - (paper - 2)


def _neighbourhoods(pixels: Array) -> Array:
    return cv2.filter2D(pixels, -1, _BIT_AT, borderType=cv2.BORDER_CONSTANT)


def _where(pixels: Array, table: Array) -> Array:
    return cv2.LUT(_neighbourhoods(pixels), table.view(np.uint8))
