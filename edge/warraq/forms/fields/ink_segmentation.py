"""The pen's ink in and around a field, as the `ink` network lifts it off the print, and whose it is."""

from collections.abc import Sequence

import cv2
import numpy as np

from warraq.features import field_view
from warraq.features.field_evidence import Traces
from warraq.forms.fields.crops import FieldTensors
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import components, extent, grow, select
from warraq.inference.model import Model
from warraq.support.arrays import Array, Grey, Ink

_REACH = 1.5  # mm outside a box at which a dot or a tail is still the field's own
_STROKE_SHARE = 0.3  # of the pen's darkness, at which a stroke ends
_FAINTEST_PEN = 20


class FieldInk:
    """`ink` is all the pen's, stretched to full darkness; `own` is the field's share of it."""

    def __init__(self, tensors: FieldTensors, model: Model, other_boxes: Sequence[Rect]) -> None:
        self.tensors, self.view = tensors, tensors.view
        height, width = tensors.dark.shape
        shares = model.run(field_view.extract(tensors.planes)[None])[0, :height, :width]
        is_pen, is_spoiling = cv2.split(cv2.convertScaleAbs(shares, alpha=255))
        dark = cv2.multiply(tensors.dark, is_pen, scale=1 / 255)
        strokes = dark[is_pen > 127]
        self._pen = max(_FAINTEST_PEN, float(np.percentile(strokes, 90)) if strokes.size else 0)
        self.ink: Ink = cv2.convertScaleAbs(cv2.subtract(dark, (0.1 * self._pen,)), alpha=283 / self._pen)  # type: ignore[call-overload]
        self._spoiling = is_spoiling > 127
        self._labels, self._stats = components((dark > _STROKE_SHARE * self._pen) & (is_pen > 127))

        box = tensors.pixels(self.view.spec.box)
        middles = self._stats[:, :2] + self._stats[:, 2:4] / 2
        away = _distances(middles, box)
        near = [tensors.pixels(other) for other in other_boxes if other.overlaps(self.view.area.grown(_REACH))]
        from_others = np.min([np.full(len(middles), np.inf), *(_distances(middles, other) for other in near)], axis=0)
        self._inside = self._within(self.view.spec.box)
        self._is_own = (away <= np.minimum(from_others, _REACH * SCALE)) | (self._inside > self._stats[:, 4] / 3)
        self._is_stray = ~self._is_own & (from_others > _REACH * SCALE)
        self._is_level = np.abs(middles[:, 1] - box.centre[1]) < box.height / 2
        self.own = self._kept(select(self._labels, self._is_own), np.s_[:, :])

    @property
    def longest_stroke(self) -> float:
        """In millimetres."""
        return float(self._stats[self._is_own, 2:4].max(initial=0) / SCALE)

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

    def traces(self, used: Sequence[bool]) -> Traces:
        """`used` says of each slot whether it was read as holding something."""
        area, box = self._stats[:, 4], self.view.spec.box
        written = float(area[self._is_own].sum())
        in_slots = [int(self._within(slot)[self._is_own].sum()) for slot in self.view.slots] if used else []
        spoiling = np.count_nonzero(self._spoiling[self._window(box)])
        pixels = (
            written,
            written - self._within(box.grown(_REACH))[self._is_own].sum(),
            area[self._is_stray & self._is_level].sum(),
            area[self._is_stray & ~self._is_level].sum(),
            spoiling,
            np.count_nonzero(self._spoiling) - spoiling,
            max((ink for ink, is_used in zip(in_slots, used, strict=True) if not is_used), default=0),
            min((ink for ink, is_used in zip(in_slots, used, strict=True) if is_used), default=written),
        )
        return Traces(self._pen / 255, *(float(count) / SCALE**2 for count in pixels))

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
