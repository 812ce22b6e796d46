"""Cutting a band of writing out of a picture, as ink that a line reader can take."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import dist
from typing import NamedTuple

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, components, extent, grow, runs, select, to_ink
from warraq.imaging.light import darkness
from warraq.imaging.ruled_lines import level_rules, upright_rules
from warraq.page.bands import Band
from warraq.page.params import Crops
from warraq.support.arrays import Array, Grey, Ink, Mask

_UNTURNED = np.eye(3, 2)


@dataclass(frozen=True)
class Crop:
    ink: Ink
    to_picture: Array  # 3x3 map from the crop's coordinates
    sag: Array | None = None  # for each column, the rows by which it was raised to straighten a curved line
    sources: Array | None = None  # for each column and one more, that which it was before some were left out

    @property
    def line_height(self) -> float:
        """In pixels, if it was cut around a band."""
        return len(self.ink) / (2 * Crops.REACH)

    def in_picture(self, points: Array) -> Array:
        points = np.array(points, float).reshape(-1, 2)
        if self.sources is not None:
            points[:, 0] = np.interp(points[:, 0], np.arange(len(self.sources)), self.sources)
        if self.sag is not None:
            points[:, 1] += np.interp(points[:, 0], np.arange(len(self.sag)), self.sag)
        return sheet.transform(points, self.to_picture)


class Room(NamedTuple):
    """How far a band's own marks may lie from its centre line and beyond its ends, in heights."""

    above: float = Crops.REACH - 0.1
    below: float = Crops.REACH - 0.1
    left: float = Crops.SLACK
    right: float = Crops.SLACK


def cut_bands(
    grey: Grey, to_picture: Array, bands: list[Band], neighbours: Sequence[Band] = (), darkest: bool = False
) -> list[Crop]:
    """Each clear of the others and of `neighbours`. `to_picture` maps their coordinates to those of `grey`.

    With `darkest`, the paler ink of a watermark, a ruling or a pattern is left out.
    """
    others = [*bands, *neighbours]
    boxes = np.reshape([band.box for band in others], (-1, 4))
    rooms = [_room(band, others, boxes) for band in bands]
    patches = [_patch(grey, to_picture, band) for band in bands]
    return [
        Crop(own_ink(patch.ink, height, room, darkest), patch.to_picture, patch.sag)
        for (patch, height), room in zip(patches, rooms, strict=True)
    ]


