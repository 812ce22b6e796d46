import base64
import logging
import shutil
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from helpers import EXAMPLES, PROSE, VALUES, content, encoded, page, photo
from warraq.config import MqttConfig
from warraq.kiosk.worker import QUEUE_LENGTH
from warraq.records.reports.dataset import write_dataset
from warraq.records.store.database import StorageError
from warraq_export.data.corpus import Corpus
from warraq_export.evaluate.system.processes import free_port, wait_for


def test_reading_stores_nothing(kiosk):
    assert kiosk.anyone.post("/v1/read", content=encoded(page(PROSE[:1]))).json()["text"] == PROSE[0]
    bad = kiosk.anyone.post("/v1/read", content=b"words")
    assert (bad.status_code, "not an image" in bad.json()["error"]) == (422, True)
    assert kiosk.anyone.post("/v1/records", content=encoded(page())).json()["problem"] == "no_form"
    assert list(kiosk.store.records()) == []


def test_a_record_is_stored_once_for_each_key_and_its_values_stay_out_of_the_log(kiosk, upload, caplog):
    caplog.set_level(logging.DEBUG, "warraq")
    first, again = (
        kiosk.anyone.post("/v1/records", content=upload["good"], headers={"Idempotency-Key": "a"}) for _ in "12"
    )
    assert (first.status_code, first.json()["id"]) == (201, again.json()["id"])
    (record,) = kiosk.store.records()
    assert {name: field["value"] for name, field in record["fields"].items() if field["value"]} == VALUES
    assert set(record["models"]) >= {"warraq", "text", "characters", "cells", "verdict"}
    assert "stored" in caplog.text
    assert VALUES["national_id"] not in caplog.text


def test_a_visitor_reaches_only_their_own_record_and_only_until_done(kiosk, upload):
    mine, theirs = (kiosk.anyone.post("/v1/records", content=upload[name]).json() for name in ("doubtful", "other"))
    own, token = f"/v1/records/{mine['id']}", {"Authorization": f"Bearer {mine['token']}"}
    assert kiosk.anyone.get(f"{own}/crop?field=name", headers=token).content.startswith(b"\x89PNG")
    for path in (
        f"/v1/records/{theirs['id']}",
        f"/v1/records/{theirs['id']}/crop?field=name",
        "/v1/records",
        "/v1/export",
        "/v1/status",
    ):
        assert [kiosk.anyone.get(path, headers=headers).status_code for headers in (token, {})] == [401, 401]
    assert kiosk.anyone.delete(own, headers=token).status_code == 401
    assert kiosk.anyone.post(f"{own}/corrections", json={"name": "زيد"}).status_code == 401
    assert kiosk.anyone.get("/v1/screen").json()["visit"] is None
    assert (
        kiosk.anyone.post(f"{own}/corrections", json={"birth_date": "1987-02-31"}, headers=token).json()["problem"]
        == "date"
    )
    fixed = kiosk.anyone.post(f"{own}/corrections", json={"birth_date": "١٩٨٧/٢/٢١"}, headers=token).json()
    assert (fixed["fields"]["birth_date"]["value"], fixed["fields"]["birth_date"]["checked_by"]) == (
        "1987-02-21",
        "visitor",
    )
    assert kiosk.anyone.post(f"{own}/done", headers=token).status_code == 204
    assert kiosk.anyone.get(own, headers=token).status_code == 401


@pytest.mark.parametrize(
    "values", [{"none": "1"}, {"national_id": "12a"}, {"insured": "yes"}, {"sex": ["ذكر"]}, {"name": 5}, []]
)
def test_a_malformed_correction_changes_nothing(kiosk, upload, values):
    record = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
    assert kiosk.operator.post(f"/v1/records/{record['id']}/corrections", json=values).status_code in (400, 422)
    assert kiosk.store.get(record["id"])["corrections"] == []


