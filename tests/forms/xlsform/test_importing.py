import openpyxl
import pytest

from form_helpers import filled_pages, scanned_file, values
from helpers import run
from warraq import FormReader
from warraq.forms.template_file import load_template
from warraq.forms.xlsform.constraints import rules_for

SHEETS = {
    "survey": [
        (
            "type",
            "name",
            "label::Arabic (ar)",
            "label::English (en)",
            "required",
            "constraint",
            "relevant",
            "repeat_count",
        ),
        ("start", "start"),
        ("begin_group", "home", "المسكن", "The **home**"),
        ("integer", "rooms", "عدد الغرف", "Rooms", "yes", ". > 0 and . <= 30"),
        ("select_one tenure", "tenure", "الملكية", "Tenure"),
        ("decimal", "rent", "الإيجار", "Rent", "yes", ". < ${rooms} * 100", "${tenure} = '2'"),
        ("geopoint", "place", "الموقع", "Place"),
        ("select_one towns", "town", "المدينة", "Town"),
        ("end_group",),
        ("begin_repeat", "kin", "الأفراد", "Members", None, None, None, 3),
        ("date", "born", "الميلاد", "Born"),
        ("end_repeat",),
    ],
    "choices": [
        ("list_name", "name", "label::Arabic (ar)", "label::English (en)"),
        ("tenure", 1, "ملك", "Owned"),
        ("tenure", 2, "إيجار", "Rented"),
        *(("towns", number, f"بلدة {number}", f"Town {number}") for number in range(1, 50)),
    ],
    "settings": [("form_title", "form_id"), ("مسح المساكن", "homes")],
}


def test_a_questionnaire_becomes_a_form_that_reads_back_its_codes(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "homes.xlsx")
    done = run("form", "import", tmp_path / "homes.xlsx", "-o", tmp_path / "homes.toml")
    assert [line.split(": ")[1] for line in done.out.splitlines()[:-1]] == ["start", "rent", "rent", "place", "town"]
    template = load_template(tmp_path / "homes.toml")
    rooms, tenure, rent, town, *born = template.fields
    assert (template.id, rooms.section.label_en, rooms.minimum, rooms.maximum, rooms.cells) == (
        "homes",
        "The home",
        1,
        30,
        2,
    )
    assert (rooms.required, rent.required, tenure.option_labels_en) == (True, False, ("Owned", "Rented"))
    assert (len(town.lexicon.entries), len(born)) == (49, 3)
    written = {"rooms": "4", "tenure": "2", "rent": "175.50", "kin.2.born": "1987-06-14"}
    file = scanned_file(tmp_path / "a.tiff", filled_pages(template, written))
    assert values(FormReader(tmp_path / "homes.toml").read(file)) == written


def test_what_is_no_xlsform_is_named(tmp_path):
    (tmp_path / "a.xlsx").write_text("words")
    done = run("form", "import", tmp_path / "a.xlsx", "-o", tmp_path / "a.toml")
    assert (done.returncode, "a.xlsx: this is not a usable XLSForm" in done.err) == (1, True)


@pytest.mark.parametrize(
    ("field", "constraint", "rules"),
    [
        ({"kind": "digits"}, "(18 <= .) and (.<100)", {"min": 18, "max": 99, "cells": 2}),
        ({"kind": "digits", "decimals": 2}, ". > 0.5", {"min": 0.51}),
        ({"kind": "text"}, r"regex(., '^07[789]\d{7}$')", {"pattern": r"07[789]\d{7}", "kind": "digits", "cells": 10}),
        ({"kind": "text"}, "string-length(.) <= 20", {"pattern": ".{1,20}"}),
        ({"kind": "digits"}, ". < 5 or . = 99", {}),
        ({"kind": "date"}, ". <= today()", {}),
    ],
)
def test_constraints(field, constraint, rules):
    assert rules_for(field, constraint) == (rules, [] if rules else [constraint])
