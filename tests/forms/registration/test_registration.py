from dataclasses import replace
from functools import cache
from random import Random

import cv2
import numpy as np
import pytest

from helpers import EXAMPLES, PROSE, ROOT, page, photo
from warraq.forms.fields.crops import blank_crop, crop_fields
from warraq.forms.registration.register import SheetError, register
from warraq.forms.render.printing import form_image
from warraq.forms.template_file import load_template
from warraq.imaging import sheet
from warraq.inputs.files import only_page
from warraq_export.evaluate.accuracy.registration import misplacement
from warraq_export.synth.capture import paper
from warraq_export.synth.forms import sample_blanks
from warraq_export.synth.forms.sample_blanks import Blank, scrawled

NEWEST, NEWEST_SURVEY = (load_template(EXAMPLES / f"{name}.toml") for name in ("intake", "survey"))
INTAKE, SURVEY = NEWEST.first_edition, NEWEST_SURVEY.first_edition  # whose marks lie where printers cut


@pytest.fixture(scope="module")
def blanks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blanks")
    return cache(lambda name: getattr(sample_blanks, name)().saved(folder, name))


@cache
def filled(template=INTAKE):
    return scrawled(template, Random(0))


def covered(picture, x, y, width, height, level=120):
    return cv2.rectangle(picture.copy(), (x * 10, y * 10, width * 10, height * 10), level, -1)


def glaring(picture, x, y, radius):
    spot = cv2.circle(np.zeros((297, 210), np.float32), (x, y), radius, 500, -1)
    glare = cv2.resize(cv2.GaussianBlur(spot, (0, 0), 2), picture.shape[::-1])
    return (picture * 0.8 + glare).clip(0, 255).astype(np.uint8)


def problems(picture, template=INTAKE):
    return {view.spec.name: view.problem for view in crop_fields(*register(picture, [template])) if view.problem}


def refusal(picture, *templates):
    with pytest.raises(SheetError) as caught:
        register(picture, list(templates or [INTAKE]))
    return caught.value


def assert_followed(template, shot):
    found, pose = register(shot.grey, [template] if template.blank else [NEWEST_SURVEY, NEWEST])
    views = crop_fields(found, pose)
    assert found is template
    assert [view.spec.name for view in views if view.problem] == []
    errors = np.concatenate([misplacement(view, pose, shot) for view in views])
    assert np.percentile(errors, 90) < 0.3
    assert errors.max() < 0.7


@pytest.mark.parametrize("template", [INTAKE, NEWEST], ids=["format 1", "format 2"])
@pytest.mark.parametrize("condition", paper.SHOTS)
def test_our_own_sheet_is_followed(template, condition):
    assert_followed(template, paper.SHOTS[condition](filled(template), Random(1)))


@pytest.mark.parametrize("name", ["sparse_bubbles", "close_grid", "letter"])
@pytest.mark.parametrize("condition", ["folded", "curled", "faxed", "by phone"])
def test_an_offices_blank_is_followed(blanks, name, condition):
    assert_followed(blanks(name), paper.SHOTS[condition](filled(blanks(name)), Random(1)))


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_stretched_by_a_cell_or_more_is_right_or_flagged(blanks, seed):
    grid = blanks("close_grid")
    shot = paper.scanned(filled(grid), Random(seed), slip=7)
    try:
        _, pose = register(shot.grey, [grid])
    except SheetError:
        return
    assert all(view.problem or misplacement(view, pose, shot).max() < 2 for view in crop_fields(grid, pose))


@pytest.mark.parametrize(
    "treat",
    [
        lambda whole: sheet.warp(whole, *sheet.turning(37, *whole.shape[::-1]), 90),
        lambda whole: cv2.resize(whole, None, fx=0.4, fy=0.4, interpolation=cv2.INTER_AREA),
        lambda whole: whole[:, 130:],
        lambda whole: whole[:, 130:-130],
        lambda whole: whole[102:-102],
        lambda whole: whole[140:-140],
        lambda whole: cv2.threshold(whole, 132, 255, cv2.THRESH_BINARY)[1],
    ],
    ids=["askew", "100 dpi", "three marks cut", "every mark cut", "half of each code cut", "no code", "borders lost"],
)
def test_a_damaged_copy_has_no_hidden_field(treat):
    assert problems(treat(filled())) == {}


def test_a_view_has_the_print_where_it_is_expected_and_as_dark():
    for view in crop_fields(*register(np.asarray(form_image(NEWEST, 356)), [NEWEST])):
        seen = 255.0 - view.grey
        assert np.corrcoef(seen.ravel(), view.printed.ravel())[0, 1] > 0.85
        assert seen.sum() == pytest.approx(view.printed.sum(), rel=0.15)


