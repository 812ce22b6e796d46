import datetime

import openpyxl
import pytest

from form_helpers import as_read, problems, template_file
from warraq import UsageError
from warraq.forms.registers.suggestions import likely_rows
from warraq.forms.rules.standing import standing
from warraq.forms.template_file import load_template

FIELDS = (
    '{name = "id", kind = "digits", cells = 6, register = "people.number"}',
    '{name = "born", kind = "date", register = "people.Birth date"}',
    '{name = "name", kind = "letters", cells = 9, register = "people.الاسم"}',
)
PEOPLE = "الاسم,number,birth_date\nأحمد,004711,1987-03-25\nسلمى,004712,1990-02-03\nأحمد,900001,1990-02-03\n"
SALMA = {"id": "004712", "born": "1990-02-03", "name": "سلمي"}


def form(folder, text=PEOPLE, encoding="utf-8", file="people.csv", fields=FIELDS):
    if text:
        (folder / file).write_bytes(text.encode(encoding))
    return load_template(template_file(folder, *fields, top=f'register = [{{name = "people", file = "{file}"}}]'))


def judged(template, **given):
    found = standing(template, as_read(template, **given), datetime.date.today())
    return found.matches["people"], problems(found.fields)


def test_fields_are_matched_to_one_row_together(tmp_path):
    template = form(tmp_path)
    assert judged(template, **SALMA) == ("004712", {})
    assert judged(template, id="004711", name="احمد") == ("004711", {})
    assert judged(template, id="004711", born="1990-02-03") == (None, {"id": "mismatch", "born": "mismatch"})
    assert judged(template, id="004713") == judged(template, id="4712") == (None, {"id": "unregistered"})


def test_nobody_is_matched_on_a_part_of_the_evidence(tmp_path):
    template = form(tmp_path)
    assert judged(template, born="1987-03-25") == (None, {})
    assert judged(template, id="004712", born=("1990-02-08",)) == (None, {"born": "unsure"})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PEOPLE.replace("\n", "\r\n"), "utf-8-sig"),
        (PEOPLE.replace(",", "\t"), "utf-16"),
        ("sep=;\nسجل المرضى;;\n\n" + PEOPLE.replace(",", ";") + ";;\n", "cp1256"),
        (PEOPLE.replace(",", ", ").replace("004712", "٠٠٤٧١٢"), "utf-8"),
        (PEOPLE.replace("004712", '"=""004712"""').replace("1990-02-03", "1990-02-03 00:00:00"), "utf-8"),
        (PEOPLE.replace("1987-03-25", "25/03/1987").replace("1990-02-03", "03/02/1990"), "utf-8"),
        (PEOPLE.replace("1987-03-25", "3/25/1987").replace("1990-02-03", "2/3/1990"), "utf-8"),
        (PEOPLE.replace("1990-02-03", "3-Feb-1990"), "utf-8"),
        (PEOPLE.replace("1990-02-03", "32907"), "utf-8"),
    ],
    ids=range(9),
)
def test_a_file_saved_in_any_ordinary_way(tmp_path, text, encoding):
    assert judged(form(tmp_path, text, encoding), **SALMA) == ("004712", {})


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("people")
    sheet.append(["الاسم", "Number", "Birth Date"])
    sheet.append(["سلمى", 4712, datetime.datetime(1990, 2, 3)])
    sheet["B2"].number_format = "000000"
    book.save(tmp_path / "people.xlsx")
    assert judged(form(tmp_path, "", file="people.xlsx"), **SALMA) == ("004712", {})


def test_zeros_that_a_spreadsheet_dropped_come_back_if_the_pattern_shows_them(tmp_path):
    fields = [FIELDS[0].replace("cells", 'pattern = "[0-9]{6}", cells')]
    assert judged(form(tmp_path, PEOPLE.replace("004712", "4712"), fields=fields), id="004712") == ("004712", {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PEOPLE.replace("number", "no"), "no row is a header with the columns number.*it has الاسم, no"),
        (PEOPLE.replace("900001", "9.00001E+11"), "row 4: a spreadsheet has rounded a number"),
        (PEOPLE.replace("1990-02-03", "03/02/1990"), "may have its day or its month first"),
        (PEOPLE.replace("سلمى", "سلمى,علي"), "row 3 has more cells than the header"),
        (PEOPLE.replace("1987", '"1987'), "stray quotation mark"),
        (PEOPLE.splitlines()[0], "no rows under its header"),
    ],
    ids=range(6),
)
def test_a_file_that_could_mix_people_up_is_refused(tmp_path, text, message):
    with pytest.raises(UsageError, match=f"form.toml: register 'people': .*people.csv: .*{message}"):
        form(tmp_path, text)


def test_a_changed_file_is_taken_up_and_a_broken_one_is_not(tmp_path):
    template = form(tmp_path)
    (tmp_path / "people.csv").write_text(PEOPLE + "عمر,004713,2001-01-01\n", "utf-8")
    assert judged(template, id="004713") == ("004713", {})
    (tmp_path / "people.csv").write_text("nothing of the kind")
    assert judged(template, id="004713") == ("004713", {})
    assert "no row is a header" in template.rules.registers["people"].problem


def test_an_operator_is_offered_the_nearest_rows(tmp_path):
    register = form(tmp_path).rules.registers["people"]
    rows = likely_rows(register, {"number": "004721", "Birth date": "1990-02-03"})
    assert [row.key for row in rows[:2]] == ["004712", "004711"]
    assert rows[0].cells["الاسم"] == "سلمى"
