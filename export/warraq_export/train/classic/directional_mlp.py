"""`directional-mlp`: isolated letters from the strokes of their skeletons (Abdalkafor 2016)."""

import numpy as np
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from warraq.classic.features import directional, pooled_strokes
from warraq_export.train.classic.cell_tables import ALPHABET_28, CellTables, isolated_characters, tabulate, write_model
from warraq_export.train.classic.estimators import Fitted, Table, calibrated, converted, fit_classifier, fit_pipeline
from warraq_export.train.request import Request


def train(request: Request) -> None:
    samples = isolated_characters(request, ALPHABET_28 + "ء")
    if request.as_published:
        tables = tabulate(request, samples, directional)
        fitted = _fit_binary_coded(tables, request.seed)
    else:
        tables = tabulate(request, samples, pooled_strokes, copies=1)
        network = MLPClassifier(
            (384,), alpha=0.15, batch_size=256, max_iter=20, learning_rate_init=2e-3, random_state=request.seed
        )
        fitted = fit_classifier(make_pipeline(StandardScaler(), network), tables.training, tables.held)
    notes = "An MLP on the directions of an isolated letter's strokes."
    write_model(request, "directional-mlp", tables, fitted, notes, settings={"thins": True})


def _fit_binary_coded(tables: CellTables, seed: int) -> Fitted:
    """The sigmoid 140-70-42-5 network, whose outputs are the bits of the class number."""
    count = len(tables.labels)
    codes = np.arange(count)[:, None] >> np.arange(max(5, (count - 1).bit_length())) & 1
    network = MLPClassifier((70, 42), "logistic", max_iter=80, learning_rate_init=3e-3, random_state=seed)
    pipeline = make_pipeline(StandardScaler(), network)
    fit_pipeline(pipeline, Table(tables.training.features, codes[tables.training.classes]))
    graph, bits = converted(pipeline, directional.LENGTH)
    both = graph("Log", graph("Max", graph("Concat", bits, graph("Sub", 1.0, bits), axis=1), 1e-4))
    matches = np.hstack([codes, 1 - codes]).T.astype(np.float32)
    held = pipeline.predict_proba(tables.held.features)
    held_scores = np.log(np.maximum(np.hstack([held, 1 - held]), 1e-4)) @ matches
    return calibrated(graph, graph("MatMul", both, matches), held_scores, tables.held)
