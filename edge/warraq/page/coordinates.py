"""From readings in their crops' coordinates to a result in the input's own pixels."""

from math import prod

import numpy as np

from warraq.imaging.ink import INK_LEVEL, extent
from warraq.inputs.picture import Picture
from warraq.page.page_reader import PageReading, Stretch
from warraq.results import Box, Line, Page, Table, Word, box_around
from warraq.support.arrays import Array


def placed_page(reading: PageReading, picture: Picture, name: str) -> Page:
    lines: list[Line] = []
    tables = []
    for passage in reading.passages:
        rows = [_line([stretch for cell in row for stretch in cell], picture) for row in passage.rows]
        if passage.is_table:
            cells = tuple(tuple(" ".join(s.reading.text for s in cell) for cell in row) for row in passage.rows)
            tables.append(Table(box_around(row.box for row in rows), cells, len(lines)))
        lines += rows
    unread = tuple(_boxes(np.array(reading.unread), picture))
    left, top = (round(at) for at in picture.origin)
    return Page(name, picture.number, tuple(lines), *picture.size, reading.rotation, tuple(tables), unread, (left, top))


def _line(stretches: list[Stretch], picture: Picture) -> Line:
    words, wholes = list[Word](), []
    for stretch in stretches:
        whole, *boxes = _boxes(_outlines(stretch), picture)
        words += [Word(w.text, w.confidence, box) for w, box in zip(stretch.reading.words, boxes, strict=True)]
        wholes.append(whole)
    text = " ".join(stretch.reading.text for stretch in stretches)
    return Line(
        text,
        prod(stretch.reading.confidence for stretch in stretches),
        box_around([*wholes, *(w.box for w in words)]),
        tuple(words),
    )


def _outlines(stretch: Stretch) -> Array:
    """The corners of all its ink, and then of each word's."""
    written = stretch.crop.ink > INK_LEVEL
    height, width = written.shape
    rectangles = []
    for left, right in [(0, width), *((word.left, word.right) for word in stretch.reading.words)]:
        start = min(max(0, int(left)), width - 1)
        window = written[:, start : max(start + 1, round(right))]
        rows, columns = extent(window)
        if not rows.stop:
            rows, columns = slice(0, height), slice(0, window.shape[1])
        rectangles.append([(start + x, y) for x in (columns.start, columns.stop) for y in (rows.start, rows.stop)])
    return stretch.crop.in_picture(np.array(rectangles))


def _boxes(corners: Array, picture: Picture) -> list[Box]:
    """Around each four points of the working picture."""
    scale = np.divide(picture.size, picture.grey.shape[::-1])
    corners = ((corners.reshape(-1, 4, 2) * scale).clip(0, picture.size) + picture.origin).round().astype(int)
    return [Box(*box) for box in np.hstack([corners.min(axis=1), np.ptp(corners, axis=1).clip(1)]).tolist()]
