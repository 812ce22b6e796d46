"""`warraq read`."""

import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.errors import UsageError

if TYPE_CHECKING:
    from warraq.cli.batch import Failure
    from warraq.engine import Trace

Inputs = Annotated[
    list[str], typer.Argument(metavar="INPUT...", help="Images, PDFs, pen files, folders, or - for stdin.")
]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to stdout.")]
Annotate = Annotated[Path | None, typer.Option(metavar="DIR", help="Save a picture of each result here.")]
Threads = Annotated[int | None, typer.Option(min=1, metavar="N", help="Cores to use. All, by default.")]


class Unit(StrEnum):
    page = "page"
    line = "line"
    word = "word"
    char = "char"


class Format(StrEnum):
    text = "text"
    markdown = "markdown"
    json = "json"
    tsv = "tsv"
    hocr = "hocr"
    alto = "alto"
    pdf = "pdf"


def read(
    inputs: Inputs,
    unit: Annotated[Unit, typer.Option(help="What each input holds.")] = Unit.page,
    model: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="See `warraq models`.")] = None,
    only: Annotated[str | None, typer.Option(help="letters, digits, or the characters allowed.")] = None,
    lexicon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Each line becomes an entry of this list.")
    ] = None,
    format: Annotated[Format, typer.Option(help="json is one object a page.")] = Format.text,
    output: Output = None,
    annotate: Annotate = None,
    threads: Threads = None,
) -> None:
    """Read pages, lines, words or characters."""
    from warraq.cli.batch import Batch, Failure, PictureFolder, destination
    from warraq.engine import Engine, available_cores

    if format is Format.pdf and output is None and sys.stdout.isatty():
        raise UsageError("a PDF cannot be shown here; give -o FILE.pdf")
    engine = Engine(unit=unit.value, model=model, only=only, lexicon=lexicon, threads=threads)
    pictures = PictureFolder(annotate) if annotate else None
    batch = Batch(
        inputs,
        lambda picture, name: engine.trace(picture, name, explain=pictures is not None),
        threads or available_cores(),
        cell=unit is Unit.char,
    )
    batch.show_progress |= output is not None
    if unit in (Unit.line, Unit.word):
        batch.work_on_all = lambda group: engine.trace_all(group, explain=pictures is not None)

    def annotated() -> "Iterator[Trace | Failure]":
        for outcome in batch:
            if pictures and not isinstance(outcome, Failure):
                from warraq.output.annotate import annotate_page

                drawing = annotate_page(
                    outcome.page, outcome.picture, outcome.lines, engine.model.card.reject_threshold
                )
                pictures.save(outcome.page.source, outcome.page.page, drawing)
            yield outcome

    with destination(output, batch.names) as stream:
        for chunk in _render(annotated(), format, batch.names[0], spaced=unit is Unit.page):
            stream.write(chunk if isinstance(chunk, bytes) else chunk.encode(errors="backslashreplace"))
            stream.flush()
    raise typer.Exit(int(batch.failed))


def _render(outcomes: "Iterable[Trace | Failure]", format: Format, first: str, spaced: bool) -> Iterator[str | bytes]:
    from warraq.cli.batch import Failure
    from warraq.output import tables

    traces = enumerate((outcome for outcome in outcomes if not isinstance(outcome, Failure)), 1)
    if format is Format.json:
        for outcome in outcomes:
            yield tables.json_line((outcome if isinstance(outcome, Failure) else outcome.page).to_dict())
    elif format is Format.text:
        for number, trace in traces:
            if trace.reading.passages or not spaced:
                yield "\n" * (spaced and number > 1) + trace.reading.text + "\n"
    elif format is Format.markdown:
        from warraq.output import markdown

        for number, trace in traces:
            yield "---\n\n" * (spaced and number > 1) + markdown.markdown_page(trace.page)
    elif format is Format.tsv:
        yield tables.TSV_HEADER
        yield from (tables.tsv_rows(trace.page) for _, trace in traces)
    elif format is Format.pdf:
        from warraq.output.pdf import PdfWriter

        writer = PdfWriter()
        yield writer.start()
        yield from (writer.page(trace.page, trace.picture) for _, trace in traces)
        yield writer.end()
    else:
        from warraq.output import markup

        is_hocr = format is Format.hocr
        yield markup.HOCR_START if is_hocr else markup.alto_start(first)
        yield from ((markup.hocr_page if is_hocr else markup.alto_page)(trace.page, number) for number, trace in traces)
        yield markup.HOCR_END if is_hocr else markup.ALTO_END
