"""What forms and books say: prose, names, dates, amounts and long numbers."""

import re
import string
from random import Random

from warraq.support.script import HONORIFIC, LETTERS, arabic_digits, joins, plain
from warraq_export.data.corpus import Corpus

_ID_LABELS = [
    "الرقم الوطني",
    "رقم الهوية",
    "رقم الملف",
    "الهاتف",
    "رقم الحساب",
    "رقم الجواز",
    "الجوال",
    "رقم الفاتورة",
    "الرمز البريدي",
    "رقم القيد",
    "رقم",
]
_DATE_LABELS = ["التاريخ", "تاريخ الميلاد", "تاريخ الإصدار", "بتاريخ", "الموعد", "حرر في", "ينتهي في"]
_AMOUNT_LABELS = ["المبلغ", "المجموع", "السعر", "الرصيد", "الوزن", "الإجمالي", "الضريبة", "النسبة"]
_UNITS = ["دينار", "ريال", "درهم", "جنيه", "ليرة", "دولار", "كغ", "د.أ", "ر.س"]
_BRACKETS = ("()", "()", "()", "[]", "«»", "«»", '""', "{}")
_VOWELS = "\u064e\u064e\u064e\u064f\u0650\u0650\u0652\u0651\u064b\u064c\u064d"
_TWINS = {letter: twins for twins in ("بتثنين", "جحخ", "دذ", "رز", "سش", "صض", "طظ", "عغ", "فق") for letter in twins}
_HIJRI = re.compile(r"(?:(?<=\d)|(?<=\d ))ه\b")
_ARABIC_WORD = re.compile(f"[{LETTERS}]+")


