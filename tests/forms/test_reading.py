import csv
import io
import json
from dataclasses import replace
from random import Random

import cv2
import numpy as np
import pytest

from helpers import EXAMPLES, FONT, PROSE, VALUES, line, page, photo, run, saved
from warraq import FormReader, InputError
from warraq.forms.design.parse import load_template
from warraq.forms.design.template import FieldSpec, Rect
from warraq.forms.reading.boxed import Scores, read_number
from warraq.forms.reading.cells import Cell
from warraq.imaging import sheet
from warraq.script import WESTERN_DIGITS
from warraq_export.synth.camera import photocopy
from warraq_export.synth.forms import FontHand, FormFiller

SURVEY = {
    "household": "1234566",
    "visit_date": "1446-02-30",
    "town": "وادي موسى",
    "people": "7",
    "sources": ["بئر", "صهريج"],
}


@pytest.fixture(scope="module")
def reader():
    return FormReader(EXAMPLES / "intake.toml", EXAMPLES / "survey.toml")


@pytest.fixture
def survey():
    return FormFiller(load_template(EXAMPLES / "survey.toml"), FontHand(FONT, Random(0)))


def values(form):
    return {name: field.value for name, field in form.fields.items() if field.value}


def covered(picture, x, y, width, height, level=120):
    return cv2.rectangle(picture.copy(), (x * 10, y * 10, width * 10, height * 10), level, -1)


def test_the_readmes_first_form(tmp_path):
    done = run(
        "form",
        "read",
        EXAMPLES / "intake.toml",
        EXAMPLES / "intake-filled.jpg",
        "--annotate",
        tmp_path,
        "--crops",
        tmp_path,
    )
    row = json.loads(done.out)
    assert (done.returncode, row["form"]) == (0, "intake")
    expected = {"value": "9871050304", "text": "٩٨٧١٠٥٠٣٠٤", "confidence": 1, "status": "accepted"}
    assert row["fields"]["national_id"] | {"confidence": 1} == expected
    assert row["fields"].pop("complaint")["value"] == "صداع منذ ثلاثة أيام\nمع ارتفاع في الحرارة"
    assert {field["status"] for field in row["fields"].values()} == {"accepted"}
    assert {"intake-filled.annotated.png", "intake-filled-signature.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("turns", "ink", "arabic"), [(0, "black", True), (1, "blue", False), (2, "pencil", True), (3, "pencil", False)]
)
def test_any_turn_ink_and_digit_system(reader, intake, turns, ink, arabic):
    form = reader.read(photo(intake.fill(VALUES, arabic, ink), turns, turns))
    assert values(form) == VALUES
    assert form.fields["national_id"].text.isascii() != arabic


@pytest.mark.parametrize(
    "treat",
    [
        lambda filled: sheet.warp(filled, *sheet.turning(37, *filled.shape[::-1]), 90),
        lambda filled: photo(np.pad(filled, ((100, 140), (60, 110)), constant_values=255)),
        lambda filled: photo(photocopy(filled, Random(0))),
        lambda filled: photo(covered(filled, 0, 0, 22, 30)),
        lambda filled: cv2.resize(filled, None, fx=0.4, fy=0.4, interpolation=cv2.INTER_AREA),
    ],
    ids=["askew", "fitted to the page", "photocopied", "thumb on a mark", "100 dpi"],
)
def test_what_happens_to_sheets(reader, intake, treat):
    assert values(reader.read(treat(intake.fill(VALUES)))) == VALUES


def test_a_second_form_with_a_hijri_date_a_list_and_several_ticks(reader, survey):
    form = reader.read(photo(survey.fill(SURVEY)))
    assert (form.form, values(form), form.fields["follow_up"].value) == ("water-survey", SURVEY, False)


