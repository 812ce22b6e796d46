"""Sharing a field's ink among its cells, and telling a mark from dust."""

from dataclasses import dataclass

import numpy as np

from warraq.arrays import Array, Grey, Ink
from warraq.forms.reading.extraction import Writing
from warraq.forms.reading.registration import SCALE
from warraq.imaging.ink import components, extent, grow, select

_DOT_REACH = 1.7  # mm; anything longer is a stroke
_SMALLEST_DOT = 0.055  # mm² of the pen's ink
_USUAL_PEN = 150.0


@dataclass(frozen=True)
class Cell:
    image: Grey
    filled: float  # the probability that something was written
    is_dot: bool


@dataclass(frozen=True)
class Blots:
    """A field's connected pieces of ink."""

    labels: Array
    stats: Array
    mass: Array  # darkness summed, over square millimetres
    inside: Array  # the share that is within the box

    @property
    def reach(self) -> Array:
        return np.asarray(self.stats[:, 2:4].max(axis=1) / SCALE)


@dataclass(frozen=True)
class Hand:
    """What a whole sheet says about its pen and its dirt."""

    pen: float  # darkness of a stroke
    dust: float  # mass below which a speck means nothing


def find_blots(writing: Writing) -> Blots:
    labels, stats = components(writing.dark > writing.threshold)
    count, box = len(stats) + 1, writing.window(writing.spec.box)
    mass = np.bincount(labels.ravel(), writing.dark.ravel(), count)[1:]
    within = np.bincount(labels[box].ravel(), writing.dark[box].ravel(), count)[1:]
    return Blots(labels, stats, mass / SCALE**2, within / np.maximum(mass, 1))


def study_hand(fields: list[tuple[Writing, Blots]]) -> Hand:
    strokes = np.concatenate([w.dark[select(b.labels, (b.reach > _DOT_REACH) & (b.inside > 0.5))] for w, b in fields])
    pen = max(40.0, float(np.percentile(strokes, 85))) if strokes.size > 100 else _USUAL_PEN
    # Nobody writes dots above or below a number's box, so specks there show how dirty the sheet is.
    specks = []
    for writing, blots in fields:
        x, y, width, height, _ = blots.stats.T
        beside = (y > 0) & (y + height < len(writing.dark)) & (x + width < writing.window(writing.spec.box)[1].stop)
        specks += blots.mass[beside & (blots.inside == 0) & (blots.reach < _DOT_REACH)].tolist()
    dirt = 1.3 * float(np.percentile(specks, 90)) if len(specks) >= 6 else 0.0
    return Hand(pen, max(_SMALLEST_DOT * pen, dirt))


def own_ink(writing: Writing, blots: Blots, hand: Hand) -> Ink:
    """The ink that belongs to the box."""
    return writing.dark * grow(select(blots.labels, _belongs(writing, blots) & (blots.mass > 0.6 * hand.dust)))


def split_cells(writing: Writing, blots: Blots, hand: Hand) -> list[Cell]:
    """In reading order. A stroke goes whole to the cell that has most of it, unless it joins two characters."""
    windows = [writing.window(slot) for slot in writing.spec.slots()]
    count = len(blots.stats) + 1
    shares = np.array([np.bincount(blots.labels[:, columns].ravel(), minlength=count)[1:] for _, columns in windows])
    shares = shares / np.maximum(shares.sum(axis=0), 1)
    belongs = _belongs(writing, blots) & (blots.mass > 0.3 * hand.dust)
    joined = (shares.max(axis=0) < 0.72) & (blots.stats[:, 2] > 0.9 * (windows[0][1].stop - windows[0][1].start))
    cells = []
    for index, (rows, columns) in enumerate(windows):
        own = belongs & np.where(joined, shares[index] > 0.2, shares.argmax(axis=0) == index)
        own = _without_specks(own, blots, hand, writing.spec.kind == "letters")
        if not (own & (blots.inside > 0)).any():
            cells.append(Cell(np.full(writing.dark[rows, columns].shape, 255, np.uint8), 0.0, False))
            continue
        mask = select(blots.labels, own & ~joined)
        mask[:, columns] |= select(blots.labels[:, columns], own & joined)
        down, across = extent(mask)
        window = (
            slice(max(0, min(rows.start, down.start - 2)), max(rows.stop, down.stop + 2)),
            slice(max(0, min(columns.start, across.start - 2)), max(columns.stop, across.stop + 2)),
        )
        is_dot = blots.reach[own].max() < _DOT_REACH and blots.mass[own].max() > 0.7 * blots.mass[own].sum()
        only_specks = blots.reach[own].max() < _DOT_REACH
        filled = (
            _dot_probability(own, blots, hand, rows, columns) if only_specks else _stroke_probability(own, blots, hand)
        )
        # The faint parts of a stroke lie around its firm ones.
        near = grow(mask[window], 11) & ~grow((blots.labels[window] > 0) & ~mask[window]) | mask[window]
        ink = (writing.dark[window] * near).astype(np.float32) * max(1.0, 170 / hand.pen)
        cells.append(Cell(255 - ink.clip(0, 255).astype(np.uint8), filled, bool(is_dot)))
    return cells


def _belongs(writing: Writing, blots: Blots) -> Array:
    """Mostly in the box; or, for letters, a dot just above or below it."""
    rows, columns = writing.window(writing.spec.box)
    x, y, width, height, _ = blots.stats.T
    near = (
        (y > rows.start - 1.8 * SCALE)
        & (y + height < rows.stop + 1.8 * SCALE)
        & (x > columns.start)
        & (x + width < columns.stop)
    )
    return np.asarray((blots.inside > 0.35) | (near & (writing.spec.kind in ("letters", "text"))))


def _without_specks(own: Array, blots: Blots, hand: Hand, dotted: bool) -> Array:
    if not own.any():
        return own
    main = int(np.where(own, blots.mass, 0).argmax())
    starts, stops = blots.stats[:, :2], blots.stats[:, :2] + blots.stats[:, 2:4]
    apart = np.maximum(starts - stops[main], starts[main] - stops).max(axis=1) / SCALE
    if dotted:
        keep = (blots.mass > hand.dust * np.where(apart < 2, 0.45, 1.0)) & (apart < 4.5) | (blots.reach > _DOT_REACH)
    else:
        # A pen that skips leaves a digit in pieces.
        keep = (apart < 1.6) & (blots.mass > 0.4 * hand.dust) | (blots.reach > _DOT_REACH) & (
            blots.mass > 0.1 * blots.mass[main]
        )
    keep[main] = True
    return np.asarray(own & keep)


def _dot_probability(own: Array, blots: Blots, hand: Hand, rows: slice, columns: slice) -> float:
    """A written ٠ has the pen's weight and is somewhere near the middle."""
    main = int(np.where(own, blots.mass, 0).argmax())
    x, y, width, height, _ = blots.stats[main]
    across = (x + width / 2 - columns.start) / (columns.stop - columns.start)
    down = (y + height / 2 - rows.start) / (rows.stop - rows.start)
    off_centre = max(0.0, abs(across - 0.5) - 0.3, abs(down - 0.5) - 0.3)
    return float(1 / (1 + (hand.dust / blots.mass[main]) ** 4 * np.exp(25 * off_centre)))


def _stroke_probability(own: Array, blots: Blots, hand: Hand) -> float:
    return float(1 / (1 + (2 * hand.dust / blots.mass[own].sum()) ** 6))
