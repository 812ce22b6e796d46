import re
import subprocess
import tomllib
from contextlib import contextmanager

import httpx
import pytest
from playwright.sync_api import expect

from blank_helpers import typed_blank
from browser_fixtures import check_accessible, look, press
from form_helpers import filled_pages, values
from helpers import encoded, photo
from warraq import FormReader
from warraq.forms.template_file import load_template
from warraq.inputs.files import only_page
from warraq_export.evaluate.system.processes import WARRAQ

LABELS = ["الاسم الكامل", "الرقم الوطني", "تاريخ الميلاد", "الأولوية"]
SQUARES = {"low": [159, 105, 5, 5], "high": [134, 105, 5, 5], "top": [104, 105, 5, 5]}
PRINTED = """id = "a"  # never change

# From the card
[[field]]
name = "card"
label = "Card"
kind = "digits"
cells = 9

[[field]]
name = "sex"
label = "Sex"
kind = "choice"
options = ["m", "f"]

[[field]]
name = "weeks"
label = "Weeks"
kind = "digits"
cells = 2
"""
ON_A_BLANK = """id = "a"
blank = "blank.pdf"
field = [
  {name = "card", kind = "digits", cells = 10, box = [74, 67, 90, 10]},
  {name = "rank", kind = "choice", options = ["low", "high", "top"], box = [85, 102, 81, 10]},
  {name = "one", kind = "checkbox", box = [30, 20, 6, 6]},
  {name = "two", kind = "checkbox", box = [40, 30, 6, 6]},
  {name = "kin", kind = "table", rows = 2, box = [60, 120, 100, 20], column = [
    {name = "who", kind = "text", box = [110, 120, 50, 10]},
    {name = "job", kind = "text", box = [60, 120, 50, 10]},
  ]},
]
"""


