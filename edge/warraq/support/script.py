"""Facts about the Arabic script that every stage shares."""

import re
import string
import unicodedata

LETTERS = "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىي"
LATIN_LETTERS = string.ascii_letters + "àâæçèéêëîïôœùûüÿÀÂÇÈÉÊËÎÏÔŒÙÛÜµ"  # English, French, and the sign for micro
ARABIC_DIGITS = "٠١٢٣٤٥٦٧٨٩"
WESTERN_DIGITS = "0123456789"
DIGITS = ARABIC_DIGITS + WESTERN_DIGITS
LAM_ALEFS = ("لا", "لأ", "لإ", "لآ")
HONORIFIC = "\ufdfa"  # one glyph on the page, four words in the result

_NEVER_JOIN_NEXT = frozenset("ءآأؤإاةدذرزوى")
_SILENT = re.compile(
    "[\u0610-\u061a\u061c\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufeff]"
)
_PRESENTATION_FORMS = re.compile("[\ufb50-\ufdff\ufe70-\ufefc]+")
_FROM_PERSIAN = str.maketrans("یکھٱ۰۱۲۳۴۵۶۷۸۹", "يكها" + ARABIC_DIGITS)
_TO_WESTERN = str.maketrans(ARABIC_DIGITS, WESTERN_DIGITS)
_TO_ARABIC = str.maketrans(WESTERN_DIGITS, ARABIC_DIGITS)
_BARE_ALEF = str.maketrans("أإآ", "ااا")


def plain(text: str) -> str:
    """Text as Warraq writes it: NFC, with no vowel marks, tatweel, direction marks or presentation forms."""
    text = _PRESENTATION_FORMS.sub(lambda forms: unicodedata.normalize("NFKC", forms[0]), text)
    text = _SILENT.sub("", unicodedata.normalize("NFC", text))
    return " ".join(text.translate(_FROM_PERSIAN).split())


def western_digits(text: str) -> str:
    return text.translate(_TO_WESTERN)


def arabic_digits(text: str) -> str:
    return text.translate(_TO_ARABIC)


def bare_alef(text: str) -> str:
    return text.translate(_BARE_ALEF)


def glyphs(text: str) -> list[str]:
    """Split text into written shapes: characters, with lam-alef kept whole."""
    return re.findall("ل[اأإآ]|.", text)


def joins(glyph: str, following: str) -> bool:
    """Whether the pen runs on from one glyph into the next."""
    return glyph[-1] in LETTERS and glyph[-1] not in _NEVER_JOIN_NEXT and following[0] in LETTERS and following != "ء"


def positional_forms(shapes: list[str]) -> list[str]:
    """For each glyph: isolated, initial, medial or final."""
    links = [False, *map(joins, shapes, shapes[1:]), False]
    names = ("isolated", "initial", "final", "medial")
    return [names[2 * links[i] + links[i + 1]] for i in range(len(shapes))]
