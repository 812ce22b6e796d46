"""Display order (left to right on the page) and logical order (as typed).

Models emit glyphs in display order. `logical_order` inverts the Unicode bidirectional algorithm, so that the
result, shown in any editor, looks like the page.
"""

import re

from warraq.support.script import LATIN_LETTERS

_MIRROR = str.maketrans("()[]{}«»<>", ")(][}{»«><")
_ARABIC_LETTER = re.compile("[ء-ي\ufdfa]")
_NEEDS_ORDERING = re.compile(f"[0-9٠-٩٫٬{LATIN_LETTERS}]")
_JOINERS = ".,:/،"
_NUMBER = f"[0-9٠-٩٫٬]+(?:[{_JOINERS}][0-9٠-٩٫٬]+)*"
# Before any Arabic letter, Western digits also hold on to signs and hyphens.
_LEADING_NUMBER = f"[#$%٪]*[0-9]+(?:[{_JOINERS}+-][0-9]+)*[#$%٪]*(?![0-9٠-٩٫٬])"
_LATIN = f"(?:{_NUMBER})?[{LATIN_LETTERS}](?:[^ء-ي\ufdfa٠-٩]*(?:[{LATIN_LETTERS}]|[0-9][%°]?))?"
_LEFT_TO_RIGHT = re.compile(f"{_LATIN}|{_NUMBER}(?:[%٪](?![0-9٠-٩]))?")
_LEFT_TO_RIGHT_LEADING = re.compile(f"{_LATIN}|{_LEADING_NUMBER}|{_NUMBER}")
_UNIT_AND_NUMBER = re.compile(
    r"((?:[µmkdcn]?(?:g|mol|m|[lL])|mcg|I?U|mmHg|mEq|bpm|kcal)(?:/[µA-Za-z]+)?) [0-9][0-9.,/]*"
)


def logical_order(display: str) -> list[tuple[int, str]]:
    """Each character in logical order, unmirrored, with its index in `display`."""
    last_letter = _ARABIC_LETTER.search(display[::-1])
    if not last_letter:
        return _order_without_arabic(display)
    if not _NEEDS_ORDERING.search(display):
        return list(enumerate(display.translate(_MIRROR)))[::-1]
    return _right_to_left(display, 0, len(display), len(display) - last_letter.start())


def to_logical(display: str) -> str:
    return "".join(character for _, character in logical_order(display))


def to_display(logical: str) -> str:
    """The glyphs of a line from left to right."""
    from bidi.algorithm import get_display

    if re.fullmatch("[ء-ي ]*", logical):
        return logical[::-1]
    if _ARABIC_LETTER.search(logical):
        return str(get_display(logical, base_dir="R"))
    return " ".join(str(get_display(token, base_dir="L")) for token in logical.split(" "))


def _order_without_arabic(display: str) -> list[tuple[int, str]]:
    """A line of figures or Latin runs left to right, so a number written in groups keeps their order."""
    order = list(enumerate(display))
    for chain in re.finditer(f"[٠-٩][^ {LATIN_LETTERS}0-9]*[٠-٩]", display):
        order[chain.start() : chain.end()] = _right_to_left(display, chain.start(), chain.end(), chain.end())
    return order


def _right_to_left(display: str, start: int, stop: int, leading_from: int) -> list[tuple[int, str]]:
    pieces: list[list[tuple[int, str]]] = []
    at = start
    while at < stop:
        pattern = _LEFT_TO_RIGHT_LEADING if at >= leading_from else _LEFT_TO_RIGHT
        run = None if "ء" <= display[at] <= "ي" else pattern.match(display, at, stop)
        if run is None:
            pieces.append([(at, display[at].translate(_MIRROR))])
            at += 1
            continue
        end = run.end()
        if unit := _UNIT_AND_NUMBER.fullmatch(run[0]):  # "mg 80" on the page was typed "80 mg" after an Arabic word
            end = at + unit.end(1)
        if display[end : end + 1] == ")" and run[0].count("(") > run[0].count(")"):
            end += 1
        pieces.append([(index, display[index]) for index in range(at, end)])
        at = end
    return [item for piece in reversed(pieces) for item in piece]
