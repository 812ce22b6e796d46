"""Forms of several pages, with tables, amounts and times."""

import json

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from form_helpers import TWO_PAGES, filled_pages, scanned_file, template_file, values
from helpers import EXAMPLES, VALUES, photo, run, saved
from warraq import FormReader, InputError, UsageError
from warraq.forms.render.clashes import clashes
from warraq.forms.render.printing import form_pdf
from warraq.forms.template_file import load_template
from warraq_export.synth.forms import sample_blanks

BACK = np.full((2970, 2100), 250, np.uint8)
HOUSEHOLD = {
    "household": "4715891",
    "visit_time": "14:50",
    "name": "سعد خالد محمد عمر جمال الدين",
    "income": "1650.75",
    "work": "retired",
    "members.1.name": "مريم",
    "members.1.age": "41",
    "members.2.age": "7",
    "town": "القاهرة",
    "consent": True,
}


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    return template_file(tmp_path_factory.mktemp("two"), *TWO_PAGES)


def person(path, first, second, serial=""):
    return filled_pages(load_template(path), {"first": first, "second": second}, serial)


def read(template, *arguments):
    done = run("form", "read", template, *arguments)
    rows = [json.loads(line) for line in done.out.splitlines()]
    return [tuple(f["value"] if f["status"] != "review" else "?" for f in row["fields"].values()) for row in rows], done


def test_the_household_example_from_a_scan_of_both_sides(tmp_path):
    first, second = filled_pages(load_template(EXAMPLES / "household.toml"), HOUSEHOLD)
    file = scanned_file(tmp_path / "a.tiff", [first, BACK, second, BACK])
    form = FormReader(EXAMPLES / "household.toml").read(file)
    assert values(form) == HOUSEHOLD
    reasons = [form.fields[name].reason for name in ("members.2.name", "members.3.name", "town")]
    assert reasons == ["this required field is empty", "", "the writing is not in the list"]
    assert (
        run("form", "read", EXAMPLES / "household.toml", file, "--format", "xlsx", "-o", tmp_path / "a.xlsx").returncode
        == 0
    )
    members = openpyxl.load_workbook(tmp_path / "a.xlsx")["أفراد الأسرة"]
    assert [row[2:5] for row in members.values] == [("السطر", "الاسم الأول", "العمر"), (1, "مريم", 41), (2, None, 7)]


def test_serial_numbers_keep_people_apart_in_any_order(two, tmp_path):
    (a1, a2), (b1, b2) = person(two, "4444", "6666", "000007-0001"), person(two, "7777", "8888", "000007-0002")
    files = [saved(tmp_path / f"{at}.png", photo(page, at, at)) for at, page in enumerate((b2, a1, b1, a2))]
    rows, done = read(two, *files)
    assert (rows, '"serial": "000007-0002"' in done.out) == ([("7777", "8888"), ("4444", "6666")], True)


def test_a_clean_numbered_page_needs_no_review(two):
    page = photo(person(two, "7777", "8888", "000007-0002")[0], 2, 2)
    assert FormReader(two).read(page).fields["first"].status == "accepted"


def test_without_serial_numbers_a_missing_page_is_reported_and_never_guessed(two, tmp_path):
    (a1, a2), (b1, b2) = person(two, "4444", "6666"), person(two, "7777", "8888")
    assert read(two, scanned_file(tmp_path / "a.tiff", [a1, a2, b1, b2]))[0] == [("4444", "6666"), ("7777", "8888")]
    rows, done = read(two, scanned_file(tmp_path / "b.tiff", [a1, b2, b2]))
    assert (rows, "page 1 is missing" in done.err) == ([("4444", "?"), ("?", "8888")], True)
    with pytest.raises(InputError, match="several pages"):
        FormReader(two).read(tmp_path / "a.tiff")


def test_a_mixed_folder(two, intake, tmp_path):
    first, second = person(two, "4444", "6666")
    for number, page in enumerate((first, second, intake.fill(VALUES))):
        saved(tmp_path / f"{number}.png", page)
    done = run("form", "read", two, tmp_path, "--also", EXAMPLES / "intake.toml")
    assert (done.returncode, sorted(json.loads(row)["form"] for row in done.out.splitlines())) == (
        0,
        ["intake", "test"],
    )


