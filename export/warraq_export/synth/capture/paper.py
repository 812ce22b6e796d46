"""What happens to a filled sheet on its way to the device: printers, pockets, desks, scanners and fax machines.

Every condition takes a flat sheet at 10 pixels a millimetre. It also knows where it put each point of the sheet,
so that registration can be measured against the truth.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from random import Random

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Grey
from warraq_export.synth.capture.augment import jpeg, noise, smooth_noise
from warraq_export.synth.capture.camera import SIZE

SCALE = 10  # pixels a millimetre
_COARSE = 8  # pixels between the points at which geometry and light are worked out
_LETTER = 2159, 2794
_NOISE_MIDDLE = 64

Surface = Callable[[Array, Array], Array]  # x and y on the sheet, in mm, to a height in mm
Light = Callable[[Array, Array], Array]  # the same, to a share of the light


@dataclass(frozen=True)
class Shot:
    grey: Grey
    to_sheet: Callable[[Array], Array]  # (..., 2) pixels of the picture to millimetres of the sheet


def photographed(
    page: Grey,
    rng: Random,
    *,
    surface: Surface | None = None,
    light: Light | None = None,
    fill: tuple[float, float] = (0.8, 0.92),
    tilt: float = 4,
    perspective: float = 0.03,
    cluttered: bool = False,
) -> Shot:
    """Five megapixels, at any quarter turn. `fill` and `perspective` are shares of the picture."""
    size = np.array(page.shape[::-1]) / SCALE
    turns = rng.randrange(4)
    frame = SIZE[::-1] if turns % 2 else SIZE
    share = rng.uniform(*fill)
    flat = sheet.rectangle(0, 0, *size)
    turn = cv2.getRotationMatrix2D((0, 0), 90 * turns + rng.uniform(-tilt, tilt), share * (SIZE / size).min())[:, :2]
    corners = (flat - size / 2) @ turn.T + _uniform(rng, 4, 2) * perspective * share * SIZE[0]
    corners *= min(1, 0.97 * (np.array(frame) / 2 / np.abs(corners)).min())
    corners += np.array(frame) / 2 + 0.6 * _uniform(rng, 2) * (np.array(frame) / 2 - np.abs(corners).max(axis=0))
    to_desk = cv2.getPerspectiveTransform(corners.astype(np.float32), flat)
    height = surface or _bowed(size, rng, 2.5)
    distance, foot = rng.uniform(300, 450), size * (0.5 + 0.3 * _uniform(rng, 2))
    shifts = _apparent_shifts(height, size, distance, foot)

    def to_sheet(pixels: Array) -> Array:
        on_desk = cv2.perspectiveTransform(pixels.astype(np.float32).reshape(-1, pixels.shape[-2], 2), to_desk)
        moved = cv2.remap(shifts, on_desk[..., 0], on_desk[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return (on_desk - moved).reshape(pixels.shape)

    places = to_sheet(_coarse_grid(*frame))
    ground = _clutter(frame, rng) if cluttered else np.full(frame[::-1], rng.randint(40, 170), np.uint8)
    grey = _resampled(page, places, ground, share * (SIZE / size).min())
    x, y = cv2.split(places)
    level = _room_light(x / size[0], y / size[1], rng) * _shading(height, x, y, rng) * (light(x, y) if light else 1)
    grey = cv2.GaussianBlur(grey, (5, 5), rng.uniform(0.6, 1.3))
    grey = cv2.multiply(grey, cv2.resize(cv2.convertScaleAbs(level, alpha=255), frame), scale=1 / 255)
    return Shot(jpeg(_noisy(grey, rng, rng.uniform(1.5, 4.5), 8), rng.randint(70, 92)), to_sheet)


def scanned(page: Grey, rng: Random, *, dpi: float = 0, slip: float = 0, off_centre: float = 1.5) -> Shot:
    """`slip` is how many millimetres a feeder's rollers gain or lose along the sheet."""
    scale = (dpi or rng.choice((150, 200, 200, 300))) / 25.4
    size = np.array(page.shape[::-1]) / SCALE
    frame = (size * scale / _COARSE).round().astype(int) * _COARSE
    turn = cv2.getRotationMatrix2D(tuple(size / 2), rng.uniform(-1, 1) + rng.choice((0, 0, 0, 180)), 1)
    turn[:, 2] = turn[:, 2] + off_centre * _uniform(rng, 2)
    knots = np.linspace(0, size[1], rng.randint(4, 9))
    gained = slip * _uniform(rng, len(knots)) * np.sin(np.linspace(0.3, np.pi - 0.3, len(knots)))
    drifted = 0.2 * slip * _uniform(rng, len(knots))

    def to_sheet(pixels: Array) -> Array:
        x, y = np.moveaxis(pixels / scale, -1, 0)
        fed = np.stack([x + np.interp(y, knots, drifted), y + np.interp(y, knots, gained)], axis=-1)
        return (fed @ turn[:, :2].T + turn[:, 2]).astype(np.float32)

    grey = _resampled(page, to_sheet(_coarse_grid(*frame)), np.full(frame[::-1], 250, np.uint8), scale)
    grey = _noisy(
        cv2.GaussianBlur(grey, (3, 3), rng.uniform(0.4, 0.8)), rng, rng.uniform(0.5, 2.5), rng.randint(-12, 6)
    )
    return Shot(jpeg(grey, rng.randint(70, 92)), to_sheet)


