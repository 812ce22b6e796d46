"""`warraq form`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.form_propose import propose
from warraq.cli.read import Annotate, Inputs, Output, Threads
from warraq.errors import UsageError

if TYPE_CHECKING:
    from warraq.forms.schema.template import Template

app = typer.Typer(help="Design and print forms, and read them once they are filled in.", no_args_is_help=True)
TemplateFile = Annotated[Path, typer.Argument(metavar="TEMPLATE", help="The form's .toml file.")]
Copies = Annotated[int | None, typer.Option(min=1, max=9999, metavar="N", help="Each with its own serial number.")]
Duplex = Annotated[bool, typer.Option("--duplex", help="Start each copy on a new sheet when printing on both sides.")]


class Format(StrEnum):
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


@app.command()
def design(
    template: Annotated[Path, typer.Argument(help="The .toml file to change or to make.")] = Path("form.toml"),
    blank: Annotated[Path | None, typer.Option(metavar="FILE", help="An office's own empty form.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Any free one by default.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Make a template in the browser, from a blank or from a list of fields."""
    from warraq.web.designer import serve_designer

    serve_designer(template, blank, port, browser)


app.command()(propose)


@app.command("import")
def import_form(
    survey: Annotated[Path, typer.Argument(metavar="SURVEY.xlsx", help="An XLSForm, as KoboToolbox and ODK use.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TEMPLATE")],
    language: Annotated[str, typer.Option(help="Print in this one alone, such as ar; else Arabic and English.")] = "",
    force: Annotated[bool, typer.Option("--force", help="Replace TEMPLATE. Its printed sheets stay readable.")] = False,
) -> None:
    """Make a template from an XLSForm, and list what paper cannot do."""
    from warraq.forms.xlsform.importing import import_xlsform

    if (
        output.is_dir()
        or not output.parent.is_dir()
        or (output.exists() and survey.exists() and output.samefile(survey))
    ):
        raise UsageError(f"{output}: give a new .toml file in a folder that exists")
    template, omissions = import_xlsform(survey, output, language, force)
    print("".join(f"left out: {omission}\n" for omission in omissions), end="")
    print(
        f"wrote {output}: {len(template.fields)} fields on {len(template.pages)} page{'s' * (len(template.pages) > 1)}"
    )


@app.command("print")
def print_form(
    template: TemplateFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.pdf|FILE.png")],
    dpi: Annotated[int, typer.Option(min=50, max=1200, help="For a PNG.")] = 300,
    copies: Copies = None,
    duplex: Duplex = False,
) -> None:
    """Make the blank form. Several pages as PNG become FILE-1.png, FILE-2.png and so on."""
    from warraq.forms.template_file import load_template

    _print(load_template(template), output, dpi, copies, duplex)


@app.command()
def collection(output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.pdf")], copies: Copies = 1) -> None:
    """Print sheets that gather local handwriting, for `warraq-export collect`. One copy is for one writer."""
    from warraq.forms.render.collection import collection_template

    _print(collection_template(), output, 300, copies, duplex=False)


def _print(form: "Template", output: Path, dpi: int, copies: int | None, duplex: bool) -> None:
    from warraq.cli.batch import destination
    from warraq.forms.layout.serials import new_serials
    from warraq.forms.render.clashes import printable
    from warraq.forms.render.printing import form_pdf, form_pngs

    if output.suffix.lower() not in (".pdf", ".png"):
        raise UsageError(f"{output}: the output's name must end in .pdf or .png")
    serials, sources = new_serials(copies) if copies else [""], [str(path) for path in (form.blank, form.logo) if path]
    if output.suffix.lower() == ".pdf":
        with destination(output, sources) as stream:
            stream.write(form_pdf(form, serials, duplex))
        return
    count = len(serials) * len(printable(form).pages)
    for number, png in enumerate(form_pngs(form, dpi, serials), 1):
        path = output.with_stem(f"{output.stem}-{number}") if count > 1 else output
        with destination(path, sources) as stream:
            stream.write(png)
        if count > 1:
            print(path)


@app.command("read")
def read_forms(
    template: TemplateFile,
    inputs: Inputs,
    also: Annotated[
        list[Path] | None, typer.Option(metavar="TEMPLATE", help="Another form among the inputs. Repeatable.")
    ] = None,
    format: Annotated[Format, typer.Option(help="json is one object a form.")] = Format.json,
    output: Output = None,
    annotate: Annotate = None,
    crops: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save every field's picture, signatures too.")
    ] = None,
    risk: Annotated[float | None, typer.Option(help="The share of accepted fields that may be wrong; 0.01.")] = None,
    threads: Threads = None,
) -> None:
    """Read filled-in sheets into checked values. The pages of one form give one result."""
    from warraq.cli.batch import destination
    from warraq.cli.form_results import FormBatch, write_forms
    from warraq.forms.sheets import SheetReader
    from warraq.forms.template_file import checked_risk, load_template

    if format is Format.xlsx and output is None and sys.stdout.isatty():
        raise UsageError("a workbook cannot be shown here; give -o FILE.xlsx")
    paths = [template, *(also or [])]
    reader = SheetReader([load_template(path) for path in paths], checked_risk(risk))
    batch = FormBatch(reader, inputs, threads, annotate, crops)
    batch.sides.show_progress |= output is not None
    with destination(output, [*batch.sides.names, *map(str, paths)]) as stream:
        write_forms(batch, reader.templates, format.value, stream)
    raise typer.Exit(int(batch.sides.failed))
