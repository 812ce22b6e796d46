"""The say of each of the two readers of a cell."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.optimize import minimize

from warraq.forms.fields.reader import FieldReader
from warraq.recognize.writer_style import NOTCH
from warraq.support.arrays import Array
from warraq_export.progress import note
from warraq_export.synth.forms.field_samples import training_sample
from warraq_export.synth.forms.writer_pool import WriterPool

_LEAN_PRIOR = 20  # holds that weight near nothing until there are notches enough


def fit_ensemble(reader: FieldReader, pool: WriterPool, question: str, count: int) -> list[float]:
    """The powers of the two readers' probabilities under which the true characters are likeliest."""

    def cells() -> Iterator[tuple[Array, Array, int]]:
        while True:
            context = pool.context()
            sample = training_sample(context, context.spec(question, 10), 0, pool.rng)
            scores = reader.cell_scores(reader.segment(sample.entry.view, sample.neighbours))
            for first, second, label in zip(scores.first, scores.second, sample.entry.labels, strict=True):
                if label in scores.labels:
                    # The digit system is settled by the whole sheet, and not by one cell.
                    rivals = np.log([1 if other.isascii() == label.isascii() else 1e-9 for other in scores.labels])
                    yield np.log(first) + rivals, np.log(second) + rivals, scores.labels.index(label)

    first, second, truth = map(np.array, zip(*islice(cells(), count), strict=True))

    def negative_log_likelihood(weights: Array) -> float:
        product = np.exp(weights[0] * first + weights[1] * second)
        # The floor keeps a few wrong labels from deciding.
        return float(-np.log(product[np.arange(len(truth)), truth] / product.sum(axis=1) + 1e-3).mean())

    weights = minimize(negative_log_likelihood, [0.6, 0.4], bounds=[(0.2, 1.5)] * 2).x
    alone, other, both = (
        (table.argmax(axis=1) == truth).mean() for table in (first, second, weights @ np.stack([first, second], 1))
    )
    note(f"{question}: `cells` is right on {alone:.2%}, `characters` on {other:.2%}, and together {both:.2%}")
    return list(weights.round(3).tolist())


def fit_lean(reader: FieldReader, pool: WriterPool, rows: int) -> float:
    """What the second reader's log-odds of ٢ against ٣ are worth, where the stroke is a notch."""
    towards_truth: list[float] = []
    for _ in range(rows):
        context, value = pool.context(), "".join(pool.rng.choices("23", k=4))
        if {"٢", "٣"} <= set(context.person.writer.digits()):
            sample = context.sample(context.spec("digits", len(value)), value)
            leans = reader.cell_scores(reader.segment(sample.entry.view, sample.neighbours)).lean
            cells = zip(leans, value, sample.entry.labels, strict=True)
            towards_truth += [lean if digit == "2" else -lean for lean, digit, label in cells if label == NOTCH]

    def negative_log_likelihood(weight: Array) -> float:
        return float(np.logaddexp(0, -weight[0] * np.array(towards_truth)).sum() + _LEAN_PRIOR * weight[0] ** 2)

    return round(float(minimize(negative_log_likelihood, [0.0], bounds=[(0, 1)]).x[0]), 3)
