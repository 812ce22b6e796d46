"""In real Chromium. Set WARRAQ_SCREENSHOTS to a folder to keep pictures of each step."""

import os
import shutil
import sys

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from fakes import fake_evdev, pen_events
from helpers import content
from warraq.config import CameraConfig
from warraq_export.measure.processes import wait_for

SEVEN, EIGHT = [(0.3, 0.3), (0.5, 0.7), (0.7, 0.3)], [(0.3, 0.7), (0.5, 0.3), (0.7, 0.7)]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


@pytest.fixture
def tab(browser):
    tab, faults = browser.new_page(viewport={"width": 1024, "height": 768}), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on(
        "request", lambda request: request.url.startswith(("http://127.0.0.1:", "blob:")) or faults.append(request.url)
    )
    yield tab
    tab.close()
    assert faults == []


def look(tab, name):
    sizes = tab.eval_on_selector_all(
        "button:visible", "buttons => buttons.map(b => Math.min(b.offsetWidth, b.offsetHeight))"
    )
    assert min(sizes) >= 48
    if folder := os.environ.get("WARRAQ_SCREENSHOTS"):
        tab.screenshot(path=f"{folder}/{name}.png")


def press(tab, *labels, within="body"):
    for label in labels:
        tab.locator(within).get_by_role("button", name=label, exact=True).click()


def write(tab, strokes, cells):
    box = tab.locator("#canvas").bounding_box()
    for cell, stroke in enumerate(strokes):
        for index, (x, y) in enumerate(stroke):
            tab.mouse.move(box["x"] + (cell + x) * box["width"] / cells, box["y"] + y * box["height"])
            if index == 0:
                tab.mouse.down()
        tab.mouse.up()


def test_a_visitor_corrects_a_doubtful_value_and_leaves_nothing_behind(running, tab, sheets, rig):
    rig.scene = sheets["good"] // 12
    with running(camera=CameraConfig("picamera2", "0")) as kiosk:
        tab.goto(kiosk.url)
        expect(tab.locator("html")).to_have_attribute("dir", "rtl")
        expect(tab.locator("#guidance")).to_have_text("الإضاءة ضعيفة")
        rig.scene = sheets["doubtful"]
        row = "[data-field=birth_date]"
        expect(tab.locator(f"{row}.review img")).to_be_visible()
        look(tab, "result")
        press(tab, "تعديل", within=row)
        press(tab, "⌫", "⌫", "2", "1", "حفظ", within="dialog")
        expect(tab.locator(f"{row}.accepted .value")).to_have_text("1987-02-21")
        press(tab, "تعديل", within="[data-field=name]")
        press(tab, "ة", within="dialog")
        look(tab, "keyboard")
        press(tab, "حفظ", within="dialog")
        expect(tab.locator("[data-field=name] .value")).to_have_text("سعد خالدة")
        press(tab, "إنهاء", "English")
        expect(tab.locator("#guidance")).to_have_text("Saved. Please take your sheet")
        assert "9871020304" not in tab.content()
        expect(tab.locator("#preview")).to_be_hidden()
        rig.scene = np.full_like(sheets["good"], 120)
        expect(tab.locator("#preview")).to_be_visible()
        look(tab, "home")
        rig.hung = True
        expect(tab.locator("#faults")).to_have_text("Camera: not answering")
        assert len(next(kiosk.store.records())["corrections"]) == 2


