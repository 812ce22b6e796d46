"""Three offices' blanks that are hard to register, each in its own way, and a pen that fills in any form."""

from collections.abc import Sequence
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.fonts.drawing import draw_text
from warraq.forms.fields.crops import blank_crop
from warraq.forms.render.printing import form_image
from warraq.forms.schema.template import Rect, Template
from warraq.forms.template_file import load_template
from warraq.support.arrays import Grey
from warraq_export.synth.capture.paper import SCALE

_LETTER = (
    "وزارة الصحة مديرية الرعاية الأولية",
    "نموذج إحالة مريض إلى العيادات الخارجية",
    "يرجى إحضار هذا النموذج مع بطاقة الهوية عند كل مراجعة",
    "لا يعتمد النموذج دون توقيع الطبيب وختم المركز",
)


class Blank:
    """An A4 sheet to draw on, in millimetres."""

    def __init__(self) -> None:
        self.page = np.full((297 * SCALE, 210 * SCALE), 255, np.uint8)
        self._fields: list[str] = []

    def text(self, text: str, right: float, baseline: float, size: float = 5) -> None:
        draw_text(self.page, text, right * SCALE, baseline * SCALE, size * SCALE, (0,))

    def box(self, *place: float, grey: int = 0) -> None:
        x, y, width, height = (round(side * SCALE) for side in place)
        cv2.rectangle(self.page, (x, y), (x + width, y + height), (grey,), 2)

    def bubble(self, x: float, y: float, radius: float, letter: str = "") -> None:
        cv2.circle(self.page, (round(x * SCALE), round(y * SCALE)), round(radius * SCALE), (0,), 2, cv2.LINE_AA)
        self.text(letter, x + 0.35 * radius, y + 0.35 * radius, 1.2 * radius)

    def field(self, kind: str, *box: float, keys: str = "") -> None:
        self._fields.append(f'[[field]]\nname = "f{len(self._fields)}"\nkind = "{kind}"\nbox = {list(box)}\n{keys}\n')

    def saved(self, folder: Path, name: str) -> Template:
        cv2.imwrite(str(folder / f"{name}.png"), self.page)
        (folder / f"{name}.toml").write_text(f'id = "{name}"\nblank = "{name}.png"\n' + "".join(self._fields), "utf-8")
        return load_template(folder / f"{name}.toml")


def sparse_bubbles() -> Blank:
    """A frame and a few bubbles."""
    blank = Blank()
    blank.box(15, 18, 180, 260)
    for row in range(10):
        y = 70 + 8 * row
        blank.text(str(row + 1), 178, y + 1.5, 4)
        for column, letter in enumerate("أبجد"):
            blank.bubble(165 - 7 * column, y, 2.4, letter)
        blank.field("choice", 140.5, y - 4, 28, 8, keys='options = ["a", "b", "c", "d"]')
    return blank


def close_grid() -> Blank:
    """Touching rows of small cells, with little else to hold them in place."""
    blank = Blank()
    blank.text("سجل الحضور اليومي", 135, 35, 7)
    for row in range(16):
        for column in range(18):
            blank.box(33 + 8 * column, 70 + 8 * row, 8, 8, grey=60)
        for part in range(3):
            blank.field("digits", 33 + 48 * part, 70 + 8 * row, 48, 8, keys="cells = 6")
    return blank


def letter(texts: Sequence[str] = _LETTER) -> Blank:
    """Lettering, a dotted line, a row of cells and unevenly spaced options."""
    blank = Blank()
    for text, baseline in zip(texts, (25, 38, 190, 265), strict=True):
        blank.text(text, 190, baseline, 6.5)
    for label, baseline in (("الاسم", 68), ("الرقم", 88), ("الأولوية", 108), ("مؤمن", 128)):
        blank.text(label, 190, baseline)
    for x in np.arange(60, 165, 1.2):
        blank.box(x, 69, 0.1, 0.1)
    blank.field("text", 60, 60, 105, 10)
    for cell in range(10):
        blank.box(75 + 9 * cell, 81, 9, 10, grey=110)
    blank.field("digits", 75, 81, 90, 10, keys="cells = 10")
    for name, x in (("عادي", 160), ("مستعجل", 138), ("طارئ ويحتاج إلى سيارة إسعاف", 110)):
        blank.box(x, 104, 4.5, 4.5)
        blank.text(name, x - 1.5, 108)
    blank.field("choice", 45, 101, 121, 10, keys='options = ["a", "b", "c"]')
    blank.box(159, 123, 6, 6)
    blank.field("checkbox", 157, 121, 10, 10)
    return blank


def scrawled(template: Template, rng: Random, empty: Grey | None = None) -> Grey:
    """A filled sheet. Its strokes mean nothing, but run upright, level and over borders as writing does."""
    page = np.array(form_image(template, SCALE * 25.4) if empty is None else empty)
    pen = (rng.randint(20, 130),)
    for spec in (spec for spec in template.fields if rng.random() < 0.85):
        targets = blank_crop(template, spec).targets
        if spec.kind in ("choice", "checkbox"):
            target = rng.choice(targets)
            centre = np.multiply(target.centre, SCALE) + [rng.uniform(-5, 5) for _ in "xy"]
            radius = min(target[2:]) * SCALE * rng.uniform(0.35, 0.62)
            cv2.circle(page, centre.astype(int).tolist(), round(radius), pen, rng.choice((-1, 4)), cv2.LINE_AA)
            continue
        box = spec.box
        for slot in (
            targets if spec.in_cells else [Rect(x, box.y, 6, box.height) for x in np.arange(box.x, box.right - 6, 7)]
        ):
            path = np.array([[rng.gauss(0, 0.2), rng.gauss(0, 0.25)] for _ in range(rng.randint(2, 5))])
            if rng.random() < 0.3:
                path = np.array([[path[0, 0], -0.35], [path[0, 0], 0.35]])
            cv2.polylines(
                page, [((path * slot[2:] + slot.centre) * SCALE).astype(np.int32)], False, pen, 3, cv2.LINE_AA
            )
    return page
