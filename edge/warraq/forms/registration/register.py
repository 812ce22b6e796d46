"""Which form a picture shows, and where each millimetre of it lies."""

import cv2

from warraq.forms.registration.coarse_alignment import Scene
from warraq.forms.registration.fiducials import find_marks, top_sheet
from warraq.forms.registration.image_quality import is_too_dark
from warraq.forms.registration.markerless import best_share, office_form
from warraq.forms.registration.own_sheets import by_marks, without_marks
from warraq.forms.registration.params import IDENTIFICATION
from warraq.forms.registration.pose import SCALE, Pose
from warraq.forms.registration.refusals import PROBLEMS, SheetError
from warraq.forms.schema.template import Template
from warraq.support.arrays import Grey

__all__ = ["PROBLEMS", "SCALE", "Pose", "SheetError", "find_marks", "register"]
_AS_IF_MIRRORED = ("no_form", "other_form", "cut_off", "blurred")
_MARKS_OF_A_SHEET = 3


def register(grey: Grey, templates: list[Template]) -> tuple[Template, Pose]:
    """The page of one of the forms, and where it lies. Raises SheetError, saying what to do."""
    if is_too_dark(grey[::16, ::16]):
        raise SheetError("too_dark")
    own = [template for template in templates if template.blank is None]
    blanks = [page for template in templates if template.blank for page in template.pages]
    try:
        return _registered(Scene(grey), own, blanks)
    except SheetError as error:
        # It is refused and not read, since print that shows through the back of a sheet is mirrored too.
        if error.problem in _AS_IF_MIRRORED and _is_mirrored(grey, bool(own), blanks):
            raise SheetError("mirrored") from error
        raise


def _is_mirrored(grey: Grey, may_have_marks: bool, blanks: list[Template]) -> bool:
    mirror = cv2.flip(grey, 1)
    if may_have_marks and len(find_marks(mirror)) >= _MARKS_OF_A_SHEET:
        return True
    return best_share(Scene(mirror), blanks) > IDENTIFICATION.plainly_found


def _registered(scene: Scene, own: list[Template], blanks: list[Template]) -> tuple[Template, Pose]:
    try:
        if own and (marked := top_sheet(scene.grey)):
            return by_marks(scene, marked, own)
    except SheetError:
        if found := office_form(scene, blanks):  # an office's form may have marks like ours
            return found
        raise
    if found := office_form(scene, blanks) or without_marks(scene, own):
        return found
    raise SheetError("no_form")
