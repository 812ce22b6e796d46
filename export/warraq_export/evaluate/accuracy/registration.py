"""How many simulated sheets are registered, how exactly, and how fast."""

import tempfile
import time
from collections import Counter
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
from warraq_export.evaluate.accuracy.figures import Material, Row
from warraq_export.evaluate.accuracy.form_figures import STANDARD, measuring_form
from warraq_export.synth.capture.paper import SCALE, SHOTS, Shot
from warraq_export.synth.forms import sample_blanks

_SLIPPED = 2.0  # mm
_SHEETS = 9


@dataclass
class Tally:
    sheets: int = 0
    refusals: Counter[str] = field(default_factory=Counter)
    flagged: int = 0
    errors: list[float] = field(default_factory=list)  # the worst of each field that is not flagged
    seconds: list[float] = field(default_factory=list)

    def add(self, template: Template, shot: Shot) -> None:
        self.sheets += 1
        start = time.process_time()
        try:
            _, pose = register(shot.grey, [template])
        except SheetError as error:
            self.refusals[error.problem] += 1
            return
        views = crop_fields(template, pose)
        self.seconds.append(time.process_time() - start)
        self.flagged += sum(bool(view.problem) for view in views)
        self.errors += [float(misplacement(view, pose, shot).max()) for view in views if not view.problem]

    def summary(self) -> str:
        errors = np.array(self.errors or [np.nan])
        refusals = "".join(f"; {count} {problem}" for problem, count in self.refusals.items())
        return (
            f"{len(self.seconds)} of {self.sheets} registered, in {1000 * np.median(self.seconds or [np.nan]):.0f} ms; "
            f"{self.flagged} fields hidden; of {len(self.errors)}, 95% within {np.percentile(errors, 95):.2f} mm "
            f"and {np.count_nonzero(errors > _SLIPPED)} slipped{refusals}"
        )


def misplacement(view: FieldCrop, pose: Pose, shot: Shot) -> Array:
    """Millimetres between where each corner of a field's cells or squares is expected and where it is."""
    corners = np.concatenate([sheet.rectangle(*target) for target in view.targets])
    return np.asarray(np.linalg.norm(shot.to_sheet(pose.pixels(corners)) - corners, axis=1))


def registration_figures(material: Material) -> Iterator[Row]:
    """The standard form, and three offices' blanks in turn."""
    drawings = sample_blanks.sparse_bubbles, sample_blanks.close_grid, sample_blanks.letter
    with tempfile.TemporaryDirectory() as folder:
        blanks = [drawing().saved(Path(folder), drawing.__name__) for drawing in drawings]
        for name, templates in (("ours", [measuring_form(STANDARD, material.corpus)]), ("offices'", blanks)):
            empties = [np.asarray(form_image(template, SCALE * 25.4)) for template in templates]
            for condition, shot in SHOTS.items():
                tally = Tally()
                for index in range(_SHEETS):
                    rng, at = Random(f"{condition} {index} {material.held_out}"), index % len(templates)
                    tally.add(templates[at], shot(sample_blanks.scrawled(templates[at], rng, empties[at]), rng))
                yield f"{name}, {condition}", tally.summary()
