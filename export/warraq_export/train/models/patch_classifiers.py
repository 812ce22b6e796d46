"""The `cells`, `codes` and `marks` recipes: networks that answer a field's own question about one window of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from random import Random

import numpy as np
import torch
from torch import Tensor

from warraq.errors import UsageError
from warraq.features import cell_window, field_view, mark_window
from warraq.features.cell_window import CODE_CHARACTERS, EMPTY, SPOILED
from warraq.forms.fields.crops import FieldTensors
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.recognize.writer_style import SHAPES
from warraq.support.arrays import Array
from warraq.support.script import DIGITS, LAM_ALEFS, LETTERS
from warraq_export.data.samples import Sample
from warraq_export.synth.forms.field_samples import training_sample
from warraq_export.synth.forms.writer_pool import ARABIC_SHARE, WriterPool, latin_writers
from warraq_export.synth.handwriting.digit_shapes import fit_hands
from warraq_export.synth.text.fonts import given_fonts
from warraq_export.train.loop import fast_precision
from warraq_export.train.models.field_training import (
    as_tensor,
    drawn_ahead,
    fit,
    seeded,
    shuffled_batches,
    with_ancestry,
)
from warraq_export.train.networks.field import WindowNetwork, cell_network, mark_network
from warraq_export.train.onnx.quantize import export_in_int8
from warraq_export.train.request import Request

_CELL_QUESTIONS = {
    "digits": [EMPTY, SPOILED, *(digit for digit in DIGITS if digit not in "٢٣"), *SHAPES],
    "letters": [EMPTY, SPOILED, *LETTERS, *LAM_ALEFS],
}
_CODE_QUESTIONS = {"code": [EMPTY, SPOILED, *CODE_CHARACTERS]}
_MARK_QUESTIONS = {"mark": list(mark_window.MARKS), "signature": list(mark_window.SIGNATURES)}
_CELL_STEPS, _CODE_STEPS, _MARK_STEPS, _BATCH = 18_000, 8000, 2000, 128
# What cannot pass for a character of the other question, and so also teaches it what "something else" is.
_NO_DIGIT, _NO_LETTER = set("بتثجخذزسشصضطظغفقكنيةئؤ"), {*"235678٨", SHAPES[2]}
_NO_CODE = {*"بتثجخذزسشصضطظغفقكنيةئؤعم٤", *SHAPES[1:]}
_NEW_HEAD_RATE = 1.2e-3
_ASIDE = 0.2  # the weight of those examples
_CELL_SMOOTHING, _MARK_SMOOTHING = 0.002, 0.01  # it puts a floor under each doubt, and a row of cells adds ten up


@dataclass(frozen=True)
class _Example:
    window: Array
    answers: dict[str, float]  # "question/label", with its weight


def train_cells(request: Request) -> None:
    rng = seeded(request)
    pool = WriterPool.for_training(request.corpus, given_fonts(request.fonts), rng, shaped=True)
    writers = (pool.writers.writer(arabic=True) for _ in range(1500))
    hands = fit_hands([writer.glyph(digit) for digit in "٢٢٢٢٣٣٣٣"] for writer in writers)
    if request.start_from:  # a few writers do not rule out the hands that its parent knew
        hands = [[share / 2, *rates] for share, *rates in hands + Model(request.start_from).card.calibration["hands"]]
    notes = (
        "Names what one cell of a form holds, seen as it is. Trained on simulated fields. Whether a ٢ or ٣ is a hook, "
        "a notch or toothed was model-labelled. No data set holds ة, a lone آ, an isolated ئ or لإ: they were built "
        "from real letter bodies, and from fonts."
    )
    calibration = {"hands": hands, "arabic_share": ARABIC_SHARE}
    card = Card("cells", "cells", cell_window.NAME, cell_window.VERSION, [], 0.9, {}, calibration, notes=notes)
    held = WriterPool.held_out(request.corpus, [], Random(1), shaped=True)
    _train(cell_network(_CELL_QUESTIONS), card, request, _CELL_STEPS, _CELL_SMOOTHING, _cell_examples, pool, held)


def train_codes(request: Request) -> None:
    """It may start from `cells`, which knows paper, pens and strike-outs."""
    pool = WriterPool.for_training(request.corpus, given_fonts(request.fonts), seeded(request))
    held = WriterPool(pool.writers, pool.words, latin_writers(request.corpus, pool.rng, held_out=True))
    pool.latin = latin_writers(request.corpus, pool.rng, held_out=False)
    notes = "Names the Latin capital or digit in one cell of a form, seen as it is. Trained on simulated fields."
    card = Card("codes", "cells", cell_window.NAME, cell_window.VERSION, [], 0.9, {}, notes=notes)
    _train(cell_network(_CODE_QUESTIONS), card, request, _CODE_STEPS, _CELL_SMOOTHING, _code_examples, pool, held)


def train_marks(request: Request) -> None:
    pool = WriterPool.for_training(request.corpus, given_fonts(request.fonts), seeded(request))
    notes = "Tells a tick, bubble or signature from an empty, cancelled or unclear one. Trained on simulated fields."
    card = Card("marks", "marks", mark_window.NAME, mark_window.VERSION, [], 0.9, {}, notes=notes)
    own = [_own_mark(sample) for sample in request.corpus.own("marks")]
    examples = partial(_mark_examples, own)
    _train(mark_network(_MARK_QUESTIONS), card, request, _MARK_STEPS, _MARK_SMOOTHING, examples, pool, pool)


def _own_mark(sample: Sample) -> _Example:
    """A window that a kiosk stored, and a person checked."""
    question = next((name for name, labels in _MARK_QUESTIONS.items() if sample.text in labels), None)
    if question is None or sample.image.shape != (3 * mark_window.SIZE[1], mark_window.SIZE[0]):
        raise UsageError(f"{sample.name}: `marks` learns only from what `warraq records dataset` writes")
    return _Example(mark_window.from_picture(sample.image), {f"{question}/{sample.text}": 1.0})


def _cell_examples(pool: WriterPool) -> Iterator[_Example]:
    rng = pool.rng
    while True:
        context, question = pool.context(), rng.choices(("digits", "letters"), (3, 2))[0]
        entry = training_sample(context, context.spec(question, rng.randint(7, 13)), 0.25, rng).entry
        tensors = FieldTensors(entry.view)
        for slot, label in zip(entry.view.slots, entry.labels, strict=True):
            if label and (label != EMPTY or rng.random() < 0.33):
                answers = {f"{question}/{label}": 1.0}
                if label in _NO_DIGIT | _NO_LETTER:
                    answers[f"{'digits' if label in _NO_DIGIT else 'letters'}/{SPOILED}"] = _ASIDE
                yield _Example(tensors.cell_window(slot), answers)


def _code_examples(pool: WriterPool) -> Iterator[_Example]:
    """Some rows are written in Arabic, which must not pass for a code."""
    rng = pool.rng
    while True:
        context, kind = pool.context(), rng.choices(("code", "digits", "letters"), (92, 5, 3))[0]
        entry = training_sample(context, context.spec(kind, rng.randint(7, 13)), 0.2, rng).entry
        tensors = FieldTensors(entry.view)
        for slot, label in zip(entry.view.slots, entry.labels, strict=True):
            label = SPOILED if label in _NO_CODE else label
            if label in _CODE_QUESTIONS["code"] and (label != EMPTY or rng.random() < 0.25):
                yield _Example(tensors.cell_window(slot), {f"code/{label}": 1.0})


def _mark_examples(own: list[_Example], pool: WriterPool) -> Iterator[_Example]:
    rng = pool.rng
    while True:
        yield from rng.sample(own, min(1, len(own)))
        context = pool.context()
        kind = rng.choices(("choice", "checkbox", "signature"), (9, 7, 4))[0]
        entry = training_sample(context, context.spec(kind), 0.5, rng).entry
        for window, label in zip(FieldTensors(entry.view).mark_windows(), entry.labels, strict=True):
            yield _Example(window, {f"{'signature' if kind == 'signature' else 'mark'}/{label}": 1.0})


def _train(
    network: WindowNetwork,
    card: Card,
    request: Request,
    steps: int,
    smoothing: float,
    examples: Callable[[WriterPool], Iterator[_Example]],
    pool: WriterPool,
    held: WriterPool,
) -> None:
    card.labels.extend(f"{question}/{label}" for question, labels in network.questions.items() for label in labels)
    card.training_data.update(request.corpus.used)
    validation = list(islice(examples(held), 20 if request.steps and request.steps < 100 else 4000))
    if request.threads > 1:
        torch.set_num_threads(request.threads - 1)
        batches = shuffled_batches(drawn_ahead(examples(pool), pool.rng), _BATCH, pool.rng, uses=1)
    else:
        batches = shuffled_batches(examples(pool), _BATCH, pool.rng)

    def loss() -> Tensor:
        batch = next(batches)
        with fast_precision():
            logits = network(_windows(batch))
        scores = network.answers(logits)
        return -((_weights(batch, card.labels) + smoothing / len(card.labels)) * scores).sum() / len(batch)

    report = partial(_accuracy, validation=validation, labels=card.labels)
    if request.start_from and Model(request.start_from).card.name != card.name:
        trained = fit(network, request, steps, pool.rng, loss, report, _NEW_HEAD_RATE, new_head=True)
    else:
        trained = fit(network, request, steps, pool.rng, loss, report)
    probe = _windows(validation[:500])
    with torch.no_grad():
        expected = trained.answers(trained(probe)).exp().numpy()
    export_in_int8(trained.graph, with_ancestry(card, request), request.output, probe.contiguous().numpy(), expected)


def _windows(examples: list[_Example]) -> Tensor:
    return as_tensor(field_view.batch([example.window for example in examples]))


def _weights(examples: list[_Example], labels: list[str]) -> Tensor:
    weights = np.zeros((len(examples), len(labels)), np.float32)
    for row, example in zip(weights, examples, strict=True):
        row[[labels.index(answer) for answer in example.answers]] = list(example.answers.values())
    return torch.from_numpy(weights)


@torch.no_grad()
def _accuracy(network: WindowNetwork, validation: list[_Example], labels: list[str]) -> str:
    scores = torch.cat([network(batch) for batch in _windows(validation).split(_BATCH)]).numpy()
    questions, truth = (
        np.array([label.split("/")[0] for label in labels]),
        _weights(validation, labels).argmax(1).numpy(),
    )
    right = np.where(questions == questions[truth, None], scores, -np.inf).argmax(axis=1) == truth
    return "right: " + ", ".join(
        f"{name} {right[questions[truth] == name].mean():.1%}" for name in set(questions[truth])
    )
