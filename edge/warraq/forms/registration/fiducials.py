"""Our own sheets: the marks that give a first pose, and the code that gives the form."""

from dataclasses import dataclass
from itertools import islice, product

import cv2
import numpy as np

from warraq.forms.layout import fiducials
from warraq.forms.layout.fiducials import STOCKS, Stock
from warraq.forms.layout.serials import serial_in, serial_strips
from warraq.forms.registration.params import FIDUCIALS
from warraq.forms.registration.pose import Pose
from warraq.forms.registration.refusals import SheetError
from warraq.forms.schema.template import Rect, Template
from warraq.imaging import sheet
from warraq.imaging.light import darkness, thumbnail
from warraq.support.arrays import Array, Grey

_HALF_SHEET = 100.0  # mm


@dataclass(frozen=True)
class Marked:
    stock: Stock
    pose: Pose
    numbers: frozenset[int]  # the marks that were found, from 0 to 5
    in_pile: bool  # marks of another sheet are in view too


def find_marks(grey: Grey, reduced: dict[int, Grey] | None = None) -> dict[int, list[Array]]:
    """For each mark's number, its corners wherever it is seen. Thumbnails are left in `reduced`, by factor."""
    found: dict[int, list[Array]] = {}
    known = {number for stock in STOCKS for number in fiducials.marks(stock)}
    for side, windows in ((900, (15, 15, 1)), (1400, (9, 45, 18))):
        small = thumbnail(grey, side)
        factor = round(len(grey) / len(small))
        if reduced is not None:
            reduced[factor] = small
        parameters = cv2.aruco.DetectorParameters()
        (
            parameters.adaptiveThreshWinSizeMin,
            parameters.adaptiveThreshWinSizeMax,
            parameters.adaptiveThreshWinSizeStep,
        ) = windows
        parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
        parameters.cornerRefinementWinSize = 3
        parameters.minMarkerPerimeterRate = 0.035
        corners, numbers, _ = cv2.aruco.ArucoDetector(fiducials.DICTIONARY, parameters).detectMarkers(small)
        for number, points in zip(map(int, [] if numbers is None else np.ravel(numbers)), corners, strict=True):
            seen = (np.reshape(points, (4, 2)) + 0.5) * factor
            apart = FIDUCIALS.same_mark * np.linalg.norm(seen[0] - seen[1])
            if number in known and all(np.abs(seen - other).max() > apart for other in found.get(number, [])):
                found.setdefault(number, []).append(seen)
        if len(found) >= FIDUCIALS.enough_marks:
            break
    return found


