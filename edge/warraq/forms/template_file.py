"""Reading and checking a template file."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

from warraq.errors import InputError, UsageError
from warraq.forms.editions import earlier_templates
from warraq.forms.layout import fiducials, pagination
from warraq.forms.layout.own_places import is_placed
from warraq.forms.registers.loading import load_registers
from warraq.forms.rules.binding import bind_rules
from warraq.forms.rules.wording import guides_of
from warraq.forms.schema.blanks import blank_sizes
from warraq.forms.schema.outline import Entry, Grid, Outline, Question, Section, printed_entries
from warraq.forms.schema.parse_fields import HIGHEST_RISK, LOWEST_RISK, parse_entry, parse_name, parse_text
from warraq.forms.schema.template import DEFAULT_RISK, PAPERS, FieldSpec, Template, Wording
from warraq.inputs.files import load_pages
from warraq.support.tomlfile import Fault, SettingError, Table

__all__ = ["HIGHEST_RISK", "LOWEST_RISK", "TEMPLATE_VERSION", "checked_risk", "load_template", "parse_template"]

TEMPLATE_VERSION = 1
_WORDING = ("title", "title_en", "instructions", "instructions_en")
_SMALLEST_SLOT = 3


def load_template(path: str | os.PathLike[str]) -> Template:
    path = Path(path)

    def load(file: Path) -> Template:
        top = Table.load(file, TEMPLATE_VERSION)
        return parse_template(Table(top.values, top.where, path.parent))

    return replace(load(path), load_earlier=partial(earlier_templates, path, load))


def parse_template(top: Table) -> Template:
    top.allow(("version", "id", *_WORDING, "logo", "paper", "risk", "blank", "layout", "xform", "register", "field"))
    identifier, paper = parse_name(top, "id"), top.one_of("paper", PAPERS, "A4")
    title, title_en, instructions, instructions_en = (parse_text(top, key) for key in _WORDING)
    risk = top.within("risk", float, LOWEST_RISK, HIGHEST_RISK, DEFAULT_RISK)
    bare = Template(identifier, title, paper, PAPERS[paper], (), risk, top.path("blank", None), title_en, _logo(top))
    entries, is_packed = list(_entries(top)), top.one_of("layout", ("roomy", "packed"), "roomy") == "packed"
    outline = Outline(paper, tuple(printed_entries(entries)), Wording(instructions, instructions_en), is_packed)
    if not outline.questions:
        top.fail("there are no fields to fill in; start each with a line [[field]]", "no_fields")
    bare = _with_rules(top, replace(bare, xform=top.path("xform", None)), entries, is_packed)
    template = _on_its_blank(top, bare, outline) if bare.blank else _laid_out(top, bare, outline)
    _check_fields(top, template, outline)
    return template


def checked_risk(risk: float | None) -> float | None:
    if risk is not None and not LOWEST_RISK <= risk <= HIGHEST_RISK:
        raise UsageError(f"the risk must be from {LOWEST_RISK} to {HIGHEST_RISK}, not {risk}")
    return risk


def _logo(top: Table) -> Path | None:
    logo: Path | None = top.path("logo", None)
    try:
        if logo:
            next(load_pages(logo))
    except InputError as error:
        top.fail(f"the logo {error}; give the path of a PNG or a JPEG, relative to the template", "file", "logo")
    return logo


def _entries(top: Table) -> Iterator[Entry]:
    """Each field knows the section that it stands under."""
    given, names, section = top.get("field", list, []), set(), None
    if not all(isinstance(values, dict) for values in given) or all(v.get("kind") == "section" for v in given):
        top.fail("there are no fields; start each with a line [[field]]", "no_fields")
    for number, values in enumerate(given, 1):
        name = values.get("name", number)
        table = Table(values, f"{top.where}: field {name!r}", top.folder, str(name))
        entry = parse_entry(table, number)
        if entry.name in names:
            table.fail("this name is a duplicate; give each field its own", "duplicate", "name")
        names.add(entry.name)
        if isinstance(entry, Section):
            section = entry.wording if entry.wording.label else section
        elif isinstance(entry, Grid):
            entry = replace(entry, columns=tuple(_under(section, column) for column in entry.columns))
        else:
            entry = _under(section, entry)
        yield entry


def _with_rules(top: Table, bare: Template, entries: list[Entry], numbered: bool) -> Template:
    names = [entry.name for entry in entries]
    for at, entry in enumerate(entries):
        if isinstance(entry, Section) and entry.through and entry.through not in names[at:]:
            cause = f"field {entry.name!r}: 'through' must be the name of a field after it"
            top.fail(cause, "unknown_field", "through", (entry.name,))
    try:
        book = bind_rules(entries)
    except SettingError as error:
        top.fail(str(error), error.problem, error.key, error.fields)
    registers = load_registers(top, [rule.spec for rule in book.rules.values()])
    return replace(bare, rules=replace(book, registers=registers), guides=guides_of(entries, numbered))


def _under(section: Wording | None, question: Question) -> Question:
    return replace(question, spec=replace(question.spec, section=section))


def _on_its_blank(top: Table, bare: Template, outline: Outline) -> Template:
    assert bare.blank
    try:
        sizes = blank_sizes(bare.blank, PAPERS[bare.paper])
    except InputError as error:
        top.fail(f"the blank {error}; give the path of a scan, relative to the template", "file", "blank")
    for entry in outline.entries:
        if not isinstance(entry, Section) and not is_placed(entry):
            top.fail(
                f"field {entry.name!r}: on an existing form every field needs a box; `warraq form design` finds them",
                "unplaced",
                fields=(entry.name,),
            )
    fields = pagination.on_a_blank(outline)
    for field in (field for field in fields if field.page > len(sizes)):
        top.fail(
            f"field {field.name!r}: it is on page {field.page}, and the blank has only {len(sizes)}; correct 'page'",
            "off_page",
            "page",
            (field.entry_name,),
        )
    return replace(bare, size=sizes[0], sizes=sizes, fields=fields)


def _laid_out(top: Table, bare: Template, outline: Outline) -> Template:
    try:
        laid = pagination.lay_out(outline)
    except SettingError as error:
        if error.problem == "off_page" and not outline.is_packed:  # a long list, which only that layout can part
            return _laid_out(top, bare, replace(outline, is_packed=True))
        top.fail(str(error), error.problem, error.key, error.fields, error.limits)
    first = pagination.first_edition(outline)
    return replace(
        _with_layout(bare, laid),
        first_edition=replace(bare, fields=first) if first else None,
        reworded=partial(_reworded, bare, outline, laid),
    )


def _with_layout(bare: Template, laid: pagination.Layout) -> Template:
    sizes = (bare.size,) * laid.page_count
    return replace(bare, fields=laid.fields, notes=laid.notes, sizes=sizes, sheet_format=fiducials.NEWEST_FORMAT)


def _reworded(bare: Template, outline: Outline, now: pagination.Layout) -> Iterator[Template]:
    seen = {_with_layout(bare, now).layout_code}
    for edition in (_with_layout(bare, laid) for laid in pagination.reworded(outline, now.rooms)):
        if edition.layout_code not in seen:
            seen.add(edition.layout_code)
            yield edition


def _check_fields(top: Table, template: Template, outline: Outline) -> None:
    own = {entry.name for entry in outline.entries if is_placed(entry)}
    names: set[str] = set()
    for page in template.pages:
        placed = [field for field in page.fields if (field.table.table if field.table else field.name) in own]
        for field in page.fields:
            if field.name in names:
                cause = f"field {field.name!r}: this name is also that of a table's cell; rename it"
                top.fail(cause, "duplicate", "name", (field.name,))
            if field in placed and (fault := _place_fault(field, page)):
                top.fail(f"field {field.name!r}: {fault[0]}", fault[1], "box", (field.entry_name,))
            names.add(field.name)
        for first, second in combinations(placed, 2):
            if first.box.overlaps(second.box) and any(
                a.overlaps(b) for a in first.boxes or [first.box] for b in second.boxes or [second.box]
            ):
                cause = f"fields '{first.name}' and '{second.name}' overlap; move or shrink one of their boxes"
                top.fail(cause, "overlap", "box", (first.entry_name, second.entry_name))


def _place_fault(field: FieldSpec, page: Template) -> tuple[str, Fault] | None:
    box, (width, height) = field.box, page.size
    if min(box.width, box.height) < _SMALLEST_SLOT or min(min(slot[2:]) for slot in field.slots()) < _SMALLEST_SLOT:
        return f"its cells would be under {_SMALLEST_SLOT} mm; make the box larger", "too_small"
    if min(box.x, box.y) < 0 or box.right > width or box.bottom > height:
        return f"its box is off the page, which is {width:g} by {height:g} mm; move it or make it smaller", "off_page"
    # A box that only the newest format's marks touch still reads on older sheets, and printing reports it.
    reserved = (
        [] if page.blank else [*fiducials.keep_out(fiducials.Stock(page.paper, 1)), fiducials.title_area(page.paper)]
    )
    if any(box.overlaps(area) for area in reserved):
        cause = "its box overlaps the marks or the title; keep it 40 mm from the top and 25 mm from the other edges"
        return cause, "on_marks"
    return None
