import fcntl
import json
import os
import shutil
import sqlite3

import pytest

from helpers import content, run
from warraq.records import events
from warraq.records.reports.audit import find_gaps, notices
from warraq.records.reports.dataset import write_dataset
from warraq.records.selection import Selection
from warraq.records.store import Origin, ReusedKeyError, Store, database
from warraq.records.store.database import StorageError
from warraq.records.store.scratch import scratch_folder


def numbers(store, **filters):
    return [record["fields"]["number"]["value"] for record in store.records(Selection(**filters))]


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
    store.add(content("0792"))
    assert {"0791", "0792"} & set(numbers(store, search="| ٠٧٩١")) == {"0791"}  # a random id may hold the bare digits


def test_deleting_leaves_no_trace_and_no_gap(store):
    identifier = store.add(content("private-value"), [("number", "crop", b"private-picture" * 999)])["id"]
    store.add(content("2"))
    assert store.delete([identifier]) == 1
    assert not any(b"private" in file.read_bytes() for file in store.db.path.parent.iterdir())
    assert (numbers(store), find_gaps(store)) == (["2"], {})


def test_a_full_database_refuses_and_harms_nothing(store):
    store.add(content("1"))
    store.db.rows(f"PRAGMA max_page_count={store.db.value('PRAGMA page_count')}")
    with pytest.raises(StorageError, match="full"):
        store.add(content("2"), [("number", "crop", bytes(10**5))])
    store.db.rows("PRAGMA max_page_count=100000")
    assert (store.add(content("3"))["sequence"], numbers(store), store.backlog()) == (2, ["1", "3"], 2)


def test_a_newer_or_foreign_store_is_refused(store, tmp_path):
    store.db.rows("PRAGMA user_version=99")
    with pytest.raises(StorageError, match="schema version 99"):
        Store(tmp_path / "state")
    sqlite3.connect(tmp_path / "records.sqlite").execute("CREATE TABLE other (a)")
    with pytest.raises(StorageError, match="not a Warraq store"):
        Store(tmp_path)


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


def test_records_keep_their_order_when_the_clock_goes_back(store, clock):
    for number, days in enumerate((0, -20_000, 19_999)):
        clock.move(days)
        store.add(content(str(number)))
    assert numbers(store) == ["0", "1", "2"]
    assert store.db.value("PRAGMA synchronous") == 2


def test_a_key_from_before_digests_were_kept_is_tied_to_what_was_read(store):
    first = store.add(content("1"), origin=Origin("key", "a"))
    store.db.rows("UPDATE records SET digest = NULL")
    assert store.add(content("1"), origin=Origin("key", "a")) == first
    with pytest.raises(ReusedKeyError):
        store.add(content("2"), origin=Origin("key", "b"))


def test_corrections_that_name_nothing_keep_their_order_and_go_to_review_where_it_is_unknown(store, tmp_path):
    identifier, office = store.add(content("read"))["id"], Store(tmp_path / "office")

    def after(device, number):
        common = {"format": 1, "id": f"{device}{number}", "time": f"{-number}", "record": identifier, "by": "operator"}
        values = {"number": f"{device[0]}{number}"}
        office.receive([common | {"kind": "correction", "device": device, "number": number, "values": values}])
        field = office.get(identifier)["fields"]["number"]
        return sorted(field.get("candidates", [field["value"]]))

    office.receive(store.events())
    after(store.device, 3)
    assert [after(store.device, 2), after("x", 1), after("y", 1)] == [[f"{store.device[0]}3"], ["x1"], ["x1", "y1"]]
    assert office.count("review") == 1
    assert office.correct(identifier, {"number": "settled"}, "operator")["status"] == "accepted"


def test_the_office_is_told_of_gaps_clashes_and_withdrawals(store, tmp_path):
    image = shutil.copytree(tmp_path / "state", tmp_path / "image", ignore=shutil.ignore_patterns("*-shm"))
    re_imaged, office = Store(image), Store(tmp_path / "office")
    (tmp_path / "office.toml").write_text('state_dir = "office"')
    identifiers = [store.add(content(number))["id"] for number in "1234"]
    re_imaged.add(content("5"))
    assert "had not all been sent" in run("records", "delete", identifiers[3], cwd=tmp_path).err
    office.receive(event for device in (store, re_imaged) for event in device.events() if event["number"] != 2)
    done = run("collect", "--gaps", "--config", tmp_path / "office.toml")
    assert [line.split(";")[0].replace(store.device, "D") for line in done.out.splitlines()] == [
        "gap: device D is missing 2-2",
        "clash: device D used 1-1 twice",
        "withdrawn: device D deleted 4-4 before they arrived",
    ]
    assert (done.returncode, numbers(office)) == (1, ["1", "3", "5"])
    run("collect", "--dismiss", "--config", tmp_path / "office.toml")
    assert notices(office) == []


