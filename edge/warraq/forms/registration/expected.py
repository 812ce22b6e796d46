"""What an empty sheet of a form looks like."""

from functools import lru_cache

import cv2
import numpy as np

from warraq.forms.registration.pose import SCALE
from warraq.forms.render.raster import draw_sheet
from warraq.forms.schema.blanks import blank_page
from warraq.forms.schema.template import Rect, Template
from warraq.imaging.ink import resize
from warraq.imaging.light import darkness
from warraq.support.arrays import Ink

TEMPLATES_KEPT = 16  # each costs a few megabytes
_WIDEST_PRINT = 14  # mm; anything wider is taken for tinted paper
_PAPER_GRAIN = 10  # darkness that a scanned blank has where nothing is printed


@lru_cache(TEMPLATES_KEPT)
def printed_sheet(template: Template) -> Ink:
    """At SCALE, as dark as it prints."""
    if template.blank is None:
        return draw_sheet(template, SCALE)
    grey = resize(blank_page(template.blank, template.page), *(side * SCALE for side in template.size))
    return cv2.threshold(darkness(grey, round(_WIDEST_PRINT * SCALE)), _PAPER_GRAIN, 0, cv2.THRESH_TOZERO)[1]


def printed_in(template: Template, area: Rect) -> Ink:
    matrix = np.array([[1, 0, -area.x * SCALE], [0, 1, -area.y * SCALE]])
    return cv2.warpAffine(printed_sheet(template), matrix, (round(area.width * SCALE), round(area.height * SCALE)))
