"""The form simulator as a judge: fill a template with real handwriting, photograph it, read it and count."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.errors import InputError
from warraq.forms.fields.reader import ReadField
from warraq.forms.render.printing import form_image
from warraq.forms.schema.template import FieldSpec, Template
from warraq.forms.sheets import SheetReader
from warraq.inference.library import Library
from warraq.inputs.files import only_page
from warraq.output.tables import json_line
from warraq.results import Field, Value
from warraq.support.script import western_digits
from warraq_export.data.corpus import STRANGERS, Corpus, is_site
from warraq_export.data.samples import HELD_OUT, Sample, hold_out, load_samples
from warraq_export.evaluate.accuracy.outcomes import Outcome
from warraq_export.progress import note, track
from warraq_export.synth.capture.paper import CONDITIONS, SCALE
from warraq_export.synth.capture.pen import INKS, PENCILS, Pen
from warraq_export.synth.forms.filler import Entry, Person
from warraq_export.synth.forms.sheets import fill_sheet
from warraq_export.synth.forms.values import mistakes
from warraq_export.synth.forms.words import Words
from warraq_export.synth.forms.writer_pool import WriterPool, names_in, words_in
from warraq_export.synth.handwriting.latin import latin_characters
from warraq_export.synth.handwriting.writers import Writers
from warraq_export.synth.text.fonts import TEST_FAMILIES, VALIDATION_FAMILIES, find_fonts, shipped_font

DIGIT_SOURCES = {"hmbd": 3, "adbase": 3, "mnist": 2}
EVERYDAY = ("flat",) * 6 + ("scanned", "scanned", "photocopied", "thumb on a mark")
THRESHOLDED = ("photocopied", "faxed")  # which can erase light pencil outright


@dataclass(frozen=True)
class Setting:
    """Who fills the sheets in, with what, and how they arrive."""

    conditions: Sequence[str] = EVERYDAY
    pens: Sequence[str] = (*INKS, *PENCILS)
    source: str = ""  # the one set to take digits from
    habit_share: float = 0
    value_of: Callable[[FieldSpec, Person], Value] | None = None  # by default, any valid one


@dataclass
class Tally:
    sheets: list[list[Outcome]] = field(default_factory=list)
    refusals: Counter[str] = field(default_factory=Counter)
    seconds: list[float] = field(default_factory=list)

    @property
    def outcomes(self) -> list[Outcome]:
        return [outcome for sheet in self.sheets for outcome in sheet]

    @property
    def count(self) -> int:
        return len(self.sheets) + self.refusals.total()


class Trial:
    """Sheets by the test writers or, `held_out`, by training writers that no network saw. `keep` saves them."""

    def __init__(
        self,
        data: Path,
        held_out: bool,
        seed: int = 0,
        keep: Path | None = None,
        library: Library | None = None,
        keeps_broken: bool = False,
    ) -> None:
        cv2.setNumThreads(1)
        self.rng, self.corpus, self._keep = Random(seed), Corpus([data]), keep
        self.reader = SheetReader([], library=library)

        def samples(kind: str, name: str, share: float = 0) -> list[Sample]:
            if not (data / kind / name).is_dir():
                return []
            found = load_samples(data / kind / name, "train" if held_out else "test")
            return hold_out(found, share or HELD_OUT[kind])[1] if held_out and name != STRANGERS else found

        if is_site(data):  # which has no test split, so its held-out writers serve
            characters, lines, latin = (_unseen_writers(self.corpus.own(part)) for part in ("cells", "lines", "codes"))
        else:
            characters = [sample for name in (*DIGIT_SOURCES, STRANGERS) for sample in samples("characters", name)]
            lines = samples("cursive", "khatt_lines")
            latin = latin_characters(lambda kind, name: samples(kind, name, HELD_OUT["latin"]))
        hands = {(s.source, not s.text.isascii()) for s in characters if s.text.isdigit() and s.source != STRANGERS}
        self._hands = {hand: DIGIT_SOURCES.get(hand[0], 1 + 2 * hand[1]) for hand in sorted(hands)}
        if not hands:
            raise InputError(
                "the simulator needs characters/hmbd here, or what `warraq-export collect` wrote", str(data)
            )
        families = VALIDATION_FAMILIES if held_out else TEST_FAMILIES
        fonts = [font for font in find_fonts(self.corpus.font_folders()) if font.family in families] or [shipped_font()]
        self.pool = WriterPool(
            Writers(characters, fonts, self.rng, font_writers=False, keeps_broken=keeps_broken),
            Words(names_in(self.corpus), words_in(lines, self.reader.fields.lines), fonts, self.rng),
            Writers(latin, [shipped_font()], self.rng, font_writers=False),
        )

    def run(self, template: Template, sheets: int, risks: Sequence[float], setting: Setting | None = None) -> Tally:
        """A form of several pages gives a sheet of each in turn."""
        blanks, tally, rng = [np.asarray(form_image(page, SCALE * 25.4)) for page in template.pages], Tally(), self.rng
        self.reader.templates, setting = [template], setting or Setting()
        for number in track(range(sheets), "sheets"):
            at, condition = number % len(blanks), setting.conditions[number // len(blanks) % len(setting.conditions)]
            person = self._person(setting, condition)
            page, entries = fill_sheet(template.pages[at], blanks[at], person, setting.habit_share, setting.value_of)
            photo = cv2.imencode(".jpg", CONDITIONS[condition](page, rng))[1].tobytes()
            self._save(number, photo, entries)
            start = time.process_time()
            try:
                reads = self.reader.read(only_page(photo).grey).fields
            except InputError as error:
                tally.refusals[error.cause] += 1
                continue
            tally.seconds.append(time.process_time() - start)
            tally.sheets.append([self._outcome(*pair, risks, person) for pair in zip(entries, reads, strict=True)])
            for entry, it in zip(entries, tally.sheets[-1], strict=True) if self._keep else ():
                if not it.is_right:
                    read = it.fields[risks[0]]
                    note(f"{number:03} {entry.spec.name}: {entry.value} read as {read.value} ({read.status})")
        return tally

    def write_only_unknown(self, words: Iterable[str]) -> None:
        """From now on, people have for names those of the `words` that the reader does not know as names."""
        self.pool.words.names = [word for word in words if word not in (self.reader.fields.names or ())]

    def _person(self, setting: Setting, condition: str) -> Person:
        """Some writers lack some digits, and a date cannot be written without these three."""
        hands = {hand: share for hand, share in self._hands.items() if setting.source in ("", hand[0])}
        source, arabic = self.rng.choices(list(hands), list(hands.values()))[0] if hands else (setting.source, True)
        writers = [self.pool.writers.writer(arabic, source)]
        while len(writers) < 50 and not set("129") <= set(western_digits(writers[-1].digits())):
            writers.append(self.pool.writers.writer(arabic, source))
        person = Person(writers[-1], self.pool.words, self.pool.latin_writer())
        pens = [kind for kind in setting.pens if kind != "light pencil" or condition not in THRESHOLDED]
        person.pen = Pen.any(self.rng, pens)
        return person

    def _outcome(self, entry: Entry, read: ReadField, risks: Sequence[float], person: Person) -> Outcome:
        assert read.found
        fields: dict[float, Field] = {
            risk: self.reader.fields.judge(read.view, read.found, risk).field for risk in risks
        }
        wrong = mistakes(read.field.value, read.field.text, entry)
        return Outcome(entry.spec, entry.value, wrong, fields, entry.habit, person.writer.source)

    def _save(self, number: int, photo: bytes, entries: list[Entry]) -> None:
        if self._keep:
            self._keep.mkdir(parents=True, exist_ok=True)
            (self._keep / f"{number:03}.jpg").write_bytes(photo)
            truth = json_line({entry.spec.name: entry.value for entry in entries})
            (self._keep / f"{number:03}.truth").write_text(truth, "utf-8")


def _unseen_writers(samples: list[Sample]) -> list[Sample]:
    kept, held = hold_out(samples, HELD_OUT["own"])
    if {sample.group for sample in kept}.isdisjoint(sample.group for sample in held):
        return held or samples
    note("there are too few writers to hold any out, so these figures flatter a model that was trained on them")
    return samples
