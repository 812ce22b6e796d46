"""The operator's tabs, but for the review and the characters."""

import openpyxl
from playwright.sync_api import expect

from browser_fixtures import check_accessible, look, look_in_each_language, press
from desk_helpers import add, log_in, open_tab, read, until
from form_helpers import TWO_PAGES, filled_pages, template_file
from helpers import content, encoded, page
from warraq.forms.template_file import load_template


def choose_files(tab, files):
    tab.set_input_files(
        "#files", [{"name": name, "mimeType": "image/jpeg", "buffer": it} for name, it in files.items()]
    )


def test_the_list_its_filters_and_deleting(kiosk, tab, upload, tmp_path):
    kiosk.anyone.post("/v1/records", content=upload["doubtful"])
    kiosk.store.correct(kiosk.store.add(content())["id"], {"number": "<img src=x onerror=alert(1)>"}, "operator")
    kiosk.store.add(content("5", "review"))
    log_in(tab, kiosk, at="records")
    expect(tab.locator("#found button")).to_have_text(["3", "2", "1"])
    expect(tab.locator("#found table").last.locator("th").nth(3)).to_have_text("الرقم الوطني")
    expect(tab.locator("#found table").last.locator("td").nth(3)).to_have_text("9871020304")
    look_in_each_language(tab, "records")
    tab.select_option("[name=form]", label="استمارة تسجيل مريض")
    expect(tab.locator("#found button")).to_have_text(["1"])
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Excel").click()
    download.value.save_as(tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == ["استمارة تسجيل مريض"]
    tab.select_option("[name=form]", "")
    tab.fill("#search", "١")
    expect(tab.locator("#found button").first).to_have_text("1")
    tab.fill("#search", "onerror")
    expect(tab.locator("#found td:last-child")).to_have_text(["<img src=x onerror=alert(1)>"])
    tab.locator("#found button").tap()
    expect(tab.locator("#review-fields")).to_be_visible()
    tab.go_back()
    expect(tab.locator("#search")).to_have_value("onerror")
    tab.locator("#found button").tap()
    kiosk.store.db.rows("INSERT INTO outbox (event) SELECT id FROM events")
    press(tab, "حذف")
    expect(tab.locator("dialog")).to_contain_text("لم يصل")
    press(tab, "حذف", within="dialog")
    until(tab, lambda: not kiosk.store.count("accepted"))
    expect(tab.locator("#records")).to_be_visible()
    open_tab(tab, "health")
    expect(tab.locator("#facts")).to_contain_text(kiosk.store.device)
    press(tab, "خروج")
    tab.wait_for_url(f"{kiosk.url}/")
    assert tab.request.get(f"{kiosk.url}/v1/records").status == 401


def test_an_upload_outlives_a_dropped_connection_and_a_new_login(kiosk, tab, upload):
    sent = []

    def unreliable(route):
        sent.append(route.request.url.partition("name=")[2].partition("&")[0])
        if len(sent) == 2:
            return route.abort()
        return route.fulfill(status=401, json={}) if len(sent) == 4 else route.continue_()

    tab.route("**/v1/scans?*", unreliable)
    log_in(tab, kiosk, at="scans")
    expect(tab.locator("#progress")).not_to_be_empty()
    choose_files(tab, {"a.jpg": upload["good"], "b.jpg": upload["good"], "c<b>.png": encoded(page())})
    expect(tab.locator("#login")).to_be_visible()
    tab.fill("#secret", kiosk.secret)
    tab.keyboard.press("Enter")
    expect(tab.locator("#sending progress")).to_have_attribute("value", "3")
    assert [name[0] for name in sent] == list("abbcc")
    expect(tab.locator("#progress")).to_have_text("سجلات جديدة: \u20681\u2069، مكرّرة: \u20681\u2069")
    expect(tab.locator("#unread .card")).to_contain_text(["c<b>.png"])
    look_in_each_language(tab, "scans")
    press(tab, "اعرضها")
    expect(tab.locator("dialog img")).to_be_visible()
    press(tab, "إغلاق", "أزلها")
    press(tab, "أزلها", within="dialog")
    expect(tab.locator("#unread")).to_be_empty()


def test_a_spot_check_is_blind_and_a_difference_is_shown_again(running, new_tab, upload):
    tab = new_tab(1280, 800)
    with running(spot_check=1) as kiosk:
        record = kiosk.anyone.post("/v1/records", content=upload["good"]).json()
        for name in record["spot_checks"].keys() - {"national_id"}:
            answer = {"field": name, "value": record["fields"][name]["value"]}
            assert kiosk.operator.post(f"/v1/records/{record['id']}/checks", json=answer).json() == {"differing": []}
        log_in(tab, kiosk, at="checks")
        expect(tab.locator("[data-tab=checks] .count")).to_have_text("1")
        expect(tab.locator("#check input")).to_be_focused()
        assert "9871020304" not in tab.locator("#checks").inner_html()
        tab.keyboard.type("\n9871030304\n")
        expect(tab.locator("#check .value")).to_have_text(["9871020304", "9871030304"])
        tab.keyboard.press("Enter")
        look(tab, "check")
        check_accessible(tab)
        assert kiosk.store.get(record["id"])["fields"]["national_id"]["value"] == "9871020304"
        press(tab, "9871030304")
        expect(tab.locator("#check-title")).to_have_text("لا شيء ينتظر الفحص")
        assert kiosk.store.get(record["id"])["fields"]["national_id"]["value"] == "9871030304"
        open_tab(tab, "accuracy")
        expect(tab.locator("#accuracy tr", has_text="الرقم الوطني")).to_contain_text(["100.0% (2.5% – 100.0%)"])
        expect(tab.locator("#accuracy")).to_contain_text("الفحوص أقل من أن يُحكم بها")
        look_in_each_language(tab, "accuracy")


def test_joining_and_splitting_pages(running, tab, tmp_path):
    path = template_file(tmp_path, *TWO_PAGES)
    with running(forms=(path,)) as kiosk:
        for side in filled_pages(load_template(path), {"first": "4789", "second": "6154"}):
            kiosk.anyone.post("/v1/records", content=encoded(side))
        log_in(tab, kiosk, at="scans")
        tab.get_by_role("button", name="قارنه بالسجل").first.tap()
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


def test_the_device_shows_a_servers_refusals_and_models_that_do_not_fit(kiosk, tab):
    record = add(kiosk.store, number=read("1"))
    with kiosk.store.saving():
        kiosk.store.submissions.cannot_offer(record, "the form is closed")
    kiosk.desk.misfits = ["`verdict` was not fitted"]
    log_in(tab, kiosk, at="health")
    expect(tab.locator("[data-tab=health] .count")).to_have_text("2")
    expect(tab.locator("#health .card")).to_contain_text(["`verdict` was not fitted", "the form is closed"])
    look_in_each_language(tab, "device")
    press(tab, "أرسله من جديد")
    expect(tab.locator("#news")).to_contain_text("سيُرسل")
    assert kiosk.store.submissions.is_due(record)


def test_the_staff_link_finds_no_login_and_returns_to_the_kiosk_by_itself(kiosk, new_tab):
    tab = new_tab(800, 480)
    tab.clock.install()
    log_in(tab, kiosk)
    expect(tab.locator("#review-title")).to_be_visible()
    tab.goto(kiosk.url)
    tab.get_by_role("link", name="الموظف").tap()
    expect(tab.locator("#login")).to_be_visible()
    look_in_each_language(tab, "login", whole=True)
    tab.clock.fast_forward(31_000)
    tab.wait_for_url(f"{kiosk.url}/")
