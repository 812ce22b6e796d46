"""Rows of places that repeat one another under headings: tables, rating grids, and grids of separate answers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from warraq.forms.drafting.finding.choices import Choice
from warraq.forms.drafting.finding.lettering import Phrase, text_of
from warraq.forms.drafting.finding.meanings import is_rating
from warraq.forms.drafting.finding.places import Place, lone_cell, rows_of
from warraq.forms.drafting.finding.surroundings import Surroundings

_ALIGNED = 1.5  # mm
_FARTHEST_ROW = 14.0  # mm between two rows
_WIDEST_RATING = 17.0  # mm; a wider cell is for writing, unless its heading is a rating


@dataclass
class Table:
    """The `label` of each place in its first row is that column's heading."""

    rows: list[list[Place]]
    question: list[Phrase]

    @property
    def pitch(self) -> float:
        return (self.rows[-1][0].box.bottom - self.rows[0][0].box.bottom) / (len(self.rows) - 1)


def part_headed_combs(around: Surroundings) -> None:
    """Narrow columns look like a comb, until a heading is seen over each."""
    headed: list[Place] = []
    for place in sorted((it for it in around.places if it.shape == "cells"), key=lambda it: it.box.y):
        headings = [around.above(cell) for cell in place.cells]
        has_own = all(it and headings.count(it) == 1 for it in headings) and not _are_date_hints(headings)
        if has_own or any(_repeats([upper], [place]) for upper in headed):
            headed.append(place)
    cells = [lone_cell(cell) for place in headed for cell in place.cells]
    around.places[:] = [place for place in around.places if place not in headed] + cells


def find_grids(around: Surroundings) -> tuple[list[Table], list[Choice]]:
    """Places in a grid that is neither are given their labels."""
    tables, choices = [], []
    for rows in _repeating(rows_of(around.places, around.start)):
        headings = [around.above(place.box) for place in rows[0]]
        has_words_inside = any(around.beside(place, around.start) for row in rows for place in row[1:])
        if (
            has_words_inside
            or not all(headings.count(it) == 1 for it in headings if it)
            or sum(map(bool, headings)) < 2
        ):
            continue
        questions = [around.label_beside(row[0], around.start) for row in rows]
        is_asked = sum(any(phrase.is_wordy for phrase in it) for it in questions) > len(rows) / 2
        around.lettering.use([phrase for phrases in headings + questions for phrase in phrases])
        if 3 * sum(map(bool, headings)) >= 2 * len(headings) and _are_options(rows[0], headings):
            for row, question in zip(rows, questions, strict=True):
                _name(row, headings)
                choices.append(Choice(row, question))
        elif not is_asked and np.ptp(np.diff([row[0].box.bottom for row in rows])) < _ALIGNED:
            _name(rows[0], headings)
            tables.append(Table(rows, _heading_over(headings, around)))
        else:
            for number, (row, question) in enumerate(zip(rows, questions, strict=True), 1):
                own = question if is_asked else [Phrase(str(number), row[0].box)]
                _name(row, [heading + own for heading in headings])
    return tables, choices


def _name(row: list[Place], labels: list[list[Phrase]]) -> None:
    for place, label in zip(row, labels, strict=True):
        place.label = label


def _heading_over(headings: list[list[Phrase]], around: Surroundings) -> list[Phrase]:
    first = next(heading for heading in headings if heading)[0].place
    return around.lettering.use(around.lettering.over(first._replace(x=0, width=1000), 14)[:1])


def _are_date_hints(headings: list[list[Phrase]]) -> bool:
    return all(text_of(heading).upper() in ("D", "M", "Y", "J", "A") for heading in headings)


def _are_options(row: list[Place], headings: list[list[Phrase]]) -> bool:
    if all(place.shape == "tick" for place in row):
        return True
    is_narrow = len(row) > 2 and all(place.box.width < _WIDEST_RATING for place in row)
    are_ratings = 2 * sum(is_rating(text_of(heading)) for heading in headings) > len(row)
    return all(place.shape in ("box", "tick") for place in row) and (is_narrow or are_ratings)


def _repeating(rows: list[list[Place]]) -> Iterator[list[list[Place]]]:
    run: list[list[Place]] = rows[:1]
    for upper, lower in pairwise([*rows, []]):
        if len(upper) > 1 and _repeats(upper, lower):
            run.append(lower)
            continue
        if len(run) > 1:
            yield run
        run = [lower]


def _repeats(upper: list[Place], lower: list[Place]) -> bool:
    return len(upper) == len(lower) and all(
        len(a.cells) == len(b.cells)
        and abs(a.box.x - b.box.x) + abs(a.box.right - b.box.right) < 2 * _ALIGNED
        and b.box.y - a.box.bottom < _FARTHEST_ROW
        for a, b in zip(upper, lower, strict=True)
    )
