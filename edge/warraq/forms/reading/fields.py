"""From what was written in each field to its value and status."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, prod

import numpy as np

from warraq.arrays import Grey, Ink
from warraq.forms.design.template import BOXED, FieldSpec
from warraq.forms.reading.boxed import Guess, Scores, read_letters, read_number, system_evidence
from warraq.forms.reading.cells import Blots, Cell, Hand, find_blots, own_ink, split_cells, study_hand
from warraq.forms.reading.extraction import Writing
from warraq.forms.reading.registration import SCALE
from warraq.forms.reading.twos_and_threes import reconsider_twos
from warraq.forms.reasons import REASONS
from warraq.imaging.ink import resize, select, to_ink
from warraq.recognize.character import CharacterRecognizer
from warraq.recognize.library import Library
from warraq.recognize.line import LineRecognizer
from warraq.recognize.model import Model
from warraq.results import Field
from warraq.segment.blobs import find_blobs
from warraq.segment.lines import find_lines, keep_only

# Most accepted fields are far surer than the threshold, so it can stand well below 1 - risk.
_LENIENCE = 12
_TICK_AREA, _SIGNATURE_AREA = 0.55, 3.0  # mm² of the pen's ink at which a mark is as likely as not
_NAME_WEIGHT = 0.4


@dataclass(frozen=True)
class ReadField:
    spec: FieldSpec
    field: Field
    crop: Grey
    samples: list[Grey]  # each written cell or line as the model saw it, to learn from
    alternatives: tuple[str, ...]


class FieldReader:
    def __init__(self, library: Library) -> None:
        self._library = library

    @cached_property
    def characters(self) -> CharacterRecognizer:
        return CharacterRecognizer(self._library.load("characters"))

    @cached_property
    def text_model(self) -> Model:
        return self._library.load("text")

    @cached_property
    def lines(self) -> LineRecognizer:
        return LineRecognizer(self.text_model)

    def read(self, writings: list[Writing], risk: float) -> list[ReadField]:
        found = [(writing, find_blots(writing)) for writing in writings]
        hand = study_hand(found)
        scores = {w.spec.name: self._score(split_cells(w, blots, hand)) for w, blots in found if w.spec.kind in BOXED}
        systems = {
            w.spec.name: system_evidence(scores[w.spec.name]) for w in writings if w.spec.kind in ("digits", "date")
        }
        reconsider_twos([scores[name] for name in systems])
        results = []
        for writing, blots in found:
            spec = writing.spec
            samples = (
                [cell.image for cell in scores[spec.name].cells if cell.filled > 0.5] if spec.kind in BOXED else []
            )
            if spec.kind == "letters":
                guess = read_letters(spec, scores[spec.name], self._plausibility)
            elif spec.kind in BOXED:
                others = sum(systems.values()) - systems[spec.name]
                guess = read_number(spec, scores[spec.name], exp(np.clip(others, -2.5, 2.5)))
            elif spec.kind == "text":
                lines = _text_lines(writing, blots, hand)
                guess, samples = self._read_text(spec, lines), [255 - line for line in lines]
            else:
                guess = _read_marks(writing, blots, hand)
            results.append(ReadField(spec, _judge(spec, guess, risk), writing.crop, samples, guess.alternatives))
        return results

    def _score(self, cells: list[Cell]) -> Scores:
        probabilities = np.zeros((len(cells), len(self.characters.labels)))
        used = [index for index, cell in enumerate(cells) if cell.filled > 1e-4]
        if used:
            probabilities[used] = self.characters.probabilities([cells[index].image for index in used])
        return Scores(cells, probabilities, self.characters.labels)

    def _plausibility(self, before: str, symbol: str) -> float:
        before = " " + before.lstrip()
        if not self.text_model.card.language_model or (symbol == " " and before.endswith(" ")):
            return 1.0
        costs = (self.lines.language.cost(before + symbol[:at], symbol[at]) for at in range(len(symbol)))
        return exp(_NAME_WEIGHT * (2.0 - sum(costs)))

    def _read_text(self, spec: FieldSpec, lines: list[Ink]) -> Guess:
        if not lines:
            return Guess(None, "", 1.0)
        readings = [self.lines.read(line, explain=True) for line in lines]
        text = "\n".join(reading.text for reading in readings if reading.words)
        if spec.lexicon is None or not text:
            others = tuple(readings[0].alternatives) if len(readings) == 1 else ()
            return Guess(text or None, text, prod(r.confidence for r in readings), "" if text else "unsure", others)
        joined = np.hstack([np.pad(resize(n, n.shape[1] * 64 / len(n), 64), ((0, 0), (8, 8))) for n in lines[::-1]])
        listed = self.lines.read(joined if len(lines) > 1 else lines[0], spec.lexicon)
        return Guess(
            listed.text,
            text,
            listed.confidence,
            "unlisted" if listed.confidence < 0.3 else "",
            tuple(listed.alternatives),
        )


def _text_lines(writing: Writing, blots: Blots, hand: Hand) -> list[Ink]:
    if not ((blots.reach > 1.7) & (blots.inside > 0.5) & (blots.mass > 3 * hand.dust)).any():
        return []
    ink = to_ink(255 - own_ink(writing, blots, hand))
    mask = ink > 60
    numbers, count = find_lines(find_blobs(mask))
    sizes = np.bincount(numbers.ravel(), minlength=count + 1)[1:]
    if count < 2 or np.sort(sizes)[-2] < 0.08 * sizes.max():
        return [ink]
    lines = [ink * keep_only(numbers, mask, number) for number in (np.flatnonzero(sizes) + 1).tolist()]
    return [
        line[np.flatnonzero((line > 60).any(axis=1))[0] : np.flatnonzero((line > 60).any(axis=1))[-1] + 1]
        for line in lines
    ]


def _read_marks(writing: Writing, blots: Blots, hand: Hand) -> Guess:
    """Ticks and signatures. Anywhere in an option's place counts, since people also circle its name."""
    spec = writing.spec
    strokes = writing.dark * select(
        blots.labels, (blots.inside > 0.1) & (blots.mass > 1.5 * hand.dust) & (blots.reach > 0.9)
    )
    areas = np.array([strokes[writing.window(slot)].sum() for slot in spec.slots()]) / SCALE**2 / min(hand.pen, 150)
    if spec.kind == "choice":  # the tail of a tick in the next option is not a second tick
        areas[(areas < 0.25 * areas.max()) & (areas < 2.5 * _TICK_AREA)] *= 0.2
    ticked = 1 / (1 + ((_SIGNATURE_AREA if spec.kind == "signature" else _TICK_AREA) / (areas + 1e-6)) ** 5)
    confidence = float(np.maximum(ticked, 1 - ticked).prod())
    reason = "faint" if confidence < 0.8 else ""
    if spec.kind != "choice":
        marked = bool(ticked[0] > 0.5)
        return Guess(marked if spec.kind == "checkbox" else marked or None, "", confidence, reason)
    chosen = [option for option, probability in zip(spec.options, ticked, strict=True) if probability > 0.5]
    if spec.multiple or not chosen:
        return Guess(chosen or None, "، ".join(chosen), confidence, reason)
    if len(chosen) > 1:
        return Guess(spec.options[int(areas.argmax())], "، ".join(chosen), confidence / len(chosen), "several")
    return Guess(chosen[0], chosen[0], confidence, reason)


def _judge(spec: FieldSpec, guess: Guess, risk: float) -> Field:
    confidence = float(np.clip(guess.confidence, 0, 1))
    reason = guess.reason or ("missing" if spec.required and not guess.value else "")
    reason = reason or ("unsure" if confidence < 1 / (1 + _LENIENCE * risk) else "")
    if reason:
        return Field(guess.value, guess.text, confidence, "review", REASONS[reason])
    return Field(guess.value, guess.text, confidence, "empty" if guess.value is None else "accepted")