class Phrases:
    def __init__(self, corpus: Corpus, rng: Random, split: str = "train") -> None:
        self.rng = rng
        fallback = _ID_LABELS + _DATE_LABELS + _AMOUNT_LABELS + _UNITS
        self.sentences = corpus.text_lines(f"wiki_{split}.txt*") or [" ".join(fallback)]
        self.names = corpus.text_lines("names_*.txt") or fallback
        self.places = corpus.text_lines("places.tsv") or fallback
        self.terms = corpus.text_lines("jobs.txt") + corpus.text_lines("months_days.txt") or fallback
        prose = " ".join(self.sentences[:30000])
        self.words = sorted(set(_ARABIC_WORD.findall(plain(prose))))
        self.latin = sorted(set(re.findall("[A-Za-z]{2,12}", prose))) or ["Email", "Windows", "ID"]

    def any_line(self) -> str:
        kinds = (self.prose, self.rare_words, self.name, self.record, self.with_latin, self.punctuated, self.number)
        return self.rng.choices(kinds, (28, 15, 7, 27, 7, 11, 5))[0]()

    def handwritten_line(self) -> str:
        return self.rng.choices((self.prose, self.rare_words, self.name), (5, 4, 2))[0]()

    def prose(self, count: int = 0) -> str:
        words = plain(self.rng.choice(self.sentences)).split()
        count = count or self.rng.choice((1, 2, 3, 3, 4, 5, 6))
        start = self.rng.randint(0, max(0, len(words) - count))
        return self.any_digits(" ".join(words[start : start + count]))

    def rare_words(self) -> str:
        """Words drawn evenly from the vocabulary, and some nonsense, so that the model reads and does not guess."""
        rng = self.rng
        if rng.random() < 0.12:
            return "".join(rng.choices(LETTERS, k=rng.randint(1, 6)))
        return " ".join(rng.choices(self.words, k=rng.choice((1, 1, 2, 3))))

    def redotted(self) -> str:
        """Common words with some letters' dots changed, so that dots are counted and not expected."""
        rng = self.rng
        return "".join(
            rng.choice(_TWINS[c]) if c in _TWINS and rng.random() < 0.4 else c for c in self.prose(rng.randint(1, 3))
        )

    def name(self) -> str:
        pool = self.rng.choices((self.names, self.places, self.terms), (5, 3, 1))[0]
        return plain(" ".join(self.rng.choices(pool, k=self.rng.randint(1, 3) if pool is self.names else 1)))

    def record(self) -> str:
        """A labelled ID, date or amount."""
        rng = self.rng
        labels, value = rng.choice(
            ((_ID_LABELS, self._identifier), (_DATE_LABELS, self.date), (_AMOUNT_LABELS, self._amount))
        )
        label = rng.choice(labels if rng.random() < 0.6 else self.words)
        text = label + rng.choice((": ", ": ", " ")) + value()
        if labels is _AMOUNT_LABELS and rng.random() < 0.6:
            text += " " + rng.choice(_UNITS)
        elif rng.random() < 0.3:
            text += rng.choice((" ", " ", "، ")) + rng.choice(self.words)
        return self.any_digits(text)

    def number(self) -> str:
        return self.any_digits(self.rng.choice((self.digits, self.digits, self.date, self._amount))())

    def with_latin(self) -> str:
        rng = self.rng
        word, other = rng.choices(self.latin, k=2)
        code = "".join(rng.choices(string.ascii_uppercase, k=rng.randint(1, 4)))
        latin = rng.choice(
            (
                word,
                word,
                word.lower(),
                f"{word} {other}",
                f"({word})",
                code,
                f"{code}{rng.choice(('', '-', ' '))}{self.digits(rng.randint(1, 5))}",
                f"{word}{rng.choice('@._@')}{other}.{rng.choice(('com', 'org', 'net'))}".lower(),
                f"{word} {rng.choice('&+=*#$<>')} {other}",
            )
        )
        parts = [rng.choice(self.words), latin, rng.choice(self.words)]
        return " ".join(parts[rng.random() < 0.3 : 2 + (rng.random() < 0.6)])

    def punctuated(self) -> str:
        rng = self.rng
        words = self.prose(rng.randint(2, 4)).split()
        at = rng.randrange(len(words))
        roll = rng.random()
        if roll < 0.35:
            words[at] = words[at].join(rng.choice(_BRACKETS))
        elif roll < 0.5:
            words[at] += rng.choice(("", " ")) + self.any_digits(f"({rng.randint(1, 30)})")
        words[rng.randrange(len(words))] += rng.choice(("", "", " ")) + rng.choice(
            [*"،،،،..::؛؛؟؟!,;?*", "...", " -", " /", "'"]
        )
        return " ".join(words)

    def with_honorific(self) -> str:
        rng, words = self.rng, self.prose(self.rng.randint(1, 3)).split()
        title = rng.choice(("النبي ", "رسول الله ", "الله ", "محمد ", "الرسول ", ""))
        words.insert(
            rng.randint(0, len(words)), title + rng.choice(("{}", "{}", "{}", "({})", "{}:")).format(HONORIFIC)
        )
        return " ".join(words)

    def stretched(self, text: str) -> str:
        """With one or two long kashidas, as justify a line or fill out a heading."""
        rng = self.rng
        places = [at for at in range(1, len(text)) if joins(text[at - 1], text[at]) and text[at - 1] != "ل"]
        for at in sorted(rng.sample(places, min(len(places), rng.choice((1, 1, 2)))), reverse=True):
            text = text[:at] + "\u0640" * round(rng.triangular(4, 55, 8)) + text[at:]
        return text

    def decorate(self, text: str, vowelled: bool = False) -> str:
        """Add what is printed but not transcribed: vowel marks and kashida."""
        rng = self.rng
        vowels = 0.95 if vowelled else rng.choices((0, 0.12, 0.9), (68, 17, 15))[0]
        kashida = rng.choices((0, 0.2), (85, 15))[0]
        out = []
        for letter, following in zip(text, text[1:] + " ", strict=True):
            out.append(letter)
            if letter in LETTERS and letter not in "اآى" and rng.random() < vowels:
                out.append(rng.choice(_VOWELS) if rng.random() < 0.9 else "\u0651" + rng.choice(_VOWELS[:6]))
            elif letter == "ا" and following == " " and rng.random() < 0.2:
                out.append("\u064b")
            if kashida and joins(letter, following) and letter != "ل" and rng.random() < kashida:
                out.append("\u0640" * rng.randint(1, 5))
        return _HIJRI.sub("ه\u0640", "".join(out)) if rng.random() < 0.85 else "".join(out)

    def any_digits(self, text: str) -> str:
        if self.rng.random() < 0.45 or re.search("[A-Za-z]", text):
            return text
        if self.rng.random() < 0.35:
            text = re.sub(r"(?<=\d),(?=\d)", "٬", re.sub(r"(?<=\d)\.(?=\d\d\b)", "٫", text)).replace("%", "٪")
        return arabic_digits(text)

    def digits(self, count: int = 0) -> str:
        # Extra zeros: runs of them are common, and the dot-like one is the easiest to drop.
        return "".join(self.rng.choices("000123456789", k=count or self.rng.randint(1, 14)))

    def _identifier(self) -> str:
        rng = self.rng
        if rng.random() < 0.75:
            return self.digits(rng.randint(5, 14))
        return rng.choice("-/ ").join(self.digits(rng.randint(2, 4)) for _ in range(rng.randint(2, 3)))

    def date(self) -> str:
        rng = self.rng
        if rng.random() < 0.1:
            return f"{rng.randint(0, 23)}:{rng.randint(0, 59):02}"
        pad = rng.choice((1, 2, 2))
        year = rng.choice((rng.randint(1930, 2040), rng.randint(1350, 1460)))
        parts = [str(year), f"{rng.randint(1, 12):0{pad}}", f"{rng.randint(1, 31):0{pad}}"]
        return rng.choice("////--.").join(parts[:: rng.choice((1, -1))])

    def round_sum(self) -> str:
        """In Arabic-Indic digits its zeros are a row of dots, which must not be taken for a leader."""
        return str(self.rng.randint(1, self.rng.choice((9, 99, 999)))) + "0" * self.rng.choice((1, 2, 2, 3, 3, 4, 5, 6))

    def _amount(self) -> str:
        rng = self.rng
        if rng.random() < 0.2:
            return self.round_sum()
        whole = int(10 ** rng.uniform(0, 6.5))
        if rng.random() < 0.12:
            return f"{whole % 100}%"
        whole = round(whole, -rng.choice((0, 0, 1, 2))) or whole
        return (f"{whole:,}" if rng.random() < 0.4 else str(whole)) + rng.choice(("", "." + self.digits(2)))
