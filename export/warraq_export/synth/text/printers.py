"""Print that is not set in the ordinary way: spaced out, in a matrix of dots, or with other proportions."""

from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw

from warraq.imaging.ink import INK_LEVEL, components, extent, grow, resize, select
from warraq.support.arrays import Ink
from warraq_export.synth.text.fonts import Font


def letter_spaced(glyphs: str, font: Font, size: int, tracking: float) -> Ink:
    """Glyphs that do not join, from left to right, with `tracking` ems added after each."""
    face = font.face(size)
    steps = [face.getlength(glyph) + tracking * size * (1 + (glyph == " ")) for glyph in glyphs]
    canvas = Image.new("L", (int(sum(steps)) + 2 * size, 3 * size))
    draw = ImageDraw.Draw(canvas)
    for glyph, x in zip(glyphs, np.cumsum([size, *steps]), strict=False):
        draw.text((round(x), 2 * size), glyph, 255, face, "ls")
    ink = np.array(canvas)
    return np.pad(ink[extent(ink > 0)], 4)


def dot_matrix(ink: Ink, rng: Random) -> Ink:
    """As the pins of an impact printer or a thermal head make it, at four pixels to a dot."""
    rows = min(len(ink), rng.randint(15, 30))
    columns = max(1, round(ink.shape[1] * rows / len(ink)))
    coarse = cv2.resize(ink, (columns, rows), interpolation=cv2.INTER_AREA)
    struck = (coarse > rng.uniform(0.2, 0.36) * coarse.max()).astype(np.float32)
    if rng.random() < 0.2:
        struck[rng.randrange(rows)] *= rng.uniform(0, 0.5)  # a worn pin
    across = np.array([1.5, 0.5, 0.5, 1.5]) ** 2
    dot = np.clip(rng.uniform(1.5, 2.8) - np.sqrt(across[:, None] + across * rng.choice((1, 1, 0.3))), 0, 1)
    return (np.kron(struck, dot / dot.max()) * 255).astype(np.uint8)


def reproportioned(ink: Ink, rng: Random) -> Ink:
    """As another typeface might have it: taller or lower above the baseline, with its dots moved and of other sizes."""
    labels, stats = components(ink > INK_LEVEL)
    marks = grow(select(labels, stats[:, 2:4].max(axis=1, initial=0) < 0.2 * len(ink)))
    moved = np.roll(ink * marks, rng.randint(-1, 1), axis=1)
    if rng.random() < 0.4:
        moved = cv2.dilate(moved, np.ones((rng.randint(1, 2), rng.randint(1, 3)), np.uint8))
    ink = np.maximum(ink * ~marks, moved)
    baseline = int(ink.sum(axis=1).argmax())
    zones = np.split(ink, [baseline // 2, min(len(ink), baseline + 3)])
    return np.vstack([resize(z, ink.shape[1], len(z) * rng.uniform(0.75, 1.3)) for z in zones if len(z)])
