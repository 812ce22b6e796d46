"""The `verdict` recipe: how likely each character and each field is wrong, and what each risk asks of that.

It is fitted to the other models as they are installed, on writers and fonts that none of them was trained on.
"""

import multiprocessing
import pickle
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import onnx
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline

from warraq.errors import UsageError
from warraq.features import verdict_evidence
from warraq.forms.fields.models import READERS
from warraq.forms.fields.reader import FieldReader
from warraq.forms.fields.verdict import RIGHT, Verdict, character_doubts
from warraq.forms.schema.template import DEFAULT_RISK
from warraq.inference.card import Card, digest_of
from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq.support.arrays import Array
from warraq.support.durable import write_atomically
from warraq_export.data.samples import HELD_OUT, hold_out
from warraq_export.progress import note, track
from warraq_export.synth.forms.writer_pool import WriterPool, latin_writers, words_in
from warraq_export.train.classic.estimators import converted
from warraq_export.train.models.ensemble import fit_ensemble, fit_lean
from warraq_export.train.models.thresholds import RISKS, fit_thresholds
from warraq_export.train.models.verdict_cases import Case, Cases
from warraq_export.train.onnx.graph import export, serialise
from warraq_export.train.request import Request

_FIELDS, _FURTHER_FIELDS = 50_000, 3000
_BATCH = 500  # fields that are read, and kept against a kill, together
_FADED_COUNTED = 5  # one in so many counts towards a risk: the model needs more erased sheets than an office gets
_LIKE_THE_PARENT = np.array([50.0, 3.0])  # the precision with which the slope and level of its log-odds hold at a site
_NOTES = "Logistic regressions over each character's evidence and each field's, with each risk's thresholds."
_read_batch: Callable[[int], list[Case]]  # for forked workers, which cannot be handed a reader


