"""The `numbers` recipe: a small CTC reader of numbers and dates that are written freely."""

from dataclasses import replace
from random import Random
from typing import cast

import numpy as np
import torch
from torch import Tensor, nn

from warraq.errors import UsageError
from warraq.features import number_strip
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.recognize.number_labels import LABELS, digits_alone
from warraq_export.train.loop import Trainer, fast_precision
from warraq_export.train.models.number_calibration import HeldOutNumbers
from warraq_export.train.models.number_data import Example, NumberData, stacked
from warraq_export.train.networks.number import NumberNetwork, number_graph
from warraq_export.train.onnx.convert import load_weights, probabilities_of
from warraq_export.train.onnx.graph import draft, export
from warraq_export.train.request import Request

_STEPS, _RATE = 24_000, 4e-3
_TUNING_STEPS, _TUNING_RATE = 300, 3e-4
_NOTES = (
    "Numbers and dates written freely, in either digit system. Apart from cheque amounts in Western digits, it learnt "
    "from numbers composed of single handwritten digits, invented digits and fonts, with pen-drawn separators. "
    "Whether a ٢ or ٣ is hooked, notched or toothed is model-labelled."
)


def train(request: Request) -> None:
    torch.manual_seed(request.seed)
    torch.set_num_threads(request.threads)
    data = NumberData(request, Random(request.seed))
    network, used = NumberNetwork(len(LABELS)), request.corpus.used
    if request.start_from:
        if not data.own:
            raise UsageError("--from needs a folder of your own samples as --data")
        load_weights(network, request.start_from)
        parent = Model(request.start_from).card
        card, steps, rate = replace(parent, training_data=parent.training_data | used), _TUNING_STEPS, _TUNING_RATE
    else:
        features = number_strip.NAME, number_strip.VERSION
        card = Card("numbers", "numbers", *features, LABELS, 0.9, used, {"hands": data.hands()}, notes=_NOTES)
        steps, rate = _STEPS, _RATE
    steps = request.steps or steps
    trainer = Trainer(network, rate, request.checkpoint, data.rng, decay=0.0 if request.start_from else 0.08)
    trained, held, batches = cast(NumberNetwork, trainer.average), HeldOutNumbers(data, steps), data.batches()
    trainer.run(
        steps,
        lambda: _loss(network, next(batches)),
        lambda: held.summary(draft(number_graph(trained), card)),
    )
    card = held.calibrate(trained, card)
    probe = stacked(next(batches)[:8]).numpy()
    export(number_graph(trained), card, request.output, probe, probabilities_of(trained, probe))


def _loss(network: NumberNetwork, examples: list[Example]) -> Tensor:
    """CTC, with the classes that a transcript does not tell apart added together."""
    with fast_precision():
        logits = network(stacked(examples))
    poolings = np.stack([np.eye(len(LABELS), dtype=np.float32), digits_alone(False), digits_alone(True)])
    pooling = torch.from_numpy(poolings[[example.told for example in examples]])
    scores = (torch.einsum("tbc,bcd->tbd", logits.float().softmax(-1), pooling) + 1e-12).log().log_softmax(-1)
    symbols = torch.tensor([symbol for example in examples for symbol in example.symbols], dtype=torch.long)
    frames = torch.tensor([example.pixels.shape[1] // number_strip.FRAME_WIDTH for example in examples])
    lengths = torch.tensor([len(example.symbols) for example in examples])
    losses = nn.functional.ctc_loss(scores, symbols, frames, lengths, reduction="none", zero_infinity=True)
    return losses.mean() / 4
