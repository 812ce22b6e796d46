"""Numbers, undoing, withdrawing, pictures for the office, and exports."""

import datetime
import io
import json
import os
import shutil
import time

import openpyxl
import pytest

from helpers import ROOT, content, run
from warraq.records.bundles import import_bundle, write_bundle
from warraq.records.reports import audit
from warraq.records.reports.exports import write_workbook
from warraq.records.selection import EVERYTHING, Selection
from warraq.records.store import Store

PICTURES = [
    ("number", "crop", b"doubted"),
    ("sure", "crop", b"private"),
    ("", "page1", b"whole"),
    ("number", "0", b"cell"),
]


@pytest.fixture
def office(tmp_path):
    return Store(tmp_path / "office")


def typed(**fields):
    """A record's content from each field's value, status and layout."""
    read = {
        n: {"value": value, "text": "", "status": status, "reason": "why", "problem": "unsure"}
        for n, (value, status, _) in fields.items()
    }
    return content() | {
        "fields": read,
        "layout": {n: {"label": n.upper()} | layout for n, (*_, layout) in fields.items()},
    }


def test_numbers_run_without_gaps_and_are_never_given_again(store, tmp_path):
    for number in "123":
        store.correct(store.add(content(number))["id"], {"number": number}, "operator")
    assert run("records", "delete", "٣", cwd=tmp_path).out == "1 records deleted\n"
    store.add(content("4"))
    assert [(n, r["reference"], r["fields"]["number"]["value"]) for n, r in store.numbered()] == [
        (1, 1, "1"),
        (2, 2, "2"),
        (4, 4, "4"),
    ]


def test_a_released_store_gets_numbers(tmp_path):
    shutil.copy(ROOT / "tests/released/1/records.sqlite", tmp_path)
    (store := Store(tmp_path)).add(content())
    assert [number for number, _ in store.numbered()] == [1, 2]


def test_undoing_brings_back_the_doubt_at_the_office_too(store, office):
    record = store.add(content("1", "review"))
    store.correct(record["id"], {"number": "2"}, "سلمى")
    assert store.undo(record["id"], "عمر") is None
    assert store.undo(record["id"], "سلمى")["fields"] == record["fields"]
    assert store.undo(record["id"], "سلمى") is None
    office.receive(list(store.events())[::-1])
    assert office.get(record["id"]) == store.get(record["id"])


@pytest.mark.parametrize("order", [1, -1])
def test_a_withdrawal_reaches_the_office_in_any_order(store, office, order):
    record = store.add(content("9871020304"), PICTURES)
    sent = list(store.events())
    store.withdraw(record["id"])
    for events in [sent, list(store.events())][::order]:
        office.receive(events)
    for each in (store, office):
        assert list(each.records()) == []
        assert not any(b"9871020304" in file.read_bytes() for file in each.db.path.parent.iterdir())
    assert (audit.find_gaps(office), audit.notices(office)) == ({}, [])


@pytest.mark.parametrize(
    ("sending", "arrived"), [("none", []), ("review", [b"doubted"]), ("all", [b"doubted", b"private", b"whole"])]
)
def test_which_pictures_a_bundle_carries(store, office, tmp_path, sending, arrived):
    record = store.add(
        typed(number=("1", "review", {"kind": "digits"}), sure=("2", "accepted", {"kind": "digits"})), PICTURES
    )
    office.receive(store.events())  # as by a broker that took none
    with (tmp_path / "bundle").open("wb") as stream:
        write_bundle(store, stream, sending)
    import_bundle(office, tmp_path / "bundle")
    assert list(filter(None, (office.image(record["id"], *place) for *place, _ in PICTURES))) == arrived
    assert office.get(record["id"]) == record


def test_a_workbook_holds_each_kind_as_a_spreadsheet_should(store, clock, monkeypatch, tmp_path):
    digits, date, row = {"kind": "digits"}, {"kind": "date"}, {"table": "kin", "label": "a/b", "column": "x"}
    store.add(
        typed(
            id=("0071020304", "accepted", digits),
            sum=("1250.75", "accepted", digits | {"quantity": True, "decimals": 2}),
            born=("1987-03-25", "accepted", date),
            bad=("1987-02-31", "review", date),
            hijri=("1446-02-12", "accepted", date | {"hijri": True}),
            at=("14:30", "accepted", {"kind": "time"}),
            note=("=1+1", "accepted", {"kind": "text"}),
            rich=("<r>a&</r>", "accepted", {"kind": "text"}),
            first=("عمر", "accepted", {"kind": "text", "table": row | {"row": 1}}),
            second=(None, "empty", {"kind": "text", "table": row | {"row": 2}}),
        )
    )
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "AST-3")
        time.tzset()
        write_workbook(store, stream := io.BytesIO(), EVERYTHING, [], tmp_path)
    time.tzset()
    form, table = openpyxl.load_workbook(stream)
    cells = {heading.value: cell for heading, cell in zip(*form.rows, strict=True)}
    assert [
        cells[name].value for name in ("وقت التسجيل", "ID", "SUM", "BORN", "BAD", "HIJRI", "AT", "NOTE", "RICH")
    ] == [
        datetime.datetime(2027, 6, 1, 3),
        "0071020304",
        1250.75,
        datetime.datetime(1987, 3, 25),
        "1987-02-31",
        "1446-02-12",
        datetime.time(14, 30),
        "=1+1",
        "<r>a&</r>",
    ]
    assert [name for name, cell in cells.items() if cell.fill.fill_type or cell.data_type == "f"] == ["BAD"]
    assert (form.sheet_view.rightToLeft, table.title, list(table.values)[1:]) == (True, "a b", [(1, 1, "عمر", None)])


def test_filters_take_whole_local_days_and_apply_to_a_bundle(store, office, clock, tmp_path):
    for number, status in zip("123", ("accepted", "review", "review"), strict=True):
        store.add(content(number, status))
        clock.wait(1)

    def export(*options):
        return run("records", "export", *options, cwd=tmp_path, env=os.environ | {"TZ": "EST5"})

    rows = export("--since", "2027-06-01", "--until", "2027-06-01").out.splitlines()
    assert [json.loads(row)["reference"] for row in rows] == [2]
    assert (export("--until", "1/6").returncode, "there are test" in export("--form", "tset").err) == (2, True)
    export("--status", "review", "--format", "bundle", "-o", "part.warraq")
    assert import_bundle(office, tmp_path / "part.warraq") == 2


def test_a_bundle_of_some_days_carries_every_withdrawal(store, office, tmp_path):
    record = store.add(content())
    office.receive(store.events())
    store.withdraw(record["id"])
    with (tmp_path / "bundle").open("wb") as stream:
        write_bundle(store, stream, selection=Selection(since="2099-01-01"))
    import_bundle(office, tmp_path / "bundle")
    assert list(office.records()) == []
