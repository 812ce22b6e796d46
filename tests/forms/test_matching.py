from dataclasses import replace

import pytest

from form_helpers import filled_pages, template_file
from warraq.forms.matching import with_registers
from warraq.forms.schema.reasons import for_review
from warraq.forms.sheets import SheetReader
from warraq.forms.template_file import load_template

FIELDS = (
    '{name = "id", kind = "digits", cells = 6, register = "people.id"}',
    '{name = "ward", kind = "digits", cells = 2, register = "people.ward"}',
)


@pytest.fixture(scope="module")
def matched(tmp_path_factory):
    """Of a sheet that says 417891 and 47, if the reader had been in doubt as given, and the register had these rows."""
    folder = tmp_path_factory.mktemp("people")
    (folder / "people.csv").write_text("id,ward\n0,0")
    template = load_template(template_file(folder, *FIELDS, top='register = [{name = "people", file = "people.csv"}]'))
    reader = SheetReader([template], risk=0.2)
    clear = reader.read(filled_pages(template, {"id": "417891", "ward": "47"})[0]).fields

    def doubted(read, readings):
        found = replace(read.found, hypothesis=replace(read.found.hypothesis, readings=readings))
        return replace(read, found=found, field=for_review(read.field, "unsure")) if readings else read

    def matched(rows, *readings):
        (folder / "people.csv").write_text("\n".join(["id,ward", *rows]))
        reads = with_registers(template, list(map(doubted, clear, readings)), reader.fields)
        return [read.field.value if read.field.status == "accepted" else f"{read.field.value}?" for read in reads]

    return matched


UNCLEAR = {"417891": 0.55, "417881": 0.45}


def test_a_row_settles_an_unclear_digit(matched):
    assert matched(["417881,47"], UNCLEAR, {}) == ["417881", "47"]


def test_two_rows_that_fit_leave_it_to_a_person_unless_another_field_tells_them_apart(matched):
    assert matched(["417881,47", "417891,47"], UNCLEAR, {}) == ["417891?", "47"]
    assert matched(["417881,47", "417891,18"], UNCLEAR, {}) == ["417881", "47"]
    assert matched(["417881,41", "417891,18", "1,47"], UNCLEAR, {"47": 0.5, "41": 0.5}) == ["417881", "41"]


def test_a_row_never_overrules_a_clear_digit(matched):
    assert matched(["417881,47", ""], {"417891": 0.9, "417991": 0.099, "417881": 0.001}, {}) == ["417891?", "47"]
