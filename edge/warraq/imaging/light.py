"""Undoing uneven light, and telling writing from its ground."""

import cv2
import numpy as np

from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Grey, Ink

_GRAIN = 0.12  # share by which the brightest specks of dim, noisy paper outshine it


def thumbnail(image: Array, side: int) -> Array:
    """Reduced by a whole factor until no side is much over `side`."""
    factor = max(1, round(max(image.shape) / side))
    return shrink(image, factor)


def shrink(image: Array, factor: int) -> Array:
    """Each `factor` square averaged, which OpenCV does fastest when nothing is left over."""
    height, width = image.shape[0] // factor, image.shape[1] // factor
    if factor == 1 or not height or not width:
        return resize(image, image.shape[1] / factor, image.shape[0] / factor) if factor > 1 else image
    return cv2.resize(image[: height * factor, : width * factor], (width, height), interpolation=cv2.INTER_AREA)


def dark_on_light(grey: Grey) -> Grey:
    """The image, inverted if its fine detail is lighter than its ground."""
    step = max(1, max(grey.shape) // 500, min(grey.shape) // 40 if min(grey.shape) < 400 else 1)
    small = np.ascontiguousarray(grey[::step, ::step])
    if 2 * np.count_nonzero(small > 190) > small.size:
        return grey
    detail = small.astype(np.float32) - cv2.medianBlur(small, 31)
    lighter, darker = np.square(detail.clip(min=0)).sum(), np.square(detail.clip(max=0)).sum()
    return 255 - grey if lighter > 2 * darker else grey


def cell_dark_on_light(grey: Grey) -> Grey:
    """One character can fill most of its cell, so its ground is judged by the corners too."""
    corners = np.median(grey[[0, 0, -1, -1], [0, -1, 0, -1]])
    middle = (int(grey.min()) + int(grey.max())) / 2
    is_negative = max(corners, np.median(grey)) < min(middle - 20, 128)
    return 255 - grey if is_negative else grey


def paper_level(grey: Grey, reach: int) -> Grey:
    """What the paper would look like with nothing thinner than `reach` pixels written on it."""
    factor = max(1, reach // 10)
    size = reach // factor | 1
    small = cv2.blur(shrink(grey, factor), (3, 3))
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((size, size), np.uint8))
    return cv2.resize(paper, grey.shape[::-1], interpolation=cv2.INTER_LINEAR)


def shaded_paper_level(grey: Grey, reach: int) -> Grey:
    """The same, but true to a hard shadow: `paper_level` smears its edge, and fills in its corners and its ends."""
    factor = max(1, reach // 20)
    radius = reach // factor // 2
    # A shadow goes on past the border, where it would otherwise look narrow enough to be a mark.
    small = shrink(np.pad(grey, radius * factor, mode="edge"), factor)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1,) * 2)
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, disc)
    sharp = cv2.resize(paper[radius:, radius:], None, fx=factor, fy=factor)[: len(grey), : grey.shape[1]]
    # Grain lifts the sharp estimate, so the smooth one stands wherever the two nearly agree.
    return cv2.max(cv2.min(paper_level(grey, reach), sharp), cv2.convertScaleAbs(sharp, alpha=1 - _GRAIN))


def darkness(grey: Grey, reach: int = 0) -> Ink:
    """How much darker than its own patch of paper each pixel is, with black as 255."""
    reach = reach or max(15, max(grey.shape) // 45, min(min(grey.shape) // 2, 61))
    return darkness_against(paper_level(grey, reach), grey)


def darkness_against(paper: Grey, grey: Grey) -> Ink:
    # In a dark surround, dividing by the true level would turn noise into ink.
    floor = max(1.0, 0.35 * float(paper[::8, ::8].max()))
    return cv2.divide(cv2.subtract(paper, grey), np.maximum(paper, np.uint8(floor)), scale=255)


def ink_threshold(dark: Ink) -> int:
    """The darkness that parts ink from paper: Otsu's, kept clear of the paper's own noise."""
    step = max(1, max(dark.shape) // 700)
    sample = np.ascontiguousarray(dark[::step, ::step])
    otsu, _ = cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)
    low, median = np.searchsorted(
        np.cumsum(cv2.calcHist([sample], [0], None, [256], [0, 256]), dtype=float), np.array([0.16, 0.5]) * sample.size
    )
    return int(max(min(0.85 * otsu, 110), median + 5 * (median - low) + 8, 20))
