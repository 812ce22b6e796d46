"""Which words `print` may keep: the chance that `text` would read each otherwise, and the most of that to allow."""

from dataclasses import replace
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from warraq.features.strip import Strip, make_strip
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.recognize.cascade import Cascade
from warraq.recognize.decoding import ctc
from warraq.recognize.line import LineRecognizer
from warraq.recognize.reading import Reading
from warraq.support.arrays import Array
from warraq.support.bidi import to_logical
from warraq.support.script import plain
from warraq_export.data.labels import Example
from warraq_export.progress import note
from warraq_export.scoring.metrics import comparable
from warraq_export.train.calibration import fit_logistic
from warraq_export.train.models.text import LineData
from warraq_export.train.models.text_calibration import UNCALIBRATED

# What keeping words from `text` may cost on each kind of held-out line: in CER, or as a share of its own errors.
_MOST_COST, _MOST_SHARE = 0.001, 0.03
_CHANCES = (0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.07, 0.05, 0.02)
_PROSE_LINES = 300  # of each kind that is drawn
_BY_DOUBT_ALONE = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]


class _Line(NamedTuple):
    strip: Strip
    probabilities: Array  # those of `print`
    truth: str
    behind: Reading  # that of `text`

    def errors(self, reading: Reading) -> int:
        return Levenshtein.distance(comparable(self.truth), comparable(reading.text))


def calibrate(model: Model, text: Model, data: LineData) -> Card:
    """Words' confidences are left to `text`."""
    behind, count = LineRecognizer(text), min(_PROSE_LINES, len(data.mix.phrases.sentences) + 20)
    first = Cascade(model, behind)
    examples = data.held | {
        "prose in other faces": [line for _ in range(count) if (line := data.in_other_fonts.plain_prose())],
        "prose": [line for _ in range(count) if (line := data.mix.plain_prose())],
        "ligatures": [line for _ in range(count) if (line := data.mix.plain_prose(stacked=True))],
    }
    kinds = {kind: _read(lines, first, behind) for kind, lines in examples.items()}
    printed = [line for kind, lines in kinds.items() if kind != "handwriting" for line in lines]
    calibration = UNCALIBRATED | {"behind": text.version, "disagreement": _fit_disagreement(printed, first, behind)}
    model.card = replace(model.card, calibration=calibration)
    first = Cascade(model, behind)
    most = next((most for most in _CHANCES if all(_costs_little(first, most, k) for k in kinds.values())), _CHANCES[-1])
    note(f"it keeps a word unless the chance that `text` reads it otherwise is over {most}")
    return replace(model.card, calibration=calibration | {"most_doubt": most})


def _read(examples: list[Example], first: Cascade, behind: LineRecognizer) -> list[_Line]:
    return [
        _Line(strip, first.probabilities(strip), plain(to_logical(example.glyphs)), behind.read(example.ink))
        for example in examples
        if (strip := make_strip(example.ink))
    ]


def _fit_disagreement(lines: list[_Line], first: Cascade, behind: LineRecognizer) -> list[float]:
    evidence, differs = [], []
    for line in lines:
        words = first.words(line.probabilities, ctc.Path.best(line.probabilities))
        theirs = "".join(behind.labels[symbol] for symbol in behind.decode(behind.probabilities(line.strip))[0])
        evidence += first.evidence(words)
        differs += [f" {word.glyphs.strip()} " not in f" {theirs} " for word in words]
    return fit_logistic(evidence, differs, _BY_DOUBT_ALONE)


def _costs_little(first: Cascade, most: float, lines: list[_Line]) -> bool:
    own = [line.errors(line.behind) for line in lines]
    readings = first.mended([(line.strip, line.probabilities) for line in lines], most)
    mended = [line.errors(reading or line.behind) for line, reading in zip(lines, readings, strict=True)]
    return sum(mended) - sum(own) <= max(_MOST_COST * sum(len(line.truth) for line in lines), _MOST_SHARE * sum(own))
