"""Recognising a sheet by its print alone, as an office's own form must be."""

from contextlib import suppress
from operator import attrgetter

import cv2
import numpy as np

from warraq.forms.registration.coarse_alignment import Scene
from warraq.forms.registration.dewarp import Fit, follow
from warraq.forms.registration.image_quality import check_sharp
from warraq.forms.registration.landmarks import tiles
from warraq.forms.registration.params import IDENTIFICATION
from warraq.forms.registration.pose import Pose
from warraq.forms.registration.refusals import SheetError, names_of
from warraq.forms.schema.template import Template


def office_form(scene: Scene, templates: list[Template]) -> tuple[Template, Pose] | None:
    """An office's own form."""
    fits = [(fit, template) for template, fit in find_by_print(scene, templates).items()]
    if not fits:
        return None
    fit, template = max(fits, key=lambda pair: np.count_nonzero(pair[0].found) - np.count_nonzero(~pair[0].found))
    check_sharp(fit)
    if fit.contradicted > IDENTIFICATION.most_contradicted:
        raise SheetError("other_form", names_of(templates))
    # A table is much the same in a mirror, but for its lettering, and its columns would change places.
    if (
        fit.share < IDENTIFICATION.beyond_doubt
        and best_share(Scene(cv2.flip(scene.grey, 1)), [template]) > fit.share + IDENTIFICATION.mirror_gain
    ):
        raise SheetError("mirrored")
    return template, fit.pose


def best_share(scene: Scene, templates: list[Template]) -> float:
    """The most of any one form's print that is found."""
    with suppress(SheetError):
        return max((fit.share for it in templates if (fit := _located(scene, it, thorough=True))), default=0.0)
    return 0.0


def find_by_print(scene: Scene, templates: list[Template], thorough: bool = True) -> dict[Template, Fit]:
    glimpsed = {template: fit for template in templates if (fit := _located(scene, template, thorough))}
    found = {template: fit for template, fit in glimpsed.items() if fit.share > IDENTIFICATION.barely_found}
    if glimpsed and not found:
        check_sharp(max(glimpsed.values(), key=attrgetter("share")))  # blur may be why
    return found


def _located(scene: Scene, template: Template, thorough: bool) -> Fit | None:
    best = None
    for poses in scene.guesses(template, thorough) if tiles(template) else []:
        fits = sorted((follow(pose, template, wide=True) for pose in poses), key=_likeness, reverse=True)
        if (
            len(fits) > 1
            and fits[1].share > IDENTIFICATION.plainly_found
            and _likeness(fits[0]) - _likeness(fits[1]) < IDENTIFICATION.same_print
        ):
            raise SheetError("symmetric", f"'{template.id}'")
        if fits and fits[0].likeness.mean() > IDENTIFICATION.glimpsed and (not best or fits[0].share > best.share):
            best = fits[0]
            if best.share > IDENTIFICATION.plainly_found:
                break
    return best


def _likeness(fit: Fit) -> float:
    """Finer than the share that is found: a letter upside down in its bubble lowers it."""
    return float(fit.share + fit.likeness.mean())
