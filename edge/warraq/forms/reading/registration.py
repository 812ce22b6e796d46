"""Which form a picture shows, and where each millimetre of it lies."""

from warraq.arrays import Grey
from warraq.forms.design.template import Template
from warraq.forms.reading.by_print import office_form
from warraq.forms.reading.clarity import is_too_dark
from warraq.forms.reading.locating import Scene
from warraq.forms.reading.marked import find_marks, top_sheet
from warraq.forms.reading.own_sheets import by_marks, without_marks
from warraq.forms.reading.pose import SCALE, Pose
from warraq.forms.reading.refusals import PROBLEMS, SheetError

__all__ = ["PROBLEMS", "SCALE", "Pose", "SheetError", "find_marks", "register"]


def register(grey: Grey, templates: list[Template]) -> tuple[Template, Pose]:
    """The page of one of the forms, and where it lies. Raises SheetError, saying what to do."""
    if is_too_dark(grey[::16, ::16]):
        raise SheetError("too_dark")
    own = [template for template in templates if template.blank is None]
    blanks = [page for template in templates if template.blank for page in template.pages]
    scene = Scene(grey)
    try:
        if own and (marked := top_sheet(grey)):
            return by_marks(scene, marked, own)
    except SheetError:
        if found := office_form(scene, blanks):  # an office's form may have marks like ours
            return found
        raise
    if found := office_form(scene, blanks) or without_marks(scene, own):
        return found
    raise SheetError("no_form")
