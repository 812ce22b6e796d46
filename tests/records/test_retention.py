import pytest

from helpers import content
from warraq.records.store import Store

DAYS = 30


@pytest.fixture
def store(tmp_path, clock):
    return Store(tmp_path)


def kept(store):
    store.expire(DAYS)
    return [record["fields"]["number"]["value"] for record in store.records()]


def test_it_spares_the_undelivered_the_unreviewed_and_the_undated(store, clock, tmp_path):
    clock.reboot(-20_000)
    store.add(content("undated"))
    clock.reboot(20_000)
    store.add(content("old"))
    store.add(content("unreviewed", "review"))
    Store(tmp_path, delivering=True).add(content("undelivered"))
    clock.reboot(DAYS - 1)
    assert kept(store) == ["undated", "old", "unreviewed", "undelivered"]
    clock.wait(2)
    assert kept(store) == ["undated", "unreviewed", "undelivered"]


def by_hand(clock):
    clock.move(100)


def by_the_network_after_a_reboot(clock):
    clock.reboot(100)
    clock.is_synchronised = True


@pytest.mark.parametrize("put_right", [by_hand, by_the_network_after_a_reboot])
def test_setting_a_clock_that_was_behind_makes_nothing_old(store, clock, put_right):
    store.add(content("1"))
    put_right(clock)
    assert kept(store) == ["1"]
    clock.wait(DAYS - 1)
    assert kept(store) == ["1"]
    clock.wait(2)
    assert kept(store) == []


def test_a_record_from_a_clock_that_went_back_is_aged_from_when_it_caught_up(store, clock):
    store.add(content("1"))
    clock.reboot(-100)
    store.add(content("2"))
    clock.reboot(100 + DAYS + 1)
    assert kept(store) == ["2"]
    clock.wait(DAYS + 1)
    assert kept(store) == []


def test_nights_count_for_a_kiosk_that_is_switched_off_and_gets_its_time_from_the_network(store, clock):
    clock.is_synchronised = True
    store.add(content("1"))
    clock.reboot()
    assert kept(store) == ["1"]
    clock.move(DAYS + 1)
    clock.is_synchronised = True
    assert kept(store) == []


def test_the_office_does_not_go_by_a_devices_clock(store, clock, tmp_path):
    device = Store(tmp_path / "device")
    device.add(content("1"))
    clock.wait(100)
    store.receive(device.events())
    assert kept(store) == ["1"]


def test_looking_for_old_records_writes_nothing(store, clock):
    store.add(content("1"))
    written = store.db.connection.total_changes
    clock.wait(1)
    assert (kept(store), store.db.connection.total_changes) == (["1"], written)
