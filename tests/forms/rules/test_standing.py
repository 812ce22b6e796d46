import datetime
import json

import pytest

from form_helpers import as_read, filled_pages, problems, scanned_file, template_file
from helpers import run
from warraq import FormReader, UsageError
from warraq.forms.rules.standing import standing
from warraq.forms.template_file import load_template

TODAY = datetime.date(2026, 3, 1)
YES_NO = 'kind = "choice", options = ["yes", "no"]'
VISIT = (
    f'{{name = "consent", {YES_NO}, required = true}}',
    """{kind = "section", label = "الزيارة", relevant = "${consent} = 'yes'"}""",
    '{name = "total", kind = "digits", cells = 2, required = true}',
    '{name = "kids", kind = "digits", cells = 2, constraint = ". <= ${total}", constraint_message = "أكثر من الأفراد"}',
    '{name = "adults", kind = "calculate", calculation = "${total} - ${kids}"}',
    '{name = "born", kind = "date", constraint = ". <= today()"}',
    '{kind = "section", label = "أخيراً"}',
    '{name = "card", kind = "digits", cells = 5, unique = true}',
)
FAMILY = (
    '{name = "size", kind = "digits", cells = 1, constraint = ". = count(${kin})"}',
    """{name = "kin", kind = "table", rows = 3, relevant = "position(..) <= ${size}", column = [
        {name = "age", kind = "digits", cells = 2, required = true},
        {name = "class", kind = "digits", cells = 1, relevant = "${age} < 18", required = true},
        {name = "months", kind = "calculate", calculation = "${age} * 12"}]}""",
    '{name = "years", kind = "calculate", calculation = "sum(${age})"}',
)


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    return load_template(template_file(tmp_path_factory.mktemp("visit"), *VISIT))


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    return load_template(template_file(tmp_path_factory.mktemp("family"), *FAMILY))


def judged(template, confirmed=(), **given):
    return standing(template, as_read(template, **given), TODAY, confirmed=confirmed)


def test_a_refusal_releases_the_questions_that_it_skips(visit):
    found = judged(visit, consent="no")
    assert (problems(found.fields), found.skipped) == ({}, {"total", "kids", "adults", "born"})
    assert problems(judged(visit, consent="yes").fields) == {"total": "missing"}


def test_an_answer_that_should_have_been_skipped_is_kept_for_review(visit):
    total = judged(visit, consent="no", total="4").fields["total"]
    assert (total.value, total.problem, total.check) == ("4", "skipped", "field")
    assert not problems(judged(visit, ["total"], consent="no", total="4").fields)


def test_a_broken_constraint_gives_its_message_and_changes_no_value(visit):
    fields = judged(visit, consent="yes", total="4", kids="09", born="2026-03-02").fields
    assert problems(fields) == {"kids": "constraint", "born": "constraint"}
    assert (fields["kids"].value, fields["kids"].reason, fields["adults"].value) == ("09", "أكثر من الأفراد", "-5")


def test_a_rule_over_a_doubtful_value_waits_until_that_is_settled(visit):
    waiting = judged(visit, consent="yes", total=("4",), kids="9")
    assert (problems(waiting.fields), waiting.undecided) == ({"total": "unsure"}, {"kids", "adults"})
    assert waiting.fields["adults"].value is None
    assert not problems(judged(visit, consent="yes", total="14", kids="9").fields)
    assert problems(judged(visit, consent=("yes",)).fields) == {"consent": "unsure"}


def test_a_constraint_is_not_checked_on_a_blank_and_bounds_a_short_year(visit, tmp_path):
    assert not problems(judged(visit, consent="yes", total="4").fields)
    field = """{name = "born", kind = "date", constraint = ". <= today() and . >= date('1960-01-01')"}"""
    assert load_template(template_file(tmp_path, field)).fields[0].read("87/3/25")[:2] == ("1987-03-25", "")


def test_a_unique_value_is_looked_up_once_it_is_settled(visit):
    def is_taken(name, value):
        return (name, value) == ("card", "12345")

    for card, expected in (("12345", {"card": "duplicate"}), (("12345",), {"card": "unsure"}), ("12346", {})):
        assert problems(standing(visit, as_read(visit, consent="no", card=card), TODAY, is_taken).fields) == expected


def test_a_table_has_rules_row_by_row(family):
    fields = judged(family, size="2", kin__1__age="40", kin__2__age="9").fields
    assert problems(fields) == {"kin.2.class": "missing"}
    assert [fields[name].value for name in ("kin.2.months", "kin.3.months", "years")] == ["108", None, "49"]
    assert problems(judged(family, size="2", kin__1__age="40").fields) == {"size": "constraint", "kin.2.age": "missing"}
    assert problems(judged(family, size="1", kin__1__age="40", kin__2__age="30").fields)["kin.2.age"] == "skipped"


def test_calculations_cannot_fill_the_memory(tmp_path):
    doubled = [
        f'{{name = "c{n}", kind = "calculate", calculation = "concat(${{c{n - 1}}}, ${{c{n - 1}}})"}}'
        for n in range(1, 60)
    ]
    template = load_template(template_file(tmp_path, '{name = "c0", kind = "text"}', *doubled))
    assert judged(template, c0="نص").fields["c59"].status == "review"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('relevant = "${sise} > 1"', r"field 'a': 'relevant': at character 1, \$\{sise\} names no field; did you mean"),
        ('constraint = ". <"', "field 'a': 'constraint': at character 4, it ends"),
        ('relevant = "${b} = 1"', "'relevant' forms a circle: (a needs b needs a|b needs a needs b)"),
        ('relevant = ". = 1"', "forms a circle: a needs a"),
        ('constraint = ". > ${age}"', "has many rows; use sum"),
        ('relevant = "position(..) = 1"', "in no table"),
    ],
)
def test_a_rule_that_cannot_be_worked_out_is_refused_at_load(tmp_path, keys, message):
    fields = f'{{name = "a", kind = "text", {keys}}}', '{name = "b", kind = "text", relevant = "${a}"}'
    with pytest.raises(UsageError, match=f"form.toml: .*{message}"):
        load_template(template_file(tmp_path, *FAMILY, *fields))


def test_the_command_and_the_reader_apply_the_rules_to_whole_forms(tmp_path):
    path = template_file(tmp_path, *VISIT)
    sheets = [{"consent": "no", "card": "14741"}, {"consent": "yes", "total": "4", "kids": "7", "card": "14741"}]
    pile = scanned_file(tmp_path / "pile.tiff", [filled_pages(load_template(path), given)[0] for given in sheets])
    forms = list(FormReader(path).read_pages(pile))
    assert [problems(form.fields) for form in forms] == [{}, {"kids": "constraint", "card": "duplicate"}]
    printed = [json.loads(line)["fields"] for line in run("form", "read", path, pile).out.splitlines()]
    assert printed == [form.to_dict()["fields"] for form in forms]
