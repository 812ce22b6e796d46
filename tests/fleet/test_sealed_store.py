"""Sealing in the store itself, with no reading of sheets."""

import base64
import gzip
import json
import re
import shutil
from dataclasses import replace

import pytest

from form_helpers import template_file
from helpers import ROOT, content, run
from record_helpers import add
from warraq import UsageError
from warraq.config import load_config
from warraq.fleet.keyring import use_keys
from warraq.fleet.watching import list_kiosks
from warraq.forms.template_file import load_template
from warraq.kiosk.findings import sealing_findings
from warraq.records import regrouping
from warraq.records.bundles import import_bundle, write_bundle
from warraq.records.events import decode_event, encode
from warraq.records.recovery.backups import back_up, restore
from warraq.records.recovery.salvage import salvage
from warraq.records.reports import audit
from warraq.records.store import BUNDLED, Store
from warraq.records.store.store import SealedError
from warraq.support.keys import SecretKey

NUMBER, CORRECTED, PICTURE = "9871020304", "5550001112", b"a picture of somebody's writing"
CROP = [("number", "crop", PICTURE)]


@pytest.fixture
def kiosk_store(site):
    return use_keys(Store(site.state_dir, delivering=True), replace(site, seal=True), pytest.fail)


def office_store(office, *keys):
    return use_keys(Store(office.state_dir), replace(office, key_files=keys), lambda _: None)


def visit(store):
    record = store.add(content(NUMBER, "review"), CROP)["id"]
    store.correct(record, {"number": CORRECTED}, "visitor")
    store.finish(record)
    return record


def bundle_of(store, folder, pictures="all"):
    with (path := folder / "stick.warraq").open("wb") as stream:
        write_bundle(store, stream, pictures)
    return path


def leaks(folder):
    written = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    return [secret for secret in (NUMBER.encode(), CORRECTED.encode(), PICTURE) if secret in written]


def as_seen(store, record):
    return store.get(record)["fields"]["number"]["value"], store.image(record, "number")


def test_a_record_is_open_for_its_visit_and_then_only_at_the_office(kiosk_store, office, tmp_path):
    record = kiosk_store.add(content(NUMBER, "review"), CROP)["id"]
    assert as_seen(kiosk_store, record) == (NUMBER, PICTURE)
    during = kiosk_store.correct(record, {"number": CORRECTED}, "visitor")
    assert (during["status"], kiosk_store.opened(record)["revision"]) == ("accepted", 2)
    assert [listed["status"] for listed in kiosk_store.records()] == ["sealed"]
    bundle = bundle_of(kiosk_store, tmp_path)
    kiosk_store.finish(record)
    assert (as_seen(kiosk_store, record), leaks(kiosk_store.folder)) == ((None, None), [])
    assert base64.b64encode(PICTURE) not in gzip.decompress(bundle.read_bytes())
    import_bundle(store := office_store(office, *office.key_files), bundle)
    assert (store.get(record), store.image(record, "number")) == (during, PICTURE)


def test_a_record_that_cannot_be_opened_cannot_be_changed_but_can_be_withdrawn(kiosk_store, office, tmp_path, key):
    record, other = visit(kiosk_store), visit(kiosk_store)
    import_bundle(store := office_store(office, *office.key_files), bundle_of(kiosk_store, tmp_path))
    with pytest.raises(SealedError, match=str(key.public)):
        kiosk_store.correct(record, {"number": "1"}, "operator")
    with pytest.raises(SealedError):
        regrouping.join(kiosk_store, record, other, "operator")
    kiosk_store.withdraw(record)
    import_bundle(store, bundle_of(kiosk_store, tmp_path))
    assert [kept["id"] for kept in store.records()] == [other]


def test_a_wrong_or_missing_key_loses_nothing_and_the_right_one_is_named(kiosk_store, office, tmp_path, key):
    record = visit(kiosk_store)
    SecretKey().save(wrong := tmp_path / "wrong.key")
    import_bundle(store := office_store(office, wrong, tmp_path / "lost.key"), bundle_of(kiosk_store, tmp_path))
    (notice,) = audit.notices(store)
    assert (f"1 records wait for the key {key.public}" in notice, audit.find_gaps(store)) == (True, {})
    assert "key" in list_kiosks(store, 0)[0]["troubles"]
    store = office_store(office, wrong, *office.key_files)
    assert (audit.notices(store), store.number_of(record)) == ([], 1)
    assert as_seen(Store(office.state_dir), record) == (CORRECTED, PICTURE)


