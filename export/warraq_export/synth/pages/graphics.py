"""What is printed on pages and is not writing: codes, logos, ornaments and pictures."""

from random import Random

import cv2
import numpy as np

from warraq.imaging.ink import extent, resize
from warraq.support.arrays import Array, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import paste
from warraq_export.synth.pages.surroundings import flourish
from warraq_export.synth.text.fonts import latin_fonts

_DINGBATS = [
    chr(code) for first, last in ((0x25A0, 0x25D7), (0x2600, 0x2668), (0x2701, 0x27BE)) for code in range(first, last)
]
_BULLETS = "●●●••■▪◆○□☐☑➢►✓❖★"


def graphic(rng: Random, width: int, height: int) -> Ink:
    kinds = (square_code, bar_code, logo, emblem, _picture, _chart, signature, _scrawl)
    return rng.choices(kinds, (3, 2, 4, 4, 3, 1, 2, 1.5))[0](rng, width, height)


def mistakable(rng: Random) -> Ink:
    """What a line finder may take for writing: a code, a logo or an emblem, whole or a slice; or a row of ornaments."""
    if rng.random() < 0.3:
        return np.pad(ornaments(rng, rng.randint(80, 400), 40), 4)
    ink = rng.choices((square_code, bar_code, logo, emblem), (3, 1, 2, 4))[0](rng, 220, 96)
    rows = rng.choice((len(ink), rng.randint(min(20, len(ink)), len(ink))))
    top = rng.randint(0, len(ink) - rows)
    return np.pad(ink[top : top + rows], 4)


def ornaments(rng: Random, width: int, height: int) -> Ink:
    """A row of signs: one repeated, two by turns, or all different."""
    signs = [symbol(rng, height) for _ in range(rng.choice((1, 1, 2, 6)))]
    gap = round(height * rng.uniform(0.05, 1))
    cells = [np.pad(s, (((height - len(s)) // 2, (height - len(s) + 1) // 2), (0, gap))) for s in signs]
    return np.hstack([cells[at % len(cells)] for at in range(max(2, width // (height + gap)))])


def with_mark(line: Ink, rng: Random) -> Ink:
    """With a small code or emblem at one end, which is not the ligature that it resembles."""
    side = round(len(line) * rng.uniform(0.7, 1))
    mark, gap = rng.choice((square_code, emblem, emblem))(rng, side, side), round(side * rng.uniform(0.15, 0.6))
    above = (len(line) - len(mark)) // 2
    parts = [line, np.pad(mark, ((above, len(line) - len(mark) - above), (gap, gap)))]
    return np.hstack(parts[:: rng.choice((1, -1))])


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


def emblem(rng: Random, width: int, height: int) -> Ink:
    """A seal, a rosette, a crest or a knot of pen strokes: dense, and often symmetrical."""
    ink, side = np.zeros((128, 128), np.uint8), min(width, height, 200)
    for kind in rng.sample((_rings, _rosette, _wreath, _knot, _device), rng.randint(1, 3)):
        kind(ink, rng)
    if rng.random() < 0.3:
        ink[:, 64:] = ink[:, 63::-1]
    return resize(ink, side, side)


def _rings(ink: Ink, rng: Random) -> None:
    for _ in range(rng.randint(1, 4)):
        cv2.circle(ink, (64, 64), rng.randint(25, 60), (255,), rng.randint(1, 5), cv2.LINE_AA)


def _rosette(ink: Ink, rng: Random) -> None:
    turns, swing = np.linspace(0, 2 * np.pi, 500), rng.uniform(8, 28)
    path = (rng.uniform(45, 60) - swing) * np.exp(1j * turns * rng.randint(1, 3))
    path += swing * np.exp(1j * turns * rng.choice((1, -1)) * rng.randint(5, 23))
    points = np.stack([path.real, path.imag], 1) + 64
    cv2.polylines(ink, [points.astype(np.int32)], True, (255,), rng.randint(1, 3), cv2.LINE_AA)


def _wreath(ink: Ink, rng: Random) -> None:
    radius, leaf, lean = rng.uniform(30, 50), (rng.randint(4, 11), rng.randint(2, 4)), rng.uniform(0, 180)
    for turn in np.linspace(0, 2 * np.pi, rng.randint(8, 28), endpoint=False):
        centre = round(64 + radius * np.cos(turn)), round(64 + radius * np.sin(turn))
        cv2.ellipse(ink, centre, leaf, np.degrees(turn) + lean, 0, 360, (255,), -1, cv2.LINE_AA)


def _knot(ink: Ink, rng: Random) -> None:
    pen = rng.randint(2, 4)
    for _ in range(rng.randint(12, 45)):
        centre, axes = (round(rng.gauss(64, 18)), round(rng.gauss(64, 20))), (rng.randint(4, 20), rng.randint(4, 14))
        cv2.ellipse(ink, centre, axes, rng.uniform(0, 360), 0, rng.uniform(120, 360), (255,), pen, cv2.LINE_AA)


def _device(ink: Ink, rng: Random) -> None:
    sign = symbol(rng, rng.uniform(45, 110))
    paste(ink, sign, 64 - sign.shape[1] // 2, 64 - len(sign) // 2)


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


def bar_code(rng: Random, width: int, height: int) -> Ink:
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


def signature(rng: Random, width: int, height: int) -> Ink:
    ink = np.zeros((height, width), np.uint8)
    flourish(ink, rng, (width / 2, height / 2), min(width / 2, height, 90), rng.randint(1, 2))
    return ink


def _scrawl(rng: Random, width: int, height: int) -> Ink:
    return augment.scribble(
        rng, min(height, rng.randint(30, 110)), min(width, rng.randint(40, 160)), rng.randint(14, 50)
    )
