"""Decoded pixels of any depth and size as a grey picture, a tile at a time so that no second copy is made."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from PIL import Image

from warraq.inputs.picture import LONGEST_SIDE, WORKING_PIXELS
from warraq.support.arrays import Array, Grey

Box: TypeAlias = tuple[int, int, int, int]  # left, top, right, bottom

_TILE, _BAND_BYTES = 1024, 2**16
_PLAIN_MODES = ("L", "RGB", "RGBA", "LA", "CMYK")


def reduction(width: int, height: int) -> int:
    return int(np.ceil(max(np.sqrt(width * height / WORKING_PIXELS), max(width, height) / LONGEST_SIDE)))


def reduced_image(image: Image.Image) -> Image.Image:
    """In 8 bits and within the working size. It is the image itself if that needs no change."""
    if image.mode.startswith("I") or image.mode == "F":
        return _reduced_samples(image.size, lambda box: np.asarray(image.crop(box)))
    if image.mode in _PLAIN_MODES and "transparency" not in image.info and reduction(*image.size) == 1:
        return image
    return _reduced(image.size, lambda box: _plain(image.crop(box)))


def reduced_array(array: Array, is_bgr: bool = False) -> Image.Image:
    def part(box: Box) -> Array:
        tile = array[box[1] : box[3], box[0] : box[2]]
        return tile[:, :, [2, 1, 0, 3][: tile.shape[2]]] if is_bgr else tile

    size = array.shape[1], array.shape[0]
    if array.dtype != np.uint8:
        return _reduced_samples(size, part)
    if reduction(*size) == 1 and not is_bgr:
        return Image.fromarray(array)
    return _reduced(size, lambda box: Image.fromarray(part(box)))


def to_grey(image: Image.Image) -> Grey:
    grey = image if image.mode == "L" else image.convert("L")
    if image.mode in ("RGBA", "LA"):
        alpha = image.getchannel("A")
        shown = np.asarray(grey)[np.asarray(alpha) > 128]
        light_ink = 0 < shown.size < grey.width * grey.height / 2 and shown.min() > 160
        ground = Image.new("L", image.size, 0 if light_ink else 255)
        grey = Image.composite(grey, ground, alpha)
    elif image.mode == "RGB":
        # Ink may differ from its paper in colour and hardly in brightness.
        sample = image.resize((min(image.width, 400), min(image.height, 400)), Image.Resampling.NEAREST)
        spreads = [np.asarray(band).std() for band in (*sample.split(), sample.convert("L"))]
        if max(spreads[:3]) > 2.5 * spreads[3]:
            grey = image.getchannel(int(np.argmax(spreads[:3])))
    return _as_array(grey)


def _as_array(grey: Image.Image) -> Grey:
    """A band at a time: `np.asarray` would hold two more copies of a photograph for a moment."""
    if grey.width * grey.height <= _TILE**2:
        return np.asarray(grey)
    array, rows = np.empty(grey.size[::-1], np.uint8), max(1, _BAND_BYTES // grey.width)
    for top in range(0, grey.height, rows):
        array[top : top + rows] = grey.crop((0, top, grey.width, min(top + rows, grey.height)))
    return array


def _tiles(width: int, height: int) -> Iterator[Box]:
    factor = reduction(width, height)
    side = factor * max(1, _TILE // factor)
    for top in range(0, height, side):
        for left in range(0, width, side):
            yield left, top, min(width, left + side), min(height, top + side)


def _reduced(size: tuple[int, int], part: Callable[[Box], Image.Image]) -> Image.Image:
    factor = reduction(*size)
    whole = Image.new(part((0, 0, 1, 1)).mode, (-(-size[0] // factor), -(-size[1] // factor)))
    for box in _tiles(*size):
        whole.paste(part(box).reduce(factor), (box[0] // factor, box[1] // factor))
    return whole


def _reduced_samples(size: tuple[int, int], part: Callable[[Box], Array]) -> Image.Image:
    """Deep, float or boolean samples, whatever part of their range they use."""

    def levels(box: Box) -> Array:
        return np.nan_to_num(part(box).astype(np.float32), copy=False, posinf=0, neginf=0).clip(min=0)

    gain = 255 / max(1e-6, *(float(levels(box).max()) for box in _tiles(*size)))
    return _reduced(size, lambda box: Image.fromarray((levels(box) * gain).round().astype(np.uint8)))


def _plain(image: Image.Image) -> Image.Image:
    if image.has_transparency_data and image.mode not in ("RGBA", "LA"):
        return image.convert("RGBA")
    return image if image.mode in _PLAIN_MODES else image.convert("L" if image.mode == "1" else "RGB")
