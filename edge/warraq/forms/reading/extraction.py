"""Lifting what was written in a field off the printed sheet."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from warraq.arrays import Array, Grey, Ink
from warraq.forms.design.template import FieldSpec, Rect, Template
from warraq.forms.reading.registration import SCALE, Pose, SheetError, printed_matter
from warraq.imaging.ink import grow
from warraq.imaging.light import darkness

MARGIN = 3.0  # mm around a box, for strokes that run over its edge
_SEARCH, _FINE_SEARCH = 4.0, 1.5
_STRETCH = 28  # mm of a box aligned at a time, so that it may curl


@dataclass(frozen=True)
class Writing:
    """A field's box and MARGIN around it, at SCALE."""

    spec: FieldSpec
    crop: Grey
    dark: Ink  # with the print taken away
    threshold: int  # darkness that is surely not paper

    def window(self, place: Rect) -> tuple[slice, slice]:
        return _window(place, self.spec.box.grown(MARGIN))


def lift_fields(template: Template, pose: Pose) -> list[Writing]:
    """Raises SheetError if a field cannot be seen."""
    lifted, borders = [], []
    for spec in template.fields:
        if not pose.shows(spec.box):
            raise SheetError("hidden", field=spec.name)
        area = spec.box.grown(MARGIN)
        printed = _cut(printed_matter(template), area)
        # A box may be filled in solid, and must not then pass for shaded paper.
        widest = max(9, min(spec.box[2:]) + 3) if spec.kind == "checkbox" else 9
        crop, dark = _aligned(pose.view(area.grown(_SEARCH)), printed, widest)
        borders.append(_print_strengths(dark, printed, spec))
        quiet = dark[::2, ::2][~grow(printed > 0, 7)[::2, ::2]]
        quiet = quiet[quiet <= 30 + 2 * np.percentile(quiet, 20)] if quiet.size else quiet
        low, middle = np.percentile(quiet, [16, 50]) if quiet.size else (0, 0)
        threshold = round(max(16, 4.5 * (middle - low) + 6))
        clean = _without_print(cv2.subtract(dark, np.full_like(dark, round(middle))), printed, threshold)
        lifted.append(Writing(spec, crop, clean, threshold))
    _check_visible(lifted, borders)
    return lifted


def _window(place: Rect, within: Rect) -> tuple[slice, slice]:
    left, top = (place.x - within.x) * SCALE, (place.y - within.y) * SCALE
    return (
        slice(max(0, round(top)), round(top + place.height * SCALE)),
        slice(max(0, round(left)), round(left + place.width * SCALE)),
    )


def _cut(page: Ink, area: Rect) -> Ink:
    matrix = np.array([[1, 0, -area.x * SCALE], [0, 1, -area.y * SCALE]])
    return cv2.warpAffine(page, matrix, (round(area.width * SCALE), round(area.height * SCALE)))


def _aligned(view: Grey, printed: Ink, widest_mark: float) -> tuple[Grey, Ink]:
    """The view and its darkness, slid stretch by stretch until its print lies on the expected print."""
    dark = darkness(view, round(widest_mark * SCALE))
    height, width = printed.shape
    reach, fine = round(_SEARCH * SCALE), round(_FINE_SEARCH * SCALE)
    # Clipped, so that heavy handwriting cannot outweigh light borders.
    seen = np.pad(np.minimum(cv2.subtract(dark, np.full_like(dark, np.median(dark[::4, ::4]))), 45), fine + 1)
    expected = cv2.GaussianBlur(printed, (0, 0), 1.0)
    overall = _best_shift(seen[fine + 1 : -fine - 1, fine + 1 : -fine - 1], expected, reach)
    edges = np.linspace(0, width, max(1, round(width / SCALE / _STRETCH)) + 1).astype(int)
    x, y = np.round(overall).astype(int) + reach + 1
    band = seen[y : y + height + 2 * fine, x:]
    shifts = np.array([_best_shift(band[:, a : b + 2 * fine], expected[:, a:b], fine) for a, b in pairwise(edges)])
    shifts += x - 1, y - 1
    centres, columns = (edges[1:] + edges[:-1]) / 2, np.arange(width)
    if len(centres) > 1:  # carried on to the ends, where a curl is strongest
        shifts = np.vstack([1.5 * shifts[0] - 0.5 * shifts[1], shifts, 1.5 * shifts[-1] - 0.5 * shifts[-2]])
        centres = np.concatenate([[0], centres, [width]])
    across = np.tile(columns + np.interp(columns, centres, shifts[:, 0]), (height, 1)).astype(np.float32)
    down = (np.arange(height)[:, None] + np.interp(columns, centres, shifts[:, 1])).astype(np.float32)
    crop, dark = (
        cv2.remap(image, across, down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE) for image in (view, dark)
    )
    return crop, dark


