"""One stage, trained in a process of its own."""

import json
import multiprocessing
import os
import shutil
import sys
import threading
import time
from dataclasses import dataclass
from multiprocessing.sharedctypes import Synchronized
from pathlib import Path

from warraq.errors import WarraqError
from warraq.inference.card import digest_of
from warraq.inference.library import use_models_of
from warraq_export import progress
from warraq_export.data.corpus import Corpus
from warraq_export.train import catalogue
from warraq_export.train.pipeline.provenance import provenance_of, released_model, stamp
from warraq_export.train.pipeline.stages import Stage
from warraq_export.train.request import Request

_SPAWN = multiprocessing.get_context("spawn")
_TELLING_SHARE = 0.03  # of a stage's steps, after which its own pace is a better guide than its `minutes`


@dataclass(frozen=True)
class Folders:
    data: Path
    models: Path
    work: Path  # checkpoints, logs and released models


class Job:
    def __init__(self, stage: Stage, folders: Folders, cores: int) -> None:
        self.stage, self.cores, self.log = stage, cores, folders.work / f"{stage.name}.log"
        self._share: Synchronized[float] = _SPAWN.Value("d", 0.0)
        self._first_seen: tuple[float, float] | None = None  # a resumed run does not start at 0
        self.process = _SPAWN.Process(target=_run, args=(stage, folders, cores, self.log, self._share))
        self.process.start()

    @property
    def share_done(self) -> float:
        return self._share.value

    def minutes_left(self) -> float:
        share, now = self.share_done, time.monotonic()
        if not self._first_seen or share < self._first_seen[0] or not self._first_seen[0]:
            self._first_seen = share, now
        gained, seconds = share - self._first_seen[0], now - self._first_seen[1]
        return (1 - share) * (seconds / 60 / gained if gained > _TELLING_SHARE else self.stage.minutes)


def _run(stage: Stage, folders: Folders, cores: int, log: Path, share: "Synchronized[float]") -> None:
    with log.open("ab") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    progress.listeners.append(lambda done: setattr(share, "value", done))
    try:
        _train(stage, folders, cores)
    except WarraqError as error:
        sys.exit(str(error))


def _train(stage: Stage, folders: Folders, cores: int) -> None:
    provenance = provenance_of(stage, folders.models, folders.data)
    # Named by all that goes into it, so that a checkpoint is resumed only by the very run that left it.
    folder = folders.work / f"{stage.name}-{digest_of(json.dumps(provenance).encode())}"
    shutil.rmtree(folder / "needs", ignore_errors=True)
    use_models_of((folders.models / f"{name}.onnx" for name in stage.needs), folder / "needs")
    parent = released_model(stage.parent, folders.models, folders.work / "released") if stage.parent else None
    request = Request(
        Corpus.of_folders(folders.data, stage.data),
        folder / f"{stage.name}.onnx",
        stage.seed,
        stage.steps,
        cores,
        start_from=parent,
        fonts=stage.fonts,
        checkpoint_folder=folder,
        keep=stage.keep,
    )
    catalogue.train(stage.name, request)
    stamp(request.output, provenance, folders.models / request.output.name)
    shutil.rmtree(folder)


def _end_with_parent() -> None:
    """A killed `build` must leave nothing training behind it."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)
