"""Lines, sub-words and letters found in the gaps and flats of ink projections."""

import numpy as np

from warraq.imaging import sheet
from warraq.imaging.deskew import pen_width
from warraq.imaging.ink import grow, runs, select, to_ink
from warraq.imaging.light import dark_on_light, darkness, ink_threshold
from warraq.imaging.ruled_lines import long_rules
from warraq.page.blobs import find_blobs
from warraq.page.crops import Crop
from warraq.support.arrays import Array, Grey, Mask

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


def cut_lines(grey: Grey, to_view: Array, size: tuple[int, int]) -> list[Crop]:
    """The lines of one straight column of print, which `to_view` sets upright. It is cut at its own resolution."""
    zoom = max(1.0, (grey.size / size[0] / size[1]) ** 0.5)
    to_upright = sheet.scaling(zoom) @ to_view
    dark = sheet.warp(darkness(dark_on_light(grey)), to_upright, (round(size[0] * zoom), round(size[1] * zoom)))
    inked = dark > ink_threshold(dark)
    blobs = find_blobs(inked & ~long_rules(inked))
    mask = select(blobs.labels, ~blobs.is_junk)
    dark *= grow(mask)
    windows = [slice(max(0, top - 2), bottom + 2) for top, bottom in row_bands(mask).tolist()]
    return [
        Crop(to_ink(255 - dark[rows]), np.linalg.inv(to_upright) @ sheet.shifting(0, rows.start)) for rows in windows
    ]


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
