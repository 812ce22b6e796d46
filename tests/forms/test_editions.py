import csv

import pytest

from form_helpers import filled_pages, scanned_file, template_file
from helpers import run
from warraq.forms.editions import keep_earlier
from warraq.forms.template_file import load_template

AGE, ROOMS = '{name = "age", kind = "digits", cells = 2}', '{name = "rooms", kind = "digits", cells = 3}'


@pytest.fixture
def changed(tmp_path):
    """A template that asked for an age, and now asks for rooms."""
    new = load_template(template_file(tmp_path, ROOMS))
    old = load_template(path := template_file(tmp_path, AGE))
    return old, new, keep_earlier(path, old, new), template_file(tmp_path, ROOMS)


def test_old_and_new_sheets_go_into_one_table(tmp_path, changed):
    old, new, _, path = changed
    pile = scanned_file(tmp_path / "pile.tiff", filled_pages(old, {"age": "47"}) + filled_pages(new, {"rooms": "14"}))
    rows = csv.DictReader(run("form", "read", path, pile, "--format", "csv").out.splitlines())
    assert [(row["age"], row["rooms"]) for row in rows] == [("47", ""), ("", "14")]


def test_a_damaged_earlier_layout_does_not_stop_the_present_one(changed, caplog):
    old, _, copy, path = changed
    copy.write_text("id =")
    assert not load_template(path).has_edition(old.layout_code.hex())
    assert copy.name in caplog.text