def top_sheet(grey: Grey) -> Marked | None:
    """The sheet whose marks are in view. Raises SheetError if there are two, and neither plainly lies on top."""
    reduced: dict[int, Grey] = {}
    found = find_marks(grey, reduced)
    stock = max(STOCKS, key=lambda stock: len(found.keys() & fiducials.marks(stock).keys()))
    places = fiducials.marks(stock)
    first = min(places)
    numbers = [number for number in places if number in found]
    if len(numbers) < 2:  # one alone may be a filled cell that looks like a mark
        return None
    corners = set(list(places)[: fiducials.CORNERS])
    doubled = {number for number in numbers if len(found[number]) > 1}
    in_pile = bool(doubled) or len(found) - len(numbers) > 1
    while True:
        printed = np.concatenate([sheet.rectangle(*places[number]) for number in numbers])
        choices = islice(product(*(found[number] for number in numbers)), FIDUCIALS.most_choices)
        matrix, misses = min((_fitted(printed, np.concatenate(seen)) for seen in choices), key=lambda f: f[1].max())
        if misses.max() < FIDUCIALS.most_miss or len(numbers) == 2:
            break
        in_pile = True
        del numbers[int(misses.argmax()) // 4]
    if in_pile and (not corners <= set(numbers) or corners <= doubled or misses.max() > FIDUCIALS.most_miss_in_pile):
        raise SheetError("two_sheets")
    return Marked(stock, Pose(grey, matrix, reduced=reduced), frozenset(number - first for number in numbers), in_pile)


def read_codes(pose: Pose, stock: Stock) -> Array:
    """(readings, 2, 32): the bits of both strips at the offsets where they are clearest. An unclear row is all -1."""
    return np.concatenate([_read_code(pose, strip) for strip in fiducials.code_strips(stock)])


def read_serial(pose: Pose, page: Template) -> str:
    """Empty if the copy has none, or it cannot be made out."""
    if not (strips := serial_strips(page)):
        return ""
    readings = np.concatenate([_read_code(pose, strip) for strip in strips])
    # The form's own code stands beside it, and is not worth trying with every bit turned.
    readings[(readings[:, :, None] == fiducials.code_bits(page)).all(axis=3).any(axis=2)] = -1
    return serial_in(readings)


def matching_rows(readings: Array, template: Template) -> tuple[bool, bool]:
    """Whether the form's code is there, and whether the layout's is.

    They may come from different strips, since a sheet that is cut at both ends keeps the inner row of each.
    """
    form, layout = (
        ((readings != fiducials.code_bits(template)).sum(axis=2) <= FIDUCIALS.wrong_bits).any(axis=0).tolist()
    )
    return form, layout


def legible_rows(readings: Array) -> tuple[bool, bool]:
    """Whether any form's code was read, and any layout's. An edge or a shadow has fewer changes than a code."""
    form, layout = (np.count_nonzero(np.diff(readings), axis=2) >= FIDUCIALS.fewest_changes).any(axis=0).tolist()
    return form, layout


def _fitted(printed: Array, seen: Array) -> tuple[Array, Array]:
    """A homography, and by how many mm it misses each corner. Even two marks, or three in a row, give a fair one."""
    middle = printed.mean(axis=0)
    z, w = ((points - points.mean(axis=0)) @ np.array([1, 1j]) for points in (printed / _HALF_SHEET, seen))
    turn = np.vdot(z, w) / np.vdot(z, z)
    (x, y), (u, v) = (z.real, z.imag), ((w / turn).real, (w / turn).imag)
    one, none = np.ones_like(x), np.zeros_like(x)
    terms = np.hstack([[x, y, one, none, none, none, -u * x, -u * y], [none, none, none, x, y, one, -v * x, -v * y]])
    change = np.linalg.solve(
        terms @ terms.T + FIDUCIALS.stiffness**2 * np.eye(8), terms @ np.concatenate([u - x, v - y])
    )
    square = np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1]])
    matrix = sheet.shifting(*seen.mean(axis=0)) @ square @ (np.eye(3) + np.append(change, 0).reshape(3, 3))
    matrix = matrix @ sheet.scaling(1 / _HALF_SHEET) @ sheet.shifting(*-middle)
    return matrix, np.linalg.norm(sheet.transform(seen, np.linalg.inv(matrix)) - printed, axis=1)


def _read_code(pose: Pose, strip: Rect) -> Array:
    reach, scale, bit = 12, 4, 8
    seen = pose.view(strip.grown(reach / scale), scale)
    dark = darkness(np.ascontiguousarray(seen.T) if strip.height > strip.width else seen, 41)
    cells = cv2.blur(dark, (bit - 3, bit - 5)).astype(np.float32)
    offsets = np.arange(-reach + bit // 2, reach - bit // 2 + 1, 2)
    rows, columns = (reach + bit // 2 + offsets[:, None] + bit * np.arange(count) for count in (2, 32))
    samples = cells[rows[:, None, :, None], columns[None, :, None, :]].reshape(-1, 2, 32)
    levels = np.percentile(samples, 90, axis=2, keepdims=True) / 2
    bits = samples > levels
    clear = ((np.abs(samples - levels) > 0.3 * levels).mean(axis=2) > 0.8) & (levels[..., 0] > 20)
    clear &= levels[..., 0] > np.percentile(dark[::2, ::2], 99) / 4  # lettering is dark, but not solid
    return np.where(clear[..., None], bits, -1)
