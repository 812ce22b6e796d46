"""Text, numbers and dates that are written with no cells."""

import re
from collections import defaultdict
from functools import partial
from math import prod

import numpy as np

from warraq.features.field_evidence import Support
from warraq.forms.fields.hypothesis import Hypothesis, certainties_of
from warraq.forms.fields.number_rules import choose
from warraq.forms.schema.template import FieldSpec
from warraq.forms.schema.validation import date_digits
from warraq.imaging.ink import resize
from warraq.recognize.line import LineRecognizer
from warraq.recognize.numbers import NumberRecognizer
from warraq.recognize.reading import Reading
from warraq.support.arrays import Ink
from warraq.support.bidi import to_logical
from warraq.support.script import western_digits

NOTHING_WRITTEN = Hypothesis(None, "", Support(1.0))
_UNLISTED = 0.3  # the confidence under which the nearest entry is not what was written
_JOINED_HEIGHT = 64
_MAYBE = 0.1
# A whole number may be grouped, in thousands or as a telephone number is. Any other mark changes what it means.
_GROUPED = re.compile(r"\d{1,3}([,٬]\d{3})+|\d+([- ]\d+)*")


def read_text(spec: FieldSpec, lines: list[Ink], reader: LineRecognizer, numbers: NumberRecognizer) -> Hypothesis:
    readings = [reader.read(line, explain=True) for line in lines]
    text, samples = "\n".join(reading.text for reading in readings if reading.words), tuple(255 - ink for ink in lines)
    legibility = min(reading.legibility for reading in readings)
    if spec.lexicon and text:
        scaled = (resize(line, line.shape[1] * _JOINED_HEIGHT / len(line), _JOINED_HEIGHT) for line in lines[::-1])
        whole = np.hstack([np.pad(line, ((0, 0), (8, 8))) for line in scaled]) if len(lines) > 1 else lines[0]
        listed = reader.read(whole, spec.lexicon)
        reason = "unlisted" if listed.confidence < _UNLISTED else ""
        support = Support(listed.confidence, legibility, length=len(text))
        return Hypothesis(listed.text, text, support, reason, tuple(listed.alternatives), samples=samples)
    texts, confidences, agreements = zip(*map(partial(_or_number, numbers), lines, readings), strict=True)
    text = "\n".join(filter(None, texts))
    others = [other for other in (readings[0].text, *readings[0].alternatives) if other and other != text]
    support = Support(prod(confidences), legibility, min(agreements), length=len(text))
    alternatives, certainties = tuple(others) * (len(lines) == 1), _word_by_word(text, readings)
    return Hypothesis(text or None, text, support, "" if text else "unsure", alternatives, (), samples, certainties)


def _word_by_word(text: str, readings: list[Reading]) -> tuple[float, ...]:
    """Each character is as certain as its word."""
    known = {word.text: word.confidence for reading in readings for word in reading.words}
    return tuple(known.get(part, 1.0) for part in re.split(r"(\s+)", text) for _ in part)


def _or_number(numbers: NumberRecognizer, line: Ink, reading: Reading) -> tuple[str, float, float]:
    """A line's text, its confidence, and how little the other reader objects. `text` knows few handwritten numbers."""
    number, chance = next(iter(numbers.candidates(line)), ("", 0.0))
    number = to_logical(number)
    if number == reading.text.replace(" ", ""):
        return reading.text, max(chance, reading.confidence), 1.0
    if chance > 0.5 and not re.search(r"[^\W\d]{2}", reading.text):
        return number, chance, 1 - reading.confidence
    return reading.text, reading.confidence, 1 - chance


def read_number(spec: FieldSpec, ink: Ink, numbers: NumberRecognizer) -> Hypothesis:
    frames = numbers.look(ink)
    candidates = numbers.candidates_in(frames, by_form=spec.kind != "digits")
    if not frames or not candidates:
        return Hypothesis(None, "", Support(0.0), "unsure")
    readings: dict[str, float] = defaultdict(float)
    for text, probability in candidates:
        readings[as_cells(spec, text)] += probability
    choice = choose(spec, readings)
    text, probability = next(candidate for candidate in candidates if as_cells(spec, candidate[0]) == choice.digits)
    support = Support(choice.posterior, probability, length=len(text))
    certainties = certainties_of(text, candidates)
    # A letter is read past, but after a time it means the afternoon.
    reason = choice.reason or "separator" * (spec.kind == "time" and frames.lettered > _MAYBE)
    return Hypothesis(choice.value, text, support, reason, choice.alternatives, (), (255 - ink,), certainties)


def as_cells(spec: FieldSpec, text: str) -> str:
    """The digits that would stand in the field's cells; else the text itself, which then breaks a rule."""
    text = western_digits(text)
    parts = re.findall(r"\d+", text)
    if spec.kind == "time":
        return ":".join(parts) if len(parts) != 1 else f"{parts[0][:-2]}:{parts[0][-2:]}"
    if spec.decimals:
        return _as_amount(text.replace(" ", ""), spec.decimals)
    if spec.kind == "digits":
        return "".join(parts) if _GROUPED.fullmatch(text) else text.replace(" ", "")
    if len(parts) != 3:
        return text.replace(" ", "")
    # Day first from the right and year first from the left look the same, so the year's four digits decide.
    year, month, day = parts if len(parts[0]) == 4 else parts[::-1]
    is_whole = len(year) == 4 and len(month) <= 2 and len(day) <= 2
    return date_digits(spec.order, f"{year}-{month:0>2}-{day:0>2}") if is_whole else "/".join(parts)


def _as_amount(text: str, decimals: int) -> str:
    """A comma before three digits parts thousands; where there are three decimals it could be either, and stays."""
    amount = re.fullmatch(r"(\d{1,3}(?:[,٬]\d{3})+|\d+)(?:[.,٫](\d+))?", text)
    if not amount or (decimals >= 3 and not amount[2] and "," in amount[1]):
        return text
    return re.sub(r"\D", "", amount[1]) + f".{amount[2] or ''}"
