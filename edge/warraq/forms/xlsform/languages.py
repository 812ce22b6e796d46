"""A questionnaire's wording, in the one or two languages that its paper will have."""

import re
from typing import Any

from warraq.forms.layout.shapes import is_arabic

_NAMES = {"ar": "arabic|عرب", "en": "english", "fr": "french|français", "ku": "kurd", "es": "spanish|español"}
_MARKUP = re.compile(r"</?(span|b|i|u|p|br|div|font|h\d)\b[^>]*>|\*\*|^#+ ")
_OF_OR_OTHER = {"Other": "أخرى", "Specify other.": "أخرى، حدّد"}  # pyxform's own words


class Languages:
    """`only` is a code or a name, such as "ar". Without it, the paper has Arabic with English or another under it."""

    def __init__(self, only: str = "") -> None:
        self._only = only.strip().lower()
        self.seen: set[str] = set()  # the questionnaire's languages
        self.is_found = not only
        self._has_arabic = False

    def both(self, given: Any) -> tuple[str, str]:
        """The first language's text, and any second's."""
        texts = {name: _plain(text) for name, text in (given if isinstance(given, dict) else {"": given}).items()}
        texts = {name: text for name, text in texts.items() if text}
        self.seen |= texts.keys() - {"", "default"}
        arabic, english = self._in("ar", texts), self._in("en", texts)
        self._has_arabic |= bool(arabic)
        other = english or next((text for text in texts.values() if not is_arabic(text)), "")
        if self._has_arabic and other in _OF_OR_OTHER and not is_arabic(arabic):
            arabic = _OF_OR_OTHER[other]
        if self._only:
            own = arabic if self._only == "ar" else self._in(self._only, texts)
            self.is_found |= bool(own) or (self._only == "en" and bool(other))
            return own or arabic or other, ""
        return arabic or other, other if arabic and other != arabic else ""

    def keys(self, key: str, given: Any) -> dict[str, str]:
        """KEY and KEY_en, where there are any."""
        return {name: text for name, text in zip((key, f"{key}_en"), self.both(given), strict=True) if text}

    @staticmethod
    def _in(code: str, texts: dict[str, str]) -> str:
        name = rf"\({re.escape(code)}\b|^{re.escape(code)}\b|{_NAMES.get(code, '$^')}"
        named = next((text for language, text in texts.items() if language and re.search(name, language.lower())), "")
        return named or next((text for text in texts.values() if code == "ar" and is_arabic(text)), "")


def _plain(text: Any) -> str:
    """Without the markup of a screen, or the answers that it would show."""
    text = re.sub(r"\$\{[^}]*\}", "…", str(text))
    return " ".join(_MARKUP.sub(" ", text).split()).strip("-")
