import io
import os
import shutil
from dataclasses import replace
from itertools import count

import pytest

from helpers import EXAMPLES, run
from warraq.config import MqttConfig
from warraq.delivery.broker import BrokerError
from warraq.fleet import pack_file
from warraq.fleet.applying import apply_pack
from warraq.fleet.by_broker import PackFetcher, send_pack
from warraq.fleet.installed import current_pack, with_pack
from warraq.fleet.pack_file import PackError, write_pack
from warraq.fleet.packing import make_pack
from warraq.forms.editions import keep_earlier
from warraq.forms.template_file import load_template
from warraq.inference.library import SHIPPED, Library
from warraq.kiosk.doctor import examine
from warraq.support.keys import SecretKey
from warraq_export.evaluate.system.processes import Broker, KioskProcess, wait_for


def packed(office):
    make_pack(office, stream := io.BytesIO())
    return stream.getvalue()


def forged(key, files):
    write_pack(stream := io.BytesIO(), 10**15, files, [key])
    return stream.getvalue()


def apply(site, pack):
    return apply_pack(site, io.BytesIO(pack))


def in_use(site):
    return [load_template(path) for path in with_pack(site).forms]


def files_of(site):
    return {path: path.read_bytes() for path in site.state_dir.rglob("*") if path.is_file()}


def widen(office):
    """Changes the form's layout by hand. Returns the code of the layout that it had."""
    (path,) = office.forms
    before = load_template(path)
    cells = before.fields[0].cells
    path.write_text(path.read_text("utf-8").replace(f"cells = {cells}", f"cells = {cells + 1}"), "utf-8")
    return before.layout_code.hex()


def test_a_pack_carries_forms_lists_models_and_only_the_named_columns_of_a_register(office, site, tmp_path):
    Library(office.models_dir).install(SHIPPED / "marks.onnx")
    pack, layout = packed(office), load_template(office.forms[0]).layout_code
    for folder in ("forms", "books"):
        shutil.rmtree(tmp_path / folder)
    assert [apply(site, pack)[1] for _ in range(2)] == [True, False]
    (form,) = in_use(site)
    assert (form.layout_code, form.fields[1].lexicon.suggest("اربد", 1)) == (layout, ["إربد"])
    assert [row.cells for row in form.rules.registers["people"].rows_with({"ID": ["300400"]})] == [{"id": "300400"}]
    assert not any(b"asthma" in content for content in files_of(site).values())
    assert Library(with_pack(site).models_dir).load("marks").path.is_relative_to(site.state_dir)
    assert any("never sealed" in finding.text for finding in examine(with_pack(site)))


def test_a_pack_takes_the_place_of_the_kiosks_own_form_of_that_id_and_leaves_its_others(office, site, tmp_path):
    shutil.copy(office.forms[0], own := tmp_path / "forms" / "own.toml")
    site, before = replace(site, forms=(EXAMPLES / "intake.toml", own)), widen(office)
    apply(site, packed(office))
    assert [(form.id, form.fields[0].cells) for form in in_use(site)] == [("visit", 7), ("intake", 10)]
    assert in_use(site)[0].has_edition(before)


def test_earlier_layouts_stay_readable_whether_or_not_the_office_kept_them(office, site, tmp_path):
    first, text = load_template(path := office.forms[0]), path.read_text("utf-8")
    (other := path.with_name("next.toml")).write_text(text.replace("cells = 6", "cells = 7"), "utf-8")
    kept = keep_earlier(path, first, load_template(other))
    codes = [widen(office)]
    apply(site, packed(office))
    kept.unlink()
    for _ in range(2):
        codes.append(widen(office))
        apply(site, packed(office))
    assert [in_use(site)[0].has_edition(code) for code in codes] == [True] * 3
    assert len(list(site.state_dir.glob("packs/[0-9]*"))) == 1


