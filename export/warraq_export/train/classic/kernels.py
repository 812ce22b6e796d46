"""Classifiers that compare an input with stored patterns, as ONNX graphs: the RBF SVM, the PNN and the XOR matcher."""

from dataclasses import dataclass

import numpy as np
from onnx import TensorProto
from sklearn.metrics.pairwise import euclidean_distances, rbf_kernel
from sklearn.svm import SVC

from warraq.support.arrays import Array
from warraq_export.progress import track
from warraq_export.train.classic.estimators import Table
from warraq_export.train.onnx.graph import INPUT, Graph

_RIVALS = 24
_FAR = 10_000.0


def squared_distances(graph: Graph, points: str, patterns: Array) -> str:
    stored = graph.weights(patterns.T)
    own, theirs = graph("ReduceSumSquare", points, [1]), graph("ReduceSumSquare", stored, [0])
    return graph("Sub", graph("Add", own, theirs), graph("Mul", graph("MatMul", points, stored), 2.0))


def one_hot(graph: Graph, classes: str | Array, count: int) -> str:
    return graph(
        "Cast",
        graph("Equal", graph("Unsqueeze", classes, [-1]), np.arange(count, dtype=np.int32)),
        to=TensorProto.FLOAT,
    )


def as_stored(values: Array) -> Array:
    return values.astype(np.float16).astype(np.float32)


