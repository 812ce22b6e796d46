"""Glyphs that a reader may see but that are not to be written down: fill, and a ligature with no evidence for it."""

import re

from warraq.support.script import HONORIFIC, LETTERS

# What ﷺ follows, as it is displayed: that is, spelled backwards and on the ligature's right.
_TITLES = ("الله", "نبي", "نبى", "رسول", "محمد", "مصطفى")
_AFTER_A_TITLE = re.compile(f"[^{LETTERS}]{{0,4}}[{LETTERS}]{{0,2}}(?:{'|'.join(title[::-1] for title in _TITLES)})")
_SURE_LIGATURE = 0.9  # its certainty, where it follows no title, ...
_LEAST_PROSE, _SURE_LETTER = 10, 0.8  # ... and how many letters must then be read beside it, how surely
# Stars before three or four last digits hide a card's number, and are kept.
_FILL = re.compile(r"(?P<mask>\*[* ]*[0-9٠-٩]{3,4}(?![0-9٠-٩.,٫٬*]))|[*#=]{3,}(?: ?[*#=])*")


def unwritten(shown: str, certainties: list[float]) -> set[int]:
    """Their places in a line, which is given from left to right."""
    places = {at for fill in _FILL.finditer(shown) if not fill["mask"] for at in range(*fill.span())}
    if HONORIFIC in shown:
        places |= {at for at, glyph in enumerate(shown) if glyph == HONORIFIC and not _is_meant(shown, certainties, at)}
    return places


def _is_meant(shown: str, certainties: list[float], at: int) -> bool:
    """Any dense blot resembles ﷺ, and it is spelled out as four words of a prayer."""
    if _AFTER_A_TITLE.match(shown, at + 1):
        return True
    prose = sum(glyph in LETTERS and sure > _SURE_LETTER for glyph, sure in zip(shown, certainties, strict=True))
    return certainties[at] > _SURE_LIGATURE and prose >= _LEAST_PROSE
