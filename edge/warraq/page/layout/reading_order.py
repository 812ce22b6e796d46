"""A page's reading order: columns one after another, and tables, labelled values and verses by row."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from warraq.page.layout.rows import Block, Fragment, Rules, around, in_reading_order, is_latin, rows_of, text_of
from warraq.page.layout.tables import is_verse, lines_and_tables, ruled_tables
from warraq.page.layout.wrapping import is_figure
from warraq.page.params import Layout
from warraq.support.arrays import Array

Item = Fragment | Block  # a ruled table is ordered as one thing
Sides = tuple[tuple[int, ...], tuple[int, ...]]  # the indices of what is to the right, and to the left


def blocks_in_order(pieces: list[Fragment], rules: Rules) -> list[Block]:
    if not pieces:
        return []
    leftward = not is_latin(pieces)
    tables = ruled_tables(pieces, rules, leftward)
    taken = {piece for table in tables for row in table.rows for cell in row for piece in cell}
    blocks: list[Block] = []
    for column in _columns([*tables, *(piece for piece in pieces if piece not in taken)], rules, Layout.MOST_DEPTH):
        from_top = sorted(column, key=lambda item: item.box[1] + item.box[3])
        for are_pieces, group in groupby(from_top, key=lambda item: isinstance(item, Fragment)):
            items = list(group)
            blocks += (
                lines_and_tables(_loose(items), rules, leftward)
                if are_pieces
                else [i for i in items if isinstance(i, Block)]
            )
    return blocks


def facing_page(boxes: Array, size: float, page_width: float) -> Array:
    """Which of (n, 4) boxes make a narrow strip that runs off one side of the picture, clear of the main text."""
    facing = np.zeros(len(boxes), bool)
    for near, far in ((boxes[:, 0], boxes[:, 2]), (page_width - boxes[:, 2], page_width - boxes[:, 0])):
        cut_off = near < 0.3 * size
        if cut_off.sum() < 3:
            continue
        reach = np.percentile(far[cut_off], 90)
        strip = far <= reach + size
        main = ~strip
        if main.sum() >= 3 and np.percentile(near[main], 10) > reach + size:
            facing |= strip & (reach < 0.6 * np.percentile((far - near)[main], 75))
    return facing


def _loose(items: list[Item]) -> list[Fragment]:
    return [item for item in items if isinstance(item, Fragment)]


def _columns(items: list[Item], rules: Rules, depth: int) -> list[list[Item]]:
    """Split at the longest gutter that parts two columns, and then each part likewise."""
    if len(items) < 3 or not depth or not _loose(items):
        return [items]
    boxes = np.array([item.box for item in items])
    size = float(np.median([piece.height for piece in _loose(items)]))
    gutters = _gutters(boxes, size, rules) | _between_scripts(items)
    for right, left in sorted(gutters, key=lambda sides: -len(sides[0]) - len(sides[1])):
        sides = [[items[index] for index in side] for side in (right, left)]
        if _are_columns(sides[0], sides[1], rules, size):
            rest = sorted(set(range(len(items))) - {*right, *left})
            middles = boxes[:, 1] + boxes[:, 3]
            top = middles[[*right, *left]].min()
            above, below = ([items[i] for i in rest if (middles[i] < top) == wanted] for wanted in (True, False))
            if all(is_latin(_loose(side)) for side in sides):
                sides.reverse()
            return [column for part in (above, *sides, below) for column in _columns(part, rules, depth - 1)]
    return [items]


def _gutters(boxes: Array, size: float, rules: Rules) -> set[Sides]:
    """For each upright strip of blank paper and each upright rule, the boxes to its right and those to its left."""
    from_top, found = np.argsort(boxes[:, 1] + boxes[:, 3]), set()
    strips = [(x, x + Layout.LEAST_GUTTER * size) for x in np.unique(np.ceil(boxes[:, 2] / size * 4)) * size / 4]
    # Writing may come right up to a rule, and its box a little over it.
    strips += [(x + size / 2, x - size / 2) for x in (rules.down[:, 0] + rules.down[:, 2]) / 2]
    for start, stop in strips:
        for run in _uncrossed(boxes, from_top, start, stop, size):
            on_right = boxes[run, 2] > start
            if len(run) > 2 and 0 < on_right.sum() < len(run):
                found.add((tuple(run[on_right].tolist()), tuple(run[~on_right].tolist())))
    return found


def _between_scripts(items: list[Item]) -> set[Sides]:
    """Arabic beside Latin needs no straight gutter: their ragged ends may interleave."""

    def is_parted(row: list[Fragment]) -> bool:
        scripts = [is_latin([piece]) for piece in row]
        return scripts[0] and not scripts[-1] and scripts == sorted(scripts, reverse=True)

    place = {item: at for at, item in enumerate(items) if isinstance(item, Fragment)}
    rows = rows_of(list(place)) if any(is_latin([piece]) for piece in place) else []
    runs = [[piece for row in run for piece in row] for are_parted, run in groupby(rows, is_parted) if are_parted]
    sides = [[tuple(place[p] for p in run if is_latin([p]) == latin) for latin in (False, True)] for run in runs]
    return {(right, left) for right, left in sides if len(right) > 2}


def _uncrossed(boxes: Array, from_top: Array, start: float, stop: float, size: float) -> Iterator[Array]:
    left, top, right, bottom = boxes[from_top].T
    crosses, middles = (left < stop) & (right > start), (top + bottom) / 2
    # A row is cut whole or not at all, or a table would be parted where one of its cells happens to be short.
    crosses |= (np.abs(middles[:, None] - middles[crosses]) < size / 2).any(axis=1)
    after_gap = top[1:] - np.maximum.accumulate(bottom)[:-1] > Layout.SECTION_GAP * size
    for run in np.split(np.arange(len(top)), 1 + np.flatnonzero(crosses[1:] | crosses[:-1] | after_gap)):
        if len(run) > 2:
            yield from_top[run]


def _are_columns(right: list[Item], left: list[Item], rules: Rules, size: float) -> bool:
    right_box, left_box = around(item.box for item in right), around(item.box for item in left)
    top, bottom = max(right_box[1], left_box[1]), min(right_box[3], left_box[3])
    if bottom - top < size:
        return False
    if len(_loose(right + left)) < len(right + left):  # a ruled table shares no row with what is beside it
        return True
    if rules.crossing((left_box[2] + right_box[0]) / 2, top, bottom) > (bottom - top) / size / 8:
        return False
    rights, lefts = rows_of(_loose(right)), rows_of(_loose(left))
    fewer = min(len(rights), len(lefts))
    if fewer < (1 if right_box[0] - left_box[2] > Layout.CLEAR_GUTTER * size else 3):
        return False
    pairs = [(first, second) for first in rights for second in lefts if _in_line(second[-1], first[0])]
    if len(pairs) < 0.6 * fewer:
        return max(len(rights), len(lefts)) > 1 and not _are_figures_of_rows(*sorted((rights, lefts), key=len))
    if fewer < 2 or is_verse([(in_reading_order(first), in_reading_order(second)) for first, second in pairs]):
        return False
    if is_latin(_loose(right)) != is_latin(_loose(left)) and _are_phrases(rights) and _are_phrases(lefts):
        return True
    return _is_prose(_loose(right)) and _is_prose(_loose(left))


def _in_line(left: Fragment, right: Fragment) -> bool:
    lower, taller = sorted((left, right), key=lambda piece: piece.height)
    most = 3.3 if lower.text.isdigit() else 2.2  # digits are low beside a word
    return abs(left.end - right.start) < 0.5 * taller.height and taller.height < most * lower.height


def _are_figures_of_rows(rows: list[list[Fragment]], others: list[list[Fragment]]) -> bool:
    """Figures that stand level with the middle of cells that wrap, and so in line with neither of their lines."""
    beside = [row for row in rows if any(abs(row[0].middle - other[0].middle) < other[0].height for other in others)]
    return sum(map(is_figure, beside)) > max(1, len(rows) / 2)


def _is_prose(pieces: list[Fragment]) -> bool:
    full = [
        len(p.text.split()) >= Layout.PROSE_WORDS and p.right - p.left > Layout.PROSE_WIDTH * p.height for p in pieces
    ]
    return bool(np.mean(full) >= 0.5)


def _are_phrases(rows: list[list[Fragment]]) -> bool:
    """As a letterhead's lines are, and labels and values are not."""
    words = [sum(word[0].isalpha() for word in text_of(row).split()) for row in rows]
    labels = [len(row) > 1 or text_of(row).endswith(":") for row in rows]
    return bool(np.mean(words) > 2.2 and np.mean(labels) < 0.3)
