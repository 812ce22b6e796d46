"""Offices' own empty forms, in any style, with the fields that they hold."""

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from warraq.forms.drafting.document import Values
from warraq.forms.schema.template import PAPERS, FieldSpec, Rect
from warraq.imaging.ink import extent, resize
from warraq.support.arrays import Grey
from warraq_export.synth.capture.paper import SCALE
from warraq_export.synth.forms.stationery import Stationery
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.composed import paste

_PAGE = Rect(0, 0, *PAPERS["A4"])
_NEAR = 1.5  # mm within which a proposal is in place
_LABELS = {
    "digits": ("الرقم الوطني", "رقم الهاتف", "العمر", "عدد الأولاد", "رقم الملف", "المبلغ", "الرمز البريدي"),
    "letters": ("الاسم الأول", "اسم العائلة", "المدينة", "اسم الأم", "المهنة"),
    "date": ("تاريخ الميلاد", "التاريخ", "تاريخ الزيارة"),
    "text": ("العنوان", "الاسم الكامل", "ملاحظات", "سبب المراجعة", "جهة العمل"),
    "checkbox": ("لديه تأمين", "أوافق على الشروط", "مراجع جديد"),
    "choice": ("الجنس", "الحالة الاجتماعية", "نوع الطلب", "الأولوية"),
    "signature": ("التوقيع", "توقيع الموظف"),
}
_SHARES = 5, 3, 2.5, 4, 1.5, 4, 1
_TITLES = ("وزارة الصحة نموذج تسجيل", "طلب خدمة جديدة", "استمارة مسح ميداني")
_SENTENCE = "يرجى تعبئة جميع البيانات بخط واضح وتسليم النموذج إلى الموظف المختص"


@dataclass(frozen=True)
class Printed:
    """A field, and what is drawn for it: a box, the squares of its options, or a line with no height."""

    spec: FieldSpec
    figures: tuple[Rect, ...]


