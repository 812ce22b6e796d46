import shutil
import sqlite3
from random import Random

import pytest

from helpers import content, run
from warraq.records.accuracy import accuracy
from warraq.records.recovery.backups import back_up, restore
from warraq.records.recovery.salvage import salvage
from warraq.records.store import Store
from warraq.records.store.database import DamageError, StorageError
from warraq.records.store.folder import LostStoreError, start_afresh

PAGE = 4096


def fill(store, count=40):
    """Records of many sizes, so that rows overflow their pages."""
    rng = Random(0)
    for number in range(count):
        sheet = content(f"read {number}") | {"models": {"note": "م" * rng.randrange(5000)}}
        record = store.add(sheet, [("number", "crop", rng.randbytes(rng.randrange(9000)))])
        store.correct(record["id"], {"number": f"right {number}"}, "operator")
    return list(store.records())


def overwrite(path, start, length=PAGE):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(Random(0).randbytes(length))


def values(store):
    return {record["id"]: record["fields"]["number"]["value"] for record in store.records()}


def test_back_up_and_restore_beside_an_open_store(store, tmp_path):
    first = store.add(content("1"), [("number", "crop", b"picture")])
    assert run("records", "backup", "copy.sqlite", cwd=tmp_path).returncode == 0
    store.delete([first["id"]])
    assert run("records", "restore", "copy.sqlite", cwd=tmp_path).out == "1 records restored\n"
    assert (store.get(first["id"]), store.image(first["id"], "number")) == (first, b"picture")
    assert "warraq.toml: this is not a whole back-up" in run("records", "restore", "warraq.toml", cwd=tmp_path).err


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_new_card_does_not_replace_the_old_ones_back_up(store, tmp_path, is_damaged):
    fill(store, 1)
    back_up(store, nightly := tmp_path / "nightly")
    if is_damaged:
        overwrite(nightly, 0)
    before, new_card = nightly.read_bytes(), Store(tmp_path / "new")
    with pytest.raises(StorageError, match="restore it first"):
        back_up(new_card, nightly)
    assert nightly.read_bytes() == before
    assert (salvage if is_damaged else restore)(new_card, nightly) == 1
    back_up(new_card, nightly)


@pytest.mark.parametrize("where", [b"CREATE TABLE events", b"right 7", "م".encode() * 1500])
def test_a_damaged_store_does_not_replace_a_good_back_up(store, tmp_path, where):
    fill(store, 9)
    back_up(store, nightly := tmp_path / "nightly")
    store.close()
    before = nightly.read_bytes()
    overwrite(store.db.path, store.db.path.read_bytes().index(where), 300)
    with pytest.raises(DamageError, match="records salvage"):
        back_up(Store(store.db.path.parent), nightly)
    assert nightly.read_bytes() == before
    assert not list(tmp_path.glob(".warraq-*"))


def test_there_is_no_backing_up_a_store_that_never_was(tmp_path):
    (tmp_path / "warraq.toml").write_text('state_dir = "misspelt"')
    assert run("records", "backup", "nightly", cwd=tmp_path).returncode == 2
    assert [file.name for file in tmp_path.iterdir()] == ["warraq.toml"]


@pytest.mark.parametrize("lose", [lambda path: path.unlink(), lambda path: path.write_bytes(b"")])
def test_a_lost_store_is_not_silently_a_new_device(store, tmp_path, lose):
    records = fill(store, 1)
    back_up(store, tmp_path / "nightly")
    store.close()
    lose(store.db.path)
    with pytest.raises(LostStoreError, match="records restore"):
        Store(tmp_path / "state")
    assert "this is now device" in run("records", "restore", "nightly", cwd=tmp_path).err
    assert list(Store(tmp_path / "state").records()) == records