def train(request: Request) -> None:
    corpus, reader, rng = request.corpus, FieldReader(request.library or Library()), Random(request.seed)
    parent = Model(request.start_from) if request.start_from else None
    if parent and parent.features is not verdict_evidence:
        raise UsageError(f"{parent.path}: this verdict does not judge characters; start from the shipped one")
    count = request.steps or (_FURTHER_FIELDS if parent else _FIELDS)
    lines = hold_out(corpus.public("cursive", ("khatt_lines",)), HELD_OUT["cursive"])[1]
    lines += hold_out(corpus.own("lines"), HELD_OUT["own"])[1]
    pool = WriterPool.held_out(corpus, words_in(lines, reader.lines), rng, shaped=True)
    pool.latin = latin_writers(corpus, rng, held_out=True)
    reader.names = reader.names and reader.names.half_forgotten()
    source = Cases(reader, pool, corpus)
    if parent:
        weights = Verdict(parent).weights
    else:
        weights = {name: fit_ensemble(reader, pool, name, count // 8) for name in ("digits", "letters")}
        weights["digits"].append(fit_lean(reader, pool, count // 100))
    fitted_to = {name: reader.model(name).version for name in sorted({*sum(READERS.values(), ())})}

    def batch(number: int) -> list[Case]:
        rng.seed(f"{request.seed} {number}")
        return list(islice(source.read(weights), min(_BATCH, count)))

    run = digest_of(repr((fitted_to, weights, request.seed, str(corpus))).encode())
    cases = _in_batches(batch, -(-count // _BATCH), request.threads, request.checkpoint.with_suffix(f".{run}.cases"))
    if parent:
        _move(parent, cases, pool.writers.count, fitted_to, request)
    else:
        fit(cases, {"opinions": weights, "fitted_to": fitted_to}, request)
    request.checkpoint.with_suffix(f".{run}.cases").unlink()


def _in_batches(read: Callable[[int], list[Case]], count: int, cores: int, checkpoint: Path) -> list[Case]:
    """Each batch has a seed of its own, so neither the cores nor a kill change the result."""
    global _read_batch
    _read_batch = read
    batches: list[list[Case]] = pickle.loads(checkpoint.read_bytes()) if checkpoint.exists() else []
    left = range(len(batches), count)
    with multiprocessing.get_context("fork").Pool(cores) as workers:
        for _, batch in zip(track(left, "reading"), workers.imap(_batch, left), strict=True):
            batches.append(batch)
            write_atomically(checkpoint, pickle.dumps(batches))
    return [case for batch in batches[:count] for case in batch]


def _batch(number: int) -> list[Case]:
    return _read_batch(number)


def fit(cases: list[Case], calibration: dict[str, Any], request: Request) -> None:
    evidence, labels = np.array([case.evidence for case in cases]), np.array([case.label for case in cases])
    names, counts = np.unique(labels, return_counts=True)
    labels[np.isin(labels, names[counts < 5])] = "unsure"
    characters, wrong_characters = _characters(cases)
    if len(set(labels)) < 3 or not wrong_characters.any():
        raise UsageError(f"{len(cases)} fields are too few to fit a verdict on; give more --steps")
    by_character = LogisticRegression(fit_intercept=False, max_iter=400).fit(characters, ~wrong_characters)
    weights = by_character.coef_[0].astype(float).round(5).tolist()
    as_a_whole = make_pipeline(LogisticRegression(max_iter=400))
    unseen = cross_val_predict(as_a_whole, evidence, labels, cv=3, method="predict_proba")
    classes = as_a_whole.fit(evidence, labels).classes_.tolist()

    sure = [1 if it.characters is None else (1 - character_doubts(it.characters, weights)).prod() for it in cases]
    doubt, groups = 1 - unseen[:, classes.index(RIGHT)] * sure, np.array([case.group for case in cases])
    wrong = np.array([case.is_wrong for case in cases])
    groups[(labels == "faded") & (np.arange(len(cases)) % _FADED_COUNTED > 0)] = ""
    thresholds = fit_thresholds(doubt, wrong, groups)
    for name, allowed in thresholds.items():
        taken = (groups == name) & (doubt <= allowed[RISKS.index(DEFAULT_RISK)])
        note(f"{name}: {taken.sum()} of {(groups == name).sum()} accepted, {wrong[taken].sum()} wrong")
    fitted_on = f"{len(cases)} simulated fields by writers held out of training"
    calibration |= {"characters": weights, "risks": RISKS, "doubts": thresholds, "fitted_on": fitted_on}
    features = verdict_evidence.NAME, verdict_evidence.VERSION
    card = Card("verdict", "verdict", *features, classes, 0.99, request.corpus.used, calibration, notes=_NOTES)
    graph, chances = converted(as_a_whole, evidence.shape[1])
    export(graph.finish(chances), card, request.output, evidence[:500], as_a_whole.predict_proba(evidence[:500]))


def _move(parent: Model, cases: list[Case], real: int, fitted_to: dict[str, str], request: Request) -> None:
    """The parent, with its doubts of characters moved as far as so many `real` ones bear out.

    A site's few writers cannot show afresh that an error is rare: a verdict fitted on them alone accepts nothing.
    """
    characters, wrong = _characters(cases)
    weights, card = np.array(parent.card.calibration["characters"]), parent.card
    odds, worth = characters @ weights, min(1, real / max(1, len(wrong)))  # the simulator repeats each real one

    def negative_log_likelihood(change: Array) -> float:
        moved = (1 + change[0]) * odds + change[1]
        return float(worth * np.logaddexp(0, np.where(wrong, moved, -moved)).sum() + _LIKE_THE_PARENT @ change**2 / 2)

    slope, level = minimize(negative_log_likelihood, np.zeros(2)).x
    weights *= 1 + slope
    weights[verdict_evidence.CONSTANT] += level
    note(f"the odds that a character is right are multiplied by {np.exp(level):.2f}, at the power {1 + slope:.2f}")
    fitted_on = f"{card.calibration['fitted_on']}; then moved by {real} held-out characters"
    changes = {"characters": weights.round(5).tolist(), "fitted_to": fitted_to, "fitted_on": fitted_on}
    card = replace(card, calibration=card.calibration | changes, training_data=card.training_data | request.corpus.used)
    write_atomically(request.output, serialise(onnx.load(parent.path), card))


def _characters(cases: list[Case]) -> tuple[Array, Array]:
    """Of the fields where nothing else is amiss: each character's evidence, and whether it is wrong."""
    plain = [(it.characters, it.wrong_characters) for it in cases if it.characters is not None and it.label == RIGHT]
    if not plain:
        raise UsageError(f"{len(cases)} fields are too few to fit a verdict on; give more --steps")
    return np.vstack([evidence for evidence, _ in plain]), np.concatenate([wrong for _, wrong in plain])
