import csv
import io
import json
from dataclasses import replace
from random import Random

import cv2
import numpy as np
import pytest

from form_helpers import template_file, values
from helpers import EXAMPLES, FONT, VALUES, photo, run, saved
from warraq import FormReader, InputError
from warraq.forms.template_file import load_template
from warraq.imaging.ink import runs
from warraq_export.synth.capture.augment import noise
from warraq_export.synth.forms.font_filler import FontHand, FormFiller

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


def covered(picture, x, y, width, height, level=120):
    return cv2.rectangle(picture.copy(), (x * 10, y * 10, width * 10, height * 10), level, -1)


COMPLAINT = "صداع منذ ثلاثة أيام\nمع ارتفاع في الحرارة"


@pytest.mark.xfail(strict=True, reason="the ع of صداع is so close a call that with OpenCV 4 it is read as ح")
def test_the_examples_complaint_is_read_exactly_and_surely():
    complaint = FormReader(EXAMPLES / "intake.toml").read(EXAMPLES / "intake-filled.jpg").fields["complaint"]
    assert (complaint.value, 3 in complaint.doubtful) == (COMPLAINT, False)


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
    number = row["fields"].pop("national_id")  # whose ٢ has the printed shape, which is a ٣ in another hand
    assert (number["value"], number["text"]) == ("9871020304", "٩٨٧١٠٢٠٣٠٤")
    assert number["status"] == "accepted" or number["doubtful"] == [5]
    complaint = row["fields"].pop("complaint")
    wrong = {
        at for at, (read, written) in enumerate(zip(complaint["value"], COMPLAINT, strict=True)) if read != written
    }
    assert wrong <= {3} & set(complaint.get("doubtful", ()))  # see the expected failure above
    assert {field["status"] for field in row["fields"].values()} == {"accepted"}
    assert {"intake-filled.annotated.png", "intake-filled-signature.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("turns", "ink", "arabic"), [(0, "black", True), (1, "blue", False), (2, "pencil", True), (3, "pencil", False)]
)
def test_any_turn_ink_and_digit_system(reader, intake, turns, ink, arabic):
    form = reader.read(photo(intake.fill(VALUES, arabic, ink), turns, turns))
    assert values(form) == VALUES
    assert form.fields["national_id"].text.isascii() != arabic


def test_a_second_form_with_a_hijri_date_a_list_and_several_ticks(reader, survey):
    form = reader.read(photo(survey.fill(SURVEY)))
    assert (form.form, values(form), form.fields["follow_up"].value) == ("water-survey", SURVEY, False)


