"""The line finder: a network that says where a picture's writing and rules are."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from warraq.errors import ModelError
from warraq.features import page_view
from warraq.imaging import sheet
from warraq.imaging.light import shrink
from warraq.inference.model import Model
from warraq.page.bands import Band, Maps, find_bands, weighted_quantile
from warraq.page.crops import Crop, share_ink
from warraq.page.rows import Fragment, rows_of
from warraq.support.arrays import Array, Grey, Ink

_GLANCE_PIXELS, _MOST_PIXELS = 600_000, 3_000_000
_MOST_SIDE = 8000
# Heights in the view, in pixels: the best for a page's smaller print, the least for it, and the most for a heading.
_BEST_HEIGHT, _LEAST_HEIGHT, _MOST_HEIGHT = 19, 13, 95
_NEAR_ENOUGH = 1.3  # a view within this factor of the best scale is not made again
_LEAST_SKEW = 0.3  # degrees
_ON_SHEET = 0.6  # a bright quadrilateral with less of the writing on it is not the page
_OVERHANG = 0.4  # of the sheet's size: how far beyond it writing is followed
_SIDEWAYS_AREA = 1.8  # sideways writing is marked over this many times the area of a core
_HAND_ZOOM = 0.6  # of clean ink, whose writing is 30 to 80 pixels high
_LEAST_LINE = 0.08  # of the heaviest line's ink; less is a stray stroke


@dataclass(frozen=True)
class View:
    """A picture as the finder saw it: scaled, and perhaps squared up and turned."""

    maps: Maps
    from_picture: Array  # 3x3
    size: tuple[int, int]
    turn: float = 0.0  # how far the writing is turned clockwise in the picture, in degrees

    @cached_property
    def bands(self) -> list[Band]:
        return find_bands(self.maps)

    @cached_property
    def to_picture(self) -> Array:
        return np.linalg.inv(self.from_picture)


class LineFinder:
    def __init__(self, model: Model) -> None:
        if model.card.decoder != "lines":
            raise ModelError(f"{model.path}: this is not a line finder")
        self._model = model

    def lines_of(self, ink: Ink) -> list[Crop]:
        """Clean, upright handwriting as its lines from the top. No ink is left out, so there is always one."""
        zoom = min(_HAND_ZOOM, _fitting(ink.shape[::-1], _GLANCE_PIXELS))
        bands = self._look(255 - ink, sheet.scaling(zoom), np.multiply(ink.shape[::-1], zoom)).bands
        bands = [Band(b.xs / zoom, b.ys / zoom, b.height / zoom, b.light, b.certainty) for b in bands]
        pieces = [Fragment(index, "", b.xs[0], b.xs[-1], b.ys[0], b.ys[-1], b.height) for index, b in enumerate(bands)]
        rows = [[bands[piece.index] for piece in row] for row in rows_of(pieces)]
        areas = [sum(band.width * band.height for band in row) for row in rows]
        rows = [row for row, area in zip(rows, areas, strict=True) if area > _LEAST_LINE * max(areas)]
        return share_ink(ink, rows) if len(rows) > 1 else [Crop(ink, np.eye(3))]

    def survey(self, grey: Grey, zoom: float = 1.0) -> View:
        """A view in which lines run across, at the size that suits the network; it may be upside down.

        A first glance, enlarged by `zoom`, shows where the writing is, how large, and at what angle.
        """
        size = grey.shape[::-1]
        scale = min(zoom * min(1.0, _fitting(size, _GLANCE_PIXELS)), _fitting(size, _MOST_PIXELS))
        glance = self._look(grey, sheet.scaling(scale), np.multiply(size, scale))
        if (glance.maps.sideways > 0.5).sum() > _SIDEWAYS_AREA * (glance.maps.core > 0.5).sum():
            glance = self.turned(grey, glance, 90)
        if not glance.bands:
            return glance
        rows, columns = np.nonzero(glance.maps.core > 0.5)
        seen = np.stack([(columns + 0.5) * glance.maps.stride, glance.maps.centre[rows, columns]], axis=1)
        writing = sheet.transform(seen, glance.to_picture)
        to_flat, outline = _flattening(grey, writing)
        heights, widths = np.array([(band.height / scale, band.width) for band in glance.bands]).T
        small = weighted_quantile(heights, widths / heights, 0.25)
        level = sheet.turning(glance.turn, 1, 1)[0] @ to_flat
        skew = _skew(glance.bands, sheet.transform(writing, level), small)
        level = sheet.turning(skew, 1, 1)[0] @ level
        corners = sheet.transform(outline, level)
        best = min(_BEST_HEIGHT / small, max(_MOST_HEIGHT / heights.max(), _LEAST_HEIGHT / small))
        best = min(best, _fitting(np.ptp(corners, axis=0), _MOST_PIXELS))
        if not skew and np.array_equal(to_flat, np.eye(3)) and 1 / _NEAR_ENOUGH < scale / best < _NEAR_ENOUGH:
            return glance
        from_picture = sheet.scaling(best) @ sheet.shifting(*-corners.min(axis=0)) @ level
        return self._look(grey, from_picture, np.ptp(corners, axis=0) * best, glance.turn + skew)

    def turned(self, grey: Grey, view: View, degrees: float) -> View:
        turn, size = sheet.turning(degrees, *view.size)
        return self._look(grey, turn @ view.from_picture, size, view.turn + degrees)

    def _look(self, grey: Grey, from_picture: Array, size: Array | tuple[int, int], turn: float = 0.0) -> View:
        width, height = (max(1, round(side)) for side in size)
        middle = np.array(grey.shape[::-1]) / 2
        step = np.linalg.norm(np.diff(sheet.transform(np.array([middle, middle + 1]), from_picture), axis=0)) / 2**0.5
        factor = max(1, min(int(1 / step + 0.5), *grey.shape))  # averaged first, or thin strokes fall between samples
        seen = sheet.warp(shrink(grey, factor), from_picture @ sheet.scaling(factor), (width, height), border=None)
        stride = page_view.STRIDE
        outputs = self._model.run(page_view.page_view(seen)[None])[0, : -(-height // stride), : -(-width // stride)]
        core, coded, offset, *others = np.ascontiguousarray(outputs.transpose(2, 0, 1))
        heights = page_view.decode_height(coded)
        centre = (np.arange(len(core), dtype=np.float32)[:, None] + 0.5) * stride + (offset - 0.5) * heights
        return View(
            Maps(stride, page_view.END_INSET, core, heights, centre, *others), from_picture, (width, height), turn
        )


def _fitting(size: Array | tuple[int, ...], pixels: int) -> float:
    """The scale at which a picture has so many pixels, counting those that pad a sliver."""
    width, height = max(size), max(min(size), 1)
    return float(min((pixels / width / height) ** 0.5, _MOST_SIDE / width))


def _flattening(grey: Grey, writing: Array) -> tuple[Array, Array]:
    """The map that undoes a sheet's perspective, and points of the picture that outline all that is to be seen."""
    corners = sheet.find_sheet(grey)
    if corners is not None:
        to_flat, size = sheet.square_up(corners)
        places = sheet.transform(writing, to_flat) / size
        if ((places > 0) & (places < 1)).all(axis=1).mean() > _ON_SHEET:
            low = np.clip(places.min(axis=0) - 0.04, -_OVERHANG, 0)
            high = np.clip(places.max(axis=0) + 0.04, 1, 1 + _OVERHANG)
            return to_flat, sheet.transform(sheet.rectangle(*low * size, *(high - low) * size), cv2.invert(to_flat)[1])
    return np.eye(3), sheet.rectangle(0, 0, *grey.shape[::-1])


def _skew(bands: list[Band], centres: Array, height: float) -> float:
    """A word or two say little about their own skew, and the reader copes with what they have."""
    if sum(band.width / band.height for band in bands) < 7:
        return 0.0
    skew = sheet.row_direction(centres, height)
    return skew if abs(skew) > _LEAST_SKEW else 0.0
