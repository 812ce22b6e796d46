"""Recognising one of our own sheets: by its code, or by its lettering where the code is cut off."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from warraq.forms.layout import fiducials
from warraq.forms.layout.fiducials import Stock
from warraq.forms.registration.coarse_alignment import Scene
from warraq.forms.registration.dewarp import Fit, follow
from warraq.forms.registration.fiducials import Marked, legible_rows, matching_rows, read_codes
from warraq.forms.registration.image_quality import check_large, check_sharp
from warraq.forms.registration.landmarks import TILE
from warraq.forms.registration.markerless import find_by_print
from warraq.forms.registration.occlusion import field_problems
from warraq.forms.registration.params import IDENTIFICATION
from warraq.forms.registration.pose import Pose
from warraq.forms.registration.refusals import SheetError, names_of
from warraq.forms.render import artwork
from warraq.forms.schema.template import Rect, Template
from warraq.support.arrays import Array

_END_MARKS = {0, 1}, {2, 3}


def by_marks(scene: Scene, marked: Marked, templates: list[Template]) -> tuple[Template, Pose]:
    """The page of one of the forms, in whichever edition it was printed."""
    check_large(marked.pose)
    readings, pages = read_codes(marked.pose, marked.stock), _pages(templates)
    fitting = [page for page in pages if Stock.of(page) == marked.stock]
    fits = {}
    for page in _named(readings, marked.stock, templates) or fitting:
        fit = fits[page] = _best_fit(_marked_fits(scene, marked, page))
        if not all(matching_rows(readings, page)):  # a bent sheet's code may show only now
            readings = np.concatenate([readings, read_codes(fit.pose, marked.stock)])
        if named := _named(readings, marked.stock, templates):
            fit = fit if named[0] is page else _best_fit(_marked_fits(scene, marked, named[0]))
            check_sharp(fit)
            if marked.in_pile and any(field_problems(named[0], fit.pose)):
                raise SheetError("two_sheets")
            return named[0], fit.pose
    if marked.in_pile and not any(legible_rows(readings)):
        raise SheetError("two_sheets")
    # A printer that cuts off a code at the sheet's ends cuts the marks beside it too; a hand or a clip need not.
    is_cut = marked.stock.format == 1 and not any(marked.numbers & end for end in _END_MARKS)
    return _without_code(fits, readings, pages, is_cut and not marked.in_pile)


def _pages(templates: list[Template]) -> list[Template]:
    return [page for template in templates for edition in template.editions for page in edition.pages]


def _named(readings: Array, stock: Stock, templates: list[Template]) -> list[Template]:
    """The pages whose code was read; failing those, the pages that a form had before it was reworded."""

    def matching(pages: list[Template]) -> list[Template]:
        return [page for page in pages if Stock.of(page) == stock and all(matching_rows(readings, page))]

    own = [template for template in templates if matching_rows(readings, template)[0]]
    return matching(_pages(own)) or matching(_pages([edition for form in own for edition in form.other_editions]))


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
    while best.share < IDENTIFICATION.mostly_found and (fit := next(fits, None)):
        best = max(best, fit, key=attrgetter("share"))
    return best


def without_marks(scene: Scene, templates: list[Template]) -> tuple[Template, Pose] | None:
    """One of our own sheets that has lost its marks, to a copier or to blur."""
    pages = _pages(templates)
    fits = find_by_print(scene, pages, thorough=False)
    if not fits:
        return None
    readings = np.concatenate([read_codes(fit.pose, Stock.of(template)) for template, fit in fits.items()])
    for template, fit in fits.items():
        if all(matching_rows(read_codes(fit.pose, Stock.of(template)), template)):
            check_sharp(fit)
            return template, fit.pose
    return _without_code(fits, readings, pages, is_cut=True)


def _without_code(
    fits: dict[Template, Fit], readings: Array, templates: list[Template], is_cut: bool
) -> tuple[Template, Pose]:
    """A sheet whose code is cut off, as when A4 is printed on Letter, is known by its lettering. Others are refused."""
    if fits:
        check_sharp(max(fits.values(), key=attrgetter("share")))
    has_form, has_layout = legible_rows(readings)
    named = [template for template in templates if matching_rows(readings, template)[0]]
    if named and has_layout:
        raise SheetError("other_layout", f"'{named[0].id}'")
    if has_form and not named:
        raise SheetError("other_form", names_of(templates))
    if not is_cut:
        raise SheetError("hidden")
    possible = [t for t in fits if (t in named or not named) and (matching_rows(readings, t)[1] or not has_layout)]
    alike = [(template, pose) for template in possible if (pose := _by_lettering(template, fits[template]))]
    if len({(template.id, template.page_code) for template, _ in alike}) != 1:  # two formats may share a layout
        raise SheetError("cut_off")
    return max(alike, key=lambda pair: fits[pair[0]].share)


def _by_lettering(template: Template, fit: Fit) -> Pose | None:
    """The pose, if the print between the marks is this template's. Fields beside any other words are doubted."""
    x, y = fit.tiles.places.T
    title = fiducials.title_area(template.paper)
    inner = (y > title.y) & (y < template.size[1] - title.y) & (x > title.x) & (x < template.size[0] - title.x / 2)
    if not inner.any() or fit.found[inner].mean() < IDENTIFICATION.plainly_found:
        return None
    for box in (border.grown(1) for spec in template.fields for border in artwork.borders(spec)):
        inner &= (x < box.x) | (x > box.right) | (y < box.y) | (y > box.bottom)
    changed = y[inner & fit.tiles.lettered & ~fit.found].tolist()
    if any(row < title.bottom for row in changed[2:]):
        return None
    bands = [Rect(0, row - TILE / 2, template.size[0], TILE) for row in changed]
    return replace(fit.pose, doubts=fit.pose.doubts + tuple((band, 1) for band in bands))
