"""A model's readings of labelled samples, through the device's own code."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from warraq.engine import Engine, Unit
from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.inputs.files import only_page
from warraq.results import Page
from warraq.support.arrays import Array
from warraq.support.script import bare_alef
from warraq_export.data.samples import Sample
from warraq_export.progress import track
from warraq_export.scoring import metrics


@dataclass(frozen=True)
class Evaluation:
    unit: Unit
    samples: list[Sample]
    pages: list[Page]
    fold: Callable[[str], str]
    seconds: float

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return [(self.fold(s.text), self.fold(p.text)) for s, p in zip(self.samples, self.pages, strict=True)]

    @property
    def right(self) -> Array:
        return np.array([truth == reading for truth, reading in self.pairs])

    @property
    def confidence(self) -> Array:
        return np.array([page.confidence for page in self.pages])

    @property
    def error(self) -> float:
        """The share of characters wrong."""
        return 1 - float(self.right.mean()) if self.unit == "char" else metrics.character_error_rate(self.pairs, str)

    def judged(self) -> tuple[Array, Array]:
        """Confidence and rightness of each character, or of each word that was read."""
        if self.unit == "char":
            return self.confidence, self.right
        confidence, right = [], []
        for sample, page in zip(self.samples, self.pages, strict=True):
            words = [word for line in page.lines for word in line.words]
            confidence += [word.confidence for word in words]
            right += metrics.matched_words(
                sample.text.split(), [word.text for word in words], self.fold is metrics.modernised
            )
        return np.array(confidence or [0.0]), np.array(right or [False])

    def summary(self) -> str:
        confidence, right = self.judged()
        headline = (
            f"accuracy {1 - self.error:.2%}"
            if self.unit == "char"
            else f"CER {self.error:.2%}, exact {self.right.mean():.2%}"
        )
        return (
            f"{len(self.samples)} samples: {headline}; "
            f"calibration error {metrics.calibration_error(confidence, right):.2%}; "
            f"surest 80% of {'characters' if self.unit == 'char' else 'words'} "
            f"{metrics.accuracy_of_surest(confidence, right, 0.8):.2%} right; "
            f"{1000 * self.seconds / len(self.samples):.2f} ms each"
        )


def evaluate(
    model: Model,
    samples: list[Sample],
    unit: Unit | None = None,
    only: str | None = None,
    lexicon: list[str] | None = None,
    modernised: bool = False,
    finder: Model | None = None,
) -> Evaluation:
    """By default the unit is guessed, and characters are restricted to the classes that the samples have."""
    unit = unit or _guess_unit(model, samples)
    if unit == "char" and only is None and model.card.decoder == "character":
        only = " ".join(sorted({sample.text for sample in samples}))
    # The installed `text` is measured as it is used, behind `print`.
    is_default = unit != "char" and not only and [model.path] == Library().candidates("text")[:1]
    named = None if is_default else model
    engine = Engine(unit=unit, model=named, only=only or None, lexicon=lexicon, threads=1, finder=finder)
    start = time.process_time()
    pages = [
        engine.trace(only_page(sample.image, unit == "char"), sample.name).page for sample in track(samples, "reading")
    ]
    fold = bare_alef if unit == "char" else metrics.modernised if modernised else metrics.comparable
    return Evaluation(unit, samples, pages, fold, time.process_time() - start)


def _guess_unit(model: Model, samples: list[Sample]) -> Unit:
    if all(len(sample.text) < 3 for sample in samples):
        return "char"
    if model.card.decoder == "character" and not any(" " in sample.text for sample in samples):
        return "char" if {s.text for s in samples} & set(model.card.labels) else "word"
    is_page = [len(sample.text) > 130 and sample.image.shape[1] < 8 * len(sample.image) for sample in samples]
    return "page" if np.mean(is_page) > 0.5 else "line"
