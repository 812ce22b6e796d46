"""What a pen draws on a form besides characters. Each figure is a list of strokes, (n, 2) in millimetres."""

from random import Random

import numpy as np

from warraq.forms.schema.template import Rect
from warraq.support.arrays import Array
from warraq_export.synth.handwriting.glyphs import stroke

Figure = list[Array]
_STEP = 0.08


def placed(
    rng: Random, place: Rect, *paths: list[tuple[float, float]], shake: float = 0.05, smooth: bool = False
) -> Figure:
    """Paths given as shares of a rectangle, by a hand that misses each point by about `shake` of its shorter side."""
    miss = shake * min(place[2:])
    points = [
        [
            (place.x + x * place.width + rng.gauss(0, miss), place.y + y * place.height + rng.gauss(0, miss))
            for x, y in path
        ]
        for path in paths
    ]
    return [stroke(*path, step=_STEP, smooth=smooth) for path in points]


def tick(rng: Random, place: Rect) -> Figure:
    u = rng.uniform
    knee, reach = (u(0.25, 0.5), u(0.7, 0.98)), rng.choice((u(0.8, 1.1), u(1, 1.6)))
    path = [(knee[0] - u(0.12, 0.3), knee[1] - u(0.15, 0.4)), knee, knee, (reach, 1 - reach - u(0, 0.2))]
    if rng.random() < 0.1:  # left-handed
        path = [(1 - x, y) for x, y in path]
    return placed(rng, place, path, shake=0.03, smooth=rng.random() < 0.5)


def cross(rng: Random, place: Rect) -> Figure:
    falling, rising = [(0.1, 0.1), (0.9, 0.9)], [(0.9, 0.1), (0.1, 0.9)]
    if rng.random() < 0.12:  # without lifting the pen
        return placed(rng, place, falling + rising, shake=0.07)
    return placed(rng, place, falling, rising, shake=0.07)


def ring(rng: Random, place: Rect) -> Figure:
    angles = rng.uniform(0, 6.3) + np.linspace(0, rng.uniform(5.9, 7.3), 14)
    radii = np.linspace(0.5, rng.uniform(0.45, 0.58), len(angles))
    path = list(zip(0.5 + radii * np.cos(angles), 0.5 + radii * np.sin(angles), strict=True))
    return placed(rng, place, path, shake=0.015, smooth=True)


def shading(rng: Random, place: Rect, pitch: float, round_: bool) -> Figure:
    """Back and forth, or round and round, every `pitch` millimetres."""
    count = max(4, int(min(place[2:]) / pitch))
    if round_ and rng.random() < 0.5:
        along = np.linspace(0.05, 1, 5 * count)
        angles = along * count * 3.3
        path = list(zip(0.5 + along * np.cos(angles) / 2, 0.5 + along * np.sin(angles) / 2, strict=True))
        return placed(rng, place, path, shake=0.02, smooth=True)
    across = np.linspace(-1, 1, count + 1)
    along = np.sqrt(1 - round_ * across**2) * (np.arange(count + 1) % 2 * 2 - 1)
    turn = rng.uniform(0, np.pi) if round_ else rng.choice((0, np.pi / 2))
    x, y = across * np.cos(turn) - along * np.sin(turn), across * np.sin(turn) + along * np.cos(turn)
    return placed(rng, place, list(zip(0.5 + x / 2, 0.5 + y / 2, strict=True)), shake=0.025)


