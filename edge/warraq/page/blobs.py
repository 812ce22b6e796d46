"""A page's connected components, sorted into letter bodies, marks and things that are not writing."""

from dataclasses import dataclass

import numpy as np

from warraq.imaging.ink import components
from warraq.page.bands import weighted_quantile
from warraq.support.arrays import Array, Mask


@dataclass(frozen=True)
class Blobs:
    labels: Array  # (height, width); blob i has label i + 1
    stats: Array  # (n, 5) x, y, width, height, area
    text_height: float  # of a typical sub-word; 0 if nothing looks like one
    is_body: Array
    is_junk: Array


def find_blobs(mask: Mask) -> Blobs:
    labels, stats = components(mask)
    x, y, width, height, area = stats.T
    longest = np.maximum(width, height)
    shortest = np.minimum(width, height)
    is_dot = (area > 0.58 * width * height) & (longest < 2 * shortest) | (longest < 5)
    is_sliver = longest > 14 * shortest
    is_frame = (longest > 150) & (area < 0.03 * width * height)
    shaped = ~is_dot & ~is_sliver & ~is_frame
    if not shaped.any():
        shaped = ~is_dot & (height > width) & (height < 0.9 * len(mask))  # only upright strokes, as in ١١١
    if len(stats) and not shaped.any():
        shaped = (longest > 1.6 * np.median(longest)) & ~is_sliver & ~is_frame  # a small loop among dots, as in ٥٠٠
    if not shaped.any():
        return Blobs(labels, stats, 0.0, shaped, ~shaped)
    # Capped, so that one picture or border cannot outvote the text.
    weights = np.minimum(area[shaped], np.sort(area[shaped])[-1 - min(shaped.sum() // 8, 20)])
    size = weighted_quantile(height[shaped], weights)
    at_edge = (x <= 1) | (y <= 1) | (x + width >= mask.shape[1] - 1) | (y + height >= len(mask) - 1)
    is_junk = (
        (height > 7 * size)
        | (height > 3 * size) & (at_edge | is_sliver | is_frame)
        | (width > 6 * size) & (height < 0.5 * size)
        | (width > 12 * size) & (at_edge | (area < 0.04 * width * height))
        | (shortest > 1.5 * size) & (area > 0.6 * width * height)
    )
    is_body = ~is_junk & ((height >= 0.42 * size) | (width >= 0.8 * size) & (height >= 0.25 * size))
    return Blobs(labels, stats, size, is_body & (~is_dot | (height > 0.6 * size)), is_junk)
