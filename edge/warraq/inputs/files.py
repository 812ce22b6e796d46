"""Any file that people bring, as grey pictures. The content decides the format, never the name."""

import io
import os
import re
import threading
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from warraq.arrays import Array, Grey
from warraq.errors import InputError
from warraq.inputs.picture import MAX_BYTES, MAX_PAGES, MAX_PEN_BYTES, MAX_PIXELS, WORKING_PIXELS, Picture

Source: TypeAlias = str | os.PathLike[str] | bytes | Array

_SUFFIXES = frozenset(
    ".png .jpg .jpeg .jfif .tif .tiff .bmp .gif .webp .heic .heif .pgm .pbm .ppm .pdf .inkml .json".split()  # noqa: SIM905
)
# Named, because Pillow's other decoders include one that runs Ghostscript.
_FORMATS = ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM"]
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"RIFF")
_PDF_DPI = 200
warnings.filterwarnings("ignore", module=r"PIL\.")  # what matters among them is raised as an InputError
_pdfium_lock = threading.RLock()  # PDFium is not thread-safe


def source_name(source: Source) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else ""


def list_folder(folder: Path, recursive: bool = False) -> list[Path]:
    """A folder's pictures and pen files, with numbers in their names in counting order."""
    entries = folder.rglob("*") if recursive else folder.iterdir()
    files = [e for e in entries if e.suffix.lower() in _SUFFIXES and not e.name.startswith(".") and e.is_file()]
    return sorted(files, key=lambda file: re.sub(r"[0-9]+", lambda number: number[0].zfill(20), str(file)))


def load_pages(source: Source, cell: bool = False) -> Iterator[Picture]:
    """Each page in turn. `cell` says that pen strokes are one character."""
    try:
        if isinstance(source, np.ndarray):
            yield _from_array(source)
            return
        with io.BytesIO(source) if isinstance(source, bytes | bytearray) else _open(Path(source)) as stream:
            yield from _from_stream(stream, cell)
    except InputError as error:
        raise InputError(error.cause, source_name(source)) from error
    except MemoryError as error:
        raise InputError("there is not enough memory to open it", source_name(source)) from error


def only_page(source: Source, cell: bool = False) -> Picture:
    pictures = load_pages(source, cell)
    first = next(pictures)
    if next(pictures, None) is not None:
        raise InputError("it has several pages, where one is expected", source_name(source))
    return first


def _open(path: Path) -> BinaryIO:
    try:
        stream = path.open("rb")
    except FileNotFoundError as error:
        raise InputError("no such file") from error
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be opened: {getattr(error, 'strerror', error)}".lower()) from error
    if stream.seekable():
        return stream
    with stream:
        return io.BytesIO(stream.read(MAX_BYTES + 1))


def _from_stream(stream: BinaryIO, cell: bool) -> Iterator[Picture]:
    length = stream.seek(0, os.SEEK_END)
    if length == 0:
        raise InputError("the file is empty")
    if length > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")
    stream.seek(0)
    head = stream.read(1024)
    stream.seek(0)
    if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"{", b"<"):
        from warraq.inputs.pen import draw_strokes, parse_pen

        yield draw_strokes(parse_pen(stream.read(MAX_PEN_BYTES + 1)), cell)
    elif b"%PDF-" in head and not head.startswith(_SIGNATURES):
        yield from _from_pdf(stream)
    else:
        yield from _from_image(stream, head)


def _from_array(array: Array) -> Picture:
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[:, :, 0]
    if not array.size or array.dtype.kind not in "buif" or array.shape[2:] not in ((), (3,), (4,)) or array.ndim < 2:
        raise InputError(f"expected a grey, RGB or RGBA array, not {array.dtype} of shape {array.shape}")
    _check_pixels(array.shape[1], array.shape[0])
    image = Image.fromarray(array if array.dtype == np.uint8 else _to_bytes(array))
    return Picture(_to_grey(_reduced(image)), image.size)


def _from_image(stream: BinaryIO, head: bytes) -> Iterator[Picture]:
    formats = _FORMATS
    if head[4:8] == b"ftyp":
        import pi_heif

        pi_heif.register_heif_opener()
        formats = ["HEIF"]
    try:
        image = Image.open(stream, formats=formats)
        # Further frames of other formats are animations, previews or depth maps.
        for number in range(1, (_count_frames(image) if image.format == "TIFF" else 1) + 1):
            if number > 1:
                image.seek(number - 1)
            yield replace(_decode(image), number=number)
    except Image.DecompressionBombError as error:
        raise InputError(f"the picture is larger than the limit of {MAX_PIXELS // 10**6} megapixels") from error
    except UnidentifiedImageError as error:
        if head.startswith(_SIGNATURES) or formats is not _FORMATS:
            raise InputError("the file is cut short or damaged") from error
        raise InputError("this is not an image, a PDF or a pen file") from error
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, IndexError, RuntimeError) as error:
        raise InputError("the file is cut short" + ("" if "truncated" in str(error) else " or damaged")) from error


