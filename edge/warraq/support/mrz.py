"""The machine-readable zone (MRZ) of passports, visas and identity cards, as ICAO Doc 9303 lays it out."""

import string
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

FILLER = "<"
LETTERS, DIGITS = string.ascii_uppercase + FILLER, string.digits + FILLER
ANY = string.digits + LETTERS


class Part(NamedTuple):
    name: str
    length: int
    characters: str
    checks: tuple[str, ...] = ()  # of a check digit: the parts that it covers


@dataclass(frozen=True)
class Layout:
    name: str
    width: int
    parts: tuple[Part, ...]  # through all its lines

    @property
    def characters(self) -> list[str]:
        """What may stand at each position."""
        return [part.characters for part in self.parts for _ in range(part.length)]

    @property
    def height(self) -> int:
        return len(self.characters) // self.width

    def spans(self) -> dict[str, slice]:
        spans, start = {}, 0
        for part in self.parts:
            spans[part.name], start = slice(start, start + part.length), start + part.length
        return spans

    def fields(self, text: str) -> dict[str, str]:
        """What the zone says, without its fillers and check digits. Dates are YYMMDD."""
        spans = self.spans()
        values = {part.name: text[spans[part.name]] for part in self.parts if not part.checks}
        values["surname"], _, values["given_names"] = values.pop("name").partition(2 * FILLER)
        if text[spans["number_check"]] == FILLER:
            rest, _, values["optional"] = values["optional"].partition(FILLER)
            values["number"] += rest[:-1]
        return {name: " ".join(value.replace(FILLER, " ").split()) for name, value in values.items()}

    def failed_checks(self, text: str) -> list[str]:
        """The check digits that do not hold in the zone's lines, given end to end."""
        values = {name: text[span] for name, span in self.spans().items()}
        return [name for name, covered, digit in self._checks(values) if not _holds(covered, digit)]

    def _checks(self, values: dict[str, str]) -> Iterator[tuple[str, str, str]]:
        for part in self.parts:
            covered, digit = "".join(values[name] for name in part.checks), values[part.name]
            if part.name == "number_check" and digit == FILLER:  # a long number runs on, and ends with its check digit
                rest = values["optional"].partition(FILLER)[0]
                covered, digit = covered + rest[:-1], rest[-1:]
            if part.checks:
                yield part.name, covered, digit


def check_digit(text: str) -> str:
    return str(sum(weight * int(c.replace(FILLER, "0"), 36) for weight, c in zip(cycle((7, 3, 1)), text)) % 10)


def _holds(covered: str, digit: str) -> bool:
    return digit == check_digit(covered) or (digit == FILLER and not covered.strip(FILLER))


def _checked(name: str, length: int, characters: str) -> tuple[Part, Part]:
    return Part(name, length, characters), Part(f"{name}_check", 1, DIGITS, (name,))


def _overall(*parts: Part) -> Part:
    return Part("overall_check", 1, DIGITS, tuple(part.name for part in parts))


_HEAD = Part("document", 2, ANY), Part("issuer", 3, LETTERS)
_NUMBER, _BIRTH, _EXPIRY = _checked("number", 9, ANY), _checked("birth", 6, DIGITS), _checked("expiry", 6, DIGITS)
_NATIONALITY, _SEX = Part("nationality", 3, LETTERS), Part("sex", 1, "MFX" + FILLER)


def _of_two_lines(name: str, width: int, *optional: Part, overall: bool = True) -> Layout:
    first = *_HEAD, Part("name", width - 5, LETTERS)
    last = [_overall(*_NUMBER, *_BIRTH, *_EXPIRY, *optional)] if overall else []
    return Layout(name, width, (*first, *_NUMBER, _NATIONALITY, *_BIRTH, _SEX, *_EXPIRY, *optional, *last))


def _of_a_card() -> Layout:
    optional, more = Part("optional", 15, ANY), Part("more_optional", 11, ANY)
    second = *_BIRTH, _SEX, *_EXPIRY, _NATIONALITY, more, _overall(*_NUMBER, optional, *_BIRTH, *_EXPIRY, more)
    return Layout("TD1", 30, (*_HEAD, *_NUMBER, optional, *second, Part("name", 30, LETTERS)))


DOCUMENTS = (
    _of_two_lines("TD3", 44, *_checked("optional", 14, ANY)),
    _of_two_lines("TD2", 36, Part("optional", 7, ANY)),
    _of_a_card(),
)
VISAS = (
    _of_two_lines("MRV-A", 44, Part("optional", 16, ANY), overall=False),
    _of_two_lines("MRV-B", 36, Part("optional", 8, ANY), overall=False),
)
