"""The endless mix of boxed characters that the character reader learns from."""

from collections import defaultdict
from random import Random

import cv2
import numpy as np
from skimage.morphology import skeletonize

from warraq.features.cell import cell_ink
from warraq.imaging.ink import components, extent, grow, resize, select
from warraq.support.arrays import Grey, Ink
from warraq.support.script import DIGITS, LETTERS
from warraq_export.data.labels import LABELS, NOT_A_CHARACTER, possible_labels
from warraq_export.data.samples import Sample
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import add_two_dots, paste
from warraq_export.synth.text.fonts import Font

BUILT_FROM_PARTS = {"ة": "ه", "آ": "ا", "ئ": "ى", "لإ": "لا"}
_SIDE = 64
_LETTER_SHARES = {"ahcd": 23, "hmbd": 39, "hijja": 5, "dhad": 5}
_SHARES = _LETTER_SHARES | {"adbase": 7, "madbase": 6, "madbase_pool": 5, "mendeley_digits": 4, "mnist": 6}
_SIZE_NORMALISED = ("madbase", "madbase_pool", "mnist", "dhad")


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


def vary_marks(ink: Ink, rng: Random) -> Ink:
    """The same letter with its dots and hamza put down a little elsewhere, and often more lightly."""
    labels, stats = components(ink > 30)
    if not 1 < len(stats) < 5:
        return ink
    marks = select(labels, stats[:, 4] < 0.3 * stats[:, 4].max())
    reach = max(1, max(ink.shape) // 12)
    moved = (ink * marks * rng.choice((1, rng.uniform(0.35, 1)))).astype(np.uint8)
    varied = np.pad(ink * ~marks, reach)
    paste(varied, moved, rng.randint(0, 2 * reach), rng.randint(reach - 1, reach + 1))
    return varied


def starve(ink: Ink, rng: Random) -> Ink:
    """A fine pen through a scanner's threshold: hairlines with gaps, and dots that are barely there."""
    height, width = ink.shape
    line = grow(skeletonize(resize(ink, 2 * width, 2 * height) > 90).view(np.uint8) * 255, rng.choice((2, 2, 3)))
    kept = augment.smooth_noise(rng, 2 * height, 2 * width, rng.uniform(3, 8)) > rng.uniform(-1.6, -0.5)
    return resize(line * kept, width, height)


def blot(rng: Random, size: float) -> Ink:
    """A zero as a pen makes it: a dab, or a spot gone round and round until it is filled."""
    ink = np.zeros((96, 96), np.uint8)
    squash = rng.uniform(0.5, 1)
    path = np.array([[48 + rng.uniform(-24, 24), 48 + squash * rng.uniform(-24, 24)] for _ in range(rng.randint(3, 9))])
    outline = cv2.convexHull(path.astype(np.int32))
    cv2.fillConvexPoly(ink, outline, 255)
    cv2.polylines(ink, [outline], True, 255, rng.randint(14, 34))
    ink = np.rot90(ink[extent(ink > 0)], rng.randrange(4)).copy()
    return resize(ink, *(np.array(ink.shape[::-1]) * size / max(ink.shape)))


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
        if roll < 0.09:
            return self._boxed(blot(rng, 2.5 * 8 ** rng.random()), "٠"), ("٠",)
        if roll < 0.125 and self._parts:
            label = rng.choice(["ة", "ة", *BUILT_FROM_PARTS])
            body, hamza = (written_part(rng.choice(self._parts[part])) for part in (BUILT_FROM_PARTS[label], "ء"))
            return self._boxed(compose(label, body, hamza, rng), label), (label,)
        sample = rng.choice(rng.choices(list(self._sets.values()), self._weights)[0])
        return self.vary(sample), possible_labels(sample)

    def vary(self, sample: Sample) -> Grey:
        rng = self.rng
        if rng.random() < (0.6 if self.gentle else 0.3):
            return sample.image if self.gentle and rng.random() < 0.3 else jitter(sample.image, rng)
        if sample.name not in self._written:
            self._written[sample.name] = written_part(sample).copy()
        ink = self._written[sample.name]
        if sample.source in _SIZE_NORMALISED:
            if rng.random() < 0.6 and sample.text != "٠":
                ink = grow(skeletonize(np.pad(ink, 3) > 110).view(np.uint8) * 255, rng.randint(2, 5))
            scale = (rng.uniform(3, 12) if sample.text == "٠" else rng.uniform(20, 44)) / max(ink.shape)
            ink = resize(ink, ink.shape[1] * scale, ink.shape[0] * scale)
        if sample.text not in DIGITS and rng.random() < 0.4:
            ink = vary_marks(ink, rng)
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
        ink = augment.warp(np.pad(ink, 2), rng, elastic=rng.uniform(0, 0.035), slant=0.14, stretch=0.13, turn=0.1)
        pen, large = rng.random(), max(ink.shape) > 22 and label != "٠"
        if pen < 0.2:
            ink = grow(ink, rng.choice((2, 2, 3)))
        elif pen < 0.32:
            ink = augment.change_weight(ink, rng, 0.42)
        elif pen < 0.5 and large:
            ink = starve(ink, rng)
        elif pen < 0.68 and large:
            ink = augment.skip(ink, rng)
        ink = ink[extent(ink > 20)] if ink.max() > 20 else ink
        if rng.random() < 0.15:  # a size-normalised crop
            side = int(max(ink.shape) * rng.uniform(1.0, 1.45)) + 1
        else:
            side = max(int(_SIDE * np.exp(rng.gauss(-0.05, 0.17))), max(ink.shape))
        cell = np.zeros((side, side), np.uint8)
        top, left = (int((side - length) * min(1, max(0, rng.gauss(0.5, 0.18)))) for length in ink.shape)
        paste(cell, ink, left, top)
        if pen < 0.32 and max(ink.shape) > 24 and rng.random() < 0.45:  # small writing, coarsely scanned
            return 255 - resize(cell, *[side * rng.uniform(0.4, 0.6)] * 2)
        if side > 1.4 * max(ink.shape) and rng.random() < 0.1:
            self._add_neighbour(cell)
        return self._seen(cell, dust=label != "٠")

    def _add_neighbour(self, cell: Ink) -> None:
        """The end of a stroke from the next box."""
        rng, side = self.rng, len(cell)
        row, depth = rng.uniform(0.15, 0.85) * side, rng.uniform(0.02, 0.12) * side
        path = np.array(
            [(-1, row), (depth, row + rng.gauss(0, 4)), (rng.uniform(-side / 4, depth), row + rng.gauss(0, 8))]
        )
        if rng.random() < 0.5:
            path[:, 0] = side - 1 - path[:, 0]
        cv2.polylines(cell, [path.astype(np.int32)], False, rng.randint(150, 255), rng.randint(1, 2), cv2.LINE_AA)

    def _not_a_character(self) -> Grey:
        rng = self.rng
        cell = np.zeros((_SIDE, _SIDE), np.uint8)
        if rng.random() < 0.6:
            height, width = rng.randint(28, 60), rng.randint(28, 60)
            paste(cell, augment.scribble(rng, height, width, rng.randint(7, 24)), 32 - width // 2, 32 - height // 2)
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
        if rng.random() < 0.25:  # pencil, on paper that has been wiped clean
            grain = 1 + augment.noise(rng, side, side) * rng.uniform(0, 0.25)
            return 255 - (cell * grain * rng.uniform(0.2, 0.7)).clip(0, 255).astype(np.uint8)
        seen = augment.photograph(cell, rng, 0.6)
        shade = np.linspace(1, rng.uniform(0.9, 1), len(seen), dtype=np.float32)[:: rng.choice((1, -1))]
        return (seen * shade).astype(np.uint8)
