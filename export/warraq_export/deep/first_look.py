"""The `print` recipe: a small line reader distilled from `text`, and how sure it must be to keep a line."""

from dataclasses import replace
from random import Random

import numpy as np
import onnx
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor, nn

from warraq.errors import UsageError
from warraq.features import strip as strip_features
from warraq.features.strip import make_strip
from warraq.recognize.card import Card
from warraq.recognize.first_look import FirstLook
from warraq.recognize.library import Library
from warraq.recognize.line import LineRecognizer
from warraq.recognize.model import Model
from warraq.recognize.order import to_logical
from warraq.script import plain
from warraq_export.calibration import fit_logistic
from warraq_export.deep.convert import NetworkGraph, load_weights, probabilities_of
from warraq_export.deep.loop import Trainer, fast_precision
from warraq_export.deep.networks import Block, LineNetwork
from warraq_export.deep.text import LABELS, LineData, held_out_errors, line_loss, stacked
from warraq_export.deep.text_calibration import UNCALIBRATED
from warraq_export.graph import INPUT, draft, export
from warraq_export.measure.scoring import comparable, matched_words
from warraq_export.progress import note
from warraq_export.recipes.request import Request
from warraq_export.synth.lines import Example

_STEPS, _RATE, _BATCH_COLUMNS = 6000, 4e-3, 6144
_WIDTH = 128
_SOFTENING, _IMITATION = 2.0, 1.5  # the temperature of the teacher's answers, and their weight beside the labels
_MOST_COST = 0.0004  # in CER on each kind of held-out line, for keeping lines from `text`
_MOST_DOUBT = 0.06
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
            *(_along_line(dilation) for dilation in (1, 2, 3)),
        )
        self.mix = nn.Linear(_WIDTH, _WIDTH)
        self.head = nn.Linear(_WIDTH, classes)

    def forward(self, strips: Tensor) -> Tensor:
        logits: Tensor = self.head(torch.relu(self.mix(self.blocks(strips).squeeze(2).permute(2, 0, 1))))
        return logits


def _along_line(dilation: int) -> Block:
    block = Block(_WIDTH, _WIDTH, (1, 3), padding=(0, dilation), residual=True)
    block.conv.dilation = (1, dilation)
    return block


def _graph(network: nn.Module) -> onnx.ModelProto:
    graph = NetworkGraph(network, 1, strip_features.HEIGHT, "width")
    return graph.classify(graph("Transpose", graph("Squeeze", graph.blocks(INPUT), [2]), perm=[2, 0, 1]))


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
    if request.start_from:
        load_weights(network, request.start_from)
    teacher.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    trainer = Trainer(network, _RATE / (10 if request.start_from else 1), request.checkpoint, data.mix.rng)
    batches = data.mix.batches(_BATCH_COLUMNS)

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
    card = _calibrated(draft(_graph(trainer.average), card), text, data.held)
    probe = stacked([example.ink for example in next(batches)[:2]]).contiguous().numpy()
    export(_graph(trainer.average), card, request.output, probe, probabilities_of(trainer.average, probe))


def _calibrated(model: Model, text: Model, held: dict[str, list[Example]]) -> Card:
    """The most doubt that costs no kind of line more than _MOST_COST, and the confidence of the words so kept."""
    behind = LineRecognizer(text)
    first, rows = FirstLook(model, behind), []
    for kind, line in ((kind, line) for kind, lines in held.items() for line in lines):
        if strip := make_strip(line.ink):
            truth, probabilities = plain(to_logical(line.glyphs)), first.probabilities(strip)
            quick, slow = first.settle(strip, probabilities), behind.read(line.ink)
            errors = [Levenshtein.distance(comparable(truth), comparable(each.text)) for each in (quick, slow)]
            rows.append((first.doubt(probabilities), kind, errors[0] - errors[1], truth, quick))
    lengths = {kind: sum(len(line.glyphs) for line in lines) for kind, lines in held.items() if lines}

    def is_cheap(most: float) -> bool:
        return all(
            sum(r[2] for r in rows if r[0] <= most and r[1] == kind) <= _MOST_COST * n + 2
            for kind, n in lengths.items()
        )

    most = max(filter(is_cheap, np.linspace(0, _MOST_DOUBT, 121).tolist()), default=0.0)
    kept = [row for row in rows if row[0] <= most]
    note(
        f"up to a doubt of {most:.4f} it keeps "
        + ", ".join(f"{sum(r[1] == k for r in kept)} of {len(held[k])} {k}" for k in lengths)
    )
    evidence = [each for *_, reading in kept for each in first.word_evidence(reading)]
    right = [
        hit
        for *_, truth, reading in kept
        for hit in matched_words(comparable(truth).split(), [comparable(w.text) for w in reading.words])
    ]
    weights = fit_logistic([each[:3] for each in evidence], right, UNCALIBRATED["word"])
    return replace(
        model.card, calibration=UNCALIBRATED | {"word": weights, "most_doubt": round(most, 4), "behind": text.version}
    )
