"""Every recipe by name, and what any of them does with --from."""

import importlib
import tempfile
from dataclasses import replace
from pathlib import Path

from warraq.errors import UsageError
from warraq.inference.library import Library
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.scoring.evaluation import evaluate
from warraq_export.train.request import Request

_PUBLISHED = ("directional-mlp", "frames-mlp", "print-svm", "thuluth-match", "moments-pnn")
_SELF_REPORTING = ("cells", "marks", "ink", "verdict", "lines")  # decoders that turn no lone picture into text
_ALSO_FROM = {"codes": "cells"}
_MIXABLE = ("cells", "codes", "marks", "ink")
_MEASURED_ON = {
    "character": ("cells", "characters", ("ahcd", "hmbd")),
    "numbers": ("numbers", "cursive", ("orand_car",)),
}
RECIPES = {
    "text": "models.text:train",
    "print": "models.print:train",
    "lines": "models.lines:train",
    "characters": "models.characters:train",
    "numbers": "models.numbers:train",
    "cells": "models.patch_classifiers:train_cells",
    "codes": "models.patch_classifiers:train_codes",
    "marks": "models.patch_classifiers:train_marks",
    "ink": "models.ink:train",
    "verdict": "models.verdict:train",
    "gradient-svm": "classic.gradient:train_svm",
    "gradient-mlp": "classic.gradient:train_mlp",
} | {name: f"classic.{name.replace('-', '_')}:train" for name in _PUBLISHED}


def train(name: str, request: Request) -> None:
    if name not in RECIPES:
        raise UsageError(f"there is no recipe '{name}'; there are {', '.join(RECIPES)}")
    if request.as_published and name not in _PUBLISHED:
        raise UsageError(f"--as-published is for {', '.join(_PUBLISHED)}")
    if request.keep and not (request.start_from and name in _MIXABLE):
        raise UsageError(f"--keep goes with --from, for {', '.join(_MIXABLE)}")
    if request.output.is_dir():
        raise UsageError(f"{request.output}: -o needs a file name")
    request.output.parent.mkdir(parents=True, exist_ok=True)
    module, function = RECIPES[name].split(":")
    try:
        recipe = getattr(importlib.import_module(f"warraq_export.train.{module}"), function)
    except ModuleNotFoundError as error:
        raise UsageError(f"`{name}` needs {error.name}: install Warraq with the extra [deep]") from error
    if request.start_from is None:
        recipe(request)
        return
    parent = Library().load(str(request.start_from))
    if parent.card.name not in (name, _ALSO_FROM.get(name)):
        raise UsageError(f"{parent.path}: this is a `{parent.card.name}` model, not `{name}`")
    held = _held_out(request, parent.card.decoder)
    before = {title: evaluate(parent, samples).error for title, samples in held.items()}
    with tempfile.TemporaryDirectory() as folder:  # a checkpoint beside the output may be of another parent
        recipe(replace(request, start_from=parent.path, checkpoint_folder=request.checkpoint_folder or Path(folder)))
    for title, samples in held.items():
        after = evaluate(Library().load(request.output), samples).error
        print(f"{title} ({len(samples)} held out): error {before[title]:.2%} before, {after:.2%} after")


def _held_out(request: Request, decoder: str) -> dict[str, list[Sample]]:
    """The user's samples that every recipe holds out, and some public ones that show any forgetting."""
    if decoder in _SELF_REPORTING:
        return {}
    corpus = replace(request.corpus, used={})
    part, kind, sets = _MEASURED_ON.get(decoder, ("lines", "cursive", ("khatt_lines",)))
    own, public = hold_out(corpus.own(part), HELD_OUT["own"])[1], corpus.public(kind, sets)
    held = {"your samples": own, "public samples": hold_out(public, HELD_OUT["characters"])[1]}
    return {title: samples for title, samples in held.items() if samples}
