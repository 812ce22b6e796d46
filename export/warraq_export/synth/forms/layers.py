"""The layers of what is added to a printed sheet, kept apart so that each pixel can teach what it is."""

from random import Random

import cv2
import numpy as np

from warraq.forms.schema.template import Rect
from warraq.support.arrays import Grey, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.capture.pen import Pen
from warraq_export.synth.forms.scrawls import Figure
from warraq_export.synth.handwriting.composed import paste
from warraq_export.synth.handwriting.glyphs import ink_along

_PRESSURE_LENGTH = 7.0  # mm over which a hand presses harder or more lightly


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
        pressure = 1 + self.pen.grain * augment.noise(rng, height // coarse + 1, width // coarse + 1)
        drift = augment.smooth_noise(rng, len(pressure), pressure.shape[1], _PRESSURE_LENGTH * self.scale / coarse)
        pressure *= (1 + self.pen.pressure * drift).clip(0.55, 1.5)
        dark = cv2.resize(cv2.convertScaleAbs(pressure.clip(0.25), alpha=255 * self.pen.darkness), (width, height))
        pen = cv2.multiply(cv2.max(self.writing, self.strikes), dark, scale=1 / 255)
        return cv2.multiply(blank, 255 - cv2.max(pen, cv2.max(self.stamps, self.stains)), scale=1 / 255)
