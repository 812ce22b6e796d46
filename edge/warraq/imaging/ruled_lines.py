"""Taking out ruled lines, underlines and table borders while keeping the strokes that cross them."""

import cv2
import numpy as np

from warraq.support.arrays import Array, Mask


def stroke_width(mask: Mask) -> float:
    """Mean thickness of the ink: twice its area over its outline."""
    outline = np.count_nonzero(mask[1:] != mask[:-1]) + np.count_nonzero(mask[:, 1:] != mask[:, :-1])
    return 2.4 * int(np.count_nonzero(mask)) / max(1, int(outline))


def find_rules(mask: Mask, across: int, down: int) -> Mask:
    """The pixels of straight lines at least `across` wide or `down` tall that no other stroke shares."""
    return level_rules(mask, across) | upright_rules(mask, down)


def long_rules(mask: Mask) -> Mask:
    """Those longer than the baseline of any word in this pen."""
    pen = max(2.0, stroke_width(mask))
    return find_rules(mask, int(max(75 * pen, 0.2 * mask.shape[1])), int(max(40 * pen, 0.1 * len(mask))))


def upright_rules(mask: Mask, length: int) -> Mask:
    if length | 1 <= len(mask):
        thick = cv2.dilate(np.ascontiguousarray(mask).view(np.uint8), np.ones((1, 3), np.uint8))
        if cv2.reduce(thick, 0, cv2.REDUCE_SUM, dtype=cv2.CV_32S).max() >= 0.98 * length:  # or it is not worth turning
            return level_rules(mask.T, length).T
    return np.zeros(mask.shape, bool)


def level_rules(mask: Mask, length: int) -> Mask:
    length |= 1
    if length > mask.shape[1]:
        return np.zeros_like(mask)
    pixels = np.ascontiguousarray(mask).view(np.uint8)
    # Thickened first, so that a rule may wander by a pixel. Box filters cost the same at any length.
    thick = cv2.dilate(pixels, np.ones((3, 1), np.uint8))
    full = cv2.reduce(thick, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S)[:, 0] >= 0.98 * length
    cores = np.zeros(mask.shape, bool)
    if not np.count_nonzero(full):
        return cores
    cores[full] = found = cv2.blur(thick[full] * np.uint8(255), (length, 1), borderType=cv2.BORDER_CONSTANT) >= 252
    if not np.count_nonzero(found):
        return cores
    reach = cv2.boxFilter(cores.view(np.uint8), cv2.CV_16U, (length, 1), normalize=False) > 0
    band = cv2.bitwise_and(cv2.dilate(reach.view(np.uint8), np.ones((3, 9), np.uint8)), pixels)
    tops = band[1:] > band[:-1]  # one for each column of each rule: crossing strokes are few but heavy
    for thickness in range(2, 14):
        if np.count_nonzero(tops & (taller_than(pixels, thickness - 1)[1:] > 0)) < 0.45 * np.count_nonzero(tops):
            break
    return band > taller_than(pixels, thickness)


def taller_than(pixels: Array, height: int) -> Array:
    bar = np.ones((height + 1, 1), np.uint8)
    return cv2.dilate(cv2.erode(pixels, bar, anchor=(0, 0), borderValue=(0,)), bar, anchor=(0, height))
