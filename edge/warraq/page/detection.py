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
from warraq.page.layout.rows import Fragment, rows_of
from warraq.page.params import Detection
from warraq.support.arrays import Array, Grey, Ink


@dataclass(frozen=True)
class View:
    """A picture as the finder saw it: scaled, and perhaps squared up and turned."""

    seen: Grey
    maps: Maps
    from_picture: Array  # 3x3
    turn: float = 0.0  # how far the writing is turned clockwise in the picture, in degrees

    @property
    def size(self) -> tuple[int, int]:
        return self.seen.shape[1], len(self.seen)

    @property
    def is_mirrored(self) -> bool:
        return bool(np.linalg.det(self.from_picture) < 0)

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
        zoom = min(Detection.HAND_ZOOM, _fitting(ink.shape[::-1], Detection.GLANCE_PIXELS))
        bands = self._look(255 - ink, sheet.scaling(zoom), np.multiply(ink.shape[::-1], zoom)).bands
        bands = [Band(b.xs / zoom, b.ys / zoom, b.height / zoom, b.light, b.certainty) for b in bands]
        pieces = [Fragment.of(index, band) for index, band in enumerate(bands)]
        rows = [[bands[piece.index] for piece in row] for row in rows_of(pieces)]
        areas = [sum(band.width * band.height for band in row) for row in rows]
        rows = [row for row, area in zip(rows, areas, strict=True) if area > Detection.LEAST_LINE * max(areas)]
        return share_ink(ink, rows) if len(rows) > 1 else [Crop(ink, np.eye(3))]

    def survey(self, grey: Grey, zoom: float = 1.0) -> View:
        """A view in which lines run across, at the size that suits the network; it may be upside down.

        A first glance, enlarged by `zoom`, shows where the writing is, how large, and at what angle.
        """
        size = grey.shape[::-1]
        scale = min(zoom * min(1.0, _fitting(size, Detection.GLANCE_PIXELS)), _fitting(size, Detection.MOST_PIXELS))
        glance = self._look(grey, sheet.scaling(scale), np.multiply(size, scale))
        first = glance
        if (glance.maps.sideways > 0.5).sum() > Detection.SIDEWAYS_AREA * (glance.maps.core > 0.5).sum():
            glance = self.turned(grey, glance, 90)
        if not glance.bands:
            return glance
        rows, columns = np.nonzero(glance.maps.core > 0.5)
        seen = np.stack([(columns + 0.5) * glance.maps.stride, glance.maps.centre[rows, columns]], axis=1)
        writing, corners = sheet.transform(seen, glance.to_picture), sheet.find_sheet(first.seen)
        corners = None if corners is None else sheet.transform(corners, first.to_picture)
        to_flat, outline = _flattening(grey, writing, corners)
        heights, widths = np.array([(band.height / scale, band.width) for band in glance.bands]).T
        small = weighted_quantile(heights, widths / heights, Detection.SMALLER_PRINT)
        level = sheet.turning(glance.turn, 1, 1)[0] @ to_flat
        skew = _skew(glance.bands, sheet.transform(writing, level), small)
        if abs(skew) < Detection.SLIGHT_SKEW and np.array_equal(to_flat, np.eye(3)) and _are_level(glance.bands):
            skew = 0.0  # turning a straight scan would only blur it
        level = sheet.turning(skew, 1, 1)[0] @ level
        corners = sheet.transform(outline, level)
        best = min(
            Detection.BEST_HEIGHT / small, max(Detection.MOST_HEIGHT / heights.max(), Detection.LEAST_HEIGHT / small)
        )
        best = min(best, _fitting(np.ptp(corners, axis=0), Detection.MOST_PIXELS))
        if (
            not skew
            and np.array_equal(to_flat, np.eye(3))
            and 1 / Detection.NEAR_ENOUGH < scale / best < Detection.NEAR_ENOUGH
        ):
            return glance
        from_picture = sheet.scaling(best) @ sheet.shifting(*-corners.min(axis=0)) @ level
        return self._look(grey, from_picture, np.ptp(corners, axis=0) * best, glance.turn + skew)

    def turned(self, grey: Grey, view: View, degrees: float, mirrored: bool = False) -> View:
        turn, size = sheet.turning(degrees, *view.size)
        if mirrored:
            turn = sheet.shifting(size[0], 0) @ sheet.scaling(-1, 1) @ turn
        return self._look(grey, turn @ view.from_picture, size, view.turn + degrees)

    def _look(self, grey: Grey, from_picture: Array, size: Array | tuple[int, int], turn: float = 0.0) -> View:
        width, height = (max(1, round(side)) for side in size)
        middle = np.array(grey.shape[::-1]) / 2
        step = np.linalg.norm(np.diff(sheet.transform(np.array([middle, middle + 1]), from_picture), axis=0)) / 2**0.5
        # Averaged first, or thin strokes fall between samples.
        factor = 2 ** max(0, int(np.log2(min(Detection.SOFTEST / step, *grey.shape))))
        seen = sheet.warp(_reduced(grey, factor), from_picture @ sheet.scaling(factor), (width, height), border=None)
        stride = page_view.STRIDE
        outputs = self._model.run(page_view.page_view(seen)[None])[0, : -(-height // stride), : -(-width // stride)]
        core, coded, offset, *others = np.ascontiguousarray(outputs.transpose(2, 0, 1))
        heights = page_view.decode_height(coded)
        centre = (np.arange(len(core), dtype=np.float32)[:, None] + 0.5) * stride + (offset - 0.5) * heights
        return View(seen, Maps(stride, page_view.END_INSET, core, heights, centre, *others), from_picture, turn)


def _reduced(grey: Grey, factor: int) -> Grey:
    """OpenCV halves a picture ten times as fast as it reduces one by any other factor."""
    return _reduced(shrink(grey, 2), factor // 2) if factor > 1 else grey


def _fitting(size: Array | tuple[int, ...], pixels: int) -> float:
    """The scale at which a picture has so many pixels, counting those that pad a sliver."""
    width, height = max(size), max(min(size), 1)
    return float(min((pixels / width / height) ** 0.5, Detection.MOST_SIDE / width))


def _flattening(grey: Grey, writing: Array, corners: Array | None) -> tuple[Array, Array]:
    """The map that undoes a sheet's perspective, and points of the picture that outline all that is to be seen."""
    if corners is not None:
        to_flat, size = sheet.square_up(corners)
        places = sheet.transform(writing, to_flat) / size
        if ((places > 0) & (places < 1)).all(axis=1).mean() > Detection.ON_SHEET:
            low = np.clip(places.min(axis=0) - 0.04, -Detection.OVERHANG, 0)
            high = np.clip(places.max(axis=0) + 0.04, 1, 1 + Detection.OVERHANG)
            return to_flat, sheet.transform(sheet.rectangle(*low * size, *(high - low) * size), cv2.invert(to_flat)[1])
    return np.eye(3), sheet.rectangle(0, 0, *grey.shape[::-1])


def _are_level(bands: list[Band]) -> bool:
    rises, widths = np.array([(band.ys[-1] - band.ys[0], band.width) for band in bands]).T
    return bool(abs(np.degrees(weighted_quantile(rises / widths, widths))) < Detection.LEAST_SKEW)


def _skew(bands: list[Band], centres: Array, height: float) -> float:
    if sum(band.width / band.height for band in bands) < Detection.TELLS_SKEW:
        return 0.0
    skew = sheet.row_direction(centres, height)
    return skew if abs(skew) > Detection.LEAST_SKEW else 0.0
