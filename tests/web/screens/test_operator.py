import openpyxl
from playwright.sync_api import expect

from browser_fixtures import look, press
from form_helpers import TWO_PAGES, filled_pages, template_file
from helpers import content, encoded, page, run
from warraq.forms.template_file import load_template
from warraq_export.evaluate.system.processes import wait_for

EMPTY_QUEUE = "لا شيء ينتظر المراجعة"


def log_in(tab, kiosk, name="", password=""):
    tab.goto(f"{kiosk.url}/operator")
    tab.fill("#name", name)
    tab.fill("#secret", password or kiosk.secret)
    tab.keyboard.press("Enter")


def enter(tab, text=""):
    tab.keyboard.type(text)
    tab.keyboard.press("Enter")


def field(kiosk, record, name):
    return kiosk.store.get(record["id"])["fields"][name]


def test_the_queue_from_the_keyboard_alone(kiosk, new_tab, upload):
    record, tab = kiosk.anyone.post("/v1/records", content=upload["unlisted"]).json(), new_tab(1280, 800)
    log_in(tab, kiosk, password="wrong")
    expect(tab.locator("#problem")).to_contain_text("غير صحيحة")
    log_in(tab, kiosk)
    date, town = (tab.locator(f"[data-field={name}] input") for name in ("birth_date", "town"))
    expect(date).to_be_focused()
    expect(tab.locator("#review-title")).to_contain_text("بانتظار المراجعة: 1")
    expect(tab.locator("#sheet image")).to_be_visible()
    look(tab, "review")
    enter(tab, "1990-13-45")
    expect(tab.locator(".current .problem")).to_have_text("التاريخ غير صحيح")
    tab.locator(".current .problem").evaluate("problem => problem.replaceChildren()")
    enter(tab)
    expect(tab.locator(".current .problem")).to_have_text("التاريخ غير صحيح")  # again, and it takes the focus
    tab.keyboard.press("Control+a")
    tab.keyboard.type("21/2/1987")
    tab.keyboard.press("Tab")
    expect(town).to_be_focused()
    expect(town).to_have_value("القاهرة")
    enter(tab)
    expect(tab.locator(".current .problem")).to_have_text("ليس في القائمة")
    expect(tab.get_by_role("button", name="احفظه مع ذلك")).to_be_visible()
    assert kiosk.store.get(record["id"])["corrections"] == []
    tab.keyboard.press("Control+Enter")
    expect(date).to_be_focused()
    expect(date).to_have_value("21/2/1987")
    enter(tab)
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert [(c["value"], "overruled" in c) for c in kiosk.store.get(record["id"])["corrections"]] == [
        ("القاهرة", True),
        ("1987-02-21", False),
    ]
    tab.keyboard.press("Alt+z")
    expect(tab.locator("[data-field=birth_date].review input")).to_be_focused()
    tab.keyboard.press("Alt+u")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert (field(kiosk, record, "birth_date")["value"], field(kiosk, record, "birth_date")["unreadable"]) == (
        None,
        True,
    )
    tab.keyboard.press("PageUp")
    tab.locator("[data-field=sex] :checked").focus()
    tab.keyboard.press("ArrowDown")
    enter(tab)
    wait_for(lambda: tab.wait_for_timeout(20) or field(kiosk, record, "sex")["value"] == "أنثى")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    tab.keyboard.press("PageUp")
    press(tab, "English")
    tab.locator("summary").click()
    expect(tab.locator("#history li")).to_have_count(5)
    look(tab, "review-en")