def test_bare_paper_alone_is_no_form(two, tmp_path):
    done = run("form", "read", two, saved(tmp_path / "a.png", BACK))
    assert (done.returncode, "no form was found" in done.err) == (1, True)


def test_numbered_copies_of_an_offices_blank_of_two_pages(tmp_path):
    scanned_file(tmp_path / "blank.pdf", [sample_blanks.letter().page, sample_blanks.close_grid().page])
    fields = (
        '{name = "first", kind = "digits", cells = 10, box = [75, 81, 90, 10]}',
        '{name = "second", kind = "digits", cells = 6, box = [33, 70, 48, 8], page = 2}',
    )
    path = template_file(tmp_path, *fields, top='blank = "blank.pdf"')
    assert run("form", "print", path, "-o", tmp_path / "out.pdf", "--copies", 2).returncode == 0
    forms = list(FormReader(path).read_pages(tmp_path / "out.pdf"))
    assert [(form.serial[-4:], list(form.pages)) for form in forms] == [("0001", [1, 2]), ("0002", [1, 2])]


def test_thirty_fields_and_a_table_take_at_most_three_pages(tmp_path):
    kinds = '"digits", cells = 3', '"date"', '"letters", cells = 10', '"choice", options = ["نعم", "لا"]', '"text"'
    fields = [f'{{name = "f{n}", label = "السؤال الأول", kind = {kinds[n % 5]}}}' for n in range(30)]
    table = (
        '{name = "t", kind = "table", rows = 6, column = [{name = "a", kind = "text"}, {name = "b", kind = "date"}]}'
    )
    assert len(load_template(template_file(tmp_path, *fields, table)).pages) <= 3


@pytest.mark.parametrize("path", [p for p in EXAMPLES.rglob("*.toml") if p.stem != "demo"], ids=lambda path: path.stem)
def test_every_example_prints_cleanly(path):
    assert clashes(load_template(path)) == []


@pytest.mark.parametrize("pattern", [".+ خالد", "سعد .+"])
def test_a_pattern_on_text(tmp_path, pattern):
    path = template_file(tmp_path, *(f'{{name = "{name}", kind = "text", pattern = "{pattern}"}}' for name in "ab"))
    fields = FormReader(path).read(filled_pages(load_template(path), {"a": "سعد خالد", "b": "خالد سعد"})[0]).fields
    assert ["pattern" in field.reason for field in fields.values()] == [False, True]


KINDS = (
    '"digits", cells = 7, decimals = 2',
    '"letters", cells = 30',
    '"date"',
    '"date", boxed = false',
    '"time"',
    '"time", boxed = false',
    '"text", lines = 2',
    '"checkbox"',
    '"signature"',
    '"choice", options = ["نعم", "لا", "لا أعرف"], multiple = true',
    '"section"',
    '"table", rows = 2, column = [{name = "a", kind = "time"}, {name = "b", kind = "checkbox"}]',
)
LABELS = (
    "",
    'label = "العمر", ',
    'label = "س", label_en = "Question", hint = "توضيح", ',
    f'label = "{"أوافق على ذلك " * 14}", ',
)
BOXES = st.builds(
    "box = [{}, {}, {}, {}], ".format, *(st.integers(*span) for span in ((22, 120), (38, 240), (8, 70), (8, 24)))
)
FIELDS = st.tuples(st.sampled_from(KINDS), st.sampled_from(LABELS), st.just("") | st.just("") | BOXES)


@settings(max_examples=40)
@given(st.lists(FIELDS, min_size=1, max_size=6), st.sampled_from(["A4", "A5", "Letter"]))
@example([(kind, LABELS[2], "") for kind in KINDS], "A4")
def test_whatever_prints_reads_back_untouched_as_empty(tmp_path_factory, fields, paper):
    given = [f'{{name = "f{n}", {label}{box}kind = {kind}}}' for n, (kind, label, box) in enumerate(fields)]
    path = template_file(tmp_path_factory.mktemp("any"), *given, top=f'paper = "{paper}"\ntitle = "استمارة"')
    try:
        pdf = form_pdf(load_template(path), ["000001-0001"])
    except UsageError as error:
        assert "'f" in str(error) or "no fields" in str(error) or "serial number" in str(error)
        return
    read = FormReader(path).read(pdf).fields
    assert {name: field for name, field in read.items() if field.value or field.status == "review"} == {}
