"""Which form a picture shows, and where each millimetre of it lies."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from operator import attrgetter

import cv2
import numpy as np

from warraq.arrays import Array, Grey, Ink
from warraq.forms.design import artwork, marks
from warraq.forms.design.template import Rect, Template
from warraq.forms.reading.bending import Fit, follow
from warraq.forms.reading.landmarks import PROFILE_REACH, TILE, tiles
from warraq.forms.reading.locating import Scene
from warraq.forms.reading.marked import Marked, find_marks, legible_rows, matching_rows, read_codes, top_sheet
from warraq.forms.reading.pose import SCALE, Pose
from warraq.forms.reading.refusals import PROBLEMS, SheetError
from warraq.forms.reading.visibility import field_problems
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness
from warraq.inputs.files import load_pages

__all__ = ["PROBLEMS", "SCALE", "Pose", "SheetError", "find_marks", "register"]

LEAST_RESOLUTION = 2.8  # pixels a millimetre in the picture
_WIDEST_EDGE = 1.0  # mm over which a sharp edge may be smeared
_DARKEST = 35  # grey of the paper
_PLAINLY_FOUND, _MOSTLY_FOUND, _BARELY_FOUND = 0.9, 0.8, 0.55  # shares of a form's print
_MOST_CONTRADICTED = 0.12
_SAME_PRINT = 0.005  # two turns that differ by less than this share of the print cannot be told apart
_END_MARKS = {0, 1}, {2, 3}


def register(grey: Grey, templates: list[Template]) -> tuple[Template, Pose]:
    """Raises SheetError, saying what to do."""
    if np.percentile(grey[::16, ::16], 97) < _DARKEST:
        raise SheetError("too_dark")
    own = [template for template in templates if template.blank is None]
    blanks = [template for template in templates if template.blank]
    scene = Scene(grey)
    marked = top_sheet(grey) if own else None
    if marked:
        try:
            return _by_marks(scene, marked, own)
        except SheetError:
            # An office's form may have marks like ours.
            if found := _by_print(scene, blanks):
                return found
            raise
    if found := _by_print(scene, blanks) or _without_marks(scene, own):
        return found
    raise SheetError("no_form")


def _by_marks(scene: Scene, marked: Marked, templates: list[Template]) -> tuple[Template, Pose]:
    _check_large(marked.pose)
    readings = read_codes(marked.pose, marked.paper)
    fitting = [template for template in templates if template.paper == marked.paper]
    named = [template for template in fitting if all(matching_rows(readings, template))]
    fits = {}
    for template in named or fitting:
        fit = fits[template] = _best_fit(_marked_fits(scene, marked, template))
        if not named:
            readings = np.concatenate([readings, read_codes(fit.pose, marked.paper)])
        if all(matching_rows(readings, template)):
            _check_sharp(fit)
            if marked.in_pile and any(field_problems(template, fit.pose)):
                raise SheetError("two_sheets")
            return template, fit.pose
    if marked.in_pile and not any(legible_rows(readings)):
        raise SheetError("two_sheets")
    # A printer that cuts off a code cuts the marks beside it too; a hand or a clip need not.
    ends = [bool(marked.numbers & end) for end in _END_MARKS]
    return _without_code(fits, readings, templates, is_cut=not any(ends) and not marked.in_pile)


def _marked_fits(scene: Scene, marked: Marked, template: Template) -> Iterator[Fit]:
    """Ever slower attempts. Few marks, or marks in one row, leave the far side of the sheet uncertain."""
    if len(marked.numbers) > 4:
        yield follow(marked.pose, template)
    else:
        yield follow(marked.pose, template, wide=True)
        if len(marked.numbers) < 4 and not marked.in_pile:
            yield from (follow(poses[0], template, wide=True) for poses in scene.guesses(template) if poses)


def _best_fit(fits: Iterator[Fit]) -> Fit:
    best = next(fits)
    while best.share < _MOSTLY_FOUND and (fit := next(fits, None)):
        best = max(best, fit, key=attrgetter("share"))
    return best


def _without_marks(scene: Scene, templates: list[Template]) -> tuple[Template, Pose] | None:
    """One of our own sheets that has lost its marks, to a copier or to blur."""
    fits = {template: fit for template in templates if (fit := _located(scene, template, thorough=False))}
    if not fits:
        return None
    readings = np.concatenate([read_codes(fit.pose, template.paper) for template, fit in fits.items()])
    for template, fit in fits.items():
        if all(matching_rows(readings, template)):
            _check_sharp(fit)
            return template, fit.pose
    return _without_code(fits, readings, templates, is_cut=True)


def _without_code(
    fits: dict[Template, Fit], readings: Array, templates: list[Template], is_cut: bool
) -> tuple[Template, Pose]:
    """A sheet whose code is cut off, as when A4 is printed on Letter, is known by its lettering. Others are refused."""
    if fits:
        _check_sharp(max(fits.values(), key=attrgetter("share")))
    has_form, has_layout = legible_rows(readings)
    named = [template for template in templates if matching_rows(readings, template)[0]]
    if named and has_layout:
        raise SheetError("other_layout", f"'{named[0].id}'")
    if has_form and not named:
        raise SheetError("other_form", _names(templates))
    if not is_cut:
        raise SheetError("hidden")
    possible = [t for t in fits if (t in named or not named) and (matching_rows(readings, t)[1] or not has_layout)]
    alike = [(template, pose) for template in possible if (pose := _by_lettering(template, fits[template]))]
    if len(alike) != 1:
        raise SheetError("cut_off")
    return alike[0]


def _by_lettering(template: Template, fit: Fit) -> Pose | None:
    """The pose, if the print between the marks is this template's. Fields beside any other words are doubted."""
    x, y = fit.tiles.places.T
    title = marks.title_area(template.paper)
    inner = (y > title.y) & (y < template.size[1] - title.y) & (x > title.x) & (x < template.size[0] - title.x / 2)
    if not inner.any() or fit.found[inner].mean() < _PLAINLY_FOUND:
        return None
    for box in (border.grown(1) for spec in template.fields for border in artwork.borders(spec)):
        inner &= (x < box.x) | (x > box.right) | (y < box.y) | (y > box.bottom)
    changed = y[inner & fit.tiles.lettered & ~fit.found].tolist()
    if any(row < title.bottom for row in changed[2:]):
        return None
    bands = [Rect(0, row - TILE / 2, template.size[0], TILE) for row in changed]
    return replace(fit.pose, doubts=fit.pose.doubts + tuple((band, 1) for band in bands) * 2)


