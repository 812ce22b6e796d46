"""A last step for the methods that read words: fitting their word confidence through the device's own code."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import onnx

from warraq.inference.model import Model
from warraq.reader import Reader
from warraq.recognize.reading import logistic, logit
from warraq.support.arrays import Grey
from warraq.support.durable import write_atomically
from warraq_export.progress import note
from warraq_export.scoring.metrics import character_error_rate, matched
from warraq_export.train.calibration import fit_logistic, reject_threshold
from warraq_export.train.onnx.graph import serialise

IDENTITY = [1.0, 0.0]


def calibrate_words(
    path: Path, held: Iterable[tuple[Grey, str]], key: str = "word", lexicon: list[str] | None = None
) -> None:
    """Rewrite the card of a model that was exported with the IDENTITY calibration under `key`."""
    model = Model(path)
    reader = Reader(unit="line", model=model, threads=1, lexicon=lexicon)
    evidence, right, pairs = [], [], []
    for grey, text in held:
        page = reader.read(grey)
        words = [word for line in page.lines for word in line.words]
        evidence += [[logit(word.confidence)] for word in words]
        right += matched(text.split(), [word.text for word in words])
        pairs.append((text, page.text))
    note(f"held out ({key}): CER {character_error_rate(pairs):.2%}, {sum(right)} of {len(right)} words right")
    mostly_wrong = sum(right) < len(right) / 2
    weights = fit_logistic(
        evidence, right, [0.0, logit((sum(right) + 1) / (len(right) + 2))] if mostly_wrong else IDENTITY
    )
    card = replace(model.card, calibration=model.card.calibration | {key: weights})
    if lexicon is None:
        confidence = np.array([logistic(weights, row) for row in evidence])
        card = replace(card, reject_threshold=reject_threshold(confidence, np.array(right, bool)))
    write_atomically(path, serialise(onnx.load(path), card))
