"""The figures for numbers and dates that are written freely."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from warraq.inference.model import Model
from warraq.reader import Reader
from warraq.support.bidi import to_logical
from warraq.support.script import western_digits
from warraq_export.data.corpus import STRANGERS
from warraq_export.data.samples import Sample, hold_out, load_samples
from warraq_export.evaluate.accuracy.figures import Material, Row
from warraq_export.scoring.metrics import calibration_error
from warraq_export.synth.datasets.numbers import CHEQUES, HELD_OUT_CHEQUES, NumberMix, NumberPicture
from warraq_export.synth.handwriting.writers import Writers

_SOURCES = ("hmbd", "adbase", "mnist")
_EACH = 400


def number_figures(material: Material) -> Iterator[Row]:
    """Through `warraq read --unit line --only digits`; with --models, through that folder's `numbers` alone."""
    model = material.model("numbers")
    reader = Reader(unit="line", only="digits", model=model if material.models else None, threads=1)
    folder = material.data / "cursive" / CHEQUES
    cheques = load_samples(folder, "train" if material.held_out else "test")
    cheques = hold_out(cheques, HELD_OUT_CHEQUES)[1] if material.held_out else cheques
    yield "orand_car, digits alone", _summary(_judged(reader, cheques, _digits), model)

    samples = [sample for source in _SOURCES for sample in material.samples(f"characters/{source}")]
    mix = _mix(material, samples)
    composed = {}
    for source in _SOURCES:
        written = [mix.handwritten(mix.writers.writer(source != "mnist", source)) for _ in range(_EACH)]
        composed[source] = _judged(reader, _samples(written))
        yield f"composed from {source}'s writers", _summary(composed[source], model)
    yield "composed, all three", _summary([each for judged in composed.values() for each in judged], model)
    if not material.held_out:
        hoda = _mix(material, samples + material.samples(f"characters/{STRANGERS}"))
        written = [hoda.handwritten(hoda.writers.writer(True, STRANGERS)) for _ in range(_EACH)]
        yield f"composed, with ١ ٢ ٣ ٧ ٨ ٩ from {STRANGERS}", _summary(_judged(reader, _samples(written)), model)

    printed = _samples([mix.printed() for _ in range(_EACH)])
    yield "printed, unseen fonts", _summary(_judged(reader, printed), model)
    yield "the same, digits alone", _summary(_judged(reader, printed, _digits), model)
    text = Reader(unit="line", only="digits", model="text", threads=1)
    yield "the same, digits alone, with --model text", f"exact {np.mean(_judged(text, printed, _digits), 0)[1]:.1%}"
    confidence = np.array([reader.read(mix.not_a_number().grey).confidence for _ in range(_EACH)])
    yield (
        "words, scribbles, struck-out numbers and empty lines",
        f"{np.mean(confidence > 0.5):.1%} get a confidence over 0.5",
    )


def _mix(material: Material, samples: list[Sample]) -> NumberMix:
    writers = Writers(samples, material.unseen_fonts, Random(0), font_writers=False)
    return NumberMix(writers, material.unseen_fonts, material.samples("cursive/khatt_lines"), hasty=False)


def _samples(pictures: list[NumberPicture]) -> list[Sample]:
    return [Sample(picture.grey, to_logical(picture.text)) for picture in pictures]


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, western_digits(text)))


def _judged(reader: Reader, samples: list[Sample], fold: Callable[[str], str] = str) -> list[tuple[float, bool]]:
    pages = [reader.read(sample.image) for sample in samples]
    return [(page.confidence, fold(page.text) == fold(s.text)) for page, s in zip(pages, samples, strict=True)]


def _summary(judged: list[tuple[float, bool]], model: Model) -> str:
    confidence, right = np.array(judged).T
    sure = confidence >= model.card.reject_threshold
    return (
        f"{len(right)} numbers: exact {right.mean():.1%}; "
        f"calibration error {calibration_error(confidence, right):.1%}; "
        f"{sure.mean():.1%} reach the card's threshold, and {int((1 - right[sure]).sum())} of those are wrong"
    )
