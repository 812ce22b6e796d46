"""Warraq beside Tesseract on the same files: accuracy, whole-process CPU time and peak memory."""

import cProfile
import json
import os
import pstats
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, product, repeat
from pathlib import Path
from random import Random

import cv2

from warraq.engine import Unit
from warraq.errors import UsageError
from warraq.inference.library import SHIPPED
from warraq.reader import Reader
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import Sample
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.pages import rendered
from warraq_export.evaluate.figures.groups import PAGE_MODELS, Figure, group
from warraq_export.evaluate.system.processes import WARRAQ
from warraq_export.scoring.metrics import character_error_rate
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.prose import prose_page
from warraq_export.synth.text.fonts import shipped_font
from warraq_export.synth.text.phrases import Phrases

_STAGES = {
    "decode the file": ("only_page",),
    "find lines": ("single_line", "dark_on_light", "survey", "turned", "find_bands"),
    "cut and order": ("cut_bands", "_in_order"),
    "look for other ink": ("leftovers.py:__init__", "dense_patches", "_without_rules", "decode_codes"),
    "features": ("make_strip",),
    "readers' networks": ("line.py:probabilities",),
    "decode the scores": ("improve", "_assemble", "_passed", "placed_page"),
}
_MODES = {"line": 7, "page": 6}  # Tesseract's
_REPEATS = 3  # of each Warraq, by turns; the median counts
_OURS, _TESSERACT, _OTHER = "Warraq", "Tesseract", "the other Warraq"
# Peak memory is inherited through fork, so a small process has to start the one that is measured.
_LAUNCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL); "
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss, file=sys.stderr)"
)


@dataclass(frozen=True)
class Run:
    output: str
    cpu: float
    wall: float
    megabytes: float


@dataclass(frozen=True)
class Comparison:
    title: str
    count: int
    runs: dict[str, Run]  # by program
    errors: dict[str, float]
    network_share: float  # of Warraq's CPU time: no work on the rest can go below it
    stages: dict[str, float]  # ms for each input, under the profiler

    def speed_beside(self, name: str) -> float:
        return self.runs[name].cpu / self.runs[_OURS].cpu


def benchmark(data: Path | None, lines: int, pages: int, beside: str | None = None) -> Iterator[str]:
    """`beside` is the command of another Warraq, to time on the same files."""
    with tempfile.TemporaryDirectory() as folder:
        for result in _comparisons(Material(data) if data else None, lines, pages, Path(folder), beside):
            others = (f"{result.speed_beside(name):.2f} times {name}'s speed" for name in result.runs if name != _OURS)
            yield f"{result.count} {result.title}, one thread: {', '.join(others)}"
            for name, run in result.runs.items():
                yield f"  {name:16} CER {result.errors[name]:6.2%}  {run.cpu:6.2f} s of CPU  {run.megabytes:4.0f} MB"
            yield f"  the networks take {result.network_share:.0%} of Warraq's time"
            yield "  ms each, under the profiler: " + ", ".join(f"{k} {ms:.1f}" for k, ms in result.stages.items())
        for title, _, run in _on_every_core(Path(folder)):
            yield f"{title}: {run.wall:.2f} s by the clock, {run.cpu:.2f} s of CPU, {run.megabytes:.0f} MB"
    yield subprocess.getoutput("tesseract --version").partition("\n")[0]
    yield f"shipped models: {sum(file.stat().st_size for file in SHIPPED.glob('*.onnx')) / 1e6:.1f} MB"


@group("speed", "files", PAGE_MODELS)
def speed_figures(material: Material) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for result in _comparisons(material, 300, 7, Path(folder), None):
            for name, run in result.runs.items():
                row = f"{result.title}, one thread: {name}"
                yield from _costs(row, result.count, run)
                yield Figure(row, "CER", result.errors[name], result.count)
            row = f"{result.title}, one thread: {_OURS}"
            yield Figure(row, "times Tesseract's speed", result.speed_beside(_TESSERACT), result.count, "{:.1f}")
            yield Figure(row, "networks' share", result.network_share, result.count, "{:.0%}")
        for title, count, run in _on_every_core(Path(folder)):
            yield from _costs(title, count, run)


def _costs(row: str, count: int, run: Run) -> Iterator[Figure]:
    yield Figure(row, "CPU time", run.cpu, count, "{:.2f} s")
    yield Figure(row, "memory", run.megabytes, count, "{:.0f} MB")


