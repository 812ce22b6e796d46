"""`moments-pnn`: handwritten characters by moments and a probabilistic neural network (Al-Zoubaidy and Al-Rifai)."""

from dataclasses import replace
from random import Random

import numpy as np
from sklearn.decomposition import PCA
from sklearn.metrics.pairwise import euclidean_distances

from warraq.classic.features import moments, zoned_moments
from warraq.support.arrays import Array
from warraq.support.script import DIGITS
from warraq_export.data.samples import Sample
from warraq_export.synth.capture import augment
from warraq_export.synth.text.fonts import find_fonts, training_fonts
from warraq_export.synth.text.typeset import draw_form
from warraq_export.train.classic.cell_tables import at_most, tabulate, write_model
from warraq_export.train.classic.estimators import Table, calibrated
from warraq_export.train.classic.kernels import ParzenNetwork
from warraq_export.train.classic.piece_tables import ALL_FORMS, LONGEST
from warraq_export.train.onnx.graph import INPUT, Graph
from warraq_export.train.request import Request

_SIGNS = "+-*/=.![]،؛؟:"
_DIMENSIONS = 44


def train(request: Request) -> None:
    samples, rendered = _samples(request)
    tables = tabulate(request, samples, moments if request.as_published else zoned_moments)
    features, count = tables.training.features, len(tables.labels)
    mean = features.mean(axis=0)
    projection = (
        np.diag(1 / (features.std(axis=0) + 1e-9)) if request.as_published else _discriminating_axes(tables.training)
    )
    projection = projection.astype(np.float32)
    patterns = Table((features - mean) @ projection, tables.training.classes)
    held = (tables.held.features - mean) @ projection
    nearest = euclidean_distances(held[:: 1 + len(held) // 1000], patterns.features, squared=True).min(axis=1)
    typical, far = float(np.median(nearest)) + 1e-3, 1.3 * float(np.percentile(nearest, 99.5)) + 1e-2
    candidates = [
        ParzenNetwork(patterns, count, share * typical, far)
        for share in ((1, 3) if request.as_published else (0.08, 0.15))
    ]
    network = max(candidates, key=lambda pnn: np.mean(pnn.scores(held).argmax(axis=1) == tables.held.classes))
    graph = Graph(len(mean))
    scores = network.add_to(graph, graph("MatMul", graph("Sub", INPUT, mean), projection))
    notes = "A probabilistic neural network on moments; its last output is the reject."
    if rendered:
        notes += f" These classes are rendered from fonts, not handwritten: {' '.join(rendered)}."
    cutting = {"segmenter": "pen-band", "longest": 1, "lines": "projection"}
    settings = {"thins": True} | (cutting if request.as_published else {"segmenter": "loose-joins", "longest": LONGEST})
    fitted = calibrated(graph, scores, network.scores(held), tables.held)
    write_model(request, "moments-pnn", tables, fitted, notes, labels=[*tables.labels, ""], settings=settings)


def _samples(request: Request) -> tuple[list[Sample], list[str]]:
    """Letter forms, digits and signs: by adults where a set has them, else by children, else from fonts."""
    rng = Random(request.seed)
    found = request.corpus.public("characters", ("ahcd", "hmbd", "hijja", "mnist"))
    found = [replace(s, text=f"{s.text}:{s.form if s.text not in DIGITS and s.form else 'isolated'}") for s in found]
    if not found:
        return [], []
    adults = {sample.text for sample in found if sample.source != "hijja"}
    others = [s for s in found if s.source != "ahcd" and (s.source != "hijja" or s.text not in adults)]
    samples = [s for s in found if s.source == "ahcd"] + at_most(others, 80, lambda s: s.text, rng)
    written = {sample.text for sample in samples}
    fonts = training_fonts(find_fonts(request.corpus.font_folders()))
    missing = [
        (g, form) for g, form in ALL_FORMS + [(sign, "isolated") for sign in _SIGNS] if f"{g}:{form}" not in written
    ]
    for glyph, form in missing:
        for number, font in enumerate(rng.choices([font for font in fonts if font.covers(glyph)], k=30)):
            ink = augment.warp(draw_form(font, glyph, form, 44), rng, elastic=0.03, slant=0.1, stretch=0.1)
            samples.append(
                Sample(255 - np.pad(ink, 12), f"{glyph}:{form}", source="fonts", name=f"{glyph}{form}{number}")
            )
    return samples, [glyph if glyph in _SIGNS else f"{glyph} ({form})" for glyph, form in missing]


def _discriminating_axes(table: Table) -> Array:
    """The main axes, after partly whitening the scatter within classes, so that distance follows the class."""
    sums = np.zeros((table.classes.max() + 1, table.features.shape[1]))
    np.add.at(sums, table.classes, table.features)
    means = sums / np.bincount(table.classes)[:, None]
    variances, axes = np.linalg.eigh(np.cov((table.features - means[table.classes]).T))
    whitening = axes / np.sqrt(variances + 3 * variances.mean() + 1e-9)
    blend = (0.5 * table.features + 0.5 * means[table.classes]) @ whitening
    return np.asarray(whitening @ PCA(min(_DIMENSIONS, len(blend) - 1), svd_solver="full").fit(blend).components_.T)
