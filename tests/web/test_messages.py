import json
import re
from pathlib import Path

import pytest

import warraq.web
from warraq.forms.registration.refusals import PROBLEMS
from warraq.records.assembly import RECORD_REASONS

STATIC = Path(warraq.web.__file__).with_name("static")
MESSAGES = {path.stem: json.loads(path.read_text("utf-8")) for path in (STATIC / "locales").glob("*.json")}
OWN_WORDS = {"constraint"}  # the template's author writes this reason


def placeholders(messages):
    return {key: set(re.findall(r"\{(\w+)\}", text)) for key, text in messages.items() if text.strip()}


def keys_named_by_screens():
    """Keys that are put together as the page runs are checked by the browser tests."""
    for path in STATIC.rglob("*.js"):
        if '/messages.js"' in (text := path.read_text("utf-8")):
            yield from re.findall(r'\bsay\(\s*"([^"]+)"', text)
    for path in STATIC.rglob("*.html"):
        if "shared/style.css" in (text := path.read_text("utf-8")):
            yield from re.findall(r'data-say(?:-label)?="([^"]+)"', text)


@pytest.mark.parametrize("language", ["ar", "fr"])
def test_each_language_has_every_message_with_the_same_blanks_to_fill(language):
    assert placeholders(MESSAGES[language]) == placeholders(MESSAGES["en"])


def test_no_arabic_message_was_left_in_english():
    assert [key for key, text in MESSAGES["ar"].items() if not re.search("[ء-ي]", text)] == []


def test_every_message_that_a_screen_names_exists():
    named = set(keys_named_by_screens())
    assert "cancel" in named
    assert named - MESSAGES["en"].keys() == set()


def test_every_reason_and_refusal_of_the_reader_has_a_message():
    codes = {f"why.{code}" for code in RECORD_REASONS.keys() - OWN_WORDS} | {f"error.{code}" for code in PROBLEMS}
    assert codes - MESSAGES["en"].keys() == set()


def test_every_error_that_has_a_code_has_a_message():
    sources = (path.read_text("utf-8") for path in STATIC.parents[1].rglob("*.py"))
    codes = {
        code for text in sources for code in re.findall(r'(?:^    problem = |"problem": )"(\w+)"(?! if)', text, re.M)
    }
    assert {"blank", "stale"} <= codes
    assert {code for code in codes if not {f"error.{code}", f"why.{code}"} & MESSAGES["en"].keys()} == set()
