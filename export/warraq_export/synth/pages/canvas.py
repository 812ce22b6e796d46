"""A piece of a page that remembers where its lines and rules are, and what the line finder should say of it."""

from random import Random
from typing import NamedTuple

import cv2
import numpy as np

from warraq.features.page_view import END_INSET, STRIDE, encode_height
from warraq.imaging.ink import resize
from warraq.support.arrays import Array, Grey, Ink
from warraq_export.synth.capture import augment

_CORE, _BAND = 0.2, 0.36  # in heights from a line's centre: its core, and where its height and offset are taught
_LOWEST_LINE = 4  # pixels; anything lower is a dash or a dot


class _Line(NamedTuple):
    x: float  # of its centre
    y: float
    slope: float
    height: float
    light: bool
    sideways: bool


class Canvas:
    def __init__(self, side: int, rng: Random) -> None:
        self.side, self.rng = side, rng
        self.grey: Array = np.full((side, side), 255, np.float32)
        self._lines = [_Line(0, 0, 0, 1, False, False)]  # stands for none
        self._owners = np.zeros((side, side), np.uint16)
        self._ends = np.zeros((side, side), np.uint8)
        self._rules = np.zeros((2, side, side), np.uint8)  # across, down

    def paint(self, ink: Ink, left: float, top: float, shade: float) -> None:
        x, y = round(left), round(top)
        ink = ink[max(0, -y) :, max(0, -x) :]
        window = self.grey[max(0, y) :, max(0, x) :][: len(ink), : ink.shape[1]]
        window += (np.float32(shade) - window) * ink[: len(window), : window.shape[1]] * np.float32(1 / 255)

    def fill(self, left: float, top: float, right: float, bottom: float, shade: float) -> None:
        cv2.rectangle(self.grey, (round(left), round(top)), (round(right), round(bottom)), (shade,), -1)

    def rule(self, left: float, top: float, right: float, bottom: float, shade: float, pen: int = 1) -> None:
        self.fill(left, top, right + pen - 1, bottom + pen - 1, shade)
        ends = (round(left), round(top)), (round(right), round(bottom))
        cv2.line(self._rules[int(bottom - top > right - left)], *ends, (1,), STRIDE)

    def write(self, ink: Ink, left: float, middle: float, shade: float, slope: float = 0.0) -> None:
        height, width = ink.shape
        if height < _LOWEST_LINE:
            return
        x, y = round(left) + width / 2, round(middle - height / 2) + height / 2
        ground = self.grey[int(np.clip(y - height / 2, 0, self.side - 1)), int(np.clip(x, 0, self.side - 1))]
        rise = int(abs(slope) * width / 2 + 0.99)
        if rise:
            shear = np.array([[1, 0, 0], [slope, 1, rise - slope * width / 2]])
            ink = cv2.warpAffine(ink, shear, (width, height + 2 * rise))
        self.paint(ink, left, y - height / 2 - rise, shade)
        along, across = max(width / 2 - END_INSET * height, 0.15 * height, 2.5), max(_BAND * height, 3.5)
        corners = [(x + a * along, y + a * along * slope + b * across) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        cv2.fillConvexPoly(self._owners, (np.array(corners) - 0.5).round().astype(np.int32), (len(self._lines),))
        for way in (-1, 1):
            end, reach = np.array([x + way * width / 2, y + way * width / 2 * slope]), (min(height, 24), across)
            cv2.rectangle(self._ends, (end - reach).astype(int).tolist(), (end + reach).astype(int).tolist(), (1,), -1)
        self._lines.append(_Line(x, y, slope, height, shade > ground, False))

    def write_sideways(self, ink: Ink, left: int, top: int, shade: float) -> None:
        ink = np.rot90(ink, self.rng.choice((1, 3)))
        self.paint(ink, left, top, shade)
        inset = ink.shape[1] // 7
        cv2.rectangle(
            self._owners, (left + inset, top), (left + ink.shape[1] - inset, top + len(ink)), (len(self._lines),), -1
        )
        self._lines.append(_Line(0, 0, 0, 1, False, True))

    def photograph(self, side: int) -> tuple[Grey, Array]:
        """The middle of the canvas, turned, bent and badly lit; its MAPS; and maps of the lines' bands and ends."""
        rng, cells = self.rng, side // STRIDE
        quarters = rng.choices((0, 2, 1, 3), (76, 16, 4, 4))[0]
        tilt = rng.choices((0, rng.gauss(0, 0.02), rng.gauss(0, 0.09), rng.uniform(-0.75, 0.75)), (40, 35, 19, 6))[0]
        turn = tilt + quarters * np.pi / 2
        v, u = (np.indices((cells, cells), np.float32) + 0.5) * STRIDE - side / 2
        x = (np.cos(turn) * u + np.sin(turn) * v + self.side / 2).astype(np.float32)
        y = (np.cos(turn) * v - np.sin(turn) * u + self.side / 2).astype(np.float32)
        if tilt and rng.random() < 0.4:
            y += augment.smooth_noise(rng, cells, cells, rng.uniform(50, 120)) * rng.uniform(1, 7)
        desk = rng.choice((255, rng.uniform(10, 200)))
        across, down = (resize(axis, side, side) - 0.5 for axis in (x, y))
        grey = _lit(cv2.remap(self.grey, across, down, cv2.INTER_LINEAR, borderValue=(desk,)), rng)
        return grey, self._maps(x, y, quarters)

    def _maps(self, x: Array, y: Array, quarters: int) -> Array:
        planes: list[Array] = [self._owners, self._ends, *self._rules]
        owners, ends, *rules = (cv2.remap(plane, x - 0.5, y - 0.5, cv2.INTER_NEAREST) for plane in planes)
        middle_x, middle_y, slope, height, light, sideways = np.array(self._lines, np.float32).T[:, owners.astype(int)]
        below = middle_y + slope * (x - middle_x) - y
        if quarters % 2:
            band, sideways, rules = np.zeros_like(x), (owners > 0) * (1 - sideways), rules[::-1]
        else:
            band = (owners > 0) * (1 - sideways)
        core = band * np.clip((np.maximum(_CORE * height, 0.6 * STRIDE) - np.abs(below)) / 1.5 + 0.5, 0, 1)
        offset = 0.5 + below / height * (1 - quarters)
        return np.array([core, encode_height(height), offset, light, sideways, *rules, band, ends], np.float32)


def _lit(page: Array, rng: Random) -> Grey:
    side = len(page)
    if rng.random() < 0.3:  # straight from a PDF
        return page.clip(0, 255).astype(np.uint8)
    if rng.random() < 0.08:  # a fax
        page = (page + augment.noise(rng, side, side) * rng.uniform(0, 25) > rng.uniform(130, 200)) * np.float32(255)
    page = cv2.GaussianBlur(page, (0, 0), rng.uniform(0.3, 1.1))
    shadow = np.tanh(augment.smooth_noise(rng, side // 4, side // 4, rng.uniform(40, 120)) * rng.choice((0.5, 2, 12)))
    light = rng.uniform(0.5, 1) * (1 - rng.choice((0.03, 0.1, 0.25)) * (1 + resize(shadow, side, side)))
    page = page * light + rng.uniform(0, 30) + augment.noise(rng, side, side) * rng.uniform(0, 5)
    grey = page.clip(0, 255).astype(np.uint8)
    return augment.jpeg(grey, rng.randint(30, 90)) if rng.random() < 0.3 else grey
