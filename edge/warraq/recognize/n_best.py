"""The likeliest readings of a line of joined writing, for a vocabulary, a list or a person to choose among."""

from collections import defaultdict

import numpy as np

from warraq.features.strip import make_strip
from warraq.recognize.decoding import ctc
from warraq.recognize.decoding.beam import Prior, ctc_beam_search
from warraq.recognize.line import LineRecognizer
from warraq.support.arrays import Ink
from warraq.support.bidi import to_logical
from warraq.support.script import plain

_BEAM, _NEGLIGIBLE = 32, 2e-3
_VIEWS = ((1.0, 1.0), (0.8, 0.85), (1.25, 1.0))  # across and down: a word or two say little about their own size
_TEMPERATURE = 1.3  # the network is too sure of handwriting


def n_best(reader: LineRecognizer, ink: Ink, prior: Prior | None = None) -> dict[str, float]:
    """With their shares, the likeliest first. The prior is given the text from the right, as Arabic runs."""
    strip = make_strip(ink)
    if not strip:
        return {"": 1.0}
    views = [ctc.squeeze_blanks(reader.probabilities(strip.rescaled(*view)))[::-1] for view in _VIEWS]
    views = [view ** (1 / _TEMPERATURE) for view in views]
    views = [view / view.sum(axis=1, keepdims=True) for view in views]
    priors = ctc_beam_search(views[0], reader.labels, _BEAM, prior, _NEGLIGIBLE)
    for view in views[1:]:
        priors |= ctc_beam_search(view, reader.labels, _BEAM // 4, prior, _NEGLIGIBLE)
    trie = ctc.Trie(priors)
    scores = np.mean([trie.likelihoods(view + 1e-7) for view in views], axis=0) + np.log(list(priors.values()))
    shares = np.exp(scores - scores.max())
    readings: dict[str, float] = defaultdict(float)
    for path, share in zip(priors, (shares / shares.sum()).tolist(), strict=True):
        readings[plain(to_logical("".join(reader.labels[symbol] for symbol in path[::-1])))] += share
    return dict(sorted(readings.items(), key=lambda item: -item[1]))
