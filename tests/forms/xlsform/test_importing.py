import pytest

from form_helpers import filled_pages, problems, scanned_file, values
from helpers import run
from questionnaires import HOMES, questionnaire
from warraq import FormReader, UsageError
from warraq.forms.render.clashes import clashes
from warraq.forms.template_file import load_template
from warraq.forms.xlsform.constraints import decimal_keys, integer_keys, text_keys
from warraq.forms.xlsform.importing import import_xlsform


def imported(folder, survey=HOMES, version="1", **options):
    return import_xlsform(questionnaire(folder / "homes.xlsx", survey, version), folder / "homes.toml", **options)


def test_a_questionnaire_becomes_a_form_that_reads_back_its_codes_by_its_rules(tmp_path):
    done = run("form", "import", questionnaire(tmp_path / "homes.xlsx"), "-o", tmp_path / "homes.toml")
    assert done.out.splitlines()[:-1] == ["left out: place: paper cannot hold GPS places"]
    template = load_template(tmp_path / "homes.toml")
    specs = {spec.name: spec for spec in template.fields}
    rooms = specs["rooms"]
    assert (template.id, rooms.section.label_en, rooms.minimum, rooms.maximum, rooms.cells) == (
        "homes",
        "The home",
        1,
        30,
        2,
    )
    assert (specs["tenure"].option_labels, specs["town"].codes["عمان,حي 34"]) == (("ملك", "إيجار", "أخرى"), "t34")
    assert ("kin.3.born" in specs, "kin.4.born" in specs, clashes(template)) == (True, False, [])
    full = {"consent": "yes", "rooms": "4", "tenure": "2", "rent": "175.00", "size": "1", "kin.1.born": "1987-06-14"}
    pile = scanned_file(tmp_path / "a.tiff", filled_pages(template, full) + filled_pages(template, {"consent": "no"}))
    answered, refused = FormReader(tmp_path / "homes.toml", risk=0.2).read_pages(pile)
    assert (values(answered), problems(answered.fields)) == (full | {"per_room": "43.75"}, {})
    assert (values(refused), refused.status) == ({"consent": "no"}, "accepted")


def test_one_language_alone(tmp_path):
    template, _ = imported(tmp_path, language="en")
    assert (template.fields[0].label, template.fields[0].label_en) == ("Consent?", "")
    assert not clashes(template)
    with pytest.raises(UsageError, match=r"not in 'fr'; it has Arabic \(ar\), English \(en\)"):
        imported(tmp_path, language="fr", force=True)


def test_a_rule_that_paper_cannot_follow_is_named_and_its_question_is_not_required(tmp_path):
    survey = [
        ("calculate", "known", None, None, None, None, None, "pulldata('people', 'a', 'b', 'c')"),
        ("text", "name", "الاسم", "Name", "yes", None, "${known} = ''"),
    ]
    template, omissions = imported(tmp_path, survey)
    assert [line.split(",")[0] for line in omissions] == ["known: its calculation", "name: when to skip it"]
    assert [(spec.name, spec.required) for spec in template.answers] == [("name", False)]


def test_a_new_version_needs_force_and_leaves_the_old_sheets_readable(tmp_path):
    old, _ = imported(tmp_path, HOMES[:2])
    before = {path: path.read_bytes() for path in tmp_path.glob("homes.[tx][om]*")}
    with pytest.raises(UsageError, match="add --force"):
        imported(tmp_path, version="2")
    assert {path: path.read_bytes() for path in before} == before
    new, _ = imported(tmp_path, version="2", force=True)
    sheet = scanned_file(tmp_path / "a.tiff", filled_pages(old, {"consent": "no"}))
    assert values(FormReader(tmp_path / "homes.toml").read(sheet)) == {"consent": "no"}
    assert [b'version="1"' in form.xform.read_bytes() for form in (*new.earlier, new)] == [True, False]


def test_what_is_no_xlsform_is_named_and_leaves_nothing(tmp_path):
    (tmp_path / "a.xlsx").write_text("words")
    done = run("form", "import", tmp_path / "a.xlsx", "-o", tmp_path / "a.toml")
    assert (done.returncode, "a.xlsx: this is not a usable XLSForm" in done.err) == (1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["a.xlsx"]


@pytest.mark.parametrize(
    ("keys_of", "constraint", "keys"),
    [
        (integer_keys, "(18 <= .) and (.<100)", {"cells": 2, "min": 18, "max": 99}),
        (integer_keys, ". < 5 or . = 999", {"cells": 3, "min": 0, "max": 999}),
        (integer_keys, ". >= 700000000", {"cells": 11, "min": 700000000}),
        (integer_keys, "string-length(.) = 10", {"cells": 10, "min": 0}),
        (decimal_keys, ". > 0.005 and . < 50", {"cells": 5, "decimals": 3, "min": 0.006, "max": 49.999}),
        (decimal_keys, r"regex(., '^[0-9]{1,3}\.[0-9]$')", {"cells": 4, "decimals": 1, "min": 0}),
    ],
)
def test_a_constraint_gives_a_number_its_cells(keys_of, constraint, keys):
    assert keys_of(constraint) == {"kind": "digits", **keys}


@pytest.mark.parametrize(
    ("pattern", "kind", "cells"),
    [
        (r"^07[789]\d{7}$", "digits", 10),
        ("(00962|0)7[0-9]{8}", "digits", 14),
        ("[A-Z]{1,2}[0-9]{7}", "code", 9),
        ("[0-9]+", "text", None),
        ("[a-z]{3}", "text", None),
    ],
)
def test_text_of_a_fixed_shape_is_written_in_cells(pattern, kind, cells):
    keys = text_keys(f"regex(., '{pattern}')", is_number=False)
    assert (keys["kind"], keys.get("cells")) == (kind, cells)
