"""What the screens ask of the service, without a browser."""

import pytest

from desk_helpers import PATIENT, add, add_patient, clinic, unsure, values
from warraq.kiosk.claims import Claims
from warraq.records.glances import glances_of

SEX = {"sex": {"kind": "choice", "options": ["m", "f"]}}


@pytest.fixture
def office(running, tmp_path):
    with running(forms=(clinic(tmp_path),)) as kiosk:
        yield kiosk


def confirm(kiosk, record, name, *seen, revision=1):
    field = {"record": record, "field": name, "revision": revision, "seen": seen}
    (outcome,) = kiosk.operator.post("/v1/characters/seen", json={"fields": [field]}).json()["outcomes"]
    return outcome.get("problem", "saved")


def test_a_field_in_review_knows_where_its_characters_are(kiosk, upload):
    fields = kiosk.anyone.post("/v1/records", content=upload["doubtful"]).json()["fields"]
    lefts = [place[0] for place in fields["birth_date"]["places"]]
    assert len(lefts) == 8
    assert lefts == sorted(lefts)
    assert 0 < lefts[0] < lefts[-1] < 1000


def test_only_a_sound_answer_about_what_is_in_doubt_is_saved(office):
    store, layouts = office.store, SEX | {"born": {"kind": "date"}, "name": {"kind": "letters"}}
    born, name = unsure("1987-02-21", [6], text="19870221"), unsure("علاء", [1, 2])
    record = add(store, layouts, born=born, sex=unsure("m", text="mf"), name=name, whole=unsure("12"))
    assert confirm(office, record, "born", "3") == "date"
    assert confirm(office, record, "born", "1", "1") == confirm(office, record, "born", True) == "format"
    assert confirm(office, record, "sex", True, True) == "format"
    assert confirm(office, record, "whole") == confirm(office, "gone", "born", "1") == "stale"
    assert confirm(office, record, "born", "١") == confirm(office, record, "sex", False, True) == "saved"
    assert confirm(office, record, "born", "2") == "stale"
    assert values(store, record) == ["1987-02-11", "f", None, None]
    for path in ("/v1/characters", "/v1/characters/seen"):
        assert office.anyone.post(path, json={}).status_code == 401
        assert office.operator.post(path, json={"keep": 1, "fields": [{}]}).status_code == 400


def test_two_letters_of_one_cell_are_one_glance():
    field = unsure("علاء", [1, 2], places=[[3] * 4, [2] * 4, [2] * 4, [1] * 4])
    (glance,) = glances_of({"fields": {"name": field}, "layout": {"name": {"kind": "letters"}}})["name"]
    assert glance == (1, "لا", [2] * 4)


def test_a_seat_keeps_what_it_shows_and_what_it_has_loaded_ahead():
    claims = Claims()
    assert claims.take("one", "Salma", "abc") == ["a"]
    assert claims.take("one", "Salma", "abc", keep="a") == ["b"]
    assert claims.take("two", "Omar", "abc", most=3) == ["c"]
    assert [claims.open("two", "Omar", thing) for thing in "ab"] == ["Salma", ""]
    assert claims.open("one", "Salma", "b") == "Omar"
    claims.release("two")
    assert claims.of_others("three") == set()


def test_a_visitor_cannot_tell_who_is_in_a_register(office):
    def answers(number):
        fields = {name: {"value": value} for name, value in (PATIENT | {"id": number}).items() if value}
        made = office.anyone.post("/v1/pen/records", json={"form": "clinic", "fields": fields}).json()
        path, own = f"/v1/records/{made['id']}", {"X-Record-Token": made["token"]}
        changed = office.anyone.post(f"{path}/corrections", json={"members": "5"}, headers=own).json()
        stale = office.anyone.post(f"{path}/corrections?revision=1", json={"members": "6"}, headers=own).json()
        assert office.anyone.get(f"{path}/rows?field=id", headers=own).status_code == 401
        seen = [made, changed, stale["record"], office.anyone.get(path, headers=own).json()]
        assert "patients" not in str(seen)
        return [(sorted(it), it["status"], it["fields"]["born"], it["fields"]["id"] | {"value": ""}) for it in seen]

    assert answers("471102") == answers("471108")
    assert [record["status"] for record in office.store.records()] == ["accepted", "review"]


def test_a_correction_can_raise_a_rule_unless_it_is_kept(office):
    path = f"/v1/records/{add_patient(office)}/corrections"
    raised = office.operator.post(path, json={"children": "9", "spouse": None}, params={"strict": 1}).json()
    assert (raised["status"], raised["related"]) == ("review", {"children": ["members"]})
    assert office.operator.post(path, json={"children": "9"}, params={"keep": 1}).json()["status"] == "accepted"


def test_a_pens_answers_are_checked_as_they_are_entered(office):
    def check(given, **more):
        return office.anyone.post("/v1/pen/check", json={"form": "clinic", "values": given} | more).json()

    assert check({"born": "25/3/1987"}, field="born") == {"value": "1987-03-25"}
    assert check({"members": "4", "children": "9"}, field="children")["problem"] == "constraint"
    assert check({"members": "4", "children": "9"}, field="children", unsure=["members"]) == {"value": "9"}
    assert check({"id": ""}, field="id", unlisted=True)["problem"] == "missing"
    assert [check({"married": is_so})["skipped"] for is_so in (False, True)] == [["spouse"], []]
    assert check({"born": ["?"], "members": {}}, unsure=["married"]) == {"skipped": []}
    assert "error" in check([])
