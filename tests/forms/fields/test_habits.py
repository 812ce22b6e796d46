"""However a field is filled in, it comes back right or in review."""

import numpy as np
import pytest

from form_helpers import PENCIL, person, template_file, values
from helpers import PROSE, line, photo, saved
from warraq import FormReader
from warraq.forms.fields.crops import blank_crop
from warraq.forms.render.printing import form_image
from warraq.forms.schema.template import Rect
from warraq.forms.template_file import load_template
from warraq_export.synth.forms.filler import Entry, Filler
from warraq_export.synth.forms.habits import HABITS, fill_with, habits_for
from warraq_export.synth.forms.layers import Layers
from warraq_export.synth.forms.stationery import Stationery
from warraq_export.synth.forms.values import is_meant

FIELDS = {
    '{name = "amount", kind = "digits", cells = 6, box = [60, 50, 66, 12]}': "5784",
    '{name = "name", kind = "letters", cells = 7, box = [60, 80, 77, 12]}': "محمد",
    '{name = "paid", kind = "digits", boxed = false, box = [60, 110, 70, 12]}': "6184",
    '{name = "notes", kind = "text", box = [60, 140, 90, 14]}': "سلمى خالد",
    '{name = "agree", kind = "checkbox", box = [120, 172, 7, 7]}': True,
    '{name = "state", kind = "choice", options = ["أعزب", "متزوج", "أرمل"], box = [60, 198, 90, 9.5]}': "متزوج",
    '{name = "sign", kind = "signature", box = [60, 228, 70, 20]}': True,
    '{name = "untouched", kind = "checkbox", box = [160, 250, 7, 7]}': True,
}


@pytest.fixture(scope="module")
def form(tmp_path_factory):
    path = template_file(tmp_path_factory.mktemp("habits"), *FIELDS)
    template = load_template(path)
    return FormReader(path), template, np.asarray(form_image(template, 254))


def filled(template, blank, someone, meant, habit=None, bubbles=False):
    layers = Layers(Rect(0, 0, blank.shape[1] / 10, len(blank) / 10), 10, someone.pen)
    filler = Filler(someone, layers)
    entries = [
        Entry(blank_crop(template, s), value, round_targets=bubbles)
        for s, value in zip(template.fields, meant, strict=True)
    ]
    for entry in entries:
        is_touched = habit in habits_for(entry.spec) and entry.spec.name != "untouched"
        fill_with(habit, filler, entry) if is_touched else filler.fill(entry)
    return photo(layers.on(blank, someone.rng)), entries


def test_a_tidy_sheet_is_right_and_its_marks_are_accepted(form):
    reader, template, blank = form
    fields = reader.read(filled(template, blank, person(), FIELDS.values())[0]).fields
    assert [field.value for field in fields.values()] == list(FIELDS.values())
    assert {fields[name].status for name in ("amount", "agree", "state", "sign")} == {"accepted"}


PALE_EDGE = pytest.mark.xfail(strict=True, reason="`ink` takes a little of this edge for pencil, and it is reviewed")


@pytest.mark.parametrize("slope", [-2, -0.6, -0.3, pytest.param(0.6, marks=PALE_EDGE), 2])
def test_the_edge_of_a_hard_shadow_is_not_writing(form, slope):
    reader, template, blank = form
    y, x = np.indices(blank.shape)
    shaded = np.where(y - 560 > slope * (x - 900), blank * 0.45, blank).astype(np.uint8)
    amount = reader.read(filled(template, shaded, person(), FIELDS.values())[0]).fields["amount"]
    assert (amount.value, amount.status) == ("5784", "accepted")


@pytest.mark.parametrize("habit", HABITS, ids=lambda habit: habit.name)
def test_no_habit_gives_a_wrong_value(form, habit):
    reader, template, blank = form
    picture, entries = filled(template, blank, person(HABITS.index(habit)), FIELDS.values(), habit)
    fields = list(reader.read(picture).fields.values())
    assert any(entry.habit for entry in entries)
    read = zip(entries, fields, strict=True)
    passed = [(entry, field) for entry, field in read if field.status != "review"]
    assert [(entry.value, field) for entry, field in passed if not is_meant(field.value, entry.value)] == []
    # Sending everything to review would be no use: the sheet has a field that no habit touches.
    assert fields[-1].status == "accepted"


@pytest.mark.parametrize(
    ("habit", "name", "reason"),
    [
        ("runs past the cells", "amount", "outside the box"),
        ("corrected above", "amount", "outside the box"),
        ("line through the writing", "notes", "scribbled out"),
        ("mark cancelled", "agree", "cancelled"),
    ],
)
def test_a_review_names_its_cause(form, habit, name, reason):
    reader, template, blank = form
    picture, _ = filled(template, blank, person(), FIELDS.values(), next(h for h in HABITS if h.name == habit))
    assert reason in reader.read(picture).fields[name].reason


def office_form(folder, fields, **style):
    """An office's blank with the fields printed in a style of its own."""
    blank, someone = np.full((2970, 2100), 255, np.uint8), person(pen=PENCIL)
    for text, top in zip(PROSE, (150, 300, 2500, 2650), strict=True):
        drawn = line(text, 70)
        blank[top : top + len(drawn), 1950 - drawn.shape[1] : 1950] = drawn
    saved(folder / "blank.png", blank)
    path, ink = template_file(folder, *fields, top='blank = "blank.png"'), 255 - blank
    stationery = Stationery(someone.words, someone.rng)
    vars(stationery).update(style)
    for spec in load_template(path).fields:
        stationery.print_field(ink, Rect(0, 0, 210, 297), 10, spec)
    saved(folder / "blank.png", 255 - ink)
    return path, 255 - ink, someone


@pytest.mark.parametrize("cells", ["grid", "comb", "pale dividers", "dotted"])
def test_rows_that_touch_on_an_offices_blank(tmp_path, cells):
    meant = ["مريم", "خالد", "جمال"]
    rows = [f'{{name = "{i}", kind = "letters", cells = 6, box = [60, {80 + 10 * i}, 60, 10]}}' for i in range(3)]
    path, blank, someone = office_form(tmp_path, rows, cells=cells)
    assert list(values(FormReader(path).read(filled(load_template(path), blank, someone, meant)[0])).values()) == meant


def test_pencilled_bubbles(tmp_path):
    meant = ["a", "c", "b", "c"]
    rows = [
        f'{{name = "{i}", kind = "choice", options = ["a", "b", "c"], box = [60, {80 + 11 * i}, 27, 8.5]}}'
        for i in range(4)
    ]
    path, blank, someone = office_form(tmp_path, rows, marks="lettered")
    picture, _ = filled(load_template(path), blank, someone, meant, bubbles=True)
    assert list(values(FormReader(path).read(picture)).values()) == meant


@pytest.fixture
def on_dotted_lines(tmp_path):
    fields = (
        '{name = "day", kind = "date", boxed = false, box = [60, 80, 80, 12]}',
        '{name = "sum", kind = "digits", boxed = false, box = [60, 110, 70, 12]}',
    )
    path, blank, _ = office_form(tmp_path, fields, lines="dotted")
    picture, _ = filled(load_template(path), blank, person(arabic=False), ["1987-06-14", "45860"])
    return FormReader(path).read(picture).fields


def test_a_date_and_a_number_on_dotted_lines(on_dotted_lines):
    day, number = on_dotted_lines.values()
    assert number.value == "45860"
    assert day.value == "1987-06-14" or day.status == "review"


def test_a_date_with_a_backslash(on_dotted_lines):
    assert on_dotted_lines["day"].value == "1987-06-14"
