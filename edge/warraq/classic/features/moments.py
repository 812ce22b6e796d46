"""Hu's seven moment invariants of a thinned, upright character at 16x16."""

import cv2
import numpy as np

from warraq.imaging.deskew import upright
from warraq.imaging.ink import components, extent, median_otsu, resize, select
from warraq.imaging.skeleton import thin
from warraq.support.arrays import Array, Grey

NAME, VERSION = "moments", 1
LENGTH = 7


def extract(grey: Grey) -> Array:
    labels, stats = components(median_otsu(cv2.blur(grey, (2, 2)), median=False))
    mask = select(labels, stats[:, 4] > 1)
    if not mask.any():
        return np.zeros(LENGTH, np.float32)
    skeleton = thin(upright(mask[extent(mask)]))
    return hu_moments((resize(skeleton.astype(np.uint8) * 255, 16, 16) > 40).astype(np.uint8))


def hu_moments(image: Array) -> Array:
    return cv2.HuMoments(cv2.moments(image)).ravel().astype(np.float32)
