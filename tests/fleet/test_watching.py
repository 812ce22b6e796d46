import json
import threading
import time

import pytest

from browser_fixtures import check_accessible, look
from helpers import content, run
from warraq.config import MqttConfig
from warraq.delivery.collector import Collector
from warraq.delivery.outbox import Courier
from warraq.fleet.watching import TROUBLES, list_kiosks
from warraq.records.bundles import import_bundle, write_bundle
from warraq.records.events import stamp
from warraq.records.news import hear, hear_online, note_own
from warraq.records.store import Store
from warraq_export.evaluate.system.processes import Broker, wait_for

WELL = {"last": 0, "backlog": 0, "free_mb": 9000, "camera": "ok", "storage": "ok", "version": "1.0", "pack": 7}


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "state")


def hear_of_many(store):
    faults = {
        "Ajloun": {},
        "Amman": {"pack": 6},
        "Irbid": {"camera": "unplugged", "free_mb": 80},
        "Karak": {"time": stamp(time.time() - 2 * 86400)},
        "<b>Maan</b>": {"last": 12, "backlog": 400},
        "عيادة الزرقاء": {"storage": "full"},
    }
    for number, (name, fault) in enumerate(faults.items()):
        hear(store, f"device{number}", WELL | {"name": name} | fault, "broker")


def test_trouble_comes_first_and_the_gravest_before_the_rest(store):
    hear_of_many(store)
    hear_online(store, "device3", False)
    assert [(kiosk["name"], kiosk["troubles"]) for kiosk in list_kiosks(store, 7)] == [
        ("عيادة الزرقاء", ["storage"]),
        ("Karak", ["quiet", "offline"]),
        ("<b>Maan</b>", ["missing", "backlog"]),
        ("Irbid", ["camera", "disk"]),
        ("Amman", ["pack"]),
        ("Ajloun", []),
    ]


def test_old_or_odd_news_spoils_nothing(store):
    hear(store, "a", WELL | {"name": "new\x1b[2J", "last": 5, "time": "2999-01-01T00:00:00Z", "pack": "x"}, "bundle")
    hear(store, "a", WELL | {"name": "old", "last": 3}, "bundle")
    hear(store, "b", WELL | {"time": "1 o'clock"}, "bundle")
    kiosk, other = list_kiosks(store, 0)
    assert (kiosk["name"], kiosk["pack"], kiosk["heard"] <= stamp(time.time())) == ("new[2J", None, True)
    assert other["heard"].endswith("Z")


def test_a_bundle_brings_the_same_news_as_the_broker(tmp_path, store):
    device, by_stick = Store(tmp_path / "device", delivering=True), Store(tmp_path / "by stick")
    note_own(device, {"name": "إربد", "camera": "hung", "pack": 7})
    device.add(content())
    with (tmp_path / "a.warraq").open("wb") as stream:
        write_bundle(device, stream)
    import_bundle(by_stick, tmp_path / "a.warraq")
    with Broker(tmp_path) as broker:
        mqtt, stopping = MqttConfig("127.0.0.1", broker.port), threading.Event()
        courier, collector = (
            Courier(device, mqtt, dict),
            threading.Thread(target=Collector(store, mqtt).run, args=[stopping]),
        )
        collector.start()
        courier.start()
        try:
            wait_for(lambda: [(kiosk["waiting"], kiosk["missing"]) for kiosk in list_kiosks(store, 7)] == [(0, [])])
            (heard,), (carried,) = list_kiosks(store, 7), list_kiosks(by_stick, 7)
            courier.stop()
            wait_for(lambda: "offline" in list_kiosks(store, 7)[0]["troubles"])
        finally:
            courier.stop()
            stopping.set()
            collector.join()
    varying = dict.fromkeys(("heard", "by", "free_mb"))
    assert heard | varying == carried | varying
    assert (carried["name"], carried["camera"], carried["pack"], carried["by"]) == ("إربد", "hung", 7, "bundle")


def test_the_command_lists_them(tmp_path, store):
    hear_of_many(store)
    (tmp_path / "warraq.toml").write_text('state_dir = "state"')
    heading, first, *rest = run("fleet", "status", cwd=tmp_path).out.splitlines()
    assert (heading.split()[0], len(rest)) == ("kiosk", 5)
    assert first.startswith("عيادة الزرقاء") and first.endswith(TROUBLES["storage"])
    assert json.loads(run("fleet", "status", "--json", cwd=tmp_path).out.splitlines()[2])["missing"] == [[1, 12]]


def test_the_page_lists_them_for_an_operator(running, tab):
    from playwright.sync_api import expect

    with running(forms=()) as office:
        hear_of_many(office.store)
        assert office.anyone.get("/v1/fleet").status_code == 401
        messages = office.anyone.get("/static/locales/en.json").json()
        assert {f"fleet.trouble.{trouble}" for trouble in TROUBLES} <= messages.keys()
        tab.goto(f"{office.url}/fleet")
        tab.get_by_label("كلمة السر").fill(office.secret)
        tab.keyboard.press("Enter")
        expect(tab.locator("tbody th").nth(2)).to_have_text("<b>Maan</b>")
        look(tab, "fleet-ar")
        tab.get_by_role("button", name="English").click()
        expect(tab.locator("tbody tr").first).to_contain_text("It cannot save")
        look(tab, "fleet-en")
        check_accessible(tab)
