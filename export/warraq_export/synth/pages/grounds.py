"""What lies behind writing and is not to be read: watermarks, security print, and the moiré of a screen.

Each is a layer of ink at full strength, for the caller to lighten.
"""

from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import resize
from warraq.support.arrays import Ink
from warraq_export.synth.capture import augment


def watermark(words: Ink, shape: tuple[int, ...], size: float, rng: Random) -> Ink:
    """Large words at a slant, behind writing of this size."""
    height, width = shape
    scale, middle = size * rng.uniform(2.2, 6) / len(words), (words.shape[1] / 2, len(words) / 2)
    matrix = cv2.getRotationMatrix2D(middle, rng.choice((1, 1, -1)) * rng.uniform(18, 55), scale)
    matrix[:, 2] += np.array([width * rng.uniform(0.2, 0.8), height * rng.uniform(0.3, 0.7)]) - middle
    if rng.random() < 0.6:
        words = cv2.dilate(words, np.ones((2, 2), np.uint8))
    return cv2.warpAffine(words, matrix, (width, height))


def microprint(phrases: list[Ink], shape: tuple[int, ...], size: float, rng: Random) -> Ink:
    """Small phrases repeated from edge to edge, row upon row."""
    height, width = shape
    low = max(3, round(size * rng.uniform(0.3, 0.75)))
    gaps = (0, round(low * rng.uniform(0.05, 0.45))), (0, low // 3)
    tiles = [np.pad(resize(phrase, phrase.shape[1] * low / len(phrase), low), gaps) for phrase in phrases]
    rows = []
    for number in range(height // len(tiles[0]) + 2):
        tile = tiles[number % len(tiles)]
        start = rng.randrange(tile.shape[1])
        rows.append(np.tile(tile, (1, width // tile.shape[1] + 2))[:, start : start + width])
    return np.vstack(rows)[rng.randrange(low) :][:height]


def guilloche(shape: tuple[int, ...], size: float, rng: Random) -> Ink:
    """The fine woven waves of cheques and identity papers."""
    ink, xs = np.zeros(shape, np.uint8), np.arange(0, shape[1] + 3, 3)
    for _ in range(rng.randint(1, 2)):
        swing, pace, drift = size * rng.uniform(0.2, 1.2), rng.uniform(0.6, 3) / size, rng.uniform(0, 0.6)
        rows = np.arange(-swing, shape[0] + swing, max(3, size * rng.uniform(0.15, 0.6)))
        waves = [np.stack([xs, y + swing * np.sin(pace * xs + drift * at)], 1) for at, y in enumerate(rows)]
        cv2.polylines(ink, [(16 * wave).astype(np.int32) for wave in waves], False, (255,), 1, cv2.LINE_AA, 4)
    return ink


def moire(shape: tuple[int, ...], size: float, rng: Random) -> Ink:
    """A screen's grid beating against a camera's: two families of bands, which bend and change their pitch."""
    height, width = shape
    x, y = np.arange(width, dtype=np.float32)[None], np.arange(height, dtype=np.float32)[:, None]
    angle, bands = rng.uniform(0, np.pi), []
    for turn in (angle, angle + rng.uniform(1, 2.1)):
        period = max(2.5, size * rng.choice((rng.uniform(0.1, 0.5), rng.uniform(0.15, 1.2))))
        along = float(np.cos(turn)) * x + float(np.sin(turn)) * y
        along = along + augment.smooth_noise(rng, height, width, 12 * size) * size * rng.uniform(0, 1)
        bands.append(0.5 + 0.5 * np.sin(along * (2 * np.pi / period)))
    second = rng.choice((0, 0.5, 1, 1))
    return ((bands[0] + second * bands[1]) * (255 / (1 + second))).astype(np.uint8)
