"""`warraq form`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from warraq.cli.read import Annotate, Inputs, Output, Threads
from warraq.errors import UsageError

app = typer.Typer(help="Print forms, and read them once they are filled in.", no_args_is_help=True)
TemplateFile = Annotated[Path, typer.Argument(metavar="TEMPLATE", help="The form's .toml file.")]


class Format(StrEnum):
    json = "json"
    csv = "csv"


@app.command("print")
def print_form(
    template: TemplateFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.pdf|FILE.png")],
    dpi: Annotated[int, typer.Option(min=50, max=1200, help="For a PNG.")] = 300,
) -> None:
    """Make the blank form."""
    from warraq.cli.batch import destination
    from warraq.forms.design.parse import load_template
    from warraq.forms.design.printing import form_pdf, form_png

    if output.suffix.lower() not in (".pdf", ".png"):
        raise UsageError(f"{output}: the output's name must end in .pdf or .png")
    form = load_template(template)
    with destination(output, [str(form.blank)] if form.blank else []) as stream:
        stream.write(form_pdf(form) if output.suffix.lower() == ".pdf" else form_png(form, dpi))


@app.command("read")
def read_forms(
    template: TemplateFile,
    inputs: Inputs,
    format: Annotated[Format, typer.Option(help="json is one object a sheet.")] = Format.json,
    output: Output = None,
    annotate: Annotate = None,
    crops: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save every field's picture, signatures too.")
    ] = None,
    risk: Annotated[float | None, typer.Option(help="The share of accepted fields that may be wrong; 0.01.")] = None,
    threads: Threads = None,
) -> None:
    """Read filled-in sheets into checked values."""
    from warraq.cli.batch import Batch, Failure, PictureFolder, destination
    from warraq.forms.design.parse import checked_risk, load_template
    from warraq.forms.reading.sheets import SheetReader
    from warraq.output import tables
    from warraq.reader import available_cores

    reader = SheetReader([load_template(template)], checked_risk(risk))
    names = [field.name for field in reader.templates[0].fields]
    pictures, cuttings = (PictureFolder(folder) if folder else None for folder in (annotate, crops))
    batch = Batch(
        inputs, lambda picture, name: reader.read(picture.grey, name, picture.number), threads or available_cores()
    )
    batch.show_progress |= output is not None
    with destination(output, [*batch.names, str(template)]) as stream:
        if format is Format.csv:
            stream.write(tables.form_header(["source", "page", "form", "status"], names, "error").encode())
        for sheet in batch:
            row = (sheet if isinstance(sheet, Failure) else sheet.form).to_dict()
            start = [row["source"], row.get("page"), row.get("form"), row.get("status", "error")]
            line = (
                tables.json_line(row)
                if format is Format.json
                else tables.form_row(start, row.get("fields", {}), names, row.get("error"))
            )
            stream.write(line.encode(errors="backslashreplace"))
            stream.flush()
            if isinstance(sheet, Failure):
                continue
            if pictures:
                from warraq.forms.reading.annotate import annotate_sheet

                pictures.save(sheet.form.source, sheet.form.page, annotate_sheet(sheet))
            if cuttings:
                for read in sheet.fields:
                    cuttings.save(sheet.form.source, sheet.form.page, read.crop, read.spec.name)
    raise typer.Exit(int(batch.failed))