def _comparisons(
    material: Material | None, lines: int, pages: int, folder: Path, beside: str | None
) -> Iterator[Comparison]:
    if not shutil.which("tesseract") or "ara" not in subprocess.getoutput("tesseract --list-langs").split():
        raise UsageError("this needs Tesseract: install the packages tesseract-ocr and tesseract-ocr-ara")
    programs = {_OURS: WARRAQ} | ({_OTHER: shlex.split(beside)} if beside else {})
    if beside and not shutil.which(programs[_OTHER][0]):
        raise UsageError(f"--beside {beside}: there is no such command")
    cv2.setNumThreads(1)
    line_samples, page_samples = _inputs(material, lines, pages)
    yield _compare("lines of books", "line", line_samples, _save(line_samples, folder, ".png"), programs)
    yield _compare("photographs of 5 MP", "page", page_samples, _save(page_samples, folder, ".jpg"), programs)


def _on_every_core(folder: Path) -> Iterator[tuple[str, int, Run]]:
    files = sorted(map(str, folder.glob("*.jpg")))
    for title, inputs in (("one photograph, cold", files[:1]), ("many photographs", files * 5)):
        yield f"{title}, every core", len(inputs), measure([*WARRAQ, "read", *inputs], _compiled_in(folder))


def _compiled_in(folder: Path) -> dict[str, str]:
    """An installed program has its bytecode ready. With this, so has any that has run once."""
    return {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}


def _inputs(material: Material | None, lines: int, pages: int) -> tuple[list[Sample], list[Sample]]:
    if material:
        books = material.samples("printed/openiti_books")
        return books[:: max(1, len(books) // lines)][:lines], material.photographs(pages)
    phrases, font = Phrases(Corpus([]), Random(0)), shipped_font()  # a font that training saw: for speed only
    sheets = (prose_page(phrases, font) for _ in range(pages))
    photographs = [Sample(photograph_sheet(page, phrases.rng, turns=0), " ".join(text)) for page, text in sheets]
    return [rendered(phrases.prose(11), font, 44) for _ in range(lines)], photographs


def _save(samples: list[Sample], folder: Path, suffix: str) -> list[str]:
    files = [str(folder / f"{number}{suffix}") for number in range(len(samples))]
    for file, sample in zip(files, samples, strict=True):
        cv2.imwrite(file, sample.image)
    return files


def _compare(
    title: str, unit: Unit, samples: list[Sample], files: list[str], programs: dict[str, list[str]]
) -> Comparison:
    folder, reading = Path(files[0]).parent, ["read", "--threads", "1", "--unit", unit, "--format", "json"]
    (folder / "files.txt").write_text("\n".join(files) + "\n")
    repeats: dict[str, list[Run]] = {name: [] for name in programs}
    for inputs, name in product([files[:1]] + [files] * _REPEATS, programs):  # the first run only compiles
        repeats[name].append(measure([*programs[name], *reading, *inputs], _compiled_in(folder)))
    runs = {name: sorted(each[1:], key=lambda run: run.cpu)[_REPEATS // 2] for name, each in repeats.items()}
    readings = {
        name: [json.loads(row).get("text", "") for row in run.output.splitlines()] for name, run in runs.items()
    }
    tesseract = ["tesseract", str(folder / "files.txt"), "-", "-l", "ara", "--psm", str(_MODES[unit])]
    runs[_TESSERACT] = measure(tesseract, {"OMP_THREAD_LIMIT": "1"})
    readings[_TESSERACT] = runs[_TESSERACT].output.split("\f")
    truths = [sample.text for sample in samples]
    errors = {
        name: character_error_rate(zip(truths, chain(texts, repeat("")), strict=False))
        for name, texts in readings.items()
    }
    in_networks, stages = _profiled(unit, files)
    return Comparison(title, len(files), runs, errors, in_networks / runs[_OURS].cpu, stages)


def measure(command: list[str], environment: dict[str, str] | None = None) -> Run:
    start = time.monotonic()
    done = subprocess.run(
        [WARRAQ[0], "-S", "-c", _LAUNCHER, *command],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | (environment or {}),
    )
    cpu, kilobytes = map(float, done.stderr.split())
    return Run(done.stdout, cpu, time.monotonic() - start, kilobytes * 1024 / 1e6)


def _profiled(unit: Unit, files: list[str]) -> tuple[float, dict[str, float]]:
    """The seconds inside the networks, which a profiler does not slow, and each stage's milliseconds for a file."""
    reader = Reader(unit=unit, threads=1)
    with cProfile.Profile(time.process_time) as profile:
        for file in files:
            reader.read(file)
    calls = pstats.Stats(profile).stats  # type: ignore[attr-defined]

    def seconds(*names: str) -> float:
        own = (times[3] for (file, _, name), times in calls.items() if {name, f"{Path(file).name}:{name}"} & set(names))
        return float(sum(own))

    return seconds("model.py:run"), {stage: 1000 * seconds(*names) / len(files) for stage, names in _STAGES.items()}
