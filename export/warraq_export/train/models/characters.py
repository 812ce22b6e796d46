"""The `characters` recipe: a small CNN for one boxed character."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from random import Random
from types import ModuleType
from typing import cast

import numpy as np
import torch
from scipy.special import softmax
from torch import Tensor, nn

from warraq.errors import UsageError
from warraq.features import fine_cell
from warraq.inference.card import Card
from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.support.arrays import Array, Grey
from warraq_export.data.labels import LABELS, possible_labels
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.synth.datasets.cells import CellMix, jitter
from warraq_export.synth.forms.segmented_cells import segmented_cells
from warraq_export.synth.forms.writer_pool import WriterPool
from warraq_export.synth.text.fonts import find_fonts, given_fonts, training_fonts
from warraq_export.train.calibration import fit_inverse_temperature, threshold_for
from warraq_export.train.loop import Trainer, fast_precision
from warraq_export.train.models.field_training import shuffled_batches
from warraq_export.train.networks.character import CharacterNetwork, character_graph, resumed
from warraq_export.train.onnx.convert import load_weights, probabilities_of
from warraq_export.train.onnx.quantize import export_in_int8
from warraq_export.train.request import Request

_BATCH, _LIFTED = 128, 48  # of which so many are from simulated forms
_STEPS, _RATE = 13400, 3e-3
_FURTHER_STEPS, _FURTHER_RATE = 6000, 1.2e-3
_SMOOTHING = 0.002  # more would make a sure answer and a nearly sure one look alike
_NOT_FOR_CALIBRATION = ("hijja", "dhad", "madbase_pool")  # children, and a set whose hard cases were dropped
_NOTES = (
    "A small CNN for one boxed letter or digit. No data set holds ة, a lone آ, an isolated ئ or لإ: "
    "they were built from real letter bodies with real hamzas and pen-drawn dots and maddas, and from fonts."
)


class CellData:
    """The training mix, and the writers held out of it."""

    def __init__(self, request: Request, rng: Random) -> None:
        corpus = request.corpus
        kept, self.held = hold_out(corpus.public("characters"), HELD_OUT["characters"])
        self.own, self.held_own = hold_out(corpus.own("cells"), HELD_OUT["own"])
        fonts = training_fonts(find_fonts(corpus.font_folders())) + given_fonts(request.fonts)
        self.mix = CellMix(kept + self.own, fonts, rng)
        self.replay = CellMix(kept, fonts, rng)


def allowed(labels: list[str], choices: list[tuple[str, ...]]) -> Array:
    """(samples, classes) flags of the labels each sample may have."""
    return np.array([[label in choice for label in labels] for choice in choices])


def _features(cells: Sequence[Grey], features: ModuleType = fine_cell) -> Tensor:
    values = np.array([features.extract(image) for image in cells], np.float32)
    return torch.from_numpy(values.reshape(-1, features.LENGTH))


def set_loss(logits: Tensor, possible: Array, smoothing: float = _SMOOTHING) -> Tensor:
    """Cross-entropy against a set of possible labels."""
    scores = logits.float().log_softmax(1)
    hit = scores.masked_fill(torch.from_numpy(~possible), -1e9).logsumexp(1)
    return -((1 - smoothing) * hit + smoothing * scores.mean(1)).mean()


def train(request: Request) -> None:
    torch.manual_seed(request.seed)
    torch.set_num_threads(request.threads)
    data = CellData(request, Random(request.seed))
    for sample in data.own + data.held_own:
        if sample.text not in LABELS:
            raise UsageError(f"{sample.name}: `characters` has no class '{sample.text}'; gradient-mlp learns any label")
    parent = Model(request.start_from) if request.start_from else None
    used = (parent.card.training_data if parent else {}) | request.corpus.used
    features: ModuleType = fine_cell
    card = Card("characters", "character", fine_cell.NAME, fine_cell.VERSION, LABELS, 0.9, used, notes=_NOTES)
    if parent is None:
        trained = _fit(CharacterNetwork(len(LABELS)), data, request, _STEPS, _RATE)
    elif data.own:
        features, card = parent.features, replace(parent.card, training_data=used)
        trained = _fine_tune(parent, data, request)
    elif data.held:
        network = resumed(parent, len(LABELS), _features([data.mix.draw()[0] for _ in range(4 * _BATCH)]))
        trained = _fit(network, data, request, _FURTHER_STEPS, _FURTHER_RATE)
    else:
        raise UsageError("--from needs a folder of your own samples as --data")
    if data.held:
        card = _calibrate(trained, features, card, data)
    probe = _features([data.mix.draw()[0] for _ in range(200)], features).numpy()
    export_in_int8(partial(character_graph, trained), card, request.output, probe, probabilities_of(trained, probe))


def _fit(network: CharacterNetwork, data: CellData, request: Request, steps: int, rate: float) -> CharacterNetwork:
    trainer = Trainer(network, rate, request.checkpoint, data.mix.rng, decay=0.1)
    held = [sample for sample in data.held if sample.source not in _NOT_FOR_CALIBRATION] + data.held_own
    held_features = _features([sample.image for sample in held])
    steps, rng = request.steps or steps, data.mix.rng
    pool = WriterPool.for_training(request.corpus, given_fonts(request.fonts), rng)
    lifted = shuffled_batches(segmented_cells(pool, (request.library or Library()).load("ink")), _LIFTED, rng)

    def batch_loss() -> Tensor:
        # Distortion teaches what does not matter, but blurs close pairs such as ر and د; the last fifth sharpens them.
        data.mix.gentle = trainer.step > 0.8 * steps
        from_forms = [(jitter(cell, rng) if rng.random() < 0.5 else cell, label) for cell, label in next(lifted)]
        cells, choices = zip(*from_forms, *(data.mix.draw() for _ in range(_BATCH - _LIFTED)), strict=True)
        with fast_precision():
            logits = network(_features(cells))
        return set_loss(logits, allowed(LABELS, list(choices)))

    trainer.run(steps, batch_loss, lambda: _held_out_accuracy(trainer.average, held_features, held))
    return cast(CharacterNetwork, trainer.average)


def _fine_tune(parent: Model, data: CellData, request: Request) -> CharacterNetwork:
    """Learn the user's samples while answering as before on everything else."""
    network = CharacterNetwork(len(LABELS), parent.features)
    load_weights(network, parent.path)
    teacher, rng = copy.deepcopy(network).eval(), data.mix.rng
    trainer = Trainer(network, 4e-4, request.checkpoint, rng, decay=0.0)

    def batch_loss() -> Tensor:
        own = rng.choices(data.own, k=48)
        new = [jitter(sample.image, rng) if rng.random() < 0.7 else data.mix.vary(sample) for sample in own]
        old = _features([data.replay.draw()[0] for _ in range(96)], parent.features)
        with fast_precision():
            logits = network(torch.cat([_features(new, parent.features), old])).float()
        before = torch.from_numpy(logits_of(teacher, old)).softmax(1)
        forgetting = nn.functional.kl_div(logits[len(own) :].log_softmax(1), before, reduction="batchmean")
        return set_loss(logits[: len(own)], allowed(LABELS, [(sample.text,) for sample in own]), 0.0) + 2 * forgetting

    trainer.run(request.steps or 200, batch_loss, lambda: "fine-tuned")
    return cast(CharacterNetwork, trainer.average)


