"""Ink belongs to someone."""

import cv2
import numpy as np
import pytest

from form_helpers import person, template_file
from helpers import PROSE, line, photo, saved
from warraq import FormReader, InputError
from warraq.forms.schema.template import Rect
from warraq_export.synth.forms.filler import Filler
from warraq_export.synth.forms.layers import Layers

MARKS = "4786"


def class_list(folder, ruled):
    """A table of three columns, all written in, of which the template names the middle one."""
    blank, someone = np.full((2970, 2100), 255, np.uint8), person(arabic=False)
    for text, top in zip(PROSE, (150, 300, 2500, 2650), strict=True):
        drawn = line(text, 70)
        blank[top : top + len(drawn), 1950 - drawn.shape[1] : 1950] = drawn
    layers = Layers(Rect(0, 0, 210, 297), 10, someone.pen)
    for row, mark in enumerate(MARKS):
        for column in range(3):
            cell = Rect(80 + 13 * column, 80 + 10 * row, 13, 10)
            if ruled or column == 1:
                cv2.rectangle(blank, [10 * side for side in cell], 0, 3)
            Filler(someone, layers).character(mark if column == 1 else "5", cell, *cell.centre)
    saved(folder / "blank.png", blank)
    fields = (
        f'{{name = "{row}", kind = "digits", cells = 1, box = [93, {80 + 10 * row}, 13, 10]}}' for row in range(4)
    )
    return FormReader(template_file(folder, *fields, top='blank = "blank.png"')), photo(layers.on(blank, someone.rng))


@pytest.mark.parametrize(("ruled", "status"), [(True, "accepted"), (False, "review")])
def test_writing_in_the_next_printed_cell_is_that_cells(tmp_path, ruled, status):
    reader, picture = class_list(tmp_path, ruled)
    fields = reader.read(picture).fields.values()
    assert [(field.value, field.status) for field in fields] == [(mark, status) for mark in MARKS]


def test_an_offices_form_in_a_mirror_is_refused_as_such(tmp_path):
    reader, picture = class_list(tmp_path, ruled=True)
    with pytest.raises(InputError, match="mirrored"):
        reader.read(picture[:, ::-1].copy())
