"""What the `numbers` recipe learns from, as batches of strips."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

import numpy as np
import torch
from torch import Tensor

from warraq.errors import UsageError
from warraq.features.number_strip import FRAME_WIDTH, HEIGHT, make_strip
from warraq.imaging.ink import to_ink
from warraq.page.single_line import single_line
from warraq.recognize.number_labels import INDEX
from warraq.support.arrays import Grey, Ink
from warraq.support.bidi import to_display
from warraq.support.script import WESTERN_DIGITS, western_digits
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.synth.datasets.numbers import CHEQUES, HELD_OUT_CHEQUES, NumberMix, vary_picture
from warraq_export.synth.handwriting.digit_shapes import fit_hands
from warraq_export.synth.handwriting.glyphs import TracedGlyph
from warraq_export.synth.handwriting.writers import Writers
from warraq_export.synth.text.fonts import find_fonts, given_fonts, training_fonts
from warraq_export.train.request import Request

# What a transcript tells: every class; the digits alone; or the digits, but not which system they are written in.
ALL, DIGITS_ALONE, VALUES_ALONE = range(3)
_BATCH, _BATCHES_SORTED_TOGETHER = 32, 10
_MOST_OF_A_DIGIT = 3  # from one of MNIST's writers: tracing the rest takes longer than it is worth
_CHEQUE_SHARE, _OWN_SHARE = 0.13, 0.3
_THROUGH_THE_CUTTER = 0.35  # the rest come as a form's fields do, with no line taken out


@dataclass(frozen=True)
class Example:
    pixels: Ink
    symbols: list[int]
    told: int


class NumberData:
    def __init__(self, request: Request, rng: Random) -> None:
        corpus, self.rng = request.corpus, rng
        characters, held = hold_out(corpus.public("characters"), HELD_OUT["characters"])
        own_cells, held_cells = hold_out(corpus.own("cells") if corpus.has_parts else [], HELD_OUT["own"])
        characters, held = characters + own_cells, held + held_cells
        words, held_words = hold_out(corpus.public("cursive", ("khatt_lines", "ahdb_words")), HELD_OUT["cursive"])
        self.cheques, self.held_cheques = hold_out(corpus.public("cursive", (CHEQUES,)), HELD_OUT_CHEQUES)
        self.own, self.held_own = hold_out(corpus.own("numbers"), HELD_OUT["own"])
        for sample in self.own + self.held_own:
            if not _digits(sample.text):
                raise UsageError(f"{sample.name}: its transcript '{sample.text}' has no digits")
        fonts = training_fonts(find_fonts(corpus.font_folders())) + given_fonts(request.fonts)
        self._characters = _for_numbers(characters)
        self.mix = NumberMix(Writers(self._characters, fonts, rng, shaped=True), fonts, words)
        held = [sample for sample in _for_numbers(held) if sample.source != "madbase_pool"]  # it has no hard cases
        self.has_strangers = bool(held)
        self.strangers = NumberMix(Writers(held, fonts, Random(0), font_writers=False), fonts, held_words, hasty=False)

    def hands(self) -> list[list[float]]:
        """The kinds of hand, from the sets that name their writers, and from the fonts."""
        writers, by_writer = self.mix.writers, defaultdict[object, list[TracedGlyph]](list)
        for sample in self._characters:
            if sample.text in ("٢", "٣") and sample.group and (glyph := writers.of_sample(sample)):
                by_writer[sample.source, sample.group].append(glyph)
        for font in writers.fonts:
            by_writer[font.family] += [writers.of_font(font, digit, digit) for digit in "٢٣" if font.covers(digit)]
        return fit_hands(by_writer.values())

    def batches(self) -> Iterator[list[Example]]:
        """Each of like widths, so that little of it is padding. Drawing costs as much as learning, so every example
        is used in two pools."""
        half = _BATCH * _BATCHES_SORTED_TOGETHER // 2
        fresh = [self.example() for _ in range(half)]
        while True:
            earlier, fresh = fresh, [self.example() for _ in range(half)]
            pool = sorted(earlier + fresh, key=lambda example: example.pixels.shape[1])
            for start in self.rng.sample(range(0, len(pool), _BATCH), _BATCHES_SORTED_TOGETHER):
                yield pool[start : start + _BATCH]

    def example(self) -> Example:
        rng = self.rng
        while True:
            roll = rng.random()
            if self.own and roll < _OWN_SHARE:
                grey, labels, told = *self._varied(self.own), VALUES_ALONE
            elif self.cheques and roll > 1 - _CHEQUE_SHARE:
                grey, labels, told = *self._varied(self.cheques), DIGITS_ALONE
            else:
                picture = self.mix.draw()
                grey, labels, told = picture.grey, picture.labels, ALL
            ink = cut_out(grey) if rng.random() < (_THROUGH_THE_CUTTER if told == ALL else 0.6) else to_ink(grey)
            if len(ink) < len(grey) / 6 and labels != ["٠"]:  # the cutter kept the dotted line and lost the writing
                continue
            strip = make_strip(ink, rng.uniform(0.85, 1.15), rng.uniform(0.88, 1.1))
            if strip and 1.3 * len(labels) < strip.pixels.shape[1] / FRAME_WIDTH < 130 + 6 * len(labels) * (
                told != ALL
            ):
                return Example(strip.pixels, [INDEX[label] for label in labels], told)

    def _varied(self, samples: list[Sample]) -> tuple[Grey, list[str]]:
        sample = self.rng.choice(samples)
        return vary_picture(sample.image, self.rng), _digits(sample.text)


def cut_out(grey: Grey) -> Ink:
    """The ink as `warraq read --unit line` hands it over."""
    line = single_line(grey)
    return line.ink if line else np.zeros_like(grey)


def stacked(examples: list[Example]) -> Tensor:
    """Padded to one of a few widths, since each new one costs the convolutions a new plan."""
    width = -(-max(example.pixels.shape[1] for example in examples) // 16) * 16
    strips = np.zeros((len(examples), 1, HEIGHT, width), np.float32)
    for strip, example in zip(strips, examples, strict=True):
        strip[0, :, : example.pixels.shape[1]] = example.pixels
    return torch.from_numpy(strips / 255).contiguous(memory_format=torch.channels_last)


def _digits(text: str) -> list[str]:
    return [c for c in western_digits(to_display(text)) if c in WESTERN_DIGITS]


def _for_numbers(samples: list[Sample]) -> list[Sample]:
    """Digits, and the letters of the eras."""
    seen: Counter[tuple[str, str]] = Counter()
    kept = []
    for sample in samples:
        seen[sample.group, sample.text] += sample.source == "mnist"
        if sample.source != "mnist" or seen[sample.group, sample.text] <= _MOST_OF_A_DIGIT:
            kept += [sample] * (sample.text.isdigit() or sample.text in ("ه", "م"))
    return kept
