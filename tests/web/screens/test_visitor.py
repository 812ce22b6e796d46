import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from browser_fixtures import check_accessible, double_tap, look, look_in_each_language, press
from desk_helpers import PATIENT, clinic, read, sheet, unsure, values
from fakes import fake_evdev, pen_events
from form_helpers import TWO_PAGES, filled_pages, template_file
from helpers import encoded, photo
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
    look_in_each_language(tab, f"doubt-{size[0]}", whole=True)
    press(tab, "تعديل")
    tab.get_by_label("اليوم").tap()
    press(tab, "٢", "١", within="dialog")
    look(tab, f"date-{size[0]}", whole=True)
    check_accessible(tab)
    press(tab, "حفظ", within="dialog")
    expect(tab.locator("#doubt-field .value")).to_have_text("القاهرة")
    expect(tab.locator("#doubt-actions")).not_to_contain_text("صحيح")
    press(tab, "ابحث في القائمة")
    press(tab, *["امحُ"] * 7, "ليس في القائمة", within="dialog")
    expect(tab.locator("dialog .problem")).to_have_text("اكتب إجابتك أولاً")
    press(tab, "ا", "ر", "ب", within="dialog")
    expect(tab.locator(".found button").first).to_have_text("إربد")
    look(tab, f"list-{size[0]}", whole=True)
    press(tab, "إربد")
    expect(tab.locator("#reference")).to_have_text("1")
    expect(tab.locator("[data-field=birth_date].accepted .value")).to_have_text("١٩٨٧/٠٢/٢١")
    look_in_each_language(tab, f"summary-{size[0]}", whole=True)
    if size[0] == 800:
        press(tab, "إلى الأسفل")
        expect(tab.locator("[data-field=signature]")).to_be_in_viewport(ratio=0.9)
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
    expect(tab.get_by_label("Year")).to_be_focused()
    tab.keyboard.type("1987/2/21")
    look(tab, "date-en")
    tab.keyboard.press("Enter")
    expect(tab.locator("#doubt-problem")).to_have_text("This is not in the list")
    look(tab, "unlisted-en")
    choose("Not listed")
    expect(tab.locator("#result h2")).to_contain_text("The staff will check")
    fields = next(kiosk.store.records())["fields"]
    assert (fields["birth_date"]["value"], fields["town"]["value"], fields["town"]["status"]) == (
        "1987-02-21",
        "القاهرة",
        "review",
    )
    choose("Withdraw my form")
    expect(tab.locator("dialog")).to_be_visible()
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
        expect(tab.locator("#result")).to_be_empty()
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
        expect(tab.locator("#guidance")).to_have_text("ضع الآن الصفحة \u20682\u2069 من \u20682\u2069")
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
        expect(tab.locator("#result")).to_be_empty()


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
        press(tab, "إلغاء", "تابع الكتابة")
        double_tap(tab, tab.locator("#pen-next"))
        expect(tab.locator("#pen-title")).to_contain_text("الاسم")
        tab.go_back()
        expect(chosen).to_have_text("٧٨" * 5)
        next_field(tab, "الاسم")
        press(tab, "لوحة المفاتيح")
        press(tab, "ن", "و", "ر", "حفظ", within="dialog")
        with tab.expect_response("**/v1/pen/read"):
            tab.locator("#canvas").tap()
        expect(chosen).to_have_text("نور")
        next_field(tab, "تاريخ الميلاد")
        expect(tab.locator("#pen-parts span")).to_have_text(["السنة", "الشهر", "اليوم"])
        look_in_each_language(tab, "pen", whole=True)
        press(tab, "لوحة المفاتيح")
        press(tab, *"19870231", "حفظ", within="dialog")
        expect(tab.locator("dialog .problem")).to_have_text("التاريخ غير صحيح")
        press(tab, "إلغاء", within="dialog")
        next_field(tab, "المدينة")
        press(tab, "لوحة المفاتيح")
        press(tab, "ج", "د", "ة", "ليس في القائمة", within="dialog")
        press(tab, "جدة")
        next_field(tab, "الجنس")
        tab.get_by_label("أنثى").tap()
        look(tab, "pen-choice", whole=True)
        next_field(tab, "تأمين")
        tab.get_by_label("نعم").tap()
        next_field(tab, "سبب الزيارة")
        next_field(tab, "التوقيع")
        with tab.expect_response("**/v1/pen/read"):
            write(tab, [SEVEN + EIGHT], 1)
        tab.wait_for_timeout(300)
        double_tap(tab, tab.get_by_role("button", name="حفظ"))
        expect(tab.locator("#pen")).to_be_hidden()
        (record,) = kiosk.store.records()
        written = {name: field["value"] for name, field in record["fields"].items() if field["value"]}
        picked = {"sex": "أنثى", "insured": True, "signature": True}
        assert written == {"national_id": "78" * 5, "name": "نور", "town": "جدة"} | picked