def test_named_operators_get_different_records_and_sign_their_work(kiosk, new_tab, tmp_path):
    (tmp_path / "warraq.toml").write_text('state_dir = "state"')
    records, tabs = [kiosk.store.add(content(number, "review")) for number in "56"], [new_tab(), new_tab()]
    for tab, name, number in zip(tabs, ("سلمى", "Omar"), "56", strict=True):
        assert run("operators", "add", name, input=b"a long password\n", cwd=tmp_path).returncode == 0
        log_in(tab, kiosk, name.lower(), "a long password")
        expect(tab.locator("#review-fields input")).to_have_value(number)
    assert "a long password" not in (tmp_path / "state" / "operators.json").read_text()
    enter(tabs[0])
    expect(tabs[0].locator(".current .problem")).to_contain_text("لا توجد صورة")
    tabs[0].keyboard.press("Control+Enter")
    expect(tabs[0].locator("#review-title")).to_have_text("ما بقي مفتوح عند زملائك")
    enter(tabs[1], "7")
    expect(tabs[1].locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert [field(kiosk, record, "number")["checked_by"] for record in records] == ["سلمى", "Omar"]
    run("operators", "remove", "omar", cwd=tmp_path)
    press(tabs[1], "السجلات")
    expect(tabs[1].locator("#login")).to_be_visible()


def test_the_list_its_filters_and_deleting(kiosk, tab, upload, tmp_path):
    kiosk.anyone.post("/v1/records", content=upload["doubtful"])
    kiosk.store.correct(kiosk.store.add(content())["id"], {"number": "<img src=x onerror=alert(1)>"}, "operator")
    kiosk.store.add(content("5", "review"))
    log_in(tab, kiosk)
    press(tab, "السجلات")
    expect(tab.locator("#found button")).to_have_text(["3", "2", "1"])
    look(tab, "records")
    tab.select_option("[name=form]", label="استمارة تسجيل مريض")
    expect(tab.locator("#found button")).to_have_text(["1"])
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Excel").click()
    download.value.save_as(tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == ["استمارة تسجيل مريض"]
    tab.select_option("[name=form]", "")
    tab.fill("#search", "onerror")
    expect(tab.locator("#found td:last-child")).to_have_text(["<img src=x onerror=alert(1)>"])
    tab.locator("#found button").tap()
    kiosk.store.db.rows("INSERT INTO outbox (event) SELECT id FROM events")
    press(tab, "حذف")
    expect(tab.locator("dialog")).to_contain_text("لم يصل")
    press(tab, "حذف", within="dialog")
    wait_for(lambda: tab.wait_for_timeout(20) or not kiosk.store.count("accepted"))
    expect(tab.locator("#records")).to_be_visible()
    press(tab, "حالة الجهاز")
    expect(tab.locator("#facts")).to_contain_text(kiosk.store.device)
    press(tab, "خروج")
    tab.wait_for_url(f"{kiosk.url}/")
    assert tab.request.get(f"{kiosk.url}/v1/records").status == 401


def test_two_corrections_that_disagree(kiosk, tab):
    record = kiosk.store.add(content("1"))
    kiosk.store.correct(record["id"], {"number": "25"}, "operator")
    *_, correction = kiosk.store.events()
    kiosk.store.receive([correction | {"id": "x", "device": "other", "values": {"number": "52"}}])
    log_in(tab, kiosk)
    expect(tab.locator(".review .row .value")).to_have_text(["25", "52"])
    press(tab, "25", "حفظ")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert field(kiosk, record, "number")["value"] == "25"


def test_uploading_scans(kiosk, tab, upload):
    log_in(tab, kiosk)
    press(tab, "المسح")
    files = {"a.jpg": upload["good"], "b.jpg": upload["good"], "<b>.png": encoded(page())}
    tab.set_input_files(
        "#files", [{"name": name, "mimeType": "image/jpeg", "buffer": it} for name, it in files.items()]
    )
    expect(tab.locator("#progress")).to_have_text("سجلات جديدة: 1, مكرّرة: 1")
    expect(tab.locator("#unread .entry")).to_contain_text(["<b>.png"])
    look(tab, "scans")
    press(tab, "أزلها")
    press(tab, "أزلها", within="dialog")
    expect(tab.locator("#unread")).to_be_empty()


def test_a_spot_check_is_blind_and_a_difference_is_shown_again(running, new_tab, upload):
    tab = new_tab(1280, 800)
    with running(spot_check=1) as kiosk:
        record = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
        for name in record["spot_checks"].keys() - {"national_id"}:
            answer = {"field": name, "value": record["fields"][name]["value"]}
            assert kiosk.operator.post(f"/v1/records/{record['id']}/checks", json=answer).json() == {"differing": []}
        log_in(tab, kiosk)
        press(tab, "فحص العيّنات (1)")
        expect(tab.locator("#check input")).to_be_focused()
        assert "9871020304" not in tab.locator("#checks").inner_html()
        enter(tab, "9871030304")
        expect(tab.locator("#check .value")).to_have_text(["9871020304", "9871030304"])
        look(tab, "check")
        assert field(kiosk, record, "national_id")["value"] == "9871020304"
        press(tab, "9871030304")
        expect(tab.locator("#check-title")).to_have_text("لا شيء ينتظر الفحص")
        assert field(kiosk, record, "national_id")["value"] == "9871030304"
        press(tab, "الدقة")
        expect(tab.locator("#accuracy tr", has_text="الرقم الوطني")).to_contain_text(["100.0% (2.5% – 100.0%)"])
        expect(tab.locator("#accuracy")).to_contain_text("الفحوص أقل من أن يُحكم بها")
        look(tab, "accuracy")


def test_a_save_over_anothers_change_is_refused_and_shows_it(kiosk, tab):
    record = kiosk.store.add(content("5", "review"))
    log_in(tab, kiosk)
    expect(tab.locator("#review-fields input")).to_be_focused()
    kiosk.store.correct(record["id"], {"number": "61"}, "Omar")
    enter(tab, "7")
    expect(tab.locator("#problem")).to_contain_text("61 (Omar)")
    expect(tab.locator("#review-fields input")).to_have_value("61")
    assert field(kiosk, record, "number")["value"] == "61"


def test_joining_and_splitting_pages(running, tab, tmp_path):
    path = template_file(tmp_path, *TWO_PAGES)
    with running(forms=(path,)) as kiosk:
        for side in filled_pages(load_template(path), {"first": "4789", "second": "6154"}):
            kiosk.anyone.post("/v1/records", content=encoded(side))
        log_in(tab, kiosk)
        press(tab, "المسح", "قارنه بالسجل 2")
        expect(tab.locator("dialog img")).to_have_count(2)
        look(tab, "join")
        press(tab, "ضمّهما", within="dialog")
        expect(tab.locator("#incomplete")).to_be_empty()
        assert [[f["value"] for f in r["fields"].values()] for r in kiosk.store.records()] == [["4789", "6154"]]
        tab.locator("#ledger summary").first.click()
        press(tab, "افصلها")
        press(tab, "افصلها", within="dialog")
        expect(tab.locator("#incomplete .row")).to_have_count(2)
        look(tab, "ledger")
