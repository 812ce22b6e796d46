"""Picture files. What a file would take to decode is worked out from its header, before any of it is."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError, features

from warraq.errors import InputError
from warraq.inputs.picture import MAX_PAGES, MAX_PIXELS, WORKING_PIXELS, Picture, check_size
from warraq.inputs.pixels import reduced_array, reduced_image, reduction, to_grey
from warraq.support.arrays import Grey

SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"RIFF")
# Named, because Pillow's other decoders include one that runs Ghostscript.
_FORMATS = ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM"]
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_THUMBNAIL_OR_MASK = 0b101  # of a TIFF frame's NewSubfileType
_LARGEST_READ_WHOLE = 100 * 2**20  # WebP, AVIF and HEIC are in memory twice before their headers are known
_EVEN = 12  # the standard deviation of grey levels
_START_OF_SCAN = b"\xff\xda"
# Bytes for each pixel, at the worst moment: Pillow's picture, and the copies that each decoder makes.
_PILLOW_BYTES = {"1": 1, "L": 1, "P": 1, "I;16": 2, "I;16B": 2, "I;16L": 2}
_CODEC_BYTES = {"WEBP": 12, "AVIF": 12, "GIF": 2}
_COPY_BYTES, _CLEAR_COPY_BYTES = 6, 11  # for each pixel of the reduced copy, while it is made grey
_HEIF_BYTES, _DEEP_HEIF_BYTES, _ROW_BYTES = 6, 12, 24
warnings.filterwarnings("ignore", module=r"PIL\.")  # what matters among them is raised as an InputError


def image_pages(stream: BinaryIO, head: bytes, length: int) -> Iterator[Picture]:
    brands = head[8 : int.from_bytes(head[:4])] if head[4:8] == b"ftyp" else b""
    is_avif = b"avif" in brands or b"avis" in brands
    if is_avif and not features.check("avif"):
        raise InputError("this is AVIF, which this build of Pillow cannot read; save it as JPEG or PNG")
    if (brands or head.startswith(b"RIFF")) and length > _LARGEST_READ_WHOLE:
        raise InputError(f"the file is larger than the limit of {_LARGEST_READ_WHOLE >> 20} MB for its format")
    formats = ["AVIF"] if is_avif else _FORMATS
    try:
        if not is_avif and any(brand in brands for brand in _HEIF_BRANDS):
            yield _decode_heif(stream, length)
            return
        image: Image.Image = Image.open(stream, formats=formats)
        # Further frames of other formats are animations, previews or depth maps.
        frames = _tiff_pages(image) if image.format == "TIFF" else [0]
        for number, frame in enumerate(frames, 1):
            image.seek(frame)
            is_large = image.width * image.height > WORKING_PIXELS / 4
            picture = replace(
                _decode_brightness(stream, length, image) or _decode(image, stream, length), number=number
            )
            if is_large:  # let go of its pixels while the page is read
                image = Image.open(stream, formats=formats) if number < len(frames) else Image.Image()
            yield picture
    except Image.DecompressionBombError as error:
        raise InputError(f"the picture is larger than the limit of {MAX_PIXELS // 10**6} megapixels") from error
    except UnidentifiedImageError as error:
        if head.startswith(SIGNATURES) or is_avif:
            raise InputError("the file is cut short or damaged") from error
        raise InputError("this is not an image, a PDF or a pen file") from error
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, IndexError, RuntimeError) as error:
        raise InputError("the file is cut short" + ("" if "truncated" in str(error) else " or damaged")) from error


def _tiff_pages(image: Any) -> list[int]:
    """Stops at the limit: asking Pillow for the count would walk every frame."""
    pages: list[int] = []
    for frame in range(2 * MAX_PAGES + 1):  # each may have a thumbnail
        try:
            image.seek(frame)
        except EOFError:
            return pages or [0]
        if not image.tag_v2.get(ExifTags.Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK:
            pages.append(frame)
        if len(pages) > MAX_PAGES:
            break
    raise InputError(f"the file has more than the limit of {MAX_PAGES} pages")


def _decode_brightness(stream: BinaryIO, length: int, header: Image.Image) -> Picture | None:
    """A colour JPEG's own grey plane, in half the time. None if it is so even that the writing may be all hue."""
    if header.format not in ("JPEG", "MPO") or header.mode != "RGB":
        return None
    picture = _decode(Image.open(stream, formats=["JPEG"]), stream, length, "L")
    return picture if picture.grey[::8, ::8].std() > _EVEN else None


