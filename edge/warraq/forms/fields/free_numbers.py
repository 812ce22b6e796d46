"""Numbers, dates and times that are written with no cells."""

from dataclasses import replace

from warraq.features.field_evidence import Support
from warraq.features.verdict_evidence import Character
from warraq.forms.fields.choosing import choose, odds_of
from warraq.forms.fields.hypothesis import Hypothesis, shares_keeping
from warraq.forms.schema.template import FieldSpec
from warraq.recognize.numbers import FrameScores, NumberRecognizer
from warraq.support.arrays import Array, Ink
from warraq.support.script import western_digits

_MAYBE_LETTERED = 0.1


def read_free_numbers(
    fields: list[tuple[FieldSpec, Ink]], numbers: NumberRecognizer, shapes_in_cells: Array
) -> list[Hypothesis]:
    """All those of one sheet, since each shows something of the writer's way with ٢ and ٣."""
    seen = [numbers.look(ink) for _, ink in fields]
    fits = [_hand_fit(spec, frames, numbers) for (spec, _), frames in zip(fields, seen, strict=True)]
    by_all = sum(fits) + numbers.hand_fit_of_cells(shapes_in_cells)
    return [
        replace(_number(spec, frames, numbers, by_all - own), samples=(255 - ink,))
        for (spec, ink), frames, own in zip(fields, seen, fits, strict=True)
    ]


def _hand_fit(spec: FieldSpec, frames: FrameScores | None, numbers: NumberRecognizer) -> Array | float:
    return numbers.hand_fit(frames, lambda text: odds_of(spec.read(text))) if frames else 0.0


def _number(spec: FieldSpec, frames: FrameScores | None, numbers: NumberRecognizer, hand: Array) -> Hypothesis:
    readings = dict(numbers.candidates_in(frames, by_form=spec.type.separator != "decimal", hand=hand))
    if not frames or not readings:
        return Hypothesis("number", None, "", Support(0.0), "unsure")
    choice = choose(spec, readings)
    text = western_digits(choice.text)
    after, before = (
        shares_keeping(text, ((western_digits(other), chance) for other, chance in table.items()))
        for table in (choice.shares, readings)
    )
    characters = tuple(Character(range(at, at + 1), *pair) for at, pair in enumerate(zip(after, before, strict=True)))
    aligned = sum(share for other, share in choice.shares.items() if len(other) == len(text))
    support = Support(choice.posterior, readings[choice.text], length=len(text), aligned=aligned)
    # A letter is read past, but after a time it means the afternoon.
    problem = choice.problem or "separator" * (spec.type.separator == "colon" and frames.lettered > _MAYBE_LETTERED)
    found = Hypothesis("number", choice.value, choice.text, support, problem, choice.alternatives)
    return replace(found, characters=characters, readings=choice.values)