def _calibrate(network: nn.Module, features: ModuleType, card: Card, data: CellData) -> Card:
    """Scale the last layer so that its probabilities hold for adult writers that training did not see."""
    held = [sample for sample in data.held if sample.source not in _NOT_FOR_CALIBRATION] + data.held_own or data.held
    logits = np.where(classes_of_own_set(held), logits_of(network, _features([s.image for s in held], features)), -1e4)
    possible = allowed(LABELS, [possible_labels(sample) for sample in held])
    sharpness = fit_inverse_temperature(logits, possible)
    for parameter in network.get_submodule("head").parameters():
        parameter.data *= sharpness
    calibration = {"sharpness": round(sharpness, 4), "fitted_on": "adult writers held out of training"}
    threshold = threshold_for(softmax(logits * sharpness, axis=1), possible)
    return replace(card, calibration=calibration, reject_threshold=threshold)


@torch.no_grad()
def logits_of(network: nn.Module, features: Tensor) -> Array:
    with fast_precision():
        return torch.cat([network(batch) for batch in features.split(_BATCH)]).float().numpy()


def classes_of_own_set(samples: list[Sample]) -> Array:
    """(samples, classes) flags of the classes that each sample's data set has."""
    classes: dict[str, set[str]] = {}
    for sample in samples:
        classes.setdefault(sample.source, set()).update(possible_labels(sample))
    return allowed(LABELS, [tuple(classes[sample.source]) for sample in samples])


def _held_out_accuracy(network: nn.Module, features: Tensor, samples: list[Sample]) -> str:
    if not samples:
        return "nothing held out"
    logits = logits_of(network, features)
    picks = np.where(classes_of_own_set(samples), logits, -np.inf).argmax(axis=1)
    right = np.array([LABELS[pick] in possible_labels(s) for pick, s in zip(picks, samples, strict=True)])
    sources = np.array([sample.source for sample in samples])
    return "held out: " + ", ".join(f"{name} {right[sources == name].mean():.2%}" for name in np.unique(sources))
