"""Telling the empty back of a sheet from a side that has something on it."""

import numpy as np

from warraq.imaging.light import darkness, thumbnail
from warraq.support.arrays import Grey

_SIDE = 800
_EDGE = 0.08  # of each side, where a scanner leaves the paper's shadow, punched holes and staples
_DIMMEST_PAPER = 150
_PRINT = 70  # darkness; what shows through from the other side is paler
_MOST_SPECKS = 0.0003  # of the page


def is_bare(grey: Grey) -> bool:
    top, left = (round(_EDGE * side) for side in grey.shape)
    inner = grey[top : len(grey) - top, left : grey.shape[1] - left]
    if np.percentile(inner[::16, ::16], 5) < _DIMMEST_PAPER:
        return False
    return bool((darkness(thumbnail(inner, _SIDE), 15) > _PRINT).mean() < _MOST_SPECKS)