def _count_frames(image: Image.Image) -> int:
    """Stops at the limit: asking Pillow for the count would walk every frame."""
    for index in range(1, MAX_PAGES + 1):
        try:
            image.seek(index)
        except EOFError:
            image.seek(0)
            return index
    raise InputError(f"the file has more than the limit of {MAX_PAGES} pages")


def _decode(image: Image.Image) -> Picture:
    width, height = image.size
    _check_pixels(width, height)
    factor = _reduction(width, height)
    dpi_x, dpi_y = (float(value) for value in image.info.get("dpi") or (0, 0))
    if image.format in ("JPEG", "MPO") and factor > 1:
        image.draft(None, (width // factor, height // factor))
    was_wide = image.width > image.height
    image.load()
    ImageOps.exif_transpose(image, in_place=True)
    if was_wide != (image.width > image.height):
        width, height, dpi_x, dpi_y = height, width, dpi_y, dpi_x
    grey = _to_grey(_reduced(image))
    if not (dpi_x > 1 and dpi_y > 1):
        return Picture(grey, (width, height))
    if 1.2 < max(dpi_x / dpi_y, dpi_y / dpi_x) < 4.5:  # a fax, whose pixels are not square
        finer = max(dpi_x, dpi_y)
        square = round(grey.shape[1] * finer / dpi_x), round(len(grey) * finer / dpi_y)
        grey = np.asarray(Image.fromarray(grey).resize(square, Image.Resampling.BILINEAR))
    return Picture(grey, (width, height), dpi=(dpi_x, dpi_y))


def _check_pixels(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(f"the picture is {width}x{height}, larger than the limit of {MAX_PIXELS // 10**6} megapixels")


def _reduction(width: float, height: float) -> int:
    return int(np.ceil(max(np.sqrt(width * height / WORKING_PIXELS), max(width, height) / 16_000)))


def _reduced(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I") or image.mode == "F":
        image = Image.fromarray(_to_bytes(np.asarray(image)))
    elif image.has_transparency_data and image.mode not in ("RGBA", "LA"):
        image = image.convert("RGBA")
    elif image.mode not in ("L", "RGB", "RGBA", "LA", "CMYK"):
        image = image.convert("L" if image.mode == "1" else "RGB")
    factor = _reduction(*image.size)
    return image.reduce(factor) if factor > 1 else image


def _to_bytes(values: Array) -> Array:
    """Deep, float or boolean samples as 8 bits, whatever part of their range they use."""
    values = np.nan_to_num(values.astype(np.float32), copy=False, posinf=0, neginf=0).clip(min=0)
    values *= 255 / max(float(values.max()), 1e-6)
    return values.round().astype(np.uint8)


def _to_grey(image: Image.Image) -> Grey:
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
    return np.asarray(grey)


def _from_pdf(stream: BinaryIO) -> Iterator[Picture]:
    import pypdfium2

    try:
        with _pdfium_lock:
            document = pypdfium2.PdfDocument(stream)
            count = len(document)
        try:
            if count > MAX_PAGES:
                raise InputError(f"the file has {count} pages, more than the limit of {MAX_PAGES}")
            for index in range(count):
                with _pdfium_lock:
                    picture = _render_pdf_page(document, index)
                yield picture
        finally:
            with _pdfium_lock:
                document.close()
    except pypdfium2.PdfiumError as error:
        locked = "password" in str(error).lower()
        raise InputError("the PDF needs a password" if locked else "the PDF is cut short or damaged") from error


def _render_pdf_page(document: Any, index: int) -> Picture:
    page = document[index]
    try:
        width, height = (max(1.0, side * _PDF_DPI / 72) for side in page.get_size())
        scale = min(1.0, np.sqrt(WORKING_PIXELS / (width * height)), 16_000 / max(width, height))
        bitmap = page.render(scale=scale * _PDF_DPI / 72, grayscale=True)
        grey = np.array(bitmap.to_pil().convert("L"))
        bitmap.close()
    finally:
        page.close()
    return Picture(grey, (round(width), round(height)), index + 1, (_PDF_DPI, _PDF_DPI))
