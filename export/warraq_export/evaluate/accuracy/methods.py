"""The five published methods, each measured in the way of its paper."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from warraq.classic.recognize.pieces import PieceRecognizer, binarise
from warraq.imaging.ink import to_ink
from warraq.inference.model import Model
from warraq.reader import Reader
from warraq.support.arrays import Array
from warraq.support.script import LETTERS, bare_alef
from warraq_export.data.samples import Sample
from warraq_export.evaluate.accuracy.figures import Material, Row, among_places, rendered
from warraq_export.scoring.evaluation import evaluate
from warraq_export.scoring.metrics import character_error_rate
from warraq_export.synth.pages.prose import set_page
from warraq_export.synth.text.typeset import Typeset, typeset
from warraq_export.train.classic import frames_mlp, print_svm, thuluth_match
from warraq_export.train.classic.cell_tables import ALPHABET_28
from warraq_export.train.request import Request


def directional_figures(material: Material) -> Iterator[Row]:
    yield "AHCD", evaluate(material.model("directional-mlp"), _ahcd(material), "char").summary()


def moments_figures(material: Material) -> Iterator[Row]:
    model = material.model("moments-pnn")
    result = evaluate(model, _ahcd(material), "char")
    yield "AHCD", f"{result.summary()}; {np.mean([not page.text for page in result.pages]):.1%} rejected"
    yield "ahdb_words", evaluate(model, material.samples("cursive/ahdb_words"), "word").summary()


def frames_figures(material: Material) -> Iterator[Row]:
    model, rng = material.model("frames-mlp"), Random(4)
    style = material.font(frames_mlp.STYLE)
    styled = [frames_mlp.marked_rendering(word, style, rng) for word in material.words(400)]
    real = frames_mlp.written_words(material.samples("cursive/khatt_lines"))
    for title, words in (("one style", styled), ("KHATT writers", real)):
        rows, names = frames_mlp.labelled_frames(words, model.features, model.card.settings["spare_loops"])
        picks = np.array(model.card.labels)[model.run(np.concatenate(rows)).argmax(axis=1)]
        yield f"frames, {title}", f"{np.mean(picks == names):.1%} of {len(names)} right"
    if ahawp := material.samples("cursive/ahawp_words"):
        yield "ahawp_words among the places", among_places(model, ahawp, material).summary()


def thuluth_figures(material: Material) -> Iterator[Row]:
    model, font = material.model("thuluth-match"), material.font(thuluth_match.FONT)
    words = material.words(400)
    for title, sizes in (("41 px", [41]), ("37 to 45 px", [37, 39, 43, 45])):
        result = evaluate(model, [rendered(word, font, sizes[i % len(sizes)]) for i, word in enumerate(words)], "word")
        yield (
            f"400 words, {title}",
            f"characters {1 - result.error:.2%}; {len(''.join(words)) / result.seconds:.0f} letters a second",
        )
        lone = evaluate(model, [rendered(letter, font, size) for letter in LETTERS for size in sizes], "word")
        yield f"lone letters as words, {title}", f"{lone.right.mean():.1%}"


def print_figures(material: Material) -> Iterator[Row]:
    model, phrases = material.model("print-svm"), material.phrases
    recognizer, reader = PieceRecognizer(model), Reader(model=model, threads=1)
    phrases.rng.seed(5)
    lines_found, parts, cuts, pairs = [], [], [], []
    for font in map(material.font, print_svm.FONTS[:2]):
        for size in (58, 62, 67):  # 14, 15 and 16 pt at 300 dpi
            texts = [
                text for _ in range(60) if font.covers(text := phrases.prose(6)) and set(text) <= print_svm.ALPHABET
            ][:16]
            page = reader.read(set_page(texts, font, size))
            lines_found.append(1 - abs(len(page.lines) - len(texts)) / len(texts))
            pairs.append((" ".join(texts), page.text))
            for line in (typeset(text, font, size) for text in texts):
                chain = recognizer.best_chain(binarise(to_ink(255 - line.ink)))
                assert chain
                piece_of = np.repeat(np.arange(len(chain.spans)), [stop - start for start, stop in chain.spans])
                starts_part = [letter.form in ("isolated", "initial") for letter in line.letters]
                parts += _recovered(line, np.cumsum(starts_part), chain.cutting.atoms, chain.cutting.part_of, 0.95)
                cuts += _recovered(line, np.arange(len(line.letters)), chain.cutting.atoms, piece_of, 0.7)
    shares = f"lines {np.mean(lines_found):.1%}, sub-words {np.mean(parts):.2%}, letter cuts {np.mean(cuts):.2%}"
    yield "running text", f"{shares}, text {1 - character_error_rate(pairs):.2%}"


def protocol_figures(material: Material) -> Iterator[Row]:
    """Trains an SVM for each font, since that is the paper's protocol."""
    for published in (True, False):
        accuracies = []
        for font in map(material.font, print_svm.FONTS):
            training, testing = print_svm.paper_shapes([font], Random(0), published)
            with tempfile.TemporaryDirectory() as folder:
                request = Request(material.corpus, Path(folder, "shapes.onnx"))
                print_svm.write_svm(training, testing, {}, request, [font])
                model = Model(request.output)
            table = testing.table(model.card.labels)
            accuracies.append(np.mean(model.run(table.features).argmax(axis=1) == table.classes))
        yield (
            "single shapes, " + ("as published" if published else "improved"),
            f"{np.mean(accuracies):.2%}, the mean of five fonts",
        )


def _ahcd(material: Material) -> list[Sample]:
    return [
        replace(s, text=bare_alef(s.text))
        for s in material.samples("characters/ahcd")
        if bare_alef(s.text) in ALPHABET_28
    ]


def _recovered(line: Typeset, true_group: Array, atoms: Array, found_group: Array, overlap: float) -> list[bool]:
    """For each true group of letters, whether some found group of atoms shares this much of their joint ink."""
    inked = atoms > 0
    truth, found = true_group[line.owners[inked]], found_group[atoms[inked] - 1]
    shared = np.zeros((true_group.max() + 1, found_group.max() + 1))
    np.add.at(shared, (truth, found), 1)
    joint = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    return list((shared / np.maximum(joint, 1)).max(axis=1)[np.unique(true_group)] >= overlap)
