import tomllib
from random import Random

import pytest

from form_helpers import NAMES
from helpers import FONT
from warraq import UsageError
from warraq.engine import Engine
from warraq.forms.drafting.document import as_toml, with_origins, without_origins
from warraq.forms.drafting.draft import Draft
from warraq.forms.drafting.proposals import propose
from warraq.forms.schema.template import PAPERS
from warraq_export.synth.forms import sample_blanks
from warraq_export.synth.forms.office_blanks import OfficeBlank, is_proposed, spread
from warraq_export.synth.forms.words import Words

BY_HAND = """# The clinic's form
id = 'a'  # never change

# From the card
[[field]]
name = "id"
kind = "digits"   # not letters
cells = 9

# Ask gently
[[field]]
name = "kin"
kind = "table"
rows = 2
[[field.column]]
name = "age"  # in years
kind = "text"
"""
INLINE = """id = "a"
field = [
  {name = "id", kind = "digits", cells = 9},  # From the card
  {name = "b", kind = "text"},
]
"""


@pytest.fixture(scope="module")
def engine():
    return Engine(threads=1)


def test_the_fields_of_blanks_in_many_styles_are_proposed(engine):
    rng, found = Random(5), []
    for blank in (OfficeBlank(Words(NAMES, [], [FONT], rng), rng) for _ in range(6)):
        fields = spread(propose(blank.page, PAPERS["A4"], engine).fields)
        found += [any(is_proposed(printed, field) for field in fields) for printed in blank.fields]
    assert sum(found) >= 0.9 * len(found)


def test_a_ruled_table_is_proposed_as_one_with_its_headings(engine):
    blank = sample_blanks.Blank()
    for x, heading in ((130, "الاسم الكامل"), (80, "تاريخ الميلاد"), (30, "رقم الهاتف")):
        blank.text(heading, x + 40, 56)
        for row in range(5):
            blank.box(x, 50 + 10 * row, 50, 10)
    (table,) = propose(blank.page, PAPERS["A4"], engine).fields
    columns = [(column["label"], column["kind"]) for column in table["column"]]
    assert (table["rows"], columns) == (
        4,
        [("الاسم الكامل", "text"), ("تاريخ الميلاد", "date"), ("رقم الهاتف", "digits")],
    )


@pytest.mark.parametrize("text", [BY_HAND, INLINE])
def test_a_file_that_is_not_changed_is_written_as_it_was(text):
    assert as_toml(with_origins(tomllib.loads(text)), text) == text


@pytest.mark.parametrize("text", [BY_HAND, INLINE])
def test_comments_outlive_changes(text):
    values = with_origins(tomllib.loads(text))
    values["field"][0]["cells"], values["title"] = 10, 'عنوان "جديد"'
    values["field"].append({"name": "new", "kind": "choice", "options": ["a", "b"]})
    if text is BY_HAND:
        values["field"].reverse()
        values["field"][1]["required"] = True
        values["field"][1]["column"].insert(0, {"name": "who", "kind": "text"})
    written = as_toml(values, text)
    assert tomllib.loads(written) == without_origins(values)
    assert written.count("#") == text.count("#")
    assert text is INLINE or '# From the card\n[[field]]\nname = "id"' in written


def test_a_file_that_was_changed_meanwhile_is_not_overwritten(tmp_path):
    (path := tmp_path / "form.toml").write_text(BY_HAND)
    values = (draft := Draft(path)).load()
    path.write_text(BY_HAND + "# later\n")
    with pytest.raises(UsageError, match="changed elsewhere"):
        draft.save(values)
