"""The `warraq-export` command."""

import importlib.util
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from warraq.cli.main import run
from warraq.cli.read import Unit
from warraq.errors import UsageError

app = typer.Typer(help="Train, export and measure Warraq's models, on a workstation.", no_args_is_help=True)
_FIGURES = {
    "print": "figures:text_figures",
    "paperwork": "paperwork:paperwork_figures",
    "handwriting": "figures:handwriting_figures",
    "characters": "figures:character_figures",
    "quick": "figures:quick_figures",
    "directional-mlp": "methods:directional_figures",
    "frames-mlp": "methods:frames_figures",
    "print-svm": "methods:print_figures",
    "print-protocol": "methods:protocol_figures",
    "thuluth-match": "methods:thuluth_figures",
    "moments-pnn": "methods:moments_figures",
    "numbers": "numbers:number_figures",
    "form": "form_figures:standard_figures",
    "risks": "form_figures:risk_figures",
    "rare-words": "form_figures:rare_word_figures",
    "strangers": "form_figures:stranger_figures",
    "habits": "form_figures:habit_figures",
    "paper": "form_figures:paper_figures",
    "photographed-forms": "form_figures:photograph_figures",
    "designer": "designer:designer_figures",
    "registration": "registration:registration_figures",
    "spot-checks": "sites:spot_check_figures",
    "collection": "sites:collection_figures",
    "learning": "learning:learning_figures",
}
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
Collection = Annotated[Path, typer.Option(metavar="DIR", help="The data collection of docs/training.md.")]
Split = Annotated[str, typer.Option(help="Which part of a folder that is divided into train and test.")]


@app.callback()
def _check_installed() -> None:
    if importlib.util.find_spec("skl2onnx") is None:
        raise UsageError("this needs the training libraries: install Warraq with the extra [train]")


@app.command()
def train(
    recipe: Annotated[str, typer.Argument(help="The name of any shipped model.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL.onnx")],
    data: Annotated[
        list[Path] | None, typer.Option(metavar="DIR", help="The collection, or your own set. Repeatable.")
    ] = None,
    without: Annotated[
        list[str] | None, typer.Option(metavar="SET", help="Leave a public set out. Repeatable.")
    ] = None,
    font: Annotated[list[Path] | None, typer.Option(metavar="FILE|DIR", help="Fonts to learn. Repeatable.")] = None,
    start_from: Annotated[
        Path | None, typer.Option("--from", metavar="MODEL", help="Fine-tune or retrain this.")
    ] = None,
    keep: Annotated[
        float, typer.Option(min=0, max=1, metavar="SHARE", help="Mix this much of the --from weights back in.")
    ] = 0.0,
    as_published: Annotated[bool, typer.Option("--as-published", help="Follow the method's paper.")] = False,
    steps: Annotated[int | None, typer.Option(min=1, help="Updates of a network, or lines to render.")] = None,
    threads: Annotated[int, typer.Option(min=1, help="Cores for a network.")] = 1,
    seed: Seed = 0,
) -> None:
    """Train a model. A network's run that was cut short resumes from the .checkpoint beside the output."""
    from warraq_export.data.corpus import Corpus
    from warraq_export.train import catalogue
    from warraq_export.train.request import Request

    if not data and not font:
        raise UsageError("give --data DIR")
    corpus = Corpus(data or [], without or [])
    fonts = tuple(font or ())
    catalogue.train(recipe, Request(corpus, output, seed, steps, threads, as_published, start_from, fonts, keep=keep))
    print(f"wrote {output}")


@app.command()
def collect(
    scans: Annotated[list[Path], typer.Argument(metavar="SCAN...", help="Filled collection sheets, or folders.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="A later run adds to it.")],
) -> None:
    """Turn the sheets of `warraq form collection` into a data set with writers."""
    from warraq.inputs.files import list_folder
    from warraq_export.data import collecting
    from warraq_export.progress import track

    files = [file for given in scans for file in (list_folder(given, recursive=True) if given.is_dir() else [given])]
    *faults, summary = collecting.collect(track(files, "scans"), output)
    print(*faults, summary, sep="\n")
    if (output / collecting.ASIDE).exists():
        print(f"look over {output / collecting.ASIDE / 'index.html'}")
    raise typer.Exit(int(bool(faults) or not files))


@app.command()
def adapt(
    data: Annotated[list[Path], typer.Option(metavar="DIR", help="Your own set, and any other. Repeatable.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR")],
    from_nothing: Annotated[bool, typer.Option("--from-nothing", help="Keep nothing of the shipped weights.")] = False,
    font: Annotated[list[Path] | None, typer.Option(metavar="FILE|DIR", help="Fonts to learn. Repeatable.")] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="Updates of each network.")] = None,
    fields: Annotated[int | None, typer.Option(min=1, help="Simulated fields to fit the thresholds on.")] = None,
    threads: Annotated[int, typer.Option(min=1, help="Cores for a network.")] = 1,
    seed: Seed = 0,
) -> None:
    """Fine-tune the field models on your own writers, or train them anew, and refit the thresholds."""
    from warraq_export.data.corpus import Corpus
    from warraq_export.train import site
    from warraq_export.train.request import Request

    request = Request(Corpus(data), output, seed, steps, threads, fonts=tuple(font or ()))
    print("wrote", *site.adapt(request, from_nothing, fields=fields))


