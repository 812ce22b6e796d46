"""From the crop of each field to its value and status."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from warraq.features.verdict_evidence import SheetEvidence
from warraq.forms.fields.barcodes import read_barcode
from warraq.forms.fields.cell_ensemble import CellScores, disagreement
from warraq.forms.fields.codes import read_code
from warraq.forms.fields.crops import FieldCrop, FieldTensors
from warraq.forms.fields.digits import read_numbers, shapes_written
from warraq.forms.fields.free_numbers import read_free_numbers
from warraq.forms.fields.hypothesis import Hypothesis, nothing_written
from warraq.forms.fields.ink_segmentation import FieldInk, InkAreas, fading
from warraq.forms.fields.letters import read_letters
from warraq.forms.fields.listed import as_entry
from warraq.forms.fields.models import FieldModels
from warraq.forms.fields.omr import read_marks
from warraq.forms.fields.params import INK
from warraq.forms.fields.verdict import Finding
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.page.detection import LineFinder
from warraq.results import Field
from warraq.support.arrays import Grey, Ink

_FAR_MARGIN = round((INK.margin - 3) * SCALE)
_NEAR_THE_BOX = np.s_[_FAR_MARGIN:-_FAR_MARGIN, _FAR_MARGIN:-_FAR_MARGIN]
_OF_WRITING = ("scribble", "cells", "cancelled", "mark")  # problems that show that something is there
Weights = dict[str, list[float]]


@dataclass(frozen=True)
class ReadField:
    view: FieldCrop
    field: Field
    ink: Ink  # the pen's, in and near the box
    samples: tuple[Grey, ...]
    alternatives: tuple[str, ...]
    risk: float = 0  # by which it was judged
    found: Finding | None = None  # None if its page never came

    @property
    def spec(self) -> FieldSpec:
        return self.view.spec

    @property
    def group(self) -> str:
        """Of the verdict's thresholds."""
        return self.found.group if self.found else ""

    @property
    def readings(self) -> dict[str, float]:
        """The likeliest values, before any list, with their probabilities."""
        return self.found.hypothesis.readings if self.found else {}

    @property
    def is_written_in(self) -> bool:
        return bool(self.field.value or self.field.text) or self.field.problem in _OF_WRITING

    @property
    def crop(self) -> Grey:
        """The box; under review, with all the paper around it, where a correction may stand."""
        return self.view.grey if self.field.status == "review" else self.view.grey[_NEAR_THE_BOX]


