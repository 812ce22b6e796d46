"""Real Chromium. Set WARRAQ_SCREENSHOTS to a folder to keep pictures of each step."""

import os
import shutil

import pytest

WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=30_000)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


@pytest.fixture
def new_tab(browser):
    """Each has its own cookies. A script's error, a missing message, an alert or a request abroad fails the test."""
    tabs, faults = [], []

    def new_tab(width=1024, height=768):
        tabs.append(tab := browser.new_page(viewport={"width": width, "height": height}, has_touch=True))
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("console", lambda it: it.text.startswith("missing message") and faults.append(it.text))
        tab.on("dialog", lambda it: (it.type == "beforeunload" or faults.append(it.message), it.accept()))
        tab.on("request", lambda it: it.url.startswith(("http://127.0.0.1:", "blob:")) or faults.append(it.url))
        return tab

    yield new_tab
    for tab in tabs:
        tab.close()
    assert faults == []


@pytest.fixture
def tab(new_tab):
    return new_tab()


def look(tab, name, whole=False, least=48):
    """Every button must be `least` pixels high and, with `whole`, in view or on a page that buttons turn to."""
    if folder := os.environ.get("WARRAQ_SCREENSHOTS"):
        tab.wait_for_timeout(300)
        tab.screenshot(path=f"{folder}/{name}.png")
    # In one step, since a list of suggestions may be drawn again at any moment.
    boxes = tab.evaluate(
        """() => [...(document.querySelector("dialog") ?? document).querySelectorAll("button")]
            .filter(button => button.checkVisibility({visibilityProperty: true}))
            .map(button => ({...button.getBoundingClientRect().toJSON(), isPaged: !!button.closest(".view")}))"""
    )
    assert min(box["height"] for box in boxes) >= least
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not whole or max(box["bottom"] for box in boxes if not box["isPaged"]) <= tab.viewport_size["height"]


def check_accessible(tab):
    """What is on the screen now meets WCAG 2.2 AA, as far as axe-core can tell."""
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(tab, options={"runOnly": WCAG_AA, "resultTypes": ["violations"]})
    assert found.violations_count == 0, found.generate_report()


def press(tab, *labels, within="body"):
    for label in labels:
        tab.locator(within).get_by_role("button", name=label, exact=True).tap()


def double_tap(tab, target):
    """Twice on one spot, whatever has come to stand there."""
    target.tap(trial=True)
    box = target.bounding_box()
    for _ in range(2):
        tab.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def look_in_each_language(tab, name, whole=False):
    """And leaves it in Arabic."""
    for code in ("fr", "en", "ar"):
        tab.locator(f"#languages [lang={code}]").click()
        look(tab, f"{name}-{code}", whole)
    check_accessible(tab)
