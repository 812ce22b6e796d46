"""The usual forms of a written number. The network sees a few characters at a time, so it does not know them."""

import re

from warraq.support.script import western_digits

_DAY, _MONTH = "(0?[1-9]|[12][0-9]|3[01])", "(0?[1-9]|1[0-2])"


def _date(year: str) -> str:
    return "|".join(f"{year}[{mark}]{_MONTH}[{mark}]{_DAY}|{_DAY}[{mark}]{_MONTH}[{mark}]{year}" for mark in "/.,-")


# Each with its odds beside plain digits. They are lower than simulated numbers bear out, since an office also has
# reference numbers that are nearly dates, and those must not be made into one.
_FORMS = [
    (re.compile(form), odds)
    for form, odds in (
        (_date(r"(1[349]|20)\d\d"), 30),
        (_date(r"[0349]?\d\d"), 10),
        (r"([01]?\d|2[0-3])(:[0-5]\d){1,2}", 10),
        (r"[1-9]\d{0,2}([,.٬])\d{3}(\1\d{3})*((?!\1)[.,٫]\d+)?", 4),
        (r"\d*|(0|[1-9]\d*)[.,٫]\d{1,3}|\d+([/-])\d+(\2\d+)*", 1),
    )
]
_FORMLESS = 0.2


def weighed_by_form(readings: dict[str, float]) -> dict[str, float]:
    """The same probability in all, moved towards readings that are a date, a time or an amount in thousands."""
    weights = {text: share * _odds(western_digits(text)) for text, share in readings.items()}
    scale = sum(readings.values()) / (sum(weights.values()) or 1)
    return {text: weight * scale for text, weight in weights.items()}


def _odds(text: str) -> float:
    return next((odds for form, odds in _FORMS if form.fullmatch(text)), _FORMLESS)
