from dataclasses import replace

import pytest

from helpers import content, run
from warraq.forms.schema.reasons import for_review
from warraq.kiosk.intake.readings import spot_checks
from warraq.records.accuracy import RIGHT, WRONG, accuracy, warnings
from warraq.records.intervals import interval
from warraq.records.store import Store


def checked(store, count, outcome, least_risk=0.001, risk=0.01):
    for _ in range(count):
        record = store.add(content() | {"spot_checks": {"number": {"risk": risk, "least_risk": least_risk}}})
        store.correct(record["id"], {}, "operator", checks={"number": outcome})


@pytest.mark.parametrize(
    ("count", "total", "ends"), [(0, 0, (0, 1)), (0, 100, (0, 0.0362)), (5, 50, (0.0333, 0.2181)), (9, 9, (0.6637, 1))]
)
def test_the_interval_is_clopper_and_pearsons(count, total, ends):
    assert interval(count, total) == pytest.approx(ends, abs=1e-4)


def test_an_error_surely_above_the_risk_names_the_setting_that_meets_it(store, tmp_path):
    checked(store, 30, RIGHT)
    store.add(content("1", "review"))
    assert (accuracy(store.db)[1]["standing"], warnings(accuracy(store.db))) == ("too_few", [])
    checked(store, 4, WRONG, least_risk=0.005)
    store.delete([record["id"] for record in store.records()])
    _, row = accuracy(store.db)
    assert (row["accepted"], row["written"], row["wrong"], row["checked"], row["setting"]) == (34, 35, 4, 34, 0.002)
    assert "WARNING: 4 of 34 checks were wrong" in run("records", "accuracy", cwd=tmp_path).out
    checked(store, 1, RIGHT, risk=0.002)
    assert warnings(accuracy(store.db)) == []


def test_the_office_tells_its_devices_apart(store, tmp_path):
    other, office = Store(tmp_path / "other"), Store(tmp_path / "office")
    for device, outcome in ((store, RIGHT), (other, WRONG)):
        checked(device, 2, outcome)
        office.receive([*device.events()] * 2)
    devices = accuracy(office.db)[0]["devices"]
    assert [(devices[each.device]["written"], devices[each.device]["wrong"]) for each in (store, other)] == [
        (2, 0),
        (2, 2),
    ]


def test_the_status_says_so(kiosk):
    checked(kiosk.store, 5, WRONG, least_risk=0.0001)
    assert "train on your own paper" in kiosk.operator.get("/v1/status").json()["above_risk"][0]["advice"]


def test_a_field_handed_back_by_characters_is_sampled_and_mended_in_the_rest(kiosk, sheets):
    sheet, reader = kiosk.desk.sheets.read(sheets["good"]), kiosk.desk.sheets.fields
    number = next(read for read in sheet.fields if read.spec.name == "national_id")
    whole = for_review(number.field, "unsure")
    in_part = replace(whole, check="characters", doubtful=(0,))
    checks = [spot_checks(sheet.template, [replace(number, field=field)], 1, reader) for field in (whole, in_part)]
    assert [list(sampled) for sampled in checks] == [[], ["national_id"]]

    read = {"value": "1234", "text": "1234", "status": "review", "check": "characters", "doubtful": [0]}
    given = content() | {"fields": {"number": read | {"problem": "unsure"}}}
    for seen in ("7234", "7284"):
        own = kiosk.store.add(given | {"spot_checks": {"number": checks[1]["national_id"]}})["id"]
        kiosk.store.correct(own, {"number": "7234"}, "huda")
        kiosk.review.check(own, "number", {"value": seen, "again": True}, "sami")
        assert kiosk.store.get(own)["fields"]["number"]["value"] == seen
    row = accuracy(kiosk.store.db)[0]
    assert (row["checked"], row["unshown"]["checked"], row["unshown"]["wrong"]) == (0, 2, 1)
