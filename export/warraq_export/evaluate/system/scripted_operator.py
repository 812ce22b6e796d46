"""An operator who makes no mistakes, at the real screen in Chromium. They know what was written, and count keys."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rapidfuzz.distance import Levenshtein

from warraq.forms.schema.template import FieldSpec
from warraq.records.store import Store
from warraq.results import Value
from warraq.support.script import bare_alef, western_digits
from warraq_export.evaluate.system.processes import KioskProcess

if TYPE_CHECKING:
    from playwright.sync_api import Locator, Page

_SCREEN: Any = {"width": 1280, "height": 800}
_READY = "section:not([hidden]) :is(.current, #tiles)[aria-busy=false], #review-title[tabindex]"
_NEXT_FIELD = ".current canvas, .current[aria-busy=false]:not(:has(canvas)), #review-title[tabindex]"

# From the next key until the frame after that in which something new, matching `selector`, is on the page.
_STOPWATCH = """selector => {
    const before = new Set(document.querySelectorAll(selector));
    const isThere = () => [...document.querySelectorAll(selector)].some(node => !before.has(node));
    window.elapsed = new Promise((resolve, reject) => window.addEventListener("keydown", ({timeStamp}) => {
        const stop = () => resolve(performance.now() - timeStamp);
        const look = () => isThere() ? setTimeout(stop) : requestAnimationFrame(look);
        requestAnimationFrame(look);
        setTimeout(() => reject(new Error("Enter led to nothing new")), 60000);
    }, {once: true, capture: true}));
}"""


@contextmanager
def logged_in(kiosk: KioskProcess, tab: str) -> Iterator["Page"]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(viewport=_SCREEN)
        page.goto(f"{kiosk.url}/operator#{tab}")
        page.fill("#secret", (kiosk.state / "operator.secret").read_text().strip())
        page.keyboard.press("Enter")
        yield page


def _look(page: "Page") -> None:
    """Until the screen will take a key as meant for what it shows."""
    page.locator(_READY).wait_for(state="attached")


def timed_enter(page: "Page", selector: str) -> float:
    """Seconds from Enter until something new that matches has been drawn."""
    page.evaluate(_STOPWATCH, selector)
    page.keyboard.press("Enter")
    return float(page.evaluate("window.elapsed")) / 1000


class ScriptedOperator:
    """They use no mouse. A key with Alt or Ctrl counts as one."""

    def __init__(
        self, page: "Page", store: Store, specs: list[FieldSpec], meant: Mapping[str, Mapping[str, Value]]
    ) -> None:
        self._page, self._store, self._meant = page, store, meant  # by record and field
        self._specs = {spec.name: spec for spec in specs}
        self.keys = self.characters_shown = 0
        self.waits: dict[str, list[float]] = defaultdict(list)  # seconds, by what was waited for

    def clear_the_queue(self) -> None:
        """Until it is empty, or comes to a record that they were not told of."""
        page = self._page
        _look(page)
        while tiles := page.locator(".tile").all():
            for tile in tiles:
                self._check_tile(tile)
            self.characters_shown += len(tiles)
            self.waits["screenful of characters"].append(self._confirm("#characters h2"))
        self._confirm("#review-title")
        while page.locator(".current canvas").count() and page.url.rpartition("/")[2] in self._meant:
            self._check_entry(page.locator(".entry.current"))
            self.waits["field, with its picture"].append(self._confirm(_NEXT_FIELD))

    def _confirm(self, selector: str) -> float:
        self.keys += 1
        seconds = timed_enter(self._page, selector)
        _look(self._page)
        return seconds

    def _press(self, key: str) -> None:
        self.keys += 1
        if key.isascii():
            self._page.keyboard.press(key)
        elif self._page.locator(".tile:focus").count():  # Playwright's keyboard has no Arabic layout
            self._page.locator(":focus").dispatch_event("keydown", {"key": key})
        else:
            self._page.keyboard.insert_text(key)

    def _check_tile(self, tile: "Locator") -> None:
        place = tile.evaluate("tile => ({...tile.dataset})")
        record = self._store.get(self._store.find(place["record"]) or "")
        assert record
        field, spec = record["fields"][place["field"]], self._specs[place["field"]]
        meant, at = self._meant[record["id"]][spec.name], int(place["at"])
        if spec.read_as in ("marks", "signature"):
            key = "Space" if _is_ticked(spec, field["value"], at) != _is_ticked(spec, meant, at) else ""
        else:
            written = _as_written(spec, meant)
            edits = Levenshtein.editops(_plain(field["text"]), _plain(written))
            own = [edit for edit in edits if edit.src_pos == at and edit.tag != "insert"]
            key = "" if not own else written[own[0].dest_pos] if own[0].tag == "replace" else "Delete"
        if key:
            self._walk_to(tile)
            self._press(key)

    def _walk_to(self, tile: "Locator") -> None:
        target = tile.bounding_box()
        while target and (here := self._page.locator(".tile:focus").bounding_box()) and here != target:
            down, right = target["y"] - here["y"], target["x"] - here["x"]
            self._press(
                "ArrowDown" if down > 1 else "ArrowUp" if down < -1 else "ArrowRight" if right > 0 else "ArrowLeft"
            )

    def _check_entry(self, entry: "Locator") -> None:
        spec = self._specs[entry.get_attribute("data-field") or ""]
        meant = self._meant[self._page.url.rpartition("/")[2]][spec.name]
        if spec.read_as in ("marks", "signature"):
            self.characters_shown += 1
            for at, option in enumerate(entry.locator("input").all()):
                wanted = _is_ticked(spec, meant, at) if spec.options else at == (not meant)
                if wanted != option.is_checked() and (wanted or spec.multiple):
                    self._press(str(at + 1))
        else:
            self.characters_shown += len(_as_written(spec, meant))
            self._mend(entry, _as_written(spec, meant, "/"))

    def _mend(self, entry: "Locator", written: str) -> None:
        """By a number if it is offered; by its doubtful characters if only they are wrong; or else all anew."""
        box = entry.locator(".box")
        shown, offers = _plain(box.input_value()), list(map(_plain, entry.locator(".offers .value").all_inner_texts()))
        if shown == _plain(written):
            return
        if _plain(written) in offers:
            return self._press(f"Alt+{offers.index(_plain(written)) + 1}")
        cells = entry.locator(".cells span").evaluate_all("all => all.map(cell => cell.matches('.doubtful'))")
        doubts = [at for at, is_doubtful in enumerate(cells) if is_doubtful]
        wrong = [at for at, (one, other) in enumerate(zip(shown, _plain(written), strict=False)) if one != other]
        if len(shown) == len(written) and set(wrong) <= set(doubts):
            for at in doubts[: doubts.index(wrong[-1]) + 1]:
                for key in ["Tab"] * (at != doubts[0]) + [written[at]] * (at in wrong):
                    self._press(key)
            return
        is_selected = box.evaluate("box => box.selectionEnd - box.selectionStart === box.value.length")
        for key in ["Control+a"] * (not is_selected) + (list(written.replace("/", "")) or ["Delete"]):
            self._press(key)


def _is_ticked(spec: FieldSpec, value: Value, at: int) -> bool:
    if not spec.options:
        return bool(value)
    return (*spec.options, None)[at] in (value if isinstance(value, list) else [value])


def _as_written(spec: FieldSpec, value: Value, separator: str = "") -> str:
    if spec.kind == "date" and isinstance(value, str):
        return separator.join(value.split("-")[:: 1 if spec.order == "ymd" else -1])
    return str(value or "")


def _plain(text: str) -> str:
    """Neither the digits' script nor a hamza makes a value wrong."""
    return bare_alef(western_digits(text))
