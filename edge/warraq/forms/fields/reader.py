"""From the view of each field to its value and status."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from warraq.features import field_evidence
from warraq.forms.fields.cell_ensemble import CellEnsemble, CellScores
from warraq.forms.fields.crops import MARGIN, FieldCrop, FieldTensors
from warraq.forms.fields.digits import read_numbers
from warraq.forms.fields.free_writing import NOTHING_WRITTEN, read_number, read_text
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.ink_segmentation import FieldInk
from warraq.forms.fields.letters import read_letters
from warraq.forms.fields.omr import read_marks
from warraq.forms.fields.verdict import Verdict, family_of, group_of
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import NUMBERS, FieldSpec, Rect
from warraq.forms.schema.validation import broken_by_value
from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.page.detection import LineFinder
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.decoding.names import SETTING, Names
from warraq.recognize.line import LineRecognizer
from warraq.recognize.numbers import NumberRecognizer
from warraq.recognize.patch_classifier import Head
from warraq.results import Field
from warraq.support.arrays import Array, Grey, Ink

_FAR_MARGIN = round((MARGIN - 3) * SCALE)
_NEAR_THE_BOX = np.s_[_FAR_MARGIN:-_FAR_MARGIN, _FAR_MARGIN:-_FAR_MARGIN]
_SHORTEST_WORD = 1.7  # mm; less is a touch of the pen
_OF_WRITING = ("scribble", "cells", "cancelled", "mark")  # which a person must look at


@dataclass(frozen=True)
class Finding:
    """A field read, and not yet judged."""

    writing: FieldInk
    guess: Hypothesis
    evidence: Array


@dataclass(frozen=True)
class ReadField:
    view: FieldCrop
    field: Field
    ink: Ink  # the pen's, in and near the box
    samples: tuple[Grey, ...]
    alternatives: tuple[str, ...]
    risk: float = 0  # by which it was judged
    group: str = ""  # of the verdict's thresholds

    @property
    def spec(self) -> FieldSpec:
        return self.view.spec

    @property
    def is_written_in(self) -> bool:
        return bool(self.field.value or self.field.text) or self.field.problem in _OF_WRITING

    @property
    def crop(self) -> Grey:
        """The box; under review, with all the paper around it, where a correction may stand."""
        return self.view.grey if self.field.status == "review" else self.view.grey[_NEAR_THE_BOX]


class FieldReader:
    """Each model is loaded when a field first needs it."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self.models: dict[str, Model] = {}

    def model(self, name: str) -> Model:
        if name not in self.models:
            self.models[name] = self._library.load(name)
        return self.models[name]

    @cached_property
    def lines(self) -> LineRecognizer:
        return LineRecognizer(self.model("text"))

    @cached_property
    def names(self) -> Names | None:
        card = self.model("text").card
        return Names.unpacked(self.lines.language, card.settings.get(SETTING, "")) if card.language_model else None

    @cached_property
    def numbers(self) -> NumberRecognizer:
        return NumberRecognizer(self.model("numbers"))

    @cached_property
    def verdict(self) -> Verdict:
        return Verdict(self.model("verdict"))

    @cached_property
    def cell_readers(self) -> dict[str, CellEnsemble]:
        second = CharacterRecognizer(self.model("characters"))
        return {name: CellEnsemble(Head(self.model("cells"), name), second) for name in ("digits", "letters")}

    def read(self, views: list[FieldCrop], risk: float) -> list[ReadField]:
        """The fields of one sheet. `risk` is for those that have none of their own."""
        weights = {question: self.verdict.weights(question) for question in ("digits", "letters")}
        return _with_rows_checked([self.judge(found, risk) for found in self.find(views, weights)])

    def judge(self, found: Finding, risk: float) -> ReadField:
        view, guess = found.writing.view, found.guess
        risk = view.spec.risk or risk
        field = self.verdict.judge(view.spec, guess, found.evidence, risk)
        if view.problem:
            field = for_review(replace(field, confidence=0.0), view.problem)
        ink, group = found.writing.ink[_NEAR_THE_BOX], group_of(view.spec, guess)
        return ReadField(view, field, ink, guess.samples, guess.alternatives, risk, group)

    def find(
        self, views: list[FieldCrop], weights: dict[str, list[float]], unread: Sequence[Rect] = ()
    ) -> list[Finding]:
        """`unread` are the boxes of any other fields of the sheet, whose ink is not astray."""
        writings = [self.lift(view, [*unread, *(v.spec.box for v in views if v is not view)]) for view in views]
        opinions = {at: self.opinions(writing) for at, writing in enumerate(writings) if writing.view.spec.in_cells}
        boxed = [at for at in opinions if views[at].spec.kind != "letters"]
        numbers = read_numbers(
            [(views[at].spec, opinions[at]) for at in boxed], weights["digits"], self.model("cells").card
        )
        guesses = dict(zip(boxed, numbers, strict=True))
        doubt = _sheet_doubt(list(opinions.values()))
        findings = []
        for at, writing in enumerate(writings):
            guess = guesses.get(at) or self._alone(writing, opinions.get(at), weights["letters"])
            guess = _as_worded(writing.view.spec, guess)
            family = family_of(writing.view.spec)
            findings.append(
                Finding(
                    writing, guess, field_evidence.extract(family, guess.support, writing.traces(guess.used), doubt)
                )
            )
        return findings

    def lift(self, view: FieldCrop, other_boxes: Sequence[Rect]) -> FieldInk:
        return FieldInk(FieldTensors(view), self.model("ink"), other_boxes)

    def opinions(self, writing: FieldInk) -> CellScores:
        return self.cell_readers["letters" if writing.view.spec.kind == "letters" else "digits"].read(writing)

    def _alone(self, writing: FieldInk, opinions: CellScores | None, weights: list[float]) -> Hypothesis:
        """A field that owes nothing to the rest of its sheet."""
        spec = writing.view.spec
        if opinions:
            return read_letters(spec, opinions, weights, None if spec.lexicon else self.names)
        if spec.kind in NUMBERS:
            return read_number(spec, writing.own, self.numbers) if writing.own.any() else NOTHING_WRITTEN
        if spec.kind != "text":
            return read_marks(writing.tensors, self.model("marks"))
        if writing.longest_stroke < _SHORTEST_WORD:
            return NOTHING_WRITTEN
        return read_text(spec, self._text_lines(writing.own), self.lines, self.numbers)

    def _text_lines(self, ink: Ink) -> list[Ink]:
        """A single line is read whole, so that nothing of it can be left out."""
        lines = LineFinder(self.model("lines")).lines_of(ink)
        return [line.ink for line in lines] if len(lines) > 1 else [ink]


