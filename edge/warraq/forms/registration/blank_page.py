"""Telling the empty back of a sheet from a side that has something on it."""

import numpy as np

from warraq.forms.registration.params import BLANK_PAGE
from warraq.imaging.light import darkness, thumbnail
from warraq.support.arrays import Grey


def is_bare(grey: Grey) -> bool:
    top, left = (round(BLANK_PAGE.edge * side) for side in grey.shape)
    inner = grey[top : len(grey) - top, left : grey.shape[1] - left]
    if np.percentile(inner[::16, ::16], 5) < BLANK_PAGE.dimmest_paper:
        return False
    return bool((darkness(thumbnail(inner, BLANK_PAGE.side), 15) > BLANK_PAGE.print).mean() < BLANK_PAGE.most_specks)
