"""A line as a row of atoms: the smallest pieces of ink, of which each letter is one or a few in a row."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from warraq.imaging.deskew import baseline, extrema, pen_width, smooth
from warraq.imaging.ink import components, runs, select
from warraq.imaging.ruled_lines import stroke_width, taller_than
from warraq.page import projection
from warraq.support.arrays import Array, Grey, Mask

_DOT_PIXELS, _WORD_GAP = 45, 9  # as the Thuluth thesis fixes them


@dataclass(frozen=True)
class Piece:
    """A candidate letter."""

    mask: Mask  # with its dots
    dots: Mask
    baseline: int  # a row of `mask`, perhaps outside it
    pen: float
    joins_right: bool = False
    joins_left: bool = False

    def as_cell(self) -> Grey:
        return 255 - np.pad(self.mask, max(self.mask.shape) // 3).astype(np.uint8) * 255


@dataclass(frozen=True)
class Cutting:
    atoms: Array  # (height, width): 0 is paper, and atom i, counted from the right, is i + 1
    dots: Mask
    part_of: Array  # each atom's sub-word
    baseline: int
    pen: float
    word_gap: float  # a wider gap between sub-words is a space, for a method that has no better rule

    @cached_property
    def boxes(self) -> Array:
        """(atoms, 4) left, top, right, bottom."""
        return _boxes(self.atoms, len(self.part_of))

    def spans(self, longest: int) -> list[tuple[int, int]]:
        """Every run of up to `longest` atoms within one sub-word."""
        parts = self.part_of.tolist()
        stops = [range(start + 1, min(start + longest, len(parts)) + 1) for start in range(len(parts))]
        return [(start, stop) for start, each in enumerate(stops) for stop in each if parts[stop - 1] == parts[start]]

    def window(self, start: int, stop: int) -> tuple[slice, slice]:
        lefts, tops, rights, bottoms = zip(*self.boxes[start:stop].tolist(), strict=True)
        return slice(min(tops), max(bottoms)), slice(min(lefts), max(rights))

    def piece(self, start: int, stop: int) -> Piece:
        window, parts = self.window(start, stop), self.part_of
        mask = (self.atoms[window] > start) & (self.atoms[window] <= stop)
        right, left = start > 0 and parts[start - 1] == parts[start], stop < len(parts) and parts[stop] == parts[start]
        return Piece(mask, mask & self.dots[window], self.baseline - window[0].start, self.pen, bool(right), bool(left))

    @cached_property
    def gaps(self) -> Array:
        """(sub-words - 1, 2) columns between neighbours: of their whole bodies, and of what is above the line."""
        parts = np.concatenate([[0], self.part_of + 1]).take(self.atoms) * ~self.dots
        count = int(self.part_of[-1]) + 1
        whole, upper = _boxes(parts, count), _boxes(parts[: self.baseline + round(self.pen)], count)
        upper = np.where(upper[:, 2:3] > 0, upper, whole)
        return np.stack([boxes[:-1, 0] - boxes[1:, 2] for boxes in (whole, upper)], axis=1)


def cut_by_projection(mask: Mask) -> Cutting:
    """Ouled Jaafri's way: sub-words at empty columns, letters in runs one pen thick."""
    row = baseline(mask)
    labels, _ = components(mask)
    bodies = np.isin(labels, labels[row][mask[row]])
    pen = pen_width(bodies)
    atoms, part_of = np.zeros(mask.shape, np.int32), list[int]()
    for part, (left, right) in enumerate(projection.column_parts(bodies)):
        body = bodies[:, left:right]
        part_of += [part] * _number(atoms[:, left:right], body, projection.pen_run_cuts(body, pen), len(part_of))
    return _with_dots(atoms, mask & ~bodies, part_of, row, pen, pen)


