"""A picture of a skeleton over its ink, with its ends and junctions marked."""

import numpy as np

from warraq.imaging.skeleton import ends, junctions, thin
from warraq.support.arrays import Array, Mask

_FAINT, _SKELETON, _END, _JUNCTION = (205, 205, 205), (30, 30, 30), (40, 160, 40), (30, 30, 240)  # BGR


def draw_skeleton(mask: Mask) -> Array:
    skeleton = thin(mask)
    picture = np.full((*mask.shape, 3), 255, np.uint8)
    picture[mask], picture[skeleton] = _FAINT, _SKELETON
    picture[ends(skeleton)], picture[junctions(skeleton)] = _END, _JUNCTION
    return picture
