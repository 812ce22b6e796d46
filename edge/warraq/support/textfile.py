"""Text files as people really save them."""

import codecs
from pathlib import Path

from warraq.errors import UsageError

_MAX_BYTES = 64 * 2**20
_PIECE = 2**18
_OFFICE_FILES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _wide_encoding(data: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and (b"\0" in data or b"\x06" in data):
        # In UTF-16 every high byte of Latin text is 0, and of Arabic 6.
        even, odd = (half.count(0) + half.count(6) for half in (data[::2], data[1::2]))
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    return encoding


def _is_windows_arabic(data: bytes) -> bool:
    """Of bytes that are not UTF-8: as against damaged UTF-8, which as Windows Arabic would be nonsense throughout."""
    lenient = data.decode("utf-8", "replace")
    return sum(not character.isascii() for character in lenient) <= 2 * lenient.count("\ufffd")


def encoding_of(path: Path) -> str:
    """As `decode_text` would choose it, for a file too long to read at once."""
    with path.open("rb") as file:
        if encoding := _wide_encoding(file.read(_PIECE)):
            return encoding
        file.seek(0)
        while piece := file.read(_PIECE) + file.readline(_PIECE):
            if not piece.isascii():
                return "cp1256" if _is_windows_arabic(piece) else "utf-8-sig"
    return "utf-8-sig"


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows Arabic, with any line ending."""
    encoding = _wide_encoding(data)
    if encoding:
        text = data.decode(encoding)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            if not _is_windows_arabic(data):
                raise
            text = data.decode("cp1256")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise UsageError(f"{path}: the file is larger than the limit of {_MAX_BYTES >> 20} MB")
        if data.startswith(_OFFICE_FILES):
            raise UsageError(f"{path}: this is a workbook or a document, not text; save it as CSV or as plain text")
        text = decode_text(data)
    except OSError as error:
        raise UsageError(f"{path}: {(error.strerror or 'cannot be opened').lower()}") from error
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise UsageError(f"{path}: line {line} has a byte that is not text; retype it and save as UTF-8") from error
    if "\0" in text:
        raise UsageError(f"{path}: this is not a text file; save it as UTF-8")
    return text
