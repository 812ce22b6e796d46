"""Warraq beside Tesseract on the same files: accuracy, whole-process CPU time and peak memory."""

import compileall
import cProfile
import json
import os
import pstats
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

import cv2

import warraq
from warraq.engine import Unit
from warraq.errors import UsageError
from warraq.inference.library import SHIPPED
from warraq.reader import Reader
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import Sample
from warraq_export.evaluate.accuracy.figures import Material, rendered
from warraq_export.evaluate.system.processes import WARRAQ
from warraq_export.scoring.metrics import character_error_rate
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.prose import prose_page
from warraq_export.synth.text.fonts import shipped_font
from warraq_export.synth.text.phrases import Phrases

_STAGES = {
    "decode the file": ("only_page",),
    "find lines, with the finder's network": ("single_line", "dark_on_light", "survey", "turned"),
    "cut and order": ("cut_bands", "_arranged"),
    "features": ("make_strip",),
    "reader's network": ("line.py:probabilities",),
    "decode the scores": ("line.py:decode", "_assemble", "placed_page"),
}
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


def benchmark(data: Path | None, lines: int, pages: int) -> Iterator[str]:
    if not shutil.which("tesseract") or "ara" not in subprocess.getoutput("tesseract --list-langs").split():
        raise UsageError("this needs Tesseract: install the packages tesseract-ocr and tesseract-ocr-ara")
    cv2.setNumThreads(1)
    compileall.compile_dir(Path(warraq.__file__).parent, quiet=2)  # as installing does
    yield subprocess.getoutput("tesseract --version").partition("\n")[0]
    line_samples, page_samples = _inputs(data, lines, pages)
    with tempfile.TemporaryDirectory() as folder:
        yield from _compare(
            f"{len(line_samples)} lines", "line", 7, line_samples, _save(line_samples, Path(folder), ".png")
        )
        files = _save(page_samples, Path(folder), ".jpg")
        yield from _compare(f"{len(page_samples)} photographs of 5 MP", "page", 6, page_samples, files)
        for title, inputs in (
            ("one photograph, cold", files[:1]),
            ("all photographs", files),
            ("ten times as many", files * 10),
        ):
            run = measure([*WARRAQ, "read", *inputs])
            yield f"{title}, every core: {run.wall:.2f} s by the clock, {run.cpu:.2f} s of CPU, {run.megabytes:.0f} MB"
    yield f"shipped models: {sum(file.stat().st_size for file in SHIPPED.glob('*.onnx')) / 1e6:.1f} MB"


def _inputs(data: Path | None, lines: int, pages: int) -> tuple[list[Sample], list[Sample]]:
    if data:
        material = Material(data)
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


def _compare(title: str, unit: Unit, mode: int, samples: list[Sample], files: list[str]) -> Iterator[str]:
    listing = Path(files[0]).with_name("files.txt")
    listing.write_text("\n".join(files) + "\n")
    ours = measure([*WARRAQ, "read", "--threads", "1", "--unit", unit, "--format", "json", *files])
    theirs = measure(["tesseract", str(listing), "-", "-l", "ara", "--psm", str(mode)], {"OMP_THREAD_LIMIT": "1"})
    readings = [json.loads(row)["text"] for row in ours.output.splitlines()], theirs.output.split("\f")
    yield f"{title}, one thread: {theirs.cpu / ours.cpu:.1f} times Tesseract's speed"
    for name, run, texts in zip(("Warraq", "Tesseract"), (ours, theirs), readings, strict=True):
        error = character_error_rate(
            zip((sample.text for sample in samples), texts + [""] * len(samples), strict=False)
        )
        yield f"  {name:10} CER {error:6.2%}  {run.cpu:6.2f} s of CPU  {run.megabytes:4.0f} MB"
    yield "  ms each, under the profiler: " + ", ".join(
        f"{stage} {ms:.1f}" for stage, ms in _stage_times(unit, files[:60])
    )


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


def _stage_times(unit: Unit, files: list[str]) -> Iterator[tuple[str, float]]:
    reader = Reader(unit=unit, threads=1)
    with cProfile.Profile() as profile:
        for file in files:
            reader.read(file)
    calls = pstats.Stats(profile).stats  # type: ignore[attr-defined]
    for stage, names in _STAGES.items():
        own = (times[3] for (file, _, name), times in calls.items() if {name, f"{Path(file).name}:{name}"} & set(names))
        yield stage, 1000 * sum(own) / len(files)