def _names(templates: list[Template]) -> str:
    return " or ".join(dict.fromkeys(f"'{template.id}'" for template in templates))


def _by_print(scene: Scene, templates: list[Template]) -> tuple[Template, Pose] | None:
    """An office's own form."""
    fits = [(fit, template) for template in templates if (fit := _located(scene, template))]
    if not fits:
        return None
    fit, template = max(fits, key=lambda pair: np.count_nonzero(pair[0].found) - np.count_nonzero(~pair[0].found))
    _check_sharp(fit)
    if fit.contradicted > _MOST_CONTRADICTED:
        raise SheetError("other_form", _names(templates))
    return template, fit.pose


def _located(scene: Scene, template: Template, thorough: bool = True) -> Fit | None:
    best = None
    for poses in scene.guesses(template, thorough) if tiles(template) else []:
        fits = sorted((follow(pose, template, wide=True) for pose in poses), key=_likeness, reverse=True)
        if len(fits) > 1 and fits[1].share > _PLAINLY_FOUND and _likeness(fits[0]) - _likeness(fits[1]) < _SAME_PRINT:
            raise SheetError("symmetric", f"'{template.id}'")
        if fits and fits[0].share > (best.share if best else _BARELY_FOUND):
            best = fits[0]
            if best.share > _PLAINLY_FOUND:
                break
    return best


def _likeness(fit: Fit) -> float:
    """Finer than the share that is found: a letter upside down in its bubble lowers it."""
    return float(fit.share + fit.likeness.mean())


def _check_large(pose: Pose) -> None:
    if pose.resolution < LEAST_RESOLUTION:
        raise SheetError("too_small")


def _check_sharp(fit: Fit) -> None:
    """By the edges of the heaviest print, along each axis, since a moving camera smears only one."""
    _check_large(fit.pose)
    seen = fit.tiles.landmarks[np.repeat(fit.inked, fit.tiles.counts)]
    for axis in (0, 1):
        own = seen[seen.axes == axis]
        own = own[np.argsort(own.profiles.sum(axis=1))[:60]]
        if len(own):
            profiles = fit.pose.profiles(own.places, own.axes, 2 * PROFILE_REACH)
            steepest = np.abs(profiles[:, 2:] - profiles[:, :-2]).max(axis=1) / 2 * SCALE
            if np.median(np.ptp(profiles, axis=1) / np.maximum(steepest, 1)) > _WIDEST_EDGE:
                raise SheetError("blurred")


@cache
def printed_matter(template: Template) -> Ink:
    """What an empty sheet has in and around its fields, at SCALE."""
    if template.blank is None:
        return artwork.draw_fields(template, SCALE)
    blank = darkness(resize(next(load_pages(template.blank)).grey, *(side * SCALE for side in template.size)))
    return cv2.convertScaleAbs(cv2.subtract(blank, (22,)), alpha=4)  # type: ignore[call-overload]
