"""scikit-learn classifiers as calibrated ONNX graphs, through skl2onnx."""

import warnings
from dataclasses import dataclass

import numpy as np
import onnx
from scipy.special import softmax
from skl2onnx import convert_sklearn
from skl2onnx.common.data_types import FloatTensorType
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

from warraq.support.arrays import Array
from warraq_export.progress import track
from warraq_export.train.calibration import fit_inverse_temperature
from warraq_export.train.onnx.graph import INPUT, ML_OPSET, OPSET, Graph

_PAIR_STEEPNESS = 4.0


@dataclass(frozen=True)
class Table:
    """Features with their class numbers."""

    features: Array
    classes: Array


@dataclass(frozen=True)
class Fitted:
    graph: onnx.ModelProto
    expected: Array  # the estimator's own probabilities for the held-out features
    sharpness: float


def fit_pipeline(pipeline: Pipeline, training: Table) -> Pipeline:
    """An MLP at the end of the pipeline is trained an epoch at a time, at a falling rate, with a progress bar."""
    last = pipeline[-1]
    if not isinstance(last, MLPClassifier) or training.classes.ndim > 1:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return pipeline.fit(training.features, training.classes)
    features = pipeline[:-1].fit_transform(training.features, training.classes).astype(np.float32)
    last.set_params(batch_size=min(last.batch_size, len(features)))
    epochs = max(last.max_iter, min(300, 1500 * last.batch_size // len(features)))
    for epoch in track(range(epochs), "training"):
        last.partial_fit(features, training.classes, classes=np.unique(training.classes))
        last._optimizer.learning_rate_init = last.learning_rate_init * min(1, 1.6 * (1 - (epoch + 1) / (epochs + 1)))
    return pipeline


def converted(pipeline: Pipeline, length: int) -> tuple[Graph, str]:
    """The pipeline in a graph that can be built upon, and the name of its scores."""
    options = {id(pipeline[-1]): {"zipmap": False}}
    types = [(INPUT, FloatTensorType([None, length]))]
    with warnings.catch_warnings(action="ignore"):
        model = convert_sklearn(pipeline, "", types, target_opset={"": OPSET, "ai.onnx.ml": ML_OPSET}, options=options)
    graph = Graph(length)
    return graph, graph.include(model)


def calibrated(graph: Graph, scores: str, held_scores: Array, held: Table, highest: float = 30.0) -> Fitted:
    """Finish a graph with the softmax that best fits the held-out samples."""
    sharpness = fit_inverse_temperature(held_scores, held.classes[:, None] == np.arange(held_scores.shape[1]), highest)
    model = graph.finish(graph("Softmax", graph("Mul", scores, sharpness), axis=-1))
    return Fitted(model, softmax(held_scores * sharpness, axis=1), sharpness)


def fit_classifier(pipeline: Pipeline, training: Table, held: Table) -> Fitted:
    """For a pipeline that ends in a softmax MLP, or in an SVC with pairwise decisions."""
    fit_pipeline(pipeline, training)
    graph, output = converted(pipeline, training.features.shape[1])
    if not isinstance(pipeline[-1], SVC):
        scores = graph("Log", graph("Max", output, 1e-12))
        return calibrated(graph, scores, np.log(np.maximum(pipeline.predict_proba(held.features), 1e-12)), held)
    # An SVC's votes are not probabilities. A class scores by the product of its pairwise sigmoids.
    count = len(pipeline.classes_)
    margins = pipeline.decision_function(held.features)
    if count == 2:
        margins, output = -margins[:, None], graph("Slice", output, [1], [2], [1])
    first, second = np.triu_indices(count, 1)
    owners = -np.eye(count)[np.concatenate([first, second])]
    doubts = graph("Softplus", graph("Mul", graph("Concat", graph("Neg", output), output, axis=1), _PAIR_STEEPNESS))
    held_scores = np.logaddexp(0, np.hstack([-margins, margins]) * _PAIR_STEEPNESS) @ owners
    scores = graph("MatMul", doubts, graph("Cast", owners.astype(np.int8), to=onnx.TensorProto.FLOAT))
    return calibrated(graph, scores, held_scores, held)
