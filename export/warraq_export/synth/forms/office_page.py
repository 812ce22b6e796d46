"""A page on which an office lays out its form, and the record of what it asks. Lengths are in mm."""

from dataclasses import dataclass, replace
from random import Random

import cv2
import numpy as np

from warraq.forms.schema.template import PAPERS, FieldSpec, Rect
from warraq.imaging.ink import extent, resize
from warraq.support.arrays import Grey, Ink
from warraq_export.synth.capture.paper import SCALE
from warraq_export.synth.forms.stationery import Stationery
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.composed import paste

PAGE = Rect(0, 0, *PAPERS["A4"])
_FONT_PIXELS = 40  # of what `Words.lettering` draws
_LABELS = {
    "digits": ("الرقم الوطني", "رقم الهاتف", "العمر", "عدد الأولاد", "رقم الملف", "المبلغ", "الرمز البريدي"),
    "letters": ("الاسم الأول", "اسم العائلة", "المدينة", "اسم الأم", "المهنة"),
    "date": ("تاريخ الميلاد", "التاريخ", "تاريخ الزيارة"),
    "text": ("العنوان", "الاسم الكامل", "ملاحظات", "سبب المراجعة", "جهة العمل", "الجنسيــــــة"),
    "checkbox": ("لديه تأمين", "أوافق على الشروط", "مراجع جديد"),
    "choice": ("الجنس", "الحالة الاجتماعية", "نوع الطلب", "الأولوية"),
    "signature": ("التوقيع", "توقيع الموظف"),
}


@dataclass(frozen=True)
class Printed:
    """A field, and what is drawn for it: a box, the squares of its options, or a line with no height."""

    spec: FieldSpec
    figures: tuple[Rect, ...]
    style: str  # the way of asking that it is an example of


class OfficePage:
    def __init__(self, words: Words, rng: Random) -> None:
        self._words, self.rng, self._face = words, rng, rng.randrange(1000)
        self.stationery = Stationery(words, rng)
        while self.stationery.lines == "nothing" or self.stationery.marks == "cell":  # nothing shows what these are
            self.stationery = Stationery(words, rng)
        self._ink = np.zeros((round(PAGE.height * SCALE), round(PAGE.width * SCALE)), np.uint8)
        self._size, self.colon = rng.uniform(3.6, 5.2), rng.choice(("", ":"))
        self.left, self.right = rng.uniform(12, 22), rng.uniform(185, 198)
        self._rule, self._tint = rng.randint(2, 4), rng.randint(20, 60)
        self.fields: list[Printed] = []
        self.style = ""

    @property
    def page(self) -> Grey:
        return 255 - self._ink

    def label(self, kind: str) -> str:
        return self.rng.choice(_LABELS[kind])

    def ask(self, kind: str, label: str, *figures: Rect, **keys: int | bool) -> None:
        spec = replace(FieldSpec("", label, kind, Rect.around(figures)), **keys)  # type: ignore[arg-type]
        self.fields.append(Printed(spec, figures, self.style))

    def print_field(self, spec: FieldSpec) -> None:
        """In the office's own stationery."""
        style, box, own = self.stationery, spec.box, np.zeros_like(self._ink)
        targets = style.print_field(own, PAGE, SCALE, spec)
        np.maximum(self._ink, own, out=self._ink)
        if spec.kind not in ("checkbox", "choice"):
            is_open = style.cells in ("comb", "underlines") if spec.in_cells else style.lines != "box"
            targets = (box._replace(y=extent(own > 0)[0].stop / SCALE, height=0) if is_open else box,)
        self.fields.append(Printed(spec, targets, self.style))

    def width(self, text: str, scale: float = 1) -> float:
        return self._lettering(text, scale).shape[1] / SCALE

    def write(self, text: str, right: float, middle: float, scale: float = 1) -> Rect:
        ink = self._lettering(text, scale)
        left, top = round(right * SCALE) - ink.shape[1], round(middle * SCALE - len(ink) / 2)
        paste(self._ink, ink, left, top)
        return Rect(left / SCALE, top / SCALE, ink.shape[1] / SCALE, len(ink) / SCALE)

    def centre(self, text: str, box: Rect, scale: float = 0.9) -> None:
        self.write(text, box.centre[0] + self.width(text, scale) / 2, box.centre[1], scale)

    def frame(self, box: Rect) -> Rect:
        cv2.rectangle(self._ink, *_corners(box), (255,), self._rule - 1)
        return box

    def shade(self, box: Rect) -> Rect:
        (left, top), (right, bottom) = _corners(box)
        np.maximum(area := self._ink[top:bottom, left:right], self._tint, out=area)
        return box

    def clear(self, box: Rect) -> Rect:
        cv2.rectangle(self._ink, *_corners(box), (0,), -1)
        return box

    def line(self, left: float, right: float, y: float, pitch: float = 0, darkness: int = 255) -> Rect:
        """Dotted, if it has a `pitch`."""
        for x in np.arange(left, right, pitch) if pitch else []:
            cv2.circle(self._ink, (round(x * SCALE), round(y * SCALE)), 2, (darkness,), -1, cv2.LINE_AA)
        if not pitch:
            cv2.line(self._ink, *_corners(Rect(left, y, right - left, 0)), (darkness,), 2)
        return Rect(left, y, right - left, 0)

    def _lettering(self, text: str, scale: float) -> Ink:
        ink, zoom = self._words.lettering(text, self._face), self._size * scale * SCALE / _FONT_PIXELS
        return resize(ink, ink.shape[1] * zoom, len(ink) * zoom)


def _corners(box: Rect) -> tuple[tuple[int, int], tuple[int, int]]:
    return (round(box.x * SCALE), round(box.y * SCALE)), (round(box.right * SCALE), round(box.bottom * SCALE))