def test_checked_fields_become_a_data_set_that_training_takes(kiosk, upload, tmp_path):
    record = kiosk.anyone.post("/v1/records", content=upload["doubtful"]).json()
    checked = {"birth_date": "1987-02-21", "name": "سعد خالد", "town": "الزرقاء", "national_id": "123", "sex": "أنثى"}
    kiosk.operator.post(f"/v1/records/{record['id']}/corrections", json=checked)
    # The number's digits no longer match its cells.
    assert write_dataset(kiosk.store, tmp_path / "set") == {"cells": 15, "lines": 1, "numbers": 0, "marks": 2}
    corpus = Corpus([tmp_path / "set"])
    assert "".join(sample.text for sample in corpus.own("cells")) == "سعدخالد١٩٨٧٠٢٢١"
    assert [sample.text for sample in corpus.own("lines")] == ["الزرقاء"]
    assert [sample.text for sample in corpus.own("marks")] == ["unticked", "ticked"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_sites_are_refused(kiosk, headers):
    assert kiosk.anyone.get("/v1/screen", headers=headers).status_code == 403
    assert kiosk.anyone.get("/v1/screen", headers={"Origin": kiosk.url}).status_code == 200


def test_off_loopback_everything_but_health_needs_the_token(running):
    with running(host="0.0.0.0") as kiosk:  # configured so; the test's socket is still on loopback
        assert kiosk.anyone.get("/healthz").status_code == 200
        assert {
            kiosk.anyone.get(path).status_code for path in ("/", "/v1/screen", "/static/shared/style.css", "/operator")
        } == {401}
        assert {kiosk.anyone.post(path, content=b"x").status_code for path in ("/v1/read", "/v1/records")} == {401}
        assert kiosk.operator.get("/").status_code == 200
        browser = {"Authorization": "Basic " + base64.b64encode(f":{kiosk.secret}".encode()).decode()}
        assert [kiosk.anyone.get(path, headers=browser).status_code for path in ("/", "/v1/records")] == [200, 401]


def test_the_secret_is_private(kiosk):
    assert (kiosk.config.state_dir / "operator.secret").stat().st_mode & 0o077 == 0


def test_uploads_are_capped_even_when_their_length_is_not_declared(kiosk):
    assert kiosk.anyone.post("/v1/read", content=bytes(25 * 2**20)).status_code == 413
    assert kiosk.anyone.post("/v1/read", content=(bytes(2**20) for _ in range(25))).status_code == 413


def test_a_full_queue_says_busy(kiosk):
    release = threading.Event()
    blocker = kiosk.worker.submit(release.wait)
    wait_for(blocker.running)
    with ThreadPoolExecutor(QUEUE_LENGTH + 1) as pool:
        replies = [pool.submit(kiosk.anyone.post, "/v1/read", content=b"x") for _ in range(QUEUE_LENGTH + 1)]
        wait_for(lambda: any(reply.done() for reply in replies))
        release.set()
    assert sorted(reply.result().status_code for reply in replies) == [422] * QUEUE_LENGTH + [503]


def test_a_full_disk_refuses_new_sheets_visibly_and_keeps_the_old(kiosk, upload, monkeypatch):
    record = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
    usage = shutil.disk_usage("/")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=2**20))
    assert kiosk.anyone.post("/v1/records", content=upload["other"]).status_code == 507
    assert kiosk.anyone.get("/healthz").json()["devices"]["storage"]["state"] == "full"
    assert [row["id"] for row in kiosk.operator.get("/v1/records").json()["records"]] == [record["id"]]
    assert kiosk.operator.delete(f"/v1/records/{record['id']}").status_code == 204


