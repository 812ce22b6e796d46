"""Where each millimetre of a sheet lies in a picture."""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from warraq.forms.schema.template import Rect
from warraq.imaging import sheet
from warraq.imaging.light import shrink
from warraq.support.arrays import Array, Grey

SCALE = 7.0  # pixels a millimetre at which fields are read
BEND_STEP, _BEND_MARGIN = 6.0, 12.0  # mm between the nodes of a bend, and by which they overhang the sheet
_LATTICE = 8  # pixels of a view between the points that are placed exactly
_MOST_ROWS = 32_000  # that OpenCV resamples at once
_LANES = (-0.2, 0.2)  # mm to each side of a profile; two lanes halve the noise


def bend_nodes(size: tuple[float, float]) -> Array:
    """(rows, columns, 2): the places on a sheet of this size for which a bend gives a shift."""
    steps = (np.arange(-_BEND_MARGIN, side + _BEND_MARGIN + BEND_STEP, BEND_STEP) for side in size)
    return np.stack(np.meshgrid(*steps), axis=-1).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Pose:
    """A place on the sheet is first shifted by the bend, and then projected as if the sheet were flat."""

    grey: Grey
    to_picture: Array  # homography from millimetres
    bend: Array = field(default_factory=lambda: np.zeros((1, 1, 2), np.float32))  # mm, at `bend_nodes`
    doubts: tuple[tuple[Rect, int], ...] = ()  # where the print could as well lie elsewhere, and along which axis
    reduced: dict[int, Grey] = field(default_factory=dict)  # the picture by factor, shared between its poses

    @cached_property
    def resolution(self) -> float:
        """Pixels a millimetre, in the middle of the smallest paper."""
        return float(np.sqrt(cv2.contourArea(self.pixels(sheet.rectangle(50, 80, 40, 40))))) / 40

    def shifts(self, places: Array) -> Array:
        """The bend at (n, 2) or (rows, columns, 2) places."""
        nodes = ((places + _BEND_MARGIN) / BEND_STEP).astype(np.float32).reshape(len(places), -1, 2)
        shifts = cv2.remap(self.bend, nodes[..., 0], nodes[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return shifts.reshape(places.shape)

    def pixels(self, places: Array) -> Array:
        """Where such places are in the picture."""
        return sheet.transform(places + self.shifts(places), self.to_picture).reshape(places.shape).astype(np.float32)

    def in_picture(self, places: Array) -> Array:
        pixels = self.pixels(places)
        return np.asarray(((pixels > -2) & (pixels < np.add(self.grey.shape[::-1], 2))).all(axis=-1))

    def shows(self, area: Rect) -> bool:
        return bool(self.in_picture(sheet.rectangle(*area)).all())

    def view(self, area: Rect, scale: float = SCALE) -> Grey:
        """An area of the sheet, flat and square on. What lies outside the picture is white."""
        picture, factor = self._picture_for(scale)
        width, height = round(area.width * scale), round(area.height * scale)
        # One point more on each side, since resizing does not carry a slope on past the outermost.
        across, down = ((np.arange(-1, side // _LATTICE + 2) + 0.5) * _LATTICE / scale for side in (width, height))
        lattice = self.pixels(np.stack(np.meshgrid(area.x + across, area.y + down), axis=-1)) / factor - 0.5
        x, y = (
            cv2.resize(part, None, fx=_LATTICE, fy=_LATTICE)[_LATTICE : _LATTICE + height, _LATTICE : _LATTICE + width]
            for part in cv2.split(lattice)
        )
        return cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderValue=(255,))

    def profiles(self, places: Array, axes: Array, reach: int) -> Array:
        """(n, 2 * reach + 1) greys at SCALE through each place, along its axis: 0 is x and 1 is y."""
        if not 0 < len(places) <= _MOST_ROWS:
            parts = [slice(start, start + _MOST_ROWS) for start in range(0, len(places), _MOST_ROWS)]
            rows = [self.profiles(places[part], axes[part], reach) for part in parts]
            return np.concatenate(rows) if rows else np.zeros((0, 2 * reach + 1), np.float32)
        picture, factor = self._picture_for(SCALE)
        units = np.eye(2, dtype=np.float32)[axes]
        centres, along, aside = (self.pixels(places + step) / factor - 0.5 for step in (0, units, 1 - units))
        steps = np.arange(-reach, reach + 1, dtype=np.float32) / np.float32(SCALE)
        x, y = (centres[:, [i]] + (along - centres)[:, [i]] * steps for i in (0, 1))
        offsets = [(aside - centres) * lane for lane in _LANES]
        lanes = [cv2.remap(picture, x + o[:, :1], y + o[:, 1:], cv2.INTER_LINEAR, borderValue=(255,)) for o in offsets]
        return cv2.addWeighted(lanes[0], 0.5, lanes[1], 0.5, 0, dtype=cv2.CV_32F)

    def _picture_for(self, scale: float) -> tuple[Grey, int]:
        """Resampling a much finer picture would skip thin lines."""
        factor = max(1, int(self.resolution / scale + 0.1))
        if factor - 1 in self.reduced and factor > 3:  # nearly as good, and at hand
            factor -= 1
        if factor not in self.reduced:
            self.reduced[factor] = shrink(self.grey, factor)
        return self.reduced[factor], factor
