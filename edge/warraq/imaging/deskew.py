"""How writing sits: its pen width, baselines, slope and slant."""

import cv2
import numpy as np

from warraq.imaging.ink import components, extent
from warraq.imaging.skeleton import junctions, thin
from warraq.support.arrays import Array, Mask


def pen_width(mask: Mask) -> int:
    """The commonest height of a column's ink, which is that of the joining stroke."""
    heights = np.bincount(mask.sum(axis=0), minlength=2)
    return int(heights[1:].argmax()) + 1


def baseline(mask: Mask) -> int:
    """The densest row."""
    return int(mask.sum(axis=1).argmax())


def baselines(mask: Mask) -> tuple[int, int]:
    """The upper and lower baselines: the densest row, and the highest other peak above it."""
    rows = smooth(mask.sum(axis=1), 1.0)
    lower = int(rows.argmax())
    peaks, _ = extrema(rows)
    above = peaks[peaks < lower - max(2, len(mask) // 10)]
    return (int(above[rows[above].argmax()]) if len(above) else lower // 2), lower


def smooth(profile: Array, sigma: float) -> Array:
    column = profile.astype(np.float32)[:, None]
    return cv2.GaussianBlur(column, (1, 0), 0, sigmaY=sigma, borderType=cv2.BORDER_CONSTANT)[:, 0]


def extrema(profile: Array) -> tuple[Array, Array]:
    """The peaks and the troughs; of a flat one, its middle."""
    steps = np.diff(profile)
    moving = np.flatnonzero(np.abs(steps) > 1e-4)
    rising = steps[moving] > 0
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    places = (moving[turns] + 1 + moving[turns + 1]) // 2
    return places[rising[turns]], places[~rising[turns]]


def slope(mask: Mask) -> float:
    """Rows fallen for each column, by a line fitted through the lowest points that are near the baseline."""
    columns = np.flatnonzero(mask.any(axis=0))
    lowest = len(mask) - 1 - mask[::-1, columns].argmax(axis=0)
    fit = np.array([0.0, np.median(lowest)]) if len(columns) else np.zeros(2)
    for reach in (0.25, 0.15, 0.1):  # leaving out more of the descenders and the high strokes each time
        near = np.abs(lowest - np.polyval(fit, columns)) <= reach * len(mask) + 1
        if near.sum() < 8:
            return 0.0
        fit = np.polyfit(columns[near], lowest[near], 1)
    return float(np.clip(fit[0], -0.3, 0.3))


def slant(mask: Mask) -> float:
    """Columns moved right for each row down: the mean over the skeleton's near-vertical strokes."""
    skeleton = thin(mask, keep_dots=False)
    level = cv2.morphologyEx(skeleton.view(np.uint8), cv2.MORPH_OPEN, np.ones((1, 3), np.uint8)).view(bool)
    labels, stats = components(skeleton & ~level & ~junctions(skeleton))
    upright = np.flatnonzero((stats[:, 3] >= max(4, 0.2 * len(mask))) & (stats[:, 2] < stats[:, 3]))
    if not len(upright):
        return 0.0
    ys, xs = np.nonzero(labels)
    count, x, y, xy, yy = (np.bincount(labels[ys, xs], v)[upright + 1] for v in (None, xs, ys, xs * ys, ys * ys))
    return float(np.average((xy - x * y / count) / (yy - y * y / count), weights=count))


def shear(image: Array, slope: float = 0.0, slant: float = 0.0) -> tuple[Array, Array]:
    """Undo a slope and a slant. Returns the image, whole, and the 2x3 map into it."""
    height, width = image.shape
    linear = np.array([[1, -slant], [0, 1]]) @ np.array([[1, 0], [-slope, 1]])
    corners = linear @ np.array([[0, width, 0, width], [0, 0, height, height]])
    matrix = np.column_stack([linear, -corners.min(axis=1)])
    new_width, new_height = np.ceil(np.ptp(corners, axis=1)).astype(int).tolist()
    return cv2.warpAffine(image, matrix, (new_width, new_height)), matrix


def upright(mask: Mask) -> Mask:
    """Without its slant, cropped."""
    sheared = shear(mask.astype(np.uint8) * 255, slant=slant(mask))[0] > 100
    return sheared[extent(sheared)] if sheared.any() else mask
