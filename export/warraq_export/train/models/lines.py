"""The `lines` recipe: a U-net that finds the lines and rules of a page."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, pairwise
from random import Random

import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, interpolate

from warraq.features import page_view
from warraq.features.page_view import MAPS
from warraq.inference.card import Card
from warraq.support.arrays import Array, Grey
from warraq_export.data.samples import HELD_OUT, hold_out
from warraq_export.synth.pages.layouts import page_pieces
from warraq_export.synth.text.fonts import find_fonts, given_fonts, latin_fonts, training_fonts
from warraq_export.synth.text.office import OfficePhrases
from warraq_export.synth.text.phrases import Phrases
from warraq_export.synth.text.typecase import Typecase
from warraq_export.train.blocks import Block
from warraq_export.train.loop import Trainer, fast_precision
from warraq_export.train.onnx.convert import load_weights
from warraq_export.train.onnx.graph import INPUT
from warraq_export.train.onnx.quantize import export_in_int8, graph_of
from warraq_export.train.request import Request

_STEPS, _RATE = 16_000, 4e-3
_TUNING_STEPS, _TUNING_RATE = 500, 6e-4
_SIDE, _BATCH = 384, 4
_WIDTHS = 24, 32, 48, 64  # channels at strides of 4, 8, 16 and 32


class FinderNetwork(nn.Module):
    """(batch, 1, rows, columns) page views to (batch, rows / 4, columns / 4, MAPS) logits."""

    def __init__(self) -> None:
        super().__init__()
        levels = list(pairwise(_WIDTHS))
        self.stem = Block(1, _WIDTHS[0], (8, 8), (4, 4), (2, 2))
        self.down = nn.ModuleList(Block(fine, coarse, stride=(2, 2)) for fine, coarse in levels)
        self.look = nn.ModuleList(Block(coarse, coarse, residual=True) for _, coarse in levels)
        self.bottom = Block(_WIDTHS[-1], _WIDTHS[-1], residual=True)
        self.narrow = nn.ModuleList(Block(coarse, fine, (1, 1), padding=(0, 0)) for fine, coarse in levels)
        self.up = nn.ModuleList(Block(fine, fine) for fine, _ in levels)
        self.head = nn.Linear(_WIDTHS[0], len(MAPS))

    def forward(self, views: Tensor) -> Tensor:
        x, skipped = self.stem(views), []
        for down, look in zip(self.down, self.look, strict=True):
            skipped.append(x)
            x = look(down(x))
        x = self.bottom(x)
        for level in reversed(range(len(skipped))):
            x = self.up[level](skipped[level] + interpolate(self.narrow[level](x), scale_factor=2))
        logits: Tensor = self.head(x.permute(0, 2, 3, 1))
        return logits


def finder_graph(network: nn.Module, int8_samples: list[Array] | None) -> onnx.ModelProto:
    graph = graph_of(network, int8_samples, 1, "rows", "columns")
    x, skipped = graph.block("stem", INPUT), []
    for level in range(len(_WIDTHS) - 1):
        skipped.append(x)
        x = graph.block(f"look.{level}", graph.block(f"down.{level}", x))
    x = graph.block("bottom", x)
    for level in reversed(range(len(skipped))):
        doubled = graph.doubled(graph.block(f"narrow.{level}", x))
        x = graph.block(f"up.{level}", graph.added(skipped[level], doubled))
    return graph.finish(graph("Sigmoid", graph.linear("head", graph("Transpose", graph.floats(x), perm=[0, 2, 3, 1]))))


def train(request: Request) -> None:
    torch.manual_seed(request.seed)
    torch.set_num_threads(request.threads)
    typecase, network = _typecase(request), FinderNetwork()
    steps, rate = (_TUNING_STEPS, _TUNING_RATE) if request.start_from else (_STEPS, _RATE)
    if request.start_from:
        load_weights(network, request.start_from)
    trainer = Trainer(network, rate, request.checkpoint, typecase.rng)
    pieces = page_pieces(typecase, _SIDE)
    watched = _batch(pieces, 6 * _BATCH)

    @torch.no_grad()
    def at_checkpoint() -> str:
        return ", ".join(f"{name} {loss:.3f}" for name, loss in _losses(trainer.average, *watched).items())

    def batch_loss() -> Tensor:
        return torch.stack(list(_losses(network, *_batch(pieces, _BATCH)).values())).sum()

    trainer.run(request.steps or steps, batch_loss, at_checkpoint)
    card = Card(
        name="lines",
        decoder="lines",
        feature_set=page_view.NAME,
        feature_version=page_view.VERSION,
        labels=list(MAPS),
        reject_threshold=0.5,
        training_data=request.corpus.used,
        notes="Finds a page's lines and rules for the line readers. Trained on drawn pages only.",
    )
    probe = watched[0]
    with torch.no_grad():
        expected = trainer.average(probe).sigmoid().numpy()
    export_in_int8(partial(finder_graph, trainer.average), card, request.output, probe.contiguous().numpy(), expected)


def _typecase(request: Request) -> Typecase:
    corpus = request.corpus
    fonts = find_fonts(corpus.font_folders()) + given_fonts(request.fonts)
    printed = hold_out(corpus.public("printed", ("openiti_books", "muqtabas")), HELD_OUT["printed"])[0]
    written = hold_out(corpus.public("cursive", ("khatt_lines", "ahdb_words", "orand_car")), HELD_OUT["cursive"])[0]
    office = OfficePhrases(Phrases(corpus, Random(request.seed)))
    return Typecase(
        office, training_fonts(fonts), training_fonts(latin_fonts()), printed[::3], written + corpus.own("lines")
    )


def _batch(pieces: Iterator[tuple[Grey, Array]], count: int) -> tuple[Tensor, Tensor]:
    pictures, maps = zip(*islice(pieces, count), strict=True)
    views = torch.from_numpy(np.stack([page_view.page_view(picture) for picture in pictures]))
    return views.contiguous(memory_format=torch.channels_last), torch.from_numpy(np.stack(maps))


def _losses(network: nn.Module, views: Tensor, truth: Tensor) -> dict[str, Tensor]:
    with fast_precision():
        outputs = network(views)
    logits = dict(zip(MAPS, outputs.float().permute(3, 0, 1, 2).contiguous(), strict=True))
    wanted = dict(zip((*MAPS, "band", "ends"), truth.unbind(1), strict=True))
    # A low line has few cells, and matters as much as a high one.
    weights = wanted["band"] * torch.exp2(2.5 * (0.4 - wanted["height"]))
    in_lines = weights / (weights.sum() + 100)

    def negative_log_likelihood(name: str) -> Tensor:
        return binary_cross_entropy_with_logits(logits[name], wanted[name], reduction="none")

    def distance(name: str) -> Tensor:
        return ((logits[name].sigmoid() - wanted[name]).abs() * in_lines).sum()

    return {
        # Around a line's ends is where bullets, leaders, gutters and lone digits are told apart.
        "core": 7 * (negative_log_likelihood("core") * (1 + weights) * (1 + 3 * wanted["ends"])).mean(),
        "height": 6 * distance("height"),
        "offset": 4 * distance("offset"),
        "light": 0.3 * (negative_log_likelihood("light") * in_lines).sum(),
        "sideways": 2 * negative_log_likelihood("sideways").mean(),
        "rules": 5 * (negative_log_likelihood("rule across") + negative_log_likelihood("rule down")).mean(),
    }