def _decode(image: Image.Image, stream: BinaryIO, length: int, mode: str | None = None) -> Picture:
    width, height = size = image.size
    factor = reduction(*size)
    dpi_x, dpi_y = (float(value) for value in image.info.get("dpi") or (0, 0))
    if image.format in ("JPEG", "MPO"):
        image.draft(mode, (max(1, width // factor), max(1, height // factor)))
    if image.format == "WEBP" and factor > 1 and not getattr(image, "is_animated", False):
        small = _decode_large_webp(image, stream, length)
    else:
        check_size(*size, _memory_needed(image, size, stream, length))
        image.load()
        small = reduced_image(image)
    grey, orientation = to_grey(small), image.getexif().get(ExifTags.Base.Orientation, 1)
    if orientation != 1:
        grey = _turned(grey, orientation)
    if orientation in (5, 6, 7, 8):  # on its side
        width, height, dpi_x, dpi_y = height, width, dpi_y, dpi_x
    if not (dpi_x > 1 and dpi_y > 1):
        return Picture(grey, (width, height))
    if 1.2 < max(dpi_x / dpi_y, dpi_y / dpi_x) < 4.5:  # a fax, whose pixels are not square
        square = np.array(grey.shape[::-1]) * max(dpi_x, dpi_y) / (dpi_x, dpi_y)
        across, down = np.ceil(square.round() / reduction(*square)).astype(int).tolist()
        grey = np.asarray(Image.fromarray(grey).resize((across, down), Image.Resampling.BILINEAR))
    return Picture(grey, (width, height), dpi=(dpi_x, dpi_y))


def _turned(grey: Grey, orientation: int) -> Grey:
    image = Image.fromarray(grey)
    image.getexif()[ExifTags.Base.Orientation] = orientation
    ImageOps.exif_transpose(image, in_place=True)
    return np.asarray(image)


def _memory_needed(image: Any, full_size: tuple[int, int], stream: BinaryIO, length: int) -> float:
    pixels, depth = image.width * image.height, _PILLOW_BYTES.get(image.mode, 4)
    needed = pixels * (depth + _CODEC_BYTES.get(image.format, 0)) + _ROW_BYTES * sum(image.size)
    if image.format in ("JPEG", "MPO"):
        needed += full_size[0] * full_size[1] * coefficient_bytes(image, stream)
    if image.format == "TIFF":
        tags, names = image.tag_v2, ExifTags.Base
        needed *= 1 if tags.get(names.Orientation, 1) == 1 else 2  # Pillow turns it as it loads
        if image.use_load_libtiff:  # which maps the file, and unpacks a whole strip or tile at once
            rows = tags.get(names.TileLength) or min(tags.get(names.RowsPerStrip, 2**32), tags[names.ImageLength])
            bits = max(tags.get(names.BitsPerSample, [1])) * tags.get(names.SamplesPerPixel, 1)
            packed = sum(tags.get(names.StripByteCounts) or tags.get(names.TileByteCounts) or [length])
            needed += (
                packed + rows * tags.get(names.TileWidth, tags[names.ImageWidth]) * (32 if bits == 24 else bits) / 8
            )
    needed += pixels / reduction(*image.size) ** 2 * (_CLEAR_COPY_BYTES if image.has_transparency_data else _COPY_BYTES)
    return float(needed + _held(stream, length) + 2 * length * (image.format in ("WEBP", "AVIF")))


def coefficient_bytes(jpeg: Any, stream: BinaryIO) -> float:
    """For each pixel. Of a JPEG in several scans, libjpeg keeps them all, however small a picture is asked for."""
    samples = [across * down for _, across, down, _ in jpeg.layer]
    return float(2 * sum(samples) / max(1, *samples)) if _has_several_scans(jpeg, stream) else 0.0


def _has_several_scans(image: Any, stream: BinaryIO) -> bool:
    """If it is progressive, or its first scan lacks some of the colours."""
    stream.seek(2)
    while len(segment := stream.read(5)) == 5 and segment[0] == 0xFF:
        if segment.startswith(_START_OF_SCAN):
            return bool(image.info.get("progressive") or segment[4] < image.layers)
        stream.seek(max(2, int.from_bytes(segment[2:4])) - 3, io.SEEK_CUR)
    return bool(image.info.get("progressive"))


def _held(stream: BinaryIO, length: int) -> int:
    return length if isinstance(stream, io.BytesIO) else 0


def _decode_large_webp(image: Image.Image, stream: BinaryIO, length: int) -> Image.Image:
    """OpenCV needs under half the memory that Pillow does."""
    import cv2

    depth = 9 if image.mode != "RGB" else 7 if _is_lossless(stream) else 6
    check_size(*image.size, depth * image.width * image.height + 2 * length + _held(stream, length))
    stream.seek(0)
    decoded = cv2.imdecode(np.frombuffer(stream.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    if decoded is None:
        raise InputError("the file is cut short or damaged")
    return reduced_array(decoded, is_bgr=True)


def _is_lossless(webp: BinaryIO) -> bool:
    webp.seek(12)
    while (chunk := webp.read(8)) and not chunk.startswith((b"VP8 ", b"VP8L")):
        webp.seek((int.from_bytes(chunk[4:], "little") + 1) // 2 * 2, io.SEEK_CUR)
    return not chunk.startswith(b"VP8 ")


def _decode_heif(stream: BinaryIO, length: int) -> Picture:
    import pi_heif

    heif = pi_heif.open_heif(stream)
    (width, height), is_plain = heif.size, heif.info["bit_depth"] <= 8 and not heif.has_alpha
    needed = width * height * (_HEIF_BYTES if is_plain else _DEEP_HEIF_BYTES)
    check_size(width, height, needed + 2 * length + _held(stream, length))
    pixels = np.asarray(heif)[:, : heif.size[0]]
    return Picture(to_grey(reduced_array(pixels)), heif.size)
