"""What a model file says about itself, in its ONNX metadata."""

import hashlib
import json
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, get_origin

from warraq.features.registry import feature_set

FORMAT_VERSION = 1
DECODERS = ("ctc", "character", "pieces", "frames", "lines", "numbers", "cells", "marks", "ink", "verdict")


def digest_of(content: bytes) -> str:
    """The start of a file's SHA-256, by which cards and records name a model."""
    return hashlib.sha256(content).hexdigest()[:12]


@dataclass(frozen=True)
class Card:
    name: str  # the recipe, which is also the name it is installed under
    decoder: str
    feature_set: str
    feature_version: int
    labels: list[str]  # one for each output; "" is the blank, or "not a character"
    reject_threshold: float  # readings under this confidence want checking
    training_data: dict[str, str]  # each set, with its credit and terms
    calibration: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    notes: str = ""
    language_model: str = field(default="", repr=False)

    def to_metadata(self) -> dict[str, str]:
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)} | {"format_version": FORMAT_VERSION}
        return {k: v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for k, v in values.items()}

    @classmethod
    def from_metadata(cls, metadata: dict[str, str]) -> "Card":
        """Raises ValueError, saying what this version does not understand."""
        if "format_version" not in metadata:
            raise ValueError("it has no Warraq model card")
        if metadata["format_version"] != str(FORMAT_VERSION):
            raise ValueError(f"it is in model format {metadata['format_version']}; upgrade Warraq to use it")
        values: dict[str, Any] = {}
        for entry in fields(cls):
            if entry.name in metadata:
                value = metadata[entry.name] if entry.type is str else json.loads(metadata[entry.name])
                if not isinstance(value, int | float if entry.type is float else get_origin(entry.type) or entry.type):  # type: ignore[arg-type]
                    raise ValueError(f"its card's {entry.name} is malformed")
                values[entry.name] = value
            elif entry.default is MISSING and entry.default_factory is MISSING:
                raise ValueError(f"its card has no {entry.name}")
        card = cls(**values)
        features = feature_set(card.feature_set)
        if features is None or card.feature_version != features.VERSION:
            raise ValueError(f"it needs feature set {card.feature_set} version {card.feature_version}; upgrade Warraq")
        if card.decoder not in DECODERS:
            raise ValueError(f"it needs the decoder {card.decoder}; upgrade Warraq")
        return card
