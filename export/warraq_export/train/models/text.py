"""The `text` recipe: a CTC line reader for print and handwriting."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from warraq.features import strip as strip_features
from warraq.features.strip import HEIGHT, make_strip
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.names import SETTING, pack_names
from warraq.support.arrays import Array, Ink
from warraq.support.bidi import to_logical
from warraq.support.durable import write_atomically
from warraq.support.script import ARABIC_DIGITS, WESTERN_DIGITS, plain
from warraq_export.data.labels import ALPHABET, Example
from warraq_export.data.samples import HELD_OUT, hold_out
from warraq_export.progress import note
from warraq_export.scoring.metrics import character_error_rate
from warraq_export.synth.datasets.lines import LineMix, Scans, padded_width
from warraq_export.synth.handwriting.alignment import cut_words, locate_glyphs
from warraq_export.synth.handwriting.composed import LetterBank, WordBank
from warraq_export.synth.text.fonts import (
    VALIDATION_FAMILIES,
    find_fonts,
    given_fonts,
    latin_fonts,
    shipped_font,
    training_fonts,
)
from warraq_export.synth.text.office import OfficePhrases
from warraq_export.synth.text.phrases import Phrases
from warraq_export.train.language import build_language_model
from warraq_export.train.loop import Trainer, fast_precision
from warraq_export.train.models.text_calibration import UNCALIBRATED, calibrate, error_rate
from warraq_export.train.networks.line import LineNetwork
from warraq_export.train.onnx.convert import load_weights, probabilities_of
from warraq_export.train.onnx.graph import check_parity, draft, serialise
from warraq_export.train.onnx.quantize import line_graph
from warraq_export.train.request import Request

LABELS = ["", *ALPHABET]
_INDEX = {label: index for index, label in enumerate(LABELS)}
_STEPS, _RATE = 23_300, 2e-3
_TUNING_STEPS, _TUNING_RATE = 300, 1.5e-4
_RETRAINING_STEPS, _RETRAINING_RATE = 2000, 9e-4  # a run this long has time to settle from a higher rate
_FOLDED_FILTERS = 0.22  # their share of it, since folding the normalisation into them leaves them that much smaller
_HOPELESS = 1.0  # the loss for each character at which a line counts half: it may be past reading
_SETTLED_BLOCKS = 3  # they see only strokes and are the dearest to train, so a short run leaves them be
_FIELD_STEPS = 1300
_INT8_COST = 0.001
_BATCH_COLUMNS = 6144
_ALIGN_FROM, _ALIGN_EVERY = 2000, 6000
_CURSIVE = (  # the sets whose labels leave nothing out
    "khatt_lines",
    "khatt_fixed_lines",
    "khatt_fragments",
    "ahdb_words",
    "ahdb_words_more",
    "muharaf_sample",
    "lotfy_words",
    "openiti_manuscripts",
)
_LOOK_ALIKES = dict(zip("æœŒµ€£≤≥±×°", "aoOuCE<>+x*", strict=True))
_SAME_DIGIT = [list(pair) for pair in zip(WESTERN_DIGITS, ARABIC_DIGITS, strict=True)]
_SAME_LETTER = [list("اأإآ"), list("يى")]


class LineData:
    """The training mix, and what is held out of it."""

    def __init__(self, request: Request, rng: Random) -> None:
        corpus = request.corpus
        fonts = find_fonts(corpus.font_folders()) + given_fonts(request.fonts) + [shipped_font()]
        printed, held_printed = hold_out(corpus.public("printed"), HELD_OUT["printed"])
        cursive = corpus.public("cursive", _CURSIVE)
        _, held_written = hold_out([s for s in cursive if s.source == "khatt_lines"], HELD_OUT["cursive"])
        unseen = {sample.group for sample in held_written}  # the KHATT sets share their writers
        own, held_own = hold_out(corpus.own("lines"), HELD_OUT["own"])
        self.mix = LineMix(
            OfficePhrases(Phrases(corpus, rng)),
            training_fonts(fonts),
            training_fonts(latin_fonts()),
            LetterBank(corpus.public("characters", ("hmbd", "hijja", "mnist")), rng),
            Scans(printed, rng),
            Scans([sample for sample in cursive if sample.group not in unseen], rng),
            Scans(own, rng, exact_digits=True),
        )
        fixed = Random(1)
        nothing = Scans([], fixed)
        other_fonts = [font for font in fonts if font.family in VALIDATION_FAMILIES] or self.mix.fonts
        other_latin = [font for font in latin_fonts() if font.family in VALIDATION_FAMILIES] or self.mix.latin
        office = OfficePhrases(Phrases(corpus, fixed))
        self.in_other_fonts = rendering = LineMix(
            office, other_fonts, other_latin, self.mix.letters, nothing, nothing, nothing
        )
        held = {"print": held_printed, "handwriting": held_written, "own": held_own}
        self.held = {name: [line for _, line in Scans(samples, fixed).lines] for name, samples in held.items()}
        self.held["fonts"] = [line for _ in range(250) if (line := rendering.rendered())]
        kinds = (office.latin_line, office.mixed_line, office.figure)
        self.held["office"] = [line for kind in kinds * 80 if (line := rendering.rendered(kind()))]
        self.held["unusual"] = [line for _ in range(100) if (line := rendering.unusual())]


def train(request: Request) -> None:
    torch.manual_seed(request.seed)
    torch.set_num_threads(request.threads)
    data = LineData(request, Random(request.seed))
    if request.start_from:
        parent = Model(request.start_from).card
        network = _widened(request.start_from, parent.labels)
        steps = request.steps or _TUNING_STEPS
        network.blocks[:_SETTLED_BLOCKS].requires_grad_(steps >= _RETRAINING_STEPS)
        rates = (_RETRAINING_RATE, _FOLDED_FILTERS) if steps >= _RETRAINING_STEPS else (_TUNING_RATE, 1.0)
        trained = _fit(network, data, request, steps, *rates)
        card = replace(parent, labels=LABELS, training_data=parent.training_data | request.corpus.used)
    else:
        trained = _fit(LineNetwork(len(LABELS)), data, request, request.steps or _STEPS, _RATE, 1.0)
        card = _new_card(request, data)
    graph = _checked_graph(trained, card, data)
    if data.held["handwriting"] or not request.start_from:  # else the parent's calibration is the better one
        card = calibrate(draft(graph, card), data.held, data.mix.phrases.words + data.mix.phrases.places)
    write_atomically(request.output, serialise(graph, card))


def _widened(path: Path, labels: list[str]) -> LineNetwork:
    """A model's network, with an output for each of LABELS. A new one starts as a fainter copy of its look-alike."""
    network = LineNetwork(len(labels))
    load_weights(network, path)
    alike = [c if c in labels else _LOOK_ALIKES.get(c, unicodedata.normalize("NFD", c)[0]) for c in LABELS]
    rows = [labels.index(label) for label in alike]
    fainter = torch.tensor([2.0 * (label not in labels) for label in LABELS])
    network.head.weight = nn.Parameter(network.head.weight.data[rows])
    network.head.bias = nn.Parameter(network.head.bias.data[rows] - fainter)
    return network


