"""How offices print a field: grids, combs, dotted lines, pale dividers, squares and lettered bubbles."""

from itertools import product
from random import Random

import cv2
import numpy as np

from warraq.forms.render import artwork
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.imaging.ink import resize
from warraq.support.arrays import Ink
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.composed import paste

_CELL_STYLES = {"grid": 10, "apart": 3, "comb": 2, "pale dividers": 2, "dotted": 1.5, "underlines": 1}
_LINE_STYLES = {"box": 5, "dotted": 4, "line": 2, "nothing": 0.5}
_MARK_STYLES = {"square": 10, "circle": 2.5, "lettered": 4, "brackets": 1, "cell": 1, "slot": 2.5}
_FINE = 4  # bits of a pixel in OpenCV's drawing


class Stationery:
    """One office's way of printing. A third of them print as Warraq does."""

    def __init__(self, words: Words, rng: Random) -> None:
        self._words, self._rng = words, rng
        self.is_ours = ours = rng.random() < 0.35
        self.cells, self.lines, self.marks = (
            next(iter(styles)) if ours else rng.choices(list(styles), list(styles.values()))[0]
            for styles in (_CELL_STYLES, _LINE_STYLES, _MARK_STYLES)
        )
        self._shade = 255 - artwork.BORDER_GREY if ours else rng.choice((255, 255, rng.randint(70, 255)))
        self._width = artwork.BORDER_WIDTH if ours else rng.uniform(0.12, 0.55)
        self._dot_pitch, self._dot_share = rng.uniform(0.6, 1.8), rng.choice((0.1, 0.2, 0.55))
        self._face, self._letters = (
            rng.randrange(1000),
            rng.choice(("ABCDEFGHIJ", "أبجدهوزحطي", "1234567890", "abcdefghij")),
        )
        self._squash = rng.choice((1, 1, rng.uniform(0.6, 0.9)))
        self._square = 6.0 if ours else rng.uniform(3, 7.5)
        self._name_on_right, self._hints = not ours and rng.random() < 0.3, not ours and rng.random() < 0.08
        self._prompts = not ours and rng.random() < 0.08
        self._slot_height, self._slot_is_open = rng.uniform(1.2, 2.8), rng.random() < 0.3

    @property
    def has_bubbles(self) -> bool:
        return self.marks in ("circle", "lettered")

    def print_field(self, sheet: Ink, area: Rect, scale: float, spec: FieldSpec) -> tuple[Rect, ...]:
        """Draw on the picture of `area`. Returns the field's targets."""
        self._sheet, self._area, self._scale = sheet, area, scale
        if spec.kind in ("checkbox", "choice"):
            return tuple(self._option(index, slot, spec) for index, slot in enumerate(spec.slots()))
        self._row(spec) if spec.in_cells else self._free(spec)
        return tuple(spec.slots())

    def print_label(self, sheet: Ink, area: Rect, scale: float, place: Rect) -> None:
        self._sheet, self._area, self._scale = sheet, area, scale
        self._text(self._words.label(), place, self._rng.randint(170, 255), self._rng.random())

    def print_solid(self, sheet: Ink, area: Rect, scale: float, keep_clear: list[Rect]) -> None:
        """Heavy print at the edge of an area: a corner mark, a code, or a dark band."""
        rng, u = self._rng, self._rng.uniform
        module = rng.choice((u(0.6, 1.2), u(1.2, 2.5), u(1.2, 2.5), u(3, 8)))
        width, height = rng.choice(((10, 10), (u(20, 70), u(3, 10))))
        x, y = u(area.x - width, area.right), rng.choice((area.y - height + u(1, 7), area.bottom - u(1, 7)))
        if any(Rect(x, y, width, height).overlaps(box.grown(1)) for box in keep_clear):
            return
        share, shade = rng.choice((0.5, 0.7, 1)), rng.choice((255, 255, rng.randint(120, 255)))
        for left, top in product(np.arange(x, x + width, module), np.arange(y, y + height, module)):
            if rng.random() < share:
                corner = np.array([left - area.x, top - area.y])
                start, stop = (np.array([corner, corner + module]) * scale).round().astype(int).tolist()
                cv2.rectangle(sheet, start, stop, (shade,), -1)

    def _row(self, spec: FieldSpec) -> None:
        box, style = spec.box, self.cells
        for index, slot in enumerate(spec.slots()):
            if style == "underlines":
                self._line((slot.x + 0.7, slot.bottom), (slot.right - 0.7, slot.bottom))
            elif style == "comb":
                for x in (slot.x, slot.right):
                    self._line((x, slot.bottom), (x, slot.bottom - 0.35 * slot.height))
            elif style == "pale dividers":
                self._line((slot.x, slot.y), (slot.x, slot.bottom), shade=0.15)
            else:
                self._outline(slot.grown(-0.5) if style == "apart" else slot, style == "dotted")
            if self._hints:
                hint = self._words.lettering("DDMMYYYY"[index % 8], self._face)
                self._text(hint, slot.grown(-0.27 * min(slot[2:])), 55, 0.5)
            elif self._prompts:
                prompt = self._words.lettering(self._letters[index % 10], self._face)
                self._text(prompt, Rect(slot.x + 0.6, slot.y + 0.6, slot.width - 1.2, 2.2), self._shade, self._face % 2)
        if style == "comb":
            self._line((box.x, box.bottom), (box.right, box.bottom))
        elif style == "pale dividers":
            self._outline(box)

    def _free(self, spec: FieldSpec) -> None:
        box, rng = spec.box, self._rng
        if self.lines == "box":
            self._outline(box)
        elif self.lines != "nothing":
            rows, level = max(1, int(box.height // 12)), rng.uniform(0.6, 1)
            for row in range(rows):
                y = box.y + (row + level) * box.height / rows
                self._line((box.x, y), (box.right, y), self.lines == "dotted")

    def _option(self, index: int, slot: Rect, spec: FieldSpec) -> Rect:
        is_named = slot.width > max(14, 2 * slot.height)
        side = min(slot[2:]) if spec.kind == "checkbox" else min(self._square, min(slot[2:]) - 0.8)
        x = (
            slot.centre[0] - side / 2
            if not is_named
            else slot.x + 0.3
            if self._name_on_right
            else slot.right - side - 0.3
        )
        height = side * (self._squash if self.has_bubbles else 1)
        if self.marks == "slot":
            side = min(self._square, slot.width - 0.8) if not is_named else self._square
            x, height = slot.centre[0] - side / 2 if not is_named else x, self._slot_height
        target = Rect(x, slot.centre[1] - height / 2, side, height)
        if self.marks == "cell" and not is_named:
            target = slot
        if self.has_bubbles or self.marks == "brackets":
            arcs = [(0, 360)] if self.has_bubbles else [(-45, 45), (135, 225)]
            axes = [round(length / 2 * self._scale * 2**_FINE) for length in target[2:]]
            for arc in arcs:
                cv2.ellipse(self._sheet, self._at(*target.centre), axes, 0, *arc, *self._stroke(), cv2.LINE_AA, _FINE)
        elif self.marks == "slot" and self._slot_is_open:
            for end, inward in ((target.x, 0.8), (target.right, -0.8)):
                self._line((end, target.y), (end, target.bottom))
                for y in (target.y, target.bottom):
                    self._line((end, y), (end + inward, y))
        else:
            self._outline(target)
        if self.marks == "lettered" or (self.marks == "slot" and self._slot_is_open):
            letter = self._words.lettering(self._letters[index % 10], self._face)
            self._text(letter, target.grown(-0.2 * height), self._shade, 0.5)
        if is_named:
            left = target.right + 1.5 if self._name_on_right else slot.x + 1
            name = Rect(left, slot.centre[1] - 2, slot.width - side - 3, 4)
            self._text(self._words.label(), name, max(185, self._shade), float(not self._name_on_right))
        return target

    def _text(self, ink: Ink, place: Rect, shade: int, align: float) -> None:
        fit = min(place.height / len(ink), place.width / ink.shape[1]) * self._scale
        ink = cv2.convertScaleAbs(resize(ink, ink.shape[1] * fit, len(ink) * fit), alpha=shade / 255)
        left = (place.x - self._area.x) * self._scale + align * (place.width * self._scale - ink.shape[1])
        paste(self._sheet, ink, round(left), round((place.centre[1] - self._area.y) * self._scale - len(ink) / 2))

    def _outline(self, box: Rect, dotted: bool = False) -> None:
        corners = [(box.x, box.y), (box.right, box.y), (box.right, box.bottom), (box.x, box.bottom)]
        for start, stop in zip(corners, corners[1:] + corners[:1], strict=True):
            self._line(start, stop, dotted)

    def _line(
        self, start: tuple[float, float], stop: tuple[float, float], dotted: bool = False, shade: float = 1
    ) -> None:
        ends = np.array([[self._at(*start), self._at(*stop)]], np.float64)
        if dotted:
            count = max(2, int(np.hypot(*np.subtract(stop, start)) / self._dot_pitch))
            along = (np.arange(count)[:, None] + np.array([0, self._dot_share])) / count
            ends = ends[0, 0] + along[..., None] * (ends[0, 1] - ends[0, 0])
        (level,), width = self._stroke()
        cv2.polylines(self._sheet, list(ends.astype(np.int32)), False, (level * shade,), width, cv2.LINE_AA, _FINE)

    def _stroke(self) -> tuple[tuple[float], int]:
        """OpenCV's smoothed lines come out about a pixel wider than asked."""
        pixels = self._width * self._scale
        return (self._shade * min(1, pixels / 1.3),), max(1, round(pixels - 0.7))

    def _at(self, x: float, y: float) -> tuple[int, int]:
        across, down = (x - self._area.x) * self._scale - 0.5, (y - self._area.y) * self._scale - 0.5
        return round(across * 2**_FINE), round(down * 2**_FINE)