@app.command("eval")
def evaluate(
    model: Annotated[str, typer.Argument(help="A name or an .onnx file.")],
    data: Path,
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a full report.")] = None,
    unit: Annotated[Unit | None, typer.Option(help="Guessed from the labels by default.")] = None,
    only: Annotated[
        str | None, typer.Option(help='For characters, the classes of the set by default; "" for all.')
    ] = None,
    lexicon: Annotated[Path | None, typer.Option(metavar="FILE")] = None,
    modernised: Annotated[bool, typer.Option("--modernised", help="Ignore hamza on alef, ى and punctuation.")] = False,
    split: Split = "test",
) -> None:
    """Measure a model through the device's own code."""
    from warraq.inference.library import Library
    from warraq.recognize.decoding.lexicon import load_lexicon
    from warraq_export.data.samples import load_samples
    from warraq_export.evaluate.report import html_report
    from warraq_export.scoring.evaluation import evaluate

    entries = load_lexicon(lexicon).entries if lexicon else None
    result = evaluate(
        Library().load(model), load_samples(data, split), unit.value if unit else None, only, entries, modernised
    )
    print(result.summary())
    if report:
        report.write_text(html_report(f"{Path(model).name} on {data.name}", result), "utf-8")


@app.command()
def features(
    data: Path,
    sets: Annotated[list[str] | None, typer.Option("--set", help="A feature set. Repeatable.")] = None,
) -> None:
    """Vet feature sets on labelled characters with Gaussian and kernel-density naive Bayes."""
    from warraq.features import registry
    from warraq_export.data.samples import hold_out, load_samples
    from warraq_export.evaluate.feature_screening import vet

    known = registry.OF_CHARACTERS + registry.OF_PIECES + registry.OF_FRAMES
    training, testing = hold_out(load_samples(data, "train"), 0.2)
    if not training or not testing:
        raise UsageError(f"{data}: too few samples to hold some out")
    print(f"{'feature set':18}{'values':>7}{'Gaussian':>10}{'kernel':>9}")
    for name in sets or ["directional", "frames", "statistical", "moments", "gradient"]:
        module = registry.feature_set(name)
        if module is None or name not in known:
            raise UsageError(f"there is no feature set '{name}'; there are {', '.join(known)}")
        length, gaussian, kernel = vet(module, training, testing)
        print(f"{name:18}{length:7}{gaussian:10.1%}{kernel:9.1%}")


@app.command()
def simulate(
    template: Annotated[Path | None, typer.Argument(help="By default, the form that the docs measure.")] = None,
    *,
    data: Annotated[Path, typer.Option(metavar="DIR", help="The data collection, or your own set.")],
    sheets: Annotated[int, typer.Option(min=1)] = 200,
    held_out: Annotated[bool, typer.Option("--held-out", help="Use held-out training writers, to tune on.")] = False,
    risk: Annotated[float | None, typer.Option(help="As for `warraq form read`.")] = None,
    habits: Annotated[float, typer.Option(min=0, max=1, help="The share of fields struck out, stamped and so on.")] = 0,
    keep: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the photographs and their values.")] = None,
    seed: Seed = 0,
) -> None:
    """Fill a form with real handwriting, photograph it, and measure how it reads."""
    from warraq.forms.template_file import checked_risk, load_template
    from warraq_export.data.corpus import Corpus
    from warraq_export.evaluate.accuracy.form_figures import STANDARD, measuring_form
    from warraq_export.evaluate.accuracy.forms import Trial, report

    form = load_template(template) if template else measuring_form(STANDARD, Corpus([data]))
    risk = checked_risk(risk) or form.risk
    tally = Trial(data, held_out, seed, keep).run(form, sheets, [risk], habit_share=habits)
    print("\n".join(report(tally, form, risk)))


@app.command()
def figures(
    groups: Annotated[list[str], typer.Argument(help=f"Any of {', '.join(_FIGURES)}.")],
    data: Collection,
    held_out: Annotated[bool, typer.Option("--held-out", help="Use nothing from a test split, to tune on.")] = False,
    models: Annotated[Path | None, typer.Option(metavar="DIR", help="Measure the NAME.onnx here instead.")] = None,
) -> None:
    """Measure the accuracy figures of the docs."""
    import cv2

    from warraq_export.evaluate.accuracy.figures import Material

    cv2.setNumThreads(1)
    material = Material(data, held_out, models)
    for group in groups:
        if group not in _FIGURES:
            raise UsageError(f"there is no group '{group}'; there are {', '.join(_FIGURES)}")
        module, function = _FIGURES[group].split(":")
        for title, result in getattr(importlib.import_module(f"warraq_export.evaluate.accuracy.{module}"), function)(
            material
        ):
            print(f"{group}: {title}: {result}", flush=True)


class Benchmark(StrEnum):
    speed = "speed"
    kiosk = "kiosk"
    kills = "kills"
    delivery = "delivery"
    export = "export"


@app.command()
def bench(
    which: Annotated[Benchmark, typer.Argument()] = Benchmark.speed,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="For speed on real books and unseen fonts.")] = None,
    scale: Annotated[float, typer.Option(min=0.001, help="A share of the full run, for a quick look.")] = 1.0,
) -> None:
    """Speed beside Tesseract; the kiosk's timing and memory; its SIGKILLs; delivery under kills; or exports."""
    from warraq_export.evaluate.system import delivery, endurance, exporting, speed

    def scaled(count: int) -> int:
        return max(1, round(count * scale))

    runs = {
        Benchmark.speed: lambda: speed.benchmark(data, scaled(300), scaled(7)),
        Benchmark.kiosk: lambda: endurance.kiosk_benchmark(scaled(2000)),
        Benchmark.kills: lambda: endurance.kill_benchmark(scaled(200)),
        Benchmark.delivery: lambda: delivery.delivery_benchmark(scaled(50), scaled(10_000)),
        Benchmark.export: lambda: exporting.export_benchmark(scaled(100_000)),
    }
    for line in runs[which]():
        print(line, flush=True)


def main() -> None:
    os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "4096")  # lines come in many widths
    run(app, "warraq-export")
