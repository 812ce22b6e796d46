"""What offices and clinics print: English and French, codes, measurements and the cells of tables."""

import re
import string
import zlib
from functools import cache
from pathlib import Path

from warraq.support.script import LATIN_LETTERS, arabic_digits
from warraq_export.synth.text.phrases import Phrases
from warraq_export.synth.text.travel import machine_readable_zone

_WORD_LISTS = Path("/usr/share/dict/american-english"), Path("/usr/share/dict/french")  # Debian's wamerican, wfrench
_TEST_SHARE = 10  # one listed word in this many is kept for testing
_ENGLISH = (
    "the of and to in for is on by with at from or as be this that are not your you we our will all per Invoice Total "
    "Date Name No. Tel Fax Email Amount Price Unit Qty Quantity Description Item Tax VAT Discount Balance Due Paid "
    "Customer Address Phone Mobile Account Bank Number Code Ref. Page Dr. Mr. Mrs. Ltd. LLC Co. P.O. Box Street "
    "Patient Result Test Range Age Sex Report Hospital Ministry Department Signature Receipt Cash Subtotal Net ID I a"
)
_FRENCH = (
    "de la le les des du et à au en un une pour par sur dans est où été être même déjà après très Facture Reçu Numéro "
    "N° Prénom Nom Né Née Téléphone Tél. Adresse Quantité Désignation Unité Montant Prix TVA TTC HT Société République "
    "Médecin Hôpital École État Année Août Février Décembre Français Contrôle Coût Pièce Âge Île Noël Maïs Œuvre cœur"
)
_UNITS = (
    "mg mg mg g kg ml mL L mm cm m km µg µl µL µm mg/dL g/dL g/L mmol/L µmol/L mEq/L U/L IU ng/mL mmHg bpm kWh GB V W "
    "pcs % °C °F h min"
)
_ARABIC_UNITS = ("ملغ", "مل", "غ", "كغ", "سم", "مم", "لتر", "حبة", "مرات", "يوم", "درجة")
_CURRENCIES = ("SR", "SAR", "AED", "USD", "EUR", "JD", "EGP", "KWD", "DH", "MAD", "DA", "TND", "QR", "$", "€", "£")
_DOMAINS = ("com", "com", "org", "net", "fr", "gov.sa", "edu.eg", "com.jo", "ae", "ma", "info")


