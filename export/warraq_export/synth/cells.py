"""The endless mix of boxed characters that the character reader learns from."""

from collections import defaultdict
from random import Random

import cv2
import numpy as np
from skimage.morphology import skeletonize

from warraq.arrays import Grey, Ink
from warraq.features.cell import cell_ink
from warraq.imaging.ink import extent, grow, resize
from warraq.script import DIGITS, LAM_ALEFS, LETTERS
from warraq_export.data.samples import Sample
from warraq_export.synth import degrade
from warraq_export.synth.fonts import Font
from warraq_export.synth.hands import add_two_dots, paste

NOT_A_CHARACTER = ""
LABELS = [NOT_A_CHARACTER, *LETTERS, *LAM_ALEFS, *DIGITS]
BUILT_FROM_PARTS = {"ة": "ه", "آ": "ا", "ئ": "ى", "لإ": "لا"}
_SIDE = 64
_SHARES = {"ahcd": 22, "hmbd": 36, "hijja": 8, "dhad": 7, "madbase": 6, "mendeley_digits": 5, "mnist": 7}
_SIZE_NORMALISED = ("madbase", "mnist", "dhad")
_LOOSE_LABELS = {("dhad", "ا"): ("ا", "أ", "إ", "آ"), ("dhad", "ء"): ("ء", "ؤ", "ئ")}


def possible_labels(sample: Sample) -> tuple[str, ...]:
    """What a sample may be, where its set lumps several characters under one label."""
    return _LOOSE_LABELS.get((sample.source, sample.text), (sample.text,))


def compose(label: str, body: Ink, hamza: Ink, rng: Random) -> Ink:
    """A character that no set holds, from a real body and real or pen-drawn marks."""
    if label == "ة":
        return add_two_dots(body, rng, rng.choice((1, 2, 2)))
    height, width = body.shape
    canvas = np.zeros((height + 40, width + 40), np.uint8)
    paste(canvas, body, 20, 20)
    if label == "آ":
        along = np.linspace(-1, 1, 9)
        wave = np.stack([20 + width / 2 + along * rng.uniform(5, 10), 14 + np.sin(along * 3) * rng.uniform(0, 2.5)], 1)
        cv2.polylines(canvas, [wave.round().astype(np.int32)], False, 255, rng.choice((1, 2)), cv2.LINE_AA)
    else:
        size = rng.uniform(8, 13)
        mark = resize(hamza, size, size)
        paste(canvas, mark, 16 + int(width * rng.uniform(0, 0.4)), 22 + height if label == "لإ" else rng.randint(6, 13))
    return canvas[extent(canvas > 0)]


def written_part(sample: Sample) -> Ink:
    """A sample's ink, cropped, at the scale of a 64-pixel cell."""
    ink = resize(cell_ink(sample.image)[0], _SIDE, _SIDE)
    return ink[extent(ink > 40)] if ink.max() > 40 else ink


