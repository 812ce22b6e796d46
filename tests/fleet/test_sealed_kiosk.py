"""A whole kiosk that seals, with real sheets, and an office that opens what it sends."""

import base64
import gzip
import json
import logging
import tempfile
from contextlib import closing

import numpy as np
import pytest

from form_helpers import filled_pages, template_file
from helpers import EXAMPLES, VALUES, encoded
from warraq.config import MqttConfig
from warraq.delivery.broker import Link
from warraq.fleet.keyring import use_keys
from warraq.forms.template_file import load_template
from warraq.kiosk.camera_desk import CameraDesk
from warraq.records.bundles import import_bundle, write_bundle
from warraq.records.events import decode_event
from warraq.records.pages import SCAN
from warraq.records.recovery.backups import back_up
from warraq.records.store import Store
from warraq.support import platform
from warraq_export.evaluate.system.processes import Broker, wait_for

LONG = {"first": "19876234", "second": "46789123"}
FILE_NAME, CORRECTED = "Salma-Haddad", "1987-02-21"
PICTURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff\xe0\x00\x10JFIF", b"IEND\xaeB`\x82")


@pytest.fixture(scope="module")
def long_form(tmp_path_factory):
    fields = [f'{{name = "{name}", kind = "digits", cells = 8, page = {at}}}' for at, name in enumerate(LONG, 1)]
    path = template_file(tmp_path_factory.mktemp("long"), *fields)
    return path, [encoded(page) for page in filled_pages(load_template(path), LONG)]


@pytest.fixture
def sealing(running, key, long_form, tmp_path, monkeypatch):
    """Starts a kiosk. Its temporary files go to its state folder, where they are searched with the rest."""
    for folder in ("memory", "state/temporary"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.setattr(platform, "memory_folder", lambda: tmp_path / "memory")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "state" / "temporary"))
    own = {"office_key": key.public, "seal": True, "send_pictures": "all"}
    return lambda **more: running(forms=(EXAMPLES / "intake.toml", long_form[0]), **own, **more)


def in_clear(written):
    """The secrets that are there: as they are, escaped for JSON, or in base 64 at any offset."""
    texts = [value for value in (*VALUES.values(), *LONG.values(), FILE_NAME, CORRECTED) if len(str(value)) > 6]
    secrets = [*PICTURES, *(text.encode() for text in texts), *(json.dumps(text)[1:-1].encode() for text in texts)]
    coded = [base64.b64encode(it[at : at + (len(it) - at) // 3 * 3]) for it in secrets for at in range(3)]
    return [secret for secret in (*secrets, *coded) if secret in written]


def on_disk(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return b"".join(bytes(path.relative_to(folder)) + path.read_bytes() for path in files)


def opened_at(office, kiosk, tmp_path):
    with (tmp_path / "stick.warraq").open("wb") as stream:
        write_bundle(kiosk.store, stream, "all")
    import_bundle(store := use_keys(Store(office.state_dir), office, pytest.fail), tmp_path / "stick.warraq")
    return store


def act(kiosk, visit, action, body=b"{}"):
    answer = kiosk.anyone.post(f"/v1/visits/{visit['visit']}/{action}?turn={visit['turn']}", content=body)
    assert answer.status_code == 200, answer.text
    return answer.json()


def begin(kiosk):
    return kiosk.anyone.post("/v1/visits", json={"way": "upload"}).json()


def test_no_byte_that_the_kiosk_writes_holds_a_value_or_a_picture(sealing, office, upload, long_form, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "warraq")
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / f"{FILE_NAME}.jpg").write_bytes(upload["other"])
    (inbox / f"{FILE_NAME}-unread.png").write_bytes(encoded(np.tile(np.arange(600, dtype=np.uint8), (800, 1))))
    state, written, sent = tmp_path / "state", [], []
    (tmp_path / "broker").mkdir()
    with Broker(tmp_path / "broker") as broker, closing(Link(mqtt := MqttConfig("127.0.0.1", broker.port))) as listener:
        listener.subscribe("#")
        with sealing(inbox=inbox, mqtt=mqtt) as kiosk:
            visit = act(kiosk, begin(kiosk), "picture", upload["doubtful"])
            own, address = {"X-Record-Token": visit["token"]}, f"/v1/records/{visit['record']}"
            assert kiosk.anyone.get(address, headers=own).json()["fields"]["name"]["value"] == VALUES["name"]
            assert in_clear(kiosk.anyone.get(f"{address}/crop?field=name", headers=own).content)
            visit = act(kiosk, visit, "answer", json.dumps({"birth_date": CORRECTED}))
            written += [on_disk(state), kiosk.operator.get("/v1/export").content]
            act(kiosk, visit, "leave")
            written += [kiosk.operator.get(path).content for path in (address, f"{address}/crop?field=name")]

            waiting = act(kiosk, begin(kiosk), "picture", long_form[1][0])
            assert kiosk.store.ledger.count("waiting") == 1
            written.append(on_disk(state))
            act(kiosk, act(kiosk, act(kiosk, waiting, "picture", long_form[1][1]), "same-person"), "leave")

            with kiosk.inbox.uploads.receiving(f"{FILE_NAME}-2.jpg", "operator") as file:
                file.write(upload["good"])
                file.flush()
                written.append(on_disk(state))
            wait_for(lambda: kiosk.store.count("sealed") == 4 and not kiosk.inbox.progress()["files"])
            wait_for(lambda: "scan" in [event["kind"] for event in kiosk.store.events()] and not kiosk.store.backlog())
            back_up(kiosk.store, state / "backup")
            by_stick = opened_at(office, kiosk, tmp_path)
            written += [on_disk(state), gzip.decompress((tmp_path / "stick.warraq").read_bytes())]
        while messages := listener.news(1):
            sent += messages
            for message in messages:
                listener.acknowledge(message)
    written += [on_disk(state), on_disk(tmp_path / "broker"), caplog.text.encode(), *(it.payload for it in sent)]
    assert in_clear(b"".join(written)) == []
    assert not on_disk(tmp_path / "memory")

    by_broker = use_keys(Store(tmp_path / "by broker"), office, pytest.fail)
    by_broker.receive(decode_event(message.payload) for message in sent if message.topic.endswith("/events"))
    for store in (by_stick, by_broker):
        values = {field["value"] for record in store.records() for field in record["fields"].values()}
        assert values >= {VALUES["national_id"], "نور علي", CORRECTED, *LONG.values()}
        (unread,) = store.ledger.unread(5)
        assert store.ledger.arrival(unread.file).file.name == f"{FILE_NAME}-unread.png"
        assert in_clear(store.image(unread.id, "", SCAN)) and in_clear(on_disk(store.folder))


@pytest.mark.parametrize("goes_on", [False, True])
def test_a_page_that_waited_through_a_power_cut_still_reaches_the_office(sealing, office, long_form, tmp_path, goes_on):
    with sealing() as kiosk:
        visit = act(kiosk, begin(kiosk), "picture", long_form[1][0])
        kiosk.store.vault.forget_all_but((), grace=0)  # as the memory of a kiosk that starts again
        act(kiosk, act(kiosk, visit, "picture", long_form[1][1]) if goes_on else visit, "leave")
        store = opened_at(office, kiosk, tmp_path)
        assert in_clear(on_disk(tmp_path / "state")) == []
    (record,) = store.records()
    first, second = record["fields"].values()
    assert (first["value"], first["status"]) == (LONG["first"], "accepted")
    assert (second["value"], second["problem"]) == ((LONG["second"], "whose_page") if goes_on else (None, "no_page"))
    assert in_clear(store.image(record["id"], "first"))


def test_a_record_is_forgotten_when_its_visitor_just_walks_away(sealing, upload, monkeypatch):
    monkeypatch.setattr("warraq.records.sealing.vault.Vault.forget_all_but.__defaults__", (0.0,))
    with sealing() as kiosk:
        record = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
        kiosk._keep_sealed()
        assert kiosk.store.get(record["id"])["fields"] == record["fields"]
        kiosk.access.tokens.revoke(record["token"])  # as when it lapses
        wait_for(lambda: kiosk.store.get(record["id"])["status"] == "sealed")
        again = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
        assert (again["id"], again["status"]) == (record["id"], "sealed")


def test_a_sheet_left_under_the_camera_is_stored_once_and_its_visitor_may_withdraw_the_next(sealing, sheets):
    with sealing() as kiosk:
        desk, (good, other) = (
            CameraDesk(kiosk.store, kiosk.visits),
            map(kiosk.desk.read_sheet, (sheets["good"], sheets["other"])),
        )
        desk.lay("first", good)
        kiosk.visits.leave(kiosk.visits.current().id)
        assert (desk.recognises(good), desk.recognises(other)) == (True, False)
        desk.lay("second", other)
        assert act(kiosk, kiosk.visits.view(kiosk.visits.current()), "withdraw")["parting"] == "withdrawn"
        assert kiosk.store.count("sealed") == 1
