"""A simulated 5-megapixel photograph of a sheet on a desk."""

from random import Random

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Grey
from warraq_export.synth.capture.augment import jpeg, noise, smooth_noise

SIZE = 1944, 2592


def photograph_sheet(page: Grey, rng: Random, turns: int | None = None, size: tuple[int, int] = SIZE) -> Grey:
    """With curl, perspective, tilt, a shadow, blur, noise and JPEG; by default at any quarter turn."""
    width, height = size
    fill = rng.uniform(0.8, 0.9) * min(width / page.shape[1], height / len(page))
    page = _curl(resize(page, page.shape[1] * fill, len(page) * fill), rng)
    flat = sheet.rectangle(0, 0, *page.shape[::-1])
    tilt = cv2.getRotationMatrix2D((0, 0), rng.uniform(-4, 4), 1)[:, :2]
    corners = (flat - flat.mean(axis=0)) @ tilt.T + np.array(
        [[rng.uniform(-0.03, 0.03) * width for _ in "xy"] for _ in range(4)]
    )
    corners *= min(1, 0.99 * (np.array(size) / 2 / np.abs(corners)).min())
    matrix = cv2.getPerspectiveTransform(flat, (corners + np.array(size) / 2).astype(np.float32))
    photo: Array = sheet.warp(page, matrix, size, border=rng.randint(40, 170)).astype(np.float32)

    rows, columns = np.indices((height // 16, width // 16)) / (height / 16)
    angle = rng.uniform(0, 2 * np.pi)
    edge = (np.cos(angle) * (columns - 0.375) + np.sin(angle) * (rows - 0.5) - rng.uniform(-0.1, 0.3)) / rng.uniform(
        0.02, 0.2
    )
    light = rng.uniform(0.75, 0.93) * (1 - rng.uniform(0, 0.4) * (1 + np.tanh(edge)) / 2)
    light = light * (1 + 0.03 * smooth_noise(rng, len(rows), rows.shape[1], 60))
    photo = cv2.GaussianBlur(photo, (0, 0), rng.uniform(0.6, 1.3) * height / SIZE[1]) * resize(
        light.astype(np.float32), *size
    )
    photo = photo + 8 + noise(rng, height, width) * rng.uniform(1.5, 4.5)
    grey = jpeg(photo.clip(0, 255).astype(np.uint8), rng.randint(70, 92))
    return np.ascontiguousarray(np.rot90(grey, rng.randrange(4) if turns is None else turns))


def _curl(page: Grey, rng: Random) -> Grey:
    height, width = page.shape
    x, y = np.arange(width, dtype=np.float32)[None, :], np.arange(height, dtype=np.float32)[:, None]
    bow = np.float32(rng.uniform(-0.006, 0.006) * height) * np.sin(np.pi * x / width) * (2 * y / height - 1)
    sway = np.float32(rng.uniform(-0.004, 0.004) * width) * np.sin(np.pi * y / height)
    return cv2.remap(page, x + sway, (y + bow).astype(np.float32), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
