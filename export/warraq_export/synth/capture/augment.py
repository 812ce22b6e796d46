"""What hands, presses, scanners and cameras do to a piece of writing."""

from functools import cache
from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Grey, Ink


def noise(rng: Random, height: int, width: int) -> Array:
    """Unit Gaussian noise, cut from a stored field because drawing it afresh is slow."""
    field = _noise_field()
    if height > 768 or width > 2048:
        field = np.tile(field[:512], (height // 512 + 2, width // 4096 + 2))
    top, left = rng.randrange(256), rng.randrange(2048)
    return field[top : top + height, left : left + width]


def smooth_noise(rng: Random, height: int, width: int, cell: float) -> Array:
    coarse = noise(rng, int(height / cell) + 2, int(width / cell) + 2)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def warp(
    ink: Ink, rng: Random, *, elastic: float, slant: float, stretch: float, turn: float = 0.0, smooth: bool = True
) -> Ink:
    """Shear, stretch, tilt and bend in one resampling. `elastic` is a share of the height."""
    height, width = ink.shape[:2]
    shear, tilt, scale = rng.gauss(0, slant), rng.gauss(0, turn), float(np.exp(rng.gauss(0, stretch)))
    pad = 2 + int(2.5 * elastic * height)
    out_height = height + 2 * pad + int(abs(tilt) * width * scale)
    out_width = int((width + abs(shear) * height) * scale) + 2 * pad
    x = np.arange(out_width, dtype=np.float32)[None, :] - out_width / 2
    y = np.arange(out_height, dtype=np.float32)[:, None] - out_height / 2 + tilt * x
    x = x / scale + shear * y + width / 2
    y = y + height / 2
    if elastic:
        cell = height * rng.uniform(0.3, 0.7)
        x += smooth_noise(rng, out_height, out_width, cell) * (1.3 * elastic * height)
        y += smooth_noise(rng, out_height, out_width, cell) * (elastic * height)
    return cv2.remap(ink, x, y, cv2.INTER_LINEAR if smooth else cv2.INTER_NEAREST)


def change_weight(ink: Ink, rng: Random, thinnest: float = 0.6) -> Ink:
    """Spread or starve the ink, unevenly."""
    soft = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.6, 1.2)).astype(np.float32)
    peak = max(1.0, float(soft.max()))
    level = peak * rng.uniform(0.17, thinnest)
    soft *= 1 + smooth_noise(rng, len(ink), ink.shape[1], rng.uniform(2, 8)) * rng.uniform(0, 0.16)
    return np.clip((soft - level) * (rng.uniform(3, 8) * 255 / peak) + 128, 0, 255).astype(np.uint8)


def skip(ink: Ink, rng: Random) -> Ink:
    """A ballpoint or a pencil that fades and catches along its stroke."""
    pressure = smooth_noise(rng, len(ink), ink.shape[1], rng.uniform(3, 9)) * rng.uniform(0.2, 0.45) + 0.8
    return (ink * pressure.clip(0.05, 1)).astype(np.uint8)


def photograph(ink: Ink, rng: Random, smallest: float = 0.4) -> Grey:
    """Low resolution, blur, weak contrast, sensor noise and JPEG."""
    scale = rng.uniform(smallest, 1)
    small: Array = resize(ink, ink.shape[1] * scale, ink.shape[0] * scale).astype(np.float32)
    blur = scale * rng.uniform(0.3, 1.3)
    small = cv2.GaussianBlur(small, (0, 0), blur, sigmaY=blur * rng.uniform(0.7, 1.3))
    paper, contrast = rng.uniform(170, 250), rng.uniform(0.45, 0.95)
    grey = paper * (1 - small * (contrast / 255)) + noise(rng, *small.shape[:2]) * rng.uniform(0, 7 * contrast)
    picture = np.clip(grey, 0, 255).astype(np.uint8)
    return jpeg(picture, rng.randint(30, 90)) if rng.random() < 0.4 else picture


def jpeg(grey: Grey, quality: int) -> Grey:
    encoded = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return np.asarray(cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE))


def add_clutter(ink: Ink, rng: Random) -> Ink:
    """Specks, a rule, or the tips of the neighbouring lines."""
    height, width = ink.shape
    roll = rng.random()
    if roll < 0.5:
        pad = int(height * rng.uniform(0.02, 0.25))
        ink = np.pad(ink, ((pad, 0), (0, 0)) if rng.random() < 0.5 else ((0, pad), (0, 0)))
        tips = np.roll(ink, rng.randrange(width), axis=1)
        depth = max(1, int(pad + height * rng.uniform(0, 0.15)))
        if rng.random() < 0.5:
            ink[:depth] |= tips[-depth:]
        else:
            ink[-depth:] |= tips[:depth]
        return ink
    ink = ink.copy()
    if roll < 0.7:
        row = int(height * rng.uniform(0.6, 0.95))
        cv2.line(ink, (0, row), (width, row + rng.randint(-2, 2)), rng.randint(70, 255), rng.randint(1, 2))
    else:
        for _ in range(1 + width // 60):
            cv2.circle(ink, (rng.randrange(width), rng.randrange(height)), rng.choice((0, 0, 1)), 255, -1)
    return ink


def halftone(rng: Random, height: int, width: int) -> Ink:
    """A piece of a printed photograph."""
    y, x = np.indices((height, width)) * rng.uniform(0.3, 1.2)
    angle = rng.choice((0, np.pi / 4, rng.uniform(0, np.pi)))
    screen = np.sin(x * np.cos(angle) + y * np.sin(angle)) * np.sin(y * np.cos(angle) - x * np.sin(angle))
    return (screen > 0.45 * smooth_noise(rng, height, width, rng.uniform(20, 160))).view(np.uint8) * 255


def scribble(rng: Random, height: int, width: int, points: int) -> Ink:
    """A pen going back and forth: not writing."""
    ink = np.zeros((height, width), np.uint8)
    path = np.array([[rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9)] for _ in range(points)], np.float32)
    if rng.random() < 0.5:
        axis = rng.randrange(2)
        path[:, axis] = np.sort(path[:, axis])
        path[:, 1 - axis] = path[:, 1 - axis] * 0.25 + np.arange(points) % 2 * 0.55 + 0.1
    curve = cv2.resize(path, (2, points * 6), interpolation=cv2.INTER_CUBIC) * (width, height)
    cv2.polylines(ink, [curve.astype(np.int32)], False, 255, rng.randint(1, 3), cv2.LINE_AA)
    return ink


@cache
def _noise_field() -> Array:
    return np.tile(np.random.default_rng(0).standard_normal((512, 4096), np.float32), (2, 1))