def _checked_graph(network: nn.Module, card: Card, data: LineData) -> onnx.ModelProto:
    """The float graph must agree with the network. The int8 one takes its place if it reads as well."""
    batches = islice(data.mix.batches(2000), 24)
    samples = [stacked([example.ink for example in batch]).contiguous().numpy() for batch in batches]
    graphs = line_graph(network), line_graph(network, samples)
    exact, quick = (draft(graph, card) for graph in graphs)
    check_parity(exact, samples[0], probabilities_of(network, samples[0]), tolerance=0.05)
    lines = [line for group in data.held.values() for line in group]
    cost = error_rate(quick, lines) - error_rate(exact, lines)
    note(f"int8 changes the held-out CER by {100 * cost:+.3f} points; it is used under {100 * _INT8_COST}")
    return graphs[cost < _INT8_COST]


def _new_card(request: Request, data: LineData) -> Card:
    phrases = data.mix.phrases
    scanned = [to_logical(line.glyphs) for _, line in data.mix.printed.lines + data.mix.own.lines]
    sentences = phrases.sentences + 3 * (scanned + phrases.names + phrases.places)
    return Card(
        name="text",
        decoder="ctc",
        feature_set=strip_features.NAME,
        feature_version=strip_features.VERSION,
        labels=LABELS,
        reject_threshold=0.9,
        training_data=request.corpus.used,
        calibration=UNCALIBRATED,
        settings={"language_weights": [0.3, 0.7], SETTING: pack_names(map(plain, phrases.names + phrases.places))},
        notes="A convolutional and recurrent line reader for print and handwriting. Vowel marks are read past.",
        language_model=build_language_model(sentences) if len(phrases.sentences) > 1000 else "",
    )


