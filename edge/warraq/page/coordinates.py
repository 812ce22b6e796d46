"""From readings in their crops' coordinates to a result in the input's own pixels."""

from math import prod

import numpy as np

from warraq.imaging.ink import INK_LEVEL, extent
from warraq.inputs.picture import Picture
from warraq.page.stretches import PageReading, Stretch, Zone
from warraq.results import Box, Code, Line, MachineReadableZone, Page, Table, Word, box_around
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
    return Page(
        name,
        picture.number,
        tuple(lines),
        *picture.size,
        rotation=reading.rotation,
        tables=tuple(tables),
        unread=tuple(_boxes(np.array(reading.unread), picture)) if reading.unread else (),
        origin=(round(picture.origin[0]), round(picture.origin[1])),
        codes=tuple(Code(code.format, code.text, *_boxes(code.corners, picture)) for code in reading.codes),
        mrz=_zone(reading.zone, picture) if reading.zone else None,
        mirrored=reading.mirrored,
    )


def _zone(zone: Zone, picture: Picture) -> MachineReadableZone:
    lines = tuple(line.reading.text for line in zone.lines)
    layout, text, box = zone.layout, "".join(lines), _line([line.stretch for line in zone.lines], picture).box
    return MachineReadableZone(layout.name, lines, layout.fields(text), tuple(layout.failed_checks(text)), box)


def _line(stretches: list[Stretch], picture: Picture) -> Line:
    words, boxes = list[Word](), list[Box]()
    for stretch in stretches:
        whole, *own = _boxes(_outlines(stretch), picture)
        words += [Word(w.text, w.confidence, box) for w, box in zip(stretch.reading.words, own, strict=True)]
        boxes += [whole, *own]
    text = " ".join([word.text for word in words])
    return Line(text, prod(stretch.reading.confidence for stretch in stretches), box_around(boxes), tuple(words))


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
    scale = picture.size[0] / picture.grey.shape[1], picture.size[1] / len(picture.grey)
    corners = np.minimum(np.maximum(corners.reshape(-1, 4, 2) * scale, 0), picture.size) + picture.origin
    corners = np.rint(corners).astype(int)
    ends = zip(corners.min(axis=1).tolist(), corners.max(axis=1).tolist(), strict=True)
    return [Box(left, top, max(1, right - left), max(1, bottom - top)) for (left, top), (right, bottom) in ends]
