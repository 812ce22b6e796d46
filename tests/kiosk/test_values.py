import pytest

from helpers import EXAMPLES
from warraq.forms.schema.description import layout_of
from warraq.forms.template_file import load_template
from warraq.kiosk.values import BadValueError, Rules, settle, specs_for


def date(typed, order="ymd"):
    return settle("day", {"kind": "date", "order": order}, typed, [], Rules.ALL)[0]


@pytest.mark.parametrize("order", ["ymd", "dmy"])
@pytest.mark.parametrize(
    "typed", ["25/03/1987", "٢٥-٣-١٩٨٧", "25031987", "19870325", "1987.3.25", "3/25/1987", "۲۵ ۳ ۱۹۸۷", "١٩٨٧/٣/٢٥ م"]
)
def test_a_date_in_any_order_that_leaves_no_doubt(typed, order):
    assert date(typed, order) == "1987-03-25"


def test_a_date_that_could_be_two_is_settled_by_the_form_or_refused():
    assert (date("4/3/1987", "dmy"), date("3/3/1987"), date("1987-4-3")) == ("1987-03-04", "1987-03-03", "1987-04-03")
    with pytest.raises(BadValueError, match="1987-03-04 or 1987-04-03"):
        date("4/3/1987")


@pytest.mark.parametrize("typed", ["25/03/87", "1987", "25 March 1987", "1/2/3/1987"])
def test_what_is_no_date(typed):
    with pytest.raises(BadValueError, match="four digits"):
        date(typed)


@pytest.mark.parametrize(
    ("typed", "town"), [("اربد", "إربد"), ("الازرق", "الأزرق"), ("العقبه", "العقبة"), ("وادی موسی", "وادي موسى")]
)
def test_a_listed_value_is_kept_in_the_lists_spelling(typed, town):
    (spec,) = (field for field in load_template(EXAMPLES / "intake.toml").fields if field.name == "town")
    assert settle("town", layout_of(spec), typed, [spec], Rules.ALL) == (town, "")
    assert settle("town", layout_of(spec), "قرية", [spec], Rules.BUT_THE_LIST) == ("قرية", "unlisted")
    with pytest.raises(BadValueError, match="not in the list"):
        settle("town", layout_of(spec), "قرية", [spec], Rules.ALL)


def test_a_record_that_names_no_edition_is_matched_by_its_fields(tmp_path):
    for name, kind in (("new", "digits"), ("old", "letters")):
        (tmp_path / name).write_text(f'id = "f"\n[[field]]\nname = "a"\nkind = "{kind}"\ncells = 4')
    new, old = load_template(tmp_path / "new"), load_template(tmp_path / "old")
    record = {"form": "f", "layout": {"a": layout_of(old.fields[0])}}
    assert (specs_for(record, "a", [new, old]), specs_for(record, "a", [new])) == (list(old.fields), [])


@pytest.mark.parametrize(
    ("layout", "typed", "value"),
    [
        ({"kind": "time"}, "٩:٠٥", "09:05"),
        ({"kind": "time"}, "930", "09:30"),
        ({"kind": "time"}, "3.30 م", "15:30"),
        ({"kind": "time"}, "12:10 am", "00:10"),
        ({"kind": "digits", "decimals": 2}, "١٢٥٠٫٥", "1250.50"),
        ({"kind": "digits"}, "079-555 0123", "0795550123"),
    ],
)
def test_times_and_numbers_as_people_type_them(layout, typed, value):
    assert settle("a", layout, typed, [], Rules.ALL) == (value, "")


def test_a_date_must_be_real_even_where_the_template_is_not_at_hand():
    with pytest.raises(BadValueError, match="not a real date"):
        date("1990-13-45")
