import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from browser_fixtures import look, press
from fakes import fake_evdev, pen_events
from form_helpers import TWO_PAGES, filled_pages, template_file
from helpers import photo
from warraq.config import CameraConfig
from warraq.forms.template_file import load_template
from warraq_export.evaluate.system.processes import wait_for

SEVEN, EIGHT = [(0.3, 0.3), (0.5, 0.7), (0.7, 0.3)], [(0.3, 0.7), (0.5, 0.3), (0.7, 0.7)]
CAMERA, DESK = CameraConfig("picamera2", "0"), np.full((1944, 1458), 120, np.uint8)


def write(tab, strokes, cells):
    box = tab.locator("#canvas").bounding_box()
    for cell, stroke in enumerate(strokes):
        for index, (x, y) in enumerate(stroke):
            tab.mouse.move(box["x"] + (cell + x) * box["width"] / cells, box["y"] + y * box["height"])
            if index == 0:
                tab.mouse.down()
        tab.mouse.up()


def hand_in(tab, kiosk, picture):
    tab.goto(kiosk.url)
    expect(tab.locator("#choose")).to_be_visible()
    tab.set_input_files("#upload", {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture})


@pytest.mark.parametrize("size", [(800, 480), (1920, 1080), (360, 740)], ids=["small", "large", "phone"])
def test_by_touch_through_each_doubt_to_a_summary(kiosk, new_tab, upload, size):
    tab = new_tab(*size)
    hand_in(tab, kiosk, upload["unlisted"])
    expect(tab.locator("#doubt-field .value")).to_have_text("١٩٨٧/٠٢/٣١")
    expect(tab.locator("#doubt-actions")).not_to_contain_text("صحيح")
    look(tab, f"doubt-{size[0]}", whole=True)
    press(tab, "تعديل")
    tab.get_by_label("اليوم").tap()
    press(tab, "٢", "١", within="dialog")
    look(tab, f"date-{size[0]}", whole=True)
    press(tab, "حفظ", within="dialog")
    expect(tab.locator("#doubt-field .value")).to_have_text("القاهرة")
    expect(tab.locator("#doubt-actions")).not_to_contain_text("صحيح")
    press(tab, "ابحث في القائمة")
    press(tab, *"⌫" * 7, "ا", "ر", "ب", within="dialog")
    expect(tab.locator(".found button").first).to_have_text("إربد")
    look(tab, f"list-{size[0]}", whole=True)
    press(tab, "إربد")
    expect(tab.locator("#reference")).to_have_text("1")
    expect(tab.locator("[data-field=birth_date].accepted .value")).to_have_text("١٩٨٧/٠٢/٢١")
    look(tab, f"summary-{size[0]}")
    press(tab, "إنهاء")
    assert "٩٨٧١٠٢٠٣٠٤" not in tab.content()
    (record,) = kiosk.store.records()
    assert (record["status"], record["fields"]["town"]["value"]) == ("accepted", "إربد")


def test_by_keyboard_in_english_a_town_that_is_not_listed_and_a_withdrawal(kiosk, tab, upload):
    def choose(label):
        while tab.evaluate("document.activeElement.textContent") != label:
            tab.keyboard.press("Tab")
        tab.keyboard.press("Enter")

    hand_in(tab, kiosk, upload["unlisted"])
    expect(tab.locator("#doubt")).to_be_visible()
    choose("English")
    choose("Change")
    tab.keyboard.type("1987/2/21")
    look(tab, "date-en")
    tab.keyboard.press("Enter")
    expect(tab.locator("#doubt-problem")).to_have_text("This is not in the list")
    look(tab, "unlisted-en")
    choose("Not listed")
    expect(tab.locator("#result-title")).to_contain_text("The staff will check")
    fields = next(kiosk.store.records())["fields"]
    assert (fields["birth_date"]["value"], fields["town"]["value"], fields["town"]["status"]) == (
        "1987-02-21",
        "القاهرة",
        "review",
    )
    choose("Withdraw my form")
    choose("Withdraw my form")
    expect(tab.locator("#guidance")).to_have_text("Your form is deleted")
    expect(tab.locator("html")).to_have_attribute("lang", "ar")
    assert list(kiosk.store.records()) == []


