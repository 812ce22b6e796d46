"""The modules and the look that the screens share, on a page of their own."""

import pytest
from playwright.sync_api import expect

import warraq.web
from browser_fixtures import check_accessible, press

PAGE = """<!doctype html><html lang="ar"><title>Warraq</title><link rel="stylesheet" href="/static/shared/style.css">
<header><h1>ورّاق</h1><div id="languages"></div></header>
<main><button data-say="save" class="main"></button><p class="hint">a</p><p class="problem">b</p><p class="review">c</p>
</main><script type="module">
for (const name of ["dialog", "messages", "request"]) Object.assign(window, await import(`/static/shared/${name}.js`));
offerLanguages(document.getElementById("languages"), () => {});
</script>"""


@pytest.fixture
def page(tab):
    def serve(route):
        path = route.request.url.removeprefix("http://127.0.0.1:8000")
        if path == "/":
            route.fulfill(body=PAGE, content_type="text/html; charset=utf-8")
        elif path.startswith("/static/"):
            route.fulfill(path=warraq.web.__path__[0] + path)
        else:
            route.fulfill(status=422, json={"error": "in English", "problem": path[1:]})

    tab.route("**/*", serve)
    tab.goto("http://127.0.0.1:8000/")
    expect(tab.locator("main button")).to_have_text("حفظ")
    return tab


def test_the_language_is_kept_and_errors_are_told_in_it(page):
    press(page, "Français")
    page.reload()
    expect(page.locator("main button")).to_have_text("Enregistrer")
    assert page.evaluate("request('/too_dark').catch(sayError)") == "L’image est trop sombre"
    assert page.evaluate("request('/unheard_of').catch(sayError)").startswith("Cela n’a pas fonctionné")
    assert page.evaluate("document.dir") == "ltr"


def test_enter_gives_a_question_its_safe_answer(page):
    page.evaluate("() => { window.answer = confirmed('أتحذفه؟', 'حذف') }")
    check_accessible(page)
    page.keyboard.press("Enter")
    assert page.evaluate("answer") is False


def test_the_look_is_accessible_and_the_check_can_fail(page):
    check_accessible(page)
    assert page.evaluate("[...document.fonts].some(font => font.status === 'loaded' && /Arabic/.test(font.family))")
    page.evaluate("document.querySelector('.hint').textContent = 'pale words'")
    page.evaluate("document.querySelector('.hint').style.color = '#ccc'")
    with pytest.raises(AssertionError, match="color-contrast"):
        check_accessible(page)
