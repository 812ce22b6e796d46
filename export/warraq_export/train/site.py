"""All the field models for one site, in the order that they depend on one another."""

import tempfile
from dataclasses import replace
from pathlib import Path

from warraq.errors import UsageError
from warraq.inference.library import SHIPPED, Library
from warraq_export.progress import note
from warraq_export.train import catalogue
from warraq_export.train.request import Request

FROM_NOTHING = ("ink", "marks", "cells", "codes", "characters", "numbers")
# With their steps, and the part of a site's set that they learn from. The others owe little to the hand.
FINE_TUNED = {
    "cells": (600, "cells"),
    "codes": (400, "codes"),
    "characters": (300, "cells"),
    "numbers": (300, "numbers"),
}
_FIELDS_FROM_NOTHING = 6000  # a site has few writers to hold out, and more fields would only repeat them


def adapt(request: Request, from_nothing: bool, fields: int | None = None) -> list[Path]:
    """`request.output` is a folder, and its `steps` are for each network. `fields` are the verdict's."""
    if request.output.exists() and not request.output.is_dir():
        raise UsageError(f"{request.output}: -o needs a folder")
    parts = {part for _, part in FINE_TUNED.values() if replace(request.corpus, used={}).own(part)}
    if "cells" not in parts:
        raise UsageError(f"{request.corpus}: there are no samples of your own here; see `warraq-export collect`")
    if from_nothing:
        runs = dict.fromkeys(FROM_NOTHING, request) | {
            "verdict": replace(request, steps=fields or _FIELDS_FROM_NOTHING)
        }
    else:
        runs = {
            name: replace(request, steps=request.steps or steps, start_from=Path(name))
            for name, (steps, part) in FINE_TUNED.items()
            if part in parts
        }
        runs["verdict"] = replace(request, steps=fields, start_from=SHIPPED / "verdict.onnx")
    with tempfile.TemporaryDirectory() as folder:
        library = Library(Path(folder))
        for name, run in runs.items():
            note(f"training {name}")
            output = request.output / f"{name}.onnx"
            catalogue.train(name, replace(run, corpus=replace(request.corpus, used={}), output=output, library=library))
            library.install(output)
    return [request.output / f"{name}.onnx" for name in runs]
