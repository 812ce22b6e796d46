"""Cutting a band of writing out of a picture, as ink that a line reader can take."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from warraq.imaging import sheet
from warraq.imaging.ink import INK_LEVEL, components, extent, grow, runs, select, to_ink
from warraq.imaging.light import darkness
from warraq.imaging.ruled_lines import level_rules
from warraq.page.bands import Band
from warraq.support.arrays import Array, Grey, Ink, Mask

_LEAST_HEIGHT = 32  # pixels; smaller print is enlarged as it is cut, so that it is resampled once
_MOST_HEIGHT, _MOST_WIDTH = 160, 16_000
# In heights: from a band's centre line to its crop's top and to its core's; and from its ends to its crop's.
REACH, _CORE, MARGIN = 0.85, 0.2, 0.6
_WOBBLE = 0.18  # the finder's centre of a straight line strays this far, and following it would bend the line
_SLACK = 0.3  # how far beyond a band's end its last dot may lie
_OVERREACH = 0.15  # how far beyond its room a stroke of the line is followed
_LONGEST_STROKE, _TALLEST_STROKE = 8, 1.45  # heights; anything straight and longer is a rule
_BARE_KASHIDA = 0.6  # the share of its columns that hold no other ink


@dataclass(frozen=True)
class Crop:
    ink: Ink
    to_picture: Array  # 3x3 map from the crop's coordinates
    sag: Array | None = None  # for each column, the rows by which it was raised to straighten a curved line

    def in_picture(self, points: Array) -> Array:
        points = np.array(points, float).reshape(-1, 2)
        if self.sag is not None:
            points[:, 1] += np.interp(points[:, 0], np.arange(len(self.sag)), self.sag)
        return sheet.transform(points, self.to_picture)


class Room(NamedTuple):
    """How far a band's own marks may lie from its centre line and beyond its ends, in heights."""

    above: float = REACH - 0.1
    below: float = REACH - 0.1
    left: float = _SLACK
    right: float = _SLACK


def cut_bands(grey: Grey, to_picture: Array, bands: list[Band]) -> list[Crop]:
    """`to_picture` maps the bands' coordinates to those of `grey`."""
    boxes = np.reshape([band.box for band in bands], (-1, 4))
    return [_cut(grey, to_picture, band, _room(band, bands, boxes)) for band in bands]