@pytest.mark.parametrize("dirty", [False, True])
def test_a_blank_form(reader, intake, dirty):
    form = reader.read(photo(photocopy(intake.blank, Random(1)) if dirty else intake.blank))
    assert {name: (field.value, field.status) for name, field in form.fields.items()} == {
        **dict.fromkeys(["birth_date", "town", "sex", "complaint", "signature"], (None, "empty")),
        **dict.fromkeys(["national_id", "name"], (None, "review")),
        "insured": (False, "accepted"),
    }


@pytest.mark.parametrize(
    ("name", "written", "reason"),
    [
        ("national_id", "98#1020304", "scribbled"),
        ("national_id", "9871 20304", "gap"),
        ("national_id", "987102030", "pattern"),
        ("birth_date", "1987-02-31", "not a real date"),
        ("birth_date", "1987-02-", "incomplete"),
        ("sex", ["ذكر", "أنثى"], "several"),
        ("town", "القاهرة", "not in the list"),
        ("name", "", "required"),
    ],
)
def test_what_goes_to_review(reader, intake, name, written, reason):
    form = reader.read(photo(intake.fill(VALUES | {name: written})))
    assert (form.status, form.fields[name].status) == ("review", "review")
    assert reason in form.fields[name].reason


def test_a_clearly_written_invalid_value_is_kept_and_flagged(reader, survey):
    form = reader.read(photo(survey.fill(SURVEY | {"household": "1234567", "people": "74", "town": "عمار"})))
    assert [(form.fields[name].text, form.fields[name].status) for name in ("household", "people", "town")] == [
        ("١٢٣٤٥٦٧", "review"),
        ("٧٤", "review"),
        ("عمار", "review"),
    ]
    assert form.fields["household"].value == "1234567"


@pytest.mark.parametrize(
    ("doubt", "value", "reason"), [(0.45, "18", ""), (0.1, "13", "checksum"), (0.02, "13", "checksum")]
)
def test_a_rule_chooses_only_between_close_readings(doubt, value, reason):
    probabilities = np.zeros((2, 10))
    probabilities[0, 1], probabilities[1, [3, 8]] = 1, (1 - doubt, doubt)
    scores = Scores([Cell(None, 1.0, False)] * 2, probabilities, list(WESTERN_DIGITS))
    guess = read_number(FieldSpec("a", "", "digits", Rect(0, 0, 9, 9), cells=2, checksum="luhn"), scores, 1.0)
    assert (guess.value, guess.reason) == (value, reason)


def test_ink_across_the_borders_is_kept(reader, intake):
    moved = [
        replace(f, box=f.box._replace(x=f.box.x + 2.6, y=f.box.y + 3.6)) if f.cells > 1 else f
        for f in intake.template.fields
    ]
    careless = FormFiller(intake.template, FontHand(FONT, Random(0)))
    careless.template = replace(intake.template, fields=tuple(moved))
    written = {"national_id": "9876543219", "name": "سعد خالد"}
    assert values(reader.read(photo(careless.fill(written)))) == written


def glaring(filled):
    rows, columns = np.indices(filled.shape)
    return (
        (filled * 0.8 + 420 * np.exp(-((rows - 500) ** 2 + (columns - 1000) ** 2) / 300**2))
        .clip(0, 255)
        .astype(np.uint8)
    )


