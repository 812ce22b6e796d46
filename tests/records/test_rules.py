"""A form's rules, applied to its stored records."""

import csv
import io
import json

import numpy as np
import pytest

from form_helpers import as_read, template_file
from record_helpers import add, raised, store_of
from warraq.cli.form_results import write_forms
from warraq.forms.rules.batch import BatchRules
from warraq.forms.schema.description import layouts_of
from warraq.forms.template_file import load_template
from warraq.kiosk.intake.filing import Filing
from warraq.kiosk.intake.fingerprints import png
from warraq.kiosk.intake.readings import PageReading
from warraq.records import accuracy, regrouping
from warraq.records.events import decode_event, encode
from warraq.records.pages import File, ink_part, sheet_part
from warraq.records.recovery.backups import back_up, restore
from warraq.records.reports.exports import export_lines
from warraq.records.selection import EVERYTHING
from warraq.records.suggestions import likely_rows_for
from warraq.results import Form

FAMILY = (
    '{name = "consent", kind = "choice", options = ["yes", "no"], required = true}',
    """{name = "members", kind = "digits", cells = 2, required = true, relevant = "${consent} = 'yes'"}""",
    '{name = "kids", kind = "digits", cells = 2, constraint = ". <= ${members}", constraint_message = "too many"}',
    '{name = "adults", kind = "calculate", calculation = "${members} - ${kids}", constraint = ". != 7"}',
    '{name = "card", kind = "digits", cells = 4, unique = true}',
)


def form(folder, *fields, top=""):
    return load_template(template_file(folder, *fields, top=top))


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    return form(tmp_path_factory.mktemp("family"), *FAMILY)


@pytest.fixture
def office(tmp_path, family):
    return store_of(tmp_path / "office", family)


def test_a_rightly_skipped_question_needs_nobody_until_the_answer_that_skips_it_is_corrected(office, family):
    record = add(office, family, consent="no")
    assert (record["status"], record["skipped"]) == ("accepted", ["members"])
    assert raised(office.correct(record["id"], {"consent": "yes"}, "huda")) == {"members": "missing"}
    assert office.undo(record["id"], "huda")["status"] == "accepted"


def test_settling_one_value_raises_another_and_works_out_a_third(office, family):
    record = add(office, family, consent="yes", members=("4",), kids="9")
    assert (raised(record), record["undecided"]) == ({"members": "unsure"}, ["kids", "adults"])
    record = office.correct(record["id"], {"members": "4"}, "huda")
    assert (raised(record), record["fields"]["kids"]["reason"]) == ({"kids": "constraint"}, "too many")
    assert raised(office.correct(record["id"], {"kids": "8"}, "huda")) == {"kids": "constraint"}
    record = office.correct(record["id"], {"kids": "3"}, "huda")
    assert (record["status"], record["fields"]["adults"]["value"]) == ("accepted", "1")


def test_a_confirmation_holds_for_the_value_that_was_confirmed(office, family):
    own = add(office, family, consent="yes", members="4", kids="9")["id"]
    assert office.correct(own, {}, "huda", confirmed=["kids"])["status"] == "accepted"
    assert raised(office.undo(own, "huda")) == {"kids": "constraint"}
    office.correct(own, {"kids": "9"}, "huda", confirmed=["kids"])
    assert raised(office.correct(own, {"kids": "8"}, "huda")) == {"kids": "constraint"}
    assert raised(office.correct(own, {"members": "15"}, "huda")) == {"adults": "constraint"}
    assert office.correct(own, {}, "huda", confirmed=["adults"])["fields"]["adults"]["value"] == "7"
    assert raised(office.correct(own, {"members": "16", "kids": "9"}, "huda")) == {"adults": "constraint"}


def test_a_required_field_that_nobody_can_read_is_not_asked_for_again(office, family):
    own = add(office, family, consent="yes", members=("4",))["id"]
    assert office.correct(own, {"members": None}, "huda", unreadable=["members"])["status"] == "accepted"


def test_today_is_the_day_of_storing(tmp_path, clock):
    visit = form(tmp_path, '{name = "seen", kind = "date", constraint = ". <= today()"}', FAMILY[4])
    store = store_of(tmp_path / "state", visit)
    own = add(store, visit, seen="2027-06-10")["id"]
    clock.wait(30)
    assert raised(store.correct(own, {"card": "1111"}, "huda")) == {"seen": "constraint"}


