"""What comes with a line that is cut from a page: its neighbours, rules, dots, and other people's pens."""

from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import INK_LEVEL, extent, resize, to_ink
from warraq.page.crops import Room, own_ink
from warraq.page.params import Crops
from warraq.support.arrays import Array, Grey, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import paste
from warraq_export.synth.pages import grounds

_SHARES = {"lines": 3, "frame": 2, "ruled": 2, "dots": 3.5, "pen": 2, "picture": 1, "ground": 1}


def surround(ink: Ink, neighbour: Ink, rng: Random, kind: str = "") -> Ink:
    """The line among one or two things that are not to be read, cut out as the device cuts it from a page."""
    line = ink[extent(ink > INK_LEVEL // 2)]
    if min(line.shape) < 6:
        return ink
    height = len(line)
    found = height * rng.uniform(0.9, 1.15)  # the finder is a little off in height, centre and ends
    shift = rng.gauss(0, 0.04)
    above, below = (max(1, round((Crops.REACH + way * shift) * found - height / 2)) for way in (1, -1))
    left, right = (round(found * (Crops.MARGIN + rng.uniform(-0.1, 0.3))) for _ in range(2))
    crop, room = np.pad(line, ((above, below), (left, right))), Room()
    baseline = above + int(line.sum(axis=1).argmax())
    pen = max(1, round(height * rng.uniform(0.015, 0.06)))
    kinds = [kind] if kind else rng.choices(list(_SHARES), list(_SHARES.values()), k=rng.choice((1, 1, 1, 2)))
    for kind in kinds:
        extra = np.zeros_like(crop)
        if kind == "lines":
            neighbour = rng.choice((neighbour, line))  # a page's lines are alike, down to their vowel marks
            other = neighbour[extent(neighbour >= min(INK_LEVEL, neighbour.max()))]
            other = resize(other, other.shape[1] * height / len(other), height)
            other, pitch = np.tile(other, (1, 2 + crop.shape[1] // other.shape[1])), rng.uniform(0.62, 1.05)
            for side in rng.choice(((-1,), (1,), (-1, 1), (-1, 1))):
                start = -rng.randrange(other.shape[1] - crop.shape[1])
                paste(extra, other, start, round(above + side * pitch * height))
                room = room._replace(**{"above" if side < 0 else "below": max(Crops.LEAST_ROOM, pitch / 2)})
        elif kind == "frame":
            gaps = [round(height * rng.uniform(-0.08, 0.35)) + 4 * height * (rng.random() < 0.4) for _ in range(4)]
            corner = left - pen - abs(gaps[0]), above - gaps[1]
            cv2.rectangle(
                extra, corner, (crop.shape[1] - right + pen + abs(gaps[2]), above + height + gaps[3]), (255,), pen
            )
        elif kind == "ruled":
            row = rng.choice((baseline + height * rng.uniform(0, 0.25), rng.uniform(0, len(crop))))
            slope, shade, pitch = rng.gauss(0, 0.12 * height), rng.randint(50, 200), height * rng.uniform(0.7, 1.5)
            for level in row + pitch * np.array(rng.choice(((0,), (-1, 0, 1)))):
                cv2.line(extra, (0, round(level)), (crop.shape[1], round(level + slope)), (shade,), pen, cv2.LINE_AA)
        elif kind == "dots":
            # A value is typed above its line, on it, or so low that the dots run through it.
            row = above + height * rng.choice((rng.uniform(0.45, 0.8), rng.uniform(0.7, 1), rng.uniform(0.8, 1.15)))
            dotted(extra, 0, crop.shape[1], row, height * rng.uniform(0.9, 1.4), rng)
        elif kind == "pen":
            for _ in range(rng.randint(1, 2)):
                centre = rng.uniform(0, crop.shape[1]), rng.uniform(0, len(crop))
                flourish(extra, rng, centre, height * rng.uniform(2, 6), pen)
        elif kind == "ground":
            crop = 255 - cv2.multiply(255 - crop, 255 - ground(neighbour, crop.shape, height, rng), scale=1 / 255)
        else:  # a caption, with a rim of the opposite shade
            rim = cv2.dilate(crop, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * pen + rng.choice((1, 3)),) * 2))
            shades = augment.smooth_noise(rng, len(crop), crop.shape[1], rng.uniform(25, 120)) * rng.uniform(15, 55)
            extra = ((shades + rng.uniform(60, 160)).clip(0, 215) * (1 - rim / 255)).astype(np.uint8)
            if rng.random() < 0.6:  # taken for dark writing, it is hollow
                crop, extra = cv2.subtract(rim, crop), cv2.subtract(extra // 2, rim)
        crop = cv2.max(crop, extra)
    return own_ink(255 - cv2.GaussianBlur(crop, (0, 0), rng.uniform(0.3, 0.9)), found, room)


def ground(words: Ink, shape: tuple[int, ...], size: float, rng: Random) -> Ink:
    """One of the grounds, as pale as it is printed. A watermark or microprint is made of these words."""
    words = words[extent(words >= min(INK_LEVEL, words.max()))]
    kind = rng.choices(("watermark", "microprint", "guilloche", "moire"), (3, 3, 1.5, 3.5))[0]
    if kind == "watermark":
        layer, strength = grounds.watermark(words, shape, size, rng), rng.uniform(0.12, 0.5)
    elif kind == "microprint":
        layer, strength = grounds.microprint([words], shape, size, rng), rng.uniform(0.14, 0.42)
    elif kind == "guilloche":
        layer, strength = grounds.guilloche(shape, size, rng), rng.uniform(0.15, 0.5)
    else:
        layer, strength = grounds.moire(shape, size, rng), rng.uniform(0.2, 0.75)
    return cv2.convertScaleAbs(layer, alpha=strength)


def dotted(ink: Ink, start: float, stop: float, row: float, size: float, rng: Random) -> None:
    """A leader of dots or dashes, for writing of this size."""
    radius = max(0.6, size * rng.uniform(0.025, 0.055))
    dash = rng.choice((0, 0, 0, radius * rng.uniform(2, 6)))
    for x in np.arange(start + rng.uniform(0, 3 * radius), stop - dash, dash + radius * rng.uniform(3.5, 6.5)):
        if dash:
            cv2.line(ink, (round(x), round(row)), (round(x + dash), round(row)), (255,), max(1, round(radius)))
        else:
            cv2.circle(
                ink, (round(16 * x), round(16 * row)), round(16 * max(0.3, radius - 0.5)), (255,), -1, cv2.LINE_AA, 4
            )


def flourish(ink: Ink, rng: Random, centre: tuple[float, float], size: float, pen: int) -> None:
    """The loops of a signature."""
    count, spread = rng.randint(5, 14), rng.uniform(0.2, 1.2)
    points = [(rng.gauss((at / count - 0.5) * 2 * spread, 0.35), rng.gauss(0, 0.3)) for at in range(count)]
    path: Array = cv2.resize(np.array(points, np.float32), (2, count * 10), interpolation=cv2.INTER_CUBIC)
    curve = ((path * size + centre) * 16).astype(np.int32)
    cv2.polylines(ink, [curve], False, (rng.randint(130, 255),), pen, cv2.LINE_AA, 4)


def small_print(ink: Ink, rng: Random) -> Ink:
    """A line only 8 to 20 pixels high, enlarged again as a page's small lines are."""
    scale = min(1.0, rng.triangular(8, 20, 10) / max(1, int((ink > INK_LEVEL).any(axis=1).sum())))
    small: Array = resize(ink, ink.shape[1] * scale, len(ink) * scale).astype(np.float32)
    small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.2, 0.9))
    shades = rng.uniform(170, 250) * (1 - small * (rng.uniform(0.6, 1) / 255))
    grey: Grey = (shades + augment.noise(rng, *small.shape[:2]) * rng.uniform(0, 4)).clip(0, 255).astype(np.uint8)
    if rng.random() < 0.5:
        grey = augment.jpeg(grey, rng.randint(50, 92))
    return to_ink(cv2.resize(grey, None, fx=2.5, fy=2.5, interpolation=cv2.INTER_CUBIC))
