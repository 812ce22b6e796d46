"""In the Ruqaa hand ٢ is a hook, and ٣ has the one notch that print gives to ٢. Only the whole sheet can tell."""

import numpy as np

from warraq.arrays import Grey
from warraq.forms.reading.boxed import Scores
from warraq.imaging.ink import extent

_NOTCHED, _SMOOTH = 0.11, 0.05  # depth of the notch, as a share of the digit's height
_REALLY_THREE = 0.45  # enough to send the field to review, and not to change its value


def reconsider_twos(numbers: list[Scores]) -> None:
    """A sheet with both shapes of ٢ and no ٣ at all may have used the notched shape for ٣."""
    twos = [(scores, at) for scores in numbers for at in np.flatnonzero(scores.of("٢")[:, 0] > 0.5).tolist()]
    depths = [notch_depth(scores.cells[at].image) for scores, at in twos]
    if twos and min(depths) < _SMOOTH and not any((scores.of("٣") > 0.9).any() for scores in numbers):
        for (scores, at), depth in zip(twos, depths, strict=True):
            if depth > _NOTCHED:
                scores.shift(at, "٢", "٣", _REALLY_THREE)


def notch_depth(cell: Grey) -> float:
    """How much water the top of the ink would hold."""
    ink = cell < (255 + int(cell.min())) / 2
    ink = ink[extent(ink)]
    if not ink.size:
        return 0.0
    tops = ink.argmax(axis=0)[ink.any(axis=0)]
    rims = np.maximum(np.minimum.accumulate(tops), np.minimum.accumulate(tops[::-1])[::-1])
    return float((tops - rims).max() / len(ink))
