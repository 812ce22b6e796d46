"""Pieces of every kind of page, for the line finder to learn from."""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import NamedTuple

import cv2
import numpy as np

from warraq.support.arrays import Array, Grey, Ink
from warraq_export.synth.capture import augment
from warraq_export.synth.pages import graphics
from warraq_export.synth.pages.canvas import Canvas
from warraq_export.synth.pages.surroundings import dotted, flourish, ground
from warraq_export.synth.text.typecase import Typecase

_REUSED_AMONG = 100
_OVERHANG = 48  # pixels of canvas beyond the picture, so that its edges cut through writing


class _Area(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def inset(self, by: float) -> "_Area":
        return _Area(self.left + by, self.top + by, self.right - by, self.bottom - by)


def page_pieces(typecase: Typecase, side: int) -> Iterator[tuple[Grey, Array]]:
    """Endless square pictures, with what `Canvas.photograph` says of each. A canvas is dear, so it is used twice."""
    recent: deque[Canvas] = deque(maxlen=_REUSED_AMONG)
    while True:
        recent.append(Canvas(side + _OVERHANG, typecase.rng))
        _Compositor(recent[-1], typecase).compose()
        yield recent[-1].photograph(side)
        if len(recent) == _REUSED_AMONG:
            yield recent[0].photograph(side)


class _Compositor:
    """Divides a canvas into areas, and fills each with one kind of matter."""

    def __init__(self, canvas: Canvas, typecase: Typecase) -> None:
        self.canvas, self.case, self.rng = canvas, typecase, canvas.rng
        self.size = float(np.clip(self.rng.lognormvariate(2.75, 0.36), 7.5, 44))  # the body text's em, in pixels
        self.paper = self.pen = 0.0

    def compose(self) -> None:
        rng, canvas = self.rng, self.canvas
        whole = _Area(0, 0, canvas.side, canvas.side)
        if rng.random() < 0.07:  # the other side shows through
            for row in np.arange(0, canvas.side, 1.7 * self.size):
                ghost = cv2.blur(self.case.print()(self.size, canvas.side)[:, ::-1], (3, 3))
                canvas.paint(ghost, 0, row, rng.uniform(228, 245))
        if rng.random() < 0.06:
            canvas.paint(graphics.logo(rng, 140, 140).repeat(2, 0).repeat(2, 1), *self._spot(), rng.uniform(200, 240))
        self._divide(whole.inset(rng.choice((0, 20, 30, 45))), 0)
        if rng.random() < 0.22:
            words = self.case.print(rng.random() < 0.4)(30, 240)
            canvas.paint(ground(words, canvas.grey.shape, 1.2 * self.size, rng), 0, 0, 0)
        if rng.random() < 0.22:
            ink, (x, y) = np.zeros((canvas.side, canvas.side), np.uint8), self._spot()
            for _ in range(rng.randint(1, 3)):
                flourish(ink, rng, (x, y), rng.uniform(2.5, 7) * self.size, rng.randint(1, 2))
            canvas.paint(ink, 0, 0, rng.uniform(0, 110))
        for _ in range(rng.choice((0, 0, 0, 8, 80))):
            canvas.paint(
                np.full((rng.randint(1, 3), rng.randint(1, 3)), 255, np.uint8), *self._spot(), rng.uniform(0, 170)
            )

    def _spot(self) -> tuple[float, float]:
        return self.rng.uniform(0, self.canvas.side), self.rng.uniform(0, self.canvas.side)

    def _divide(self, area: _Area, depth: int) -> None:
        rng, gap = self.rng, self.size * self.rng.uniform(0.15, 0.8)
        if area.height > 6 * self.size and rng.random() < (0.8, 0.55, 0.3, 0)[depth]:
            if area.width > 14 * self.size and rng.random() < 0.3:
                cut = area.left + area.width * rng.uniform(0.3, 0.7)
                parts = area._replace(right=cut - gap - self.size / 2), area._replace(left=cut + gap + self.size / 2)
            else:
                cut = area.top + area.height * rng.uniform(0.25, 0.75)
                parts = area._replace(bottom=cut - gap), area._replace(top=cut + gap)
            for part in parts:
                self._divide(part, depth + 1)
            return
        area = self._ground(area)
        matter = {
            self._prose: 17, self._columns: 12, self._table: 21, self._entries: 13, self._headings: 11,
            self._handwriting: 13, self._graphics: 10, self._stamp: 3, self._ornaments: 3, self._caption: 2.5,
            self._unusual: 13, self._sideways: 1, lambda *_: None: 1,
        }  # fmt: skip
        if min(area.width, area.height) > 12:
            rng.choices(list(matter), list(matter.values()))[0](area, self.size * rng.uniform(0.85, 1.2))

    def _ground(self, area: _Area) -> _Area:
        """Choose the paper and the pen, and perhaps frame the area. Returns what is left inside."""
        rng = self.rng
        self.paper = rng.choices((255, rng.uniform(150, 245), rng.uniform(0, 120)), (80, 11, 9))[0]
        self.pen = self._pen_for(self.paper)
        if self.paper < 255:
            self.canvas.fill(*area, self.paper)
        elif rng.random() < 0.13:
            self._frame(area)
        else:
            return area
        return area.inset(self.size * rng.uniform(0.3, 1))

    def _pen_for(self, paper: float) -> float:
        if paper < 135:
            return self.rng.uniform(max(200, paper + 90), 255)
        return self.rng.choice((0, 0.15, 0.3, 0.7)) * self.rng.random() * paper

    def _frame(self, area: _Area) -> None:
        rng, (left, top, right, bottom) = self.rng, area
        pen, dash = rng.randint(1, 4), rng.choice((0, rng.uniform(2, 24)))
        if not dash:
            for side in (
                (left, top, right, top),
                (left, bottom, right, bottom),
                (left, top, left, bottom),
                (right, top, right, bottom),
            ):
                self.canvas.rule(*side, self.pen, pen)
            return
        for x in np.arange(left, right - dash, 1.6 * dash + 2):
            for y in (top, bottom):
                self.canvas.fill(x, y, x + dash, y + pen - 1, self.pen)
        for y in np.arange(top, bottom - dash, 1.6 * dash + 2):
            for x in (left, right):
                self.canvas.fill(x, y, x + pen - 1, y + dash, self.pen)

    def _rows(self, area: _Area, pitch: float) -> Array:
        return np.arange(area.top + pitch / 2, area.bottom - 0.4 * pitch, pitch)

    def _place(self, ink: Ink, left: float, right: float, middle: float, align: float, slope: float = 0.0) -> float:
        """`align` is 0 for the left, 1 for the right. Returns the line's left end."""
        start = left + align * (right - left - ink.shape[1])
        self.canvas.write(ink, start, middle, self.pen, slope)
        return start

    def _pitch(self, sample: Ink, size: float) -> float:
        return max(len(sample), 0.9 * size, 8) * self.rng.choice((0.7, 0.8, 0.95, 1.05, 1.15, 1.3, 1.5, 1.8, 2.2))

    def _prose(self, area: _Area, size: float, pitch: float = 0.0, justified: bool = False) -> None:
        rng, latin = self.rng, self.rng.random() < 0.25
        setter, align = self.case.print(latin), rng.choice((1 - latin, 1 - latin, 1 - latin, 0.5))
        pitch = pitch or self._pitch(setter(size, area.width), size)
        left, right, bullet = area.left, area.right, None
        if not justified and rng.random() < 0.3:
            bullet, indent = (
                graphics.symbol(rng, size * rng.uniform(0.25, 0.7), bullet=True),
                size * rng.uniform(0.9, 1.8),
            )
            left, right, align = left + indent * latin, right - indent * (not latin), 1 - latin
        underlined = rng.choice((0, 0, 0, 0, 0.3))
        for middle in self._rows(area, pitch):
            ink = setter(size, (right - left) * (1 if rng.random() < 0.75 else rng.uniform(0.1, 1)))
            if justified and ink.shape[1] > 0.75 * area.width:
                ink = cv2.resize(ink, (round(area.width), len(ink)))
            start = self._place(ink, left, right, middle, align)
            if bullet is not None:
                self.canvas.paint(
                    bullet, area.left if latin else area.right - bullet.shape[1], middle - len(bullet) / 2, self.pen
                )
            if rng.random() < underlined:
                self.canvas.rule(
                    start, middle + 0.4 * len(ink), start + ink.shape[1], middle + 0.4 * len(ink), self.pen
                )

    def _unusual(self, area: _Area, size: float) -> None:
        rng = self.rng
        setter, size = self.case.unusual(), size * rng.choice((1, 1, 1.4, 2, 3.5))
        align = rng.choice((0, 0.5, 1))
        for middle in self._rows(area, size * rng.uniform(1.35, 2.2)):
            self._place(setter(size, area.width), area.left, area.right, middle, align)

    def _columns(self, area: _Area, size: float) -> None:
        rng, ruled = self.rng, self.rng.random() < 0.45
        gutter = size * (rng.uniform(0.08, 0.6) if ruled else rng.uniform(0.35, 1.1))
        cut, pitch = area.left + area.width * rng.uniform(0.35, 0.65), size * rng.uniform(1.4, 2.2)
        for column in (area._replace(right=cut - gutter), area._replace(left=cut + gutter)):
            if column.width > size:
                self._prose(column, size, pitch, justified=rng.random() < 0.7)
        if ruled:
            self.canvas.rule(cut, area.top, cut, area.bottom, self.pen, rng.randint(1, 2))

    def _table(self, area: _Area, size: float) -> None:
        rng, canvas = self.rng, self.canvas
        across, down = rng.choices(((1, 1), (1, 0), (0, 0), (0, 1)), (55, 17, 23, 5))[0]
        shares = np.cumsum(
            [0] + [rng.uniform(1, 3) for _ in range(max(2, int(area.width / size / rng.uniform(3.5, 9))))]
        )
        columns = list(pairwise(area.left + area.width * shares / shares[-1]))
        words, figures = self.case.print(rng.random() < 0.25), self.case.print(figures=True)
        setters, aligns = [rng.choice((words, figures)) for _ in columns], rng.choices((1, 1, 0.5, 0), k=len(columns))
        padding = size * (rng.uniform(0.08, 0.6) if down else rng.uniform(0.55, 1))
        pitch, spare = (
            max(size, len(words(size, 8 * size))) * rng.uniform(0.95, 1.35),
            size * rng.choice((0, 0.2, 0.5, 1)),
        )
        heading, stripe = (rng.choice((self.paper, rng.uniform(*span))) for span in ((20, 230), (190, 245)))
        edges, empty = [area.top], rng.choice((0, 0.1, 0.5))
        while (bottom := edges[-1] + (count := rng.choice((1, 1, 1, 1, 2))) * pitch + spare) <= area.bottom:
            paper = heading if len(edges) == 1 else (self.paper, stripe)[len(edges) % 2]
            canvas.fill(area.left, edges[-1], area.right, bottom, paper)
            self.pen = self._pen_for(paper)
            for (left, right), setter, align in zip(columns, setters, aligns, strict=True):
                cell = _Area(left + padding, edges[-1] + spare / 2, right - padding, bottom)
                for middle in self._rows(cell, pitch)[: rng.randint(1, count) * (rng.random() > empty)]:
                    ink = (words if len(edges) == 1 else setter)(size, cell.width * rng.uniform(0.6, 1))
                    self._place(ink, cell.left, cell.right, middle, align)
            edges.append(bottom)
        shade, pen = rng.choice((0, 0, 90, 190)) if self.paper > 135 else 230, rng.choice((1, 1, 1, 2))
        for y in edges * across:
            canvas.rule(area.left, y, area.right, y, shade, pen)
        for x in [area.left, *(right for _, right in columns)] * down * (len(edges) > 1):
            canvas.rule(x, area.top, x, edges[-1], shade, pen)

    def _entries(self, area: _Area, size: float) -> None:
        """Labels with their values: after a leader, on a dotted line, or across a gap."""
        rng = self.rng
        labels, kind = self.case.print(rng.random() < 0.15), rng.choice(("leader", "on dots", "on dots", "gap"))
        values = rng.choice((self.case.print(figures=True),) * 3 + (self.case.print(), self.case.hand()))
        style = rng.random()
        for middle in self._rows(area, size * rng.uniform(1.5, 2.8)):
            end = self._place(labels(size, area.width * rng.uniform(0.15, 0.45)), area.left, area.right, middle, 1)
            room = end - area.left - 1.3 * size
            value = values(size, max(size, room * rng.uniform(0.4, 0.9)))
            raised = size * rng.uniform(0, 0.3) * (kind == "on dots")
            if rng.random() < 0.85 and value.shape[1] < room:
                self._place(
                    value, area.left, area.left + room, middle - raised, 0 if kind == "leader" else rng.random()
                )
            start = area.left + (value.shape[1] + size * rng.uniform(0.2, 1)) * (kind == "leader")
            if kind != "gap" and end - start > size:
                dots = np.zeros((8, int(end - start - 0.3 * size)), np.uint8)
                dotted(dots, 0, dots.shape[1], 4, 1.3 * size, Random(style))
                self.canvas.paint(dots, start, middle + 0.25 * size - 4, self.pen)

    def _headings(self, area: _Area, size: float) -> None:
        rng, top = self.rng, area.top
        while top < area.bottom - size:
            large = min(size * rng.choice((1, 1.3, 1.8, 2.5, 3.5, 5)), 85, (area.bottom - top) / 1.2)
            ink, align = (
                self.case.print(rng.random() < 0.3, rng.random() < 0.25)(large, area.width * rng.uniform(0.4, 1)),
                rng.choice((0, 0.5, 1)),
            )
            padding, pen = large * rng.uniform(0.05, 0.45), self.pen
            if rng.random() < 0.25:
                band = rng.uniform(0, 220)
                self.canvas.fill(area.left - padding, top, area.right + padding, top + len(ink) + 2 * padding, band)
                self.pen = self._pen_for(band)
            start = self._place(ink, area.left, area.right, top + padding + len(ink) / 2, align)
            if rng.random() < 0.3 and len(ink) > 8:
                mark, gap = graphics.logo(rng, len(ink), len(ink)), large * rng.uniform(0.3, 1)
                x = start - gap - mark.shape[1] if align else start + ink.shape[1] + gap
                self.canvas.paint(mark, x, top + padding, self.pen)
            top, self.pen = top + len(ink) + 2 * padding + 3, pen

    def _handwriting(self, area: _Area, size: float) -> None:
        rng, size = self.rng, max(11, size * self.rng.uniform(1, 1.5))
        setter = self.case.hand() if rng.random() < 0.85 else self.case.print()
        pitch, slope = 1.5 * size * rng.uniform(0.85, 1.7), rng.gauss(0, 0.02)
        rows = self._rows(area, pitch)
        if rng.random() < 0.4:  # a notebook's lines part nothing, so they are not rules
            shade = (self.paper + self.pen) / 2 + rng.uniform(-50, 60)
            for y in np.arange(area.top + pitch * rng.random(), area.bottom, pitch * rng.choice((1, 1, 0.5, 0.8))):
                self.canvas.fill(area.left, y, area.right, y, shade)
            for x in rng.choice(([], [area.right - 2 * size], np.arange(area.left, area.right, pitch / 2))):
                self.canvas.fill(x, area.top, x, area.bottom, shade)
        for middle in rows:
            ink = setter(size, area.width * rng.choice((1, 1, rng.uniform(0.2, 1))))
            if len(ink) > 20 and rng.random() < 0.3:
                ink = augment.skip(ink, rng)
            self._place(ink, area.left, area.right, middle, rng.uniform(0.7, 1), slope + rng.gauss(0, 0.008))

    def _graphics(self, area: _Area, size: float) -> None:
        left = area.left
        while area.right - left > 24:
            width = round(min(area.right - left, self.rng.uniform(40, 420)))
            ink = graphics.graphic(self.rng, width, round(area.height))
            self.canvas.paint(ink, left, area.top + self.rng.random() * (area.height - len(ink)), self.pen)
            left += ink.shape[1] + size * self.rng.uniform(0.5, 3)
            if area.right - left > 6 * size and self.rng.random() < 0.4:
                self._prose(area._replace(left=left), size)
                return

    def _stamp(self, area: _Area, size: float) -> None:
        rng, setter = self.rng, self.case.print(self.rng.random() < 0.2)
        slope, width, pitch = (
            rng.gauss(0, 0.13),
            min(0.8 * area.width, size * rng.uniform(6, 12)),
            size * rng.uniform(1.3, 1.8),
        )
        count = int(np.clip(area.height / pitch - 1.5, 1, 4))
        x, y = area.left + width / 2 + rng.random() * (area.width - width), area.top + area.height / 2
        self.pen += (self.paper - self.pen) * rng.uniform(0, 0.45)
        for row in np.arange(count) - (count - 1) / 2:
            shift = x - row * pitch * slope
            self._place(augment.skip(setter(size, width), rng), shift, shift, y + row * pitch, 0.5, slope)
        border, pen = np.zeros(self.canvas.grey.shape, np.uint8), rng.randint(1, 3)
        sides, degrees = np.array([width + size, count * pitch + size * rng.uniform(0, 1)]), float(np.degrees(slope))
        if rng.random() < 0.6:
            cv2.polylines(
                border,
                [cv2.boxPoints(((x, y), sides.tolist(), degrees)).astype(np.int32)],
                True,
                (255,),
                pen,
                cv2.LINE_AA,
            )
        else:
            for ring in (1.25, 1.35):
                cv2.ellipse(border, ((x, y), (ring * sides).tolist(), degrees), (255,), pen, cv2.LINE_AA)
        self.canvas.paint(border, 0, 0, self.pen)

    def _ornaments(self, area: _Area, size: float) -> None:
        for middle in self._rows(area, 2.6 * size):
            if self.rng.random() < 0.4:
                self._place(self.case.print()(size, area.width), area.left, area.right, middle, 0.5)
                continue
            row = graphics.ornaments(self.rng, round(area.width), round(size * self.rng.uniform(0.5, 1.5)))
            self.canvas.paint(row, area.left, middle - len(row) / 2, self.pen)

    def _caption(self, area: _Area, size: float) -> None:
        """Writing on a picture, with a rim of the opposite shade."""
        rng, size = self.rng, 1.3 * size
        picture = graphics.shades(rng, round(area.width), round(area.height)) * rng.uniform(15, 55) + 128
        self.canvas.fill(*area, 255)
        self.canvas.paint(picture.clip(0, 255).astype(np.uint8), area.left, area.top, 0)
        setter, shade = self.case.print(rng.random() < 0.2), rng.choice((255, 255, 0))
        for middle in self._rows(area, size * rng.uniform(1.6, 3)):
            ink = setter(size, area.width * rng.uniform(0.5, 1))
            left, rim = (
                area.right - ink.shape[1],
                cv2.dilate(np.pad(ink, 2), np.ones((rng.choice((3, 5)),) * 2, np.uint8)),
            )
            self.canvas.paint(rim, round(left) - 2, round(middle - len(ink) / 2) - 2, 255 - shade)
            self.canvas.write(ink, left, middle, shade)

    def _sideways(self, area: _Area, size: float) -> None:
        self.canvas.write_sideways(self.case.print()(size, area.height), round(area.left), round(area.top), self.pen)
        if area.width > 6 * size:
            self._prose(area._replace(left=area.left + 3 * size), size)
