"""The `characters` recipe: a small CNN for one boxed character."""

from random import Random

import numpy as np
import torch
from torch import Tensor, nn

from warraq.arrays import Array
from warraq.features import cell
from warraq_export.data.samples import Sample, hold_out
from warraq_export.deep.loop import Trainer, fast_precision
from warraq_export.deep.networks import CharacterNetwork
from warraq_export.recipes.request import Request
from warraq_export.synth.cells import LABELS, CellMix, possible_labels
from warraq_export.synth.fonts import find_fonts, load_font, training_fonts

_BATCH = 256
_SMOOTHING = 0.03


class CellData:
    """The training mix, and the writers held out of it."""

    def __init__(self, request: Request, rng: Random) -> None:
        corpus = request.corpus
        kept, self.held = hold_out(corpus.public("characters"), 0.05)
        self.own, self.held_own = hold_out(corpus.own(), 0.15)
        fonts = training_fonts(find_fonts(corpus.font_folders())) + [load_font(path) for path in request.fonts]
        self.mix = CellMix(kept + self.own, fonts, rng)


def allowed(labels: list[str], choices: list[tuple[str, ...]]) -> Array:
    """(samples, classes) flags of the labels each sample may have."""
    return np.array([[label in choice for label in labels] for choice in choices])


def features_of(samples: list[Sample]) -> Tensor:
    return torch.from_numpy(np.stack([cell.extract(sample.image) for sample in samples]))


def set_loss(logits: Tensor, possible: Array) -> Tensor:
    """Cross-entropy against a set of possible labels."""
    scores = logits.float().log_softmax(1)
    hit = scores.masked_fill(torch.from_numpy(~possible), -1e9).logsumexp(1)
    return -((1 - _SMOOTHING) * hit + _SMOOTHING * scores.mean(1)).mean()


def fit(network: CharacterNetwork, data: CellData, request: Request, steps: int) -> nn.Module:
    trainer = Trainer(network, 3e-3, request.checkpoint, data.mix.rng, decay=0.1)
    held = data.held + data.held_own
    held_features = features_of(held)

    def batch_loss() -> Tensor:
        cells, choices = zip(*(data.mix.draw() for _ in range(_BATCH)), strict=True)
        with fast_precision():
            logits = network(torch.from_numpy(np.stack([cell.extract(image) for image in cells])))
        return set_loss(logits, allowed(LABELS, list(choices)))

    trainer.run(steps, batch_loss, lambda: _held_out_accuracy(logits_of(trainer.average, held_features), held))
    return trainer.average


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


def _held_out_accuracy(logits: Array, samples: list[Sample]) -> str:
    picks = np.where(classes_of_own_set(samples), logits, -np.inf).argmax(axis=1)
    right = np.array([LABELS[pick] in possible_labels(s) for pick, s in zip(picks, samples, strict=True)])
    sources = np.array([sample.source for sample in samples])
    return "held out: " + ", ".join(f"{name} {right[sources == name].mean():.2%}" for name in np.unique(sources))
