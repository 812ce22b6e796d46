"""The writing in a picture that holds just one line or word."""

import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, grow, select, to_ink
from warraq.imaging.light import darkness, ink_threshold
from warraq.imaging.ruled_lines import long_rules
from warraq.page.blobs import find_blobs
from warraq.page.crops import Crop
from warraq.support.arrays import Grey

_WHITE, _MOSTLY = 250, 0.75  # a grey level, and the share of a picture that has it if the light needs no evening out
_REACH = 1.3  # heights of a sub-word: how far from the rest a dot or a zero may lie


def single_line(grey: Grey) -> Crop | None:
    """The writing in a picture of one line or word, without its margins, rules and dust."""
    is_on_white = np.count_nonzero(grey >= _WHITE) > _MOSTLY * grey.size  # as scans and screenshots are
    dark = 255 - grey if is_on_white else darkness(grey)
    mask = dark > ink_threshold(dark[:, :: 1 + 2 * (dark.shape[1] > 4 * len(dark))])
    rules = long_rules(mask)
    blobs = find_blobs(mask > rules)
    x, y, width, height, area = blobs.stats.T
    if not len(area) or area.max() < 6:
        return None
    size = blobs.text_height or float(height.max())
    core = blobs.is_body if blobs.is_body.any() else area >= 0.3 * area.max()
    near = (y + height > y[core].min() - size) & (y < (y + height)[core].max() + size)
    near &= ~blobs.is_junk | core
    kept = core.copy()
    for _ in range(len(area)):  # outwards along dots and zeros
        reached = near & (x + width > x[kept].min() - _REACH * size) & (x < (x + width)[kept].max() + _REACH * size)
        if not (reached & ~kept).any():
            break
        kept |= reached
    if rules.any() or not kept.all():
        own = select(blobs.labels, kept)
        dark = dark * (grow(own) & ~rules | ~grow(mask & ~own, 5))
    left, top = max(0, x[kept].min() - 3), max(0, y[kept].min() - 3)
    ink = to_ink(255 - dark[top : (y + height)[kept].max() + 3, left : (x + width)[kept].max() + 3], step=3)
    return Crop(ink, sheet.shifting(left, top)) if ink.max() > INK_LEVEL else None