def test_taking_the_sheet_hides_its_values_and_the_next_sheet_clears_them(running, tab, sheets, rig):
    rig.scene = sheets["good"] // 12
    with running(camera=CAMERA) as kiosk:
        tab.goto(kiosk.url)
        expect(tab.locator("#guidance")).to_have_text("الإضاءة ضعيفة")
        rig.scene = sheets["good"]
        expect(tab.locator("#fields")).to_contain_text("سعد خالد")
        press(tab, "English")
        rig.scene = DESK
        expect(tab.locator("dialog.cover h2")).to_have_text("Still there?")
        look(tab, "still-there")
        press(tab, "Yes, I am here")
        expect(tab.locator("dialog")).to_have_count(0)
        rig.scene = sheets["other"]
        expect(tab.locator("#fields")).to_contain_text("نور علي")
        expect(tab.locator("html")).to_have_attribute("lang", "ar")
        rig.scene = DESK
        expect(tab.locator("#fields")).to_be_empty()
        expect(tab.locator("#preview")).to_be_visible()
        look(tab, "home")
        rig.hung = True
        expect(tab.locator("#faults")).to_have_text("الكاميرا: لا استجابة")


def test_the_kiosk_asks_for_the_next_page(running, tab, rig, tmp_path):
    path, rig.scene = template_file(tmp_path, *TWO_PAGES), DESK
    first, second = map(photo, filled_pages(load_template(path), {"first": "4789", "second": "6154"}))
    with running(camera=CAMERA, forms=(path,)) as kiosk:
        tab.goto(kiosk.url)
        rig.scene = first
        expect(tab.locator("#guidance")).to_have_text("ضع الآن الصفحة 2 من 2")
        rig.scene = second
        expect(tab.locator("#guidance")).to_contain_text("الصفحة السابقة")
        assert list(kiosk.store.records()) == []
        look(tab, "whose-page")
        press(tab, "نعم، الصفحتان لي")
        expect(tab.locator("#fields .value")).to_have_text(["٤٧٨٩", "٦١٥٤"])
        rig.scene = photo(filled_pages(load_template(path), {"first": "6198"}, seed=1)[0])
        press(tab, "ليس معي صفحات أخرى")
        expect(tab.locator("#fields .review .value")).to_have_text("—")
        assert [record["status"] for record in kiosk.store.records()] == ["accepted", "review"]


def test_the_screen_clears_itself(running, tab, upload):
    with running(clear_after=3) as kiosk:
        hand_in(tab, kiosk, upload["good"])
        expect(tab.locator("#fields")).to_contain_text("٩٨٧١٠٢٠٣٠٤")
        expect(tab.locator("#fields")).to_be_empty()


def test_a_whole_form_by_pen_and_tablet(running, new_tab, monkeypatch):
    evdev, tab = fake_evdev(), new_tab(800, 480)
    monkeypatch.setitem(sys.modules, "evdev", evdev)
    with running(tablet="") as kiosk:
        wait_for(lambda: kiosk.screen.tablet_aspect)
        tab.goto(kiosk.url)
        tab.get_by_role("button", name="استمارة تسجيل").click()
        chosen = tab.locator("#pen-options [aria-pressed=true]")
        for cell in range(10):
            evdev.send(*pen_events((np.array(SEVEN) * (200, 436) + (200 * cell, 782)).astype(int).tolist()))
        expect(chosen).to_have_text("٧" * 10)
        press(tab, *["تراجع"] * 10)
        write(tab, [SEVEN, EIGHT] * 5, 10)
        expect(chosen).to_have_text("٧٨" * 5)
        press(tab, "إلغاء", "تابع الكتابة", "التالي", "لوحة المفاتيح")
        press(tab, "ن", "و", "ر", "حفظ", within="dialog")
        press(tab, "التالي")
        expect(tab.locator("#pen-parts span")).to_have_text(["السنة", "الشهر", "اليوم"])
        look(tab, "pen", whole=True)
        press(tab, "التالي", "التالي", "أنثى", "التالي", "نعم", "التالي", "التالي")
        # A signature's reading shows nothing, so the title's being drawn again tells that the page has taken it in.
        expect(tab.locator("#pen-next")).to_have_text("حفظ")
        tab.locator("#pen-title").evaluate("title => title.replaceChildren('…')")
        write(tab, [SEVEN + EIGHT], 1)
        expect(tab.locator("#pen-title")).not_to_have_text("…")
        press(tab, "حفظ")
        expect(tab.locator("#pen")).to_be_hidden()
        (record,) = kiosk.store.records()
        values = {name: field["value"] for name, field in record["fields"].items() if field["value"]}
        assert values == {"national_id": "78" * 5, "name": "نور", "sex": "أنثى", "insured": True, "signature": True}
