import cv2
import numpy as np
import pytest

from warraq.errors import UsageError
from warraq.forms.fields.crops import blank_crop
from warraq.forms.render.field_art import part_names
from warraq.forms.render.printing import form_image, form_pdf
from warraq.forms.render.raster import draw_sheet
from warraq.forms.template_file import load_template


def template_of(tmp_path, *fields):
    (tmp_path / "form.toml").write_text(f'id = "drawn"\nfield = [{",".join(fields)}]', "utf-8")
    return load_template(tmp_path / "form.toml")


def table(label):
    return [
        f'{{name = "{name}{row}", label = "{label if row else "العمر"}", kind = "text", box = [{x}, {y}, 40, 12]}}'
        for row, y in enumerate((50, 64))
        for name, x in (("age", 60), ("job", 102))
    ]


def test_a_label_that_would_fall_inside_another_field_is_refused(tmp_path):
    with pytest.raises(UsageError, match="the label of 'age1' falls inside 'age0'"):
        form_pdf(template_of(tmp_path, *table("العمر")))
    assert form_pdf(template_of(tmp_path, *table(""))).startswith(b"%PDF")


def test_options_without_room_for_their_names_are_refused(tmp_path):
    choice = '{name = "a", kind = "choice", options = ["نعم", "لا"], boxes = [[100, 60, 6, 6], [92, 60, 6, 6]]}'
    with pytest.raises(UsageError, match="no room for their names"):
        form_pdf(template_of(tmp_path, choice))


def test_own_boxes_and_a_free_date_print_as_the_reader_expects(tmp_path):
    template = template_of(
        tmp_path,
        '{name = "a", kind = "choice", options = ["نعم", "لا"], boxes = [[140, 100, 6, 6], [90, 100, 5, 5]]}',
        '{name = "b", kind = "date", boxed = false, box = [60, 130, 80, 12]}',
    )
    choice, date = template.fields
    view = blank_crop(template, choice)
    assert view.targets == choice.boxes
    assert all(slot.x < box.x - 2 for slot, box in zip(view.slots, choice.boxes, strict=True))
    assert [caption.text for caption in part_names(date, template)] == ["السنة", "الشهر", "اليوم"]
    expected = draw_sheet(template, 4)[350:650]
    printed = cv2.resize(255 - np.asarray(form_image(template, 406.4)), (840, 1188), interpolation=cv2.INTER_AREA)
    assert np.corrcoef(expected.ravel(), printed[350:650].ravel())[0, 1] > 0.9