def test_the_office_holds_an_old_key_beside_a_new_one(kiosk_store, site, office, tmp_path):
    (new := SecretKey()).save(tmp_path / "new.key")
    before = visit(kiosk_store)
    after = visit(use_keys(kiosk_store, replace(site, seal=True, office_key=new.public), pytest.fail))
    import_bundle(store := office_store(office, tmp_path / "new.key"), bundle_of(kiosk_store, tmp_path))
    assert [store.get(record)["status"] for record in (before, after)] == ["sealed", "accepted"]
    assert as_seen(office_store(office, tmp_path / "new.key", *office.key_files), before) == (CORRECTED, PICTURE)


def test_a_visitor_meets_the_forms_rules_and_unique_waits_for_the_office(kiosk_store, office, tmp_path):
    fields = '{name = "number", kind = "digits", cells = 10, unique = true, constraint = ". > 6000000000"}'
    form = load_template(
        template_file(tmp_path, fields, '{name = "copy", kind = "calculate", calculation = "${number}"}')
    )
    kiosk_store.use_forms([form])
    first, second = (add(kiosk_store, form, number=value) for value in (CORRECTED, NUMBER))
    assert first["fields"]["number"]["problem"] == "constraint"
    assert kiosk_store.correct(first["id"], {"number": NUMBER}, "visitor")["status"] == second["status"] == "accepted"
    assert (leaks(kiosk_store.folder), kiosk_store.db.value("SELECT count(*) FROM uniques")) == ([], 0)
    (store := office_store(office, *office.key_files)).use_forms([form])
    import_bundle(store, bundle_of(kiosk_store, tmp_path))
    assert {record["fields"]["number"].get("problem") for record in store.records()} == {None, "duplicate"}


def test_only_the_pictures_to_review_are_sent_if_that_is_asked(kiosk_store, office, tmp_path):
    records = [kiosk_store.add(content(NUMBER, status), CROP)["id"] for status in ("accepted", "review")]
    store = office_store(office, *office.key_files)
    import_bundle(store, bundle_of(Store(kiosk_store.folder), tmp_path, "review"))
    assert [store.image(record, "number") for record in records] == [None, PICTURE]


def test_turning_it_on_seals_what_is_stored_even_if_that_is_interrupted(site, office, tmp_path, monkeypatch):
    running = Store(site.state_dir)
    records = [visit(running) for _ in range(60)]
    assert len(leaks(site.state_dir)) == 3
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("warraq.records.store.images.ImageTable.write_again", lambda *_: 1 / 0)
        use_keys(Store(site.state_dir), replace(site, seal=True), pytest.fail)
    use_keys(Store(site.state_dir), replace(site, seal=True), pytest.fail)
    records.append(visit(running))  # which was opened before, and never told
    assert leaks(site.state_dir) == []
    import_bundle(store := office_store(office, *office.key_files), bundle_of(running, tmp_path))
    assert {as_seen(store, record) for record in records} == {(CORRECTED, PICTURE)}


@pytest.mark.parametrize("released", ["store-2", "store-3", "store-3-scans"])
def test_a_released_store_is_sealed_whole(site, office, tmp_path, released):
    site.state_dir.mkdir()
    shutil.copy(next((ROOT / "tests" / "released" / released).rglob("*.sqlite")), site.state_dir / "records.sqlite")
    before = list((store := Store(site.state_dir)).records())
    use_keys(store, replace(site, seal=True), pytest.fail)
    written = b"".join(path.read_bytes() for path in site.state_dir.iterdir())
    texts = {field.get("text", "") for record in before for field in record["fields"].values()}
    assert [text for text in texts if len(text) > 6 and text.encode() in written] == []
    assert b"\x89PNG" not in written
    back_up(store, tmp_path / "backup")
    restore(opened := office_store(office, *office.key_files), tmp_path / "backup")
    assert list(opened.records()) == before != []


