"""Breaking a label, its hint and their English into lines."""

import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

from warraq.forms.layout.shapes import Caption, is_arabic, width_in_ems
from warraq.forms.schema.template import Rect, Wording

LABEL_SIZE = 4.3  # mm to the em
HINT_GREY = 70
_SHARES = {"label": 1.0, "hint": 0.8, "label_en": 0.74, "hint_en": 0.68}  # of the size, in the order that they are set
_LEADING, _LATIN_LEADING = 1.25, 1.15
_BETWEEN = 0.7  # ems between two parts on one line
_SHRINKING, _SMALLEST = 0.94, 1.2
COMFORTABLE = 0.88  # of the full size; wording that would be smaller is given more room
_ARABIC_EM, _LATIN_EM = 0.4, 0.46  # a character's usual width, with some to spare


class _Part(NamedTuple):
    text: str
    size: float
    width: float
    grey: int
    is_run_on: bool  # one of several lines of a paragraph


def usual_width(text: str) -> float:
    """In ems, from the count of characters. Layouts rest on this, as a font or a shaper may measure otherwise later."""
    return sum(not unicodedata.combining(letter) for letter in text) * (_ARABIC_EM if is_arabic(text) else _LATIN_EM)


def usual_height(wording: Wording, width: float, size: float = LABEL_SIZE) -> float:
    """What the wording needs at a size that is still easy to read. Printed sheets depend on this too."""
    return sum(map(_height, _lines(wording, width, size * COMFORTABLE, usual_width)))


def set_wording(
    wording: Wording, area: Rect, size: float = LABEL_SIZE, rest: float = 1.0, centred: bool = False
) -> list[Caption]:
    """As large as fits. `rest` is 0 to hang it from the top of the area, 1 to stand it on the bottom."""
    while True:
        lines = _lines(wording, area.width, size, width_in_ems)
        spare = area.height - sum(map(_height, lines))
        if size < _SMALLEST or (spare >= 0 and all(line[0].width <= area.width for line in lines)):
            break
        size *= _SHRINKING
    captions, top = [], area.y + rest * spare
    for line in lines:
        unused = area.width - sum(part.width for part in line) - _BETWEEN * size * (len(line) - 1)
        from_left = line[0].is_run_on and not is_arabic(line[0].text)
        right = area.right - unused * (0.5 if centred else from_left)
        for part in line:
            captions.append(Caption(part.text, right, top + 0.7 * _height(line), part.size, part.grey))
            right -= part.width + _BETWEEN * size
        top += _height(line)
    return captions


def _lines(wording: Wording, width: float, size: float, measure: Callable[[str], float]) -> list[list[_Part]]:
    """Short parts share a line, from the right."""
    lines: list[list[_Part]] = []
    for key, share in _SHARES.items():
        own = size * share
        texts = list(_wrapped(getattr(wording, key), width / own, measure))
        for text in texts:
            part = _Part(text, own, measure(text) * own, HINT_GREY * key.startswith("hint"), len(texts) > 1)
            beside = lines[-1] if lines and not part.is_run_on and not lines[-1][0].is_run_on else []
            if beside and sum(other.width + _BETWEEN * size for other in beside) + part.width <= width:
                beside.append(part)
            else:
                lines.append([part])
    return lines


def _wrapped(text: str, ems: float, measure: Callable[[str], float]) -> Iterator[str]:
    for paragraph in text.splitlines():
        line, used = list[str](), 0.0
        for word in paragraph.split():
            if line and word != "*" and used + measure(word) > ems:
                yield " ".join(line)
                line, used = [], 0.0
            line.append(word)
            used += measure(word + " ")
        if line:
            yield " ".join(line)


def _height(line: list[_Part]) -> float:
    return max(part.size * (_LEADING if is_arabic(part.text) else _LATIN_LEADING) for part in line)
