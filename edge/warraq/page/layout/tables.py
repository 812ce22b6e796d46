"""Tables: those that rules draw, and those that only their alignment shows."""

from itertools import pairwise

import numpy as np

from warraq.page.bands import linked
from warraq.page.layout.rows import (
    Block,
    Cell,
    Fragment,
    Rules,
    around,
    cells_of,
    in_reading_order,
    rows_of,
    runs_leftward,
    text_of,
)
from warraq.page.layout.wrapping import is_figure, unwrapped
from warraq.page.params import Layout
from warraq.support.arrays import Array


def ruled_tables(pieces: list[Fragment], rules: Rules, leftward: bool) -> list[Block]:
    size = float(np.median([piece.height for piece in pieces]))
    across, down = rules.across, rules.down
    meet = ((across[:, None, :2] < down[:, 2:] + size / 2) & (across[:, None, 2:] > down[:, :2] - size / 2)).all(axis=2)
    links = np.zeros((len(across) + len(down),) * 2, bool)
    links[: len(across), len(across) :] = meet
    grids = [
        (across[[i for i in group if i < len(across)]], down[[i - len(across) for i in group if i >= len(across)]])
        for group in linked(links)
        if len(group) > 2
    ]
    tables, free = [], set(pieces)
    for grid in sorted(grids, key=lambda grid: np.ptp(np.vstack(grid)[:, 1::2])):  # an inner table before its frame
        if table := _ruled_table([piece for piece in pieces if piece in free], *grid, size, leftward):
            tables.append(table)
            free -= {piece for row in table.rows for cell in row for piece in cell}
    return tables


def lines_and_tables(pieces: list[Fragment], rules: Rules, leftward: bool) -> list[Block]:
    """One column's rows, with each run of them that lines up as a table."""
    rows = [cells_of(row, rules) for row in rows_of(pieces)]
    blocks, at = [], 0
    while at < len(rows):
        run, lone = _aligned_run(rows[at:])
        several = [row for row in run if len(row) > 1]
        if len(several) >= 2 and sum(map(len, several)) >= 6 and not is_verse([(row[-1], row[0]) for row in several]):
            table = _unruled_table(run, rules)
            for row in lone:  # the last row's cell may wrap too
                if len(longer := _unruled_table([*run, row], rules)) > len(table):
                    break
                run, table = [*run, row], longer
            blocks.append(_directed(table, leftward))
            at += len(run)
        else:
            blocks.append(Block([rows[at][::-1] if runs_leftward(_pieces([rows[at]]), leftward) else rows[at]]))
            at += 1
    return blocks


def is_verse(halves: list[tuple[Cell, Cell]]) -> bool:
    """Whether right and left halves are of like length, and rhyme down the left or with each other."""
    texts = [
        ["".join(c for c in text_of(half) if "ء" <= c <= "ي" or c == " ").strip() for half in pair] for pair in halves
    ]
    texts = [pair for pair in texts if min(map(len, pair)) > max(8, 0.6 * max(map(len, pair)))]
    if len(texts) < max(2, 0.7 * len(halves)):
        return False
    # The rhyme is the last consonant, whatever long vowel follows it. ة ends too many words to count.
    rhymes = [[half.rstrip("اويى")[-1:].replace("ة", "") for half in pair] for pair in texts]
    down = np.mean([bool(first[1]) and first[1] == second[1] for first, second in pairwise(rhymes)])
    return bool(max(down, np.mean([bool(right) and right == left for right, left in rhymes])) > 0.65)


def _ruled_table(pieces: list[Fragment], across: Array, down: Array, size: float, leftward: bool) -> Block | None:
    left, top, right, bottom = around([*across, *down])
    xs = _edges([left, right, *(down[:, 0] + down[:, 2]) / 2], size)
    ys = _edges([top, bottom, *(across[:, 1] + across[:, 3]) / 2], size)
    ys = _with_heading(pieces, xs, ys)
    grid: list[list[Cell]] = [[[] for _ in xs[1:]] for _ in ys[1:]]
    for piece in pieces:
        x = (piece.left + piece.right) / 2
        if xs[0] < x < xs[-1] and ys[0] < piece.middle < ys[-1]:
            grid[np.searchsorted(ys, piece.middle) - 1][np.searchsorted(xs, x) - 1].append(piece)
    lined = [row for cells in grid for row in _items([rows_of(cell) for cell in cells])]
    if any(len(lines) > Layout.MOST_LINES_IN_A_CELL for row in lined for lines in row):
        return None
    rows = [
        [[piece for line in lines for piece in in_reading_order(line)] for lines in row] for row in lined if any(row)
    ]
    if len(rows) < 2 or not any(sum(map(bool, row)) > 1 for row in rows):
        return None
    return _directed(rows, leftward)