def cut_in_band(mask: Mask, thesis: bool = True) -> Cutting:
    """Sub-words by connected components; letters where all the ink is in a band along the baseline.

    The Thuluth thesis fixes the band at three rows and a dot's size in pixels. Otherwise both follow the pen.
    """
    row, pen = int(smooth(mask.sum(axis=1), 0.7).argmax()), stroke_width(mask)
    labels, stats = components(mask)
    off_line = (stats[:, 1] > row) | (stats[:, 1] + stats[:, 3] <= row)
    is_dot = off_line & (stats[:, 4] < _DOT_PIXELS) if thesis else _is_dot(stats, row, pen)
    atoms, part_of = np.zeros(mask.shape, np.int32), list[int]()
    bodies = np.flatnonzero(~is_dot)
    for part, index in enumerate(bodies[np.argsort(-stats[bodies, 0] - stats[bodies, 2])]):
        columns = slice(stats[index, 0], stats[index, 0] + stats[index, 2])
        body = labels[:, columns] == index + 1
        cuts = projection.band_cuts(body, row, 1 if thesis else round(1.5 * pen))
        part_of += [part] * _number(atoms[:, columns], body, cuts, len(part_of))
    return _with_dots(atoms, select(labels, is_dot), part_of, row, pen, _WORD_GAP if thesis else 3 * pen)


def cut_joins(mask: Mask, row: int | None = None, tolerance: float = 1.0) -> Cutting:
    """Sever only the joining stroke, wherever it is thin.

    Atoms are what then falls apart, so a tail or a roof that overlaps its neighbour stays with its own letter, and
    a loop is never cut: one snip does not part it.
    """
    row, pen = baseline(mask) if row is None else row, stroke_width(mask)
    labels, stats = components(mask)
    is_dot = _is_dot(stats, row, pen)
    bodies = select(labels, ~is_dot)
    snips = _snips(bodies, row, pen, tolerance)
    pieces, piece_stats = components(bodies & ~snips)
    # A snip goes back to the piece on its right, or failing that on its left.
    for shift in (-1, 1):
        pieces = np.where(snips & (pieces == 0), np.roll(pieces, shift, axis=1), pieces)
    ys, xs = np.nonzero(pieces)
    of = pieces[ys, xs] - 1
    owner = np.zeros(len(piece_stats), np.intp)
    owner[of] = labels[ys, xs]
    near_line = np.exp(-np.abs(ys - row) / pen) + 1e-9
    place = np.bincount(of, xs * near_line) / np.bincount(of, near_line)
    owner_place = np.bincount(owner[of], xs * near_line) / (np.bincount(owner[of], near_line) + 1e-30)
    order = np.lexsort((-place, owner, -owner_place[owner]))
    numbers = np.zeros(len(order) + 1, np.int32)
    numbers[order + 1] = np.arange(len(order)) + 1
    part_of = np.cumsum(np.diff(owner[order], prepend=owner[order[0]]) != 0)
    return _with_dots(numbers.take(pieces), select(labels, is_dot), part_of.tolist(), row, pen, 3 * pen)


def uncut(mask: Mask) -> Cutting:
    """All the ink as one atom."""
    labels, stats = components(mask)
    dots = select(labels, stats[:, 4] < stats[:, 4].max())
    return Cutting(mask.astype(np.int32), dots, np.zeros(1, np.intp), baseline(mask), stroke_width(mask), 0)


def other_baselines(mask: Mask) -> list[int]:
    """Dense rows that may be the baseline when the densest is a row of bowls, as it can be in a short word."""
    rows = smooth(mask.sum(axis=1), 0.8)
    peaks = [peak for peak in extrema(rows)[0].tolist() if abs(peak - baseline(mask)) > stroke_width(mask)]
    return sorted((peak for peak in peaks if rows[peak] > 0.45 * rows.max()), key=lambda peak: -rows[peak])[:2]