def jitter(image: Grey, rng: Random) -> Grey:
    """A slight turn, shear and stretch of a whole cell."""
    height, width = image.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), rng.gauss(0, 6), rng.uniform(0.88, 1.08))
    shear, stretch = rng.gauss(0, 0.1), rng.gauss(0, 0.08)
    matrix[0] += (stretch, shear, -shear * height / 2 - stretch * width / 2 + rng.uniform(-0.5, 0.5))
    paper = float(np.partition(image.ravel(), image.size * 3 // 4)[image.size * 3 // 4])
    return cv2.warpAffine(image, matrix, (width, height), flags=cv2.INTER_CUBIC, borderValue=(paper,))


class CellMix:
    def __init__(self, samples: list[Sample], fonts: list[Font], rng: Random) -> None:
        self.rng, self.fonts = rng, fonts
        self.gentle = False  # mostly undistorted samples
        self._sets: dict[str, list[Sample]] = defaultdict(list)
        self._parts: dict[str, list[Sample]] = defaultdict(list)
        for sample in samples:
            # Forms are filled with digits and isolated letters, so those count for more.
            self._sets[sample.source] += [sample] * (
                4 if sample.text in DIGITS else 2 if sample.form == "isolated" else 1
            )
            if sample.source == "hmbd" and sample.form in ("isolated", "final"):
                self._parts[sample.text] += [sample] * (3 if sample.form == "isolated" else 1)
        self._written: dict[str, Ink] = {}
        self._weights = [_SHARES.get(source, 30) for source in self._sets]

    def draw(self) -> tuple[Grey, tuple[str, ...]]:
        """A cell and the labels it may have."""
        rng = self.rng
        roll = rng.random()
        if roll < 0.035:
            return self._not_a_character(), (NOT_A_CHARACTER,)
        if roll < 0.08 or not self._sets:
            return self.rendered()
        if roll < 0.12 and self._parts:
            label = rng.choice(["ة", "ة", *BUILT_FROM_PARTS])
            body, hamza = (written_part(rng.choice(self._parts[part])) for part in (BUILT_FROM_PARTS[label], "ء"))
            return self._boxed(compose(label, body, hamza, rng), label), (label,)
        sample = rng.choice(rng.choices(list(self._sets.values()), self._weights)[0])
        return self.vary(sample), possible_labels(sample)

    def vary(self, sample: Sample) -> Grey:
        rng = self.rng
        if rng.random() < (0.75 if self.gentle else 0.35):
            return sample.image if self.gentle and rng.random() < 0.5 else jitter(sample.image, rng)
        if sample.name not in self._written:
            self._written[sample.name] = written_part(sample).copy()
        ink = self._written[sample.name]
        if sample.source in _SIZE_NORMALISED:
            if rng.random() < 0.6 and sample.text != "٠":
                ink = grow(skeletonize(np.pad(ink, 3) > 110).view(np.uint8) * 255, rng.randint(2, 5))
            scale = (rng.uniform(3, 7) if sample.text == "٠" else rng.uniform(20, 44)) / max(ink.shape)
            ink = resize(ink, ink.shape[1] * scale, ink.shape[0] * scale)
        return self._boxed(ink, sample.text)

    def rendered(self) -> tuple[Grey, tuple[str, ...]]:
        rng = self.rng
        label = rng.choice(LABELS[1:])
        font = rng.choice([font for font in self.fonts if font.covers(label)] or self.fonts)
        joined = label in LETTERS and label != "ء" and rng.random() < 0.3
        ink = font.draw(rng.choice(("\u200d{}", "{}\u200d", "\u200d{}\u200d")).format(label) if joined else label, 44)
        if rng.random() < 0.5 and label != "٠":
            ink = grow(skeletonize(ink > 110).view(np.uint8) * 255, 2)
        return self._boxed(ink, label), (label,)

    def _boxed(self, ink: Ink, label: str) -> Grey:
        rng = self.rng
        ink = degrade.warp(np.pad(ink, 2), rng, elastic=rng.uniform(0, 0.035), slant=0.14, stretch=0.13, turn=0.1)
        if rng.random() < 0.25:
            ink = grow(ink, rng.choice((2, 2, 3)))
        elif rng.random() < 0.2:
            ink = degrade.change_weight(ink, rng, 0.42)
        if rng.random() < 0.2 and min(ink.shape) > 14:
            ink = degrade.skip(ink, rng)
        ink = ink[extent(ink > 20)] if ink.max() > 20 else ink
        if rng.random() < 0.15:  # a size-normalised crop
            side = int(max(ink.shape) * rng.uniform(1.0, 1.45)) + 1
        else:
            side = max(int(_SIDE * np.exp(rng.gauss(-0.05, 0.17))), max(ink.shape))
        cell = np.zeros((side, side), np.uint8)
        top, left = (int((side - length) * min(1, max(0, rng.gauss(0.5, 0.18)))) for length in ink.shape)
        paste(cell, ink, left, top)
        return self._seen(cell, dust=label != "٠")

    def _not_a_character(self) -> Grey:
        rng = self.rng
        cell = np.zeros((_SIDE, _SIDE), np.uint8)
        if rng.random() < 0.6:
            height, width = rng.randint(28, 60), rng.randint(28, 60)
            paste(cell, degrade.scribble(rng, height, width, rng.randint(7, 24)), 32 - width // 2, 32 - height // 2)
            if self._sets and rng.random() < 0.7:
                under = written_part(rng.choice(rng.choice(list(self._sets.values()))))
                paste(cell, under, 32 - under.shape[1] // 2, 32 - len(under) // 2)
        return self._seen(cell, dust=True)

    def _seen(self, cell: Ink, dust: bool) -> Grey:
        rng = self.rng
        side = len(cell)
        if side > 40 and rng.random() < 0.15:
            for _ in range(rng.randint(1, 3)):
                near, drift = rng.choice((rng.randint(0, 5), side - 1 - rng.randint(0, 5))), rng.randint(-2, 2)
                ends = [(rng.randint(-30, 20), near), (side + rng.randint(-20, 30), near + drift)]
                start, stop = ends if rng.random() < 0.5 else [end[::-1] for end in ends]
                cv2.line(cell, start, stop, rng.randint(50, 255), rng.randint(1, 2), cv2.LINE_AA)
        if dust and side > 40 and rng.random() < (0.08 if cell.any() else 0.6):
            for _ in range(rng.randint(1, 3)):
                cell[rng.randrange(side), rng.randrange(side)] = rng.randint(60, 220)
        if side < 40 or rng.random() < 0.45:
            return 255 - cell
        seen = degrade.photograph(cell, rng, 0.5)
        shade = np.linspace(1, rng.uniform(0.9, 1), len(seen), dtype=np.float32)[:: rng.choice((1, -1))]
        return (seen * shade).astype(np.uint8)