def _as_worded(spec: FieldSpec, guess: Hypothesis) -> Hypothesis:
    """With the rules for words applied: `other` and `pattern`."""
    if spec.other and guess.reason == "unlisted":
        return replace(guess, value=guess.text, alternatives=(str(guess.value), *guess.alternatives))
    if spec.kind in ("letters", "text") and isinstance(guess.value, str):
        return replace(guess, reason=guess.reason or broken_by_value(spec, guess.value))
    return guess


def _with_rows_checked(reads: list[ReadField]) -> list[ReadField]:
    """A table's required column may be empty only in a row that is not used."""
    used = {(read.spec.table.table, read.spec.table.row) for read in reads if read.spec.table and read.is_written_in}

    def checked(read: ReadField) -> ReadField:
        row, field = read.spec.table, read.field
        if row and row.required and (row.table, row.row) in used and not field.value and field.status != "review":
            return replace(read, field=for_review(field, "missing"))
        return read

    return list(map(checked, reads))


def _sheet_doubt(rows: list[CellScores]) -> float:
    """How often the two readers differ on the sheet's cells, which is high for a hand that neither knows."""
    written = [row.empty + row.spoiled < 0.5 for row in rows]
    differing = [
        (row.second[np.arange(len(row.first)), row.first.argmax(axis=1)] < 0.1)[own]
        for row, own in zip(rows, written, strict=True)
    ]
    return float(sum(map(np.sum, differing)) / (5 + sum(map(len, differing))))
