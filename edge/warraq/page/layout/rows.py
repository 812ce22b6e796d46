"""Stretches of writing that have been read, and the rows and cells that they make. All is in levelled coordinates."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warraq.page.bands import Band, linked
from warraq.page.params import Layout
from warraq.support.arrays import Array
from warraq.support.script import ARABIC_DIGITS, LATIN_LETTERS, LETTERS

_ARABIC, _LATIN = re.compile(f"[{LETTERS}{ARABIC_DIGITS}]"), re.compile(f"[{LATIN_LETTERS}]")


@dataclass(frozen=True)
class Fragment:
    index: int  # among the page's bands
    text: str
    left: float
    right: float
    start: float  # the y of its centre line at the left end
    end: float  # and at the right
    height: float

    @classmethod
    def of(cls, index: int, band: Band, text: str = "") -> "Fragment":
        return cls(index, text, band.xs[0], band.xs[-1], band.ys[0], band.ys[-1], band.height)

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @cached_property
    def box(self) -> Array:
        return np.array([self.left, self.middle - self.height / 2, self.right, self.middle + self.height / 2])


Cell = list[Fragment]  # in reading order


@dataclass(frozen=True)
class Block:
    """Rows of cells. Those of a table all have as many cells, some of which may be empty."""

    rows: list[list[Cell]]
    is_table: bool = False

    @cached_property
    def box(self) -> Array:
        return around(piece.box for row in self.rows for cell in row for piece in cell)


@dataclass(frozen=True)
class Rules:
    across: Array  # (n, 4) boxes
    down: Array

    def part(self, left: Fragment, right: Fragment) -> bool:
        x = (self.down[:, 0] + self.down[:, 2]) / 2
        between = (left.right - left.height < x) & (x < right.left + left.height)
        return bool((between & (self.down[:, 1] < left.end) & (left.end < self.down[:, 3])).any())

    def crossing(self, x: float, top: float, bottom: float) -> int:
        """How many cross an upright line."""
        y = (self.across[:, 1] + self.across[:, 3]) / 2
        return int(((self.across[:, 0] < x) & (x < self.across[:, 2]) & (top < y) & (y < bottom)).sum())


class Leveller:
    """Takes out the slope that a page's lines share, which perspective and curl make vary over the page."""

    def __init__(self, bands: list[Band]) -> None:
        extent = around(band.box for band in bands)
        self._middle, self._span = (extent[:2] + extent[2:]) / 2, float((extent[2:] - extent[:2]).max())
        x, y = (
            (np.concatenate([(v[1:] + v[:-1]) / 2 for v in each]) - at) / self._span
            for each, at in zip(([b.xs for b in bands], [b.ys for b in bands]), self._middle, strict=True)
        )
        slopes = np.concatenate([np.diff(band.ys) / np.diff(band.xs) for band in bands])
        # A short band says little about its slope, and a stamp does not share the page's.
        weights = np.concatenate([np.full(len(b.xs) - 1, min(1.0, b.width / b.height / 12) ** 2) for b in bands])
        terms, trust = np.stack([np.ones_like(x), x, y, x * y], 1), weights
        for _ in range(3):
            self._fit = np.linalg.solve((terms.T * trust) @ terms + np.diag([2, 1, 1, 0.5]), (terms.T * trust) @ slopes)
            trust = weights / (1 + ((slopes - terms @ self._fit) / 0.03) ** 2)

    def row(self, x: Array, y: Array) -> Array:
        u, v = (x - self._middle[0]) / self._span, (y - self._middle[1]) / self._span
        level, bow, fan, twist = self._fit
        return np.asarray(y - self._span * u * (level + fan * v + (bow + twist * v) * u / 2))

    def piece(self, index: int, band: Band, text: str) -> Fragment:
        start, end = self.row(band.xs[[0, -1]], band.ys[[0, -1]]).tolist()
        return Fragment(index, text, float(band.xs[0]), float(band.xs[-1]), start, end, band.height)

    def boxes(self, boxes: Array) -> Array:
        x = (boxes[:, 0] + boxes[:, 2]) / 2
        return np.stack([boxes[:, 0], self.row(x, boxes[:, 1]), boxes[:, 2], self.row(x, boxes[:, 3])], 1)


def around(boxes: Iterable[Array]) -> Array:
    corners = np.array(list(boxes))
    return np.concatenate([corners[:, :2].min(axis=0), corners[:, 2:].max(axis=0)])


def text_of(pieces: Iterable[Fragment]) -> str:
    return " ".join(piece.text for piece in pieces)


def runs_leftward(pieces: Iterable[Fragment], otherwise: bool) -> bool:
    """Any Arabic makes it so, and Latin letters alone do not. Figures alone go as their surroundings do."""
    text = text_of(pieces)
    return bool(_ARABIC.search(text)) or (otherwise and not _LATIN.search(text))


def is_latin(pieces: Iterable[Fragment]) -> bool:
    text = text_of(pieces)
    return len(_LATIN.findall(text)) > len(_ARABIC.findall(text))


def rows_of(pieces: list[Fragment]) -> list[list[Fragment]]:
    """From the top, each from the left. A piece is linked to the one that best continues it, so rows may slope."""
    if not pieces:
        return []
    left, right, start, end, height = np.array([(p.left, p.right, p.start, p.end, p.height) for p in pieces]).T
    gap, step, taller = left - right[:, None], np.abs(start - end[:, None]), np.maximum.outer(height, height)
    follows = (left > left[:, None]) & (gap > -taller) & (step < Layout.SAME_ROW * taller)
    firsts, seconds = np.nonzero(follows)
    links = np.zeros_like(follows)
    for pair in np.argsort((gap + 4 * step)[follows]):
        if not links[firsts[pair]].any() and not links[:, seconds[pair]].any():
            links[firsts[pair], seconds[pair]] = True
    rows = [sorted((pieces[index] for index in group), key=lambda piece: piece.left) for group in linked(links)]
    return sorted(rows, key=lambda row: sum(piece.middle for piece in row) / len(row))


def cells_of(row: list[Fragment], rules: Rules) -> list[Cell]:
    """A row's cells, from the left."""
    cells = [[row[0]]]
    for piece in row[1:]:
        last = cells[-1][-1]
        if piece.left - last.right > Layout.WORD_GAP * max(piece.height, last.height) or rules.part(last, piece):
            cells.append([])
        cells[-1].append(piece)
    return [in_reading_order(cell) for cell in cells]


def in_reading_order(row: list[Fragment]) -> Cell:
    """The groups of a number, like Latin words, run from the left."""
    return row[::-1] if set(text_of(row)) & set(LETTERS) else row
