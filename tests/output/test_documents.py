import csv
import io
import json
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest

from helpers import page, run, saved
from warraq.output import tables

TEXTS = ["ذهب الولد إلى المدرسة", "رقم الهاتف 0791234567 للسلام", "زار (دمشق) ثم عاد"]


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("scans") / 'صفحة <&"1>.png', page(TEXTS))


def test_hocr(scan):
    root = ElementTree.fromstring(run("read", scan, scan, "--format", "hocr").stdout)
    lines = root.findall(".//*[@class='ocr_line']")
    assert ["".join(line.itertext()) for line in lines] == TEXTS * 2
    assert all(re.fullmatch(r"bbox( \d+){4}; x_wconf \d+", word.get("title")) for line in lines for word in line)
    identifiers = [node.get("id") for node in root.iter() if node.get("id")]
    assert len(identifiers) == len(set(identifiers))


def test_alto(scan):
    root = ElementTree.fromstring(run("read", scan, "--format", "alto").stdout)
    assert root.findtext(".//{*}fileName") == str(scan)
    lines = root.findall(".//{*}PrintSpace/{*}TextBlock/{*}TextLine")
    assert [" ".join(word.get("CONTENT") for word in line.findall("{*}String")) for line in lines] == TEXTS


@pytest.mark.parametrize("arranged", [np.asarray, np.rot90, np.transpose], ids=["upright", "turned", "mirrored"])
def test_a_word_can_be_found_and_copied_in_the_pdf(tmp_path, arranged):
    run("read", saved(tmp_path / "a.png", arranged(page(TEXTS))), "--format", "pdf", "-o", tmp_path / "a.pdf")
    poppler = subprocess.run(["pdftotext", tmp_path / "a.pdf", "-"], capture_output=True, encoding="utf-8", check=True)
    assert poppler.stderr == ""
    sheet = pypdfium2.PdfDocument(tmp_path / "a.pdf")[0]
    text = sheet.get_textpage()
    for copied in (poppler.stdout, text.get_text_range()):
        assert TEXTS[0] in copied
        assert all(word in copied for word in ("0791234567", "للسلام", "دمشق"))
    left, _, _, top = text.get_charbox(text.search("ذهب").get_next()[0])
    assert (left / sheet.get_width(), top / sheet.get_height()) == pytest.approx((0.87, 0.73), abs=0.06)


def test_tsv(scan):
    rows = list(csv.DictReader(io.StringIO(run("read", scan, "--format", "tsv").out), delimiter="\t"))
    assert [row["text"] for row in rows] == " ".join(TEXTS).split()
    assert {row["source"] for row in rows} == {str(scan)}


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("\t-2", "' -2"),
        ("0071", "'0071"),
        ("1234567890123456", "'1234567890123456"),
        ("71", "71"),
        ("سعد", "سعد"),
        (["+أ", "ب"], "'+أ; ب"),
        (False, "false"),
        (None, ""),
    ],
)
def test_spreadsheet_cells(value, cell):
    assert tables.spreadsheet_cell(value) == cell


def test_a_json_line_is_one_line_of_utf8():
    row = {"source": "a\udcff\u2028\n.png"}
    assert [json.loads(text) for text in tables.json_line(row).encode().decode().splitlines()] == [row]
