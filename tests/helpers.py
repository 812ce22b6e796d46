"""Every picture that the tests read is drawn here."""

import subprocess
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq_export.evaluate.system.processes import WARRAQ
from warraq_export.scoring.metrics import character_error_rate
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.pages.prose import set_page
from warraq_export.synth.text.fonts import shipped_font

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
FONT = shipped_font()
PROSE = [
    "يفتح المركز أبوابه كل يوم من الصباح حتى المساء",
    "وقد زاد عدد الزوار هذا العام عن العام الماضي",
    "على كل مراجع أن يحضر معه وثيقة رسمية",
    "ثم ينتظر دوره في القاعة حتى يسمع اسمه",
]
VALUES = {
    "national_id": "9871020304",
    "name": "سعد خالد",
    "birth_date": "1987-03-25",
    "town": "الزرقاء",
    "sex": "ذكر",
    "insured": True,
    "signature": True,
}


def line(text, size=56, margin=12):
    return 255 - np.pad(FONT.draw(text, size), margin)


def page(texts=PROSE, size=52, leading=1.9):
    """The top of an A4 page."""
    return set_page(texts, FONT, size, leading)[: int(330 + len(texts) * size * leading), 400:]


def blank(height=700, width=1200):
    return np.full((height, width), 255, np.uint8)


def put(paper, ink, right, middle, shade=0):
    window = paper[middle - len(ink) // 2 :, right - ink.shape[1] : right][: len(ink)]
    window[:] = window + (shade - window.astype(float)) * ink / 255
    return paper


def write(paper, text, right, middle, size=40, shade=0):
    return put(paper, FONT.draw(text, size), right, middle, shade)


def photo(sheet, seed=0, turns=0):
    return photograph_sheet(sheet, Random(seed), turns, (1458, 1944))


def encoded(grey, suffix=".png"):
    return cv2.imencode(suffix, grey)[1].tobytes()


def saved(path, grey):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encoded(grey))
    return path


def error_rate(truth, reading):
    return character_error_rate([("\n".join(truth) if isinstance(truth, list) else truth, reading)])


def shape(*rows):
    return np.array([[mark == "#" for mark in row] for row in rows])


def run(*arguments, program=WARRAQ, **options):
    done = subprocess.run([*program, *map(str, arguments)], capture_output=True, timeout=900, **options)
    done.out, done.err = done.stdout.decode(errors="replace"), done.stderr.decode()
    assert "Traceback" not in done.err, done.err
    return done


def content(number="1", status="accepted"):
    """What a store is given for one record."""
    field = {"value": number, "text": number, "confidence": 0.5, "status": status}
    field |= {"reason": "the writing is not clear enough"} if status == "review" else {}
    layout = {"number": {"label": "الرقم", "kind": "digits"}}
    return {"form": "test", "source": "upload", "fields": {"number": field}, "layout": layout, "models": {}}
