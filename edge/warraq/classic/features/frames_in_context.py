"""The 37 frame values as amounts, with a coarse column of the skeleton, and the same for three frames each side."""

import numpy as np

from warraq.classic.features.frames import tallies
from warraq.classic.segment.frames import Framed
from warraq.support.arrays import Array

NAME, VERSION = "frames-plus", 1
_REACH = 3
_ROWS = np.linspace(-38, 22, 13)[:, None]  # from the lower baseline


def extract(word: Framed) -> Array:
    pool = np.exp(-0.5 * ((np.arange(len(word.mask)) - word.baselines[1] - _ROWS) / 2.5) ** 2)
    widths = np.diff(word.edges)
    column = np.add.reduceat(pool @ word.skeleton, word.edges[:-1], axis=1).T
    own = np.sqrt(np.column_stack([np.minimum(tallies(word), 25), column, widths])) / 2
    padded = np.pad(own, ((_REACH, _REACH), (0, 0)))
    return np.hstack([padded[shift : shift + len(own)] for shift in range(2 * _REACH + 1)], dtype=np.float32)
