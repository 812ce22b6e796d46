"""What every field network is shown: a field's darkness as the camera saw it, beside the print expected there."""

import cv2
import numpy as np

from warraq.imaging.ink import resize
from warraq.imaging.light import darkness_against, shaded_paper_level
from warraq.support.arrays import Array, Grey, Ink

NAME, VERSION = "field-view", 1
MULTIPLE = 16  # the ink network halves its input four times
_WIDEST_MARK = 70  # pixels; anything wider is shade on the paper
# A root, so that pencil is not lost beside black print; the offset keeps it from magnifying noise.
_TONES = (255 * (np.sqrt(np.arange(256) + 8) - np.sqrt(8)) / (np.sqrt(263) - np.sqrt(8))).round().astype(np.uint8)
Place = tuple[float, float, float, float]  # x, y, width and height, in pixels


def field_darkness(grey: Grey) -> Ink:
    return darkness_against(shaded_paper_level(grey, _WIDEST_MARK), grey)


def planes(dark: Ink, printed: Ink) -> Array:
    """(height, width, 2) uint8."""
    return cv2.LUT(cv2.merge([dark, printed]), _TONES)


def extract(field: Array) -> Array:
    """The planes as (2, height, width) in 0..1, padded below and to the right."""
    height, width = field.shape[:2]
    padded = np.zeros((2, height + -height % MULTIPLE, width + -width % MULTIPLE), np.float32)
    np.multiply(field.transpose(2, 0, 1), np.float32(1 / 255), out=padded[:, :height, :width])
    return padded


def window(field: Array, part: Place, size: tuple[int, int], asked: list[tuple[Place, int]]) -> Array:
    """(height, width, 3) uint8: a part of the planes, and a third in which the `asked` places have their shades."""
    left, top, width, height = (round(side) for side in part)
    cut = cv2.warpAffine(
        field, np.array([[1.0, 0, -left], [0, 1, -top]]), (max(1, width), max(1, height)), flags=cv2.INTER_NEAREST
    )
    question, scale = np.zeros(size[::-1], np.uint8), np.divide(size, cut.shape[1::-1])
    for (x, y, across, down), shade in asked:
        start, stop = (np.array([(x - left, y - top), (x - left + across, y - top + down)]) * scale).round().astype(int)
        cv2.rectangle(question, start.tolist(), (stop - 1).tolist(), (shade,), -1)
    return np.dstack([resize(cut, *size), question])


def batch(windows: list[Array]) -> Array:
    """(windows, 3, height, width) in 0..1."""
    return np.asarray(np.stack(windows).transpose(0, 3, 1, 2) * np.float32(1 / 255))