def test_what_comes_late_for_a_deleted_record_is_not_kept(store, tmp_path):
    identifier, office = store.add(content("1"))["id"], Store(tmp_path / "office")
    office.receive(store.events())
    office.delete([identifier])
    store.correct(identifier, {"number": "private-value"}, "operator")
    office.receive(store.events())
    assert not any(b"private" in file.read_bytes() for file in office.db.path.parent.iterdir())
    assert (numbers(office), find_gaps(office), notices(office)) == ([], {}, [])


def test_what_leaves_the_store_is_private_and_a_bundle_counts_as_sending(store, tmp_path):
    by_bundle = Store(tmp_path / "state")
    sent = by_bundle.add(content("1"), [("number", "0", b"cell")], checked={"number": "2"})["id"]
    (out := tmp_path / "out").mkdir()
    (out / "old.csv").touch(0o644)
    run("records", "export", "--format", "csv", "-o", out / "old.csv", cwd=tmp_path, umask=0o022)
    run("records", "export", "--format", "bundle", "-o", out, cwd=tmp_path, umask=0o022)
    write_dataset(store, out / "set")
    assert [path.stat().st_mode & 0o077 for path in out.rglob("*")] == [0] * 9
    assert [by_bundle.is_undelivered(record) for record in (sent, by_bundle.add(content())["id"])] == [False, True]


def test_neither_a_write_nor_a_checkpoint_runs_while_another_process_has_the_lock(store, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE", 0.05)
    identifier, other = store.add(content("1"))["id"], os.open(store.db.path.parent, os.O_RDONLY)
    fcntl.flock(other, fcntl.LOCK_EX)
    for write in (lambda: store.correct(identifier, {"number": "2"}, "operator"), store.db.scrub):
        with pytest.raises(StorageError, match="another process"):
            write()
    assert numbers(store) == ["1"]
    os.close(other)
    store.db.scrub()


def test_nothing_is_saved_into_a_file_that_has_been_removed(store):
    store.db.path.unlink()
    assert "removed or replaced" in store.fault()
    with pytest.raises(StorageError, match="removed or replaced"):
        store.add(content())


def test_what_a_reader_kept_in_the_file_goes_once_it_has_finished(store):
    def is_in_files():
        return any(b"private-value" in file.read_bytes() for file in store.folder.iterdir())

    identifier, reader = store.add(content("private-value"))["id"], sqlite3.connect(store.db.path)
    reader.executescript("BEGIN; SELECT count(*) FROM records")
    store.delete([identifier])
    assert (store.clean_up(), is_in_files()) == (False, True)
    reader.rollback()
    assert (store.clean_up(), is_in_files()) == (True, False)


def test_what_a_killed_export_left_goes_and_a_running_ones_stays(store, tmp_path):
    with scratch_folder(store.folder, tmp_path / "out.xlsx") as running:
        killed = shutil.copytree(running, store.folder / "export-12345678", symlinks=True)
        (partial := tmp_path / ".warraq-0.partial").write_text("values")
        store.clean_up()
        assert [path.exists() for path in (running, killed, partial)] == [True, False, False]


def test_an_event_in_a_later_format_is_kept_and_applied_by_the_release_that_knows_it(store, tmp_path, monkeypatch):
    store.correct(store.add(content("1"))["id"], {"number": "2"}, "operator")
    (first, second), office = store.events(), Store(tmp_path / "office")
    office.receive([first, events.decode_event(events.encode(second | {"format": 2}))])
    assert (numbers(office), find_gaps(office), notices(office)[0].startswith("unapplied")) == (["1"], {}, True)
    monkeypatch.setattr(events, "EVENT_FORMAT", 2)
    assert (numbers(Store(tmp_path / "office")), notices(office)) == (["2"], [])