@pytest.mark.parametrize(
    ("treat", "advice"),
    [
        (lambda filled: page(), "no form was found"),
        (lambda filled: cv2.GaussianBlur(filled, (0, 0), 6), "blurred"),
        (glaring, "glare"),
        (lambda filled: photo(covered(filled, 90, 38, 25, 50)), "hidden"),
        (lambda filled: photo(covered(filled, 90, 38, 25, 50, 255)), "hidden"),
        (lambda filled: filled[:1900], "hidden"),
        (lambda filled: filled // 12, "too dark"),
        (lambda filled: cv2.resize(filled, None, fx=0.24, fy=0.24, interpolation=cv2.INTER_AREA), "too small"),
    ],
    ids=["no form", "blur", "glare", "hand", "slip of paper", "cut off", "dark", "far"],
)
def test_a_sheet_that_cannot_be_trusted_is_refused_with_advice(reader, intake, treat, advice):
    with pytest.raises(InputError, match=advice):
        reader.read(treat(intake.fill(VALUES)))


@pytest.mark.parametrize(
    ("old", "new", "refusal"),
    [
        ("cells = 12", "cells = 11", "another layout of the form 'intake'"),
        ('"A4"', '"Letter"', "another layout of the form 'intake'"),
        ('"intake"', '"exit"', "not the form 'exit'"),
        ("الاسم", "اسم المريض", None),
    ],
)
def test_a_changed_template(tmp_path, intake, old, new, refusal):
    text = (EXAMPLES / "intake.toml").read_text("utf-8").replace("towns.txt", str(EXAMPLES / "towns.txt"))
    (tmp_path / "form.toml").write_text(text.replace(old, new), "utf-8")
    reader, picture = FormReader(tmp_path / "form.toml"), photo(intake.fill(VALUES))
    if refusal:
        with pytest.raises(InputError, match=refusal):
            reader.read(picture)
    else:
        assert values(reader.read(picture)) == VALUES


def test_a_lower_risk_sends_more_to_review(intake):
    picture = photo(intake.fill(VALUES))
    forms = [FormReader(EXAMPLES / "intake.toml", risk=risk).read(picture) for risk in (0.0001, 0.2)]
    assert [form.status for form in forms] == ["review", "accepted"]


def office_form(texts):
    blank = np.full((2970, 2100), 255, np.uint8)
    for text, top in zip(texts, (150, 330, 1500, 2600), strict=True):
        drawn = line(text, 70)
        blank[top : top + len(drawn), 1950 - drawn.shape[1] : 1950] = drawn
    for x in range(500, 1100, 120):
        cv2.rectangle(blank, (x, 700, 121, 130), 0, 3)
    return cv2.rectangle(cv2.rectangle(blank, (1000, 1000, 80, 80), 0, 3), (1000, 1200, 80, 80), 0, 3)


def test_an_offices_own_form_is_registered_on_its_blank(tmp_path):
    saved(tmp_path / "blank.png", office_form(PROSE))
    (tmp_path / "form.toml").write_text(
        'id = "own"\nblank = "blank.png"\nfield = [{name = "file", kind = "digits", cells = 5, box = [50, 70, 60, 13]},'
        '{name = "new", kind = "checkbox", box = [100, 100, 8, 8]},'
        '{name = "old", kind = "checkbox", box = [100, 120, 8, 8]}]'
    )
    filler, reader = (
        FormFiller(load_template(tmp_path / "form.toml"), FontHand(FONT, Random(0))),
        FormReader(tmp_path / "form.toml"),
    )
    for turns in (0, 1):
        assert values(reader.read(photo(filler.fill({"file": "40273", "new": True}), turns, turns))) == {
            "file": "40273",
            "new": True,
        }
    with pytest.raises(InputError, match="no form"):
        reader.read(photo(office_form(PROSE[::-1])))


def test_csv_for_excel(tmp_path, intake):
    saved(tmp_path / "=a.png", intake.fill(VALUES | {"national_id": "0071020304", "name": ""}))
    done = run("form", "read", EXAMPLES / "intake.toml", "=a.png", "none.png", "--format", "csv", cwd=tmp_path)
    good, bad = csv.DictReader(io.StringIO(done.stdout.decode("utf-8-sig")))
    assert done.stdout.startswith(b"\xef\xbb\xbf")
    assert (good["source"], good["national_id"], good["town"]) == ("'=a.png", "'0071020304", "الزرقاء")
    assert "name: this required field is empty" in good["review"]
    assert (done.returncode, bad["status"], bad["error"]) == (1, "error", "no such file")