def _with_heading(pieces: list[Fragment], xs: Array, ys: Array) -> Array:
    """Rules do not show on a dark heading. It is the row just above them, if its words keep to the columns."""
    top = ys[0] - np.median(np.diff(ys)) if len(ys) > 2 else ys[0]
    above = [piece for piece in pieces if top < piece.middle < ys[0] and xs[0] < piece.right and piece.left < xs[-1]]
    spans = np.searchsorted(xs, [(p.left + p.height / 2, p.right - p.height / 2) for p in above]).reshape(-1, 2)
    is_heading = (spans[:, 0] == spans[:, 1]).all() and len(set(spans[:, 0])) > max(2, (len(xs) - 1) / 2)
    return np.insert(ys, 0, top) if is_heading else ys


def _edges(places: list[float], size: float) -> Array:
    ordered = np.sort(places)
    return np.array([group.mean() for group in np.split(ordered, 1 + np.flatnonzero(np.diff(ordered) > 0.7 * size))])


def _items(cells: list[list[list[Fragment]]]) -> list[list[list[list[Fragment]]]]:
    """Invoices often rule their columns and not their items: then each figure of a column begins a row."""
    figures = max((lines for lines in cells if all(is_figure(line) for line in lines)), key=len, default=[])
    if len(figures) < 2 or sum(len(lines) >= len(figures) for lines in cells) < 2:
        return [cells]
    tops = [line[0].middle - 0.6 * line[0].height for line in figures[1:]]
    return [
        [[line for line in lines if np.searchsorted(tops, line[0].middle) == item] for lines in cells]
        for item in range(len(figures))
    ]


def _aligned_run(rows: list[list[Cell]]) -> tuple[list[list[Cell]], list[list[Cell]]]:
    """The first rows, as far as their cells keep to columns; and any lone cells after them that do so too."""
    count = aligned = 1
    for at in range(1, len(rows) if len(rows[0]) > 1 else 0):
        above, here = rows[at - 1][0][0], rows[at][0][0]
        widest = max(len(_columns(rows[:at])), len(rows[at]))
        is_far = here.middle - above.middle > Layout.WIDEST_ROW_GAP * max(
            p.height for p in _pieces(rows[at - 1 : at + 1])
        )
        columns = len(_columns(rows[: at + 1]))
        # Under a label and its value, a row with many more cells is the heading of another table.
        is_heading = len(rows[at]) > 3 and max(map(len, rows[:at])) <= 2
        if is_far or columns < widest or at - count > 2 or is_heading:
            break
        count, aligned = at + 1 if len(rows[at]) > 1 else count, at + 1
    return rows[:count], rows[count:aligned]


def _columns(rows: list[list[Cell]]) -> list[list[float]]:
    """The left and right of each stretch that some cell covers."""
    columns: list[list[float]] = []
    for left, right in sorted((min(p.left for p in cell), max(p.right for p in cell)) for row in rows for cell in row):
        if columns and left < columns[-1][1]:
            columns[-1][1] = max(columns[-1][1], right)
        else:
            columns.append([left, right])
    return columns


def _unruled_table(run: list[list[Cell]], rules: Rules) -> list[list[Cell]]:
    columns = _columns(run)
    # A heading need not stand over its figures, so neighbouring columns that no row uses both of are one.
    used = [
        {at for at, row in enumerate(run) for cell in row if left <= cell[0].left <= right} for left, right in columns
    ]
    while len(columns) > max(map(len, run)):
        apart = [at for at in range(len(columns) - 1) if not used[at] & used[at + 1]]
        if not apart:
            break
        at = min(apart, key=lambda at: columns[at + 1][0] - columns[at][1])
        columns[at : at + 2], used[at : at + 2] = [[columns[at][0], columns[at + 1][1]]], [used[at] | used[at + 1]]
    lines: list[list[Cell]] = [[[] for _ in columns] for _ in run]
    for line, row in zip(lines, run, strict=True):
        for cell in row:
            line[np.searchsorted([right for _, right in columns], cell[0].left)] += cell
    return unwrapped(lines, columns, rules)


def _directed(rows: list[list[Cell]], leftward: bool) -> Block:
    filled = [at for at in range(len(rows[0])) if any(row[at] for row in rows)]
    order = filled[::-1] if runs_leftward(_pieces(rows), leftward) else filled
    return Block([[row[at] for at in order] for row in rows], is_table=True)


def _pieces(rows: list[list[Cell]]) -> list[Fragment]:
    return [piece for row in rows for cell in row for piece in cell]
