"""What is printed on pages and is not writing: codes, logos, ornaments and pictures."""

from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import extent, resize
from warraq.support.arrays import Array, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.pages.surroundings import flourish
from warraq_export.synth.text.fonts import latin_fonts

_DINGBATS = [
    chr(code) for first, last in ((0x25A0, 0x25D7), (0x2600, 0x2668), (0x2701, 0x27BE)) for code in range(first, last)
]
_BULLETS = "●●●••■▪◆○□☐☑➢►✓❖★"


def graphic(rng: Random, width: int, height: int) -> Ink:
    kinds = (square_code, _bar_code, logo, _picture, _chart, _signature, _scrawl)
    return rng.choices(kinds, (3, 1.5, 5, 3, 1, 2, 1.5))[0](rng, width, height)


def mistakable(rng: Random) -> Ink:
    """What a line finder may take for writing: a slice of a code, a logo, or a row of ornaments."""
    kind = rng.random()
    if kind < 0.35:
        return np.pad(square_code(rng, 96, 96)[: rng.choice((96, rng.randint(20, 96)))], 4)
    if kind < 0.6:
        return np.pad(logo(rng, 48, 48), 4)
    return np.tile(np.pad(symbol(rng, 40), ((4, 4), (2, rng.randint(0, 36)))), (1, rng.randint(2, 7)))


def with_bullet(line: Ink, rng: Random) -> Ink:
    """At the start of an Arabic line, and larger than any ٠."""
    mark = symbol(rng, len(line) * rng.uniform(0.25, 0.5), bullet=True)
    above = round((len(line) - len(mark)) * rng.uniform(0.35, 0.65))
    gap = round(len(line) * rng.uniform(0.2, 0.7))
    return np.hstack([line, np.pad(mark, ((above, len(line) - len(mark) - above), (gap, 4)))])


def square_code(rng: Random, width: int, height: int) -> Ink:
    count = rng.randint(14, 45)
    modules = (augment.noise(rng, count, count) > 0).view(np.uint8) * np.uint8(255)
    if rng.random() < 0.7:
        eye = np.pad(np.pad(np.full((3, 3), 255, np.uint8), 1), 1, constant_values=255)
        modules[:7, :7] = modules[-7:, :7] = modules[:7, -7:] = eye
    return resize(modules.repeat(6, 0).repeat(6, 1), min(width, height), min(width, height))


def logo(rng: Random, width: int, height: int) -> Ink:
    side = min(width, height, 140)
    if rng.random() < 0.45:
        return symbol(rng, side)
    ink = np.zeros((96, 96), np.uint8)
    for layer in range(rng.randint(1, 5)):
        shade, pen = (rng.choice((255, 255, 150, 0)) if layer else 255,), rng.choice((-1, -1, 2, 4, 8))
        if rng.random() < 0.5:
            centre, axes = (rng.randint(40, 56), rng.randint(40, 56)), (rng.randint(12, 40), rng.randint(12, 40))
            cv2.ellipse(ink, centre, axes, rng.uniform(0, 180), 0, rng.choice((360, 360, 200)), shade, pen, cv2.LINE_AA)
        else:
            turns = np.linspace(0, 2 * np.pi, rng.choice((3, 4, 6, 10, 16, 24)), endpoint=False) + rng.random()
            radii = rng.uniform(20, 46) * np.where(np.arange(len(turns)) % 2, rng.uniform(0.4, 1), 1)
            corners = (48 + radii * [np.cos(turns), np.sin(turns)]).T.astype(np.int32)
            cv2.drawContours(ink, [corners], 0, shade, pen, cv2.LINE_AA)
    return resize(ink, side, side)


def symbol(rng: Random, side: float, bullet: bool = False) -> Ink:
    """A dingbat, or a disc where no font has it."""
    character = rng.choice(_BULLETS if bullet else _DINGBATS)
    fonts = [font for font in latin_fonts() if font.covers(character)]
    ink = rng.choice(fonts).draw(character, 64) if fonts else np.zeros((40, 40), np.uint8)
    if not ink.any():
        ink = np.zeros((40, 40), np.uint8)
        cv2.circle(ink, (20, 20), 18, (255,), -1)
    ink = ink[extent(ink > 0)]
    return resize(ink, side * ink.shape[1] / max(ink.shape), side * len(ink) / max(ink.shape))


def shades(rng: Random, width: int, height: int) -> Array:
    """Something like a photograph, around 0 with a spread near 1."""
    broad = augment.smooth_noise(rng, height, width, rng.uniform(20, 120))
    fine = augment.smooth_noise(rng, height, width, rng.uniform(2, 14))
    return np.asarray(rng.choice((broad, np.sign(broad + 0.3 * fine), np.sin(3 * broad))) + fine * rng.uniform(0, 0.5))


def _picture(rng: Random, width: int, height: int) -> Ink:
    if rng.random() < 0.25:
        return augment.halftone(rng, height, width)
    if rng.random() < 0.25:
        grain = augment.smooth_noise(rng, height, width, rng.uniform(1, 9))
        return (grain * rng.choice((70, 900)) + rng.uniform(-300, 128) * rng.randrange(2)).clip(0, 255).astype(np.uint8)
    return (shades(rng, width, height) * rng.uniform(30, 80) + 140).clip(0, 255).astype(np.uint8)


def _bar_code(rng: Random, width: int, height: int) -> Ink:
    bars = (augment.noise(rng, 1, rng.randint(50, 120)) > 0).view(np.uint8) * np.uint8(255)
    return resize(bars.repeat(4, 1), min(width, 220), min(height, rng.randint(12, 60)))


def _chart(rng: Random, width: int, height: int) -> Ink:
    ink, step = np.zeros((height, width), np.uint8), rng.randint(8, 40)
    tops = np.array([(x, rng.randrange(height)) for x in range(2, width, step)], np.int32)
    if rng.random() < 0.4:
        cv2.polylines(ink, [tops], False, (255,), rng.randint(1, 3), cv2.LINE_AA)
    else:
        for x, top in tops.tolist():
            ink[top:, x : x + 2 * step // 3] = rng.choice((120, 230))
    return ink


def _signature(rng: Random, width: int, height: int) -> Ink:
    ink = np.zeros((height, width), np.uint8)
    flourish(ink, rng, (width / 2, height / 2), min(width / 2, height, 90), rng.randint(1, 2))
    return ink


def _scrawl(rng: Random, width: int, height: int) -> Ink:
    return augment.scribble(
        rng, min(height, rng.randint(30, 110)), min(width, rng.randint(40, 160)), rng.randint(14, 50)
    )
