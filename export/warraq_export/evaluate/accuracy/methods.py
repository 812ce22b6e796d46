"""The five published methods, each measured in the way of its paper. Their recipes need scikit-learn."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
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
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.pages import among_places, rendered
from warraq_export.evaluate.figures.groups import Figure, group, share
from warraq_export.scoring.evaluation import evaluate
from warraq_export.scoring.metrics import character_error_rate
from warraq_export.synth.pages.prose import set_page
from warraq_export.synth.text.typeset import Typeset, typeset
from warraq_export.train import catalogue
from warraq_export.train.request import Request

Method = Callable[[Material, Model, str], Iterator[Figure]]  # the last is the column
_SHIPPED, _PUBLISHED = "shipped", "as published"


def _method(name: str) -> Callable[[Method], Method]:
    """Two groups: one for the shipped model, and a slow one that first trains the method as its paper has it."""

    def register(method: Method) -> Method:
        @group(name, f"`{name}`", (name,))
        def shipped(material: Material) -> Iterator[Figure]:
            return method(material, material.model(name), _SHIPPED)

        @group(f"{name}-as-published", f"`{name}`", slow=True)
        def published(material: Material) -> Iterator[Figure]:
            with tempfile.TemporaryDirectory() as folder:
                request = Request(material.corpus, Path(folder, f"{name}.onnx"), as_published=True)
                catalogue.train(name, request)
                yield from method(material, Model(request.output), _PUBLISHED)

        return method

    return register


@_method("directional-mlp")
def directional_figures(material: Material, model: Model, column: str) -> Iterator[Figure]:
    result = evaluate(model, _ahcd(material), "char")
    count = len(result.samples)
    yield Figure("AHCD letters", column, 1 - result.error, count)
    yield Figure("time for a letter", column, 1000 * result.seconds / count, count, "{:.1f} ms")


@_method("moments-pnn")
def moments_figures(material: Material, model: Model, column: str) -> Iterator[Figure]:
    letters = evaluate(model, _ahcd(material), "char")
    yield Figure("AHCD letters", column, 1 - letters.error, len(letters.samples))
    words = evaluate(model, material.samples("cursive/ahdb_words"), "word")
    yield Figure("characters wrong in AHDB words", column, words.error, len(words.samples), "{:.0%}")


@_method("frames-mlp")
def frames_figures(material: Material, model: Model, column: str) -> Iterator[Figure]:
    from warraq_export.train.classic import frames_mlp

    style, rng = material.font(frames_mlp.STYLE), Random(4)
    styled = [frames_mlp.marked_rendering(word, style, rng) for word in material.words(400)]
    real = frames_mlp.written_words(material.samples("cursive/khatt_lines"))
    for title, words in (("unseen words in one style", styled), ("unseen KHATT writers", real)):
        rows, names = frames_mlp.labelled_frames(words, model.features, model.card.settings["spare_loops"])
        picks = np.array(model.card.labels)[model.run(np.concatenate(rows)).argmax(axis=1)]
        yield share(f"frames of {title}", column, np.sum(picks == names), len(names))
    if ahawp := material.samples("cursive/ahawp_words"):
        yield share(
            "AHAWP words among place names", column, among_places(model, ahawp, material).right.sum(), len(ahawp)
        )


@_method("thuluth-match")
def thuluth_figures(material: Material, model: Model, column: str) -> Iterator[Figure]:
    from warraq_export.train.classic import thuluth_match

    font, words = material.font(thuluth_match.FONT), material.words(400)
    letters = len("".join(words))
    for title, sizes in (("41 px", [41]), ("37 to 45 px", [37, 39, 43, 45])):
        result = evaluate(model, [rendered(word, font, sizes[i % len(sizes)]) for i, word in enumerate(words)], "word")
        yield Figure(f"characters of unseen words, {title}", column, 1 - result.error, letters)
        lone = evaluate(model, [rendered(letter, font, size) for letter in LETTERS for size in sizes], "word")
        yield share(f"lone letters, {title}", column, lone.right.sum(), len(lone.samples))
    yield Figure("letters a second", column, letters / result.seconds, letters, "{:,.0f}")


@_method("print-svm")
def print_figures(material: Material, model: Model, column: str) -> Iterator[Figure]:
    from warraq_export.train.classic import print_svm

    recognizer, reader, phrases = PieceRecognizer(model), Reader(model=model, threads=1), material.phrases
    phrases.rng.seed(5)
    miscounted, lines, parts, cuts, pairs = 0, 0, list[bool](), list[bool](), []
    for font, size in product(map(material.font, print_svm.FONTS[:2]), (58, 62, 67)):  # 14 to 16 pt at 300 dpi
        drawn = (phrases.prose(6) for _ in range(60))
        texts = [text for text in drawn if font.covers(text) and set(text) <= print_svm.ALPHABET][:16]
        page = reader.read(set_page(texts, font, size))
        miscounted, lines = miscounted + abs(len(page.lines) - len(texts)), lines + len(texts)
        pairs.append((" ".join(texts), page.text))
        for line in (typeset(text, font, size) for text in texts):
            chain = recognizer.best_chain(binarise(to_ink(255 - line.ink)))
            assert chain
            piece_of = np.repeat(np.arange(len(chain.spans)), [stop - start for start, stop in chain.spans])
            starts_part = [letter.form in ("isolated", "initial") for letter in line.letters]
            parts += _recovered(line, np.cumsum(starts_part), chain.cutting.atoms, chain.cutting.part_of, 0.95)
            cuts += _recovered(line, np.arange(len(line.letters)), chain.cutting.atoms, piece_of, 0.7)
    yield share("lines", column, lines - miscounted, lines)
    yield share("sub-words", column, sum(parts), len(parts))
    yield share("letter cuts", column, sum(cuts), len(cuts))
    yield Figure("text", column, 1 - character_error_rate(pairs), sum(len(truth) for truth, _ in pairs))


@group("print-svm-shapes", "`print-svm`", slow=True)
def protocol_figures(material: Material) -> Iterator[Figure]:
    """Trains an SVM for each font, since that is the paper's protocol."""
    from warraq_export.train.classic import print_svm

    for column in (_PUBLISHED, _SHIPPED):
        right = []
        for font in map(material.font, print_svm.FONTS):
            training, testing = print_svm.paper_shapes([font], Random(0), column == _PUBLISHED)
            with tempfile.TemporaryDirectory() as folder:
                request = Request(material.corpus, Path(folder, "shapes.onnx"))
                print_svm.write_svm(training, testing, {}, request, [font])
                model = Model(request.output)
            table = testing.table(model.card.labels)
            right += list(model.run(table.features).argmax(axis=1) == table.classes)
        yield share("single shapes, an SVM for each of five fonts", column, sum(right), len(right), "{:.2%}")


def _ahcd(material: Material) -> list[Sample]:
    from warraq_export.train.classic.cell_tables import ALPHABET_28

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
