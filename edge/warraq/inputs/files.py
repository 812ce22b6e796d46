"""Any file that people bring, as grey pictures. The content decides the format, never the name."""

import io
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np

from warraq.errors import InputError
from warraq.inputs.images import SIGNATURES, image_pages
from warraq.inputs.office import refuse_office_file
from warraq.inputs.picture import MAX_BYTES, MAX_PEN_BYTES, Picture, check_size
from warraq.inputs.pixels import reduced_array, to_grey
from warraq.support.arrays import Array

Source: TypeAlias = str | os.PathLike[str] | bytes | Array

_CHUNK = 16 * 2**20
_SUFFIXES = frozenset(
    ".png .jpg .jpeg .jfif .tif .tiff .bmp .gif .webp .heic .heif .avif .pgm .pbm .ppm .pdf .inkml .json".split()  # noqa: SIM905
)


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


def standard_input_pages(cell: bool = False) -> Iterator[Picture]:
    with _spooled(sys.stdin.buffer) as stream:
        yield from _from_stream(stream, cell)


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
        return _spooled(stream)


def _spooled(pipe: BinaryIO) -> BinaryIO:
    """A copy that can be sought in: in memory if it is small, and otherwise in a file with no name."""
    chunk = pipe.read(_CHUNK)
    if len(chunk) < _CHUNK:
        return io.BytesIO(chunk)
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    while chunk and copy.tell() <= MAX_BYTES:
        copy.write(chunk)
        chunk = pipe.read(_CHUNK)
    return copy


def _from_stream(stream: BinaryIO, cell: bool) -> Iterator[Picture]:
    length = stream.seek(0, os.SEEK_END)
    if length == 0:
        raise InputError("the file is empty")
    if length > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")
    stream.seek(0)
    head = stream.read(1024)
    stream.seek(0)
    refuse_office_file(stream, head)
    if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"{", b"<"):
        from warraq.inputs.pen import draw_strokes, parse_pen

        pen = parse_pen(stream.read(MAX_PEN_BYTES + 1))
        yield draw_strokes(pen.strokes, cell, pen.y_unit)
    elif b"%PDF-" in head and not head.startswith(SIGNATURES):
        from warraq.inputs.pdf import pdf_pages

        yield from pdf_pages(stream)
    else:
        yield from image_pages(stream, head, length)


def _from_array(array: Array) -> Picture:
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[:, :, 0]
    if not array.size or array.dtype.kind not in "buif" or array.shape[2:] not in ((), (3,), (4,)) or array.ndim < 2:
        raise InputError(f"expected a grey, RGB or RGBA array, not {array.dtype} of shape {array.shape}")
    size = array.shape[1], array.shape[0]
    check_size(*size)
    return Picture(to_grey(reduced_array(array)), size)