def test_a_key_belongs_to_one_body_and_never_reopens_a_finished_visit(running, upload):
    def send(name):
        return kiosk.anyone.post("/v1/records", content=upload[name], headers={"Idempotency-Key": "visit"})

    with running() as kiosk:
        first, again, stranger = send("good").json(), send("good").json(), send("other")
        assert (stranger.status_code, stranger.json().keys()) == (422, {"error", "problem"})
        own, token = f"/v1/records/{first['id']}", {"X-Record-Token": again["token"]}
        assert kiosk.anyone.post(f"{own}/corrections", json={"name": "زيد"}, headers=token).status_code == 200
        kiosk.anyone.post(f"{own}/done", headers=token)
        assert kiosk.anyone.get(own, headers={"X-Record-Token": first["token"]}).status_code == 401
    with running() as kiosk:
        del first["token"]
        assert send("good").json() == first


def test_an_empty_form_is_not_stored(kiosk, intake):
    form = {"form": kiosk.desk.templates[0].id}
    for reply in (
        kiosk.anyone.post("/v1/records", content=encoded(photo(intake.fill({})), ".jpg")),
        kiosk.anyone.post("/v1/pen/records", json=form | {"fields": {}}),
        kiosk.anyone.post("/v1/pen/records", json=form | {"fields": {"insured": {"value": False}}}),
    ):
        assert (reply.status_code, reply.json()["problem"]) == (422, "blank")
    assert kiosk.anyone.post("/v1/pen/records", json=form | {"fields": {"name": {"value": "نور"}}}).status_code == 201
    assert len(list(kiosk.store.records())) == 1


def test_an_old_sheet_is_corrected_by_its_own_layouts_rules(running, upload, tmp_path):
    old = EXAMPLES / "intake.toml"
    fields = '{name = "national_id", kind = "digits", cells = 4}, {name = "name", kind = "digits", cells = 9, min = 1}'
    (tmp_path / "new.toml").write_text(f'id = "{tomllib.loads(old.read_text("utf-8"))["id"]}"\nfield = [{fields}]')
    with running(forms=(tmp_path / "new.toml", old)) as kiosk:
        record = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
        path, token = f"/v1/records/{record['id']}/corrections", {"X-Record-Token": record["token"]}
        given = {"national_id": VALUES["national_id"]}, {"name": "نور"}, {"national_id": "1234"}
        assert [kiosk.anyone.post(path, json=values, headers=token).status_code for values in given] == [200, 200, 422]


def test_health_tells_of_failing_saves_until_they_work_again(kiosk, upload):
    def health():
        report = kiosk.anyone.get("/healthz").json()
        return report["status"], report["devices"]["storage"]["state"]

    kiosk.store.db.rows(f"PRAGMA max_page_count={kiosk.store.db.value('PRAGMA page_count')}")
    assert kiosk.anyone.post("/v1/records", content=upload["good"]).status_code == 507
    assert health() == ("degraded", "failed")
    with pytest.raises(StorageError):
        kiosk.store.try_again()
    kiosk.store.db.rows("PRAGMA max_page_count=100000")
    wait_for(lambda: health() == ("ok", "ok"))
    assert (list(kiosk.store.events()), kiosk.store.backlog()) == ([], 0)


def test_deleting_an_undelivered_record_warns(running, caplog):
    with running(mqtt=MqttConfig("127.0.0.1", free_port())) as kiosk:
        path = f"/v1/records/{kiosk.store.add(content())['id']}"
        assert kiosk.operator.get(f"{path}/delivery").json() == {"undelivered": True}
        assert "before it had all been sent" in kiosk.operator.delete(path).headers["Warning"]
    assert "record 1 was deleted before" in caplog.text


def test_a_correction_without_a_revision_is_answered_with_the_record_alone(kiosk, upload):
    path = "/v1/records/" + kiosk.anyone.post("/v1/records", content=upload["doubtful"]).json()["id"]
    plain = kiosk.operator.post(f"{path}/corrections", json={"name": "زيد"}).json()
    assert plain == kiosk.operator.get(path).json()
    assert kiosk.operator.post(f"{path}/corrections?revision={plain['revision']}", json={"name": "سعد"}).json()[
        "change"
    ]