def next_field(tab, label):
    press(tab, "التالي")
    expect(tab.locator("#pen-title")).to_contain_text(label)


def arrive(kiosk, *stored):
    """As if a sheet that reads so had been laid under the camera."""
    record, visit = kiosk.store.add(*stored)["id"], kiosk.visits.begin("camera")
    kiosk.visits._open(visit, record)
    return record


def test_each_kind_of_doubt_is_a_plain_question(kiosk, new_tab):
    tab, kinds = new_tab(800, 480), {"signed": "signature", "tick": "checkbox", "name": "text"}
    fields = {"number": unsure("471102", [1, 4]), "signed": unsure(None), "tick": unsure(True, problem="mark")}
    fields["name"] = unsure("سعد", alternatives=["سعاد", "سعيد"])
    record = arrive(kiosk, *sheet(fields, {name: {"kind": kind} for name, kind in kinds.items()}))
    tab.goto(kiosk.url)
    expect(tab.locator("#doubt-field mark")).to_have_text("7")
    look_in_each_language(tab, "ask-digit", whole=True)
    press(tab, "9")
    double_tap(tab, tab.get_by_role("button", name="نعم، صحيح"))
    expect(tab.locator("#doubt-field mark")).to_have_text("0")
    press(tab, "نعم، صحيح")
    expect(tab.locator("#question")).to_have_text("هل وقّعت هنا؟")
    tab.reload()
    double_tap(tab, tab.get_by_role("button", name="نعم، وقّعت"))
    expect(tab.locator("#question")).to_contain_text("المربع")
    look(tab, "ask-tick", whole=True)
    press(tab, "لا، اتركه فارغاً")
    expect(tab.locator(".readings button")).to_have_text(["سعد", "سعاد", "سعيد"])
    look(tab, "ask-which", whole=True)
    press(tab, "سعاد")
    expect(tab.locator("#reference")).to_be_visible()
    assert values(kiosk.store, record) == ["491102", True, False, "سعاد"]


def test_chosen_pictures_are_asked_for_page_by_page_across_a_reload(running, tab, tmp_path):
    path = template_file(tmp_path, *TWO_PAGES)
    first, second = map(encoded, filled_pages(load_template(path), {"first": "4789", "second": "6154"}))
    with running(forms=(path,)) as kiosk:
        hand_in(tab, kiosk, first)
        expect(tab.locator("#guidance")).to_contain_text("اختر الآن صورة الصفحة")
        tab.reload()
        expect(tab.locator("#guidance")).to_contain_text("اختر الآن صورة الصفحة")
        tab.set_input_files("#upload", {"name": "b.png", "mimeType": "image/png", "buffer": second})
        if "السابقة" in tab.locator("#result:visible, #guidance:has-text('السابقة')").inner_text():
            press(tab, "نعم، الصفحتان لي")
        expect(tab.locator("#fields .value")).to_have_text(["٤٧٨٩", "٦١٥٤"])


def test_a_visitor_is_asked_no_skipped_question_and_learns_nothing_of_a_register(running, tab, tmp_path):
    with running(forms=(clinic(tmp_path),)) as kiosk:
        fields = {name: read(value) for name, value in (PATIENT | {"id": "471108"}).items()}
        record = arrive(kiosk, *sheet(fields, template=kiosk.desk.templates[0]))
        tab.goto(kiosk.url)
        expect(tab.locator("#result h2")).to_contain_text("حُفظت بياناتك.")
        expect(tab.locator(".field")).to_have_count(5)
        expect(tab.locator(".field.review")).to_have_count(0)
        assert kiosk.store.get(record)["fields"]["id"]["problem"] == "unregistered"
        press(tab, "إنهاء")
        tab.get_by_role("button", name="املأ بالقلم").tap()
        for label in ("الميلاد", "أفراد الأسرة"):
            next_field(tab, label)
        press(tab, "لوحة المفاتيح")
        press(tab, "4", "حفظ", within="dialog")
        for label in ("متزوج", "الأطفال"):
            next_field(tab, label)
        press(tab, "لوحة المفاتيح")
        press(tab, "9", "حفظ", within="dialog")
        expect(tab.locator("dialog .problem")).to_have_text("الأطفال أكثر من الأسرة")