def test_salvage_finds_everything_behind_a_ruined_header_even_in_the_log(store, tmp_path):
    records = fill(store)
    store.delete([records.pop(3)["id"]])
    records.append(store.add(content("only in the log")))
    damaged = shutil.copytree(tmp_path / "state", tmp_path / "copy") / "records.sqlite"
    overwrite(damaged, 0)
    saved = Store(tmp_path / "saved")
    assert salvage(saved, damaged) == len(records)
    assert sorted(saved.records(), key=lambda record: record["sequence"]) == records
    assert all(saved.image(r["id"], "number") == store.image(r["id"], "number") for r in records)


def test_salvage_needs_no_table_of_events(store, tmp_path):
    fill(store)
    for lost in ("kind = 'correction'", "1"):
        store.db.copy_to(damaged := tmp_path / "damaged")
        sqlite3.connect(damaged).executescript(f"PRAGMA secure_delete=ON; DELETE FROM events WHERE {lost}")
        salvage(saved := Store(tmp_path / lost), damaged)
        assert values(saved) == values(store)


def test_the_salvage_command_on_a_store_that_is_cut_short_and_holed(store, tmp_path):
    fill(store)
    right, path = values(store), store.db.path
    assert "whole; nothing was changed" in run("records", "salvage", cwd=tmp_path).out
    with pytest.raises(StorageError, match="stop the kiosk"):
        start_afresh(path.parent)
    store.close()
    path.write_bytes(path.read_bytes()[: -10 * PAGE - 99])
    overwrite(path, 40 * PAGE, 3 * PAGE)
    damaged = path.read_bytes()
    done, saved = run("records", "salvage", cwd=tmp_path), Store(path.parent)
    assert done.out.startswith(f"{len(values(saved))} records saved")
    assert len(values(saved).items() & right.items()) >= 34
    assert next(path.parent.glob("damaged-*/records.sqlite")).read_bytes() == damaged
    assert saved.device != store.device


@pytest.mark.parametrize("garbled", ["substr(body, 9)", "body || CAST(x'ff' AS TEXT)"])
def test_a_garbled_record_is_called_damage_and_is_not_quoted(store, garbled):
    store.add(content("private-value"))
    store.db.rows(f"UPDATE records SET body = {garbled}")
    with pytest.raises(DamageError, match="a record is garbled; `warraq records salvage`"):
        list(store.records())


def test_a_restore_keeps_numbers_and_counts_and_gives_out_no_reference_twice(store, tmp_path):
    first, second = (store.add(content(number))["id"] for number in "12")
    back_up(store, tmp_path / "full")
    store.delete([first])
    back_up(store, tmp_path / "later")
    held = store.add(content("3"))["reference"]
    restore(card := Store(tmp_path / "card"), tmp_path / "later")
    restore(store, tmp_path / "full")
    assert [accuracy(each.db)[0]["written"] for each in (card, store)] == [2, 3]
    assert (card.number_of(second), store.number_of(first), card.add(content())["reference"] > held) == (2, 1, True)


def test_salvage_takes_nothing_from_a_torn_commit(store, tmp_path):
    record = store.add(content("whole"))
    store.correct(record["id"], {"number": "1111"}, "operator")
    copy = shutil.copytree(tmp_path / "state", tmp_path / "copy")
    (log := copy / "records.sqlite-wal").write_bytes(log.read_bytes().replace(b'"1111"', b'"1771"'))
    salvage(saved := Store(tmp_path / "saved"), copy / "records.sqlite")
    assert values(saved) == {record["id"]: "whole"}


def test_an_interrupted_salvage_is_finished_by_the_next(store, tmp_path):
    records = fill(store, 3)
    store.close()
    start_afresh(tmp_path / "state")
    assert "run `warraq records salvage` again" in run("records", "add", "a.png", cwd=tmp_path).err
    assert run("records", "salvage", cwd=tmp_path).out.startswith("3 records saved")
    assert sorted(Store(tmp_path / "state").records(), key=lambda record: record["sequence"]) == records