def share_ink(ink: Ink, rows: list[list[Band]]) -> list[Crop]:
    """Clean ink divided among its lines, with none left out. A blot goes whole to one line, unless it joins two."""
    labels, stats = components(grow(ink > INK_LEVEL // 2))
    ys, xs = np.nonzero(labels)
    blots = labels[ys, xs] - 1
    distances = np.array([np.min([_distance(band, xs, ys) for band in row], axis=0) for row in rows])
    means = np.array([np.bincount(blots, each, len(stats)) for each in distances])
    crossed = np.array([np.bincount(blots, each < _CORE, len(stats)) > 0.1 * stats[:, 4] for each in distances])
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
            vertical[below > 0] = min(vertical[below > 0], max(0.42, abs(below) / (band.height + other.height)))
    return Room(*vertical, *horizontal)


def _cut(grey: Grey, to_picture: Array, band: Band, room: Room) -> Crop:
    x, y = (band.xs[0] + band.xs[-1]) / 2, band.ys.mean()
    native = float(
        np.linalg.norm(np.diff(sheet.transform(np.array([[x, y], [x, y + band.height]]), to_picture), axis=0))
    )
    length = band.width / band.height + 2 * MARGIN
    height = min(max(native, _LEAST_HEIGHT), _MOST_HEIGHT, _MOST_WIDTH / length)
    columns, rows = round(length * height), round(2 * REACH * height)
    # The crop is turned to lie along the band, and what is left of the band's curve is taken out column by column.
    is_level = np.ptp(band.ys) < _WOBBLE * band.height
    slope, step = 0.0 if is_level else (band.ys[-1] - band.ys[0]) / band.width, band.height / height
    to_view = np.array([[step, -slope * step, 0], [slope * step, step, 0], [0, 0, 1]])
    to_view = sheet.shifting(x, y) @ to_view @ sheet.shifting(-columns / 2, -rows / 2)
    along = x + (np.arange(columns) + 0.5 - columns / 2) * step
    sag = None if is_level else np.interp(along, band.xs, band.ys - y - slope * (band.xs - x)) / step
    crop = Crop(np.zeros((rows, columns), np.uint8), to_picture @ to_view, sag)
    if np.allclose(crop.to_picture[:, :2], np.eye(3, 2)):  # a straight scan's pixels are copied, and so not blurred
        crop.to_picture[:2, 2] = crop.to_picture[:2, 2].round()
    patch = _sampled(grey, crop, cv2.INTER_CUBIC if height > 1.2 * native else cv2.INTER_LINEAR)
    crop.ink[:] = own_ink(255 - patch if band.light else patch, height, room)
    return crop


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


def own_ink(patch: Grey, height: float, room: Room) -> Ink:
    """Of a patch with REACH and MARGIN around a line: without the rules and strokes that are plainly not its own."""
    dark, middle, margin = darkness(patch, round(height)), len(patch) / 2, round(MARGIN * height)

    def rows(above: float, below: float) -> slice:
        return slice(max(0, round(middle - above * height)), round(middle + below * height) + 1)

    mask: Mask = dark > max(12, 0.8 * cv2.threshold(dark[rows(0.4, 0.4), margin:-margin], 0, 255, cv2.THRESH_OTSU)[0])
    across = min(patch.shape[1] - 0.7 * margin, _LONGEST_STROKE * height)
    level, upright = level_rules(mask, round(across)), level_rules(mask.T, round(_TALLEST_STROKE * height)).T
    if across < _LONGEST_STROKE * height:  # a rule through a number stays, or its decimal point could go with it
        level[rows(0.42, 0.42)] = False
    if level.any():
        level &= ~_kashidas(mask, level, height)
    labels, stats = components(mask & ~level & ~upright)
    x, y, width, tall, _ = stats.T
    in_core = _among(labels[rows(_CORE, _CORE), margin:-margin], len(stats))

    def window(beyond: float) -> Mask:
        inside = np.zeros_like(mask)
        left, right = (max(0, round(margin - (side + beyond) * height)) for side in (room.left, room.right))
        inside[rows(room.above + beyond, room.below + beyond), left : patch.shape[1] - right] = True
        return inside

    near = window(0)
    is_mark = near[y + tall // 2, x + width // 2] & (y > 0) & (y + tall < len(patch))
    for rules, may_be_left in ((upright, True), (level, tall < 0.1 * height)):  # where rules cross, or were thicker
        is_mark &= ~(_among(labels[grow(rules)], len(stats)) & may_be_left)
    own = select(labels, in_core | is_mark)
    # Faint dots that made no blot are kept, but not the blurred rim of what is taken away.
    kept = (near & ~grow(mask & ~own, 5) | grow(own) & ~(mask & ~own)) & window(_OVERREACH)
    return to_ink(255 - dark * kept)


def _kashidas(mask: Mask, level: Mask, height: float) -> Array:
    """The columns of the long strokes that stretch a word. Unlike a rule's, they are bare, and join letters."""
    bare = level.any(axis=0) & (np.count_nonzero(mask & ~level, axis=0) == 0)
    found, reach = np.zeros(len(bare), bool), round(height / 2)
    for start, stop in runs(level.any(axis=0)).tolist():
        if start > reach // 2 and stop < len(bare) - reach // 2 and bare[start:stop].mean() > _BARE_KASHIDA:
            joined = grow(level[:, start - 1 : stop + 1]) & (mask & ~level)[:, start - 1 : stop + 1]
            found[start:stop] = joined[:, : 2 * reach].any() and joined[:, -2 * reach :].any()
    return found


def _among(labels: Array, count: int) -> Mask:
    """Which of so many components have a label here."""
    return np.bincount(labels.ravel(), minlength=count + 1)[1:] > 0
