from random import Random

import cv2
import numpy as np
import pytest
import zxingcpp

from browser_fixtures import check_accessible, look
from helpers import FONT, encoded, photo
from warraq.config import Config, HttpsConfig
from warraq.forms.template_file import load_template
from warraq.web.routes.phone import phone_address
from warraq_export.synth.forms.font_filler import FontHand, FormFiller

FIELD = '[[field]]\nname = "{0}"\nlabel = "الرقم"\nkind = "digits"\ncells = 8\nbox = [40, 80, 96, 14]\npage = {1}\n'


@pytest.fixture(scope="module")
def form(tmp_path_factory):
    path = tmp_path_factory.mktemp("phone") / "two.toml"
    path.write_text('id = "two"\n' + FIELD.format("first", 1) + FIELD.format("second", 2), "utf-8")
    return path


@pytest.fixture(scope="module")
def shots(form):
    """Both pages of a form, and the first of them blurred."""
    values = {"first": "19876234", "second": "46789123"}
    pages = [photo(FormFiller(page, FontHand(FONT, Random(0))).fill(values)) for page in load_template(form).pages]
    return [encoded(grey, ".jpg") for grey in (*pages, cv2.GaussianBlur(pages[0], (0, 0), 9))]


def test_pages_join_only_the_record_that_the_operator_names_and_twice_is_once(running, form, shots):
    with running(forms=(form,)) as kiosk:

        def send(shot, **query):
            return kiosk.operator.post("/v1/phone/pages", content=shots[shot], params=query).json()

        assert kiosk.anyone.post("/v1/phone/pages", content=b"x").status_code == 401
        assert (send(1)["problem"], kiosk.store.last_number()) == ("wrong_page", 0)
        first = send(0)
        assert (first["wanted"], send(0)) == (2, first)
        alone = send(1, keep="1")
        assert (alone["number"], kiosk.store.get(first["record"])["missing_pages"]) == (2, [2])


def test_an_operator_photographs_a_form_and_is_told_at_once_to_take_a_page_again(running, form, shots, new_tab):
    from playwright.sync_api import expect

    def take(button, shot):
        with tab.expect_file_chooser() as chooser:
            tab.get_by_role("button", name=button).tap()
        chooser.value.set_files({"name": "image.jpg", "mimeType": "image/jpeg", "buffer": shots[shot]})

    with running(forms=(form,)) as kiosk:
        tab = new_tab(360, 700)
        tab.goto(f"{kiosk.url}/phone")
        tab.get_by_role("button", name="English").tap()
        tab.get_by_label("Password").fill(kiosk.secret)
        tab.keyboard.press("Enter")
        take("Photograph a form", 2)
        expect(tab.get_by_role("status")).to_contain_text("Take it again")
        look(tab, "phone-again")
        take("Photograph a form", 0)
        expect(tab.get_by_role("status")).to_contain_text("is saved")
        look(tab, "phone-next")
        check_accessible(tab)
        take("of the same form", 1)
        expect(tab.get_by_role("button", name="Photograph a form")).to_be_visible()
        (record,) = kiosk.store.records()
    assert [field["value"] for field in record["fields"].values()] == ["19876234", "46789123"]
    assert "whose_page" not in str(record)


def test_the_desk_shows_the_address_as_a_code(running):
    with running(forms=(), host="192.168.1.20") as kiosk:  # configured so; the test's socket is still on loopback
        png = kiosk.operator.get("/v1/phone/code").content
    (code,) = zxingcpp.read_barcodes(cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_GRAYSCALE))
    assert code.text == "http://192.168.1.20:8420/phone"


def test_the_address_is_one_that_a_phone_can_reach(tmp_path):
    named = Config(tmp_path, "0.0.0.0", hosts=("desk.example",), https=HttpsConfig(tmp_path, tmp_path))
    assert [phone_address(config) for config in (Config(tmp_path), named)] == ["", "https://desk.example:8420/phone"]
