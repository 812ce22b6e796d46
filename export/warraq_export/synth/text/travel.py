"""The machine-readable zones of invented passports and identity cards."""

import re
import string
from random import Random

from warraq.support import mrz

_STATES = ("UTO", "EGY", "JOR", "SAU", "ARE", "MAR", "DZA", "TUN", "IRQ", "SYR", "OMN", "KWT", "SDN", "YEM", "D<<")


def machine_readable_zone(rng: Random, words: list[str]) -> list[str]:
    """Its lines, with check digits that hold. Names are made of these Latin words."""
    layout = rng.choices(mrz.DOCUMENTS, (3, 1, 2))[0]
    surname, *given = (re.sub("[^A-Z]", "", word.upper()) for word in rng.choices(words, k=rng.randint(2, 5)))

    def serial(length: int) -> str:
        letters = rng.choices(string.ascii_uppercase, k=rng.choice((0, 1, 1, 2, 3)))
        return "".join(letters + rng.choices(string.digits, k=length))[:length]

    def date() -> str:
        return f"{rng.randrange(100):02}{rng.randint(1, 12):02}{rng.randint(1, 28):02}"

    values = {
        "document": "P" if layout.name == "TD3" else rng.choice(("I", "ID", "IR")),
        "issuer": rng.choice(_STATES),
        "name": f"{surname}<<{'<'.join(given)}",
        "number": serial(rng.randint(7, 9)),
        "nationality": rng.choice(_STATES),
        "birth": date(),
        "sex": rng.choice("MF"),
        "expiry": date(),
        "optional": serial(rng.choice((0, 0, 7, 10, 14))),
    }
    for part in layout.parts:
        covered = "".join(values[name] for name in part.checks)
        value = mrz.check_digit(covered) if part.checks else values.get(part.name, "")
        values[part.name] = value[: part.length].ljust(part.length, mrz.FILLER)
    text = "".join(values[part.name] for part in layout.parts)
    return [text[start : start + layout.width] for start in range(0, len(text), layout.width)]
