import json
import sqlite3
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from helpers import content, run
from warraq.delivery.collector import find_gaps
from warraq.records import store as store_module
from warraq.records.database import StorageError
from warraq.records.store import Store


@pytest.fixture
def store(tmp_path):
    (tmp_path / "warraq.toml").write_text('state_dir = "state"')
    return Store(tmp_path / "state", delivering=True)


def numbers(store, **filters):
    return [record["fields"]["number"]["value"] for record in store.records(**filters)]


def set_clock(monkeypatch, time):
    monkeypatch.setattr(store_module, "datetime", type("Clock", (), {"now": lambda _: time}))


def test_records_keep_their_order_when_the_clock_goes_back(store, monkeypatch):
    for number, year in enumerate((2030, 1970, 2027)):
        set_clock(monkeypatch, datetime(year, 1, 1, tzinfo=UTC))
        store.add(content(str(number)))
    assert numbers(store) == ["0", "1", "2"]
    assert store.db.value("PRAGMA synchronous") == 2


def test_each_correction_is_kept_with_what_was_read(store):
    identifier = store.add(content("1", "review"))["id"]
    store.correct(identifier, {"number": "7"}, "visitor")
    record = store.correct(identifier, {"number": "9"}, "operator")
    assert [(c["was"], c["value"], c["by"]) for c in record["corrections"]] == [
        ("1", "7", "visitor"),
        ("7", "9", "operator"),
    ]
    assert (record["status"], record["fields"]["number"]["text"], store.backlog()) == ("accepted", "1", 3)


def test_a_search_is_text_and_forgives_spelling(store):
    for value in ("أحمد", "0791", "100%"):
        store.add(content(value))
    assert [numbers(store, search=text) for text in ("احمد", "%", "' OR 1 --")] == [["أحمد"], ["100%"], []]
    assert "0791" in numbers(store, search="٠٧٩١")


def test_deleting_leaves_no_trace_and_no_gap(store):
    identifier = store.add(content("private-value"), [("number", "crop", b"private-picture" * 999)])["id"]
    store.add(content("2"))
    assert store.delete([identifier]) == 1
    assert not any(b"private" in file.read_bytes() for file in store.db.path.parent.iterdir())
    assert (numbers(store), find_gaps(store)) == (["2"], {})


def test_retention_spares_the_undelivered_the_unreviewed_and_the_misdated(store, monkeypatch):
    then = datetime(2027, 1, 1, tzinfo=UTC)
    set_clock(monkeypatch, datetime(1970, 1, 1, tzinfo=UTC))
    store.add(content("misdated"))
    set_clock(monkeypatch, then)
    store.add(content("old"))
    store.add(content("unreviewed", "review"))
    store.db.rows("DELETE FROM outbox")
    store.add(content("undelivered"))
    assert store.expire(30) == 0
    set_clock(monkeypatch, then + timedelta(31))
    assert (store.expire(30), numbers(store)) == (1, ["misdated", "unreviewed", "undelivered"])


def test_a_full_database_refuses_and_harms_nothing(store):
    store.add(content("1"))
    store.db.rows(f"PRAGMA max_page_count={store.db.value('PRAGMA page_count')}")
    with pytest.raises(StorageError, match="full"):
        store.add(content("2"), [("number", "crop", bytes(10**5))])
    store.db.rows("PRAGMA max_page_count=100000")
    assert (store.add(content("3"))["sequence"], numbers(store), store.backlog()) == (2, ["1", "3"], 2)


def test_back_up_and_restore_beside_an_open_store(store, tmp_path):
    first = store.add(content("1"), [("number", "crop", b"picture")])
    assert run("records", "backup", "copy.sqlite", cwd=tmp_path).returncode == 0
    store.add(content("2"))
    assert run("records", "delete", first["id"], cwd=tmp_path).returncode == 0
    assert [run("records", "restore", "copy.sqlite", cwd=tmp_path).out for _ in "12"] == [
        "1 records restored\n",
        "0 records restored\n",
    ]
    assert (store.get(first["id"]), store.image(first["id"], "number")) == (first, b"picture")
    assert (sorted(numbers(store)), store.add(content())["sequence"]) == (["1", "2"], 3)
    assert "warraq.toml" in run("records", "restore", "warraq.toml", cwd=tmp_path).err


def test_a_newer_or_foreign_store_is_refused(store, tmp_path):
    store.db.rows("PRAGMA user_version=99")
    with pytest.raises(StorageError, match="schema version 99"):
        Store(tmp_path / "state")
    sqlite3.connect(tmp_path / "records.sqlite").execute("CREATE TABLE other (a)")
    with pytest.raises(StorageError, match="not a Warraq store"):
        Store(tmp_path)


def test_events_may_arrive_in_any_order_any_number_of_times(store, tmp_path):
    for number in "123":
        identifier = store.add(content(number))["id"]
        for value in "ab":
            store.correct(identifier, {"number": number + value}, "operator")
    events, office = list(store.events()), Store(tmp_path / "office")
    office.receive(events[:2] + events[5:])
    assert find_gaps(office) == {store.device: [(3, 5)]}
    assert office.receive(Random(0).sample(events * 2, 18)) == 3
    assert sorted(office.records(), key=lambda record: record["sequence"]) == list(store.records())


def test_a_cloned_card_loses_nothing(store, tmp_path):
    (tmp_path / "clone").mkdir()
    store.db.back_up(tmp_path / "clone" / "records.sqlite")
    office = Store(tmp_path / "office")
    for number, device in enumerate((store, Store(tmp_path / "clone"))):
        device.add(content(str(number)))
        office.receive(device.events())
    assert numbers(office) == ["0", "1"]


def test_a_bundle_on_a_usb_stick(store, tmp_path):
    stick, office = tmp_path / "stick", ["--config", tmp_path / "office.toml"]
    stick.mkdir()
    office[1].write_text('state_dir = "office"')
    identifier = store.add(content("1"))["id"]
    run("records", "export", "--format", "bundle", "-o", stick, cwd=tmp_path)
    store.correct(identifier, {"number": "2"}, "operator")
    run("records", "export", "--format", "bundle", "-o", stick, cwd=tmp_path)
    assert [run("collect", stick, *office).returncode for _ in "12"] == [0, 0]
    assert [json.loads(row) for row in run("records", "export", *office).out.splitlines()] == list(store.records())
    (stick / "cut.warraq").write_bytes(next(stick.iterdir()).read_bytes()[:-9])
    done = run("collect", stick, *office)
    assert (done.returncode, "cut.warraq: this is not a whole" in done.err) == (1, True)
