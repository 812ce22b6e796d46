"""Training the stale stages, each as soon as those that it needs are done and a core is free."""

import time
from collections.abc import Callable
from multiprocessing.connection import wait
from pathlib import Path

from filelock import FileLock, Timeout

from warraq.errors import UsageError
from warraq.support.durable import write_atomically
from warraq_export.progress import note
from warraq_export.train.pipeline.job import Folders, Job
from warraq_export.train.pipeline.provenance import released_model, why_stale
from warraq_export.train.pipeline.stages import Stage

_REPORT_SECONDS = 60


def plan(stages: dict[str, Stage], models: Path, data: Path | None) -> dict[str, str]:
    """The stages that must run, in order, each with why."""
    stale: dict[str, str] = {}
    for name, stage in stages.items():
        after = [] if stage.is_kept else [need for need in stage.needs if need in stale]
        if why := why_stale(stage, models, data) or (after and f"it needs {', '.join(after)}"):
            stale[name] = why
    return stale


def build(stages: list[Stage], folders: Folders, cores: int, done: Callable[[Stage], None]) -> None:
    """A stage that fails holds up only those that need it. Raises UsageError at the end, if any did."""
    _check_inputs(stages, folders)
    for folder in (folders.models, folders.work):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folders.work / "lock", timeout=0):
            for stage in (stage for stage in stages if stage.parent):
                parent = released_model(stage.parent, folders.models, folders.work / "released")
                if stage.is_kept:
                    write_atomically(folders.models / f"{stage.name}.onnx", parent.read_bytes())
                    done(stage)
            _train([stage for stage in stages if not stage.is_kept], folders, cores, done)
    except Timeout as error:
        raise UsageError(f"{folders.work}: another build is running here") from error


def _check_inputs(stages: list[Stage], folders: Folders) -> None:
    """Now, and not hours in."""
    for stage in (stage for stage in stages if not stage.is_kept):
        for path in (*(folders.data / folder for folder in stage.data), *stage.fonts):
            if not path.exists():
                raise UsageError(f"{path}: [{stage.name}] trains on this, and it is missing; see docs/training.md")


def _train(waiting: list[Stage], folders: Folders, cores: int, done: Callable[[Stage], None]) -> None:
    running: list[Job] = []
    failed: list[Job] = []
    reported = time.monotonic()
    try:
        while True:
            unfinished = {stage.name for stage in (*waiting, *(job.stage for job in running + failed))}
            ready = _longest_first([stage for stage in waiting if unfinished.isdisjoint(stage.needs)], waiting)
            free = cores - sum(job.cores for job in running)
            for stage in ready[:free]:
                waiting.remove(stage)
                running.append(Job(stage, folders, max(1, free // len(ready))))
                note(f"training {stage.name}; its log is {running[-1].log}")
            if not running:
                break
            wait([job.process.sentinel for job in running], _REPORT_SECONDS)
            for job in [job for job in running if not job.process.is_alive()]:
                running.remove(job)
                failed.append(job) if job.process.exitcode else done(job.stage)
            if running and time.monotonic() - reported >= _REPORT_SECONDS:
                reported = time.monotonic()
                note(_standing(running, waiting, cores))
    finally:
        for job in running:
            job.process.kill()
    if failed:
        raise UsageError("; ".join(f"{job.stage.name} failed: {_last_line(job.log)} (see {job.log})" for job in failed))


def _longest_first(ready: list[Stage], waiting: list[Stage]) -> list[Stage]:
    """By the longest chain of stages that each holds up."""

    def chain(stage: Stage) -> float:
        return stage.minutes + max((chain(later) for later in waiting if stage.name in later.needs), default=0)

    return sorted(ready, key=chain, reverse=True)


def _standing(running: list[Job], waiting: list[Stage], cores: int) -> str:
    left = [job.minutes_left() for job in running]
    minutes = max(*left, (sum(left) + sum(stage.minutes for stage in waiting)) / cores)
    shares = ", ".join(f"{job.stage.name} {job.share_done:.0%}" for job in running)
    return f"{shares}; {len(waiting)} to come; about {minutes:.0f} minutes left"


def _last_line(log: Path) -> str:
    return log.read_text("utf-8", "replace").strip().rpartition("\n")[2] or "it was stopped"
