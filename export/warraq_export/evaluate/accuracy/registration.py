"""How many simulated sheets are registered, and how exactly."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import numpy as np

from warraq.forms.fields.crops import FieldCrop, crop_fields
from warraq.forms.registration.pose import Pose
from warraq.forms.registration.refusals import SheetError
from warraq.forms.registration.register import register
from warraq.forms.render.printing import form_image
from warraq.forms.schema.template import Template
from warraq.imaging import sheet
from warraq.support.arrays import Array
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.measuring_forms import STANDARD, measuring_form
from warraq_export.evaluate.figures.groups import Figure, group, share
from warraq_export.synth.capture.paper import SCALE, SHOTS, Shot
from warraq_export.synth.forms import sample_blanks

_SLIPPED = 2.0  # mm
_SHEETS = 9


@dataclass
class Tally:
    sheets: int = 0
    registered: int = 0
    errors: list[float] = field(default_factory=list)  # the worst of each field that is not flagged

    def add(self, template: Template, shot: Shot) -> None:
        self.sheets += 1
        try:
            _, pose = register(shot.grey, [template])
        except SheetError:
            return
        views = crop_fields(template, pose)
        self.registered += 1
        self.errors += [float(misplacement(view, pose, shot).max()) for view in views if not view.problem]

    def figures(self, row: str) -> Iterator[Figure]:
        errors = np.array(self.errors or [np.inf])
        yield share(row, "registered", self.registered, self.sheets)
        yield Figure(row, "95% of fields within", float(np.percentile(errors, 95)), len(errors), "{:.2f} mm")
        yield share(row, f"over {_SLIPPED:g} mm out, unflagged", int(np.count_nonzero(errors > _SLIPPED)), len(errors))


def misplacement(view: FieldCrop, pose: Pose, shot: Shot) -> Array:
    """Millimetres between where each corner of a field's cells or squares is expected and where it is."""
    corners = np.concatenate([sheet.rectangle(*target) for target in view.targets])
    return np.asarray(np.linalg.norm(shot.to_sheet(pose.pixels(corners)) - corners, axis=1))


@group("registration", "sheets in every condition")
def registration_figures(material: Material) -> Iterator[Figure]:
    """The standard form, and three offices' blanks in turn."""
    drawings = sample_blanks.sparse_bubbles, sample_blanks.close_grid, sample_blanks.letter
    with tempfile.TemporaryDirectory() as folder:
        blanks = [drawing().saved(Path(folder), drawing.__name__) for drawing in drawings]
        for name, templates in (("ours", [measuring_form(STANDARD, material.corpus)]), ("offices'", blanks)):
            empties = [np.asarray(form_image(template, SCALE * 25.4)) for template in templates]
            tally = Tally()
            for condition, shot in SHOTS.items():
                for index in range(_SHEETS):
                    rng, at = Random(f"{condition} {index} {material.held_out}"), index % len(templates)
                    tally.add(templates[at], shot(sample_blanks.scrawled(templates[at], rng, empties[at]), rng))
            yield from tally.figures(name)
