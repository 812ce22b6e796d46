from playwright.sync_api import expect

from browser_fixtures import double_tap, look, look_in_each_language, press
from desk_helpers import add, enter, log_in, looked, open_tab, read, unsure, until, values

TICK = {"tick": {"kind": "checkbox"}}


def tile(tab, record, field="number"):
    return tab.locator(f".tile[data-record='{record}'][data-field={field}]")


def test_one_key_confirms_a_screenful_and_typing_mends_one(kiosk, new_tab):
    store, tab = kiosk.store, new_tab(1280, 800)
    records = [add(store, number=unsure(text, doubts)) for text, doubts in (("4171", [2]), ("3207", [0, 3]))]
    records += [add(store, TICK, number=unsure("5763", [1]), tick=unsure(True)), add(store, number=unsure("99"))]
    log_in(tab, kiosk, at="")
    expect(tab.locator("#tiles h3")).to_have_text(["3", "7", "☑"])
    expect(tab.locator("[data-tab=characters] .count")).to_have_text("5")
    look_in_each_language(tab, "characters", whole=True)
    expect(tile(tab, 2).first).to_be_focused()
    for key in ("ArrowLeft", "ArrowLeft", "x"):
        tab.keyboard.press(key)
    expect(tab.locator("#problem")).to_have_text("هذا المفتاح لا يصلح هنا")
    for key in ("1", "End", "Space"):
        tab.keyboard.press(key)
    enter(tab)
    expect(tab.locator("#characters h2")).to_have_text("لا حروف ولا أرقام تنتظر")
    assert [values(store, record) for record in records] == [["4111"], ["3207"], ["5763", False], [None]]
    expect(tab.locator("[data-tab=review] .count")).to_have_text("1")
    tab.keyboard.press("Alt+z")
    expect(tab.locator(".tile")).to_have_count(5)
    assert store.count("review") == 4
    tab.keyboard.press("Delete")
    enter(tab)
    expect(tab.locator("#news")).to_contain_text("تُركت للمراجعة")
    expect(tab.locator(".tile")).to_have_count(0)
    enter(tab)
    expect(tab.locator("#review .current input")).to_have_value("3207")
    tab.go_back()
    expect(tab.locator(".tile")).to_have_count(2)


def test_only_what_was_drawn_is_confirmed_and_a_second_tap_confirms_nothing(kiosk, new_tab):
    store, tab = kiosk.store, new_tab(800, 480)
    with store.saving():
        records = [add(store, number=unsure(f"{n:04}", [2, 3])) for n in range(30)]
    tab.route(f"**/{records[0]}/crop*", lambda route: route.abort())
    log_in(tab, kiosk, at="characters")
    looked(tab)
    look(tab, "characters-small", whole=True)
    drawn = {int(number) for number in tab.locator(".tile").evaluate_all("all => all.map(it => it.dataset.record)")}
    assert len(drawn) > 2
    assert max(it.bounding_box()["y"] + it.bounding_box()["height"] for it in tab.locator(".tile").all()) < 480
    tile(tab, 2).last.tap()
    press(tab, "تعديل")
    press(tab, "8", "حفظ", within="dialog")
    double_tap(tab, tab.get_by_role("button", name="كلها صحيحة"))
    expect(tab.locator("#news")).to_contain_text("أُكّدت")
    looked(tab)
    assert {number for number, record in store.numbered() if record["status"] == "accepted"} == drawn - {1}
    assert values(store, records[1]) == ["0008"]


def test_two_operators_get_different_characters_and_neither_overwrites(kiosk, new_tab):
    store, tabs = kiosk.store, [new_tab(), new_tab()]
    first = add(store, number=unsure("12", [0]), other=unsure("34", [0]))
    log_in(tabs[0], kiosk, at="characters")
    expect(tabs[0].locator(".tile")).to_have_count(2)
    add(store, number=unsure("56", [1]))
    store.correct(first, {"number": "72"}, "Omar")
    looked(tabs[0])
    log_in(tabs[1], kiosk, at="characters")
    expect(tabs[1].locator("#characters h2")).to_be_visible()
    assert tile(tabs[1], 1, "other").count() == 0
    enter(tabs[0])
    expect(tabs[0].locator("#news")).to_contain_text("غيّرها غيرك")
    assert values(store, first) == ["72", "34"]


def test_a_mend_outlives_a_dropped_connection_and_a_reload_confirms_nothing(kiosk, tab):
    record = add(kiosk.store, number=unsure("1234", [1]), other=read("5"))
    log_in(tab, kiosk, at="characters")
    looked(tab)
    tab.reload()
    tab.route("**/v1/characters/seen", lambda route: route.abort())
    enter(tab, "9")
    expect(tab.locator("#problem")).to_contain_text("لا يستجيب")
    tab.unroute("**/v1/characters/seen")
    open_tab(tab, "characters")
    expect(tab.locator(".tile.mended")).to_have_text("9")
    enter(tab)
    until(tab, lambda: values(kiosk.store, record) == ["1934", "5"])
