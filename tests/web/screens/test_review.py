from playwright.sync_api import expect

from browser_fixtures import double_tap, look, look_in_each_language, press
from desk_helpers import add, add_patient, clinic, enter, log_in, looked, open_tab, read, unsure, until, values
from helpers import content, run

EMPTY_QUEUE = "لا شيء ينتظر المراجعة"


def field(kiosk, record, name):
    return kiosk.store.get(record["id"])["fields"][name]


def selected(tab):
    return tab.evaluate("[document.activeElement.selectionStart, document.activeElement.selectionEnd]")


def test_the_queue_from_the_keyboard_alone(kiosk, new_tab, upload):
    record, tab = kiosk.anyone.post("/v1/records", content=upload["unlisted"]).json(), new_tab(1280, 800)
    log_in(tab, kiosk, password="wrong")
    expect(tab.locator("#problem")).to_contain_text("غير صحيحة")
    log_in(tab, kiosk)
    date, town = (tab.locator(f"[data-field={name}] input") for name in ("birth_date", "town"))
    expect(date).to_be_focused()
    expect(date).to_have_value("١٩٨٧/٠٢/٣١")
    expect(tab.locator("[data-tab=review] .count")).to_have_text("1")
    expect(tab.locator("#sheet image")).to_be_visible()
    look_in_each_language(tab, "review")
    tab.keyboard.press("Control+a")
    enter(tab, "1990-13-45")
    expect(tab.get_by_role("button", name="احفظه مع ذلك")).to_be_visible()
    tab.locator(".current .problem").evaluate("problem => problem.replaceChildren()")
    enter(tab)
    expect(tab.locator(".current .problem")).to_have_text("التاريخ غير صحيح")  # again, and it takes the focus
    tab.keyboard.press("Control+a")
    enter(tab, "21/2/1987", "Tab")
    expect(town).to_be_focused()
    expect(town).to_have_value("القاهرة")
    enter(tab)
    expect(tab.locator(".current").get_by_role("button", name="احفظه مع ذلك")).to_be_visible()
    expect(tab.locator(".current .problem")).to_have_text("ليس في القائمة")
    assert kiosk.store.get(record["id"])["corrections"] == []
    tab.keyboard.press("Control+Enter")
    expect(date).to_be_focused()
    expect(date).to_have_value("٢١/٢/١٩٨٧")
    enter(tab)
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert [(c["value"], "overruled" in c) for c in kiosk.store.get(record["id"])["corrections"]] == [
        ("القاهرة", True),
        ("1987-02-21", False),
    ]
    tab.keyboard.press("Alt+z")
    expect(tab.locator("[data-field=birth_date].review input")).to_be_focused()
    enter(tab, key="Alt+u")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert [field(kiosk, record, "birth_date")[key] for key in ("value", "unreadable")] == [None, True]
    tab.keyboard.press("PageUp")
    tab.locator("[data-field=sex] :checked").focus()
    tab.keyboard.press("ArrowDown")
    enter(tab)
    until(tab, lambda: field(kiosk, record, "sex")["value"] == "أنثى")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    tab.keyboard.press("PageUp")
    tab.locator("#review summary").click()
    expect(tab.locator("#history li")).to_have_count(5)
    open_tab(tab, "records")
    expect(tab.locator("#found tbody tr")).to_contain_text("فيه حقل غير مقروء")
    expect(tab.locator("#found")).not_to_contain_text("مقبول")


def test_the_caret_goes_from_doubt_to_doubt_and_readings_are_picked_by_number(kiosk, new_tab):
    layouts, tab = {"born": {"kind": "date", "order": "dmy"}, "name": {"kind": "text"}}, new_tab(1280, 800)
    name = unsure("سعد", alternatives=["سعاد", "سعيد"])
    records = [
        add(kiosk.store, layouts, born=unsure("1987-03-25", [1, 6], text="25031987"), name=name),
        add(kiosk.store, layouts, name=name),
    ]
    log_in(tab, kiosk)
    looked(tab)
    assert selected(tab) == [1, 2]
    picture, digit = (tab.locator(f".current {part}").bounding_box() for part in ("canvas", ".selected"))
    assert abs((digit["x"] + digit["width"] / 2 - picture["x"]) / picture["width"] - 105 / 410) < 0.01
    look(tab, "review-characters")
    enter(tab, "6", "Tab")
    assert selected(tab) == [8, 9]
    enter(tab, "9")
    expect(tab.locator(".current .offers .value")).to_have_text(["سعد", "سعاد", "سعيد"])
    look(tab, "review-readings")
    enter(tab, "3")
    expect(tab.locator("[data-field=born]")).to_have_count(0)
    enter(tab, "2 street")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert [values(kiosk.store, record) for record in records] == [["1997-03-26", "سعيد"], ["2 street"]]


