import json
import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warraq.forms.drafting.document import as_toml, bare, for_the_page, from_the_page

# A comment names the field, column or option that it belongs to, after an @.
BY_HAND = """# The clinic's form
id    = 'a'  # never change
title = \"\"\"two
# lines
[[field]]\"\"\"

# ---- a banner ----

# @card, above
[[field]]  # @card, on the header
name = "card"
kind = "digits"   # @card, beside
# @card, between
cells = 9
max = 99999999999999999
# pattern = "1.*"  @card, under

[[register]]
name = "people"  # of the registry
file = "people.csv"

[[field]]
name = "why"
kind = "choice"
options = [  # @why, opening
  "cough",  # @cough is billed
  # @fever is new
  "fever",
  # "gone", @why
  'rash # or itch'  # @rash
]
option_labels = ["C", "F", "R"]

# [[field]]
# name = "switched off"

[[field]]
name = "kin"
kind = "table"
rows = 2

  # @age, above
  [[field.column]]
  name = "age"  # @age, in years
  kind = "date"
  min = 1900-01-01

  [[field.column]]
  name = "who"  # @who
  kind = "text"
# @end, close above
[[field]]
name = "end"
kind = "signature"

[xform]  # as imported
id = "x"

# The last word
"""
INLINE = """id = "a"
field = [
  # @card, above
  {name = "card", kind = "digits", cells = 9},  # @card, beside
  { name = "kin", kind = "table", column = [
    { name = "age", kind = "text" },  # @age
    { name = "who", kind = "text" },  # @who
  ] },
  {name = "why", kind = "choice", options = ["cough", "fever"]}  # @why
]"""
EDITS = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 11), st.integers(0, 11), st.text(max_size=5)), max_size=8)


def opened(text):
    return from_the_page(json.loads(json.dumps(for_the_page(tomllib.loads(text)))))


def edit(values, action, first, second, text):
    lists = [values["field"], *(field["column"] for field in values["field"] if "column" in field)]
    fields = lists[second % len(lists)]
    field = fields[first % len(fields)]
    by_option = [field[key] for key in ("options", "_options", "option_labels") if key in field]
    if action == 0:
        fields.insert(second % len(fields), fields.pop(first % len(fields)))
    elif action == 1 and len(fields) > 1:
        fields.remove(field)
    elif action == 2:
        fields.insert(first % (len(fields) + 1), {"name": "new", "kind": "text", "label": text})
    elif action == 3:
        field["label"] = values["title"] = text
    elif action == 4:
        field.pop(("cells", "kind", "option_labels")[second % 3], None)
    elif action == 5:
        values["register"] = [{"name": text}, *values.get("register", [])]
    for items in by_option:
        if action == 6:
            items.append(items.pop(second % len(items)))
        elif action == 7 and len(items) > 1:
            del items[second % len(items)]
        elif action == 8:
            items.insert(0, None if items is field["_options"] else text)
    if action == 9 and by_option:
        field["options"][0] += "!"


def owners(text):
    """Each marked comment's name and line, and the lines from there down and up."""
    lines = text.split("\n")
    for at, line in enumerate(lines):
        for name in re.findall(r"@(\w+)", line):
            yield name, line, lines[at:], lines[:at][::-1]


@pytest.mark.parametrize("text", [BY_HAND, INLINE, "id = 'a'", "# only a comment\n"])
def test_a_file_that_is_not_changed_is_written_as_it_was(text):
    assert as_toml(opened(text), text) == text


@settings(max_examples=150)
@given(st.sampled_from([BY_HAND, INLINE]), EDITS)
def test_any_run_of_edits_keeps_the_rest_of_the_file(text, edits):
    values = opened(text)
    for step in edits:
        edit(values, *step)
    written = as_toml(values, text)
    assert tomllib.loads(written) == bare(values)
    assert as_toml(opened(written), written) == written

    entries = [entry for field in values["field"] for entry in (field, *field.get("column", []))]
    alive = {entry["name"] for entry in entries}
    alive |= {"cough", "fever", "rash"} if "why" in alive else set()
    for comment in re.findall(r"#[^#\n]*$", text.replace("# lines", ""), re.MULTILINE):
        owner = re.search(r"@(\w+)", comment)
        assert written.count(comment) == (text.count(comment) if not owner or owner[1] in alive else 0), comment
    for name, line, below, above in owners(written):
        if line.lstrip().startswith("#") and ("above" in line or name == "fever"):
            assert name in next(it for it in below[1:] if '"' in it), line
        elif name in ("cough", "rash") or text is INLINE:
            assert name in line.partition("@")[0], line
        else:
            assert name in next(it for it in ([line, *above], below)["header" in line] if "name =" in it), line


@given(st.integers(0, 3), st.text(max_size=5))
def test_one_change_touches_one_line(at, label):
    values = opened(BY_HAND)
    values["field"][at]["label"] = label
    lines = as_toml(values, BY_HAND).split("\n")
    assert [line for line in lines if not line.startswith("label = ")] == BY_HAND.split("\n")


def test_a_banner_outlives_the_field_under_it_and_new_fields_come_before_the_last_word():
    values = opened(BY_HAND)
    values["field"] = [*values["field"][1:], {"name": "new", "kind": "text"}]
    written = as_toml(values, BY_HAND)
    assert written.index("a banner") < written.index('"why"') < written.index('"new"') < written.index("last word")


def test_a_renamed_option_keeps_its_comment_when_it_also_moves():
    values = opened(BY_HAND)
    values["field"][1] |= {"options": ["rash", "سعال", "fever"], "_options": [2, 0, 1]}
    assert '"rash",  # @rash\n  "سعال",  # @cough is billed\n  # @fever is new\n  "fever",' in as_toml(values, BY_HAND)
