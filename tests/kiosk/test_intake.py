"""Scans into the store: by command, from the inbox, and by upload."""

import cv2
import pytest

from form_helpers import TWO_PAGES, filled_pages, scanned_file, template_file
from helpers import EXAMPLES, VALUES, page, photo, run, saved
from warraq.forms.template_file import load_template
from warraq.records.recovery.backups import back_up, restore
from warraq.records.reports.reconciliation import unread_scans
from warraq.records.store import Store
from warraq_export.evaluate.system.processes import wait_for


@pytest.fixture
def office(tmp_path):
    (tmp_path / "warraq.toml").write_text(f'state_dir = "state"\nforms = ["{EXAMPLES / "intake.toml"}"]')
    return tmp_path


def names(store):
    return [record["fields"]["name"]["value"] for record in store.records()]


def test_a_sheet_added_or_scanned_twice_makes_one_record_and_its_double_another(office, intake):
    sheet, same_words = intake.fill(VALUES), intake.fill(VALUES)
    scanned_file(office / "pile.pdf", [sheet, intake.fill(VALUES | {"name": "نور علي"})])
    for summary in ("2 stored, 0 already there", "0 stored, 2 already there"):
        done = run("records", "add", "pile.pdf", cwd=office)
        assert (done.returncode, done.out.splitlines()[-1]) == (0, summary)
    saved(office / "later" / "a.png", photo(sheet, 3, 2))
    saved(office / "later" / "deeper" / "b.png", same_words)
    assert run("records", "add", "later", cwd=office).out.splitlines()[-1] == "1 stored, 1 already there"
    assert names(Store(office / "state")) == ["سعد خالد", "نور علي", "سعد خالد"]


def test_what_cannot_be_read_is_kept_with_its_cause_and_backed_up(office, intake):
    scanned_file(office / "pile.tiff", [page(), intake.fill(VALUES), intake.blank])
    (office / "broken.pdf").write_bytes(b"%PDF-1.4 and no more")
    done = run("records", "add", "pile.tiff", "broken.pdf", "none.png", cwd=office)
    assert (done.returncode, "none.png: no such file" in done.err) == (1, True)
    store, restored = Store(office / "state"), Store(office / "restored")
    back_up(store, office / "backup")
    restore(restored, office / "backup")
    for each in (store, restored):
        kept = {(it["source"], it["page"], it["problem"], it["bytes"] > 0) for it in unread_scans(each, 9)}
        assert kept == {
            ("pile.tiff", 1, "no_form", True),
            ("pile.tiff", 3, "blank", True),
            ("broken.pdf", None, "", True),
        }
        assert names(each) == ["سعد خالد"]


def test_the_inbox_joins_pages_that_come_as_files_and_leaves_them_alone(running, tmp_path):
    path, inbox = template_file(tmp_path, *TWO_PAGES), tmp_path / "inbox"
    first, second = filled_pages(load_template(path), {"first": "4789", "second": "6154"})
    with running(forms=(path,), inbox=inbox) as kiosk:
        saved(inbox / "1.png", first)
        wait_for(lambda: kiosk.inbox.progress()["sides"])
        saved(inbox / "2.png", second)
        wait_for(lambda: kiosk.store.db.value("SELECT count(*) FROM taken") == 2)
        (record,) = kiosk.store.records()
        assert [field["value"] for field in record["fields"].values()] == ["4789", "6154"]
        assert kiosk.operator.get(f"/v1/records/{record['id']}/sheet?page=2").content.startswith(b"\x89PNG")
        kiosk.store.delete([record["id"]])
    with running(forms=(path,), inbox=inbox) as kiosk:
        saved(inbox / "3.png", page())
        wait_for(lambda: kiosk.store.ledger.count("unread"))
        assert (list(kiosk.store.records()), len(list(inbox.iterdir()))) == ([], 3)


def test_only_an_operator_uploads_scans_and_they_leave_no_file_behind(kiosk, upload):
    assert kiosk.anyone.post("/v1/scans", content=upload["good"]).status_code == 401
    assert kiosk.operator.post("/v1/scans", params={"name": "../صورة" * 50}, content=upload["good"]).status_code == 202
    wait_for(lambda: kiosk.operator.get("/v1/scans").json()["stored"] and not kiosk.inbox.progress()["files"])
    assert (names(kiosk.store), list((kiosk.config.state_dir / "uploads").iterdir())) == (["سعد خالد"], [])


def test_a_pale_scan_is_read_and_what_shows_through_a_back_is_blank(office, intake):
    sheet = intake.fill(VALUES)
    pale, back = (255 - (255 - side) // 5 for side in (sheet, cv2.GaussianBlur(sheet[:, ::-1], (0, 0), 2)))
    scanned_file(office / "pile.tiff", [pale, intake.fill(VALUES | {"name": "نور علي"}), back])
    assert run("records", "add", "pile.tiff", cwd=office).returncode == 0
    lines = run("records", "scans", cwd=office).out.splitlines()
    assert [line.split(": ")[1].split(",")[0] for line in lines] == ["in record 1", "in record 2", "blank"]
