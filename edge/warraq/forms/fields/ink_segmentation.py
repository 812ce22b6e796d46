"""The pen's ink in and around a field, as the `ink` network lifts it off the print, and whose it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from warraq.features import field_view
from warraq.features.field_evidence import Traces
from warraq.forms.fields.crops import FieldTensors
from warraq.forms.fields.params import INK
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import components, extent, grow, select
from warraq.inference.model import Model
from warraq.support.arrays import Array, Grey, Ink

_BARCODE_AREA = 12.0  # square mm of black that the smallest code has


@dataclass(frozen=True)
class InkAreas:
    """What the verdict needs of a field's ink, once its pictures are gone."""

    whole: Traces  # with no regard to its slots
    in_slots: list[float]  # square mm
    fragments: int
    length: float  # mm, of its strokes together
    printed: int  # pixels that the blank has here
    lost: int  # and of those, that this copy lacks

    def traces(self, used: Sequence[bool]) -> Traces:
        """`used` says of each slot whether it was read as holding something."""
        slots = list(zip(self.in_slots, used, strict=True)) if used else []
        return replace(
            self.whole,
            unexplained=max((ink for ink, is_used in slots if not is_used), default=0),
            faintest=min((ink for ink, is_used in slots if is_used), default=self.whole.written),
        )


def fading(fields: Sequence[InkAreas]) -> tuple[float, float, float]:
    """Of a sheet: how far its strokes are in pieces, the share of its print that is lost, and its pen's darkness."""
    pens = [it.whole.pen for it in fields if it.length > INK.shortest_word]
    fragments, length = sum(it.fragments for it in fields), sum(it.length for it in fields)
    lost = sum(it.lost for it in fields) / max(1, sum(it.printed for it in fields))
    return fragments / (fragments + length + 10), lost, float(np.median(pens)) if pens else 1.0


