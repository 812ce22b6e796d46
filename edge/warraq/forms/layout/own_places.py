"""The fields, tables and headings whose boxes the template gives."""

from dataclasses import replace

from warraq.forms.layout.bands import CAPTIONS, COLUMN_GAP, COLUMN_HEAD, ROW_GAP, ROW_NUMBER, Band, row_number
from warraq.forms.layout.sizing import CHECKBOX, sized
from warraq.forms.schema.outline import Entry, Grid, Question, Section, wording_of
from warraq.forms.schema.template import FieldSpec, Note, Rect

_TITLE = 6.0
_TALL_CELL = 3.2  # times its width; a row of such cells is really several rows
_LOWEST_ROW = 7.0
_ROOMY = 1000.0  # mm in which a column takes its natural width


def is_placed(entry: Entry) -> bool:
    return entry.is_placed if isinstance(entry, Question) else entry.box is not None


def own_place(entry: Entry, is_printed: bool) -> Band:
    """Measured from the top of its page. `is_printed` is false on an office's blank, which has its own headings."""
    if isinstance(entry, Question):
        return Band(0, (_wrapped(entry.spec),))
    assert entry.box
    if isinstance(entry, Section):
        return Band(0, (), (Note("section", entry.name, entry.page, entry.box, entry.wording),))
    return _table(entry, entry.box, is_printed)


def _wrapped(spec: FieldSpec) -> FieldSpec:
    """A name's cells take as many rows as make them nearest to square."""
    box = spec.box
    tallness = box.height * spec.cells / box.width if box.width > 0 else 0
    if not spec.type.wraps or spec.rows or spec.boxes or tallness < _TALL_CELL or box.height < 2 * _LOWEST_ROW:
        return spec
    return replace(spec, rows=max(2, min(round(tallness**0.5), int(box.height // _LOWEST_ROW))))


def _table(grid: Grid, box: Rect, is_printed: bool) -> Band:
    pitch = box.height / grid.rows
    first_row = box._replace(height=pitch - min(ROW_GAP, pitch / 5) * is_printed)
    if all(column.is_placed for column in grid.columns):
        places = [column.spec.box for column in grid.columns]
    else:
        places = _shares(grid, first_row, COLUMN_GAP * is_printed)
    fields = []
    for row in range(grid.rows):
        for column, place in zip(grid.columns, places, strict=True):
            spec = grid.cell(row + 1, column).spec
            if is_printed and spec.type.shape == "square" and not column.is_placed:
                side = min(CHECKBOX, *place[2:])
                place = Rect(place.centre[0] - side / 2, place.centre[1] - side / 2, side, side)
            boxes = tuple(option.moved(0, row * pitch) for option in spec.boxes)
            fields.append(_wrapped(replace(spec, box=place.moved(0, row * pitch), boxes=boxes)))
    captions = CAPTIONS * any(column.spec.has_captions for column in grid.columns)
    top = box.y - captions - COLUMN_HEAD - 0.8
    notes = [Note("label", grid.name, grid.page, box._replace(y=top - _TITLE, height=_TITLE), grid.wording)]
    for column, place in zip(grid.columns, places, strict=True):
        area = place._replace(y=top, height=COLUMN_HEAD)
        notes.append(Note("column", f"{grid.name}.{column.name}", grid.page, area, wording_of(column.spec)))
    for row in range(grid.rows):
        area = Rect(box.right, box.y + row * pitch, ROW_NUMBER - 2, first_row.height)
        notes.append(row_number(grid, row + 1, area))
    return Band(0, tuple(fields), tuple(notes))


def _shares(grid: Grid, row: Rect, gap: float) -> list[Rect]:
    """The row divided from the right, in proportion to each column's `width` or its natural one."""
    widths = [column.width or sized(column, _ROOMY, in_table=True).least for column in grid.columns]
    scale = (row.width - gap * (len(widths) - 1)) / sum(widths)
    places, right = [], row.right
    for width in widths:
        places.append(row._replace(x=right - width * scale, width=width * scale))
        right = places[-1].x - gap
    return places
