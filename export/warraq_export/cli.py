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
def build(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="With what they need. By default, all.")
    ] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="The data collection of docs/training.md.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be trained, and why.")] = False,
    from_nothing: Annotated[bool, typer.Option("--from-nothing", help="Start from no released model.")] = False,
    pipeline: Annotated[Path | None, typer.Option(metavar="FILE", help="In place of models/pipeline.toml.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="In place of models/.")] = None,
    work: Annotated[Path, typer.Option(metavar="DIR", help="For checkpoints and logs.")] = Path("~/.cache/warraq"),
    cores: Annotated[int | None, typer.Option(min=1, help="By default, all.")] = None,
) -> None:
    """Train the shipped models that are stale, in order. A run that was cut short goes on where it stopped."""
    from warraq.inference.library import SHIPPED
    from warraq_export.train.pipeline import build as building
    from warraq_export.train.pipeline.job import Folders
    from warraq_export.train.pipeline.stages import load_stages, with_their_needs

    if not (data and data.is_dir()) and (data or not dry_run):
        raise UsageError(f"{data}: no such folder" if data else "give --data DIR")
    stages = with_their_needs(load_stages(pipeline or SHIPPED / "pipeline.toml", from_nothing), names or [])
    stale = building.plan(stages, output or SHIPPED, data)
    for name, why in stale.items():
        how = "restore it" if stages[name].is_kept else f"about {stages[name].minutes:g} minutes of one core"
        print(f"{name}: {why}; {how}", flush=True)
    if not stale:
        print("nothing is stale")
    elif data and not dry_run:
        folders = Folders(data, output or SHIPPED, work.expanduser())
        wanted, cores = [stages[name] for name in stale], cores or os.cpu_count() or 1
        building.build(wanted, folders, cores, lambda stage: print(f"wrote {stage.name}.onnx", flush=True))


@app.command()
def names(data: Collection, output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.txt.gz")]) -> None:
    """Mine the shipped vocabulary of names from the collection's prose."""
    import gzip

    from warraq.support.durable import write_atomically
    from warraq_export.data.corpus import Corpus
    from warraq_export.data.names import mine_names

    words = mine_names(Corpus([data]))
    write_atomically(output, gzip.compress("\n".join(words).encode(), mtime=0))
    print(f"wrote {len(words)} words to {output}")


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
    sheets: Annotated[int, typer.Option(min=1, help="Simulated sheets to compare the old and the new on.")] = 60,
    threads: Annotated[int, typer.Option(min=1, help="Cores for a network.")] = 1,
    seed: Seed = 0,
) -> None:
    """Fine-tune the field models on your own writers, or train them anew, and say whether they are better."""
    from warraq_export.data.corpus import Corpus, is_site
    from warraq_export.evaluate.accuracy.comparison import advice, before_and_after
    from warraq_export.evaluate.figures.tables import table
    from warraq_export.train import site
    from warraq_export.train.request import Request

    request = Request(Corpus(data), output, seed, steps, threads, fonts=tuple(font or ()))
    models = site.adapt(request, from_nothing, fields=fields)
    print("wrote", *models)
    for own in [root for root in data if is_site(root)][:1]:
        kinds = ("ten digits",) * 6 + ("boxed name",) * 3 + ("code",) * any(own.glob("codes/*.png"))
        compared = list(before_and_after(own, models, kinds, sheets))
        print(f"\n{table('your held-out writers, read by', compared)}\n\n{advice(compared)}")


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
    from warraq_export.evaluate.accuracy.forms import sheet_figures
    from warraq_export.evaluate.accuracy.measuring_forms import STANDARD, measuring_form
    from warraq_export.evaluate.accuracy.trial import Setting, Trial
    from warraq_export.evaluate.figures.tables import table

    form = load_template(template) if template else measuring_form(STANDARD, Corpus([data]))
    risk = checked_risk(risk) or form.risk
    tally = Trial(data, held_out, seed, keep).run(form, sheets, [risk], Setting(habit_share=habits))
    print(f"{len(tally.sheets) / tally.count:.1%} of {tally.count} sheets read")
    print(*(f"  {count}: {why}\n" for why, count in tally.refusals.items()), sep="")
    print(table("field", list(sheet_figures(tally, risk))))


@app.command()
def figures(
    groups: Annotated[list[str] | None, typer.Argument(help="By default, all but the slowest.")] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Without it, the tables are only rewritten.")] = None,
    held_out: Annotated[bool, typer.Option("--held-out", help="Use nothing from a test split, to tune on.")] = False,
    models: Annotated[Path | None, typer.Option(metavar="DIR", help="Measure the NAME.onnx here instead.")] = None,
) -> None:
    """Measure the manual's figures. Those of the shipped models go to models/figures.json, and into its tables."""
    from warraq_export.evaluate.accuracy.figures import Material
    from warraq_export.evaluate.figures.tables import table
    from warraq_export.evaluate.publishing import measure, publish

    if groups and not data:
        raise UsageError("give --data DIR")
    dropped = [] if held_out or models else publish({})
    for name, measured in measure(groups or [], Material(data, held_out), models) if data else ():
        print(f"{name}\n\n{table(measured.heading, measured.figures)}\n", flush=True)
        if not held_out and not models:
            publish({name: measured})
            dropped = [other for other in dropped if other != name]
    if dropped:
        print(f"the weights have changed, so measure these again: {' '.join(dropped)}")


class Benchmark(StrEnum):
    speed = "speed"
    kiosk = "kiosk"
    kills = "kills"
    delivery = "delivery"
    export = "export"
    mixups = "mixups"


@app.command()
def bench(
    which: Annotated[Benchmark, typer.Argument()] = Benchmark.speed,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="For speed on real books and unseen fonts.")] = None,
    scale: Annotated[float, typer.Option(min=0.001, help="A share of the full run, for a quick look.")] = 1.0,
    beside: Annotated[str | None, typer.Option(metavar="COMMAND", help="Another warraq, to time as well.")] = None,
) -> None:
    """Speed beside Tesseract; the kiosk's timing and memory; its SIGKILLs; delivery; exports; or mix-ups."""
    from warraq_export.evaluate.system import delivery, endurance, exporting, mixups, speed

    def scaled(count: int) -> int:
        return max(1, round(count * scale))

    runs = {
        Benchmark.speed: lambda: speed.benchmark(data, scaled(300), scaled(7), beside),
        Benchmark.kiosk: lambda: endurance.kiosk_benchmark(scaled(2000)),
        Benchmark.kills: lambda: endurance.kill_benchmark(scaled(200)),
        Benchmark.delivery: lambda: delivery.delivery_benchmark(scaled(50), scaled(10_000)),
        Benchmark.mixups: lambda: mixups.mixup_benchmark(scaled(100_000)),
        Benchmark.export: lambda: exporting.export_benchmark(scaled(100_000)),
    }
    for line in runs[which]():
        print(line, flush=True)


def main() -> None:
    os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "4096")  # lines come in many widths
    run(app, "warraq-export")
