"""The `print` recipe: a small line reader distilled from `text`."""

from itertools import islice
from random import Random

import torch
from torch import Tensor, nn

from warraq.errors import UsageError
from warraq.features import strip as strip_features
from warraq.inference.card import Card
from warraq.inference.library import Library
from warraq.support.durable import write_atomically
from warraq_export.train.blocks import Block, along_line, restore_normalisation
from warraq_export.train.loop import Trainer, fast_precision
from warraq_export.train.models.print_calibration import calibrate
from warraq_export.train.models.text import LABELS, LineData, held_out_errors, line_loss, stacked
from warraq_export.train.models.text_calibration import UNCALIBRATED
from warraq_export.train.networks.line import LineNetwork
from warraq_export.train.onnx.convert import load_weights, probabilities_of
from warraq_export.train.onnx.graph import check_parity, draft, serialise
from warraq_export.train.onnx.quantize import line_graph
from warraq_export.train.request import Request

_STEPS, _RATE, _BATCH_COLUMNS = 6000, 4e-3, 6144
_WIDTH = 128
_SOFTENING, _IMITATION = 2.0, 1.5  # the temperature of the teacher's answers, and their weight beside the labels
_NOTES = "A small convolutional reader of print, distilled from `text`. It reads first, and passes on what it doubts."


class PrintNetwork(nn.Module):
    """Takes and gives what LineNetwork does."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.blocks = nn.Sequential(
            Block(1, 32, (6, 6), (4, 4)),
            Block(32, 48, stride=(2, 1)),
            Block(48, 64, stride=(2, 1)),
            Block(64, _WIDTH, (3, 1), padding=(0, 0)),
            *(along_line(_WIDTH, dilation) for dilation in (1, 2, 3)),
        )
        self.mix = nn.Linear(_WIDTH, _WIDTH)
        self.head = nn.Linear(_WIDTH, classes)

    def forward(self, strips: Tensor) -> Tensor:
        logits: Tensor = self.head(torch.relu(self.mix(self.blocks(strips).squeeze(2).permute(2, 0, 1))))
        return logits


def train(request: Request) -> None:
    """From the `text` that is installed. With --from, training goes on from that `print`."""
    torch.manual_seed(request.seed)
    torch.set_num_threads(request.threads)
    text, data = Library().load("text"), LineData(request, Random(request.seed))
    if text.card.labels != LABELS:
        raise UsageError(f"{text.path}: it has an earlier alphabet; retrain it first, with --from")
    data.mix.favour_print()
    teacher, network = LineNetwork(len(LABELS)), PrintNetwork(len(LABELS))
    load_weights(teacher, text.path)
    batches = data.mix.batches(_BATCH_COLUMNS)
    if request.start_from:
        load_weights(network, request.start_from)
        typical = [example.ink for batch in islice(batches, 8) for example in batch]
        restore_normalisation(network.blocks, torch.cat([stacked([strip]) for strip in typical], dim=3))
    teacher.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    trainer = Trainer(network, _RATE / (2 if request.start_from else 1), request.checkpoint, data.mix.rng)

    def batch_loss() -> Tensor:
        batch = next(batches)
        strips = stacked([example.ink for example in batch])
        with fast_precision():
            logits = network(strips).float()
            with torch.no_grad():
                taught = (teacher(strips).float() / _SOFTENING).softmax(2)
        imitation = nn.functional.kl_div((logits / _SOFTENING).log_softmax(2), taught, reduction="sum")
        return line_loss(logits, batch) + _IMITATION * _SOFTENING**2 * imitation / logits[..., 0].numel()

    trainer.run(request.steps or _STEPS, batch_loss, lambda: held_out_errors(trainer.average, data))
    used, features = text.card.training_data | request.corpus.used, (strip_features.NAME, strip_features.VERSION)
    card = Card("print", "ctc", *features, LABELS, text.card.reject_threshold, used, UNCALIBRATED, notes=_NOTES)
    samples = [stacked([example.ink for example in batch]).contiguous().numpy() for batch in islice(batches, 12)]
    exact, quick = line_graph(trainer.average), line_graph(trainer.average, samples)
    check_parity(draft(exact, card), samples[0], probabilities_of(trainer.average, samples[0]), tolerance=0.05)
    write_atomically(request.output, serialise(quick, calibrate(draft(quick, card), text, data)))