def _best_shift(seen: Ink, expected: Ink, reach: int) -> Array:
    """x and y, to a fraction of a pixel; of equally good shifts, the smallest."""
    scores = cv2.matchTemplate(seen, expected, cv2.TM_CCOEFF_NORMED) if expected.any() else np.zeros((1, 1))
    if scores.max() < 0.2:
        return np.zeros(2)
    rows, columns = np.indices(scores.shape) - reach
    scores = scores - 0.03 * np.hypot(rows, columns) / reach
    near_best = np.maximum(scores - 0.93 * scores.max(), 0)
    best = np.unravel_index(scores.argmax(), scores.shape)
    near_best *= (np.abs(rows - rows[best]) <= 1) & (np.abs(columns - columns[best]) <= 1)
    return np.array([np.average(columns, weights=near_best + 1e-12), np.average(rows, weights=near_best + 1e-12)])


def _without_print(dark: Ink, printed: Ink, threshold: int) -> Ink:
    core = printed > 110
    if not core.any():
        return dark
    peaks = grow(dark)
    # Lettering is darker than borders, so each is given its own level.
    lines = _straight(core)
    cover = np.zeros(dark.shape, np.float32)
    for part in (lines, core & ~lines):
        if part.any():
            level = np.percentile(peaks[part], 70 if part is lines else 97)
            cover = np.maximum(
                cover, 1.25 * level * cv2.blur(grow(part, 5).astype(np.float32), (3, 3)).clip(0, 0.6) / 0.6
            )
    clean = (dark - cover).clip(0, 255).astype(np.uint8)
    # A stroke that shows on both sides of a line goes through it.
    written = np.where(clean > threshold, clean, 0).astype(np.uint8)
    bridges = [cv2.morphologyEx(written, cv2.MORPH_CLOSE, np.ones(shape, np.uint8)) for shape in ((9, 1), (1, 9))]
    return np.where(cover > 0, np.maximum(clean, np.minimum(dark, np.maximum(*bridges))), clean)


def _straight(core: Array) -> Array:
    length = round(2.8 * SCALE)
    wide = grow(core, 2).view(np.uint8)
    opened = [cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones(shape, np.uint8)) for shape in ((1, length), (length, 1))]
    return core & grow(np.logical_or(*opened))


def _print_strengths(dark: Ink, printed: Ink, spec: FieldSpec) -> list[float]:
    """For every few millimetres of a box, how much its print stands out from the paper beside it."""
    core, peaks, strengths = printed > 110, grow(dark), []
    inside = np.zeros_like(core)
    inside[_window(spec.box.grown(0.6), spec.box.grown(MARGIN))] = True
    paper = ~grow(core, 7)
    for columns in np.array_split(np.arange(core.shape[1]), max(1, int(spec.box.width // 8))):
        part = slice(columns[0], columns[-1] + 1)
        on, off = peaks[:, part][(core & inside)[:, part]], peaks[:, part][paper[:, part]]
        if on.size > 2 * SCALE and off.size:
            strengths.append(float(np.percentile(on, 35)) - float(np.percentile(off[::3], 25)))
    return strengths


def _check_visible(fields: list[Writing], strengths: list[list[float]]) -> None:
    """Whatever hides writing hides the lighter print first."""
    everywhere = [strength for field in strengths for strength in field]
    usual = float(np.percentile(everywhere, 75)) if everywhere else 0.0
    for field, own in zip(fields, strengths, strict=True):
        # A photocopy can lose every border; then only the writing shows that the fields are not covered.
        lost = usual < 8 and not any((other.dark > 2 * other.threshold).mean() > 0.005 for other in fields)
        if own and (lost or (usual >= 8 and min(own) < max(3.0, 0.2 * min(usual, 80)))):
            brightest = np.percentile(field.crop, 90)
            is_glare = brightest >= 250 and any(np.median(other.crop) < 245 for other in fields)
            raise SheetError("glare" if is_glare else "hidden", field=field.spec.name)
