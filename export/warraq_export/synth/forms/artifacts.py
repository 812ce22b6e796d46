"""What lands on a sheet that no pen put there."""

from random import Random

import cv2
import numpy as np

from warraq.forms.schema.template import Rect
from warraq.imaging.ink import resize
from warraq.support.arrays import Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.forms.layers import Layers
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.composed import paste


def stamp(layers: Layers, words: Words, near: Rect) -> Rect:
    """Round, oval or square, with lettering, unevenly inked. Returns its place."""
    rng, scale = words.rng, layers.scale
    side = round(rng.uniform(20, 44) * scale)
    ink: Ink = np.zeros((side, side), np.uint8)
    middle = side // 2
    line, squash = max(1, round(rng.uniform(0.3, 1) * scale)), rng.choice((1, 1, rng.uniform(0.5, 0.8)))
    is_round = rng.random() < 0.65
    for share in (0.97, *[rng.uniform(0.6, 0.9)] * rng.randint(0, 1)):
        across, down = int(share * (middle - line)), int(share * squash * (middle - line))
        if is_round:
            cv2.ellipse(ink, (middle, middle), (across, down), 0, 0, 360, (255,), line)
        else:
            across, down = int(across * 0.8), int(down * 0.55)
            cv2.rectangle(ink, (middle - across, middle - down), (middle + across, middle + down), (255,), line)
    rows = rng.randint(1, 3)
    for row in range(rows):
        word = words.label()
        fit = min(side * rng.uniform(0.4, 0.7) / word.shape[1], side * squash * 0.17 / len(word))
        word = resize(word, word.shape[1] * fit, len(word) * fit)
        paste(ink, word, middle - word.shape[1] // 2, round(middle + (row - rows / 2) * side * squash * 0.19))
    ink = cv2.warpAffine(ink, cv2.getRotationMatrix2D((middle, middle), rng.gauss(0, 25), 1), (side, side))
    pressure = rng.uniform(0.3, 0.75) * (1 + rng.uniform(0.05, 0.35) * augment.smooth_noise(rng, side, side, 4 * scale))
    x, y = (start + length * rng.random() + rng.gauss(0, 5) for start, length in zip(near[:2], near[2:], strict=True))
    return layers.put(layers.stamps, (ink * pressure.clip(0, 1)).astype(np.uint8), x, y)


def streak(layers: Layers, rng: Random, through: Rect) -> None:
    """Dirt on a scanner's glass, or a crease: one straight line across the whole sheet."""
    x, y = ((through[axis] + through[axis + 2] * rng.random() - layers.area[axis]) * layers.scale for axis in (0, 1))
    angle = rng.choice((0, np.pi / 2, np.pi / 2)) + rng.gauss(0, 0.01)
    start, stop = [(round(x + far * np.cos(angle)), round(y + far * np.sin(angle))) for far in (-4000, 4000)]
    width = max(1, round(rng.uniform(0.1, 0.6) * layers.scale))
    cv2.line(layers.stains, start, stop, (rng.randint(25, 220),), width, cv2.LINE_AA)


def ruling(layers: Layers, rng: Random) -> None:
    """The lines of ruled paper, or lines drawn with a ruler, which the blank does not have."""
    pitch, shade, slope = rng.uniform(6, 12) * layers.scale, rng.randint(30, 150), rng.gauss(0, 0.004)
    width, thickness = layers.stains.shape[1], max(1, round(rng.uniform(0.1, 0.35) * layers.scale))
    for y in np.arange(rng.uniform(0, pitch), len(layers.stains), pitch):
        cv2.line(layers.stains, (0, round(y)), (width, round(y + slope * width)), (shade,), thickness, cv2.LINE_AA)


def specks(layers: Layers, rng: Random, within: Rect) -> None:
    """Toner and dust, finer than a pen's dot."""
    window = layers.stains[layers.window(within)]
    for _ in range(int(within.width * within.height * rng.uniform(0.002, 0.03)) * bool(window.size)):
        top, left = rng.randrange(len(window)), rng.randrange(window.shape[1])
        height, width = (max(1, round(rng.uniform(0.08, 0.3) * layers.scale)) for _ in "xy")
        window[top : top + height, left : left + width] = rng.randint(60, 240)


def flecks(layers: Layers, rng: Random, within: Rect, is_tall: bool) -> None:
    """Black spots of a copier or a bad line, few but as large as a pen's dot."""
    window = layers.stains[layers.window(within)]
    for _ in range(round(within.width * within.height * rng.uniform(0, 0.002)) * bool(window.size)):
        centre, radius = (rng.randrange(window.shape[1]), rng.randrange(len(window))), rng.uniform(0.1, 0.28)
        axes = round(radius * layers.scale), round(radius * layers.scale * (1 + is_tall))
        cv2.ellipse(window, centre, axes, 0, 0, 360, (rng.randint(140, 255),), -1)


def show_through(layers: Layers, words: Words, within: Rect) -> None:
    """Print on the back, or pencil that was rubbed out."""
    rng = words.rng
    for _ in range(1 + int(within.width * within.height / 500)):
        word = words.label()
        fit = rng.uniform(3, 8) * layers.scale / len(word)
        ghost: Ink = cv2.blur(resize(word[:, ::-1].copy(), word.shape[1] * fit, len(word) * fit), (3, 3))
        x, y = (within[axis] + within[axis + 2] * rng.random() for axis in (0, 1))
        layers.put(layers.stains, cv2.convertScaleAbs(ghost, alpha=rng.uniform(0.03, 0.22) * layers.pen.darkness), x, y)


def cup_ring(layers: Layers, rng: Random, through: Rect) -> None:
    radius, angle = rng.uniform(28, 40), rng.uniform(0, 6.3)
    x, y = through.x + through.width * rng.random() + radius * np.cos(angle), through.centre[1] + radius * np.sin(angle)
    centre = round((x - layers.area.x) * layers.scale), round((y - layers.area.y) * layers.scale)
    for width, shade in ((rng.uniform(1.5, 4), rng.randint(20, 50)), (0.5, rng.randint(50, 110))):
        cv2.circle(layers.stains, centre, round(radius * layers.scale), (shade,), round(width * layers.scale))
