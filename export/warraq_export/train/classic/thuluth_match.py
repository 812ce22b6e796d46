"""`thuluth-match`: Thuluth letters by XOR against templates (Abu Odeh 2008)."""

from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np

from warraq.classic.features import bitmap, scaled_bitmap
from warraq.classic.recognize.pieces import binarise
from warraq.classic.segment.letters import cut_in_band
from warraq.imaging.ink import to_ink
from warraq_export.synth.text.phrases import Phrases
from warraq_export.synth.text.typeset import Typeset
from warraq_export.train.classic import piece_tables
from warraq_export.train.classic.estimators import Table, calibrated
from warraq_export.train.classic.kernels import XorMatcher
from warraq_export.train.classic.piece_tables import Pieces
from warraq_export.train.classic.word_calibration import calibrate_words
from warraq_export.train.request import Request

FONT = "ae_Tholoth"
PAPER_SIZE = 41  # 36 pt at 81 dpi


def train(request: Request) -> None:
    rng = Random(request.seed)
    fonts = piece_tables.chosen_fonts(request, (FONT,))
    phrases = Phrases(request.corpus, rng)
    sizes = range(PAPER_SIZE, PAPER_SIZE + 1) if request.as_published else range(33, 54)
    count = request.steps or (1000 if request.as_published else 5000)

    def lines(count: int) -> Iterator[Typeset]:
        def text() -> str:
            words = piece_tables.every_letter(phrases)
            return words if rng.random() < 0.4 else words.partition(" ")[0]

        return piece_tables.sample_lines(count, fonts, sizes, rng, text)

    held = list(lines(max(20, count // 12)))
    if request.as_published:
        training, testing = _cut_as_published(lines(count)), _cut_as_published(iter(held))
        labels = training.common_labels(3)
        table = training.table(labels)
        _, distinct = np.unique(table.features, axis=0, return_index=True)
        matcher = XorMatcher(Table(table.features[distinct], table.classes[distinct]), len(labels), 5.0)
        settings: dict[str, Any] = {"segmenter": "thuluth-band", "longest": 1, "lines": "projection"}
    else:
        training, testing = (piece_tables.collect(scaled_bitmap, each, rng) for each in (lines(count), iter(held)))
        piece_tables.add_shapes(training, fonts, sizes[::4], piece_tables.ALL_FORMS)
        labels = training.common_labels(3)
        matcher = XorMatcher.condense(training.table(labels), len(labels), 3.0, request.seed)
        settings = {"segmenter": "joins", "longest": piece_tables.LONGEST}
        settings |= training.space_weights() | piece_tables.dictionary(request.corpus)
    table = testing.table(labels)
    fitted = calibrated(*matcher.graph(), matcher.scores(table.features), table, highest=1.0)
    notes = f"{len(matcher.templates.classes)} templates of {', '.join(font.family for font in fonts)}, matched by XOR."
    piece_tables.write_piece_model(request, "thuluth-match", training.features, labels, table, fitted, settings, notes)
    calibrate_words(request.output, ((255 - line.ink, line.text) for line in held))


def _cut_as_published(lines: Iterator[Typeset]) -> Pieces:
    """A scrap that is no letter gets a template with no text, which is how a kashida is dropped."""
    pieces = Pieces(bitmap)
    for line in lines:
        cutting = cut_in_band(binarise(to_ink(255 - line.ink)))
        truth, shares = piece_tables.true_spans(line, cutting)
        for (start, stop), label in truth.items():
            main = start + int(shares[start:stop].sum(axis=1).argmax())
            pieces.rows += [bitmap.extract(cutting.piece(atom, atom + 1)) for atom in range(start, stop)]
            pieces.labels += [label if atom == main else "" for atom in range(start, stop)]
    return pieces