@dataclass
class OneAgainstAll:
    """An RBF SVM for each class, over support vectors that they share."""

    gamma: float
    vectors: Array
    weights: Array  # (vectors, classes)
    intercepts: Array

    @classmethod
    def fit(cls, table: Table, count: int, gamma: float, cost: float, seed: int, rounds: int = 4) -> "OneAgainstAll":
        """Solved on a working set that gains the worst margin violators each round, and loses the non-vectors."""
        features, classes = as_stored(table.features), table.classes
        order = np.random.default_rng(seed).permutation(len(classes))
        working = np.concatenate([order[classes[order] == label][:8] for label in range(count)] + [order[:600]])
        for remaining in track(range(rounds, 0, -1), "training"):
            working = np.unique(working)
            kernel = rbf_kernel(features[working].astype(np.float64), gamma=gamma)
            weights, intercepts = np.zeros((len(working), count), np.float32), np.full(count, -1.0, np.float32)
            for label in np.unique(classes[working]):
                machine = SVC(C=cost, kernel="precomputed").fit(kernel, classes[working] == label)
                weights[machine.support_, label], intercepts[label] = machine.dual_coef_[0], machine.intercept_[0]
            used = weights.any(axis=1)
            svm = cls(gamma, features[working[used]], weights[used], intercepts)
            if remaining > 1:
                scores = svm.scores(features)
                own = scores[np.arange(len(classes)), classes]
                scores[np.arange(len(classes)), classes] = -np.inf
                violators = order[np.minimum(own, -scores.max(axis=1))[order] < 0.5]
                wrong = order[(own < scores.max(axis=1))[order]]
                working = np.concatenate([working[used], wrong[:900], violators[:700]])
        return svm

    def scores(self, features: Array) -> Array:
        chunks = np.array_split(features.astype(np.float32), 1 + len(features) // 4000)
        return (
            np.concatenate([rbf_kernel(c, self.vectors, gamma=self.gamma) @ self.weights for c in chunks])
            + self.intercepts
        )

    def add_to(self, graph: Graph, points: str) -> str:
        kernel = graph("Exp", graph("Mul", squared_distances(graph, points, self.vectors), -self.gamma))
        at = np.flatnonzero(self.weights)  # stored sparsely: each vector serves only a few classes
        zeros = graph("ConstantOfShape", [self.weights.size])
        dense = graph(
            "Reshape",
            graph("ScatterElements", zeros, at.astype(np.int32), self.weights.ravel()[at]),
            list(self.weights.shape),
        )
        return graph("Add", graph("MatMul", kernel, dense), self.intercepts)


@dataclass
class ParzenNetwork:
    """A probabilistic neural network: Gaussian kernels summed for each class, and a constant for the reject output."""

    patterns: Table
    count: int
    spread: float
    reject_distance: float  # squared; a lone pattern this far away ties with the reject output

    def scores(self, points: Array) -> Array:
        """Log-densities, with the reject output last."""
        members = self.patterns.classes[:, None] == np.arange(self.count)
        rows = []
        for chunk in np.array_split(points, 1 + len(points) // 1000):
            distances = euclidean_distances(chunk, as_stored(self.patterns.features), squared=True)
            nearest = np.minimum(distances.min(axis=1, keepdims=True), self.reject_distance)
            sums = np.exp(np.maximum((nearest - distances) / self.spread, -60)) @ members.astype(np.float32)
            rows.append(
                np.hstack([np.log(sums + 1e-12), np.maximum((nearest - self.reject_distance) / self.spread, -27)])
            )
        return np.concatenate(rows)

    def add_to(self, graph: Graph, points: str) -> str:
        distances = squared_distances(graph, points, self.patterns.features)
        nearest = graph("Min", graph("ReduceMin", distances, [1]), self.reject_distance)
        kernels = graph("Exp", graph("Max", graph("Div", graph("Sub", nearest, distances), self.spread), -60.0))
        sums = graph("MatMul", kernels, one_hot(graph, self.patterns.classes.astype(np.int32), self.count))
        reject = graph("Max", graph("Div", graph("Sub", nearest, self.reject_distance), self.spread), -27.0)
        return graph("Concat", graph("Log", graph("Add", sums, 1e-12)), reject, axis=1)


@dataclass
class XorMatcher:
    """Features are bits and then a width. A class scores by the fewest bits in which one of its templates differs."""

    templates: Table
    count: int
    width_tolerance: float

    def differences(self, features: Array) -> Array:
        bits, stored = features[:, :-1], self.templates.features[:, :-1]
        differing = bits.sum(axis=1, keepdims=True) + stored.sum(axis=1) - 2 * bits @ stored.T
        too_wide = np.abs(features[:, -1:] - self.templates.features[:, -1]) > self.width_tolerance
        return np.asarray(differing + _FAR * too_wide)

    def scores(self, features: Array) -> Array:
        differences = self.differences(features)
        nearest = np.argsort(differences, axis=1, kind="stable")[:, : min(_RIVALS, differences.shape[1])]
        behind = np.take_along_axis(differences, nearest, axis=1)
        scores = np.full((len(features), self.count), -100.0)
        np.maximum.at(
            scores, (np.arange(len(features))[:, None], self.templates.classes[nearest]), behind[:, :1] - behind
        )
        return scores

    def graph(self) -> tuple[Graph, str]:
        length = self.templates.features.shape[1] - 1
        graph = Graph(length + 1)
        packed = np.packbits(self.templates.features[:, :-1].astype(bool), axis=1)
        unpacking = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(np.float32)
        stored = graph(
            "Reshape", graph("Gather", unpacking, graph("Cast", packed, to=TensorProto.INT32)), [len(packed), -1]
        )
        stored = graph("Transpose", graph("Slice", stored, [0], [length], [1]))
        bits, width = graph.several("Split", 2, INPUT, [length, 1], axis=1)
        # For bits, a XOR b is a + b - 2ab, which makes all the comparisons one matrix product.
        either = graph("Add", graph("ReduceSum", bits, [1]), graph("ReduceSum", stored, [0]))
        both = graph(
            "MatMulInteger", graph("Cast", bits, to=TensorProto.UINT8), graph("Cast", stored, to=TensorProto.INT8)
        )
        differing = graph("Sub", either, graph("Mul", graph("Cast", both, to=TensorProto.FLOAT), 2.0))
        too_wide = graph(
            "Greater", graph("Abs", graph("Sub", width, self.templates.features[:, -1])), self.width_tolerance
        )
        differing = graph("Add", differing, graph("Where", too_wide, _FAR, 0.0))
        behind, nearest = graph.several("TopK", 2, differing, [min(_RIVALS, len(packed))], largest=0)
        lead = graph("Add", graph("Sub", graph("ReduceMin", behind, [1]), behind), 100.0)
        members = one_hot(graph, graph("Gather", self.templates.classes.astype(np.int32), nearest), self.count)
        best = graph("ReduceMax", graph("Mul", members, graph("Unsqueeze", lead, [-1])), [1], keepdims=0)
        return graph, graph("Sub", best, 100.0)

    @classmethod
    def condense(cls, table: Table, count: int, tolerance: float, seed: int) -> "XorMatcher":
        """Keep only the samples that the templates kept so far would not get clearly right."""
        order = np.random.default_rng(seed).permutation(len(table.classes))
        kept = np.concatenate([order[table.classes[order] == label][:2] for label in range(count)])
        for chunk in track(np.array_split(order, 1 + len(order) // 500), "choosing templates"):
            differences = cls(Table(table.features[kept], table.classes[kept]), count, tolerance).differences(
                table.features[chunk]
            )
            same = table.classes[chunk][:, None] == table.classes[kept]
            margin = np.where(same, np.inf, differences).min(axis=1) - np.where(same, differences, np.inf).min(axis=1)
            kept = np.concatenate([kept, chunk[margin < 14]])
        return cls(Table(table.features[kept], table.classes[kept]), count, tolerance)