def share_ink(ink: Ink, rows: list[list[Band]]) -> list[Crop]:
    """Clean ink divided among its lines, with none left out. A blot goes whole to one line, unless it joins two."""
    labels, stats = components(grow(ink > INK_LEVEL // 2))
    ys, xs = np.nonzero(labels)
    blots = labels[ys, xs] - 1
    distances = np.array([np.min([_distance(band, xs, ys) for band in row], axis=0) for row in rows])
    means = np.array([np.bincount(blots, each, len(stats)) for each in distances])
    crossed = np.array([np.bincount(blots, each < Crops.CORE, len(stats)) > 0.1 * stats[:, 4] for each in distances])
    owners = np.where(crossed.sum(axis=0)[blots] > 1, distances.argmin(axis=0), means.argmin(axis=0)[blots])
    crops = []
    for number in np.unique(owners):
        own = np.zeros(ink.shape, bool)
        own[ys[owners == number], xs[owners == number]] = True
        window = extent(own)
        crops.append(Crop((ink * own)[window], sheet.shifting(window[1].start, window[0].start)))
    return crops


def _distance(band: Band, xs: Array, ys: Array) -> Array:
    beyond = np.maximum(band.xs[0] - xs, xs - band.xs[-1]).clip(0)
    return np.asarray((np.abs(ys - band.row_at(xs)) + 0.1 * beyond) / band.height)


def _room(band: Band, bands: list[Band], boxes: Array) -> Room:
    near = ((boxes[:, :2] < band.box[2:] + band.height) & (boxes[:, 2:] > band.box[:2] - band.height)).all(axis=1)
    vertical, horizontal = list(Room()[:2]), list(Room()[2:])
    for other in (bands[index] for index in np.flatnonzero(near) if bands[index] is not band):
        start, stop = max(band.xs[0], other.xs[0]), min(band.xs[-1], other.xs[-1])
        below = float(other.row_at((start + stop) / 2) - band.row_at((start + stop) / 2))
        if abs(below) < band.height / 2:
            side = int(other.xs[0] > band.xs[0])
            horizontal[side] = min(horizontal[side], max(0, start - stop) / 2 / band.height)
        elif start < stop:
            vertical[below > 0] = min(
                vertical[below > 0], max(Crops.LEAST_ROOM, abs(below) / (band.height + other.height))
            )
    return Room(*vertical, *horizontal)


def _patch(grey: Grey, to_picture: Array, band: Band) -> tuple[Crop, float]:
    """The grey levels around a band, dark on light, and its height in them."""
    x, y = (band.xs[0] + band.xs[-1]) / 2, float(band.ys.sum()) / len(band.ys)
    native = dist(*sheet.transform(np.array([[x, y], [x, y + band.height]]), to_picture).tolist())
    length = band.width / band.height + 2 * Crops.MARGIN
    height = min(max(native, Crops.LEAST_HEIGHT), Crops.MOST_HEIGHT, Crops.MOST_WIDTH / length)
    columns, rows = round(length * height), round(2 * Crops.REACH * height)
    # The crop is turned to lie along the band, and what is left of the band's curve is taken out column by column.
    is_level = band.box[3] - band.box[1] < (1 + Crops.WOBBLE) * band.height
    slope, step = 0.0 if is_level else (band.ys[-1] - band.ys[0]) / band.width, band.height / height
    to_view = np.array([[step, -slope * step, x], [slope * step, step, y], [0, 0, 1]])
    matrix, sag = to_picture @ to_view @ sheet.shifting(-columns / 2, -rows / 2), None
    if not is_level:
        along = x + (np.arange(columns) + 0.5 - columns / 2) * step
        sag = np.interp(along, band.xs, band.ys - y - slope * (band.xs - x)) / step
    if np.abs(matrix[:, :2] - _UNTURNED).max() < 1e-7:  # a straight scan's pixels are copied, and so not blurred
        matrix[:2, 2] = matrix[:2, 2].round()
    crop = Crop(np.empty((rows, columns), np.uint8), matrix, sag)
    patch = _sampled(grey, crop, cv2.INTER_CUBIC if height > 1.2 * native else cv2.INTER_LINEAR)
    return Crop(255 - patch if band.light else patch, matrix, sag), height


def _sampled(grey: Grey, crop: Crop, smooth: int) -> Grey:
    rows, columns = crop.ink.shape
    if crop.sag is None:
        matrix = sheet.between_centres(crop.to_picture)
        flags = smooth | cv2.WARP_INVERSE_MAP
        return cv2.warpPerspective(grey, matrix, (columns, rows), flags=flags, borderMode=cv2.BORDER_REPLICATE)
    top, bottom = (
        crop.in_picture(np.stack([np.arange(columns) + 0.5, np.full(columns, row)], 1)) for row in (0.5, rows - 0.5)
    )
    down = np.linspace(0, 1, rows, dtype=np.float32)
    xs, ys = np.stack([1 - down, down], 1) @ (np.stack([top.T, bottom.T], 1) - 0.5).astype(np.float32)
    return cv2.remap(grey, xs, ys, smooth, borderMode=cv2.BORDER_REPLICATE)


def own_ink(patch: Grey, height: float, room: Room, darkest: bool = False) -> Ink:
    """Of a patch with its reach and margins around a line: without the rules and strokes that are not its own."""
    dark, middle, margin = darkness(patch, round(height)), len(patch) / 2, round(Crops.MARGIN * height)

    def rows(above: float, below: float) -> slice:
        return slice(max(0, round(middle - above * height)), round(middle + below * height) + 1)

    def window(beyond: float) -> tuple[slice, slice]:
        left, right = (max(0, round(margin - (side + beyond) * height)) for side in (room.left, room.right))
        return rows(room.above + beyond, room.below + beyond), slice(left, patch.shape[1] - right)

    if darkest:
        dark = _darkest(patch, dark, rows(0.4, 0.4))
    split = cv2.threshold(dark[rows(0.4, 0.4), margin:-margin][::2], 0, 255, cv2.THRESH_OTSU)[0]
    mask: Mask = dark > max(12, int(0.8 * split))
    level, upright = _rules(mask, height, margin, rows(Crops.LEAST_ROOM, Crops.LEAST_ROOM))
    is_ruled = bool(np.count_nonzero(rules := level | upright))
    labels, stats = components(mask > rules if is_ruled else mask)
    x, y, width, tall, _ = stats.T
    near = np.zeros_like(mask)
    near[window(0)] = True
    is_mark = near[y + tall // 2, x + width // 2] & (y > 0) & (y + tall < len(patch))
    if is_ruled:  # bits are left where rules cross, or were thicker
        is_mark &= ~_among(labels[grow(upright)], len(stats))
        is_mark &= ~(_among(labels[grow(level)], len(stats)) & (tall < 0.1 * height))
    is_own = is_mark
    if not is_mark.all():
        is_own = is_mark | _among(labels[rows(Crops.CORE, Crops.CORE), margin:-margin], len(stats))
    if is_ruled or not is_own.all():
        own = select(labels, is_own)
        foreign = mask > own
        # Faint dots that made no blot are kept, but not the blurred rim of what is taken away.
        kept = (near > grow(foreign, 5)) | (grow(own) > foreign)
    else:
        kept = near | grow(mask)
    ink, inner = np.zeros_like(dark), window(Crops.OVERREACH)
    ink[inner] = dark[inner] * kept[inner]
    return to_ink(255 - ink, step=3)


def _darkest(patch: Grey, dark: Ink, body: slice) -> Ink:
    below = cv2.calcHist([patch[body]], [0], None, [256], [0, 256]).cumsum()
    pen, paper = below.searchsorted(below[-1] * np.array([0.01, 0.9])).tolist()
    return np.asarray(dark * grow(patch <= int(pen + Crops.DARKEST * (paper - pen))))


def _rules(mask: Mask, height: float, margin: int, body: slice) -> tuple[Mask, Mask]:
    """The level ones and the upright ones."""
    across = min(mask.shape[1] - 0.7 * margin, Crops.LONGEST_STROKE * height)
    level = level_rules(mask, round(across))
    if across < Crops.LONGEST_STROKE * height:  # a rule through a number stays, or its decimal point could go with it
        level[body] = False
    if np.count_nonzero(level):
        level &= ~_kashidas(mask, level, height)
    return level, upright_rules(mask, round(Crops.TALLEST_STROKE * height))


def _kashidas(mask: Mask, level: Mask, height: float) -> Array:
    """The columns of the long strokes that stretch a word. Unlike a rule's, they are bare, and join letters."""
    bare = level.any(axis=0) & (np.count_nonzero(mask & ~level, axis=0) < Crops.RAGGED * height)
    found, reach = np.zeros(len(bare), bool), round(height / 2)
    for start, stop in runs(level.any(axis=0)).tolist():
        if start > reach // 2 and stop < len(bare) - reach // 2 and bare[start:stop].mean() > Crops.BARE_KASHIDA:
            joined = grow(level[:, start - 1 : stop + 1]) & (mask & ~level)[:, start - 1 : stop + 1]
            found[start:stop] = joined[:, : 2 * reach].any() and joined[:, -2 * reach :].any()
    return found


def _among(labels: Array, count: int) -> Mask:
    """Which of so many components have a label here."""
    return np.bincount(labels.ravel(), minlength=count + 1)[1:] > 0
