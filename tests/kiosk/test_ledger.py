"""Whose page is whose, on simulated paper: a page is known by its writer and its number."""

import os
import shutil
from itertools import count

import pytest

from warraq.kiosk.intake import folders, handing_in, unread
from warraq.kiosk.intake.filing import Filing
from warraq.kiosk.intake.scans import Intake, Scan
from warraq.kiosk.review import StaleError
from warraq.kiosk.values import Rules
from warraq.kiosk.visits import PassedError
from warraq.records import regrouping
from warraq.records.recovery.salvage import salvage
from warraq.records.reports import reconciliation
from warraq.records.store import Origin, StorageError, Store, WithdrawnError
from warraq_export.evaluate.system.mixups import Day
from warraq_export.evaluate.system.paper import BLANK, Paper, form_of, reading

(A1, A2), (B1, B2), (N1, N2), (ONE,) = map(form_of, (1, 10, 7, 6))  # N's pages are numbered
SCANS = count()


@pytest.fixture
def day(tmp_path):
    return Day(tmp_path, 0)


def scan(day, name, *papers, intake=None):
    (path := day.folder / name).parent.mkdir(exist_ok=True)
    if papers:
        path.write_bytes(day.pictures(papers))
    return [filed.kind for filed in (intake or day.intake).add(Scan.at(path, name)) if filed]


def show(day, paper):
    if not day.desk.recognises(reading(paper)):
        day.desk.lay(f"camera {next(SCANS)}", reading(paper))
    return day.visits.current()


def stored(store):
    """Each record's pages, with a question mark for one that may be another person's."""
    papers = {paper.value: paper for paper in (A1, A2, B1, B2, N1, N2, ONE)}
    return [
        [
            "?" if f.get("problem") == "whose_page" else papers.get(f["value"], f["value"])
            for f in record["fields"].values()
        ]
        for record in store.records()
    ]


def ids(store):
    return [record["id"] for record in store.records()]


@pytest.mark.parametrize(
    ("files", "records"),
    [
        ({"a": [A1, A2, B1], "b": [B2]}, [[A1, A2], [B1, None], [None, B2]]),
        ({"x/1": [A1], "y/2": [B2]}, [[A1, None], [None, B2]]),
        ({"x/1": [A1], "x/2": [A2]}, [[A1, A2]]),
        ({"x/1": [A1], "x/4": [B2]}, [[A1, "?"]]),
        ({"x/ahmad-1": [A1], "x/basma-2": [B2]}, [[A1, "?"]]),
        ({"x/front-1": [A1], "x/rear-1": [A2]}, [[A1, A2]]),
        ({"a": [A1, A1, Paper(0, BLANK), A2], "b": [A1, A2]}, [[A1, A2]]),
        ({"x/a": [N2], "y/b": [N2, N1]}, [[N1, N2]]),
        ({"a": [A1, A2], "b": [B1, A2]}, [[A1, A2], [B1, None]]),
    ],
)
def test_which_pages_join(day, files, records):
    for name, papers in files.items():
        scan(day, name, *papers)
    day.intake.finish()
    assert stored(day.store) == records


def test_a_late_page_joins_its_record_at_the_office_too_and_keeps_what_was_typed(day):
    scan(day, "x/1", A1)
    day.intake.finish()
    day.review.correct(ids(day.store)[0], {"page2": "typed"}, "salma", Rules.ALL)
    again = Intake(day.filing, day.reader)
    scan(day, "x/1", intake=again), scan(day, "x/2", A2, intake=again), again.finish()
    day.office.receive(list(day.store.events())[::-1])
    (record,) = day.office.records()
    assert (record["fields"]["page2"]["candidates"], "missing_pages" in record) == ([A2.value, "typed"], False)


def test_a_deleted_sheet_returns_only_when_asked_for_and_leaves_no_values(day):
    scan(day, "a", ONE)
    day.store.delete(ids(day.store))
    shutil.copy(day.folder / "a", day.folder / "renamed")
    assert (scan(day, "renamed"), stored(day.store)) == (["repeated"], [])
    assert not any(ONE.value.encode() in file.read_bytes() for file in day.store.folder.iterdir())
    lines = [reconciliation.describe(file["pages"][0]) for file in reconciliation.all_files(day.store)]
    assert lines == ["in a record that was deleted", "a repeat of a record that was deleted"]
    assert scan(day, "a", intake=Intake(Filing(day.store, again=True), day.reader)) == ["stored"]


def test_what_was_withdrawn_is_refused_when_sent_again_and_held_when_scanned(day):
    def post(origin):
        return handing_in.store_upload(day.filing, handing_in.read_upload(day.filing, day.reader, body), origin)

    body = day.pictures([ONE])
    day.store.withdraw(post(Origin("key", "body")).record["id"])
    for origin in (Origin("key", "body"), None):
        with pytest.raises(WithdrawnError):
            post(origin)
    assert (scan(day, "a", ONE), stored(day.store)) == (["unread"], [])
    unread.reread(day.filing, day.reader, day.store.ledger.unread(1)[0].id)
    assert (stored(day.store), day.store.ledger.count("unread")) == ([[ONE]], 0)


