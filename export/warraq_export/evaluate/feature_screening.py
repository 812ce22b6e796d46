"""How much a feature set says about its classes, by naive Bayes with Gaussian and with kernel densities."""

from types import ModuleType

import cv2
import numpy as np
from sklearn.naive_bayes import GaussianNB

from warraq.classic.recognize.pieces import binarise
from warraq.classic.segment.frames import frame_word
from warraq.classic.segment.letters import uncut
from warraq.features.cell import cell_ink
from warraq.features.registry import OF_CHARACTERS, OF_PIECES
from warraq.support.arrays import Array, Grey
from warraq_export.data.samples import Sample
from warraq_export.progress import track

_BINS = 64


def vet(features: ModuleType, training: list[Sample], testing: list[Sample]) -> tuple[int, float, float]:
    """The number of values, and the accuracy of the Gaussian and of the kernel classifier."""
    (known, labels), (unknown, truth) = _table(features, training), _table(features, testing)
    gaussian = GaussianNB(var_smoothing=1e-3).fit((known - known.mean(0)) / (known.std(0) + 1e-9), labels)
    guesses = gaussian.predict((unknown - known.mean(0)) / (known.std(0) + 1e-9))
    return (
        known.shape[1],
        float(np.mean(guesses == truth)),
        float(np.mean(kernel_bayes(known, labels, unknown) == truth)),
    )


def kernel_bayes(known: Array, labels: Array, unknown: Array) -> Array:
    """Each value's density in each class is its histogram, smoothed by a Gaussian of Silverman's width."""
    low, high = np.percentile(known, [0.5, 99.5], axis=0)
    known_bins, unknown_bins = (
        np.clip((x - low) / (high - low + 1e-9) * _BINS, 0, _BINS - 1).astype(int) for x in (known, unknown)
    )
    classes, columns = np.unique(labels), np.arange(known.shape[1])
    scores = []
    for label in classes:
        own = known_bins[labels == label]
        counts = np.bincount((own + columns * _BINS).ravel(), minlength=len(columns) * _BINS).reshape(-1, _BINS)
        widths = np.maximum(0.5, 1.06 * own.std(axis=0) * len(own) ** -0.2)
        smooth = np.hstack(
            [cv2.GaussianBlur(c[:, None] / len(own), (1, 0), 0, sigmaY=w) for c, w in zip(counts, widths, strict=True)]
        )
        scores.append(np.log(smooth + 1e-4)[unknown_bins, columns].sum(axis=1) + np.log(len(own)))
    return np.asarray(classes[np.argmax(scores, axis=0)])


def _table(features: ModuleType, samples: list[Sample]) -> tuple[Array, Array]:
    found = [(row, s.text) for s in track(samples, features.NAME) if (row := _values(features, s.image)) is not None]
    return np.stack([row for row, _ in found]), np.array([text for _, text in found])


def _values(features: ModuleType, grey: Grey) -> Array | None:
    """A piece's features are those of the whole character, and frame features are averaged over it."""
    if features.NAME in OF_CHARACTERS:
        return np.asarray(features.extract(grey))
    ink, _ = cell_ink(grey)
    if features.NAME in OF_PIECES:
        return features.extract(uncut(binarise(ink)).piece(0, 1)) if binarise(ink).any() else None
    word = frame_word(ink)
    return features.extract(word).mean(axis=0) if word else None