@pytest.mark.parametrize("release", ["correct", "delete", "withdraw"])
def test_a_unique_value_passes_to_the_next_record_that_has_it(office, family, release):
    first, second, third = (add(office, family, consent="no", card="1234") for _ in range(3))
    assert [raised(record) for record in (first, second)] == [{}, {"card": "duplicate"}]
    own = first["id"]
    arguments = {"correct": (own, {"card": "4321"}, "huda"), "delete": ([own],), "withdraw": (own,)}
    getattr(office, release)(*arguments[release])
    assert [raised(office.get(record["id"])) for record in (second, third)] == [{}, {"card": "duplicate"}]


def test_a_slip_in_an_old_record_is_raised_there_and_not_in_the_one_that_had_the_value(office, family):
    old, new = (add(office, family, consent="no", card=card)["id"] for card in ("1111", "2222"))
    assert raised(office.correct(old, {"card": "2222"}, "huda")) == {"card": "duplicate"}
    assert office.get(new)["status"] == "accepted"


def test_the_office_finds_a_duplicate_between_two_kiosks(tmp_path, office, family):
    for name in "ab":
        kiosk = store_of(tmp_path / name, family)
        assert add(kiosk, family, consent="no", card="1234")["status"] == "accepted"
        office.receive(decode_event(encode(event)) for event in kiosk.events())
    assert [raised(record) for record in office.records()] == [{}, {"card": "duplicate"}]


def test_an_office_with_no_template_has_the_kiosks_ruling_and_no_stale_calculation(tmp_path, office, family):
    own = add(office, family, consent="yes", members="4", kids="9")["id"]
    add(office, family, consent="no")
    first = next(office.events())
    assert first["fields"]["kids"]["status"] == "review", "a program that reads only `fields` must not trust it"
    assert "adults" not in first["fields"], "nor would it work this out again"
    office.correct(own, {"kids": "1"}, "huda")
    bare = store_of(tmp_path / "bare")
    bare.receive(reversed(list(office.events())))
    assert [bare.get(record["id"]) for record in office.records()] == list(office.records())
    record = bare.correct(own, {"kids": "2"}, "sami")
    assert (record["fields"]["adults"]["value"], record["undecided"]) == (None, ["adults"])
    bare.use_forms([family])
    assert bare.get(own)["fields"]["adults"]["value"] == "2"


def test_rules_that_are_added_or_removed_later_reach_the_stored_records(tmp_path):
    plain = form(tmp_path, '{name = "card", kind = "digits", cells = 4}')
    store = store_of(tmp_path / "state", plain)
    before = [add(store, plain, card="1234") for _ in range(2)]
    assert "ruling" not in next(store.events())
    store.use_forms([form(tmp_path, FAMILY[4])])
    assert [raised(record) for record in store.records()] == [{}, {"card": "duplicate"}]
    store.use_forms([plain])
    assert list(store.records()) == before


def test_the_same_rules_again_cost_no_writing(office, tmp_path, family):
    add(office, family, consent="no")
    changes = office.db.connection.total_changes
    office.use_forms([form(tmp_path, *FAMILY)])
    assert office.db.connection.total_changes == changes


def test_a_restored_record_is_judged_from_its_reading(tmp_path, office, family):
    own = add(office, family, consent="yes", members="4", kids="9")["id"]
    back_up(office, tmp_path / "copy")
    restore(card := store_of(tmp_path / "card", family), tmp_path / "copy")
    assert card.correct(own, {"members": "12"}, "huda")["status"] == "accepted"


def test_a_register_gives_matches_and_likely_rows_and_is_followed_as_it_changes(tmp_path):
    (people := tmp_path / "people.csv").write_text("number,name\n0012,سعد\n0345,مريم\n", "utf-8")
    field = '{name = "number", kind = "digits", cells = 4, register = "people.number"}'
    visit = form(tmp_path, field, top='register = [{name = "people", file = "people.csv"}]')
    store = store_of(tmp_path / "state", visit)
    known, stranger = (add(store, visit, number=number) for number in ("0012", "0346"))
    assert (known["matches"], stranger["matches"]) == ({"people": "0012"}, {"people": None})
    assert raised(stranger) == {"number": "unregistered"}
    assert likely_rows_for(visit, stranger, "number")[0]["values"] == {"number": "0345"}
    header, row, _ = export_lines(store, True, EVERYTHING)
    assert (header.split(",")[-2], row.split(",")[-2]) == ("match:people", "'0012")
    people.write_text("number,name\n0346,عمر\n", "utf-8")
    store.follow_rules()
    assert [json.loads(line)["matches"]["people"] for line in export_lines(store, False)] == ["0012", "0346"]