def test_a_pack_that_is_refused_names_the_cause_and_changes_nothing(office, site, key, monkeypatch):
    older, newer, newest = packed(office), packed(office), packed(office)
    apply(site, newer)
    before, form = files_of(site), b'id = "a"\n[[field]]\nname = "a"\nlabel = "a"\nkind = "text"\n'
    refused = [
        (older, "older than the one in use"),
        (forged(SecretKey(), {"forms/a.toml": form}), "not signed by this kiosk's office"),
        (newest[:-1], "damaged or cut short"),
        (newest + b"more", "larger than the one that the office signed"),
        (older.replace(b'"number": 2', b'"number": 3'), "damaged or forged"),
        (newest.replace(b'"warraq_pack": 1', b'"warraq_pack": 2'), "upgrade Warraq"),
        (b"", "not a Warraq pack"),
        *((forged(key, {name: b""}), "outside its folder") for name in ("../a", "/a", "forms/../../a", "forms\\..\\a")),
        (forged(key, {"forms/a.toml": form + b'lexicon = "../../current"'}), "outside its folder"),
        (forged(key, {"forms/a.toml": form + b"colour = 1"}), "cannot use the pack.*unknown key 'colour'"),
        (forged(key, {"forms/a.toml": form, "models/text.onnx": b"no model"}), "cannot use the pack"),
    ]
    for pack, cause in refused:
        with pytest.raises(PackError, match=cause):
            apply(site, pack)
    for limit in ("LARGEST_UNPACKED", "LARGEST_PACK"):
        monkeypatch.setattr(pack_file, limit, 100)
        with pytest.raises(PackError, match="larger than the limit"):
            apply(site, newest)
    assert files_of(site) == before


def test_no_changed_byte_gets_through(office, site):
    pack = packed(office)
    for at in range(0, len(pack), 3):
        with pytest.raises(PackError):
            apply(site, pack[:at] + bytes([pack[at] ^ 1]) + pack[at + 1 :])


def test_a_kiosk_with_the_offices_old_key_takes_a_pack_signed_with_both(office, site, tmp_path):
    SecretKey().save(tmp_path / "new.key")
    assert apply(site, packed(replace(office, key_files=(tmp_path / "new.key", *office.key_files))))[1]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_write_leaves_the_old_set_or_the_new(office, site):
    apply(site, packed(office))
    widen(office)
    pack, seen = packed(office), []
    for step in count(1):
        if (child := os.fork()) == 0:
            calls, sync = count(1), os.fsync
            os.fsync = lambda file, calls=calls, step=step, sync=sync: (
                os._exit(9) if next(calls) == step else sync(file)
            )
            try:
                apply(site, pack)
            finally:
                os._exit(0)
        was_killed = os.waitpid(child, 0)[1] != 0
        seen.append(in_use(site)[0].fields[0].cells)
        if not was_killed:
            break
    assert seen == sorted(seen)
    assert (seen.count(6) > 5, seen[-1]) == (True, 7)


def test_the_broker_keeps_a_pack_in_parts_for_a_kiosk_that_is_away(office, site, tmp_path):
    with Broker(tmp_path, "allow_anonymous true\nmax_packet_size 600") as broker:
        mqtt = MqttConfig("127.0.0.1", broker.port)
        for name in ("first", "second"):
            (tmp_path / name).write_bytes(packed(office))
        site.state_dir.mkdir()
        first, fetcher = send_pack(mqtt, tmp_path / "first"), PackFetcher(site, mqtt)
        fetcher.start()
        try:
            wait_for(lambda: current_pack(site.state_dir) == first)
            second = send_pack(mqtt, tmp_path / "second")
            wait_for(lambda: current_pack(site.state_dir) == second)
        finally:
            fetcher.stop()
        with pytest.raises(BrokerError, match="a later pack"):
            send_pack(mqtt, tmp_path / "first")


def test_from_a_new_key_to_a_running_kiosk_which_waits_for_its_visitor(office, tmp_path):
    made = run("keys", "new", secret := tmp_path / "مفتاح.key")
    assert (made.out.strip(), "lost key is lost data" in made.err) == (str(SecretKey.load(secret).public), True)
    assert run("keys", "new", secret).returncode == 2
    (own := tmp_path / "office.toml").write_text(
        'state_dir = "office"\nforms = ["forms/visit.toml"]\nkey_file = "مفتاح.key"', "utf-8"
    )
    assert run("fleet", "pack", "-o", pack := tmp_path / "stick.pack", "--config", own).returncode == 0
    with KioskProcess(tmp_path / "site", [], f'office_key = "{made.out.strip()}"\nclear_after = 600') as kiosk:
        assert run("fleet", "apply", own, "--config", kiosk.config).returncode == 1
        visit = kiosk.call("/v1/visits", b'{"way": "pen"}')[1]["visit"]
        assert "applied" in run("fleet", "apply", pack, "--config", kiosk.config).out
        assert "pack" in run("doctor", "--config", kiosk.config).out
        assert kiosk.call("/v1/forms")[1]["forms"] == []
        assert kiosk.call(f"/v1/visits/{visit}/leave", b"{}")[0] == 200
        assert wait_for(lambda: kiosk.call("/v1/forms")[1]["forms"])[0]["id"] == "visit"
        assert kiosk.stop() == 0