def folded(page: Grey, rng: Random) -> Shot:
    """In two, three or four, and opened again. A crease is a faint line as well as a ridge."""
    height, width = np.array(page.shape) / SCALE
    across, down = rng.choice((((0.5,), (0.5,)), ((0.5,), (0.5,)), ((1 / 3, 2 / 3), ()), ((0.5,), ())))
    rows, columns = (
        [side * share + rng.uniform(-6, 6) for share in shares] for side, shares in ((height, across), (width, down))
    )
    slopes = [rng.choice((-1, 1)) * rng.uniform(0.04, 0.16) for _ in rows + columns]
    page = page.copy()
    for lines, places in ((page, rows), (page.T, columns)):
        for place in places:
            crease = lines[round(place * SCALE) - 2 : round(place * SCALE) + 2]
            crease[:] = crease * rng.uniform(0.78, 0.97)

    def surface(x: Array, y: Array) -> Array:
        distances = [y - row for row in rows] + [x - column for column in columns]
        return np.sum([slope * np.abs(away) for slope, away in zip(slopes, distances, strict=True)], axis=0)

    return photographed(page, rng, surface=surface)


def curled(page: Grey, rng: Random) -> Shot:
    """Bowed as a whole, with an edge or a corner lifted."""
    size = np.array(page.shape[::-1]) / SCALE
    bow, lift, reach = _bowed(size, rng, 12), rng.uniform(8, 24), rng.uniform(70, 130)
    angle = rng.randrange(8) * np.pi / 4 + rng.uniform(-0.2, 0.2)
    direction = np.cos(angle), np.sin(angle)
    edge = (sheet.rectangle(0, 0, *size) @ direction).max()

    def surface(x: Array, y: Array) -> Array:
        return bow(x, y) + lift * ((x * direction[0] + y * direction[1] - edge) / reach + 1).clip(0, 1.2) ** 2

    return photographed(page, rng, surface=surface)


def shadowed(page: Grey, rng: Random) -> Shot:
    """The hard shadow of a phone or an arm."""
    centre = np.array(page.shape[::-1]) / SCALE * (0.5 + 0.35 * _uniform(rng, 2))
    angle, depth, softness = rng.uniform(0, np.pi), rng.uniform(0.35, 0.7), rng.uniform(0.3, 3)
    half_width, half_length = rng.uniform(20, 55), rng.uniform(60, 200)

    def light(x: Array, y: Array) -> Array:
        along, across = (
            np.abs((x - centre[0]) * np.cos(a) + (y - centre[1]) * np.sin(a)) for a in (angle, angle + np.pi / 2)
        )
        return 1 - depth * (np.minimum(half_length - along, half_width - across) / softness + 0.5).clip(0, 1)

    return photographed(page, rng, light=light)


