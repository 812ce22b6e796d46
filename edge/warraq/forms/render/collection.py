"""The sheets that gather local handwriting. Printed copies depend on these places and prompts, so they must stay."""

from dataclasses import replace
from functools import cache
from itertools import count
from string import ascii_uppercase, digits

from warraq.forms.layout.fiducials import body
from warraq.forms.schema.template import PAPERS, FieldSpec, Note, Rect, Template, Wording
from warraq.support.script import LAM_ALEFS, LETTERS, arabic_digits

VERSIONS = (1, 2)  # the second adds a page of Latin capitals
CONSENT = "consent"
TICK, CROSS, LEAVE, CANCEL = "tick", "cross", "leave", "cancel"
_BODY = body("A4")
_CELL, _HEIGHT, _PROMPT, _UNDER = 10.0, 12.0, 5.5, 1.5  # mm
_DIGIT_ROWS = ("3052817469203948", "7261530894271635", "9402385716329570", "1847620935482361")
_WESTERN_ROWS = ("5190372846017253", "8426905173649807")
_LETTERS = [*LETTERS, *LAM_ALEFS]
_CODES = [(ascii_uppercase + digits)[at * step % 36] for step in (1, 7, 11, 17) for at in range(36)]
_NUMBERS = ("2035", "0796231480", "317", "1250,75", "2019/3/28", "1447/12/5")
_WESTERN_NUMBERS = ("4170392", "17/06/1985")
_NAMES = ("فاطمة الزهراء", "عبد الله", "مصطفى", "آلاء رؤوف", "إبراهيم غازي", "ضحى عائشة")
_MARKS = {TICK: "علامة صح", CROSS: "علامة ×", LEAVE: "اتركه فارغاً", CANCEL: "علّم ثم اشطب"}
_CONSENT = Wording(
    "أوافق على استعمال خطي في هذه الورقة لتدريب برنامج للقراءة. لا تكتب اسمك ولا أي شيء يخصّك",
    "I agree to my writing on these sheets being used to train a reader. Write nothing personal",
)

Prompt = tuple[str, ...]  # what each cell should hold; for any other field, its one value


def collection_template(version: int = VERSIONS[-1]) -> Template:
    return _sheets(version)[0]


def prompts() -> dict[str, Prompt]:
    """A field has the same name and prompt in every version that has it."""
    return _sheets(VERSIONS[-1])[1]


@cache
def _sheets(version: int) -> tuple[Template, dict[str, Prompt]]:
    pages = _Pages()
    pages.consent()
    # Prompted in the other system, so that people write their own ٢ and ٣ and do not copy the print.
    pages.heading(
        "اكتب كل رقم تحته بالأرقام العربية المشرقية، بخطك المعتاد", "In Arabic-Indic digits, as you usually write"
    )
    for row in _DIGIT_ROWS:
        pages.cells("digits", tuple(arabic_digits(row)), tuple(row))
    pages.heading("وهذه كما هي", "And these as they are")
    for row in _WESTERN_ROWS:
        pages.cells("digits", tuple(row), tuple(row))
    pages.heading("انسخ كل رقم وتاريخ في إطاره", "Copy each number and date")
    pages.lines("digits", [*map(arabic_digits, _NUMBERS), *_WESTERN_NUMBERS])
    pages.turn()
    pages.heading("اكتب كل حرف تحته منفرداً، بنقطه وهمزته", "Each letter on its own")
    twice = _LETTERS + [_LETTERS[at * 7 % len(_LETTERS)] for at in range(len(_LETTERS))]
    for start in range(0, len(twice), 16):
        pages.cells("letters", *[tuple(twice[start : start + 16])] * 2)
    pages.heading("انسخ هذه الأسماء بخطك المعتاد", "Copy these names")
    pages.lines("text", list(_NAMES))
    pages.heading("افعل في كل مربع ما كُتب فوقه", "Tick, cross, leave, or mark and cancel")
    pages.marks([TICK, LEAVE, CROSS, CANCEL, TICK, CROSS])
    pages.marks([CROSS, TICK, CANCEL, LEAVE, TICK, LEAVE])
    if version > 1:
        pages.turn()
        pages.heading(
            "انسخ كل حرف ورقم تحته. اترك هذه الصفحة إن لم تكن تكتبها",
            "Copy each. Leave this page if you never write these",
        )
        for start in range(0, len(_CODES), 16):
            pages.cells("code", *[tuple(_CODES[start : start + 16])] * 2)
    size, name = PAPERS["A4"], f"warraq-collection-{version}"
    form = Template(name, "جمع عيّنات الخط", "A4", size, tuple(pages.fields), notes=tuple(pages.notes))
    return replace(form, sheet_format=2, sizes=(size,) * pages.fields[-1].page, teaches=False), pages.prompts


