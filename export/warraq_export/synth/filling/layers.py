"""The layers of what is added to a printed sheet, kept apart so that each pixel can teach what it is."""

from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from warraq.arrays import Grey, Ink
from warraq.forms.design.template import Rect
from warraq.imaging.ink import components, select
from warraq_export.synth import degrade
from warraq_export.synth.filling.scrawls import Figure
from warraq_export.synth.glyphs import ink_along
from warraq_export.synth.hands import paste

_LONGEST_DOT = 2.0  # mm


@dataclass(frozen=True)
class Pen:
    width: float  # mm
    darkness: float
    grain: float  # how much it fades and catches
    skips: float = 0  # the share of a stroke that it leaves out

    @classmethod
    def any(cls, rng: Random) -> "Pen":
        u = rng.uniform
        ballpoint, blue = cls(u(0.25, 0.5), u(0.7, 0.92), u(0, 0.15)), cls(u(0.25, 0.5), u(0.52, 0.8), u(0, 0.18))
        pencil, felt = cls(u(0.3, 0.6), u(0.33, 0.6), u(0.08, 0.22)), cls(u(0.5, 0.95), u(0.65, 0.95), u(0, 0.05))
        return rng.choices((ballpoint, blue, pencil, felt), (32, 36, 20, 12))[0]

    def broken(self, ink: Ink, scale: float, rng: Random) -> Ink:
        """With its gaps. They come as the pen moves, so a dot has none."""
        if not self.skips:
            return ink
        labels, stats = components(ink > 0)
        strokes = select(labels, stats[:, 2:4].max(axis=1) > _LONGEST_DOT * scale)
        flow = degrade.smooth_noise(rng, len(ink), ink.shape[1], rng.uniform(0.8, 1.5) * scale)
        return ink * ~(strokes & (flow < np.quantile(flow[strokes], self.skips))) if strokes.any() else ink


class Layers:
    """`area` is in millimetres, and `scale` in pixels a millimetre. Whatever falls outside is lost."""

    def __init__(self, area: Rect, scale: float, pen: Pen) -> None:
        self.area, self.scale, self.pen = area, scale, pen
        shape = round(area.height * scale), round(area.width * scale)
        self.writing: Ink = np.zeros(shape, np.uint8)
        self.strikes: Ink = np.zeros(shape, np.uint8)  # the same pen, crossing out
        self.stamps: Ink = np.zeros(shape, np.uint8)  # as dark as they show
        self.stains: Ink = np.zeros(shape, np.uint8)  # the same, but harmless

    def put(self, layer: Ink, ink: Ink, x: float, y: float) -> Rect:
        """With its middle at x and y. Returns its place."""
        width, height = ink.shape[1] / self.scale, len(ink) / self.scale
        place = Rect(x - width / 2, y - height / 2, width, height)
        paste(layer, ink, round((place.x - self.area.x) * self.scale), round((place.y - self.area.y) * self.scale))
        return place

    def draw(self, layer: Ink, figure: Figure, width: float = 0) -> None:
        ink, (left, top) = ink_along(
            (np.concatenate(figure) - self.area[:2]) * self.scale, (width or self.pen.width) * self.scale
        )
        paste(layer, ink, left, top)

    def window(self, place: Rect) -> tuple[slice, slice]:
        left, top = (place.x - self.area.x) * self.scale, (place.y - self.area.y) * self.scale
        rows = slice(max(0, round(top)), max(0, round(top + place.height * self.scale)))
        return rows, slice(max(0, round(left)), max(0, round(left + place.width * self.scale)))

    def on(self, blank: Grey, rng: Random) -> Grey:
        height, width = blank.shape
        coarse = max(1, round(self.scale / 2))
        pressure = 1 + self.pen.grain * degrade.noise(rng, height // coarse + 1, width // coarse + 1)
        dark = cv2.resize(cv2.convertScaleAbs(pressure.clip(0.25), alpha=255 * self.pen.darkness), (width, height))
        pen = cv2.multiply(cv2.max(self.writing, self.strikes), dark, scale=1 / 255)
        return cv2.multiply(blank, 255 - cv2.max(pen, cv2.max(self.stamps, self.stains)), scale=1 / 255)
