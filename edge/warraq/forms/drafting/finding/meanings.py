"""What a label says about its answer, in Arabic, English and French."""

import re
import unicodedata

# The one that a label mentions first decides, and of two at one spot the earlier here.
_MEANINGS = {
    "text": r"بريد (ال)?الكتروني|البريد الالكتروني|e-?mail|courriel|(مكان|محل) و ?تاريخ|تاريخ و ?(مكان|محل)"
    r"|(date|place) and (date|place)|date et lieu",
    "code": r"iban|ايبان|رقم (ال)?(جواز|لوح|حساب (ال)?(مصرفي )?الدولي)|passport n|passeport|swift|immatri"
    r"|international bank account",
    "signature": r"توقيع|امضاء|signature|signed",
    "date": r"تاريخ|\bdate\b|\bborn\b|\bd\.?o\.?b\b|\b(nee?|delivree?|fait) le\b|حرر في",
    "time": r"\b(ال)?(وقت|ساعه)\b|\btime\b|\bheure\b",
    "amount": r"مبلغ|راتب|سعر|\b(ال)?(دخل|قيمه|مجموع|رسوم)\b|amount|salary|price|total|montant|prix|salaire",
    "digits": r"رقم|هاتف|جوال|موبايل|نقال|فاكس|\b(ال)?(عمر|سن|عدد|رمز|وزن|طول|سنه)\b|هويه|كميه"
    r"|\bno\b|\bn°|number|phone|mobile|\b(tel|fax|age|id|year|quantity|qty|nombre)\b|numero",
    "letters": r"اسم|لقب|عائله|مدينه|بلده|قريه|مهنه|عنوان|جنسيه|name|town|city|job|address|nom\b|ville|adresse",
}
_RATINGS = (
    r"ممتاز|جيد|مقبول|ضعيف|متوسط|سيء|سيئ|اوافق|موافق|محايد|راض|دائما|غالبا|احيانا|نادرا|ابدا|^(نعم|لا)$|^\d$"
    r"|excellent|good|fair|poor|agree|neutral|satisf|always|often|sometimes|rarely|never|^(yes|no|oui|non|n/?a)$"
    r"|bien|moyen|faible|toujours|souvent|parfois|jamais"
)
_SEVERAL = r"اكثر من|كل ما ينطبق|مرفقات|مستندات|وثائق|all that apply|attach|enclos|documents|plusieurs|pieces"
_HIJRI = r"هجري|hijri|hegir|(^|\W)ه$"
_LONGEST_NAME = 30


def meaning_of(label: str) -> str:
    """A key of _MEANINGS, or ""."""
    found = {kind: match.start() for kind, words in _MEANINGS.items() if (match := re.search(words, _folded(label)))}
    return min(found, key=found.__getitem__, default="")


def is_rating(heading: str) -> bool:
    return bool(re.search(_RATINGS, _folded(heading)))


def allows_several(question: str) -> bool:
    return bool(re.search(_SEVERAL, _folded(question)))


def is_hijri(words: str) -> bool:
    return bool(re.search(_HIJRI, _folded(words)))


def name_from(label: str, otherwise: str, taken: set[str]) -> str:
    """A name that is not yet taken, and then is. A spreadsheet's columns thus mean something from the start."""
    words = re.findall(r"[^\W_]+", re.sub("[\u064b-\u0652ـ]", "", label.lower()))
    while len(words) > 1 and len("_".join(words)) > _LONGEST_NAME:
        words.pop()
    stem = "_".join(words)[:_LONGEST_NAME]
    stem = stem if stem[:1].isalpha() else f"{otherwise}_{stem}".strip("_")
    name = next(it for it in (stem, *(f"{stem}_{count}" for count in range(2, len(taken) + 3))) if it not in taken)
    taken.add(name)
    return name


def _folded(text: str) -> str:
    """Without accents, hamzas, vowel marks or tatweel, which offices write or leave out as they please."""
    bare = "".join(
        it for it in unicodedata.normalize("NFD", text.lower().replace("ئ", "\0")) if not unicodedata.combining(it)
    )
    return bare.translate({0: "ئ", ord("ة"): "ه", ord("ـ"): None}).strip()