class OfficeBlank:
    def __init__(self, words: Words, rng: Random) -> None:
        self._words, self._rng, self._face = words, rng, rng.randrange(1000)
        self._stationery = Stationery(words, rng)
        while self._stationery.lines == "nothing" or self._stationery.marks == "cell":  # nothing shows what these are
            self._stationery = Stationery(words, rng)
        self._ink = np.zeros((round(_PAGE.height * SCALE), round(_PAGE.width * SCALE)), np.uint8)
        self._size, self._colon = rng.uniform(3.6, 5.2), rng.choice(("", ":"))
        self._labels_above, self._right = rng.random() < 0.25, rng.uniform(185, 198)
        self.fields: list[Printed] = []
        self._write(rng.choice(_TITLES), 150, 20, 1.5)
        self._write(_SENTENCE, self._right, 32, 0.85)
        y = 46.0
        while y < 245:
            y = (self._table(y) if rng.random() < 0.06 and y < 200 else self._row(y)) + rng.uniform(5, 10)

    @property
    def page(self) -> Grey:
        return 255 - self._ink

    def _row(self, y: float) -> float:
        rng, right, bottom = self._rng, self._right, y
        y += 5 * self._labels_above
        for _ in range(rng.choice((1, 1, 2))):
            kind = rng.choices(list(_LABELS), _SHARES)[0]
            spec = self._sized(FieldSpec("", rng.choice(_LABELS[kind]), kind, _PAGE))
            is_above = self._labels_above and kind != "checkbox"
            left = right - spec.box.width - (not is_above) * (self._width(spec.label) + rng.uniform(2, 6))
            if left < 12:
                break
            self._write(spec.label + self._colon, right, y - 3.5 if is_above else y + spec.box.height / 2)
            self._print(replace(spec, box=spec.box.moved(left, y)))
            right, bottom = (
                min(left, right - self._width(spec.label)) - rng.uniform(10, 16),
                max(bottom, y + spec.box.height),
            )
            if kind in ("choice", "checkbox"):
                break
        return bottom

    def _sized(self, spec: FieldSpec) -> FieldSpec:
        rng, u = self._rng, self._rng.uniform
        if spec.kind in ("digits", "date") and rng.random() < 0.25:
            spec, size = replace(spec, boxed=False), (u(35, 70), u(8, 11))
        elif spec.in_cells:
            spec, width = replace(spec, cells=8 if spec.kind == "date" else rng.randint(2, 12)), u(6, 10)
            size = width * spec.cells, width * u(1.1, 1.4)
        elif spec.kind == "choice":
            spec = replace(spec, options=tuple("abcd"[: rng.randint(2, 4)]))
            size = len(spec.options) * (u(8, 12) if self._stationery.marks == "lettered" else u(24, 33)), 8.5
        else:
            size = (u(4, 8),) * 2 if spec.kind == "checkbox" else (u(50, 120), u(8, 11.5))
        return replace(spec, box=Rect(0, 0, *size))

    def _table(self, y: float) -> float:
        rng, right = self._rng, self._right
        rows, pitch = rng.randint(2, 5), rng.uniform(8, 11)
        style, self._stationery.lines = self._stationery.lines, "box"
        for kind in rng.sample(("text", "text", "digits", "date"), 3):
            width, label = rng.uniform(36, 55), rng.choice(_LABELS[kind])
            for row in range(rows + 1):
                box = Rect(right - width, y + row * pitch, width, pitch)
                self._print(FieldSpec("", label, kind, box, boxed=kind == "text"), is_field=row > 0)
            self._write(label, right - (width - self._width(label)) / 2, y + pitch / 2, 0.9)
            right -= width
        self._stationery.lines = style
        return y + (rows + 1) * pitch

    def _print(self, spec: FieldSpec, is_field: bool = True) -> None:
        style, box, own = self._stationery, spec.box, np.zeros_like(self._ink)
        targets = style.print_field(own, _PAGE, SCALE, spec)
        np.maximum(self._ink, own, out=self._ink)
        if spec.kind not in ("checkbox", "choice"):
            is_open = style.cells in ("comb", "underlines") if spec.in_cells else style.lines != "box"
            targets = (box._replace(y=extent(own > 0)[0].stop / SCALE, height=0) if is_open else box,)
        self.fields += [Printed(spec, targets)] * is_field

    def _width(self, text: str) -> float:
        return self._words.lettering(text + self._colon, self._face).shape[1] * self._size / 40

    def _write(self, text: str, right: float, middle: float, scale: float = 1) -> None:
        ink, zoom = self._words.lettering(text, self._face), self._size * scale * SCALE / 40
        ink = resize(ink, ink.shape[1] * zoom, len(ink) * zoom)
        paste(self._ink, ink, round(right * SCALE) - ink.shape[1], round(middle * SCALE - len(ink) / 2))


def spread(fields: list[Values]) -> list[Values]:
    """With each cell of a table as a field."""
    flat = [field for field in fields if field["kind"] != "table"]
    for table in (field for field in fields if field["kind"] == "table"):
        for down in np.arange(table["rows"]) * table["box"][3] / table["rows"]:
            for column in table["column"]:
                boxes = [Rect(*box).moved(0, down) for box in column.get("boxes") or [column["box"]]]
                flat.append(column | {"boxes": boxes})
    return flat


def is_proposed(printed: Printed, field: Values) -> bool:
    """Where only a floor is printed, the top of the proposal is free."""
    spec, boxes = printed.spec, [Rect(*box) for box in field.get("boxes") or [field["box"]]]
    if (field["kind"], field.get("boxed", True), len(boxes)) != (spec.kind, spec.boxed, len(printed.figures)):
        return False
    misses = [
        (box.x - true.x, box.right - true.right, box.bottom - true.bottom, (box.y - true.y) * bool(true.height))
        for box, true in zip(boxes, printed.figures, strict=True)
    ]
    return field.get("cells", spec.cells) == spec.cells and bool(np.abs(misses).max() <= _NEAR)
