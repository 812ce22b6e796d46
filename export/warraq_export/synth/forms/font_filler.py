"""Filling in a form neatly, with a pen that traces a font: for examples, tests and benchmarks, with no data set."""

from random import Random

import cv2
import numpy as np

from warraq.forms.fields.crops import blank_crop
from warraq.forms.render.printing import form_images
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.imaging.ink import extent, grow, resize
from warraq.results import Value
from warraq.support.arrays import Grey, Ink
from warraq.support.script import arabic_digits, glyphs
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.composed import paste
from warraq_export.synth.text.fonts import Font

SCALE = 10  # pixels a millimetre
INKS = {"black": 0.88, "blue": 0.7, "pencil": 0.48}


class FontHand:
    def __init__(self, font: Font, rng: Random) -> None:
        self.font, self.rng = font, rng

    def cell(self, glyph: str) -> Ink:
        """A whole cell with the glyph in it."""
        if glyph == "٠":
            return cv2.circle(np.zeros((96, 96), np.uint8), (48, 50), 3, (255,), -1, cv2.LINE_AA)
        ink = self._traced(glyph, 76)
        cell = np.zeros((max(96, len(ink) + 16),) * 2, np.uint8)
        paste(cell, ink, (len(cell) - ink.shape[1]) // 2 + self.rng.randint(-3, 3), (len(cell) - len(ink)) // 2)
        return cell

    def words(self, text: str) -> Ink:
        return self._traced(text, 70)

    def _traced(self, text: str, size: int) -> Ink:
        from skimage.morphology import skeletonize

        ink = grow(skeletonize(self.font.draw(text, size) > 90).view(np.uint8) * 255, 4)
        ink = augment.warp(ink, self.rng, elastic=0.012, slant=0.06, stretch=0.05, turn=0.015)
        return ink[extent(ink > 0)]


class FormFiller:
    def __init__(self, template: Template, hand: FontHand, serial: str = "") -> None:
        """Of its first page, unless `template` is one of a form's `pages`."""
        self.template, self.hand, self.rng = template.pages[0], hand, hand.rng
        self.blank = np.asarray(next(form_images(self.template, SCALE * 25.4, serial)))

    def fill(self, values: dict[str, Value], arabic: bool = True, ink: str = "black") -> Grey:
        """In a boxed value, a space leaves its cell empty and # scribbles it out."""
        layer = np.zeros_like(self.blank)
        for spec in self.template.fields:
            value = values.get(spec.name)
            if not value:
                continue
            if spec.type.shape == "cells":
                text = spec.to_cells(str(value))
                self._write_cells(layer, spec, arabic_digits(text) if arabic and spec.read_as != "code" else text)
            elif spec.kind == "text":
                self._write_lines(layer, spec.box, str(value).split("\n"))
            elif spec.kind == "signature":
                self._put(layer, augment.scribble(self.rng, 90, 300, 9), spec.box.grown(-2))
            else:
                chosen = [value] if isinstance(value, str) else value
                for index, box in enumerate(blank_crop(self.template, spec).targets):
                    if chosen is True or spec.options[index] in chosen:
                        self._put(layer, self._tick(), box.grown(self.rng.uniform(-0.5, 1)))
        return (self.blank * (1 - layer * np.float32(INKS[ink] / 255))).astype(np.uint8)

    def _write_cells(self, layer: Ink, spec: FieldSpec, text: str) -> None:
        rng = self.rng
        for glyph, slot in zip(glyphs(text), spec.slots(), strict=False):
            if glyph != " ":
                side = min(slot[2:]) * rng.uniform(0.95, 1.25)  # large enough that some strokes cross the border
                x, y = (
                    slot.x + (slot.width - side) / 2 + rng.gauss(0, 0.4),
                    slot.y + (slot.height - side) / 2 + rng.gauss(0, 0.5),
                )
                ink = np.pad(augment.scribble(rng, 70, 70, 18), 10) if glyph == "#" else self.hand.cell(glyph)
                self._put(layer, ink, Rect(x, y, side, side))

    def _write_lines(self, layer: Ink, box: Rect, lines: list[str]) -> None:
        pitch = (box.height - 2) / len(lines)
        for row, text in enumerate(lines):
            ink = self.hand.words(text)
            scale = min(1 / SCALE, (pitch - 1) / len(ink), (box.width - 6) / ink.shape[1])
            width, height = ink.shape[1] * scale, len(ink) * scale
            self._put(
                layer, ink, Rect(box.right - 3 - width, box.y + 1 + row * pitch + (pitch - height) / 2, width, height)
            )

    def _tick(self) -> Ink:
        ink = np.zeros((70, 70), np.uint8)
        shapes = ([[(12, 38), (28, 56), (62, 8)]], [[(12, 12), (58, 58)], [(58, 12), (12, 58)]])
        for stroke in self.rng.choice(shapes):
            points = np.array([(x + self.rng.randint(-5, 5), y + self.rng.randint(-5, 5)) for x, y in stroke], np.int32)
            cv2.polylines(ink, [points], False, (255,), 3, cv2.LINE_AA)
        return ink

    def _put(self, layer: Ink, ink: Ink, place: Rect) -> None:
        paste(
            layer,
            resize(ink, place.width * SCALE, place.height * SCALE),
            round(place.x * SCALE),
            round(place.y * SCALE),
        )
