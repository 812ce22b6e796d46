"""The `ink` recipe: which pixels of a field are a pen's, and which of them spoil it."""

from collections.abc import Iterator
from itertools import islice

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from warraq.features import field_view
from warraq.forms.fields.crops import FieldTensors
from warraq.imaging.ink import grow
from warraq.inference.card import Card
from warraq.support.arrays import Array
from warraq_export.synth.forms.field_samples import KINDS, training_sample
from warraq_export.synth.forms.writer_pool import WriterPool
from warraq_export.synth.text.fonts import given_fonts
from warraq_export.train.models.field_training import as_tensor, fit, seeded, shuffled_batches, with_ancestry
from warraq_export.train.networks.field import InkNetwork
from warraq_export.train.onnx.quantize import export_in_int8
from warraq_export.train.request import Request

_LABELS = ["pen", "spoiling"]
_STEPS, _BATCH, _FURTHER_RATE = 10_000, 20, 5e-4
_HEIGHT, _WIDTH = 128, 144
_KIND_SHARES = 4, 1, 4, 2, 2, 8, 1, 2, 1
_VISIBLE = 40  # in the darkness plane; on bare paper it hardly matters what the network says
_NOTES = "Lifts writing off print, dirt and shadows, and finds strike-outs and stamps. Trained on simulated fields."


def train(request: Request) -> None:
    pool = WriterPool.for_training(request.corpus, given_fonts(request.fonts), seeded(request))
    network, batches = InkNetwork(len(_LABELS)), shuffled_batches(_patches(pool), _BATCH, pool.rng)
    validation = _stacked(list(islice(_patches(pool), 120)))

    def loss() -> Tensor:
        patches = _stacked(next(batches))
        weights = 0.03 + ((patches[:, :1] > _VISIBLE / 255) | (patches[:, 2:3] > 0))
        return 5 * nn.functional.binary_cross_entropy_with_logits(network(patches[:, :2]), patches[:, 2:], weights)

    trained = fit(
        network, request, _STEPS, pool.rng, loss, lambda average: _overlap(average, validation), _FURTHER_RATE
    )
    card = Card("ink", "ink", field_view.NAME, field_view.VERSION, _LABELS, 0.5, request.corpus.used, notes=_NOTES)
    probe = validation[:, :2].contiguous()
    with torch.no_grad():
        expected = trained(probe).sigmoid().permute(0, 2, 3, 1).numpy()
    export_in_int8(trained.graph, with_ancestry(card, request), request.output, probe.numpy(), expected)


def _patches(pool: WriterPool) -> Iterator[Array]:
    """(height, width, 4): the two planes, and the two labels. Those with more ink are likelier."""
    rng = pool.rng
    while True:
        context = pool.context()
        sample = training_sample(context, context.spec(rng.choices(KINDS, _KIND_SHARES)[0]), 0.45, rng)
        layers = sample.layers
        pen = (cv2.max(layers.writing, layers.strikes) > 50).view(np.uint8) * np.uint8(255)
        spoiling = ((layers.strikes > 50) | (layers.stamps > 25)).view(np.uint8) * np.uint8(255)
        whole = np.dstack([FieldTensors(sample.entry.view).planes, grow(pen), grow(spoiling)])
        for _ in range(1 + whole.shape[1] // 220):
            corners = [
                (rng.randint(0, len(whole) - _HEIGHT), rng.randint(0, whole.shape[1] - _WIDTH)) for _ in range(2)
            ]
            options = [whole[top : top + _HEIGHT, left : left + _WIDTH] for top, left in corners]
            yield max(options, key=lambda patch: int(patch[::3, ::3, 2:].sum()))


def _stacked(patches: list[Array]) -> Tensor:
    return as_tensor(field_view.batch(patches))


@torch.no_grad()
def _overlap(network: nn.Module, validation: Tensor) -> str:
    visible = validation[:, :1] > _VISIBLE / 255
    found, true = (network(validation[:, :2]) > 0) & visible, (validation[:, 2:] > 0) & visible
    shares = (found & true).sum((0, 2, 3)) / (found | true).sum((0, 2, 3)).clamp(min=1)
    return "overlap: " + ", ".join(f"{label} {share:.1%}" for label, share in zip(_LABELS, shares, strict=True))
