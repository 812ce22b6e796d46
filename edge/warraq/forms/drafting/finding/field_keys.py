"""Places, choices and tables as the keys of a template's fields."""

from warraq.forms.drafting.document import Values
from warraq.forms.drafting.finding.choices import Choice
from warraq.forms.drafting.finding.grids import Table
from warraq.forms.drafting.finding.lettering import LEFT, RIGHT, Phrase, text_of
from warraq.forms.drafting.finding.meanings import allows_several, is_hijri, meaning_of
from warraq.forms.drafting.finding.places import Place
from warraq.forms.kinds.keys import MOST_CELLS
from warraq.forms.schema.template import Rect

_MOST_DECIMALS = 3
_LONGEST_NUMBER = 14  # cells, where no label says what they are for
_LARGEST_SQUARE, _SMALLEST_DIGIT = 14.0, 5.0  # mm


def place_keys(place: Place) -> Values:
    wording = _wording(place.label) or ({"label": place.widget.name} if place.widget and place.widget.name else {})
    words = " ".join(wording.values())
    meaning = "signature" if place.widget and place.widget.kind == "signature" else meaning_of(words)
    if place.shape == "tick":
        keys: Values = {"kind": "checkbox"}
    elif 0 < len(place.cells) <= MOST_CELLS:
        keys = _in_cells(place, meaning)
    else:
        keys = _written_freely(place, meaning)
    if keys["kind"] == "date":
        keys |= _date_keys(place, words)
    return wording | keys | ({} if "boxes" in keys else {"box": place.box})


def choice_keys(choice: Choice) -> Values:
    if len(choice.ticks) == 1:
        tick = choice.ticks[0]
        is_count = meaning_of(text_of(choice.question)) == "digits" and tick.box.height > _SMALLEST_DIGIT
        kind = {"kind": "digits", "cells": 1} if is_count else {"kind": "checkbox"}
        return place_keys(tick) | _wording(choice.question + tick.label) | kind
    names: list[str] = []
    for number, tick in enumerate(choice.ticks, 1):
        name = _wording(tick.label).get("label") or str(number)
        names.append(f"{name} ({number})" if name in names else name)
    keys = {"kind": "choice", "options": names, "boxes": [tick.box for tick in choice.ticks]}
    return _wording(choice.question) | keys | ({"multiple": True} if allows_several(text_of(choice.question)) else {})


def table_keys(table: Table) -> Values:
    first = Rect.around([place.box for place in table.rows[0]])
    first = first._replace(y=max(first.y, first.bottom - table.pitch))
    for place in table.rows[0]:  # no taller than a row, or the rows would overlap
        top = max(place.box.y, first.y + 0.1)
        place.box = place.box._replace(y=top, height=place.box.bottom - top)
        place.combs = [[cell._replace(y=top, height=cell.bottom - top) for cell in comb] for comb in place.combs]
    box = first._replace(height=table.pitch * len(table.rows))
    columns = [place_keys(place) for place in table.rows[0]]
    return _wording(table.question) | {"kind": "table", "rows": len(table.rows), "box": box, "column": columns}


def _wording(phrases: list[Phrase]) -> Values:
    """A label in two languages gives both."""
    latin = [phrase for phrase in phrases if phrase.side == LEFT and phrase.is_wordy]
    arabic = [phrase for phrase in phrases if phrase not in latin]
    if latin and any(phrase.side == RIGHT for phrase in arabic):
        return {"label": text_of(arabic), "label_en": text_of(latin)}
    return {"label": text} if (text := text_of(phrases)) else {}


def _in_cells(place: Place, meaning: str) -> Values:
    parts, count = [len(comb) for comb in place.combs], len(place.cells)
    own = {"boxes": place.cells} if len(parts) > 1 else {}
    if count == 8 and (meaning == "date" or parts in ([2, 2, 4], [4, 2, 2])):
        return {"kind": "date"} | own
    if count == 4 and meaning == "time":
        return {"kind": "time"} | own
    if len(parts) == 2 and min(parts) <= _MOST_DECIMALS and meaning == "amount":
        whole, fraction = place.combs if parts[1] <= _MOST_DECIMALS else place.combs[::-1]
        return {"kind": "digits", "cells": count, "decimals": len(fraction), "boxes": whole + fraction}
    is_latin = bool(place.label) and all(phrase.side == LEFT for phrase in place.label)
    is_words = meaning in ("letters", "text") or (not meaning and count > _LONGEST_NUMBER)
    if meaning == "code" or (is_words and is_latin):
        return {"kind": "code", "cells": count} | own
    return {"kind": "letters", "cells": count} if is_words else {"kind": "digits", "cells": count} | own


def _written_freely(place: Place, meaning: str) -> Values:
    if place.line and place.line.parts == 3 and place.rows == 1:
        return {"kind": "date", "boxed": False}
    if meaning == "signature":
        return {"kind": "signature"}
    if place.rows == 1 and meaning in ("date", "time", "digits"):
        return {"kind": meaning, "boxed": False}
    if place.rows == 1 and meaning == "amount":
        return {"kind": "digits", "boxed": False}
    is_square = max(place.box[2:]) < _LARGEST_SQUARE and place.shape == "box" and not meaning
    return {"kind": "checkbox" if is_square else "text"}


def _date_keys(place: Place, words: str) -> Values:
    """Arabic forms have the day on the right, and Latin ones on the left, unless the cells show otherwise."""
    parts = [len(comb) for comb in place.combs]
    is_latin = bool(place.label) and all(phrase.side == LEFT for phrase in place.label)
    is_day_first = parts[-1] == 4 if len(parts) == 3 else is_latin
    calendar = {"calendar": "hijri"} if is_hijri(place.after) or is_hijri(words) else {}
    return {"order": "dmy" if is_day_first else "ymd"} | calendar
