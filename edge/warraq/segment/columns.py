"""Reading order of a page's stretches of text: columns from right to left, each from top to bottom."""

import numpy as np

from warraq.arrays import Array

_MIN_COLUMN_WIDTH = 9  # text heights; anything narrower is a table or a label beside its value


def blocks_in_order(boxes: Array, size: float, page_width: int) -> list[Array]:
    """Split (n, 4) left, top, right, bottom boxes into blocks, each given as indices. A facing page is left out."""
    return _split(np.flatnonzero(~_facing_page(boxes, size, page_width)), boxes, size)


def _split(members: Array, boxes: Array, size: float) -> list[Array]:
    own = boxes[members]
    middle = (own[:, 1] + own[:, 3]) / 2
    best: tuple[Array, Array] | None = None
    for gutter in np.unique(np.round(own[:, 2] / size * 2)) * size / 2 + 0.6 * size:
        crossing = (own[:, 0] < gutter + 0.2 * size) & (own[:, 2] > gutter)
        band_of = np.searchsorted(np.sort(middle[crossing]), middle)
        for band in np.flatnonzero(np.bincount(band_of[~crossing]) >= 4):
            inside = (band_of == band) & ~crossing
            right, left = inside & (own[:, 0] > gutter), inside & (own[:, 0] <= gutter)
            larger = best is None or inside.sum() > best[0].sum() + best[1].sum()
            if larger and _are_columns(own[right], own[left], size, 4 if crossing.sum() > 2 else 2):
                best = right, left
    if best is None:
        return [members] if len(members) else []
    right, left = best
    rest = ~right & ~left
    above = rest & (middle <= middle[~rest].min())
    return [block for part in (above, right, left, rest & ~above) for block in _split(members[part], boxes, size)]


def _are_columns(right: Array, left: Array, size: float, min_rows: int) -> bool:
    if min(len(right), len(left)) < min_rows:
        return False
    for column in (right, left):
        width, rows = column[:, 2].max() - column[:, 0].min(), _count_rows(column, size)
        filled = (column[:, 2] - column[:, 0]).sum() / (width * rows)
        if width < _MIN_COLUMN_WIDTH * size or rows < min_rows or filled < 0.55:
            return False
    side_by_side = min(right[:, 3].max(), left[:, 3].max()) - max(right[:, 1].min(), left[:, 1].min()) > 2 * size
    # Gaps between handwritten words line up by chance, but never with a straight margin.
    flush = np.count_nonzero(left[:, 2] > left[:, 2].max() - 0.6 * size) >= 0.6 * _count_rows(left, size)
    return bool(side_by_side and (flush or right[:, 0].min() - left[:, 2].max() > 3 * size))


def _count_rows(boxes: Array, size: float) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(boxes[:, 1] + boxes[:, 3])) > 1.6 * size))


def _facing_page(boxes: Array, size: float, page_width: int) -> Array:
    """A narrow strip of lines that run off one side of the picture, clear of the main text."""
    facing = np.zeros(len(boxes), bool)
    for near, far in ((boxes[:, 0], boxes[:, 2]), (page_width - boxes[:, 2], page_width - boxes[:, 0])):
        cut_off = near < 0.02 * page_width + 0.5 * size
        if cut_off.sum() < 3:
            continue
        reach = np.percentile(far[cut_off], 90)
        strip = far <= reach + size
        main = ~strip
        if main.sum() >= 3 and np.percentile(near[main], 10) > reach + 1.5 * size:
            facing |= strip & (reach < 0.6 * (far[main].max() - near[main].min()))
    return facing
