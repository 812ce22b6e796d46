"""Building ONNX graphs, and writing a model only if it agrees with what it came from."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from warraq.errors import ModelError
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.support.arrays import Array
from warraq.support.durable import write_atomically

OPSET, ML_OPSET, _IR_VERSION = 18, 3, 9
INPUT = "features"
ORT_DOMAIN = "com.microsoft"


class Graph:
    """Each call adds a node and returns its output's name. Arrays among the inputs become constants."""

    def __init__(self, *input_shape: int | str) -> None:
        self._input = helper.make_tensor_value_info(INPUT, TensorProto.FLOAT, ["batch", *input_shape])
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def __call__(self, operator: str, *inputs: str | Array | float | list[int], **attributes: Any) -> str:
        return self.several(operator, 1, *inputs, **attributes)[0]

    def several(self, operator: str, count: int, *inputs: Any, **attributes: Any) -> list[str]:
        outputs = [f"{operator}_{len(self._nodes)}_{index}" for index in range(count)]
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        self._nodes.append(helper.make_node(operator, names, outputs, **attributes))
        return outputs

    def constant(self, value: Any, name: str = "") -> str:
        array = np.asarray(value)
        name = name or f"constant_{len(self._constants)}"
        self._constants.append(
            numpy_helper.from_array(array.astype(np.float32) if array.dtype == float else array, name)
        )
        return name

    def weights(self, value: Array, name: str = "") -> str:
        """Stored at half precision; onnxruntime widens them once, as it loads."""
        return self("Cast", self.constant(value.astype(np.float16), name), to=TensorProto.FLOAT)

    def include(self, model: onnx.ModelProto) -> str:
        """Take in a converted estimator whose input is INPUT, and return its last output."""
        self._nodes += model.graph.node
        self._constants += model.graph.initializer
        return str(model.graph.output[-1].name)

    def finish(self, probabilities: str) -> onnx.ModelProto:
        output = helper.make_tensor_value_info(probabilities, TensorProto.FLOAT, None)
        graph = helper.make_graph(self._nodes, "warraq", [self._input], [output], self._constants)
        opsets = [
            helper.make_opsetid("", OPSET),
            helper.make_opsetid("ai.onnx.ml", ML_OPSET),
            helper.make_opsetid(ORT_DOMAIN, 1),
        ]
        return helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION, producer_name="warraq")


def serialise(model: onnx.ModelProto, card: Card) -> bytes:
    helper.set_model_props(model, card.to_metadata())
    return bytes(model.SerializeToString())


def draft(model: onnx.ModelProto, card: Card) -> Model:
    """The model as the device would load it, before it is written."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "draft.onnx").write_bytes(serialise(model, card))
        return Model(Path(folder, "draft.onnx"))


def check_parity(model: Model, probe: Array, expected: Array, tolerance: float = 0.02) -> None:
    actual = model.run(probe)
    gap = float(np.abs(actual - expected).max()) if actual.shape == expected.shape else np.inf
    if not gap <= tolerance:
        raise ModelError(f"{model.card.name}: not written, because the export differs from its estimator by {gap:.3g}")


def export(model: onnx.ModelProto, card: Card, path: Path, probe: Array, expected: Array) -> None:
    """Write the model if, run as the device runs it, it gives the `expected` probabilities for `probe`."""
    check_parity(draft(model, card), probe, expected)
    write_atomically(path, serialise(model, card))


def stored_weights(path: Path) -> dict[str, Array]:
    return {tensor.name: numpy_helper.to_array(tensor) for tensor in onnx.load(path).graph.initializer}
