"""Lines, sub-words and letters found in the gaps and flats of ink projections."""

import numpy as np

from warraq.arrays import Array, Mask
from warraq.imaging.ink import runs, select
from warraq.imaging.posture import pen_width
from warraq.segment.blobs import Blobs

MIN_LETTER_WIDTH = 12


def row_bands(mask: Mask) -> Array:
    """(lines, 2) top and bottom rows. A band only a few pens tall is dots, and joins the nearest line."""
    bands = runs(mask.any(axis=1))
    if not len(bands):
        return bands
    heights = bands[:, 1] - bands[:, 0]
    tallest = int(heights.argmax())
    is_line = heights > min(3.5 * pen_width(mask[slice(*bands[tallest])]), heights[tallest] / 2)
    lines = bands[is_line]
    for top, bottom in bands[~is_line]:
        line = lines[np.maximum(lines[:, 0] - bottom, top - lines[:, 1]).argmin()]
        line[:] = min(line[0], top), max(line[1], bottom)
    return lines


def lines_by_projection(blobs: Blobs) -> tuple[Array, int]:
    """As `lines.find_lines`, for one straight column of print."""
    mask = select(blobs.labels, ~blobs.is_junk)
    bands = row_bands(mask)
    return mask * np.searchsorted(bands[:, 0], np.arange(len(mask)), "right").astype(np.int16)[:, None], len(bands)


def column_parts(bodies: Mask) -> Array:
    """(sub-words, 2) left and right columns, from right to left."""
    return runs(bodies.any(axis=0))[::-1]


def pen_run_cuts(body: Mask, pen: int) -> list[int]:
    """Columns, from right to left, in the middle of each run that is just one pen thick."""
    cuts = [body.shape[1]]
    for start, stop in runs(body.sum(axis=0) == pen)[::-1].tolist():
        middle = (start + stop) // 2
        if stop - start > pen / 2 and cuts[-1] - middle >= MIN_LETTER_WIDTH and middle > 0:
            cuts.append(middle)
    return cuts[1:]


def band_cuts(body: Mask, row: int, half_height: int = 1) -> list[int]:
    """Columns, from right to left, in the middle of each inner run whose ink all lies in the baseline band."""
    outside = body[: max(0, row - half_height)].any(axis=0) | body[row + half_height + 1 :].any(axis=0)
    inner = [run for run in runs(body.any(axis=0) & ~outside).tolist() if run[0] > 0 and run[1] < body.shape[1]]
    return [(start + stop) // 2 for start, stop in inner[::-1]]
