import pytest

from form_helpers import template_file
from warraq.forms.kinds import KINDS
from warraq.forms.render.clashes import clashes
from warraq.forms.schema.description import layout_of, spec_from
from warraq.forms.template_file import load_template

NEEDED = {"cells": "cells = 4", "options": 'options = ["a", "b"]'}


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.reader])
def test_every_kind_prints_alone_and_in_a_table(tmp_path, kind):
    is_fixed = "cells" in KINDS[kind].keys and KINDS[kind].separator in ("slash", "colon")
    keys = [NEEDED[key] for key in KINDS[kind].keys if key in NEEDED and not is_fixed]
    field = "{" + ", ".join(['name = "a"', f'kind = "{kind}"', *keys]) + "}"
    table = f'{{name = "t", kind = "table", rows = 2, column = [{field}]}}'
    template = load_template(template_file(tmp_path, field, table))
    assert not clashes(template)
    assert [spec_from(layout_of(spec)).kind for spec in template.fields] == [kind] * 3


def test_a_long_code_runs_from_the_left_and_over_two_rows(tmp_path):
    (spec,) = load_template(template_file(tmp_path, '{name = "iban", kind = "code", cells = 30}')).fields
    slots = spec.slots()
    assert slots[0].x < slots[1].x
    assert (slots[15].x, slots[15].y > slots[0].bottom) == (slots[0].x, True)


def test_sheets_printed_when_a_barcode_was_a_text_field_stay_readable(tmp_path):
    old, new = (
        load_template(template_file(tmp_path, f'{{name = "card", kind = "{kind}"}}')) for kind in ("text", "barcode")
    )
    (edition,) = (other for other in new.other_editions if other.layout_code == old.layout_code)
    assert (edition.fields[0].kind, new.fields[0].box.height) == ("barcode", 30)
