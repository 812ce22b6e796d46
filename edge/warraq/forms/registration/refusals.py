"""Why a sheet is not read."""

from warraq.errors import InputError
from warraq.forms.schema.template import Template

# The kiosk shows these in the visitor's language.
PROBLEMS = {
    "no_form": "no form was found; lay the whole sheet flat in view, and hold the camera still",
    "hidden": "part of the sheet is hidden or out of view; uncover it, corner marks included, and try again",
    "cut_off": "the marks along the sheet's edges are cut off; print or copy it with 'fit to page', "
    "and keep all of it in view",
    "two_sheets": "a second sheet is in view; show one sheet at a time",
    "blurred": "the picture is blurred; hold still, focus, and try again",
    "too_small": "the sheet is too small in the picture; move closer or use a higher resolution",
    "too_dark": "the picture is too dark; add light and try again",
    "glare": "glare washes out part of the sheet; tilt it or move the light, and try again",
    "other_form": "this sheet is not the form {form}; use the right sheet or its own template",
    "other_layout": "this sheet was printed from another layout of the form {form}; "
    "read it with the template that printed it, or print new sheets",
    "mirrored": "the picture is mirrored; use the rear camera, or turn off the camera's mirroring",
    "symmetric": "the form {form} looks the same when turned round, so its top cannot be told; "
    "add a heading to the form and to its blank",
}


class SheetError(InputError):
    def __init__(self, problem: str, form: str = "") -> None:
        super().__init__(PROBLEMS[problem].format(form=form))
        self.problem = problem


def names_of(templates: list[Template]) -> str:
    return " or ".join(dict.fromkeys(f"'{template.id}'" for template in templates))
