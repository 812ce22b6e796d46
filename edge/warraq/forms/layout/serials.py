"""The serial number of a printed copy, which keeps one person's pages together."""

import hashlib
import secrets
from functools import lru_cache

import numpy as np

from warraq.forms.layout import fiducials
from warraq.forms.schema.blanks import blank_page
from warraq.forms.schema.template import Rect, Template
from warraq.support.arrays import Array

MOST_COPIES = 9999
_RUNS = 10**6
_NUMBER_BITS, _CHECK_BITS = 34, 30
_FROM_FIELDS, _FROM_PRINT = 9.0, 1.5  # mm
_MARGINS = (10.0, 8.0, 6.0)  # mm from the edge of an office's blank, by choice
_PRINTED = 200  # grey


def new_serials(copies: int) -> list[str]:
    """Such as "483920-0007". The run is random, so that copies printed on other days or computers differ too."""
    run = secrets.randbelow(_RUNS)
    return [_spelled(run * (MOST_COPIES + 1) + copy) for copy in range(1, copies + 1)]


def serial_bits(serial: str) -> Array:
    """Two rows: a check, and the number scrambled by it so that black and white are mixed."""
    return fiducials.as_rows(_encoded(int(serial.replace("-", ""))).to_bytes(8, "big"))


def serial_in(readings: Array) -> str:
    """From (n, 2, 32) readings of its strips, where -1 is unclear; "" if none is sound, even with one bit turned."""
    firsts, seconds = ({_as_number(row) for row in readings[:, at] if row[0] >= 0} for at in (0, 1))
    codes = [first << fiducials.ROW | second for first in firsts for second in seconds]
    for slip in (0, *(1 << bit for bit in range(2 * fiducials.ROW))):
        for code in codes:
            check, scrambled = divmod(code ^ slip, 1 << _NUMBER_BITS)
            number = scrambled ^ _hashed(check, _NUMBER_BITS)
            if _hashed(number, _CHECK_BITS) == check:
                return _spelled(number)
    return ""


@lru_cache(64)
def serial_strips(page: Template) -> list[Rect]:
    """Where a page has its serial number. On an office's blank that is any two margins with room, or fewer."""
    if page.blank is None:
        return fiducials.serial_strips(fiducials.Stock.of(page))
    grey, (width, height), long, short = (
        blank_page(page.blank, page.page),
        page.size,
        fiducials.ROW * fiducials.BIT,
        2 * fiducials.BIT,
    )

    def is_free(strip: Rect) -> bool:
        x, y, across, down = np.multiply(strip.grown(_FROM_PRINT), [grey.shape[1] / width, len(grey) / height] * 2)
        paper = grey[int(y) : int(y + down), int(x) : int(x + across)]
        is_near = any(strip.grown(_FROM_FIELDS).overlaps(field.box) for field in page.fields)
        return not is_near and np.mean(paper < _PRINTED * np.median(grey[::16, ::16]) / 255) < 0.001

    def margins(edge: float) -> list[list[Rect]]:
        rows, columns = ([share * (side - long) for share in (0.5, 0.15, 0.85)] for side in (height, width))
        upright = [[Rect(x, y, short, long) for y in rows] for x in (edge, width - edge - short)]
        return upright + [[Rect(x, y, long, short) for x in columns] for y in (edge, height - edge - short)]

    sides = ([strip for places in side for strip in places] for side in zip(*map(margins, _MARGINS), strict=True))
    return [strip for side in sides if (strip := next(filter(is_free, side), None))][:2]


def _spelled(number: int) -> str:
    return "{:06}-{:04}".format(*divmod(number, MOST_COPIES + 1))


def _encoded(number: int) -> int:
    check = _hashed(number, _CHECK_BITS)
    return check << _NUMBER_BITS | number ^ _hashed(check, _NUMBER_BITS)


def _hashed(number: int, bits: int) -> int:
    return int.from_bytes(hashlib.sha256(number.to_bytes(8, "big")).digest()[:8], "big") >> (64 - bits)


def _as_number(row: Array) -> int:
    return int.from_bytes(np.packbits(row.astype(bool)).tobytes(), "big")
