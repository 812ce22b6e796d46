import re
import subprocess
import tomllib
from contextlib import contextmanager

import httpx
from playwright.sync_api import expect

from browser_fixtures import look, press
from form_helpers import filled_pages, values
from helpers import encoded, photo, saved
from warraq import FormReader
from warraq.forms.template_file import load_template
from warraq_export.evaluate.system.processes import WARRAQ
from warraq_export.synth.forms import sample_blanks


@contextmanager
def designing(*arguments):
    command = [*WARRAQ, "form", "design", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


def give(tab, label, name, content):
    with tab.expect_file_chooser() as chooser:
        press(tab, label)
    chooser.value.set_files({"name": name, "mimeType": "image/png", "buffer": content})


def drag(tab, start, stop):
    """In millimetres of the first page."""
    box = tab.locator(".page").first.bounding_box()
    for (x, y), action in ((start, tab.mouse.down), (stop, tab.mouse.up)):
        tab.mouse.move(box["x"] + x * box["width"] / 210, box["y"] + y * box["width"] / 210, steps=3)
        action()


def test_from_a_photographed_blank_to_a_sheet_read_without_typing_a_coordinate(new_tab, tmp_path):
    tab, blank = new_tab(1400, 1000), sample_blanks.letter()
    written = {"f0": "سلمى خالد", "f1": "4789154067", "f2": "b", "f3": True}
    sheet = photo(filled_pages(blank.saved(tmp_path, "known"), written)[0], 1)
    with designing(tmp_path / "mine.toml") as address:
        tab.goto(address)
        give(tab, "افتح استمارة فارغة", "blank.jpg", encoded(photo(blank.page), ".jpg"))
        expect(tab.locator("#entries bdi")).to_have_text(["الاسم", "الرقم", "الأولوية", "مؤمن"])
        drag(tab, (60, 145), (120, 157))
        drag(tab, (90, 150), (100, 155))
        expect(tab.locator("#entries bdi")).to_have_count(5)
        press(tab, "حذف")
        tab.locator("rect[data-field=الرقم]").click()
        tab.fill("[name=name]", "number")
        tab.check("[name=required]")
        look(tab, "designer")
        give(tab, "جرّب ورقة معبأة", "sheet.jpg", encoded(sheet, ".jpg"))
        expect(tab.locator("#trial td:nth-child(2)")).to_have_text(["سلمى خالد", "4789154067", "مستعجل", "نعم"])
        look(tab, "designer-trial")
        press(tab, "إغلاق", "حفظ")
        expect(tab.locator("#news")).to_contain_text("حُفظ في")
    form = FormReader(tmp_path / "mine.toml").read(sheet)
    assert values(form) == {"الاسم": "سلمى خالد", "number": "4789154067", "الأولوية": "مستعجل", "مؤمن": True}


def test_a_new_form_from_a_list_keeps_what_was_written_by_hand(new_tab, tmp_path):
    tab, path = new_tab(1400, 1000), tmp_path / "form.toml"
    path.write_text('id = "a"  # never change\n\n# From the card\n[[field]]\nname = "id"\nkind = "digits"\ncells = 9\n')
    with designing(path) as address:
        assert httpx.post(address.split("#")[0] + "designer/open", json={}, trust_env=False).status_code == 401
        tab.goto(address)
        expect(tab.locator(".page img")).to_have_attribute("src", re.compile("blob:"))
        before = tab.locator(".page img").get_attribute("src")
        press(tab, "English")
        tab.select_option("#new-kind", "table")
        press(tab, "Add a field")
        tab.keyboard.type("الأولاد")
        press(tab, "Earlier", "Add a column")
        tab.select_option("[name=kind]", "date")
        expect(tab.locator(".page img")).not_to_have_attribute("src", before)
        look(tab, "designer-en")
        tab.keyboard.press("Control+s")
        expect(tab.locator("#news")).to_contain_text("Saved in")
    assert [field["kind"] for field in tomllib.loads(path.read_text("utf-8"))["field"]] == ["table", "digits"]
    assert re.search(
        '# never change\n.*# From the card\n\\[\\[field]]\nname = "id"', path.read_text("utf-8"), re.DOTALL
    )
    assert [spec.kind for spec in load_template(path).fields] == ["text", "date"] * 4 + ["digits"]


def test_a_blank_given_on_the_command_line_is_left_where_it_is(tab, tmp_path):
    with designing(
        tmp_path / "form.toml", "--blank", saved(tmp_path / "scans" / "a.png", sample_blanks.letter().page)
    ) as address:
        tab.goto(address)
        expect(tab.locator("#entries bdi")).to_have_count(4)
        press(tab, "حفظ")
        expect(tab.locator("#news")).to_contain_text("حُفظ في")
    assert load_template(tmp_path / "form.toml").blank == tmp_path / "scans" / "a.png"
