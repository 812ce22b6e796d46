"""Telling one sheet of paper from another."""

import hashlib
import json

import cv2
import numpy as np

from warraq.forms.sheets import Sheet
from warraq.imaging.ink import components, grow, resize
from warraq.support.arrays import Array, Grey

FAINT, FIRM = 1, 2
_INK_LEVELS = 30, 170
_NEW_INK = 14  # pixels of one stroke that the other sheet does not have
_SKETCH_CELL = 6  # pixels, or nearly a millimetre
_MOST_DIFFERENT_BITS = 44  # of 256


def pixel_digest(grey: Grey) -> str:
    digest = hashlib.sha256(json.dumps(grey.shape).encode())
    digest.update(np.ascontiguousarray(grey).data)
    return digest.hexdigest()


def ink_print(sheet: Sheet) -> Array:
    """All of a sheet's writing in one image of 0, faint and firm. A hidden field is all faint, and so fits any."""
    fields = [
        np.full_like(read.ink, FAINT) if read.view.problem else np.digitize(read.ink, _INK_LEVELS).astype(np.uint8)
        for read in sheet.fields
    ]
    width = max(field.shape[1] for field in fields)
    return np.vstack([np.pad(field, ((0, 0), (0, width - field.shape[1]))) for field in fields])


def same_sheet(first: Array, second: Array) -> bool:
    """No two sheets have their strokes in the same places, even if they say the same."""
    if first.shape != second.shape:
        return False
    unmatched = (first == FIRM) & ~grow(second >= FAINT, 5) | (second == FIRM) & ~grow(first >= FAINT, 5)
    return bool(components(unmatched)[1][:, 4].max(initial=0) < _NEW_INK)


def sketch(ink: Array) -> bytes:
    """A SimHash of an ink print: 256 bits, most of which two pictures of one sheet share.

    The writing cannot be read back from it, so unlike the print it is kept when its record is deleted. It is too coarse
    to discard a page by.
    """
    firm = (ink == FIRM).astype(np.float32)
    cells = resize(firm, ink.shape[1] / _SKETCH_CELL, len(ink) / _SKETCH_CELL).ravel()
    inked = np.flatnonzero(cells)
    hashes = b"".join(hashlib.sha256(str(cell).encode()).digest() for cell in inked.tolist())
    signs = np.unpackbits(np.frombuffer(hashes, np.uint8)).reshape(len(inked), 256).astype(np.float32) - 0.5
    return np.packbits(cells[inked] @ signs > 0).tobytes()


def look_alike(first: bytes, second: bytes) -> bool:
    """Of two sketches."""
    return (
        bool(first and second) and (int.from_bytes(first) ^ int.from_bytes(second)).bit_count() <= _MOST_DIFFERENT_BITS
    )


def png(image: Array) -> bytes:
    return cv2.imencode(".png", image, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()


def from_png(data: bytes) -> Array:
    return np.asarray(cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE))
