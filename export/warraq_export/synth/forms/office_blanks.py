"""Offices' own empty forms. Each function draws one way of asking from `y` down, and returns where it ends."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from warraq.forms.schema.template import FieldSpec, Rect
from warraq_export.synth.forms.office_page import PAGE, OfficePage
from warraq_export.synth.forms.words import Words

_KINDS = {"digits": 5, "letters": 3, "date": 2.5, "text": 4, "checkbox": 1.5, "choice": 4, "signature": 1}
_TITLES = ("وزارة الصحة نموذج تسجيل", "طلب خدمة جديدة", "استمارة مسح ميداني")
_SENTENCE = "يرجى تعبئة جميع البيانات بخط واضح وتسليم النموذج إلى الموظف المختص"
_HEADINGS = ("البيانات الشخصية", "خاص بالإدارة", "معلومات الاتصال")
_QUESTIONS = ("هل تدخن؟", "هل لديك تأمين؟", "هل تعمل؟", "مقيم:")
_OPTIONS = ("جديد", "تجديد", "بدل فاقد", "بدل تالف", "أخرى")
_RATED, _RATINGS = ("سرعة الخدمة", "نظافة المكان", "تعامل الموظفين"), ("ممتاز", "جيد", "مقبول", "ضعيف")
_BILINGUAL = (("الاسم", "Name"), ("الجنسية", "Nationality"), ("المهنة", "Occupation"), ("العنوان", "Address"))


def office_blank(words: Words, rng: Random, styles: tuple[str, ...] = ()) -> OfficePage:
    """With each of the `styles` in turn, or else filled with any."""
    page, y = OfficePage(words, rng), 44.0
    page.write(rng.choice(_TITLES), 150, 20, 1.5)
    page.write(_SENTENCE, page.right, 32, 0.85)
    for page.style in styles or rng.choices(list(STYLES), [8] + [1] * (len(STYLES) - 1), k=40):
        if y > 235:
            break
        if rng.random() < 0.2:
            y = _heading(page, y) + 4
        y = STYLES[page.style](page, y) + rng.uniform(5, 9)
    return page


def _heading(page: OfficePage, y: float) -> float:
    """Nothing to fill in, however much it is ruled."""
    look, band = page.rng.randrange(3), Rect(page.left, y, page.right - page.left, 8)
    words = page.write(page.rng.choice(_HEADINGS), page.right - 2, y + 4)
    if look == 0:
        page.shade(band)
    elif look == 1:
        page.line(words.x, words.right, words.bottom - 0.3)
    else:
        page.line(page.left, page.right, band.bottom)
    return band.bottom


def _plain(page: OfficePage, y: float) -> float:
    rng, right, bottom, labels_above = page.rng, page.right, y, page.rng.random() < 0.25
    y += 5 * labels_above
    for _ in range(rng.choice((1, 1, 2))):
        kind = rng.choices(list(_KINDS), list(_KINDS.values()))[0]
        spec = _sized(page, FieldSpec("", page.label(kind), kind, PAGE))
        is_above, width = labels_above and kind != "checkbox", page.width(spec.label + page.colon)
        left = right - spec.box.width - (not is_above) * (width + rng.uniform(2, 6))
        if left < 12:
            break
        page.write(spec.label + page.colon, right, y - 3.5 if is_above else y + spec.box.height / 2)
        page.print_field(replace(spec, box=spec.box.moved(left, y)))
        right, bottom = min(left, right - width) - rng.uniform(10, 16), max(bottom, y + spec.box.height)
        if kind in ("choice", "checkbox"):
            break
    return bottom


def _sized(page: OfficePage, spec: FieldSpec) -> FieldSpec:
    rng, u = page.rng, page.rng.uniform
    if spec.kind in ("digits", "date") and rng.random() < 0.25:
        spec, size = replace(spec, boxed=False), (u(35, 70), u(8, 11))
    elif spec.in_cells:
        spec, width = replace(spec, cells=8 if spec.kind == "date" else rng.randint(2, 12)), u(6, 10)
        size = width * spec.cells, width * u(1.1, 1.4)
    elif spec.kind == "choice":
        spec = replace(spec, options=tuple("abcd"[: rng.randint(2, 4)]))
        size = len(spec.options) * (u(8, 12) if page.stationery.marks == "lettered" else u(24, 33)), 8.5
    else:
        size = (u(4, 8),) * 2 if spec.kind == "checkbox" else (u(50, 120), u(8, 11.5))
    return replace(spec, box=Rect(0, 0, *size))


def _in_several_combs(page: OfficePage, y: float) -> float:
    is_date, side, gap = page.rng.random() < 0.6, page.rng.uniform(6, 8.5), page.rng.uniform(3.5, 7)
    label, parts = (page.label("date"), (2, 2, 4)) if is_date else ("المبلغ", (2, 5))
    x, cells = page.write(label + page.colon, page.right, y + side / 2).x - 3, list[Rect]()
    for count in parts:
        if cells:
            page.centre("/" if is_date else ".", Rect(x - gap, y, gap, side))
            x -= gap
        cells += [page.frame(Rect(x - side * at, y, side, side)) for at in range(1, count + 1)]
        x -= side * count
    page.ask("date" if is_date else "digits", label, Rect.around(cells), cells=len(cells), decimals=2 * (not is_date))
    return y + side


def _tick(page: OfficePage, right: float, middle: float, is_typed: bool) -> Rect:
    if is_typed:
        return page.write("(   )", right, middle)
    return page.frame(Rect(right - 4, middle - 2, 4, 4))


def _two_questions(page: OfficePage, y: float, is_typed: bool = False) -> float:
    x, space = page.right, page.rng.uniform(4, 8)
    for question in page.rng.sample(_QUESTIONS, 2):
        x, ticks = page.write(question, x, y + 3).x - 3, []
        for name in ("نعم", "لا"):
            ticks.append(_tick(page, x, y + 3, is_typed))
            x = page.write(name, ticks[-1].x - 1.5, y + 3).x - space
        page.ask("choice", question, *ticks)
    return y + 6


def _column_of_options(page: OfficePage, y: float) -> float:
    label, pitch, ticks = page.label("choice"), page.rng.uniform(6, 8), []
    page.write(label + ":", page.right, y + 2)
    for row, name in enumerate(page.rng.sample(_OPTIONS, 3), 1):
        ticks.append(_tick(page, page.right - 2, y + 2 + row * pitch, False))
        page.write(name, ticks[-1].x - 2, ticks[-1].centre[1])
    page.ask("choice", label, *ticks)
    return ticks[-1].bottom


def _rating_grid(page: OfficePage, y: float) -> float:
    width, pitch, has_squares = page.rng.uniform(13, 26), page.rng.uniform(7.5, 10), page.rng.random() < 0.5
    for row, question in enumerate(("البند", *_RATED)):
        page.write(question, page.right - 2, page.frame(Rect(page.right - 60, y, 60, pitch)).centre[1], 0.9)
        cells = [page.frame(Rect(page.right - 60 - width * at, y, width, pitch)) for at in range(1, 5)]
        if row:
            squares = [_tick(page, it.centre[0] + 2, it.centre[1], False) for it in cells if has_squares]
            page.ask("choice", question, *(squares or cells))
        for rating, cell in zip(_RATINGS, [] if row else cells, strict=False):
            page.centre(rating, cell, 0.75)
        y += pitch
    return y


def _close_lines(page: OfficePage, y: float) -> float:
    """As a word processor makes them: close together, touching their labels, and often pale."""
    rng = page.rng
    pitch, dots, darkness = rng.uniform(5.5, 8), rng.choice((0, 0, 0.8, 1.3)), rng.choice((255, rng.randint(70, 160)))
    for _ in range(3):
        y, right = y + pitch, page.right
        for left in (rng.uniform(100, 115), page.left)[rng.randrange(2) :]:
            kind = rng.choice(("text", "digits", "date"))
            label = page.label(kind)
            start = page.write(label + page.colon, right, y - 1.5, 0.85).x - rng.uniform(0.2, 2)
            page.ask(kind, label, page.line(left, start, y, dots, darkness), boxed=kind == "text")
            for share in (0.35, 0.65) * (kind == "date" and start - left < 70):
                page.write("/", left + share * (start - left), y - 1.5)
            right = left - rng.uniform(0.5, 3)
    return y


def _two_lines(page: OfficePage, y: float) -> float:
    label, pitch, dots = page.label("text"), page.rng.uniform(7, 11), page.rng.choice((0, 1))
    page.line(page.left, page.write(label + ":", page.right, y + 3.5).x - 2, y + 5, dots)
    page.ask("text", label, page.line(page.left, page.right, y + 5 + pitch, dots))
    return y + 5 + pitch


def _shaded_labels(page: OfficePage, y: float) -> float:
    pitch, half, is_ruled = page.rng.uniform(8, 11), (page.right - page.left) / 2, page.rng.random() < 0.7
    if not is_ruled:
        page.shade(Rect(page.left, y, 2 * half, 2 * pitch).grown(2))
    for row, column in ((0, 0), (0, 1), (1, 0), (1, 1)):
        kind, right = page.rng.choice(("text", "digits")), page.right - column * half
        label, beside = page.label(kind), Rect(right - 36, y + row * pitch, 36, pitch)
        cell = beside._replace(x=right - half, width=half - 36)
        page.write(label, right - 2, beside.centre[1], 0.9)
        if is_ruled:
            page.frame(page.shade(beside))
        page.ask(kind, label, page.frame(cell) if is_ruled else page.clear(cell.grown(-1.2)), boxed=kind == "text")
    return y + 2 * pitch + 2


def _corner_labels(page: OfficePage, y: float) -> float:
    pitch, half = page.rng.uniform(12, 16), (page.right - page.left) / 2
    for at, (arabic, english) in enumerate(_BILINGUAL):
        cell = page.frame(Rect(page.right - half * (1 + at % 2), y + at // 2 * pitch, half, pitch))
        page.write(arabic, cell.right - 1.5, cell.y + 2.8, 0.7)
        page.write(english, cell.x + 1.5 + page.width(english, 0.7), cell.y + 2.8, 0.7)
        page.ask("text", arabic, cell._replace(y=cell.bottom, height=0))
    return y + 2 * pitch


def _table(page: OfficePage, y: float) -> float:
    rng, right = page.rng, page.right
    rows, pitch = rng.randint(2, 4), rng.uniform(8, 11)
    if rng.random() < 0.5:
        right -= 10
        for row in range(rows + 1):
            page.centre(str(row or "م"), page.frame(Rect(right, y + row * pitch, 10, pitch)))
    for kind in rng.sample(("text", "text", "digits", "date"), 3):
        width, label = rng.uniform(38, 53), page.label(kind)
        right -= width
        page.centre(label, page.frame(Rect(right, y, width, pitch)))
        for row in range(1, rows + 1):
            page.ask(kind, label, page.frame(Rect(right, y + row * pitch, width, pitch)), boxed=kind == "text")
    return y + (rows + 1) * pitch


STYLES: dict[str, Callable[[OfficePage, float], float]] = {
    "a label and its field": _plain,
    "dates and amounts in several combs": _in_several_combs,
    "two questions on a line": _two_questions,
    "( ) as tick boxes": lambda page, y: _two_questions(page, y, is_typed=True),
    "a column of options": _column_of_options,
    "rating grids": _rating_grid,
    "close dotted or pale lines": _close_lines,
    "an answer on two lines": _two_lines,
    "shaded labels": _shaded_labels,
    "labels in a cell's corners": _corner_labels,
    "tables": _table,
}
