"""The form simulator as a judge: fill a template with real handwriting, photograph it, read it and count."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.errors import InputError
from warraq.forms.design.printing import form_image
from warraq.forms.design.template import FieldSpec, Template
from warraq.forms.reading.fields import FieldReader
from warraq.forms.reading.registration import register
from warraq.forms.reading.views import view_fields
from warraq.inputs.files import only_page
from warraq.output.tables import json_line
from warraq.recognize.library import Library
from warraq_export.data.corpus import STRANGERS, Corpus
from warraq_export.data.samples import HELD_OUT, Sample, hold_out, load_samples
from warraq_export.measure.scoring import calibration_error
from warraq_export.progress import note, track
from warraq_export.synth.filling.crowd import Crowd, names_in, words_in
from warraq_export.synth.filling.filler import Person
from warraq_export.synth.filling.sheets import fill_sheet
from warraq_export.synth.filling.values import is_meant
from warraq_export.synth.filling.words import Words
from warraq_export.synth.fonts import TEST_FAMILIES, VALIDATION_FAMILIES, find_fonts, shipped_font
from warraq_export.synth.paper import CONDITIONS, SCALE
from warraq_export.synth.writers import Writers

_DIGIT_SOURCES = {"hmbd": 3, "adbase": 3, "mnist": 2}
EVERYDAY = ("flat",) * 6 + ("scanned", "scanned", "photocopied", "thumb on a mark")


@dataclass(frozen=True)
class Outcome:
    spec: FieldSpec
    is_right: bool
    accepted_at: frozenset[float]  # of the risks that were tried
    confidence: float
    habit: str
    source: str  # of the writer's digits


@dataclass
class Tally:
    outcomes: list[Outcome] = field(default_factory=list)
    refusals: Counter[str] = field(default_factory=Counter)
    seconds: list[float] = field(default_factory=list)

    def sheets(self) -> str:
        count = len(self.seconds) + self.refusals.total()
        return f"{len(self.seconds) / count:.1%} of {count} sheets read"


def summary(outcomes: Sequence[Outcome], risk: float) -> str:
    accepted = [outcome for outcome in outcomes if risk in outcome.accepted_at]
    right, wrong = sum(o.is_right for o in outcomes), sum(not outcome.is_right for outcome in accepted)
    return (
        f"{len(outcomes)} fields, right {right / max(1, len(outcomes)):.1%}, "
        f"accepted {len(accepted) / max(1, len(outcomes)):.1%}, wrong among those {wrong / max(1, len(accepted)):.2%}"
    )


class Trial:
    """Sheets by the test writers or, `held_out`, by training writers that no network saw. `keep` saves them."""

    def __init__(self, data: Path, held_out: bool, seed: int = 0, keep: Path | None = None) -> None:
        cv2.setNumThreads(1)
        self.rng, self.corpus, self._keep = Random(seed), Corpus([data]), keep
        self._reader = FieldReader(Library())

        def samples(kind: str, name: str) -> list[Sample]:
            if not (data / kind / name).is_dir():
                return []
            found = load_samples(data / kind / name, "train" if held_out else "test")
            return hold_out(found, HELD_OUT[kind])[1] if held_out and name != STRANGERS else found

        characters = [sample for name in (*_DIGIT_SOURCES, STRANGERS) for sample in samples("characters", name)]
        self._sources = {
            name: share for name, share in _DIGIT_SOURCES.items() if any(s.source == name for s in characters)
        }
        if "hmbd" not in self._sources:
            raise InputError("the simulator needs characters/hmbd here", str(data))
        families = VALIDATION_FAMILIES if held_out else TEST_FAMILIES
        fonts = [font for font in find_fonts(self.corpus.font_folders()) if font.family in families] or [shipped_font()]
        written = words_in(samples("cursive", "khatt_lines"), self._reader.lines)
        self._crowd = Crowd(
            Writers(characters, fonts, self.rng, font_writers=False),
            Words(names_in(self.corpus), written, fonts, self.rng),
        )

    def run(
        self,
        template: Template,
        sheets: int,
        risks: Sequence[float],
        conditions: Sequence[str] = EVERYDAY,
        habit_share: float = 0,
        source: str = "",
    ) -> Tally:
        """`source` is the one set to take digits from."""
        blank, tally, rng = np.asarray(form_image(template, SCALE * 25.4)), Tally(), self.rng
        weights = {question: self._reader.verdict.weights(question) for question in ("digits", "letters")}
        for number in track(range(sheets), "sheets"):
            digits = source or rng.choices(list(self._sources), list(self._sources.values()))[0]
            person = Person(self._crowd.writers.writer(digits != "mnist", digits), self._crowd.words)
            page, entries = fill_sheet(template, blank, person, habit_share)
            photo = cv2.imencode(".jpg", CONDITIONS[conditions[number % len(conditions)]](page, rng))[1].tobytes()
            if self._keep:
                self._keep.mkdir(parents=True, exist_ok=True)
                (self._keep / f"{number:03}.jpg").write_bytes(photo)
                (self._keep / f"{number:03}.truth").write_text(
                    json_line({e.spec.name: e.value for e in entries}), "utf-8"
                )
            start = time.process_time()
            try:
                views = view_fields(*register(only_page(photo).grey, [template]))
            except InputError as error:
                tally.refusals[error.cause] += 1
                continue
            findings = self._reader.find(views, weights)
            judged = {risk: [self._reader.judge(found, risk) for found in findings] for risk in risks}
            tally.seconds.append(time.process_time() - start)
            for index, entry in enumerate(entries):
                read = judged[risks[0]][index].field
                accepted_at = frozenset(risk for risk in risks if judged[risk][index].field.status != "review")
                is_right = is_meant(read.value, entry.value)
                tally.outcomes.append(Outcome(entry.spec, is_right, accepted_at, read.confidence, entry.habit, digits))
                if self._keep and not is_right:
                    note(f"{number:03} {entry.spec.name}: {entry.value} read as {read.value} ({read.status})")
        return tally


def report(tally: Tally, template: Template, risk: float) -> list[str]:
    lines = [tally.sheets(), *(f"  {count}: {why}" for why, count in tally.refusals.items())]
    if not tally.outcomes:
        return lines
    lines.append(f"all: {summary(tally.outcomes, risk)}")
    lines += [
        f"  {spec.name}: {summary([o for o in tally.outcomes if o.spec is spec], risk)}" for spec in template.fields
    ]
    confidence, right = map(np.array, zip(*((o.confidence, o.is_right) for o in tally.outcomes), strict=True))
    lines.append(f"calibration error: {calibration_error(confidence, right):.1%}")
    return [*lines, f"one sheet, one core, warm, from JPEG bytes: {np.median(tally.seconds):.3f} s"]