def scribble(rng: Random, place: Rect) -> Figure:
    """Meant to hide what is under it."""
    u, count = rng.uniform, int(rng.randint(5, 16) * max(1, place.width / place.height / 2))
    style, lean = rng.random(), u(-0.5, 0.5) * min(1, place.height / place.width)
    path: list[tuple[float, float]]
    if style < 0.4:
        path = [(i / count + lean * (i % 2 - 0.5), i % 2) for i in range(count + 1)]
    elif style < 0.65:
        rows = rng.randint(4, 12)
        path = [(i % 2, 0.15 + 0.7 * i / rows) for i in range(rows + 1)]
    elif style < 0.85:
        path = [(u(0, 1), u(0, 1)) for _ in range(count + 4)]
    else:
        loop = min(0.35, place.height / place.width / 2)
        path = [
            (0.1 + 0.4 * i / count + loop * np.cos(i * 1.6), 0.5 + np.sin(i * 1.6) / 2) for i in range(2 * count + 4)
        ]
    return placed(rng, place, path, shake=0.07, smooth=style > 0.85 or rng.random() < 0.4)


def dashes(rng: Random, place: Rect, count: int = 1) -> Figure:
    levels = [0.5 + (i - (count - 1) / 2) * rng.uniform(0.12, 0.3) for i in range(count)]
    return placed(rng, place, *([(0, y), (0.5, y), (1, y)] for y in levels), shake=0.06, smooth=True)


def slash(rng: Random, place: Rect, count: int = 1) -> Figure:
    flip, gaps = float(rng.random() < 0.15), [(i - (count - 1) / 2) * 0.25 for i in range(count)]
    return placed(rng, place, *([(flip + gap, 1.0), (1 - flip + gap, 0.0)] for gap in gaps), shake=0.04)


def strike(rng: Random, place: Rect) -> Figure:
    """Any way of crossing out."""
    way = rng.choices(("dashes", "slash", "cross", "scribble"), (4, 3 if place.width < 2 * place.height else 1, 2, 3))[
        0
    ]
    if way in ("dashes", "slash"):
        return (dashes if way == "dashes" else slash)(rng, place, rng.choice((1, 1, 2, 3)))
    return cross(rng, place.grown(0.1 * min(place[2:]))) if way == "cross" else scribble(rng, place)


def wave(rng: Random, place: Rect) -> Figure:
    count = max(4, int(place.width / rng.uniform(2, 6)))
    return placed(rng, place, [(i / count, 0.35 + 0.3 * (i % 2)) for i in range(count + 1)], smooth=True)


def question_mark(rng: Random, place: Rect) -> Figure:
    """Arabic or Latin. Its dot is always apart, since the hook alone may be a 9 or a 2."""
    u = rng.uniform
    foot, width, lean = u(0.58, 0.72), u(0.8, 1.3) * rng.choice((1, 1, 1, -1, -1)), rng.gauss(0, 0.12)
    hook = [(0.25, u(0.12, 0.3)), (0.05, 0.02), (-0.22, 0.15), (-0.17, 0.55 * foot), (0, 0.72 * foot), (0, foot)]
    dot = [(0, 0.93), (u(0.01, 0.05), 0.96)]
    paths = ([(0.5 + width * x + lean * (0.5 - y), y) for x, y in path] for path in (hook, dot))
    return placed(rng, place, *paths, shake=0.02, smooth=True)


def swap_arrow(rng: Random, place: Rect) -> Figure:
    heads = ([(x - 0.08, 0.6), (x, 1), (x + 0.12, 0.7)] for x in (0, 1))
    return placed(rng, place, [(0, 1), (0.2, 0.2), (0.8, 0.2), (1, 1)], smooth=True) + placed(rng, place, *heads)


def flourish(rng: Random, place: Rect) -> Figure:
    """A signature: loops and peaks that drift along, often with an underline."""
    u, count = rng.uniform, rng.randint(6, 24)
    backwards, swing = u(0, 0.25), u(0.15, 0.5)
    path = [
        (i / count + u(-backwards, backwards), 0.5 + u(-1, 1) * rng.choice((swing, swing, 0.5))) for i in range(count)
    ]
    paths = [path, *[[(u(-0.1, 0.2), u(0.6, 1)), (0.5, u(0.7, 1)), (u(0.8, 1.1), u(0.4, 0.9))]] * (rng.random() < 0.4)]
    return placed(rng, place, *paths, smooth=rng.random() < 0.85)
