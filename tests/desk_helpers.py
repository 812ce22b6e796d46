"""Records with known doubts, and an operator's hands."""

import cv2
import numpy as np

from helpers import encoded
from warraq.forms.schema.description import layouts_of
from warraq_export.evaluate.system.processes import wait_for

CELL, MARGIN = 40, 45  # pixels of a crop

CLINIC = """
id = "clinic"
register = [{name = "patients", file = "patients.csv"}]
field = [
  {name = "id", label = "الرقم", label_en = "Number", kind = "digits", cells = 6, register = "patients.id"},
  {name = "born", label = "الميلاد", label_en = "Born", kind = "date", register = "patients.born"},
  {name = "members", label = "أفراد الأسرة", label_en = "Members", kind = "digits", cells = 2},
  {name = "married", label = "متزوج", label_en = "Married", kind = "checkbox"},
  {name = "spouse", label = "الزوج", kind = "letters", cells = 8, required = true, relevant = "${married} = 'OK'"},
  {name = "children", label = "الأطفال", label_en = "Children", kind = "digits", cells = 2, constraint = ". <= ${members}", constraint_message = "الأطفال أكثر من الأسرة", constraint_message_en = "More children than members"},
]
"""  # noqa: E501
PATIENT = {"id": "471102", "born": "1987-03-25", "members": "4", "married": False, "spouse": None, "children": "2"}


def clinic(folder):
    """A form with a register, a constraint and a question that may be skipped."""
    (folder / "patients.csv").write_text("id,born,name\n471102,1987-03-25,سعاد\n471103,1990-01-02,ليلى\n", "utf-8")
    (folder / "clinic.toml").write_text(CLINIC, "utf-8")
    return folder / "clinic.toml"


def crop_of(text):
    """A picture with a cell for each character, and the places of the cells."""
    width, height = CELL * len(text) + 2 * MARGIN, CELL + 2 * MARGIN
    picture, places = np.full((height, width), 255, np.uint8), []
    for at, character in enumerate(text):
        left = MARGIN + CELL * at
        cv2.rectangle(picture, (left, MARGIN), (left + CELL, MARGIN + CELL), 170)
        cv2.putText(picture, character, (left + 10, MARGIN + 30), cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 1, 0, 2)
        places.append([round(1000 * side) for side in (left / width, MARGIN / height, CELL / width, CELL / height)])
    return encoded(picture), places


def read(value, **more):
    text = value if isinstance(value, str) else ""
    return {"value": value, "text": text, "confidence": 0.9, "status": "empty" if value is None else "accepted"} | more


def unsure(value, doubtful=(), **more):
    """With `doubtful`, those characters alone need be looked at."""
    check = {"check": "characters", "doubtful": list(doubtful)} if doubtful else {"check": "field"}
    return read(value, status="review", problem="unsure", reason="the writing is not clear enough") | check | more


def sheet(fields, layouts=None, template=None):
    """The content and the pictures of a sheet that was read so. A field with no layout is a number."""
    layouts = layouts_of(template) if template else layouts or {}
    crops = {name: crop_of(field["text"] or "x") for name, field in fields.items()}
    for name, field in fields.items():
        if field["status"] == "review" and layouts.get(name, {}).get("kind") != "text":
            field["places"] = crops[name][1]
    content = {"form": "test", "source": "scan", "fields": fields, "models": {}}
    content["layout"] = {name: {"label": name, "kind": "digits"} | layouts.get(name, {}) for name in fields}
    if template:
        content |= {"form": template.id, "edition": template.layout_code.hex()}
    return content, [(name, "crop", png) for name, (png, _) in crops.items()]


def add(store, layouts=None, **fields):
    return store.add(*sheet(fields, layouts))["id"]


def add_patient(kiosk, **changes):
    fields = {name: read(value) for name, value in (PATIENT | changes).items()}
    return kiosk.store.add(*sheet(fields, template=kiosk.desk.templates[0]))["id"]


def values(store, record):
    """None for one that is still in review."""
    return [None if field["status"] == "review" else field["value"] for field in store.get(record)["fields"].values()]


def log_in(tab, kiosk, name="", password="", at="review"):
    tab.goto(f"{kiosk.url}/operator#{at}")
    tab.fill("#name", name)
    tab.fill("#secret", password or kiosk.secret)
    tab.keyboard.press("Enter")


def looked(tab):
    """Waits as a person would, who looks at what is shown before they press a key."""
    tab.locator("section:not([hidden]) :is(.current, #tiles)[aria-busy=false]").wait_for(state="attached")


def enter(tab, text="", key="Enter"):
    looked(tab)
    tab.keyboard.type(text)
    tab.keyboard.press(key)


def open_tab(tab, name):
    tab.locator(f"[data-tab={name}]").click()


def until(tab, condition):
    wait_for(lambda: tab.wait_for_timeout(20) or condition(), 30)