class FieldReader(FieldModels):
    def read(self, crops: list[FieldCrop], risk: float) -> list[ReadField]:
        """The fields of one sheet. `risk` is for those that have none of their own."""
        findings = self.find(crops, self.verdict.weights)
        return _with_rows_checked([self.judge(*pair, risk) for pair in zip(crops, findings, strict=True)])

    def judge(self, crop: FieldCrop, found: Finding, risk: float) -> ReadField:
        risk = crop.spec.risk or risk
        field = self.verdict.judge(found, risk)
        if crop.problem:
            field = for_review(replace(field, confidence=0.0), crop.problem)
        elif not self.is_fitted(crop.spec.read_as):
            field = for_review(field, field.problem if field.check == "field" else "unfitted")
        return ReadField(crop, field, found.ink, found.hypothesis.samples, found.hypothesis.alternatives, risk, found)

    def settled(self, read: ReadField, entry: str, posterior: float) -> ReadField:
        """Judged again, as the entry of a register that it has matched."""
        if not read.found:
            return read
        hypothesis = read.found.hypothesis
        if hypothesis.family != "barcode":
            hypothesis = as_entry(hypothesis, entry, posterior)
        return self.judge(read.view, replace(read.found, hypothesis=replace(hypothesis, value=entry)), read.risk)

    def find(self, crops: list[FieldCrop], weights: Weights) -> list[Finding]:
        """A field's working pictures are let go as soon as it is read, so that a long form needs little memory."""
        areas: list[InkAreas] = []
        near: list[Ink] = []
        rows: dict[int, CellScores] = {}
        free_numbers: dict[int, Ink] = {}
        read: dict[int, Hypothesis] = {}
        for at, crop in enumerate(crops):
            ink = self.segment(crop, [other.spec.box for other in crops if other is not crop])
            areas.append(ink.areas())
            near.append(ink.ink[_NEAR_THE_BOX].copy())
            if crop.spec.in_cells:
                rows[at] = self.cell_scores(ink)
            if crop.spec.read_as == "number" and ink.own.any():
                free_numbers[at] = ink.own
            elif crop.spec.read_as != "digits":
                read[at] = self._alone(ink, rows.get(at), weights)
        read |= self._numbers(crops, rows, free_numbers, weights["digits"])
        sheet = SheetEvidence(
            disagreement([rows[at] for at in rows if crops[at].spec.read_as != "code"]), *fading(areas)
        )
        return [
            Finding(crop.spec, read[at], areas[at].traces(read[at].used), sheet, near[at])
            for at, crop in enumerate(crops)
        ]

    def segment(self, crop: FieldCrop, other_boxes: Sequence[Rect] = ()) -> FieldInk:
        return FieldInk(FieldTensors(crop), self.model("ink"), [*crop.neighbours, *other_boxes])

    def cell_scores(self, ink: FieldInk) -> CellScores:
        return self.ensemble(str(ink.view.spec.read_as)).read(ink)

    def _alone(self, ink: FieldInk, scores: CellScores | None, weights: Weights) -> Hypothesis:
        """A field that owes nothing to the rest of its sheet."""
        spec = ink.view.spec
        match spec.read_as:
            case "letters" if scores:
                vocabulary, names = self.vocabulary(spec.vocabulary), None if spec.lexicon else self.names
                prior = vocabulary.prior() if vocabulary else names.weigher() if names else None
                return read_letters(spec, scores, weights["letters"], prior)
            case "code" if scores:
                return read_code(spec, scores, weights["digits"])
            case "marks" | "signature":
                return read_marks(ink.tensors, self.model("marks"))
            case "barcode":
                return read_barcode(ink.view)
            case "text":
                return self._text(ink)
        return nothing_written("number")

    def _text(self, ink: FieldInk) -> Hypothesis:
        spec = ink.view.spec
        if ink.may_hold_a_barcode and (code := read_barcode(ink.view)).text:
            return code
        if ink.longest_stroke < INK.shortest_word:
            return nothing_written("listed" if spec.lexicon else "text")
        # A single line is read whole, so that nothing of it can be left out.
        lines = LineFinder(self.model("lines")).lines_of(ink.own)
        inks = [line.ink for line in lines] if len(lines) > 1 else [ink.own]
        return self.text.read(spec, inks, self.vocabulary(spec.vocabulary))

    def _numbers(
        self, crops: list[FieldCrop], rows: dict[int, CellScores], free: dict[int, Ink], weights: list[float]
    ) -> dict[int, Hypothesis]:
        """One sheet has one writer, so its numbers are read together."""
        boxed = {at: scores for at, scores in rows.items() if crops[at].spec.read_as == "digits"}
        read: list[Hypothesis] = []
        if boxed:
            read += read_numbers([(crops[at].spec, boxed[at]) for at in boxed], weights, self.model("cells").card)
        if free:
            shapes = shapes_written(list(boxed.values()), weights)
            read += read_free_numbers([(crops[at].spec, free[at]) for at in free], self.numbers, shapes)
        return dict(zip([*boxed, *free], read, strict=True))


def _with_rows_checked(reads: list[ReadField]) -> list[ReadField]:
    """A table's required column may be empty only in a row that is not used."""
    used = {(read.spec.table.table, read.spec.table.row) for read in reads if read.spec.table and read.is_written_in}

    def checked(read: ReadField) -> ReadField:
        row, field = read.spec.table, read.field
        if row and row.required and (row.table, row.row) in used and not field.value and field.status != "review":
            return replace(read, field=for_review(field, "missing"))
        return read

    return list(map(checked, reads))
