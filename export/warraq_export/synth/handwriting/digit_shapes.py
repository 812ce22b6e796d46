"""Model-labelling each ٢ and ٣ as a hook, a notch or fully toothed, which no data set says."""

from collections.abc import Iterable
from itertools import pairwise
from random import Random

import numpy as np
from sklearn.decomposition import PCA
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import LogisticRegression

from warraq.features import gradient
from warraq.recognize.writer_style import HOOK, NOTCH, SHAPES, TOOTHED
from warraq.support.arrays import Array
from warraq_export.synth.handwriting.glyphs import TracedGlyph, drawn_glyph, redraw, stroke

_DRAWN_EACH = 250
_POSSIBLE = {"٢": (1, 1, 0), "٣": (0, 1, 1)}
_NOTCH_RATES = (0.01, 0.15, 0.5, 0.85, 0.99)


def draw_shape(shape: str, rng: Random) -> TracedGlyph:
    """An invented one, half a cell high."""
    u = rng.uniform
    width, foot = u(0.4, 0.9), (u(-0.1, 0.45), 1.0)
    if shape == HOOK:
        corner = [(u(-0.1, 0.15), u(0, 0.25)), (u(-0.1, 0.1), u(0.3, 0.6)), (u(0.1, 0.5), u(0.8, 0.95))]
        strokes = [stroke((width, u(-0.1, 0.15)), (width / 2, u(-0.05, 0.08)), *corner, (u(0.2, 1), 1), smooth=True)]
    else:
        depth, top = u(0.06, 0.36), u(0, 0.16)
        width *= 1.15 if shape == TOOTHED else 0.85
        strokes = [stroke((u(-0.12, 0), top - u(0, 0.2)), (0.03, top + 0.1), (u(0.05, 0.2), 0.5), foot, smooth=True)]
        for left, right in pairwise([0, width * u(0.35, 0.65), width] if shape == TOOTHED else [0, width]):
            bowl = [(left + share * (right - left), top + depth * u(0.8, 1.1)) for share in (0.35, 0.75)]
            strokes.append(
                stroke((left + 0.03, top + (0 if left else u(0.05, 0.2))), *bowl, (right, u(-0.1, 0.08)), smooth=True)
            )
    return drawn_glyph(shape[0], *(line / 2 for line in strokes))


def label_shapes(glyphs: list[TracedGlyph]) -> list[str]:
    """A classifier learns from invented shapes, and then from the real ones of which it is surest.

    Real notches are learnt from ٢s alone, so a ٣ is called notched only if it looks like someone's ٢.
    """
    rng = Random(0)
    drawn = np.repeat(np.arange(len(SHAPES)), _DRAWN_EACH)
    features = np.array([_describe(glyph, rng) for glyph in [*(draw_shape(SHAPES[i], rng) for i in drawn), *glyphs]])
    features = PCA(50, random_state=0).fit_transform(features)
    features = Nystroem(gamma=1 / features.var(axis=0).sum() / 2, n_components=300, random_state=0).fit_transform(
        features
    )
    possible = np.array([_POSSIBLE[glyph.text] for glyph in glyphs]).reshape(-1, len(SHAPES))
    known, labels = np.arange(len(drawn)), drawn
    for _ in range(3):
        model = LogisticRegression(C=30, max_iter=100).fit(features[known], labels)
        beliefs = model.predict_proba(features)[len(drawn) :] * possible
        sure = np.flatnonzero((beliefs.max(axis=1) > 0.6) & ((beliefs.argmax(axis=1) != 1) | (possible[:, 0] > 0)))
        known = np.concatenate([np.arange(len(drawn)), len(drawn) + sure])
        labels = np.concatenate([drawn, beliefs[sure].argmax(axis=1)])
    return [SHAPES[index] for index in beliefs.argmax(axis=1)]


def fit_hands(writers: Iterable[list[TracedGlyph]]) -> list[list[float]]:
    """The kinds of hand that recognize.hands takes, by expectation-maximisation over each writer's ٢s and ٣s."""
    kinds = np.array([(two, three) for two in _NOTCH_RATES for three in _NOTCH_RATES])
    outcomes = [("٢", NOTCH), ("٣", NOTCH), ("٢", HOOK), ("٣", TOOTHED)]
    counts = np.array([[sum((g.text, g.shape) == seen for g in glyphs) for seen in outcomes] for glyphs in writers])
    likelihoods = np.exp(counts @ np.log(np.hstack([kinds, 1 - kinds])).T)
    shares = np.full(len(kinds), 1 / len(kinds))
    for _ in range(50):
        belonging = likelihoods * shares
        shares = ((belonging / belonging.sum(axis=1, keepdims=True)).sum(axis=0) + 0.1) / (
            len(counts) + 0.1 * len(kinds)
        )
    return list(np.column_stack([shares, kinds]).round(5).tolist())


def _describe(glyph: TracedGlyph, rng: Random) -> Array:
    """With one pen, and as wide as it is high, so that only the shape remains."""
    ink = redraw(glyph, np.diag(30 / np.maximum(glyph.size, 0.3 * glyph.size.max() + 1e-3)), 2, rng, wobble=0)
    return gradient.extract(255 - np.pad(ink, 8))[:-3]
