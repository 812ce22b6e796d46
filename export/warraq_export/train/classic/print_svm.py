"""`print-svm`: printed letters by one-against-all SVMs (Ouled Jaafri 2017)."""

from random import Random
from typing import Any

import numpy as np

from warraq.classic.features import placed_statistics, statistical
from warraq.support.script import DIGITS, LETTERS
from warraq_export.synth.text.fonts import Font
from warraq_export.synth.text.phrases import Phrases
from warraq_export.synth.text.typeset import draw_form
from warraq_export.train.classic import piece_tables
from warraq_export.train.classic.cell_tables import ALPHABET_28
from warraq_export.train.classic.estimators import Table, calibrated
from warraq_export.train.classic.kernels import OneAgainstAll
from warraq_export.train.classic.piece_tables import ALL_FORMS, Pieces
from warraq_export.train.classic.word_calibration import calibrate_words
from warraq_export.train.onnx.graph import INPUT, Graph
from warraq_export.train.request import Request

FONTS = ("NotoNaskhArabic-Regular", "NotoSansArabic-Regular", "FreeSerif", "DejaVuSans", "Scheherazade-Regular")
PAPER_FORMS = [(glyph, form) for glyph, form in ALL_FORMS if glyph in ALPHABET_28]  # the paper's 100
_PAPER_SIZES = [round(points * 110 / 72) for points in range(12, 73)]
_SIGNS = ".،:؛؟!-/()«»%,"
ALPHABET = frozenset(LETTERS + DIGITS + _SIGNS + " ")


def train(request: Request) -> None:
    rng = Random(request.seed)
    fonts = piece_tables.chosen_fonts(request, FONTS)
    phrases = Phrases(request.corpus, rng)

    def text() -> str:
        roll = rng.random()
        if roll < 0.45:
            return " ".join(piece_tables.every_letter(phrases) for _ in range(rng.randint(1, 3)))
        line = phrases.record() if roll < 0.6 else phrases.punctuated() if roll < 0.75 else phrases.prose(8)
        return "".join(character for character in line if character in ALPHABET)

    count = request.steps or 600 * len(fonts)
    weighted = fonts + [font for font in fonts if font.path.stem in FONTS[:2]]
    lines = piece_tables.sample_lines(count, weighted, range(34, 76), rng, text)
    held = list(piece_tables.sample_lines(max(20, count // 15), fonts, range(34, 76), rng, text))
    if request.as_published:
        training, testing = paper_shapes(fonts, rng, published=True)
        settings: dict[str, Any] = {"segmenter": "projection", "longest": 1, "lines": "projection"}
    else:
        training = piece_tables.collect(placed_statistics, lines, rng)
        piece_tables.add_shapes(training, fonts, range(24, 100, 14), ALL_FORMS + [(c, "isolated") for c in DIGITS])
        testing = piece_tables.collect(placed_statistics, iter(held), rng)
        settings = {"segmenter": "joins", "longest": piece_tables.LONGEST}
        settings |= training.space_weights() | piece_tables.dictionary(request.corpus)
    write_svm(training, testing, settings, request, fonts)
    calibrate_words(request.output, ((255 - line.ink, line.text) for line in held))


def paper_shapes(fonts: list[Font], rng: Random, published: bool) -> tuple[Pieces, Pieces]:
    """100 shapes in 61 sizes, split 70 to 30. As in the paper, a tatweel makes the joined forms."""
    training, testing = (Pieces(statistical if published else placed_statistics) for _ in range(2))
    for font in fonts:
        for glyph, form in PAPER_FORMS:
            for rank, size in enumerate(rng.sample(_PAPER_SIZES, len(_PAPER_SIZES))):
                side = training if rank < 0.7 * len(_PAPER_SIZES) else testing
                side.add_shape(draw_form(font, glyph, form, size, joiner="\u0640"), f"{glyph}:{form}")
    return training, testing


def write_svm(training: Pieces, testing: Pieces, settings: dict[str, Any], request: Request, fonts: list[Font]) -> None:
    labels = training.common_labels(12)
    table, held = training.table(labels), testing.table(labels)
    published = training.features is statistical
    mean = table.features.mean(axis=0)
    # The paper does not say how it scales its values; its width suits z-scores.
    scale = 1 / (table.features.std(axis=0) + 1e-6) if published else np.ones_like(mean)
    gamma, cost = (0.025, 1000) if published else (0.07, 30)
    scaled = Table((table.features - mean) * scale, table.classes)
    svm = OneAgainstAll.fit(scaled, len(labels), gamma, cost, request.seed, rounds=5)
    graph = Graph(len(mean))
    scores = svm.add_to(graph, graph("Mul", graph("Sub", INPUT, mean), scale))
    fitted = calibrated(graph, scores, svm.scores((held.features - mean) * scale), held)
    notes = f"One-against-all SVMs on letters cut from print, for {', '.join(font.family for font in fonts)}."
    piece_tables.write_piece_model(request, "print-svm", training.features, labels, held, fitted, settings, notes)
