"""The `characters` recipe: a small CNN for one boxed character."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np
import torch
from scipy.special import softmax
from torch import Tensor, nn

from warraq.arrays import Array, Grey
from warraq.errors import UsageError
from warraq.features import cell
from warraq.recognize.card import Card
from warraq.recognize.model import Model
from warraq_export.calibration import fit_sharpness, threshold_for
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.deep.convert import character_graph, load_weights, probabilities_of
from warraq_export.deep.loop import Trainer, fast_precision
from warraq_export.deep.networks import CharacterNetwork
from warraq_export.graph import export
from warraq_export.recipes.request import Request
from warraq_export.synth.cells import LABELS, CellMix, jitter, possible_labels
from warraq_export.synth.fonts import find_fonts, given_fonts, training_fonts

_BATCH = 256
_STEPS = 6700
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


def _features(cells: Sequence[Grey]) -> Tensor:
    return torch.from_numpy(np.array([cell.extract(image) for image in cells], np.float32).reshape(-1, cell.LENGTH))


def set_loss(logits: Tensor, possible: Array, smoothing: float = 0.03) -> Tensor:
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
    network = CharacterNetwork(len(LABELS))
    used = request.corpus.used
    if request.start_from:
        load_weights(network, request.start_from)
        trained = _fine_tune(network, data, request)
        parent = Model(request.start_from).card
        card = replace(parent, training_data=parent.training_data | used)
    else:
        trained = _fit(network, data, request)
        card = Card("characters", "character", cell.NAME, cell.VERSION, LABELS, 0.9, used, notes=_NOTES)
    if data.held:
        card = _calibrate(trained, card, data)
    probe = np.stack([cell.extract(data.mix.draw()[0]) for _ in range(200)])
    export(character_graph(trained), card, request.output, probe, probabilities_of(trained, probe))


def _fit(network: CharacterNetwork, data: CellData, request: Request) -> nn.Module:
    trainer = Trainer(network, 3e-3, request.checkpoint, data.mix.rng, decay=0.1)
    held = data.held + data.held_own
    held_features = _features([sample.image for sample in held])

    steps = request.steps or _STEPS

    def batch_loss() -> Tensor:
        # Distortion teaches what does not matter, but blurs close pairs such as ر and د; the last tenth sharpens them.
        data.mix.gentle = trainer.step > 0.89 * steps
        cells, choices = zip(*(data.mix.draw() for _ in range(_BATCH)), strict=True)
        with fast_precision():
            logits = network(_features(cells))
        return set_loss(logits, allowed(LABELS, list(choices)))

    trainer.run(steps, batch_loss, lambda: _held_out_accuracy(trainer.average, held_features, held))
    return trainer.average


def _fine_tune(network: CharacterNetwork, data: CellData, request: Request) -> nn.Module:
    """Learn the user's samples while answering as before on everything else."""
    if not data.own:
        raise UsageError("--from needs a folder of your own samples as --data")
    teacher, rng = copy.deepcopy(network).eval(), data.mix.rng
    trainer = Trainer(network, 4e-4, request.checkpoint, rng, decay=0.0)

    def batch_loss() -> Tensor:
        own = rng.choices(data.own, k=48)
        new = [jitter(sample.image, rng) if rng.random() < 0.7 else data.mix.vary(sample) for sample in own]
        old = _features([data.replay.draw()[0] for _ in range(96)])
        with fast_precision():
            logits = network(torch.cat([_features(new), old])).float()
        before = torch.from_numpy(logits_of(teacher, old)).softmax(1)
        forgetting = nn.functional.kl_div(logits[len(own) :].log_softmax(1), before, reduction="batchmean")
        return set_loss(logits[: len(own)], allowed(LABELS, [(sample.text,) for sample in own]), 0.0) + 2 * forgetting

    trainer.run(request.steps or 200, batch_loss, lambda: "fine-tuned")
    return trainer.average


def _calibrate(network: nn.Module, card: Card, data: CellData) -> Card:
    """Scale the last layer so that its probabilities hold for adult writers that training did not see."""
    held = [sample for sample in data.held if sample.source not in ("hijja", "dhad")] + data.held_own or data.held
    logits = np.where(classes_of_own_set(held), logits_of(network, _features([s.image for s in held])), -1e4)
    possible = allowed(LABELS, [possible_labels(sample) for sample in held])
    sharpness = fit_sharpness(logits, possible)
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