def _snips(bodies: Mask, row: int, pen: float, tolerance: float) -> Mask:
    thin_ink = bodies & ~taller_than(bodies.view(np.uint8), round(1.45 * pen * tolerance) + 1).view(bool)
    reach = max(1, round(0.6 * pen * tolerance))
    band = slice(max(0, row - reach), row + reach + 1)
    # Whole vertical runs, so that a snip goes right through its stroke.
    _, strokes = cv2.connectedComponents(thin_ink.view(np.uint8), connectivity=4)
    snips = np.zeros(bodies.shape, bool)
    for start, stop in runs(thin_ink[band].any(axis=0)).tolist():
        # A long run may hold the flat of a letter as well as its join, so it is snipped near both ends.
        inset = round(1.2 * pen)
        for column in (start + inset, stop - 1 - inset) if stop - start > 4.5 * pen else ((start + stop) // 2,):
            here = strokes[band, column]
            snips[:, column] = strokes[:, column] == here.max()
    return snips


def _is_dot(stats: Array, row: int, pen: float) -> Array:
    """Dots, hamzas and the upper parts of signs: clear of the line or tiny, and over or under another piece."""
    x, y, width, height, area = stats.T
    on_line = (y <= row + 0.3 * pen) & (y + height > row - 0.7 * pen)
    centre = x + width / 2
    shadowed = (x[None, :] - 0.6 * pen <= centre[:, None]) & (centre[:, None] <= (x + width)[None, :] + 0.6 * pen)
    np.fill_diagonal(shadowed, False)
    larger = area[None, :] > area[:, None]
    middle = y + height / 2
    enclosed = shadowed & larger & (y[None, :] < middle[:, None] - pen) & (x[None, :] < x[:, None])
    enclosed &= ((x + width)[None, :] > (x + width)[:, None]) & ((y + height)[None, :] > (y + height)[:, None])
    small = np.maximum(width, height) < 6.5 * pen
    is_dot = ~on_line & small & (shadowed & (on_line[None, :] | larger)).any(axis=1)
    is_dot |= (np.maximum(width, height) < 2.6 * pen) & enclosed.any(axis=1)
    return is_dot & ~is_dot.all()


def _number(atoms: Array, body: Mask, cuts: list[int], before: int) -> int:
    """Write the atoms of a sub-word cut at these columns, and return how many there are."""
    from_right = len(cuts) - np.searchsorted(cuts[::-1], np.arange(body.shape[1]), "right")
    np.copyto(atoms, (before + 1 + from_right).astype(np.int32)[None, :], where=body)
    return len(cuts) + 1


def _with_dots(atoms: Array, dots: Mask, part_of: list[int], row: int, pen: float, word_gap: float) -> Cutting:
    """Give each dot to the atom that it stands over or under, preferring one on the line to a neighbour's tail."""
    labels, stats = components(dots)
    ys, xs = np.nonzero(atoms.T)[::-1]  # sorted by column
    owners = np.zeros(len(stats) + 1, np.int32)
    for index, (x, y, width, height, _) in enumerate(stats.tolist(), 1):
        near = slice(*np.searchsorted(xs, [x - 3 * pen, x + width + 3 * pen]))
        near = near if near.stop > near.start else slice(None)
        distance = 3 * np.abs(xs[near] - x - (width - 1) / 2) + 0.5 * np.abs(ys[near] - y - height / 2)
        nearest = (distance + 0.5 * np.abs(ys[near] - row)).argmin()
        owners[index] = atoms[ys[near][nearest], xs[near][nearest]]
    return Cutting(atoms + owners.take(labels), dots, np.array(part_of), row, pen, word_gap)


def _boxes(numbers: Array, count: int) -> Array:
    ys, xs = np.nonzero(numbers)
    of = numbers[ys, xs] - 1
    boxes = np.tile(np.array([*numbers.shape[::-1], 0, 0]), (count, 1))
    for column, (values, keep) in enumerate(
        ((xs, np.minimum), (ys, np.minimum), (xs + 1, np.maximum), (ys + 1, np.maximum))
    ):
        keep.at(boxes[:, column], of, values)
    return boxes


SEGMENTERS = {
    "projection": cut_by_projection,
    "thuluth-band": cut_in_band,
    "pen-band": lambda mask: cut_in_band(mask, thesis=False),
    "joins": cut_joins,
    "loose-joins": lambda mask: cut_joins(mask, tolerance=2.0),
}