def with_toner(page, rng):
    copy = np.clip((cv2.GaussianBlur(page, (0, 0), 0.7) + noise(rng, *page.shape) * 9 - 95) * 2.0, 20, 255)
    for _ in range(page.size // 4000):
        place = rng.randrange(page.shape[1]), rng.randrange(len(page))
        cv2.circle(copy, place, rng.choice((0, 0, 1)), (rng.randint(30, 160),), -1)
    return copy.astype(np.uint8)


SPECK = pytest.mark.xfail(strict=True, reason="a blurred speck of toner is taken for a pencilled ٠, and reviewed")


@pytest.mark.parametrize("dirty", [False, pytest.param(True, marks=SPECK)])
def test_a_blank_form(reader, intake, dirty):
    form = reader.read(photo(with_toner(intake.blank, Random(1)) if dirty else intake.blank))
    assert {name: (field.value, field.status) for name, field in form.fields.items()} == {
        **dict.fromkeys(["birth_date", "town", "sex", "complaint", "signature"], (None, "empty")),
        **dict.fromkeys(["national_id", "name"], (None, "review")),
        "insured": (False, "accepted"),
    }


def test_no_speck_of_toner_is_accepted_as_writing(reader, intake):
    fields = reader.read(photo(with_toner(intake.blank, Random(1)))).fields.values()
    assert [field.value for field in fields if field.status == "accepted"] == [False]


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


def test_ink_across_the_borders_is_kept(reader, intake):
    moved = [
        replace(f, box=f.box._replace(x=f.box.x + 2.6, y=f.box.y + 3.6)) if f.cells > 1 else f
        for f in intake.template.fields
    ]
    careless = FormFiller(intake.template, FontHand(FONT, Random(0)))
    careless.template = replace(intake.template, fields=tuple(moved))
    written = {"national_id": "9876543219", "name": "سعد خالد"}
    assert values(reader.read(photo(careless.fill(written)))) == written


def test_a_lower_risk_sends_more_to_review(intake):
    picture = photo(intake.fill(VALUES))
    forms = [FormReader(EXAMPLES / "intake.toml", risk=risk).read(picture) for risk in (0.0001, 0.2)]
    assert [form.status for form in forms] == ["review", "accepted"]


def test_csv_for_excel(tmp_path, intake):
    saved(tmp_path / "=a.png", intake.fill(VALUES | {"national_id": "0071020304", "name": ""}))
    done = run("form", "read", EXAMPLES / "intake.toml", "=a.png", "none.png", "--format", "csv", cwd=tmp_path)
    good, bad = csv.DictReader(io.StringIO(done.stdout.decode("utf-8-sig")))
    assert done.stdout.startswith(b"\xef\xbb\xbf")
    assert (good["source"], good["national_id"], good["town"]) == ("'=a.png", "'0071020304", "الزرقاء")
    assert "name: this required field is empty" in good["review"]
    assert (done.returncode, bad["status"], bad["error"]) == (1, "error", "no such file")


def test_a_field_has_its_own_risk(tmp_path):
    fields = (
        '{name = "usual", kind = "digits", cells = 9}',
        '{name = "vital", kind = "digits", cells = 9, risk = 0.0001}',
    )
    path = template_file(tmp_path, *fields)
    filled = FormFiller(load_template(path), FontHand(FONT, Random(0))).fill(
        dict.fromkeys(["usual", "vital"], "478915640")
    )
    assert [field.status for field in FormReader(path, risk=0.2).read(photo(filled)).fields.values()] == [
        "accepted",
        "review",
    ]


def test_options_with_boxes_of_their_own(tmp_path):
    boxes = "[[150, 60, 6, 6], [118, 60, 6, 6], [150, 75, 6, 6]]"
    path = template_file(
        tmp_path, f'{{name = "need", kind = "choice", options = ["عادي", "مستعجل", "طارئ"], boxes = {boxes}}}'
    )
    filler = FormFiller(load_template(path), FontHand(FONT, Random(0)))
    for option in ("مستعجل", "طارئ"):
        field = FormReader(path).read(photo(filler.fill({"need": option}))).fields["need"]
        assert (field.value, field.status) == (option, "accepted")


@pytest.mark.parametrize("level", [120, 255], ids=["hand", "sample of paper"])
def test_what_hides_one_field_sends_only_it_to_review(reader, intake, level):
    form = reader.read(
        photo(covered(intake.fill(VALUES), 120, round(intake.template.fields[0].box.y) - 3, 25, 18, level))
    )
    hidden = form.fields.pop("national_id")
    assert (hidden.status, "hidden" in hidden.reason) == ("review", True)
    assert values(form) == {name: value for name, value in VALUES.items() if name != "national_id"}


def test_every_field_of_a_crowded_form_is_annotated(tmp_path):
    fields = [
        f'{{name = "q{i}", kind = "checkbox", box = [{30 + i % 3 * 55}, {45 + i // 3 * 14}, 7, 7]}}' for i in range(45)
    ]
    path = template_file(tmp_path, *fields)
    saved(tmp_path / "a.png", FormFiller(load_template(path), FontHand(FONT, Random(0))).blank)
    assert run("form", "read", path, tmp_path / "a.png", "--annotate", tmp_path / "out").returncode == 0
    panel = cv2.imread(str(tmp_path / "out" / "a.annotated.png"), cv2.IMREAD_GRAYSCALE)[:, : -210 * 5] < 200
    lines = [len(runs(column.any(axis=1))) for column in np.hsplit(panel, 2)]
    assert sum(lines) == 2 * 45  # a value and a status for each


def test_a_mirrored_picture_is_refused_as_such(reader, intake):
    with pytest.raises(InputError, match="mirrored"):
        reader.read(photo(intake.fill(VALUES))[:, ::-1].copy())
