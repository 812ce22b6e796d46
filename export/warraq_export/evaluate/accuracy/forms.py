"""The form simulator as a judge: fill a template with real handwriting, photograph it, read it and count."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.errors import InputError
from warraq.forms.fields.crops import crop_fields
from warraq.forms.fields.reader import FieldReader
from warraq.forms.registration.register import register
from warraq.forms.render.printing import form_image
from warraq.forms.schema.template import FieldSpec, Template
from warraq.inference.library import Library
from warraq.inputs.files import only_page
from warraq.output.tables import json_line
from warraq.results import Field
from warraq.support.script import western_digits
from warraq_export.data.corpus import STRANGERS, Corpus, is_site
from warraq_export.data.samples import HELD_OUT, Sample, hold_out, load_samples
from warraq_export.progress import note, track
from warraq_export.scoring.metrics import calibration_error
from warraq_export.synth.capture.paper import CONDITIONS, SCALE
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.sheets import fill_sheet
from warraq_export.synth.forms.values import is_meant
from warraq_export.synth.forms.words import Words
from warraq_export.synth.forms.writer_pool import WriterPool, names_in, words_in
from warraq_export.synth.handwriting.writers import Writers
from warraq_export.synth.text.fonts import TEST_FAMILIES, VALIDATION_FAMILIES, find_fonts, shipped_font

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

    def __init__(
        self, data: Path, held_out: bool, seed: int = 0, keep: Path | None = None, library: Library | None = None
    ) -> None:
        cv2.setNumThreads(1)
        self.rng, self.corpus, self._keep = Random(seed), Corpus([data]), keep
        self._reader = FieldReader(library or Library())

        def samples(kind: str, name: str) -> list[Sample]:
            if not (data / kind / name).is_dir():
                return []
            found = load_samples(data / kind / name, "train" if held_out else "test")
            return hold_out(found, HELD_OUT[kind])[1] if held_out and name != STRANGERS else found

        if is_site(data):  # which has no test split, so its held-out writers serve
            characters, lines = (_unseen_writers(self.corpus.own(part)) for part in ("cells", "lines"))
        else:
            characters = [sample for name in (*_DIGIT_SOURCES, STRANGERS) for sample in samples("characters", name)]
            lines = samples("cursive", "khatt_lines")
        hands = {(s.source, not s.text.isascii()) for s in characters if s.text.isdigit() and s.source != STRANGERS}
        self._hands = {hand: _DIGIT_SOURCES.get(hand[0], 1 + 2 * hand[1]) for hand in sorted(hands)}
        if not hands:
            raise InputError(
                "the simulator needs characters/hmbd here, or what `warraq-export collect` wrote", str(data)
            )
        families = VALIDATION_FAMILIES if held_out else TEST_FAMILIES
        fonts = [font for font in find_fonts(self.corpus.font_folders()) if font.family in families] or [shipped_font()]
        self._crowd = WriterPool(
            Writers(characters, fonts, self.rng, font_writers=False),
            Words(names_in(self.corpus), words_in(lines, self._reader.lines), fonts, self.rng),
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
        """`source` is the one set to take digits from. A form of several pages gives a sheet of each in turn."""
        blanks, tally, rng = [np.asarray(form_image(page, SCALE * 25.4)) for page in template.pages], Tally(), self.rng
        for number in track(range(sheets), "sheets"):
            digits, arabic = (source, True) if source else rng.choices(list(self._hands), list(self._hands.values()))[0]
            person, at = self._person(arabic, digits), number % len(blanks)
            page, entries = fill_sheet(template.pages[at], blanks[at], person, habit_share)
            condition = CONDITIONS[conditions[number // len(blanks) % len(conditions)]]
            photo = cv2.imencode(".jpg", condition(page, rng))[1].tobytes()
            if self._keep:
                self._keep.mkdir(parents=True, exist_ok=True)
                (self._keep / f"{number:03}.jpg").write_bytes(photo)
                truth = json_line({entry.spec.name: entry.value for entry in entries})
                (self._keep / f"{number:03}.truth").write_text(truth, "utf-8")
            try:
                judged = self._read(photo, template, risks, tally)
            except InputError as error:
                tally.refusals[error.cause] += 1
                continue
            for entry, reads in zip(entries, judged, strict=True):
                accepted_at = frozenset(
                    risk for risk, read in zip(risks, reads, strict=True) if read.status != "review"
                )
                read, is_right = reads[0], is_meant(reads[0].value, entry.value)
                tally.outcomes.append(Outcome(entry.spec, is_right, accepted_at, read.confidence, entry.habit, digits))
                if self._keep and not is_right:
                    note(f"{number:03} {entry.spec.name}: {entry.value} read as {read.value} ({read.status})")
        return tally

    def write_only_unknown(self, words: Iterable[str]) -> None:
        """From now on, people have for names those of the `words` that the reader does not know as names."""
        self._crowd.words.names = [word for word in words if word not in (self._reader.names or ())]

    def _person(self, arabic: bool, source: str) -> Person:
        """Some writers lack some digits, and a date cannot be written without these three."""
        writers = (self._crowd.writers.writer(arabic, source) for _ in range(50))
        able = next((writer for writer in writers if set("129") <= set(western_digits(writer.digits()))), None)
        return Person(able or self._crowd.writers.writer(arabic, source), self._crowd.words)

    def _read(self, photo: bytes, template: Template, risks: Sequence[float], tally: Tally) -> list[list[Field]]:
        """Each field at each risk."""
        weights = {question: self._reader.verdict.weights(question) for question in ("digits", "letters")}
        start = time.process_time()
        findings = self._reader.find(crop_fields(*register(only_page(photo).grey, [template])), weights)
        judged = [[self._reader.judge(found, risk).field for risk in risks] for found in findings]
        tally.seconds.append(time.process_time() - start)
        return judged


def _unseen_writers(samples: list[Sample]) -> list[Sample]:
    kept, held = hold_out(samples, HELD_OUT["own"])
    if {sample.group for sample in kept}.isdisjoint(sample.group for sample in held):
        return held or samples
    note("there are too few writers to hold any out, so these figures flatter a model that was trained on them")
    return samples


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
