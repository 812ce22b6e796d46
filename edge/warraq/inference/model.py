"""One ONNX file, loaded and checked."""

from functools import cached_property
from pathlib import Path
from types import ModuleType

import numpy as np

from warraq.errors import ModelError
from warraq.features.registry import feature_set
from warraq.inference.card import Card, digest_of
from warraq.support.arrays import Array


class Model:
    """`run` takes a batch of features and gives probabilities, with the labels on the last axis."""

    def __init__(self, path: Path) -> None:
        import onnxruntime

        self.path = path
        options = onnxruntime.SessionOptions()
        # Cores are shared out by line and by page, which scales better than within one small graph.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        options.enable_mem_pattern = False  # it would keep a plan for every line width
        options.enable_cpu_mem_arena = False  # each model would keep the most that it ever needed
        options.log_severity_level = 4
        try:
            self._session = onnxruntime.InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])
        except OSError as error:
            raise ModelError(f"{path}: {(error.strerror or 'cannot be opened').lower()}") from error
        except Exception as error:  # onnxruntime's errors share no other base
            raise ModelError(f"{path}: this is not an ONNX model, or it is damaged") from error
        try:
            self.card = Card.from_metadata(self._session.get_modelmeta().custom_metadata_map)
        except ValueError as error:
            raise ModelError(f"{path}: {error}") from error
        self._session.disable_fallback()
        self._session._model_bytes = None  # a copy of the file, kept only to fall back on another provider
        self._input = self._session.get_inputs()[0].name
        self._output = self._session.get_outputs()[-1].name
        self._try_out()

    @cached_property
    def features(self) -> ModuleType:
        module = feature_set(self.card.feature_set)
        assert module is not None  # the card was checked
        return module

    @cached_property
    def version(self) -> str:
        return digest_of(self.path.read_bytes())

    def run(self, features: Array) -> Array:
        return np.asarray(self._session.run([self._output], {self._input: features.astype(np.float32, copy=False)})[0])

    def _try_out(self) -> None:
        shape = [side if isinstance(side, int) else 32 for side in self._session.get_inputs()[0].shape[1:]]
        try:
            probabilities = self.run(np.zeros([1, *shape], np.float32))
        except Exception as error:
            raise ModelError(f"{self.path}: its graph does not run") from error
        if probabilities.shape[-1] != len(self.card.labels) or not np.isfinite(probabilities).all():
            raise ModelError(f"{self.path}: its outputs do not fit its card")