def test_an_operator_splits_and_joins_pages_with_their_corrections(day):
    scan(day, "x/1", A1), scan(day, "x/4", B2), scan(day, "y/1", A2), day.intake.finish()
    mixed, lone = ids(day.store)
    day.review.correct(mixed, {"page1": "mended"}, "salma", Rules.ALL)
    rest, _ = regrouping.split(day.store, mixed, 2, "salma")
    assert lone in [offer["id"] for row in reconciliation.incomplete_records(day.store, 9) for offer in row["offers"]]
    regrouping.join(day.store, rest, lone, "salma")
    day.deliver(1)
    assert stored(day.store) == [["mended", A2], [None, B2]]
    assert (day.store.number_of(rest), set(ids(day.office))) == (1, set(ids(day.store)))
    assert B2.value not in str(day.store.journal.events_of(rest))


def test_the_next_person_is_asked_and_sees_nothing_of_the_last(day):
    show(day, A1), day.desk.emptied()
    visit = show(day, B2)
    assert (visit.step, visit.token) == ("whose", "")
    day.visits.say_whose(visit.id, visit.turn, False)
    assert day.visits.view(visit)["wanted"] == {"page": 1, "of": 2}
    day.visits.say_whose(show(day, B1).id, visit.turn, True)
    assert (stored(day.store), visit.record) == ([[A1, None], [B1, B2]], ids(day.store)[1])
    assert (show(day, B2), len(ids(day.store))) == (visit, 2)  # the top page is lifted


def test_no_more_pages_shows_nothing_once_the_page_is_gone_and_a_kill_loses_none(day):
    visit = show(day, A1)
    day.desk.emptied()
    assert day.visits.no_more_pages(visit.id, visit.turn).step == "over"
    show(day, B1)
    day.store.close()
    day.start()
    assert stored(day.store) == [[A1, None], [B1, None]]


def test_a_second_tap_does_nothing_and_a_new_sheet_ends_a_pen_visit(day):
    visit, form = day.visits.begin("pen"), handing_in.PenForm(reading(ONE).content | {"source": "pen"}, [], {})
    day.visits.save_form(visit.id, 0, form, None)
    with pytest.raises(PassedError):
        day.visits.save_form(visit.id, 0, form, None)
    show(day, A1)
    assert (visit.step, len(ids(day.store))) == ("over", 1)


def test_a_stale_change_is_refused_with_what_changed(day):
    scan(day, "a", ONE)
    (record,) = ids(day.store)
    saved = day.review.correct(record, {"page1": "first"}, "salma", Rules.ALL, 1)
    with pytest.raises(StaleError) as stale:
        day.review.correct(record, {"page1": "second"}, "omar", Rules.ALL, 1)
    assert (stale.value.changed, stale.value.record) == (["page1"], saved.record)


def test_salvage_keeps_the_ledger_and_the_pages_that_wait(day):
    scan(day, "a", ONE), scan(day, "x/1", A1)
    (day.folder / "broken").write_bytes(b"%PDF-1.4 and no more")
    scan(day, "broken")
    salvage(saved := Store(day.folder / "saved"), day.store.db.path)
    assert list(reconciliation.all_files(saved)) == list(reconciliation.all_files(day.store))
    Filing(saved).settle(saved.ledger.waiting_piles()[0].id)
    assert (stored(saved), saved.ledger.kept_bytes(saved.ledger.unread(1)[0].id)) == ([[ONE], [A1, None]], 20)


def test_unread_files_leave_the_reserve_alone(day, monkeypatch):
    (day.folder / "broken").write_bytes(bytes(2**20))
    monkeypatch.setattr(day.store, "free_bytes", lambda: 17 * 2**20)
    with pytest.raises(StorageError, match="full"):
        scan(day, "broken")


def test_an_idle_look_does_not_grow_with_the_folder_and_still_finds_what_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "SETTLED_AFTER", 0)
    for number in range(1000):
        (tmp_path / f"{number}.pnm").touch()
    watch, looked_at = folders.FolderWatch(tmp_path, lambda _, facts: not facts.st_size), []
    assert watch.look() == []
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", lambda path, real=os.stat: looked_at.append(path) or real(path))
        watch.look()
    (tmp_path / "500.pnm").write_bytes(b"another scan")
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "SCAN1").write_bytes(b"a scan")
    assert len(looked_at) < 200
    assert {path.name for _ in range(12) for path, _ in watch.look()} == {"500.pnm", "SCAN1"}