def test_a_record_by_touch_on_the_kiosks_own_screen(kiosk, new_tab):
    record, tab = add(kiosk.store, other=read("1"), number=unsure("4711", [3])), new_tab(800, 480)
    log_in(tab, kiosk)
    looked(tab)
    expect(tab.locator(".current").get_by_role("button", name="حفظ", exact=True)).to_be_in_viewport(ratio=1)
    look_in_each_language(tab, "review-small")
    press(tab, "لوحة المفاتيح")
    press(tab, "امحُ", "7", "حفظ", within="dialog")
    expect(tab.locator(".cells span")).to_have_text([*"4717", ""])
    press(tab, "حفظ")
    until(tab, lambda: values(kiosk.store, record) == ["1", "4717"])


def test_keys_typed_during_a_save_are_kept_but_never_confirm_what_is_unseen(kiosk, tab):
    records, held = [add(kiosk.store, number=unsure(text)) for text in ("11", "22", "33")], []
    tab.route("**/corrections*", lambda route: held.append(route))
    log_in(tab, kiosk)
    enter(tab)
    until(tab, lambda: held)
    tab.keyboard.type("45\n6")
    held.pop().continue_()
    expect(tab.locator(".current input")).to_have_value("45")
    expect(tab.locator("#news")).to_contain_text("لم تُؤخذ")
    tab.unroute("**/corrections*")
    assert [values(kiosk.store, record) for record in records] == [["11"], [None], [None]]
    double_tap(tab, tab.locator(".current").get_by_role("button", name="حفظ", exact=True))
    expect(tab.locator(".current input")).to_have_value("33")
    tab.reload()
    looked(tab)
    assert [values(kiosk.store, record) for record in records] == [["11"], ["45"], [None]]


def test_a_record_that_was_loaded_ahead_and_settled_meanwhile_is_passed_over(kiosk, tab):
    records = [add(kiosk.store, number=unsure(text), other=read("1")) for text in ("11", "22", "33")]
    with tab.expect_response("**/v1/review?*keep=*"):
        log_in(tab, kiosk)
    kiosk.store.correct(records[1], {"number": "27"}, "Omar")
    enter(tab)
    expect(tab.locator(".current input")).to_have_value("33")


def test_a_broken_rule_shows_its_fields_together_and_a_row_is_picked_by_a_key(running, new_tab, tmp_path):
    tab = new_tab(1280, 800)
    with running(forms=(clinic(tmp_path),)) as kiosk:
        crowded, stranger = add_patient(kiosk, children="9"), add_patient(kiosk, id="471108", born="1990-01-02")
        log_in(tab, kiosk)
        expect(tab.locator(".current .problem")).to_have_text("الأطفال أكثر من الأسرة")
        expect(tab.locator("[data-field=members].together + [data-field=children] canvas")).to_be_visible()
        expect(tab.locator("[data-field=members] canvas")).to_be_visible()
        look(tab, "review-rule")
        enter(tab)
        expect(tab.locator(".current").get_by_role("button", name="احفظه مع ذلك")).to_be_visible()
        enter(tab, key="Control+Enter")
        expect(tab.locator("#register tr").nth(1)).to_contain_text("ليلى")
        look_in_each_language(tab, "review-register")
        enter(tab, key="Alt+1")
        expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
        assert values(kiosk.store, crowded)[-1] == "9"
        assert kiosk.store.get(stranger)["matches"] == {"patients": "471103"}


def test_named_operators_get_different_records_and_sign_their_work(kiosk, new_tab, tmp_path):
    (tmp_path / "warraq.toml").write_text('state_dir = "state"')
    records, tabs = [], [new_tab(), new_tab()]
    for tab, name, number in zip(tabs, ("سلمى", "Omar"), "56", strict=True):
        assert run("operators", "add", name, input=b"a long password\n", cwd=tmp_path).returncode == 0
        records.append(kiosk.store.add(content(number, "review")))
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
    expect(tabs[1].locator("#login")).to_be_visible()


def test_two_corrections_that_disagree(kiosk, tab):
    record = kiosk.store.add(content("1"))
    kiosk.store.correct(record["id"], {"number": "25"}, "operator")
    *_, correction = kiosk.store.events()
    kiosk.store.receive([correction | {"id": "x", "device": "other", "values": {"number": "52"}}])
    log_in(tab, kiosk)
    expect(tab.locator(".offers .value")).to_have_text(["25", "52"])
    press(tab, "25", "حفظ")
    expect(tab.locator("#review-title")).to_have_text(EMPTY_QUEUE)
    assert field(kiosk, record, "number")["value"] == "25"


def test_a_save_over_anothers_change_is_refused_and_shows_it(kiosk, tab):
    record = kiosk.store.add(content("5", "review"))
    log_in(tab, kiosk)
    expect(tab.locator("#review-fields input")).to_be_focused()
    kiosk.store.correct(record["id"], {"number": "61"}, "Omar")
    enter(tab, "7")
    expect(tab.locator("#problem")).to_contain_text("61 (Omar)")
    expect(tab.locator("#review-fields input")).to_have_value("61")
    assert field(kiosk, record, "number")["value"] == "61"
