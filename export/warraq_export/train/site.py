"""All the field models for one site, in the order that they depend on one another."""

import tempfile
from dataclasses import replace
from pathlib import Path

from warraq.errors import UsageError
from warraq.inference.library import Library
from warraq_export.progress import note
from warraq_export.train import catalogue
from warraq_export.train.request import Request

FROM_NOTHING = ("ink", "marks", "cells", "characters", "numbers")
FINE_TUNED = {"cells": 800, "characters": 300, "numbers": 300}  # with their steps; the others owe little to the hand
_FIELDS = 6000  # a site has few writers to hold out, and more fields would only repeat them


def adapt(request: Request, from_nothing: bool, names: tuple[str, ...] = (), fields: int | None = None) -> list[Path]:
    """`request.output` is a folder, and its `steps` are for each network. With `names`, only those are trained.

    The verdict is fitted on so many simulated `fields`.
    """
    if request.output.exists() and not request.output.is_dir():
        raise UsageError(f"{request.output}: -o needs a folder")
    if not replace(request.corpus, used={}).own("cells"):
        raise UsageError(f"{request.corpus}: there are no samples of your own here; see `warraq-export collect`")
    wanted = [
        name for name in (*(FROM_NOTHING if from_nothing else FINE_TUNED), "verdict") if name in names or not names
    ]
    if not from_nothing and not replace(request.corpus, used={}).own("numbers"):
        wanted = [name for name in wanted if name != "numbers"]
    with tempfile.TemporaryDirectory() as folder:
        library = Library(Path(folder))
        for name in wanted:
            note(f"training {name}")
            corpus, output = replace(request.corpus, used={}), request.output / f"{name}.onnx"
            own = replace(request, corpus=corpus, output=output, library=library)
            if name == "verdict":
                own = replace(own, steps=fields or _FIELDS)
            elif not from_nothing:
                own = replace(own, steps=request.steps or FINE_TUNED[name], start_from=Path(name))
            catalogue.train(name, own)
            library.install(own.output)
    return [request.output / f"{name}.onnx" for name in wanted]
