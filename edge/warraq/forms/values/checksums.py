"""Check digits."""

import importlib
import re

_STDNUM = {
    "luhn": "luhn",
    "verhoeff": "verhoeff",
    "damm": "damm",
    "iso7064_mod11_2": "iso7064.mod_11_2",
    "iso7064_mod11_10": "iso7064.mod_11_10",
    "iso7064_mod97_10": "iso7064.mod_97_10",
    "iban": "iban",
}
_WITH_LETTERS = ("iban", "iso7064_mod97_10", "iso7064_mod11_2")  # the others check a code's digits alone
CODE_CHECKSUMS = ("mod11", *_STDNUM)
CHECKSUMS = tuple(name for name in CODE_CHECKSUMS if name != "iban")


def passes_checksum(checksum: str, text: str) -> bool:
    text = re.sub("[^0-9A-Z]" if checksum in _WITH_LETTERS else "[^0-9]", "", text)
    if checksum == "mod11":
        return bool(text) and sum(weight * int(digit) for weight, digit in enumerate(reversed(text), 1)) % 11 == 0
    return bool(importlib.import_module(f"stdnum.{_STDNUM[checksum]}").is_valid(text))