def test_a_sheet_printed_by_the_first_release():
    folder = ROOT / "tests/released/1"
    assert problems(only_page(folder / "sheet.png").grey, load_template(folder / "form.toml")) == {}


@pytest.mark.parametrize(
    ("treat", "expected"),
    [
        (lambda whole: photo(covered(whole, 90, 39, 16, 12)), {"national_id": "hidden"}),
        (lambda whole: photo(covered(whole, 90, 61, 25, 20, 255)), {"name": "hidden"}),
        (lambda whole: photo(covered(whole, 135, 146, 18, 13, 255)), {"insured": "hidden"}),
        (lambda whole: glaring(whole, 100, 48, 6), {"national_id": "glare"}),
        (lambda whole: glaring(whole, 80, 178, 3), {"complaint": "glare"}),
        (lambda whole: whole[:2120], {"signature": "hidden"}),
        (lambda whole: photo(covered(whole, 114, 0, 2, 297, 255)), {}),
    ],
    ids=["finger", "sample", "sample on a tick", "glare", "glare inside a box", "picture's edge", "printer's streak"],
)
def test_what_hides_a_field_flags_only_that_field(treat, expected):
    assert problems(treat(filled())) == expected


def test_a_page_over_every_field_is_not_taken_for_a_faded_copy():
    assert len(problems(photo(covered(filled(), 20, 40, 130, 200, 255)))) == len(INTAKE.fields)


def test_a_covered_row_of_a_grid_does_not_borrow_its_neighbour(blanks):
    grid = blanks("close_grid")
    shot = paper.photographed(covered(filled(grid), 25, 191, 160, 15, 255), Random(0))
    _, pose = register(shot.grey, [grid])
    views = crop_fields(grid, pose)
    assert all(view.problem for view in views[-3:])
    assert not any(view.problem for view in views[:-6])
    assert max(misplacement(view, pose, shot).max() for view in views[:-6]) < 0.5


def side_by_side(whole):
    return np.hstack([whole, whole])[::2, ::2].copy()


@pytest.mark.parametrize(
    ("treat", "problem"),
    [
        (lambda whole: page(), "no_form"),
        (lambda whole: cv2.GaussianBlur(whole, (0, 0), 6), "blurred"),
        (lambda whole: cv2.blur(whole, (18, 1)), "blurred"),
        (lambda whole: whole // 12, "too_dark"),
        (lambda whole: cv2.resize(whole, None, fx=0.24, fy=0.24, interpolation=cv2.INTER_AREA), "too_small"),
        (lambda whole: filled(SURVEY)[140:-140], "cut_off"),
        (lambda whole: covered(covered(whole, 60, 0, 90, 14), 60, 283, 90, 14), "hidden"),
        (side_by_side, "two_sheets"),
        (lambda whole: np.vstack([whole[:1000], whole[:2000]]), "two_sheets"),
    ],
)
def test_a_refusal_names_its_cause(treat, problem):
    assert refusal(treat(filled())).problem == problem


def test_the_top_of_a_pile_is_read_even_if_another_form_lies_beneath():
    assert_followed(INTAKE, paper.on_a_pile(filled(), Random(2), under=filled(SURVEY)))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cells = 12", "cells = 11", "another layout of the form 'intake'"),
        ('"A4"', '"Letter"', "another layout of the form 'intake'"),
        ('"intake"', '"exit"', "not the form 'exit'"),
        ("الاسم", "اسم المريض", None),
        ("المدينة", "المدينة أو القرية التي يسكن فيها المريض منذ ستة أشهر على الأقل", None),
    ],
)
@pytest.mark.parametrize("printed", [INTAKE, NEWEST], ids=["format 1", "format 2"])
def test_a_changed_template(tmp_path, printed, old, new, words):
    text = (EXAMPLES / "intake.toml").read_text("utf-8").replace("towns.txt", str(EXAMPLES / "towns.txt"))
    (tmp_path / "form.toml").write_text(text.replace(old, new), "utf-8")
    template, picture = load_template(tmp_path / "form.toml"), photo(filled(printed))
    if words:
        assert words in refusal(picture, template).cause
    else:
        assert problems(picture, template) == {}


def test_without_its_code_a_sheet_of_another_layout_is_not_trusted():
    swapped = [replace(spec, options=spec.options[::-1]) for spec in INTAKE.fields]
    assert "sex" in problems(filled()[140:-140], replace(INTAKE, fields=tuple(swapped)))


def test_an_offices_other_form_is_refused(blanks):
    assert refusal(photo(sample_blanks.letter(PROSE).page), blanks("letter")).problem in ("no_form", "other_form")
    assert refusal(photo(filled(blanks("close_grid"))), blanks("sparse_bubbles")).problem == "no_form"


