"""The work of `warraq form read`: from many sides of paper to whole forms, and out in each format."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from warraq.cli.batch import Batch, Failure, PictureFolder
from warraq.engine import available_cores
from warraq.forms.collating import Collator, Gathered
from warraq.forms.kinds import FieldLayout
from warraq.forms.registers.loading import matched_together
from warraq.forms.registration.refusals import PROBLEMS
from warraq.forms.rules.batch import BatchRules
from warraq.forms.schema.description import in_spreadsheet, layouts_of
from warraq.forms.schema.template import Template
from warraq.forms.sheets import BlankSide, Sheet, SheetReader
from warraq.output import tables
from warraq.results import Form


class FormBatch:
    def __init__(
        self, reader: SheetReader, inputs: list[str], threads: int | None, annotate: Path | None, crops: Path | None
    ) -> None:
        self._pictures, self._cuttings = (PictureFolder(folder) if folder else None for folder in (annotate, crops))
        self._rules = BatchRules()
        self.sides = Batch(
            inputs,
            lambda picture, name: reader.read_side(picture.grey, name, picture.number),
            threads or available_cores(),
        )

    def __iter__(self) -> Iterator[Form | Failure]:
        collator, blanks, has_any = Collator(), list[str](), False
        for side in self.sides:
            if isinstance(side, BlankSide):
                blanks.append(side.source)
                continue
            has_any = True
            if isinstance(side, Failure):
                collator.lose_page()
                yield side
            else:
                self._save_pictures(side)
                yield from map(self._reported, collator.add(side))
        yield from map(self._reported, collator.finish())
        if not has_any:  # so they were not the backs of anything
            yield from (self.sides.report(Failure(name, PROBLEMS["no_form"])) for name in dict.fromkeys(blanks))

    def _save_pictures(self, sheet: Sheet) -> None:
        if self._pictures and sheet.fields:
            from warraq.forms.annotate import annotate_sheet

            self._pictures.save(sheet.form.source, sheet.form.page, annotate_sheet(sheet))
        for read in sheet.fields:
            if self._cuttings:
                self._cuttings.save(sheet.form.source, sheet.form.page, read.crop, read.spec.name)

    def _reported(self, gathered: Gathered) -> Form:
        form = self._rules.applied(gathered.template, gathered.form)
        faults = [f"page {number} is missing" for number in gathered.missing]
        if faults := faults + ["a page near it is missing, repeated or unreadable"] * gathered.is_doubted:
            print(f"warraq: the form at {form.source} (page {form.page}): {'; '.join(faults)}", file=sys.stderr)
        return form


def write_forms(forms: Iterable[Form | Failure], templates: list[Template], format: str, stream: BinaryIO) -> None:
    templates = [edition for template in templates for edition in (template, *template.earlier)]
    if format == "xlsx":
        return _write_workbook(forms, templates, stream)
    names = list(dict.fromkeys(name for template in templates for name in _columns(template)))
    if format == "csv":
        stream.write(tables.form_header(["source", "page", "form", "status"], names, "error").encode())
    for row in (form.to_dict() for form in forms):
        start = [row["source"], row.get("page"), row.get("form"), row.get("status", "error")]
        as_csv = tables.form_row(start, tables.with_matches(row), names, row.get("error")) if format == "csv" else ""
        stream.write((as_csv or tables.json_line(row)).encode(errors="backslashreplace"))
        stream.flush()


def _columns(template: Template) -> dict[str, FieldLayout]:
    return layouts_of(template) | tables.match_columns(matched_together(template.answers))


def _write_workbook(forms: Iterable[Form | Failure], templates: list[Template], stream: BinaryIO) -> None:
    from warraq.output.workbook import Column, Workbook

    leading = [Column("الملف", 28, is_key=True), Column("الصفحة", 8, is_key=True), Column("الحالة")]
    book = Workbook(stream, leading, scratch=None, cell_of=in_spreadsheet)
    for identifier in dict.fromkeys(template.id for template in templates):
        own = [template for template in templates if template.id == identifier]
        book.declare(identifier, own[0].title, {k: v for template in own for k, v in _columns(template).items()})
    for form in forms:
        if isinstance(form, Failure):
            book.add_failure("لم تُقرأ", [form.source, form.page, "error"], form.cause)
        else:
            book.add(form.form, [form.source, form.page, form.status], tables.with_matches(form.to_dict()))
    book.close()