class _Pages:
    def __init__(self) -> None:
        self.fields: list[FieldSpec] = []
        self.notes: list[Note] = []
        self.prompts: dict[str, Prompt] = {}
        self._page, self._y, self._numbers = 1, _BODY.y + 2, count(1)

    def turn(self) -> None:
        self._page, self._y = self._page + 1, _BODY.y

    def consent(self) -> None:
        box = Rect(_BODY.right - 8, self._y + 2, 8, 8)
        self.fields.append(FieldSpec(CONSENT, "", "checkbox", box))
        self.notes.append(Note("sentence", CONSENT, 1, Rect(_BODY.x, self._y, _BODY.width - 11, 12), _CONSENT))
        self._y += 14

    def heading(self, arabic: str, english: str) -> None:
        self.notes.append(
            Note("section", english, self._page, _BODY._replace(y=self._y + 1, height=7), Wording(arabic, english))
        )
        self._y += 10

    def cells(self, kind: str, meant: Prompt, shown: Prompt) -> None:
        box = Rect(_BODY.x, self._y + _PROMPT, _CELL * len(meant), _HEIGHT)
        spec = self._add(FieldSpec("", "", kind, box, cells=len(meant)), meant)
        for slot, text in zip(spec.slots(), shown, strict=True):
            self._prompt(spec, slot, text)
        self._y = box.bottom + _UNDER

    def lines(self, kind: str, texts: list[str]) -> None:
        width = _BODY.width / 2 - 4
        for at, text in enumerate(texts):
            box = Rect(_BODY.x if at % 2 else _BODY.right - width, self._y + _PROMPT, width, _HEIGHT)
            spec = FieldSpec("", "", kind, box, cells=14 if kind == "digits" else 1, boxed=kind != "digits")
            self._prompt(self._add(spec, (text,)), box, text)
            self._y += (_PROMPT + _HEIGHT + _UNDER) * (at % 2)

    def marks(self, wanted: list[str]) -> None:
        pitch = _BODY.width / len(wanted)
        for at, mark in enumerate(wanted):
            place = Rect(_BODY.right - (at + 1) * pitch, self._y + _PROMPT + 2, pitch, 7)
            spec = self._add(FieldSpec("", "", "checkbox", place._replace(x=place.centre[0] - 3.5, width=7)), (mark,))
            self._prompt(spec, place.moved(0, -2), _MARKS[mark])
        self._y += _PROMPT + _HEIGHT

    def _add(self, spec: FieldSpec, prompt: Prompt) -> FieldSpec:
        self.fields.append(spec := replace(spec, name=f"{spec.kind}{next(self._numbers)}", page=self._page))
        self.prompts[spec.name] = prompt
        return spec

    def _prompt(self, spec: FieldSpec, over: Rect, text: str) -> None:
        area = over._replace(y=over.y - _PROMPT, height=_PROMPT - 0.6)
        self.notes.append(Note("column", spec.name, self._page, area, Wording(text)))
