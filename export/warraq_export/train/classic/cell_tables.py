"""What the quick character recipes share: choosing samples, extracting features and writing the model."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random
from types import ModuleType
from typing import Any

import numpy as np

from warraq.errors import UsageError
from warraq.inference.card import Card
from warraq.support.script import ARABIC_DIGITS, bare_alef
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.progress import note, track
from warraq_export.synth.datasets.cells import jitter
from warraq_export.train.calibration import threshold_for
from warraq_export.train.classic.estimators import Fitted, Table
from warraq_export.train.onnx.graph import export
from warraq_export.train.request import Request

ALPHABET_28 = "ابتثجحخدذرزسشصضطظعغفقكلمنهوي"


@dataclass(frozen=True)
class CellTables:
    labels: list[str]
    training: Table
    held: Table
    features: ModuleType


def isolated_characters(request: Request, classes: str = ALPHABET_28 + "ء" + ARABIC_DIGITS) -> list[Sample]:
    """The adults' isolated characters from the public sets, with every alef as ا."""
    public = [replace(s, text=bare_alef(s.text)) for s in request.corpus.public("characters", ("ahcd", "hmbd"))]
    return [
        s for s in public if len(s.text) == 1 and s.text in classes and (s.source == "ahcd" or s.form == "isolated")
    ]


def at_most(samples: list[Sample], count: int, key: Callable[[Sample], Any], rng: Random) -> list[Sample]:
    groups = defaultdict(list)
    for sample in samples:
        groups[key(sample)].append(sample)
    return [sample for group in groups.values() for sample in rng.sample(group, min(count, len(group)))]


def tabulate(request: Request, public: list[Sample], features: ModuleType, copies: int = 0) -> CellTables:
    """Hold out some writers, and add `copies` distorted copies of each training sample (more, for a small set)."""
    kept, held = hold_out(public, HELD_OUT["characters"])
    own, held_own = hold_out(request.corpus.own("cells"), HELD_OUT["own"])
    known = {sample.text for sample in kept + own}
    kept += own * (3 if kept else 1) + [sample for sample in held + held_own if sample.text not in known]
    held = [sample for sample in held + held_own if sample.text in known] or kept[:200]
    labels = sorted(Counter(sample.text for sample in kept))
    if len(labels) < 2:
        raise UsageError(f"{request.corpus}: training needs samples of at least two labels")
    rng = Random(request.seed)
    if not request.as_published:
        copies = max(copies, min(4, 3000 // len(kept)))
        kept += [replace(sample, image=jitter(sample.image, rng)) for sample in kept * copies]

    def table(samples: list[Sample]) -> Table:
        values = np.stack([features.extract(sample.image) for sample in track(samples, "features")])
        return Table(values, np.searchsorted(labels, [sample.text for sample in samples]))

    return CellTables(labels, table(kept), table(held), features)


def write_model(request: Request, name: str, tables: CellTables, fitted: Fitted, notes: str, **card: Any) -> None:
    held = tables.held
    possible = held.classes[:, None] == np.arange(fitted.expected.shape[1])
    note(f"held out: {np.mean(fitted.expected.argmax(axis=1) == held.classes):.2%} of {len(held.classes)} right")
    defaults: dict[str, Any] = {
        "name": name,
        "decoder": "character",
        "feature_set": tables.features.NAME,
        "feature_version": tables.features.VERSION,
        "labels": tables.labels,
        "reject_threshold": threshold_for(fitted.expected, possible),
        "training_data": request.corpus.used,
        "calibration": {"sharpness": round(fitted.sharpness, 4), "fitted_on": "samples held out of training"},
        "notes": ("As published. " if request.as_published else "") + notes,
    }
    export(fitted.graph, Card(**defaults | card), request.output, held.features[:1000], fitted.expected[:1000])
