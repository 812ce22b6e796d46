import datetime
import json
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from form_helpers import as_read, filled_pages, problems, scanned_file, template_file, values
from warraq import FormReader
from warraq.forms.render.clashes import clashes
from warraq.forms.rules.standing import standing
from warraq.forms.template_file import load_template

PACKED = 'layout = "packed"'


def words(count):
    return " ".join(["مياه", "الشرب", "من", "الصهاريج"][at % 4] for at in range(count))


def choice(name, lengths, more=""):
    options = json.dumps([f"{words(length)} {at}" for at, length in enumerate(lengths)], ensure_ascii=False)
    return f'{{name = "{name}", label = "سؤال", kind = "choice", options = {options}{more}}}'


OTHERS = ['kind = "date"', 'kind = "text"', 'kind = "checkbox"', 'kind = "digits", cells = 3', 'kind = "barcode"']
QUESTIONS = st.lists(
    st.lists(st.integers(1, 30), min_size=1, max_size=12) | st.sampled_from(OTHERS), min_size=1, max_size=8
)


@settings(max_examples=20, deadline=None)
@given(QUESTIONS, st.integers(1, 40), st.sampled_from(["A4", "A5"]))
def test_nothing_overlaps(tmp_path_factory, questions, length, paper):
    fields = [
        choice(f"q{at}", keys) if isinstance(keys, list) else f'{{name = "q{at}", label = "{words(length)}", {keys}}}'
        for at, keys in enumerate(questions)
    ]
    template = load_template(
        template_file(tmp_path_factory.mktemp("form"), *fields, top=f'{PACKED}\npaper = "{paper}"')
    )
    assert not clashes(template)
    assert not any(a.box.overlaps(b.box) for a, b in combinations(template.fields, 2) if a.page == b.page)


def test_a_list_that_runs_over_pages_is_one_answer(tmp_path):
    path = template_file(tmp_path, choice("why", [14] * 34, ", multiple = true, required = true"))
    template = load_template(path)
    first, second = template.fields
    assert (first.page, second.page, clashes(template)) == (1, 2, [])
    ticked = {first.name: [first.options[2]], second.name: [second.options[-1]]}
    form = FormReader(path).read(scanned_file(tmp_path / "a.tiff", filled_pages(template, ticked)))
    assert (values(form), form.status) == ({"why": [first.options[2], second.options[-1]]}, "accepted")


def test_one_of_such_a_list_is_one_on_any_page(tmp_path):
    template = load_template(template_file(tmp_path, choice("why", [14] * 34, ", required = true")))
    first, second = ({spec.name: spec.options[0]} for spec in template.fields)
    for ticked, expected in (({}, {"why": "missing"}), (second, {}), (first | second, {"why": "several"})):
        assert problems(standing(template, as_read(template, **ticked), datetime.date.today()).fields) == expected


def test_a_long_option_wraps_in_the_roomy_layout_too(tmp_path):
    assert not clashes(load_template(template_file(tmp_path, choice("a", [45, 1]))))
