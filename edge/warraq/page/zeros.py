"""The Arabic-Indic zero is a dot, so a band may stop short of the zeros at the end of a number."""

from dataclasses import replace

import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, components
from warraq.page.bands import Band
from warraq.page.crops import REACH, cut_bands
from warraq.support.arrays import Array, Grey

# In heights: how far to look, the least and most between dots and across one, and how far off the middle.
_SEARCH, _STEP, _DOT, _OFF_MIDDLE = 12, (0.55, 1.9), (0.1, 0.55), 0.27
_MOST_ZEROS = 8  # more dots than this are a leader


def with_dots_beyond(grey: Grey, to_picture: Array, band: Band, others: list[Band], side: int) -> Band | None:
    """The band, lengthened over a short row of dots at mid-height; None if there is none. `side` is -1 or 1."""
    end, row = (band.xs[0], band.ys[0]) if side < 0 else (band.xs[-1], band.ys[-1])
    ahead = [
        side * (other.xs[0 if side > 0 else -1] - end)
        for other in others
        if abs(other.row_at(end) - row) < band.height / 2
    ]
    room = min([_SEARCH * band.height, *(gap - band.height / 2 for gap in ahead if gap > 0)])
    if room <= 0:
        return None
    (crop,) = cut_bands(grey, to_picture, [_lengthened(band, side, room)])
    height, (x, y, width, tall, _) = len(crop.ink) / (2 * REACH), components(crop.ink > INK_LEVEL)[1].T
    middles = sheet.transform(
        crop.in_picture(np.column_stack([x + width / 2, y + tall / 2])), np.linalg.inv(to_picture)
    )
    beyond = side * (middles[:, 0] - end) / band.height
    is_dot = (np.minimum(width, tall) > _DOT[0] * height) & (np.maximum(width, tall) < _DOT[1] * height)
    is_level = np.abs(y + tall / 2 - len(crop.ink) / 2) < _OFF_MIDDLE * height
    places = np.sort(beyond[is_dot & is_level & (beyond > 0)])
    count = int(np.argmax(np.diff([0, *places, np.inf]) > _STEP[1]))
    if (np.diff(places[:count]) < _STEP[0]).any():  # zeros stand as far apart as digits do
        return None
    return (
        _lengthened(band, side, (places[count - 1] + _DOT[1] / 2) * band.height) if 0 < count <= _MOST_ZEROS else None
    )


def _lengthened(band: Band, side: int, by: float) -> Band:
    xs = np.insert(band.xs, 0, band.xs[0] - by) if side < 0 else np.append(band.xs, band.xs[-1] + by)
    return replace(band, xs=xs, ys=band.row_at(xs))