@contextmanager
def designing(*arguments):
    command = [*WARRAQ, "form", "design", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    path = tmp_path_factory.mktemp("designer") / "form.toml"
    path.with_name("blank.pdf").write_bytes(typed_blank())
    with designing(path) as address:
        yield address, path


@pytest.fixture
def path(server):
    server[1].unlink(missing_ok=True)
    return server[1]


@pytest.fixture
def opened(server, path, new_tab):
    def opened(text=None, language="English"):
        if text:
            path.write_text(text, "utf-8")
        tab = new_tab(1400, 1000)
        tab.goto(server[0])
        expect(tab.locator("#entries button")).not_to_have_count(0)
        press(tab, language)
        if path.exists():
            expect(tab.locator(".page img").first).to_have_attribute("src", re.compile("blob:"))
        return tab

    return opened


def give(tab, label, name, content):
    with tab.expect_file_chooser() as chooser:
        press(tab, label)
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def drag(tab, start, stop):
    """In millimetres of the first page."""
    box = tab.locator(".page").first.bounding_box()
    for (x, y), action in ((start, tab.mouse.down), (stop, tab.mouse.up)):
        tab.mouse.move(box["x"] + x * box["width"] / 210, box["y"] + y * box["width"] / 210, steps=3)
        action()


def pick(tab, title, *keys):
    tab.locator("#entries").get_by_text(title, exact=True).click(modifiers=keys)


def saved_fields(tab, path):
    tab.keyboard.press("Control+s")
    expect(tab.locator("#news")).to_contain_text(path.name)
    return {field["name"]: field for field in tomllib.loads(path.read_text("utf-8"))["field"]}


def inspect(tab, name):
    look(tab, name, least=24)
    check_accessible(tab)


def test_from_a_photographed_blank_to_a_sheet_read_without_typing_a_coordinate(opened, path):
    known = path.with_name("known.toml")
    known.write_text(
        """id = "known"\nblank = "blank.pdf"\nfield = [
        {name = "a", kind = "text", box = [60, 48, 104, 10]},
        {name = "b", kind = "digits", cells = 10, box = [74, 67, 90, 10]},
        {name = "c", kind = "choice", options = ["x", "y"], boxes = [[159, 105, 5, 5], [134, 105, 5, 5]]}]"""
    )
    sheet = photo(filled_pages(load_template(known), {"a": "سلمى خالد", "b": "4789154067", "c": "y"})[0], 1)
    tab = opened(language="العربية")
    give(tab, "افتح استمارة فارغة", "blank.jpg", encoded(photo(only_page(typed_blank()).grey, 0, 1), ".jpg"))
    expect(tab.locator("#entries bdi")).to_have_text(LABELS)
    tab.locator("[data-field=الرقم_الوطني] rect").first.click()
    tab.keyboard.press("Delete")
    expect(tab.locator("#entries bdi")).to_have_count(3)
    pick(tab, LABELS[0])
    drag(tab, (71, 64), (167, 80))
    expect(tab.locator("#entries bdi")).to_have_text(LABELS)
    tab.fill("[name=name]", "number")
    tab.check("[name=required]")
    inspect(tab, "designer-ar")
    give(tab, "جرّب ورقة معبأة", "sheet.jpg", encoded(sheet, ".jpg"))
    expect(tab.locator("#trial th + td")).to_have_text(["سلمى خالد", "4789154067", "—", "مستعجل"])
    tab.keyboard.press("Delete")  # which is not for the field behind the dialog
    inspect(tab, "designer-trial")
    press(tab, "إغلاق")
    saved_fields(tab, path)
    read = {"الاسم_الكامل": "سلمى خالد", "number": "4789154067", "الأولوية": "مستعجل"}
    assert values(FormReader(path).read(sheet)) == read


def test_a_tick_box_stays_with_its_option_through_every_edit(opened, path):
    tab = opened(ON_A_BLANK, "Français")
    pick(tab, "rank")
    tab.locator(".option").nth(0).get_by_label("Descendre l’option").click()
    tab.fill("[name='options.0']", "")
    tab.locator("[name='options.0']").press_sequentially("top speed")
    press(tab, "Ajouter une option")
    tab.locator(".option").nth(1).get_by_label("Retirer l’option").click()
    inspect(tab, "designer-fr")
    rank = saved_fields(tab, path)["rank"]
    assert rank["options"] == ["top speed", "top", "4"]
    assert rank["boxes"][:2] == [pytest.approx(SQUARES[name], abs=0.6) for name in ("high", "top")]


def test_cells_and_columns_have_handles_and_several_fields_move_together(opened, path):
    tab = opened(ON_A_BLANK)
    pick(tab, "card")
    drag(tab, (83, 72), (81, 72))
    pick(tab, "kin")
    drag(tab, (110, 125), (90, 125))
    tab.keyboard.down("Shift")
    drag(tab, (25, 15), (50, 40))
    tab.keyboard.up("Shift")
    press(tab, "Top edge")
    drag(tab, (33, 23), (33, 33))
    press(tab, "Join into one choice", "Undo", "Redo")
    fields = saved_fields(tab, path)
    assert fields["card"]["boxes"][:2] == [pytest.approx(box, abs=0.3) for box in ([74, 67, 7, 10], [81, 67, 11, 10])]
    assert [column["box"][2] for column in fields["kin"]["column"]] == pytest.approx([70, 30], abs=0.3)
    assert fields["one"]["boxes"] == [pytest.approx([x, 30, 6, 6], abs=0.3) for x in (30, 40)]


def test_pages_are_added_turned_and_removed(opened, path):
    tab = opened(ON_A_BLANK)
    give(tab, "Add pages from a file", "more.pdf", typed_blank())
    expect(tab.locator(".page")).to_have_count(2)
    tab.get_by_role("button", name="Turn the page").last.click()
    press(tab, "Turn the page", within="dialog")
    expect(tab.locator(".page svg").last).to_have_attribute("viewBox", "0 0 297 210")
    press(tab, "Undo")
    tab.get_by_role("button", name="Remove the page").first.click()
    press(tab, "Remove the page", within="dialog")
    expect(tab.locator("#entries bdi")).to_have_text(LABELS)
    press(tab, "Save", "Save the change")
    expect(tab.locator("#news")).to_contain_text("Saved in")
    assert [spec.page for spec in load_template(path).fields] == [1] * 4


def test_rules_and_registers_are_set_without_their_syntax_and_follow_new_names(opened, path):
    tab = opened(PRINTED)
    give(tab, "Add a register…", "people.csv", b"number,town\n100000001,Salt\n")
    expect(tab.get_by_label("Remove the register")).to_be_visible()
    pick(tab, "Card")
    tab.select_option("[name=register]", "people.number")
    tab.fill("[name=shape]", "1########")
    pick(tab, "Weeks")
    press(tab, "Add a condition", "Add a rule")
    tab.select_option("[name='relevant.0.operand']", label="f")
    tab.fill("[name='constraint.0.operand.value']", "٤٢")
    inspect(tab, "designer-en")
    pick(tab, "Sex")
    tab.fill("[name=name]", "gender")
    tab.fill("[name='options.1']", "female")
    press(tab, "Save", "Save the change")
    expect(tab.locator("#news")).to_contain_text("Saved in")
    card, _, weeks = tomllib.loads(text := path.read_text("utf-8"))["field"]
    assert (card["register"], card["pattern"]) == ("people.number", "1[0-9]{8}")
    assert (weeks["relevant"], weeks["constraint"]) == ("selected(${gender}, 'female')", ". <= 42")
    assert re.search('# never change\n.*# From the card\n\\[\\[field]]\nname = "card"', text, re.DOTALL)


def test_a_refused_save_says_why_in_the_screens_language_and_points_at_the_field(opened, path):
    tab = opened(PRINTED, "العربية")
    pick(tab, "Weeks")
    tab.fill("[name=cells]", "99")
    pick(tab, "Card")
    press(tab, "حفظ")
    expect(tab.locator("dialog")).to_contain_text(re.compile("لم يُحفظ شيء.*Weeks.*عدد الخانات.*60"))
    press(tab, "إغلاق")
    expect(tab.locator("[name=cells][aria-invalid=true]")).to_be_focused()
    inspect(tab, "designer-fault")
    assert path.read_text("utf-8") == PRINTED


def test_a_second_tab_does_not_overwrite_the_first(opened, path):
    first, second = opened(PRINTED), opened()
    for tab, title in ((first, "first"), (second, "second")):
        tab.fill("[name=title]", title)
    saved_fields(first, path)
    press(second, "Save", "Save mine as a copy")
    expect(second.locator("#news")).to_contain_text("form-2.toml")
    assert [load_template(it).title for it in (path, path.with_stem("form-2"))] == ["first", "second"]


def test_only_what_is_saved_is_printed_and_a_new_field_is_named_by_its_label(opened, path):
    tab = opened(PRINTED)
    tab.select_option("#new-kind", "table")
    press(tab, "Add a field")
    tab.keyboard.type("The children")
    press(tab, "Add a column", "PDF to print", "Save and print")
    expect(tab.locator("dialog")).to_contain_text("its sheets can still be read")
    assert path.read_text("utf-8") == PRINTED
    with tab.expect_download() as download:
        press(tab, "Save the change")
    assert download.value.path().read_bytes().startswith(b"%PDF")
    assert load_template(path).fields[-1].name == "the_children.4.column"


def test_a_blank_given_on_the_command_line_is_left_where_it_is(tab, tmp_path):
    (blank := tmp_path / "a.pdf").write_bytes(typed_blank())
    with designing(tmp_path / "form.toml", "--blank", blank) as address:
        assert httpx.post(address.split("#")[0] + "designer/open", json={}, trust_env=False).status_code == 401
        tab.goto(address)
        expect(tab.locator("#entries bdi")).to_have_text(LABELS)
        expect(tab.locator("#news")).to_contain_text("الحقول المقترحة")
        saved_fields(tab, tmp_path / "form.toml")
    assert load_template(tmp_path / "form.toml").blank == blank
