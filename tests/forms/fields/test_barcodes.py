import cv2
import numpy as np
import pytest
import zxingcpp

from form_helpers import template_file
from helpers import photo
from warraq import FormReader
from warraq.forms.render.printing import form_image
from warraq.forms.template_file import load_template

QR, BARS = zxingcpp.QRCode, zxingcpp.Code128


@pytest.fixture(scope="module")
def stuck(tmp_path_factory):
    """Reads a sheet with these codes on it, each a text, a symbology and its left and top in millimetres."""
    path = template_file(
        tmp_path_factory.mktemp("barcodes"),
        '{name = "card", kind = "barcode", pattern = "P-[0-9]+", box = [40, 60, 90, 30]}',
        '{name = "sample", kind = "barcode", box = [40, 100, 90, 30]}',
        '{name = "notes", kind = "text", box = [40, 150, 90, 30]}',
    )
    reader, blank = FormReader(path), np.asarray(form_image(load_template(path), 254))

    def read(*codes):
        sheet = blank.copy()
        for text, symbology, left, top in codes:
            code = np.asarray(zxingcpp.create_barcode(text, symbology).to_image(scale=7 if symbology == QR else 4))
            code = cv2.resize(code, (code.shape[1], min(len(code), 230)), interpolation=cv2.INTER_NEAREST)
            sheet[top * 10 : top * 10 + len(code), left * 10 : left * 10 + code.shape[1]] = code
        return reader.read(photo(sheet)).fields

    return read


def test_each_box_gives_its_own_code_wherever_it_is_stuck(stuck):
    fields = stuck(("P-2041", BARS, 44, 66), ("عينة ٧", QR, 104, 102))
    assert [(fields[name].value, fields[name].status) for name in ("card", "sample")] == [
        ("P-2041", "accepted"),
        ("عينة ٧", "accepted"),
    ]


@pytest.mark.parametrize(
    ("codes", "problem"),
    [
        ([], "no_code"),
        ([("P-1", QR, 44, 63), ("P-2", QR, 100, 63)], "several_codes"),
        ([("Q-1", QR, 44, 63)], "wording"),
    ],
)
def test_what_goes_to_review(stuck, codes, problem):
    card = stuck(*codes)["card"]
    assert (card.status, card.problem, card.check) == ("review", problem, "field")


def test_a_code_in_a_box_for_writing_is_not_read_as_words(stuck):
    assert stuck(("P-77", QR, 70, 153))["notes"].value == "P-77"
