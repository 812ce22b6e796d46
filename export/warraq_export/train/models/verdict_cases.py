"""Simulated fields for the verdict to be fitted on: each read by the device's own code, and compared with the truth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from warraq.forms.fields.listed import as_entry, match_rows
from warraq.forms.fields.reader import FieldReader, Weights
from warraq.forms.fields.verdict import RIGHT, Finding
from warraq.forms.schema.template import FieldSpec
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.support.arrays import Array
from warraq.support.script import LETTERS, plain, western_digits
from warraq_export.data.corpus import Corpus
from warraq_export.synth.capture.pen import PENCILS, Pen
from warraq_export.synth.forms.field_samples import FieldSample, SheetContext, training_sample
from warraq_export.synth.forms.filler import Entry
from warraq_export.synth.forms.habits import any_taught
from warraq_export.synth.forms.values import mistakes, one_character_from, valid_value
from warraq_export.synth.forms.words import lacking_some
from warraq_export.synth.forms.writer_pool import WriterPool

# Shares of sheets: as at a kiosk, where the others are of any office, printer and camera; and pencil lost in a fax.
_TIDY, _ERASED = 0.5, 0.03
_KINDS = {"digits": 30, "date": 9, "letters": 18, "code": 7, "free digits": 4, "free date": 3, "text": 11}
_KINDS |= {"checkbox": 4, "choice": 5, "signature": 3}
# Shares of fields.
_HABITS, _EMPTY, _NOT_A_NAME = 0.2, 0.06, 0.08
_LISTED, _OPEN, _UNLISTED, _WORDED, _CHECKED, _REGISTERED = 0.35, 0.4, 0.12, 0.5, 0.25, 0.2
_HABITS_COUNTED = 0.2  # the model needs many to learn from, but towards a risk they count as one field in twenty


@dataclass(frozen=True)
class Case:
    evidence: Array
    label: str  # RIGHT, even with some wrong characters; or why else it needs review
    is_wrong: bool
    group: str  # "" if it has no say in a threshold, as when a rule sends it to review anyway
    characters: Array | None  # their evidence, if the field is judged by character
    wrong_characters: Array


class Cases:
    def __init__(self, reader: FieldReader, pool: WriterPool, corpus: Corpus) -> None:
        self._reader, self._pool, self._rng = reader, pool, pool.rng
        places = [plain(place) for place in corpus.text_lines("places.tsv")]
        self._places = Lexicon(name for name in places + pool.words.names if _fits(name))
        self._numbers = Lexicon(str(number) for number in self._rng.sample(range(204_000, 207_000), 900))
        self._vocabulary = lacking_some(pool.words.texts, corpus, self._rng)

    def read(self, weights: Weights) -> Iterator[Case]:
        rng = self._rng
        while True:
            person, is_erased = self._pool.person(), rng.random() < _ERASED
            person.pen = Pen.any(rng, PENCILS) if is_erased else person.pen
            context = SheetContext(person, not is_erased and rng.random() < _TIDY)
            if is_erased:
                context.optics.erase(person.pen)
            kinds = rng.choices(list(_KINDS), list(_KINDS.values()), k=rng.randint(1, 10))
            samples = [self._sample(context, self._spec(context, kind)) for kind in kinds]
            crops = [replace(sample.entry.view, neighbours=tuple(sample.neighbours)) for sample in samples]
            for sample, found in zip(samples, self._reader.find(crops, weights), strict=True):
                yield self._case(sample.entry, found, is_erased)
                if found.spec.kind == "digits" and not is_erased and (matched := self._registered(sample.entry, found)):
                    yield self._case(sample.entry, matched, is_erased)

    def _case(self, entry: Entry, found: Finding, is_erased: bool) -> Case:
        read, evidence = found.hypothesis, found.character_evidence()
        places = mistakes(read.value, read.text, entry)
        wrong = np.array([not (places or set()).isdisjoint(character.at) for character in read.characters], bool)
        own = {at for character in read.characters for at in character.at} if evidence is not None else set()
        is_explained = places is not None and places <= own
        label = entry.reason or (RIGHT if is_explained else "faded" if is_erased else "unsure")
        counts = not read.problem and (not entry.habit or self._rng.random() < _HABITS_COUNTED)
        return Case(found.evidence(), label, label != RIGHT or bool(places), found.group * counts, evidence, wrong)

    def _registered(self, entry: Entry, found: Finding) -> Finding | None:
        """The same number again, against a register that holds it or else its neighbour, and others of its run."""
        rng, truth = self._rng, str(entry.value)
        if rng.random() > _REGISTERED or not truth.isdigit() or len(truth) < 5:
            return None
        rows = [one_character_from(truth, rng) if rng.random() < _UNLISTED else truth]
        rows += [truth[:-1] + digit for digit in "0123456789" if digit != truth[-1] and rng.random() < 0.2]
        match = match_rows([found.hypothesis.readings], [(row,) for row in rows])
        if not match.is_match:
            return None
        return replace(found, hypothesis=as_entry(found.hypothesis, rows[match.ranked[0]], match.posterior))

    def _spec(self, context: SheetContext, kind: str) -> FieldSpec:
        """Most rows have room for a whole name or a long number."""
        rng = self._rng
        is_long = kind in ("letters", "digits", "code") and rng.random() < (0.8 if kind != "digits" else 0.4)
        spec = context.spec(kind, rng.randint(8, 13) if is_long else 0)
        if kind == "digits" and spec.cells > 5 and rng.random() < _CHECKED:
            return replace(spec, checksum=rng.choice(("luhn", "verhoeff", "mod11")))
        if kind == "code" and rng.random() < 0.7:
            capitals = rng.randint(0, min(4, spec.cells))
            return replace(spec, pattern=f"[A-Z]{{{capitals}}}[0-9]{{{spec.cells - capitals}}}")
        if (kind == "text" or (kind == "letters" and spec.cells > 5)) and rng.random() < _LISTED:
            lexicon = self._numbers if kind == "text" and rng.random() < 0.35 else self._places
            return replace(spec, lexicon=lexicon, other=rng.random() < _OPEN)
        if kind in ("text", "letters") and rng.random() < _WORDED * (1 if kind == "text" else 0.4):
            return replace(spec, vocabulary=self._vocabulary)
        return spec if spec.boxed else replace(spec, cells=max(spec.cells, 10))

    def _sample(self, context: SheetContext, spec: FieldSpec) -> FieldSample:
        rng, digits = self._rng, western_digits(context.person.writer.digits())
        is_name = spec.kind == "letters" and spec.cells > 2 and rng.random() > _NOT_A_NAME
        is_number = spec.kind == "text" and not spec.lexicon and not spec.vocabulary and rng.random() < 0.2
        if not (spec.lexicon or spec.pattern or spec.checksum or is_name or is_number):
            return training_sample(context, spec, _HABITS, rng)
        if rng.random() < _EMPTY:
            return context.sample(spec, None)
        if is_number:
            value = str(rng.randrange(10 ** rng.randint(1, 8)))
        else:
            value = str(valid_value(spec, context.person.words.names, rng))
        if (spec.lexicon and rng.random() < _UNLISTED) or (spec.checksum and rng.random() < _UNLISTED / 4):
            value = one_character_from(value, rng, digits if len(digits) > 1 else "01")
        return context.sample(spec, value, any_taught(spec, rng) if rng.random() < _HABITS else None)


def _fits(name: str) -> bool:
    return 1 < len(name) <= 14 and set(name) <= set(LETTERS + " ")