def test_the_screen_clears_itself(running, tab, upload):
    with running(clear_after=3) as kiosk:
        tab.goto(kiosk.url)
        expect(tab.locator("#choose")).to_be_visible()
        tab.set_input_files("#upload", {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": upload["good"]})
        expect(tab.locator("#fields")).to_contain_text("9871020304")
        expect(tab.locator("#fields")).to_be_empty()


def test_a_whole_form_by_pen_and_tablet(running, tab, monkeypatch):
    evdev = fake_evdev()
    monkeypatch.setitem(sys.modules, "evdev", evdev)
    with running(tablet="") as kiosk:
        wait_for(lambda: kiosk.screen.tablet_aspect)
        tab.goto(kiosk.url)
        tab.get_by_role("button", name="استمارة تسجيل").click()
        chosen = tab.locator("#pen-options [aria-pressed=true]")
        for cell in range(10):
            evdev.send(*pen_events((np.array(SEVEN) * (200, 436) + (200 * cell, 782)).astype(int).tolist()))
        expect(chosen).to_have_text("7" * 10)
        for _ in range(10):
            press(tab, "تراجع")
        write(tab, [SEVEN, EIGHT] * 5, 10)
        expect(chosen).to_have_text("78" * 5)
        look(tab, "pen")
        press(tab, "التالي", "لوحة المفاتيح")
        press(tab, "ن", "و", "ر", "حفظ", within="dialog")
        press(tab, "التالي", "التالي", "التالي", "أنثى", "التالي", "نعم", "التالي", "التالي")
        write(tab, [SEVEN + EIGHT], 1)
        tab.wait_for_event("response", lambda response: "pen/read" in response.url)
        press(tab, "حفظ")
        expect(tab.locator("#result")).to_be_visible()
        (record,) = kiosk.store.records()
        values = {name: field["value"] for name, field in record["fields"].items() if field["value"]}
        assert values == {"national_id": "78" * 5, "name": "نور", "sex": "أنثى", "insured": True, "signature": True}


def test_the_operator_works_the_queue_from_the_keyboard(kiosk, tab, upload):
    kiosk.anyone.post("/v1/records", content=upload["doubtful"])
    kiosk.store.add(content("<img src=x onerror=alert(1)>"))
    kiosk.store.add(content("5", "review"))
    tab.goto(f"{kiosk.url}/operator")
    tab.fill("#secret", "wrong")
    tab.keyboard.press("Enter")
    expect(tab.locator("#problem")).to_have_text("كلمة السر غير صحيحة")
    tab.fill("#secret", kiosk.secret)
    tab.keyboard.press("Enter")
    for name, value in (("birth_date", "1987-02-21"), ("number", "6")):
        expect(tab.locator(f"[data-field={name}] input")).to_be_focused()
        look(tab, f"review-{name}")
        tab.keyboard.type(value)
        tab.keyboard.press("Enter")
    expect(tab.locator("#review-title")).to_have_text("لا شيء ينتظر المراجعة")
    press(tab, "السجلات")
    expect(tab.locator("#found button")).to_have_count(3)
    look(tab, "records")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="CSV").click()
    assert "1987-02-21" in download.value.path().read_text("utf-8-sig")
    tab.fill("#search", "onerror")
    expect(tab.locator("#found bdi")).to_have_text(["<img src=x onerror=alert(1)>"])
    tab.locator("#found button").click()
    kiosk.store.db.rows("INSERT INTO outbox (event) SELECT id FROM events")
    asked = []
    tab.once("dialog", lambda dialog: asked.append(dialog.message) or dialog.accept())
    press(tab, "حذف")
    wait_for(lambda: tab.wait_for_timeout(20) or kiosk.store.count("accepted") == 2)
    assert "لم يصل" in asked[0]
    press(tab, "حالة الجهاز")
    expect(tab.locator("#facts")).to_contain_text(kiosk.store.device)
    look(tab, "health")
    press(tab, "خروج")
    tab.wait_for_url(f"{kiosk.url}/")
    assert tab.request.get(f"{kiosk.url}/v1/records").status == 401


def test_the_operator_settles_two_corrections_that_disagree(kiosk, tab):
    identifier = kiosk.store.add(content("1"))["id"]
    kiosk.store.correct(identifier, {"number": "25"}, "operator")
    *_, correction = kiosk.store.events()
    kiosk.store.receive([correction | {"id": "x", "device": "other", "values": {"number": "52"}}])
    tab.goto(f"{kiosk.url}/operator")
    tab.fill("#secret", kiosk.secret)
    tab.keyboard.press("Enter")
    expect(tab.locator(".review .problem bdi")).to_have_text(["25", "52"])
    look(tab, "conflict")
    tab.keyboard.type("25")
    tab.keyboard.press("Enter")
    expect(tab.locator("#review-title")).to_have_text("لا شيء ينتظر المراجعة")
    assert kiosk.store.get(identifier)["fields"]["number"]["value"] == "25"
