"""The fields that an office's blank seems to have, as a template would give them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from warraq.engine import Engine
from warraq.forms.drafting.document import Values
from warraq.forms.drafting.grouping import Place, find_places
from warraq.forms.drafting.lettering import Lettering, Phrase
from warraq.forms.drafting.ruling_detection import find_figures
from warraq.forms.schema.template import Rect
from warraq.support.arrays import Grey

_MEANINGS = {  # the first that a label mentions decides
    "signature": "توقيع|امضاء|إمضاء|signature|signed",
    "date": r"تاريخ|\bdate\b|\bborn\b",
    "time": r"وقت|ساعة|\btime\b",
    "digits": r"رقم|هاتف|جوال|موبايل|عمر|عدد|هوية|مبلغ|رمز|راتب|كمية|سعر|وزن"
    r"|\bno\b|number|phone|mobile|\bage\b|\bid\b|amount",
    "letters": r"اسم|لقب|عائلة|مدينة|بلدة|قرية|مهنة|عنوان|جنسية|name|town|city|job|address",
}
_LABEL_REACH, _NAME_REACH = 70.0, 6.0  # mm
_ALIGNED = 1.5
_WIDEST_UNNAMED_LINE = 120.0  # wider, it only parts the page
_ROOM_BESIDE_LABEL, _TALLEST_LABELLED_BOX = 25.0, 25.0


@dataclass(frozen=True)
class Proposal:
    title: str
    fields: list[Values]


def propose(grey: Grey, size: tuple[float, float], engine: Engine) -> Proposal:
    """For one page. Fields have labels and no names."""
    figures = find_figures(grey, size)
    places, lettering = find_places(figures), Lettering(grey, figures, engine)
    if not lettering.is_arabic:  # options then count from the left
        places = [replace(it, ticks=tuple(sorted(it.ticks, key=lambda tick: tick.x + tick.y))) for it in places]
    namer = _Namer(lettering, places)
    tables = list(namer.tables())
    rest = [place for place in places if not any(Rect(*table["box"]).holds(place.box) for table in tables)]
    # Options take their names first, since these are the nearest words of all.
    options = {place: namer.option_names(place) for place in rest if len(place.ticks) > 1}
    labels = {place: namer.beside(place) for place in rest}
    labels = {place: label or lettering.use(lettering.above(place.box)) for place, label in labels.items()}
    wanted = [p for p in rest if labels[p] or p.shape != "line" or p.box.width < _WIDEST_UNNAMED_LINE]
    fields = tables + [_field(place, labels[place], options.get(place, [])) for place in wanted]
    fields += [field for box in figures.lettered if (field := _beside_its_label(box, lettering, places))]
    side = -1 if lettering.is_arabic else 1
    return Proposal(
        lettering.title, sorted(fields, key=lambda it: (round(_around(it).bottom / 5), side * _around(it).x))
    )


def _field(place: Place, label: str, options: list[str]) -> Values:
    found = {kind: match.start() for kind, words in _MEANINGS.items() if (match := re.search(words, label.lower()))}
    meaning, cells = min(found, key=found.__getitem__, default=""), sum(place.parts)
    keys: Values = {"label": label, "box": _rounded(place.box)}
    if len(place.ticks) > 1:
        return {"label": label, "kind": "choice", "options": options, "boxes": list(map(_rounded, place.ticks))}
    if place.ticks:
        return keys | {"kind": "checkbox"}
    if place.shape != "cells":
        kind = "date" if cells == 3 else meaning if meaning not in ("", "letters") else "text"
        return keys | {"kind": kind} | ({"boxed": False} if kind in ("digits", "date", "time") else {})
    if cells == 8 and (meaning == "date" or len(place.parts) == 3):
        return keys | {"kind": "date", "order": "dmy" if place.parts[-1] == 4 else "ymd"}
    if cells == 4 and meaning == "time":
        return keys | {"kind": "time"}
    return keys | {
        "kind": "letters" if meaning == "letters" or (not meaning and cells > 14) else "digits",
        "cells": cells,
    }


def _beside_its_label(box: Rect, lettering: Lettering, places: list[Place]) -> Values | None:
    """A box that has its label inside it, and room left to write in."""
    phrase = lettering.within(box)
    if not phrase or box.height > _TALLEST_LABELLED_BOX or any(box.grown(1).overlaps(it.box) for it in places):
        return None
    left, right = (box.x, phrase.place.x - 1) if lettering.is_arabic else (phrase.place.right + 1, box.right)
    if right - left < max(_ROOM_BESIDE_LABEL, box.width / 2):
        return None
    return _field(Place("box", box._replace(x=left, width=right - left)), lettering.use(phrase), [])


class _Namer:
    def __init__(self, lettering: Lettering, places: list[Place]) -> None:
        self._lettering, self._places = lettering, places
        self._start = 1 if lettering.is_arabic else -1  # the side on which a line begins

    def beside(self, place: Place) -> str:
        """What comes before it on its line; for a lone tick box, the nearer side."""
        box = place.ticks[0] if len(place.ticks) > 1 and place.box.height > 2 * place.ticks[0].height else place.box
        before, after = (self._near(box, side, _LABEL_REACH) for side in (self._start, -self._start))
        if len(place.ticks) == 1 and after and _gap(box, after) < min(_NAME_REACH, _gap(box, before)):
            before = after
        return self._lettering.use(before)

    def option_names(self, place: Place) -> list[str]:
        sides = [[self._near(tick, side, _LABEL_REACH) for tick in place.ticks] for side in (-1, 1)]
        gaps = [float(np.max([_gap(*pair) for pair in zip(place.ticks, side, strict=True)])) for side in sides]
        phrases = sides[int(np.argmin(gaps))] if min(gaps) < _NAME_REACH else [None] * len(place.ticks)
        names = [self._lettering.use(phrase) or str(number) for number, phrase in enumerate(phrases, 1)]
        return [name if names.index(name) == at else f"{name} {at + 1}" for at, name in enumerate(names)]

    def tables(self) -> Iterator[Values]:
        """Rows that repeat one another at an even pitch, under headings and with no labels of their own."""
        rows: list[list[Place]] = []
        for place in sorted(self._places, key=lambda place: place.box.centre[1]):
            if not rows or place.box.centre[1] - rows[-1][0].box.centre[1] > 2 * _ALIGNED:
                rows.append([])
            rows[-1].append(place)
        rows = [sorted(row, key=lambda place: -place.box.x) for row in rows]
        likes = [_repeats(upper, lower) for upper, lower in pairwise(rows)]
        for is_table, run in groupby(range(len(likes)), likes.__getitem__):
            first, *more = run
            if is_table and (table := self._table(rows[first : first + len(more) + 2])):
                yield table

    def _table(self, rows: list[list[Place]]) -> Values | None:
        pitches = np.diff([row[0].box.y for row in rows])
        own = [self._near(row[0].box, 1, _LABEL_REACH) for row in rows[1:]]
        headings = [self._lettering.above(place.box) for place in rows[0]]
        has_own = any(phrase and len(re.findall(r"[^\W\d]", phrase.text)) > 2 for phrase in own)
        if np.ptp(pitches) > _ALIGNED or has_own or sum(map(bool, headings)) < max(2, len(headings) / 2):
            return None
        columns = [
            _field(place, self._lettering.use(heading), self.option_names(place) if len(place.ticks) > 1 else [])
            for place, heading in zip(rows[0], headings, strict=True)
        ]
        first, pitch = Rect.around([place.box for place in rows[0]]), float(pitches.mean())
        for column in columns:  # rows that share a rule must not overlap
            if "box" in column:
                column["box"][3] = min(column["box"][3], int(10 * pitch) / 10 - 0.1)
        box = _rounded(first._replace(height=pitch * len(rows)))
        return {"label": "", "kind": "table", "rows": len(rows), "box": box, "column": columns}

    def _near(self, box: Rect, side: int, reach: float) -> Phrase | None:
        """No farther than the next figure on that side."""
        others = (other for place in self._places for other in place.ticks or [place.box])
        level = [other for other in others if abs(other.centre[1] - box.centre[1]) < max(box.height, other.height) / 2]
        gaps = [other.x - box.right if side > 0 else box.x - other.right for other in level]
        return self._lettering.beside(box, side, min([reach, *(gap for gap in gaps if gap > -_ALIGNED)]))


def _repeats(upper: list[Place], lower: list[Place]) -> bool:
    return len(upper) == len(lower) > 1 and all(
        a.shape == b.shape
        and a.parts == b.parts
        and abs(a.box.x - b.box.x) + abs(a.box.right - b.box.right) < 2 * _ALIGNED
        for a, b in zip(upper, lower, strict=True)
    )


def _gap(box: Rect, phrase: Phrase | None) -> float:
    return max(phrase.place.x - box.right, box.x - phrase.place.right) if phrase else np.inf


def _around(field: Values) -> Rect:
    return Rect.around([Rect(*box) for box in field.get("boxes") or [field["box"]]])


def _rounded(box: Rect) -> list[float]:
    """Inwards, so that neighbours which share a rule do not overlap."""
    left, top, right, bottom = np.ceil(box.x * 10), np.ceil(box.y * 10), box.right * 10 // 1, box.bottom * 10 // 1
    return [float(tenths) / 10 for tenths in (left, top, max(30, right - left), max(30, bottom - top))]
