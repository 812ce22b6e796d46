"""Reading filled-in forms."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from warraq.arrays import Array, Grey
from warraq.errors import InputError, UsageError
from warraq.forms.design.parse import HIGHEST_RISK, LOWEST_RISK, load_template
from warraq.forms.design.template import FieldSpec, Template
from warraq.forms.reading.extraction import MARGIN, Writing, lift_fields
from warraq.forms.reading.fields import FieldReader, ReadField
from warraq.forms.reading.registration import SCALE, Pose, printed_matter, register
from warraq.inputs.files import Source, load_pages, only_page, source_name
from warraq.recognize.library import Library
from warraq.results import Form


@dataclass(frozen=True)
class Sheet:
    """A form with what went into it."""

    form: Form
    template: Template
    pose: Pose
    writings: list[Writing]
    fields: list[ReadField]


class FormReader:
    """Reads sheets of any of the given templates, and tells which it sees.

    `risk` is the share of accepted fields that may be wrong; by default each template's own, or 1%.
    """

    def __init__(self, *templates: str | os.PathLike[str], risk: float | None = None) -> None:
        if risk is not None and not LOWEST_RISK <= risk <= HIGHEST_RISK:
            raise UsageError(f"the risk must be from {LOWEST_RISK} to {HIGHEST_RISK}, not {risk}")
        self._templates = [load_template(path) for path in templates]
        self._risk = risk
        self._fields = FieldReader(Library())

    def read(self, source: Source) -> Form:
        """Read one sheet. Raises InputError, saying what to do, if it is wrong, blurred or partly hidden."""
        return self._form(only_page(source).grey, source_name(source), 1)

    def read_pages(self, source: Source) -> Iterator[Form]:
        for picture in load_pages(source):
            yield self._form(picture.grey, source_name(source), picture.number)

    def _form(self, grey: Grey, name: str, page: int) -> Form:
        try:
            return self._sheet(grey, name, page).form
        except InputError as error:
            raise InputError(error.cause, name) from error

    def _sheet(self, grey: Grey, name: str = "", page: int = 1) -> Sheet:
        template, pose = register(grey, self._templates)
        writings = lift_fields(template, pose)
        fields = self._fields.read(writings, self._risk or template.risk)
        return Sheet(
            Form(name, page, template.id, {read.spec.name: read.field for read in fields}),
            template,
            pose,
            writings,
            fields,
        )

    def _written(self, template: Template, spec: FieldSpec, strokes: list[Array]) -> ReadField:
        """A field filled in by pen. The strokes are in millimetres from the top left of its box."""
        area = spec.box.grown(MARGIN)
        dark = np.zeros((round(area.height * SCALE), round(area.width * SCALE)), np.uint8)
        for stroke in strokes:
            path = ((stroke.clip(-MARGIN, area[2:]) + MARGIN) * SCALE * 16).astype(np.int32)
            cv2.polylines(dark, [path], False, (230,), 2, cv2.LINE_AA, 4)
            if np.ptp(path, axis=0).max() < 48:  # a tap
                cv2.circle(dark, tuple(path[0].tolist()), 40, (230,), -1, cv2.LINE_AA, 4)
        return self._fields.read([Writing(spec, 255 - dark, dark, 20)], self._risk or template.risk)[0]

    def _warm_up(self, library: Library) -> None:
        """Do now what would otherwise delay the first sheet."""
        self._fields = FieldReader(library)
        self._fields.lines.warm_up(
            [f.lexicon for t in self._templates for f in t.fields if f.kind == "text" and f.lexicon]
        )
        for template in self._templates:
            printed_matter(template)
