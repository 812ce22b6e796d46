"""Each kind's parser, from cells, from free writing and from a keyboard."""

import datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warraq.errors import UsageError
from warraq.forms.kinds import KINDS
from warraq.forms.schema.parse_fields import parse_entry
from warraq.forms.schema.reasons import REASONS
from warraq.forms.values.calendars import day_number
from warraq.support.tomlfile import Table

IBAN = "JO94CBJO0010000000000131000302"


def field(kind, **keys):
    needed = {"cells": 30} if kind in ("digits", "letters", "code") else {"options": ["a"]} if kind == "choice" else {}
    return parse_entry(Table({"name": "a", "kind": kind, **needed, **keys}, "form.toml", Path()), 1).spec


def in_cells(spec, cells):
    return spec.read(spec.from_cells(cells))[:2]


@pytest.mark.parametrize(
    ("kind", "keys", "valid", "invalid"),
    [
        ("digits", {"checksum": "luhn"}, "79927398713", "79927398731"),
        ("digits", {"checksum": "mod11"}, "0306406152", "0306406153"),
        ("digits", {"checksum": "verhoeff"}, "2363", "2336"),
        ("digits", {"checksum": "damm"}, "5724", "5742"),
        ("digits", {"checksum": "ISO 7064 MOD 97-10"}, "79444", "79454"),
        ("digits", {"min": 1, "max": 40}, "07", "41"),
        ("digits", {"pattern": "07[789][0-9]"}, "0791", "07912"),
        ("time", {}, "2359", "2460"),
        ("date", {}, "20240229", "20230229"),
        ("date", {"order": "dmy", "calendar": "hijri"}, "30021446", "31011446"),
        ("date", {"min": datetime.date(1990, 5, 1)}, "19900501", "19900430"),
        ("date", {"max": 1999}, "19991231", "20000101"),
        ("date", {"max": "today"}, "20240101", "21400101"),
        ("date", {"max": "today", "calendar": "hijri"}, "14450101", "15700101"),
        ("code", {"checksum": "iban"}, IBAN, IBAN.replace("131", "113")),
        ("code", {"checksum": "luhn"}, "AB79927398713", "AB79927398731"),
        ("code", {"pattern": "[A-Z]{2}[0-9]{3}"}, "AO100", "A0100"),
        ("barcode", {"pattern": "P-[0-9]+"}, "P-12", "Q-12"),
    ],
)
def test_rules(kind, keys, valid, invalid):
    spec = field(kind, **keys)
    assert not spec.read(valid).problem
    assert spec.read(invalid).problem in REASONS


@pytest.mark.parametrize(
    ("decimals", "text", "value", "problem"),
    [
        (0, "1,250", "1250", ""),
        (0, "079-555 0123", "0795550123", ""),
        (0, "12.50", "1250", "separator"),
        (2, "1,250", "1250.00", ""),
        (2, "1,25", "1.25", ""),
        (2, "١٬٢٥٠٫٥", "1250.50", ""),
        (2, "1.234", "1.234", "separator"),
        (3, "1,250", "1250.000", "separator"),
        (3, "0,250", "0.250", ""),
        (3, "1,250,000", "1250000.000", ""),
    ],
)
def test_a_number_is_the_same_typed_as_written(decimals, text, value, problem):
    spec = field("digits", decimals=decimals, boxed=False)
    assert spec.read(text)[:2] == spec.type.entered(spec, text)[:2] == (value, problem)


@given(
    st.sampled_from([name for name, kind in KINDS.items() if kind.reader]),
    st.text("0123456789٢٣,.٫٬/-: aBم²\n", max_size=12),
)
def test_no_text_is_one_value_when_written_and_another_when_typed(kind, text):
    spec = field(kind, **{"boxed": False} if "boxed" in KINDS[kind].keys else {})
    written, typed = spec.read(text), spec.type.entered(spec, text)
    assert written.problem or typed.problem or written.value == typed.value


@pytest.mark.parametrize(
    ("keys", "cells", "value", "problem"),
    [
        ({}, "1987 3 5", "1987-03-05", ""),
        ({"order": "dmy"}, "5 3 1987", "1987-03-05", ""),
        ({"min": 1930, "max": 2025}, "  870325", "1987-03-25", ""),
        ({"min": 1930, "max": 2025, "order": "dmy"}, "250321  ", "2021-03-25", ""),
        ({"min": 1900, "max": 2025}, "21  0325", "2021-03-25", "century"),
        ({}, "  870325", "1987-03-25", "century"),
        ({"min": 2020, "max": 2030}, "  870325", "1987-03-25", "date_range"),
        ({"min": 1400, "max": 1460, "calendar": "hijri"}, "  460230", "1446-02-30", ""),
        ({}, "19 70325", None, "gap"),
        ({}, "198703  ", None, "incomplete"),
        ({}, " 9870325", None, "incomplete"),
    ],
)
def test_a_date_that_leaves_cells_empty(keys, cells, value, problem):
    assert in_cells(field("date", **keys), cells) == (value, problem)


def test_a_free_date_with_a_short_year_is_read_only_if_it_can_be_one_day():
    spec = field("date", boxed=False, min=1940, max=2025)
    assert spec.read("٢٥/٣/٨٧") == spec.read("87/3/25") == ("1987-03-25", "", ())
    assert spec.read("12/3/21") == ("2012-03-21", "ambiguous_date", ("2021-03-12",))


@pytest.mark.parametrize(
    ("kind", "keys", "cells", "value", "problem"),
    [
        ("digits", {"cells": 6, "decimals": 2}, "  125 ", "12.50", ""),
        ("digits", {"cells": 6, "decimals": 2}, "    75", "0.75", "gap"),
        ("digits", {"cells": 4}, "1 23", "123", "gap"),
        ("time", {}, " 905", "09:05", ""),
        ("time", {}, "095 ", None, "time"),
        ("code", {"cells": 6}, "AB 12 ", "AB12", "gap"),
        ("code", {"cells": 40, "checksum": "iban"}, f"{IBAN[:4]} {IBAN[4:]}", IBAN, ""),
        ("code", {"cells": 3}, "   ", None, ""),
    ],
)
def test_other_cells(kind, keys, cells, value, problem):
    assert in_cells(field(kind, **keys), cells) == (value, problem)


def test_a_typed_code_is_put_in_capitals():
    spec = field("code")
    assert spec.type.entered(spec, "ab-12 ٣") == ("AB123", "", ())
    assert spec.type.entered(spec, "عمان").problem


def test_the_hijri_calendar_meets_the_gregorian():
    assert abs(day_number("1445-09-01", "hijri") - day_number("2024-03-11")) <= 1


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("date", {"min": "25/3/1987"}, "'min' must be a year, a date such as"),
        ("date", {"min": 2020, "max": 2010}, "'min' is after 'max'"),
        ("digits", {"checksum": "iban"}, "'checksum' must be one of"),
        ("text", {"vocabulary": "nmes"}, "nmes: no such file"),
        ("text", {"vocabulary": "names", "lexicon": "a.txt"}, "remove one"),
    ],
)
def test_wrong_keys(kind, keys, message):
    with pytest.raises(UsageError, match=message):
        field(kind, **keys)


def test_a_vocabulary_is_the_words_of_its_file_in_their_order(tmp_path):
    (tmp_path / "words.txt").write_text("محمد علي\nعلي\nسلمى\n", "utf-8")
    assert field("letters", vocabulary=str(tmp_path / "words.txt")).vocabulary.entries == ["محمد", "علي", "سلمى"]
