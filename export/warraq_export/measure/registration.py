"""How many simulated sheets are registered, how exactly, and how fast.

Run as `python -m warraq_export.measure.registration [--template FILE]`.
"""

import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import numpy as np
import typer

from warraq.arrays import Array
from warraq.forms.design.parse import load_template
from warraq.forms.design.printing import form_image
from warraq.forms.design.template import Template
from warraq.forms.reading.pose import Pose
from warraq.forms.reading.refusals import SheetError
from warraq.forms.reading.registration import register
from warraq.forms.reading.views import FieldView, view_fields
from warraq.imaging import sheet
from warraq_export.synth import sample_blanks
from warraq_export.synth.paper import SCALE, SHOTS, Shot

_SLIPPED = 2.0  # mm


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
        views = view_fields(template, pose)
        self.seconds.append(time.process_time() - start)
        self.flagged += sum(bool(view.problem) for view in views)
        self.errors += [float(misplacement(view, pose, shot).max()) for view in views if not view.problem]

    def row(self) -> str:
        errors = np.array(self.errors or [np.nan])
        refusals = ", ".join(f"{count} {problem}" for problem, count in self.refusals.items())
        return (
            f"{len(self.seconds)} of {self.sheets} | {self.flagged} of {self.flagged + len(self.errors)} | "
            f"{np.median(errors):.2f} | {np.percentile(errors, 95):.2f} | {np.count_nonzero(errors > _SLIPPED)} | "
            f"{1000 * np.median(self.seconds or [np.nan]):.0f} | {refusals}"
        )


def misplacement(view: FieldView, pose: Pose, shot: Shot) -> Array:
    """Millimetres between where each corner of a field's cells or squares is expected and where it is."""
    corners = np.concatenate([sheet.rectangle(*target) for target in view.targets])
    return np.asarray(np.linalg.norm(shot.to_sheet(pose.pixels(corners)) - corners, axis=1))


def table(templates: list[Template], conditions: list[str], sheets: int, seed: int) -> Iterator[str]:
    yield "| paper | registered | fields hidden | median mm | 95% within mm | slipped | ms | refused |"
    yield "|---" * 8 + "|"
    empties = [np.asarray(form_image(template, SCALE * 25.4)) for template in templates]
    for condition in conditions:
        tally = Tally()
        for index in range(sheets):
            rng, template = Random(f"{condition} {seed + index}"), templates[index % len(templates)]
            page = sample_blanks.scrawled(template, rng, empties[index % len(templates)])
            tally.add(template, SHOTS[condition](page, rng))
        yield f"| {condition} | {tally.row()} |"


def main(template: Path | None = None, sheets: int = 21, seed: int = 1000, conditions: str = ",".join(SHOTS)) -> None:
    """Measure a template's sheets; by default those of three offices' blanks, in turn."""
    drawings = sample_blanks.sparse_bubbles, sample_blanks.close_grid, sample_blanks.letter
    with tempfile.TemporaryDirectory() as folder:
        templates = [load_template(template)] if template else [d().saved(Path(folder), d.__name__) for d in drawings]
        for line in table(templates, conditions.split(","), sheets, seed):
            print(line, flush=True)


if __name__ == "__main__":
    typer.run(main)