class OfficePhrases:
    def __init__(self, phrases: Phrases, split: str = "train") -> None:
        self.phrases, self.rng = phrases, phrases.rng
        english, french = (_listed_words(path, split == "test") or phrases.latin for path in _WORD_LISTS)
        accented = [word for word in french if not word.isascii()] or french
        self._english = _ENGLISH.split(), english, phrases.latin
        self._french = _FRENCH.split(), french, accented

    def latin_line(self) -> str:
        kinds = (self.latin_prose, self.code, self.address, self._latin_record, self.measurement)
        return self.rng.choices(kinds, (46, 20, 8, 17, 9))[0]()

    def mixed_line(self) -> str:
        """Arabic with a code, a sign, a date of either calendar or some Latin words in it."""
        rng, words = self.rng, self.phrases.words
        kinds = (self.code, self.address, self.measurement, self._signed, self._two_calendars, self._latin_words)
        parts = [rng.choice(words) + rng.choice(("", "", ":")), rng.choices(kinds, (4, 1, 3, 6, 4, 4))[0]()]
        return " ".join(parts + rng.choices(words, k=rng.random() < 0.3))

    def figure(self) -> str:
        """A number as a table's cell holds it."""
        rng = self.rng
        if rng.random() < 0.2:
            return arabic_digits(self.phrases.round_sum() if rng.random() < 0.8 else "00" + self.phrases.digits())
        if rng.random() < 0.2:
            return self.phrases.number()
        if rng.random() < 0.35:
            return self.phrases.any_digits(str(rng.randint(1, rng.choice((9, 9, 99)))))
        text = rng.choices(("{}", "{}%", "-{}", "{}-", "({})", "+{}"), (30, 3, 2, 3, 1, 0.3))[0].format(self._decimal())
        return self.phrases.any_digits(text) if rng.random() < 0.6 else text

    def serial(self) -> str:
        """What is printed with its characters spaced out: a serial number, or a heading in capitals."""
        rng = self.rng
        digits = "".join(rng.choices(string.digits, k=rng.randint(4, 11)))
        return rng.choice((digits, digits, arabic_digits(digits), self.code(), self._latin_words(2).upper()))

    def filled(self) -> str:
        """An amount or words with the space beside them filled, as on a cheque; or a card's masked number."""
        rng = self.rng
        fill = rng.choice("*****#=")
        text = rng.choice((self._decimal(), self._latin_words(rng.randint(1, 2)), self.phrases.digits(4)))
        before, after = rng.choice(((0, 14), (0, 14), (8, 0), (4, 4)))
        return fill * rng.randint(before // 3, before) + text + fill * rng.randint(after // 3, after)

    def machine_readable(self) -> list[str]:
        return machine_readable_zone(self.rng, self._english[1])

    def latin_prose(self, count: int = 0) -> str:
        rng = self.rng
        text = self._latin_words(count or rng.choice((1, 2, 2, 3, 3, 4)))
        if rng.random() < 0.35:
            words = text.split()
            at = rng.randrange(len(words))
            shapes = ("{},", "{},", "{}.", "{}.", "{}:", "{};", "{}?", "{}!", "({})", '"{}"', "{} -", "{} /", "{} &")
            words[at] = rng.choice((*shapes, "{}'s", "l'{}", "d'{}", "{}-" + rng.choice(words))).format(words[at])
            text = " ".join(words)
        return text

    def code(self) -> str:
        rng = self.rng

        def letters() -> str:
            return "".join(rng.choices(string.ascii_uppercase, k=rng.randint(1, 4)))

        def digits() -> str:
            return rng.choice((self.phrases.digits(rng.randint(1, 6)), str(rng.randint(1990, 2040))))

        if rng.random() < 0.12:
            return f"+{rng.randint(1, 974)} " + rng.choice(" -").join(digits() for _ in range(2))
        parts = [letters(), *(rng.choice((digits, digits, digits, letters))() for _ in range(rng.randint(0, 2)))]
        return rng.choice(("", "", "", "", "#")) + rng.choice(("/", "-", "-", "", "", " ", "_")).join(
            [*parts, digits()]
        )

    def address(self) -> str:
        rng = self.rng
        first, second, host = (re.sub("[^a-z]", "", word.lower())[:8] for word in rng.choices(self._english[1], k=3))
        user = rng.choice((first, "info", f"{first}.{second}", f"{first}_{second[:2]}", f"{first}{rng.randint(1, 99)}"))
        return rng.choice((f"{user}@", f"{user}@", "www.", "https://")) + f"{host}.{rng.choice(_DOMAINS)}"

    def measurement(self) -> str:
        rng = self.rng
        value = rng.choice((self._decimal(), str(rng.choice((5, 10, 25, 50, 100)) * rng.randint(1, 10))))
        before = rng.choice(
            ("", "", "", "", "< ", "> ", "≤ ", "≥ ", "±", f"{rng.randint(1, 9)} × ", f"{self._decimal()} - ")
        )
        return before + value + rng.choice((" ", " ", " ", "")) + rng.choice(_UNITS.split())

    def _latin_words(self, count: int = 2) -> str:
        rng = self.rng
        pools = self._english if rng.random() < 0.55 else self._french
        text = " ".join(rng.choice(pool) for pool in rng.choices(pools, (4, 3, 3), k=count))
        text = rng.choices((text, text[0].upper() + text[1:], text.title(), text.upper()), (3, 2, 2, 2.5))[0]
        return text.replace("Ÿ", "Y").replace("Æ", "AE")

    def _latin_record(self) -> str:
        rng = self.rng
        money = rng.choice(("{0} {1}", "{0} {1}", "{1} {0}")).format(self._decimal(), rng.choice(_CURRENCIES))
        value = rng.choice(
            (money, money, self.code(), self.phrases.date(), self.phrases.digits(), self._decimal() + "%")
        )
        return self._latin_words(rng.randint(1, 2)) + rng.choice((": ", ": ", " : ", " ", " ", " = ")) + value

    def _decimal(self) -> str:
        rng = self.rng
        whole = int(10 ** rng.uniform(-0.3, rng.choice((1.5, 2.5, 5))))
        places = rng.choice((0, 0, 1, 1, 2, 2, 2, 3))
        text = f"{whole:,}" if rng.random() < 0.6 else str(whole)
        point = "," if "," not in text and rng.random() < 0.08 else "."
        return text + (point + self.phrases.digits(places) if places else "")

    def _signed(self) -> str:
        rng = self.rng
        if rng.random() < 0.12:
            return rng.choice(("A", "B", "AB", "O", "Rh")) + rng.choice("++-")
        shapes = (
            "< {}",
            "> {}",
            "≤ {}",
            "≥ {}",
            "{}°",
            "{}°",
            "{} ± {}",
            "{} × {}",
            "{} + {}",
            "= {}",
            "{}%",
            "{} %",
            "%{}",
        )
        text = rng.choice(shapes).format(self._decimal(), rng.randint(1, 500))
        return self.phrases.any_digits(text) + rng.choice(("", "", " " + rng.choice(_ARABIC_UNITS)))

    def _two_calendars(self) -> str:
        rng = self.rng
        day = rng.choice(("", f"/{rng.randint(1, 12):02}/{rng.randint(1, 30):02}"))
        gap = rng.choice(("", " "))
        hijri, common = f"{rng.randint(1200, 1460)}{day}{gap}ه", f"{rng.randint(1800, 2040)}{day}{gap}م"
        text = rng.choice(
            (hijri, hijri, common, f"({hijri})", hijri + (" - " if day else rng.choice(("/", " / "))) + common)
        )
        return arabic_digits(text) if rng.random() < 0.6 else text


@cache
def _listed_words(path: Path, for_testing: bool) -> list[str]:
    words = re.findall(f"(?m)^[{LATIN_LETTERS}]{{2,11}}$", path.read_text("utf-8")) if path.exists() else []
    return [word for word in words if (zlib.crc32(word.encode()) % _TEST_SHARE == 0) == for_testing]