@pytest.mark.parametrize("recover", [restore, salvage])
def test_a_back_up_is_sealed_on_a_new_card_and_opens_at_the_office(kiosk_store, site, office, tmp_path, recover):
    record, card = visit(kiosk_store), replace(site, state_dir=tmp_path / "new card", seal=True)
    back_up(kiosk_store, backup := kiosk_store.folder / "backup")
    new = use_keys(Store(card.state_dir), card, pytest.fail)
    assert recover(new, backup) == 1
    assert leaks(kiosk_store.folder) == leaks(card.state_dir) == []
    back_up(new, backup)
    recover(store := office_store(office, *office.key_files), backup)
    assert as_seen(store, record) == (CORRECTED, PICTURE)


def test_a_clear_back_up_is_sealed_as_it_is_restored(kiosk_store, tmp_path):
    visit(old := Store(tmp_path / "old"))
    back_up(old, tmp_path / "backup")
    assert (restore(kiosk_store, tmp_path / "backup"), leaks(kiosk_store.folder)) == (1, [])


def test_a_damaged_envelope_is_kept_and_reported(kiosk_store, office):
    record = kiosk_store.add(content(NUMBER))["id"]
    (event,) = kiosk_store.events()
    damaged = decode_event(encode(event | {"sealed": event["sealed"][:-12] + "A" * 12}))
    (store := office_store(office, *office.key_files)).receive([damaged])
    assert (event["format"], store.get(record)["status"]) == (2, "sealed")
    assert "damaged" in audit.notices(store)[0]


def test_retention_spares_sealed_records_that_have_not_left_the_kiosk_or_wait_for_a_key(site, office, tmp_path):
    by_stick = use_keys(Store(site.state_dir), replace(site, seal=True), pytest.fail)
    visit(by_stick)
    import_bundle(keyless := office_store(office), bundle_of(by_stick, tmp_path))
    by_stick.db.note(BUNDLED, str(by_stick.last_number()))
    later = visit(by_stick)
    assert (by_stick.expire(-1), keyless.expire(-1)) == (1, 0)
    assert [record["id"] for record in by_stick.records()] == [later]


def test_only_seal_false_turns_it_off(kiosk_store, site):
    visit(use_keys(kiosk_store, site, pytest.fail))
    assert leaks(site.state_dir) == []
    visit(use_keys(kiosk_store, replace(site, seal=False), pytest.fail))
    assert [record["status"] for record in kiosk_store.records()] == ["sealed", "accepted"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "'seal' needs 'office_key'"), ('office_key = "{}"\nkey_file = "office.key"', "belongs at the office")],
)
def test_a_configuration_that_only_seems_to_seal_is_refused(tmp_path, key, text, message):
    (tmp_path / "a.toml").write_text(f'state_dir = "state"\nseal = true\n{text.format(key.public)}')
    with pytest.raises(UsageError, match=message):
        load_config(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("swap", "backing", "is_warned"),
    [("/var/swap", "none", True), ("/dev/zram0", "/dev/loop0", True), ("/dev/zram0", "none", False)],
)
def test_the_doctor_warns_of_swap_on_the_card(site, tmp_path, swap, backing, is_warned):
    for name, text in {"proc/swaps": f"Filename Type\n{swap} file", "sys/block/zram0/backing_dev": backing}.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert ("swap" in [it.subject for it in sealing_findings(replace(site, seal=True), tmp_path)]) == is_warned


def test_the_commands_carry_sealed_records_to_the_office(tmp_path, key):
    visit(Store(tmp_path / "kiosk"))
    (kiosk := tmp_path / "kiosk.toml").write_text(f'state_dir = "kiosk"\noffice_key = "{key.public}"\nseal = true')
    (office := tmp_path / "office.toml").write_text('state_dir = "office"\nkey_file = "office.key"')
    at_kiosk = run("records", "export", "--config", kiosk)
    assert (json.loads(at_kiosk.out)["status"], leaks(tmp_path / "kiosk")) == ("sealed", [])
    assert re.search(f"1 records wait for the key {key.public}", at_kiosk.err)
    run("records", "export", "--format", "bundle", "-o", tmp_path, "--config", kiosk)
    assert "no gaps" in run("collect", tmp_path, "--config", office).out
    assert CORRECTED in run("records", "export", "--format", "csv", "--config", office).out