def test_form_read_gives_the_match_a_column_too(tmp_path):
    (tmp_path / "people.csv").write_text("number\n12\n")
    field = '{name = "number", kind = "digits", cells = 4, register = "people.number"}'
    visit = form(tmp_path, field, top='register = [{name = "people", file = "people.csv"}]')
    read = BatchRules().applied(visit, Form("a.png", 1, visit.id, as_read(visit, number="12")))
    write_forms([read], [visit], "csv", stream := io.BytesIO())
    (row,) = csv.DictReader(io.StringIO(stream.getvalue().decode("utf-8-sig")))
    assert row["match:people"] == "12"


def enter(filing, template, number, **given):
    """One page of a numbered copy, scanned by itself. Returns its record."""
    page = template.pages[number - 1]
    pages = [{"size": [210, 297], "boxes": {spec.name: [0] * 4 for spec in each.fields}} for each in template.pages]
    content = {"form": template.id, "edition": template.layout_code.hex(), "serial": "1", "models": {}, "pages": pages}
    fields = {name: field.to_dict() for name, field in as_read(page, **given).items()}
    images = [("", part(number), png(np.zeros((12, 12), np.uint8))) for part in (ink_part, sheet_part)]
    content |= {"fields": fields, "layout": layouts_of(template)}
    reading = PageReading(content, number, f"page {number}", "", True, images)
    row, _ = filing.enter(File(f"file {number}", "scan", ""), 1, f"digest {number}", reading)
    filing.settle(row.pile)
    return filing.store.get(filing.store.ledger.get(row.id).record)


def test_a_late_page_is_held_to_the_rules_and_splitting_it_off_lifts_them(tmp_path):
    long = form(tmp_path, *FAMILY[:2], FAMILY[2].replace("cells", "page = 2, cells"), FAMILY[3])
    filing = Filing(store := store_of(tmp_path / "state", long))
    assert raised(enter(filing, long, 1, consent="yes", members="4")) == {"kids": "no_page"}
    whole = enter(filing, long, 2, kids="9")
    assert raised(whole) == {"kids": "constraint"}
    rest, page = map(store.get, regrouping.split(store, whole["id"], 2, "huda"))
    assert (raised(rest), page["fields"]["kids"]["status"]) == ({"kids": "no_page"}, "accepted")


def test_a_list_that_runs_over_pages_is_one_answer(tmp_path):
    options = [f"a crop with a long name, number {number}" for number in range(90)]
    field = f'{{name = "crops", kind = "choice", multiple = true, options = {json.dumps(options)}}}'
    long = form(tmp_path, field, top='layout = "packed"')
    filing, ticked = Filing(store := store_of(tmp_path / "state", long)), []
    assert len(long.pages) > 1
    for page in long.pages:
        ticked.append(page.fields[0].options[0])
        record = enter(filing, long, page.page, **{page.fields[0].name: ticked[-1:]})
    assert {name: field["value"] for name, field in record["fields"].items()} == {"crops": ticked}
    assert store.correct(record["id"], {"crops": options[1:2]}, "huda")["fields"]["crops"]["value"] == options[1:2]
    assert store.undo(record["id"], "huda")["fields"]["crops"]["value"] == ticked


@pytest.mark.parametrize(
    ("layout", "text", "value", "doubtful", "typed", "outcome"),
    [
        ({"kind": "digits"}, "٠١٢٣", "0123", [2], "0173", "rest_right"),
        ({"kind": "digits"}, "٠١٢٣", "0123", [2], "0178", "rest_wrong"),
        ({"kind": "digits"}, "٠١٢٣", "0123", [2], "123", "rest_wrong"),
        ({"kind": "digits"}, "٠١٢٣", "0123", [2], None, "rest_wrong"),
        ({"kind": "digits", "quantity": True}, "012", "012", [2], "17", "rest_right"),
        ({"kind": "digits", "decimals": 2}, "12.5", "12.50", [0], "72.50", "rest_right"),
        ({"kind": "date"}, "25031987", "1987-03-25", [1], "1987-03-26", "rest_right"),
        ({"kind": "date"}, "1987/3/25", "1987-03-25", [5], "1987-08-26", "rest_wrong"),
        ({"kind": "date"}, "25/3/87", "1987-03-25", [1], "1987-03-26", "unclear"),
        ({"kind": "code"}, "AB12", "AB12", [1], "A812", "rest_right"),
    ],
)
def test_a_check_of_characters_measures_those_that_were_not_shown(layout, text, value, doubtful, typed, outcome):
    read = {"value": value, "text": text, "status": "review", "check": "characters", "doubtful": doubtful}
    assert accuracy.outcome_of(read, layout, typed) == outcome