def test_a_blurred_blank_is_refused_as_blurred(blanks):
    picture = cv2.GaussianBlur(filled(blanks("letter"))[::2, ::2], (0, 0), 4)
    assert refusal(picture, blanks("letter")).problem == "blurred"


def test_of_two_overlapping_blanks_the_top_one_is_read(blanks):
    template = blanks("letter")
    desk = np.full((3900, 2400), 80, np.uint8)
    desk[100:3070, 100:2200] = 0.95 * filled(template)[:2970, :2100]
    desk[740:3710, 100:2200] = filled(template)[:2970, :2100]
    _, pose = register(desk, [template])
    assert pose.pixels(np.array([[100.0, 85.0]])) == pytest.approx(np.array([[1100, 1590]]), abs=5)


def test_blanks_and_our_own_forms_are_told_apart(blanks):
    templates = [blanks("letter"), INTAKE, blanks("sparse_bubbles")]
    assert [register(photo(filled(template)), templates)[0] for template in templates] == templates


def test_a_blank_that_looks_the_same_upside_down_is_refused(tmp_path):
    blank = Blank()
    for row in range(5):
        for column in range(8):
            blank.box(65 + 10 * column, 123.5 + 10 * row, 10, 10)
    blank.field("digits", 65, 123.5, 80, 10, keys="cells = 8")
    assert refusal(photo(blank.page), blank.saved(tmp_path, "plain")).problem == "symmetric"


def test_a_blank_with_nothing_on_it_is_never_found(tmp_path):
    blank = Blank()
    blank.field("text", 50, 50, 100, 12)
    assert refusal(photo(blank.page), blank.saved(tmp_path, "white")).problem == "no_form"


def centres(places):
    return np.array([place.centre for place in places])


def test_uneven_squares_are_found_with_their_names(blanks):
    template = blanks("letter")
    choice, checkbox = (blank_crop(template, spec) for spec in template.fields[2:])
    assert centres(choice.targets) == pytest.approx(np.array([[x + 2.25, 106.25] for x in (160, 138, 110)]), abs=0.3)
    assert [round(slot.x) for slot in choice.slots] == [144, 116, 45]
    assert np.array(checkbox.targets[0]) == pytest.approx([159, 123, 6, 6], abs=0.5)


def test_squares_in_rows_in_a_table_or_as_brackets_and_names_without_any(tmp_path):
    blank, options = Blank(), 'options = ["a", "b", "c"]'
    for x, y in ((150, 20), (90, 20), (150, 28)):
        blank.bubble(x, y, 2)
        blank.text("كلمة", x + 11, y + 1)
    blank.field("choice", 80, 16, 85, 16, keys=options)
    for x in (140, 120, 100):
        blank.box(x, 50, 20, 12)
        blank.box(x + 3, 54, 4, 4)
    blank.field("choice", 100, 50, 60, 12, keys=options)
    for x in (150, 130, 80):
        blank.text("(", x + 8, 87, 6)
        blank.text(")", x + 1, 87, 6)
    blank.field("choice", 70, 80, 95, 10, keys=options)
    for name, right in (("لا", 160), ("نعم", 145), ("لا أعرف الجواب عن هذا السؤال", 125)):
        blank.text(name, right, 117)
    blank.field("choice", 70, 110, 95, 10, keys=options)
    template = blank.saved(tmp_path, "options")
    rows, table, brackets, names = (blank_crop(template, spec) for spec in template.fields)
    assert centres(rows.targets) == pytest.approx(np.array([[150, 20], [90, 20], [150, 28]]), abs=0.3)
    assert rows.slots[1].right > 140
    assert centres(table.targets)[:, 0] == pytest.approx([145, 125, 105], abs=0.3)
    assert centres(brackets.targets)[:, 0] == pytest.approx([153, 133, 83], abs=1)
    assert [slot.x for slot in names.slots] == pytest.approx([151, 132, 70], abs=2)


def test_cells_follow_the_printed_dividers(tmp_path):
    blank, lefts = Blank(), [50, 58, 70, 78, 90, 98, 106, 114]
    for x in lefts:
        blank.box(x, 50, 8, 10, grey=190)
    blank.field("date", 50, 50, 72, 10)
    blank.box(50, 80, 60, 10)
    blank.field("digits", 50, 80, 60, 10, keys="cells = 6")
    template = blank.saved(tmp_path, "cells")
    date, undivided = (blank_crop(template, spec) for spec in template.fields)
    assert [slot.x for slot in date.slots] == pytest.approx(lefts, abs=0.3)
    assert list(undivided.slots) == undivided.spec.slots()
    letters = blank_crop(template, replace(date.spec, kind="letters"))
    assert letters.slots == date.slots[::-1]