def _fit(network: LineNetwork, data: LineData, request: Request, steps: int, rate: float, filters: float) -> nn.Module:
    trainer = Trainer(network, rate, request.checkpoint, data.mix.rng, filters=filters)
    batches, first = data.mix.batches(_BATCH_COLUMNS), trainer.step

    def study_scans() -> None:
        for scans in (data.mix.written, data.mix.printed):
            _study(trainer.average, scans)

    def at_checkpoint() -> str:
        if trainer.step % _ALIGN_EVERY == _ALIGN_FROM and not request.start_from:
            study_scans()
        return held_out_errors(trainer.average, data)

    if trainer.step < steps and (trainer.step >= _ALIGN_FROM or (request.start_from and steps >= _RETRAINING_STEPS)):
        study_scans()

    def batch_loss() -> Tensor:
        if trainer.step == max(first, steps - _FIELD_STEPS):
            data.mix.favour_fields()
        batch = next(batches)
        with fast_precision():
            logits = network(stacked([example.ink for example in batch]))
        return line_loss(logits, batch)

    trainer.run(steps, batch_loss, at_checkpoint)
    return trainer.average


def held_out_errors(network: nn.Module, data: LineData) -> str:
    rates = {name: character_error_rate(_readings(network, lines)) for name, lines in data.held.items() if lines}
    return "held-out CER " + ", ".join(f"{name} {rate:.2%}" for name, rate in rates.items())


def _readings(network: nn.Module, lines: list[Example]) -> Iterator[tuple[str, str]]:
    for line in lines:
        if strip := make_strip(line.ink):
            symbols, _ = ctc.best_path(_scores(network, strip.pixels))
            yield line.glyphs, "".join(LABELS[symbol] for symbol in symbols)


def stacked(strips: list[Ink]) -> Tensor:
    pixels = np.zeros((len(strips), 1, HEIGHT, padded_width(max(strip.shape[1] for strip in strips))), np.float32)
    for row, strip in zip(pixels, strips, strict=True):
        row[0, :, : strip.shape[1]] = strip
    return torch.from_numpy(pixels).div_(255).contiguous(memory_format=torch.channels_last)


@torch.no_grad()
def _scores(network: nn.Module, strip: Ink) -> Array:
    with fast_precision():
        logits = network(stacked([strip]))
    return np.asarray(logits[:, 0].float().log_softmax(1).numpy())


def line_loss(logits: Tensor, batch: list[Example]) -> Tensor:
    # Where a label cannot tell two classes apart, their probabilities are pooled, so neither is taught as the other.
    pools = torch.eye(len(LABELS)).repeat(len(batch), 1, 1)
    targets = []
    for pool, example in zip(pools.numpy(), batch, strict=True):
        glyphs = example.glyphs
        for first, *others in _SAME_DIGIT * example.any_digits + _SAME_LETTER * example.any_hamza:
            for other in others:
                pool[_INDEX[other], _INDEX[other]], pool[_INDEX[other], _INDEX[first]] = 0, 1
                glyphs = glyphs.replace(other, first)
        targets += [_INDEX[glyph] for glyph in glyphs]
    pooled = torch.bmm(logits.float().softmax(2).transpose(0, 1), pools).transpose(0, 1)
    lengths = torch.tensor([len(example.glyphs) for example in batch])
    losses = nn.functional.ctc_loss(
        (pooled + 1e-20).log(),
        torch.tensor(targets, dtype=torch.long),
        torch.full((len(batch),), len(logits)),
        lengths,
        reduction="none",
        zero_infinity=True,
    )
    trust = 1 / (1 + losses.detach() / (lengths + 4) / _HOPELESS)
    return (trust * losses).sum() / (_BATCH_COLUMNS / 14)  # about the characters in a batch


def _study(network: nn.Module, scans: Scans) -> None:
    """Find the lines whose labels belong to another line, and cut the others into words."""
    scans.words = WordBank(scans.rng)
    mislabelled = set()
    long_lines = [(s, line) for s, line in scans.lines if len(line.glyphs) > 20]
    for sample, line in long_lines[:: 1 + len(long_lines) // 2000]:
        strip = make_strip(line.ink)
        if strip is None:
            continue
        columns = locate_glyphs(strip, _scores(network, strip.pixels), LABELS, line.glyphs)
        if columns is None:
            mislabelled.add(sample.name)
        elif sample.source not in ("khatt_fixed_lines", "muqtabas"):
            for word in cut_words(line.ink, line.glyphs, columns):
                scans.words.add(sample.group, word.ink, word.glyphs)
    scans.distrust(mislabelled)