def faxed(page: Grey, rng: Random) -> Shot:
    """Black or white at 200 by 100 or 200 dpi. Grey borders break up, or vanish altogether."""
    shot = scanned(page, rng, dpi=200, slip=1.5)
    height, width = shot.grey.shape
    lines = cv2.resize(shot.grey, (width, height // rng.choice((1, 2))), interpolation=cv2.INTER_AREA)
    black = cv2.threshold(_noisy(lines, rng, 7), rng.uniform(140, 205), 255, cv2.THRESH_BINARY)[1]
    for _ in range(rng.randrange(4)):
        black[rng.randrange(len(black))] = 255
    _speckle(black, rng, rng.randrange(200))
    return replace(shot, grey=cv2.resize(black, (width, height), interpolation=cv2.INTER_NEAREST))


def photocopied(page: Grey, rng: Random) -> Shot:
    """A little smaller and off centre, with harder contrast, ragged edges and specks of toner."""
    rough = _noisy(cv2.GaussianBlur(page, (5, 5), rng.uniform(0.6, 1.1)), rng, 9)
    tones = np.clip((np.arange(256) - rng.uniform(85, 140)) * rng.uniform(2.2, 3), 20, 255).astype(np.uint8)
    copy = cv2.LUT(rough, tones)
    _speckle(copy, rng, rng.randrange(100, 1200))
    return _reprinted(copy, rng, page.shape[::-1], rng.uniform(0.94, 1), 3 * _uniform(rng, 2))


def poorly_printed(page: Grey, rng: Random) -> Shot:
    """Toner that runs low in patches, and the pale bands of a blocked nozzle or a worn drum."""
    height, width = page.shape
    toner = rng.uniform(0.5, 0.85) + 0.12 * smooth_noise(rng, height // _COARSE, width // _COARSE, 40)
    bands = toner if rng.random() < 0.5 else toner.T
    for start in range(rng.randrange(20), len(bands), rng.randint(15, 70)):
        bands[start : start + rng.randint(1, 3)] *= rng.uniform(0.2, 0.7)
    kept = cv2.resize(cv2.convertScaleAbs(toner.clip(0.15, 1), alpha=255), (width, height))
    return photographed(255 - cv2.multiply(255 - page, kept, scale=1 / 255), rng)


def thumb_on_a_mark(page: Grey, rng: Random) -> Shot:
    height, width = page.shape
    x, y = rng.choice((80, width - 80)), rng.choice((130, height // 2, height - 130))
    thumb = (x + rng.randint(-40, 40), y + rng.randint(-40, 40)), (rng.randint(240, 320), 190), rng.uniform(-40, 40)
    return photographed(cv2.ellipse(page.copy(), thumb, (rng.randint(90, 190),), -1), rng)


def on_letter(page: Grey, rng: Random) -> Shot:
    """At its actual size, centred or from the top, so that marks are cut by the printer's margin; or shrunk to fit."""
    spare = (_LETTER[1] - len(page)) / SCALE / 2
    zoom, lowered = rng.choice(((1, 0), (1, -spare), (0.97 * _LETTER[1] / len(page), 0)))
    return _reprinted(page, rng, _LETTER, zoom, np.array([0, lowered]), margin=rng.choice((0, 30, 42)))


def marks_cut_off(page: Grey, rng: Random) -> Shot:
    """A copy made off centre, which loses part of the marks along one side."""
    shift = np.roll([rng.choice((-1, 1)) * rng.uniform(6, 11), rng.uniform(-2, 2)], rng.randrange(2))
    return _reprinted(page, rng, page.shape[::-1], 1, shift, margin=40)


def by_phone(page: Grey, rng: Random) -> Shot:
    """Held at an angle over a cluttered table, and printed with other margins than the template's."""
    camera = partial(photographed, fill=(0.5, 0.85), tilt=25, perspective=0.09, cluttered=True)
    return _reprinted(page, rng, page.shape[::-1], rng.uniform(0.9, 1), 4 * _uniform(rng, 2), capture=camera)


def on_a_pile(page: Grey, rng: Random, under: Grey | None = None) -> Shot:
    """Another sheet shows from beneath; by default a second copy of this one."""
    pad = 30 * SCALE
    height, width = page.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-3, 3), 1)
    turn[:, 2] += pad + np.array([rng.choice((-1, 1)) * rng.uniform(3, 24) * SCALE for _ in "xy"])
    lower = cv2.convertScaleAbs(page if under is None else under, alpha=rng.uniform(0.9, 0.98))
    pile = cv2.warpAffine(lower, turn, (width + 2 * pad, height + 2 * pad), borderValue=(90,))
    pile[pad:-pad, pad:-pad] = page
    shot = photographed(pile, rng, fill=(0.92, 1))
    return replace(shot, to_sheet=lambda pixels: shot.to_sheet(pixels) - pad / SCALE)


SHOTS: dict[str, Callable[[Grey, Random], Shot]] = {
    "flat": photographed,
    "scanned": scanned,
    "folded": folded,
    "curled": curled,
    "shadowed": shadowed,
    "stretched": partial(scanned, slip=5),
    "faxed": faxed,
    "photocopied": photocopied,
    "poor print": poorly_printed,
    "thumb on a mark": thumb_on_a_mark,
    "on letter": on_letter,
    "marks cut off": marks_cut_off,
    "by phone": by_phone,
    "on a pile": on_a_pile,
}


def _picture(name: str, page: Grey, rng: Random) -> Grey:
    return SHOTS[name](page, rng).grey


CONDITIONS: dict[str, Callable[[Grey, Random], Grey]] = {name: partial(_picture, name) for name in SHOTS}


def _reprinted(
    page: Grey,
    rng: Random,
    paper: tuple[int, ...],
    zoom: float,
    shift: Array,
    margin: int = 0,
    capture: Callable[[Grey, Random], Shot] | None = None,
) -> Shot:
    """Zoomed about the middle of `paper`, shifted by millimetres, and blank within `margin` pixels of the edge."""
    origin = (np.array(paper) - zoom * np.array(page.shape[::-1])) / 2 + shift * SCALE
    inner = paper[0] - 2 * margin, paper[1] - 2 * margin
    copy = sheet.warp(page, sheet.shifting(*(origin - margin)) @ sheet.scaling(zoom), inner, border=255)
    shot = (capture or rng.choice((photographed, scanned)))(np.pad(copy, margin, constant_values=255), rng)
    return replace(shot, to_sheet=lambda pixels: (shot.to_sheet(pixels) - origin / SCALE) / zoom)


def _uniform(rng: Random, *shape: int) -> Array:
    return np.reshape([rng.uniform(-1, 1) for _ in range(int(np.prod(shape)))], shape)


def _bowed(size: Array, rng: Random, most: float) -> Surface:
    across, down = most * _uniform(rng, 2)
    return lambda x, y: across * np.sin(np.pi * x / size[0]) + down * np.sin(np.pi * y / size[1])


def _apparent_shifts(surface: Surface, size: Array, distance: float, foot: Array) -> Array:
    """For each millimetre, how far it seems to move: a slope takes up paper, and what is raised looks larger."""
    y, x = np.indices(np.ceil(size[::-1]).astype(int) + 1, np.float32)
    height = surface(x, y)
    down, across = np.gradient(height)
    taken = [np.cumsum(slope**2 / 2, axis) for axis, slope in ((1, across), (0, down))]
    nearer = (height - height.mean()) / distance
    shifts = [(place - foot[axis]) * nearer - taken[axis] + taken[axis].mean() for axis, place in enumerate((x, y))]
    return np.stack(shifts, axis=-1).astype(np.float32)


def _shading(surface: Surface, x: Array, y: Array, rng: Random) -> Array:
    towards = 0.5 * _uniform(rng, 2).astype(np.float32)
    return (1 + 1.4 * (surface(x + towards[0], y + towards[1]) - surface(x, y))).clip(0.6, 1.1)


def _room_light(x: Array, y: Array, rng: Random) -> Array:
    angle = rng.uniform(0, 2 * np.pi)
    edge = (np.cos(angle) * (x - 0.5) + np.sin(angle) * (y - 0.5) - rng.uniform(-0.1, 0.3)) / rng.uniform(0.05, 0.3)
    return rng.uniform(0.7, 0.9) * (1 - rng.uniform(0, 0.4) * (1 + np.tanh(edge)) / 2)


@cache
def _coarse_grid(width: int, height: int) -> Array:
    rows, columns = (np.indices((height // _COARSE, width // _COARSE), np.float32) + 0.5) * _COARSE
    return np.stack([columns, rows], axis=-1)


def _resampled(page: Grey, places: Array, ground: Grey, scale: float) -> Grey:
    """The sheet drawn on `ground`, where it has about `scale` pixels a millimetre."""
    if scale < 0.75 * SCALE:
        page = cv2.GaussianBlur(page, (3, 3), 0.4 * SCALE / scale)
    source = cv2.resize(places * SCALE - 0.5, ground.shape[::-1])
    return cv2.remap(page, source, None, cv2.INTER_LINEAR, ground, cv2.BORDER_TRANSPARENT)


def _clutter(frame: tuple[int, ...], rng: Random) -> Grey:
    """A grained or patterned table with things on it."""
    width, height = frame[0] // 4, frame[1] // 4
    grain = smooth_noise(rng, height, width, rng.uniform(2, 30)) * rng.uniform(2, 30)
    table = (grain + rng.choice((25, 60, 120, 200))).clip(0, 255).astype(np.uint8)
    for _ in range(rng.randrange(12)):
        centre, sides = (rng.randrange(width), rng.randrange(height)), (rng.randint(3, 150), rng.randint(30, 200))
        outline = cv2.boxPoints((centre, sides, rng.uniform(0, 180))).astype(np.int32)
        cv2.fillConvexPoly(table, outline, (rng.randrange(256),), cv2.LINE_AA)
    return resize(table, *frame)


def _noisy(grey: Grey, rng: Random, deviation: float, lift: float = 0) -> Grey:
    field = _noise_bytes(max(grey.shape) // 4000 + 1)
    top, left = rng.randrange(64), rng.randrange(64)
    gain = deviation / 16
    return cv2.addWeighted(
        grey, 1, field[top : top + len(grey), left : left + grey.shape[1]], gain, lift - gain * _NOISE_MIDDLE
    )


@cache
def _noise_bytes(repeats: int) -> Grey:
    """With a deviation of 16; bytes add several times faster than floats."""
    patch = (noise(Random(0), 256, 2048) * 16 + _NOISE_MIDDLE).clip(0, 255).astype(np.uint8)
    return np.tile(patch, (16 * repeats, 2 * repeats))


def _speckle(page: Grey, rng: Random, count: int) -> None:
    for _ in range(count):
        centre = rng.randrange(page.shape[1]), rng.randrange(len(page))
        cv2.circle(page, centre, rng.choice((0, 0, 1, 1, 2)), (rng.randint(0, 120),), -1)
