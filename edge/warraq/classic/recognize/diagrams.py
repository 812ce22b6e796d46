"""Pictures of the published methods' working. White is left clear when they are laid over the input."""

import cv2
import numpy as np

from warraq.classic.segment.frames import Framed
from warraq.classic.segment.letters import Cutting
from warraq.imaging.skeleton_diagram import draw_skeleton
from warraq.support.arrays import Array

_PALETTE = np.array([(200, 110, 20), (40, 160, 40), (170, 50, 170), (20, 150, 200), (150, 150, 20)], np.uint8)  # BGR
_CUT, _BASELINE = (30, 30, 240), (250, 170, 90)


def draw_cuts(cutting: Cutting, spans: list[tuple[int, int]]) -> Array:
    """Sub-words in colours, the baseline, and the cuts that were chosen."""
    picture = np.full((*cutting.atoms.shape, 3), 255, np.uint8)
    picture[cutting.baseline] = _BASELINE
    inked = cutting.atoms > 0
    picture[inked] = _PALETTE[cutting.part_of[cutting.atoms[inked] - 1] % len(_PALETTE)]
    reach = round(2.5 * cutting.pen)
    for start, _ in spans:
        if start and cutting.part_of[start - 1] == cutting.part_of[start]:
            touching = np.flatnonzero(((cutting.atoms[:, 1:] == start) & (cutting.atoms[:, :-1] > start)).any(axis=0))
            column = touching[0] if len(touching) else cutting.boxes[start - 1, 0]
            picture[max(0, cutting.baseline - reach) : cutting.baseline + reach, column] = _CUT
    return picture


def draw_frames(word: Framed, shape: tuple[int, ...]) -> Array:
    """Skeleton, baselines and frames, mapped back onto a crop of this shape."""
    picture = draw_skeleton(word.mask)
    clear = ~word.skeleton
    for row in word.baselines:
        picture[row, clear[row]] = _BASELINE
    is_edge = np.isin(np.arange(clear.shape[1]), word.edges)
    picture[clear & is_edge] = (170, 170, 250)
    flags = cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR
    return 255 - cv2.warpAffine(255 - picture, word.from_source[:2], (shape[1], shape[0]), flags=flags)