class FieldInk:
    """`ink` is all the pen's, stretched to full darkness; `own` is the field's share of it."""

    def __init__(self, tensors: FieldTensors, model: Model, other_boxes: Sequence[Rect]) -> None:
        self.tensors, self.view = tensors, tensors.view
        height, width = tensors.dark.shape
        shares = model.run(field_view.extract(tensors.planes)[None])[0, :height, :width]
        is_pen, is_spoiling = cv2.split(cv2.convertScaleAbs(shares, alpha=255))
        dark = cv2.multiply(tensors.dark, is_pen, scale=1 / 255)
        strokes = dark[is_pen > 127]
        self._pen = max(INK.faintest_pen, float(np.percentile(strokes, 90)) if strokes.size else 0)
        pen = self._pen
        self._labels, self._stats = components((dark > INK.stroke_share * pen) & (is_pen > 127))
        if pen < INK.pen_of_a_dot and self._stats[:, 2:4].max(initial=0) < INK.shortest_word * SCALE:
            pen = INK.pen_of_a_dot  # with no stroke to show that the pen is so pale, pale dots are dust or toner
            self._labels, self._stats = components((dark > INK.stroke_share * pen) & (is_pen > 127))
        self.ink: Ink = cv2.convertScaleAbs(cv2.subtract(dark, (0.1 * pen,)), alpha=283 / pen)  # type: ignore[call-overload]
        self._spoiling = is_spoiling > 127

        box = tensors.pixels(self.view.spec.box)
        middles = self._stats[:, :2] + self._stats[:, 2:4] / 2
        away = _distances(middles, box)
        others = [other for other in other_boxes if other.overlaps(self.view.area.grown(INK.reach))]
        near = [tensors.pixels(other) for other in others]
        for other in others:
            if not other.overlaps(self.view.spec.box.grown(-INK.reach)):
                self._spoiling[self._window(other)] = False
        from_others = np.min([np.full(len(middles), np.inf), *(_distances(middles, other) for other in near)], axis=0)
        self._inside = self._within(self.view.spec.box)
        self._is_own = (away <= np.minimum(from_others, INK.reach * SCALE)) | (self._inside > self._stats[:, 4] / 3)
        self._is_stray = ~self._is_own & (from_others > INK.reach * SCALE)
        self._is_level = np.abs(middles[:, 1] - box.centre[1]) < box.height / 2
        self.own = self._kept(select(self._labels, self._is_own), np.s_[:, :])

    @property
    def longest_stroke(self) -> float:
        """In millimetres."""
        return float(self._stats[self._is_own, 2:4].max(initial=0) / SCALE)

    @property
    def may_hold_a_barcode(self) -> bool:
        """Whether there is black enough in the box."""
        return bool(
            np.count_nonzero(self.tensors.dark[self._window(self.view.spec.box)] > 127) > _BARCODE_AREA * SCALE**2
        )

    def cells(self) -> list[Grey | None]:
        """Each cell's ink, dark on white. A stroke goes whole to the cell with most of it, unless it spans two."""
        slots = self.view.slots
        shares = np.array(
            [self._within(slot._replace(y=self.view.area.y, height=self.view.area.height)) for slot in slots]
        )
        spans = self._stats[:, 2] > 1.2 * slots[0].width * SCALE
        pictures: list[Grey | None] = []
        for index, slot in enumerate(slots):
            mine = self._is_own & (shares[index] > 0) & (spans | (shares.argmax(axis=0) == index))
            if not mine.any():
                pictures.append(None)
                continue
            # Wide enough for a stroke that runs over the border, and no wider, since the ink's size is a clue.
            wide = self._window(slot.grown(0.4 * slot.width))
            rows, columns = (
                slice(c.start - w.start, c.stop - w.start) for c, w in zip(self._window(slot), wide, strict=True)
            )
            mask = select(self._labels[wide], mine & ~spans)
            mask[:, columns] |= select(self._labels[wide][:, columns], mine & spans)
            down, across = extent(mask) if mask.any() else (rows, columns)
            pictures.append(255 - self._kept(mask, wide)[_joined(rows, down), _joined(columns, across)])
        return pictures

    def as_seen(self, slot: Rect) -> Grey:
        """All that is dark within a cell's border, for a dot so small that `ink` has left it as a speck."""
        dark, inside = np.zeros_like(self.tensors.dark), self._window(slot.grown(-0.15 * slot.width))
        dark[inside] = self.tensors.dark[inside]
        return 255 - dark[self._window(slot)]

    def areas(self) -> InkAreas:
        area, box = self._stats[:, 4], self.view.spec.box
        written = float(area[self._is_own].sum())
        spoiling = np.count_nonzero(self._spoiling[self._window(box)])
        pixels = (
            written,
            written - self._within(box.grown(INK.reach))[self._is_own].sum(),
            area[self._is_stray & self._is_level].sum(),
            area[self._is_stray & ~self._is_level].sum(),
            spoiling,
            np.count_nonzero(self._spoiling) - spoiling,
        )
        whole = Traces(self._pen / 255, *(float(count) / SCALE**2 for count in (*pixels, 0, 0)))
        in_slots = [float(self._within(slot)[self._is_own].sum()) / SCALE**2 for slot in self.view.slots]
        lengths = self._stats[self._is_own, 2:4].max(axis=1, initial=0) / SCALE
        near = self._window(box.grown(INK.reach))
        printed = self.view.printed[near] > INK.printed
        lost = printed & (grow(self.tensors.dark[near], 5) < INK.printed / 2)
        fragments, expected, missing = (int(np.count_nonzero(it)) for it in (lengths < INK.fragment, printed, lost))
        return InkAreas(whole, in_slots, fragments, float(lengths.sum()), expected, missing)

    def _kept(self, mask: Array, window: tuple[slice, slice]) -> Ink:
        """The strokes of a mask, with their soft edges and faint ends but nothing of other strokes."""
        return np.asarray(self.ink[window] * (grow(mask, 7) & ~grow((self._labels[window] > 0) & ~mask) | mask))

    def _within(self, place: Rect) -> Array:
        """How many pixels of each stroke lie in a place."""
        return np.bincount(self._labels[self._window(place)].ravel(), minlength=len(self._stats) + 1)[1:]

    def _window(self, place: Rect) -> tuple[slice, slice]:
        x, y, width, height = self.tensors.pixels(place)
        return slice(max(0, round(y)), max(0, round(y + height))), slice(max(0, round(x)), max(0, round(x + width)))


def _distances(points: Array, box: Rect) -> Array:
    return np.asarray(np.maximum(np.abs(points - box.centre) - np.divide(box[2:], 2), 0).max(axis=1, initial=0))


def _joined(cell: slice, ink: slice) -> slice:
    return slice(max(0, min(cell.start, ink.start - 2)), max(cell.stop, ink.stop + 2))
