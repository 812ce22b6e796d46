"""What a camera, a scanner or a fax leaves of one field once it is registered. Far quicker than a whole sheet."""

from random import Random

import cv2
import numpy as np

from warraq.forms.registration.pose import SCALE
from warraq.support.arrays import Grey, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.capture.pen import Pen


class Optics:
    """One sheet's. `is_tidy` makes it a kiosk's camera, over a good print in even light."""

    def __init__(self, pen: Pen, rng: Random, is_tidy: bool = False) -> None:
        self._rng, self._is_tidy, u = rng, is_tidy, rng.uniform
        is_firm = pen.darkness > 0.6
        shares = 62, 14, 9 * is_firm, 12 * (not pen.is_pale), 3 * is_firm  # erased writing would teach guessing
        self.way = rng.choices(("camera", "scanner", "copier", "fax", "tablet"), shares)[0]
        self._resolution = rng.choices((1, u(0.6, 1), u(0.45, 0.6)), (5, 4, is_firm + 0.2))[0]
        self._blur = (
            u(0.4, 0.8) if self.way != "camera" else rng.choice((u(0.5, 1.1), u(0.5, 1.1), u(0.9, 1.4 + is_firm / 3)))
        )
        self._paper, self._noise = (u(110, 240), u(0.7, 4)) if self.way == "camera" else (u(235, 255), u(0.3, 2))
        self._toner = rng.choices((u(0.85, 1.15), u(0.4, 0.9), u(1.1, 2)), (6, 2, 2))[0]
        self._miss = rng.choices((0.08, 0.2, 0.45), (6, 3, 1))[0] * SCALE
        self._sharpening, self._level = rng.choice((0, 0, u(0.3, 1.2))), u(0.2, 0.42) * pen.darkness
        if self.way == "fax" and rng.random() < 0.3:  # set so light that strokes break up
            self._level = u(0.5, 0.8) * pen.darkness
        if is_tidy:
            self.way, self._paper, self._noise = "camera", u(130, 240), u(0.7, 3)
            self._resolution, self._blur, self._toner, self._miss = u(0.75, 1), u(0.5, 1.1), u(0.85, 1.15), 0.08 * SCALE

    def erase(self, pen: Pen) -> None:
        """Become a fax that loses most of this pen's writing, or all."""
        self.way, self._level = "fax", self._rng.uniform(0.7, 1.25) * pen.darkness

    @property
    def halves_rows(self) -> bool:
        """As a fax does in its standard mode."""
        return self.way == "fax" and self._resolution < 1

    def printed(self, expected: Ink) -> Grey:
        """The print as it really is: paler or darker, patchy, and not quite where registration puts it."""
        rng, (height, width) = self._rng, expected.shape
        if self.way == "tablet":
            return ~expected
        lean = rng.gauss(0, self._miss / 500)
        matrix = np.array([[1, 0, rng.gauss(0, self._miss)], [lean, 1, rng.gauss(0, self._miss) - lean * width / 2]])
        ink = cv2.convertScaleAbs(cv2.warpAffine(expected, matrix, (width, height)), alpha=self._toner)
        if self._toner < 0.85:
            patches = cv2.convertScaleAbs(augment.noise(rng, height // 24 + 2, width // 24 + 2), alpha=-70, beta=240)
            ink = cv2.multiply(ink, cv2.resize(patches, (width, height)), scale=1 / 255)
        return 255 - ink

    def seen(self, page: Grey) -> Grey:
        rng, (height, width) = self._rng, page.shape
        grey = cv2.GaussianBlur(page, (7, 7), 0.45 if self.way == "tablet" else self._blur)
        if self.way == "tablet":
            return grey
        if self.way in ("fax", "copier"):
            return self._copied(grey)
        if self._resolution < 1:
            grey = cv2.resize(grey, None, fx=self._resolution, fy=self._resolution)
        light = self._light(*grey.shape) if self.way == "camera" else np.full_like(grey, self._paper)
        grey = self._noisy(cv2.multiply(grey, light, scale=1 / 255), self._noise)
        if self._sharpening:
            grey = cv2.addWeighted(grey, 1 + self._sharpening, cv2.blur(grey, (5, 5)), -self._sharpening, 0)
        grey = augment.jpeg(grey, rng.randint(45, 90)) if rng.random() < 0.4 else grey
        return cv2.resize(grey, (width, height))

    def _copied(self, grey: Grey) -> Grey:
        height, width = grey.shape
        if self.halves_rows:
            grey = cv2.resize(grey, (width, round(height * 0.55)))
        steepness = 50 if self.way == "fax" else 2.5
        tones = (np.arange(256) - 255 * (1 - self._level)) * steepness + (128 if self.way == "fax" else 190)
        grey = cv2.LUT(self._noisy(grey, 6), tones.clip(15, 255).astype(np.uint8))
        return cv2.GaussianBlur(cv2.resize(grey, (width, height)), (3, 3), 0.6)

    def _light(self, height: int, width: int) -> Grey:
        """Sometimes with the hard shadow of a phone or of fingers."""
        rng = self._rng
        light: Grey = np.full((height // 2 + 1, width // 2 + 1), self._paper, np.uint8)
        if rng.random() < 0.2 and not self._is_tidy:
            shade, angle, is_fingers = self._paper * rng.uniform(0.35, 0.85), rng.uniform(0, 180), rng.random() < 0.45
            for _ in range(rng.randint(1, 4) if is_fingers else 1):
                centre = rng.randrange(light.shape[1]), rng.randrange(len(light))
                thickness = rng.uniform(7, 18) if is_fingers else rng.uniform(25, 90)
                sides = thickness * SCALE * self._resolution / 2, rng.uniform(80, 500)
                outline = cv2.boxPoints((centre, sides, angle + rng.gauss(0, 15))).astype(np.int32)
                cv2.fillConvexPoly(light, outline, (shade,), cv2.LINE_AA)
            light = cv2.blur(light, (rng.choice((1, 2, 3, 5, 9)),) * 2)
        return cv2.resize(light, (width, height))

    def _noisy(self, grey: Grey, deviation: float) -> Grey:
        rows = min(len(grey), 256)  # more would be slow to draw
        noise = cv2.copyMakeBorder(
            augment.noise(self._rng, rows, grey.shape[1]), 0, len(grey) - rows, 0, 0, cv2.BORDER_WRAP
        )
        return cv2.addWeighted(grey, 1, noise, deviation, 0, dtype=cv2.CV_8U)
