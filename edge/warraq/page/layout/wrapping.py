"""Which lines of a table with no grid are one row, whose cells wrap."""

from itertools import pairwise

import numpy as np

from warraq.page.layout.rows import Cell, Rules, text_of
from warraq.page.params import Layout

Row = list[Cell]  # one for each column, perhaps empty


def unwrapped(lines: list[Row], columns: list[list[float]], rules: Rules) -> list[Row]:
    """`columns` gives the left and right of each."""
    middles = [float(np.mean([piece.middle for cell in line for piece in cell])) for line in lines]
    ruled = [rules.crossing((columns[0][0] + columns[-1][1]) / 2, *pair) > 0 for pair in pairwise(middles)]
    steps, height = np.diff(middles), np.median([piece.height for line in lines for cell in line for piece in cell])
    pitch = np.quantile(steps, 0.75, method="lower" if len(steps) > 3 else "higher")
    between_rules = _are_between_rules(lines, ruled)
    has_figures = [sum(is_figure(line[at]) for line in lines) > 1 for at in range(len(columns))]
    rows = [lines[0]]
    for (above, line), step, is_ruled, is_between in zip(pairwise(lines), steps, ruled, between_rules[1:], strict=True):
        is_tight = (
            step < (Layout.VERY_TIGHT if all(line) and all(above) else Layout.TIGHT) * pitch
            or step < Layout.OVERLAP * height
        )
        lacks_figures = any(has_figures) and not any(map(is_figure, line))
        runs_on = lacks_figures and step < Layout.LOOSEST * pitch and _overflows(above, line, columns)
        if (is_between or is_tight or runs_on) and not is_ruled and not _begins_a_row(line, rows[-1], has_figures):
            rows[-1] = [cell + more for cell, more in zip(rows[-1], line, strict=True)]
        else:
            rows.append(line)
    return rows


def is_figure(cell: Cell) -> bool:
    text = text_of(cell)
    return sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))


def _are_between_rules(lines: list[Row], ruled: list[bool]) -> list[bool]:
    """For each line, whether the rules around it are those of one row: there, some cell has only a line."""
    found = []
    for group in np.split(np.arange(len(lines)), 1 + np.flatnonzero(ruled)):
        counts = np.sum([[bool(cell) for cell in lines[at]] for at in group], axis=0)
        is_row = 1 in counts and counts.max() <= Layout.MOST_WRAPPED if sum(ruled) > 1 else False
        found += [is_row or (sum(ruled) > 2 and len(group) == 2)] * len(group)
    return found


def _begins_a_row(line: Row, above: Row, has_figures: list[bool]) -> bool:
    """A figure does not wrap, so one under another does; and so does one under its column's heading."""
    cells = zip(above, line, has_figures, strict=True)
    return any(is_figure(lower) and (is_figure(upper) or (upper and of_figures)) for upper, lower, of_figures in cells)


def _overflows(above: Row, line: Row, columns: list[list[float]]) -> bool:
    """Whether each of the line's cells is under several words that fill their column."""

    def is_full(cell: Cell, left: float, right: float) -> bool:
        width = sum(piece.right - piece.left for piece in cell)
        return " " in text_of(cell) and width > Layout.FULL * (right - left)

    return not all(line) and all(is_full(a, *span) for a, cell, span in zip(above, line, columns, strict=True) if cell)
