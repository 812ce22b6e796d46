"""A sheet with all that went into reading it, for the command and the kiosk."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from warraq.forms.fields import crops
from warraq.forms.fields.crops import MARGIN, blank_crop, crop_fields
from warraq.forms.fields.models import READERS
from warraq.forms.fields.reader import FieldReader, ReadField
from warraq.forms.matching import with_registers
from warraq.forms.registration.blank_page import is_bare
from warraq.forms.registration.fiducials import read_serial
from warraq.forms.registration.pose import SCALE, Pose
from warraq.forms.registration.refusals import SheetError
from warraq.forms.registration.register import register
from warraq.forms.schema.template import FieldSpec, Template
from warraq.inference.library import Library
from warraq.results import Form
from warraq.support.arrays import Array, Grey

_FINE = 4  # bits of a pixel in OpenCV's drawing
_PEN_GREY, _PEN_PIXELS = 35, 2
_TAP, _TAP_RADIUS = 0.45, 0.35  # mm: a stroke shorter than the first is a dot


@dataclass(frozen=True)
class Sheet:
    form: Form
    template: Template  # of this page; `template.whole` is the form
    pose: Pose
    fields: list[ReadField]


@dataclass(frozen=True)
class BlankSide:
    """Bare paper, as the back of a sheet is."""

    source: str
    page: int


class SheetReader:
    """`risk` takes the place of each template's own, but not of a field's."""

    def __init__(self, templates: list[Template], risk: float | None = None, library: Library | None = None) -> None:
        self.templates, self._risk = templates, risk
        self.fields = FieldReader(library or Library())

    def read(self, grey: Grey, name: str = "", page: int = 1) -> Sheet:
        """Raises SheetError, saying what to do."""
        template, pose = register(grey, self.templates)
        seen = crop_fields(template, pose)
        if len(seen) > 1 and all(view.problem for view in seen):
            raise SheetError(seen[0].problem)
        fields = with_registers(template, self.fields.read(seen, self._risk or template.risk), self.fields)
        values = {read.spec.name: read.field for read in fields}
        return Sheet(Form(name, page, template.id, values, read_serial(pose, template)), template, pose, fields)

    def read_side(self, grey: Grey, name: str = "", page: int = 1) -> Sheet | BlankSide:
        """As `read`, for what comes out of a scanner."""
        return BlankSide(name, page) if is_bare(grey) else self.read(grey, name, page)

    def read_strokes(self, template: Template, strokes: dict[FieldSpec, list[Array]]) -> list[ReadField]:
        """Fields filled in by pen. Strokes are in millimetres from the top left of their field's box."""
        empty = [blank_crop(template.pages[spec.page - 1], spec) for spec in strokes]
        written = [replace(view, grey=_drawn_on(view.grey, strokes[view.spec])) for view in empty]
        return with_registers(template, self.fields.read(written, self._risk or template.risk), self.fields)

    def warm_up(self) -> None:
        """Do now what would otherwise delay the first sheet."""
        specs = [spec for template in self.templates for spec in template.fields]
        for name in {"lines", "verdict", *(name for spec in specs for name in READERS[spec.read_as])}:
            self.fields.model(name)
        self.fields.lines.warm_up([spec.lexicon for spec in specs if spec.read_as == "text" and spec.lexicon])
        for spec in specs:
            self.fields.vocabulary(spec.vocabulary)
        for page in (page for template in self.templates for page in template.pages):
            crops.warm_up(page)


def _drawn_on(blank: Grey, strokes: list[Array]) -> Grey:
    grey = blank.copy()
    for stroke in strokes:
        path = (((stroke + MARGIN) * SCALE).clip(0, grey.shape[::-1]) * 2**_FINE).astype(np.int32)
        cv2.polylines(grey, [path], False, (_PEN_GREY,), _PEN_PIXELS, cv2.LINE_AA, _FINE)
        if np.ptp(stroke, axis=0).max() < _TAP:
            radius = round(_TAP_RADIUS * SCALE * 2**_FINE)
            cv2.circle(grey, tuple(path[0].tolist()), radius, (_PEN_GREY,), -1, cv2.LINE_AA, _FINE)
    return grey
