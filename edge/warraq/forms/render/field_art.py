"""What is printed in and about one field: its borders, its options' names and its separators."""

from itertools import pairwise

from warraq.forms.layout import fiducials
from warraq.forms.layout.packed import BESIDE_SQUARE, OPTION_SIZE, SQUARE, option_wording
from warraq.forms.layout.shapes import Caption, Shape, Stroke
from warraq.forms.layout.typesetting import HINT_GREY, LABEL_SIZE, set_wording
from warraq.forms.schema.template import FieldSpec, Rect, Template

_TICK_BOX = 6.0
_LONGEST_OPTION = 60  # mm for the name beside an option's own box
_OPTION_SIZES, _PART_SIZES = {1: 4.6, 2: LABEL_SIZE}, {1: 3.1, 2: 3.6}  # by sheet format
_ENGLISH_SIZE = 3.0
_WRAPS_UNDER = 2.0  # mm to the em; a name that would be smaller on one line takes several
_HEAVY_LINE, _DOT = 0.45, 0.8


def borders(field: FieldSpec) -> list[Rect]:
    if not field.options or field.boxes:
        return field.slots()
    side = min(SQUARE if field.places else _TICK_BOX, *(length - 0.6 for length in field.slots()[0][2:]))
    return [Rect(slot.right - side - 0.3, slot.y + (slot.height - side) / 2, side, side) for slot in field.slots()]


def option_places(field: FieldSpec, page: Template) -> list[Rect]:
    """Each option's square together with its name."""
    if not (field.boxes and field.options):
        return field.slots()
    names = option_names(field, page)
    return [Rect.around([box, *(line.place for line in name)]) for box, name in zip(field.boxes, names, strict=True)]


def obstacles(page: Template) -> list[Rect]:
    boxes = [box for field in page.fields for box in field.boxes or [field.box]]
    return [*boxes, *fiducials.keep_out(fiducials.Stock.of(page)), fiducials.title_area(page.paper)]


def option_names(field: FieldSpec, page: Template) -> list[list[Caption]]:
    """The lines of each."""
    if field.places:
        areas = (slot._replace(x=slot.x + 1, width=slot.width - BESIDE_SQUARE) for slot in field.slots())
        return [set_wording(option_wording(field, at), area, OPTION_SIZE, rest=0.5) for at, area in enumerate(areas)]
    names, size = [], _OPTION_SIZES[page.sheet_format]
    grey = HINT_GREY if page.sheet_format == 1 else 0
    for at, (slot, box) in enumerate(zip(field.slots(), borders(field), strict=True) if field.options else ()):
        left = slot.x
        if field.boxes:
            row = box._replace(x=box.x - _LONGEST_OPTION, width=_LONGEST_OPTION)
            left = max([row.x, 8] + [other.right for other in obstacles(page) if other.overlaps(row)])
        area = slot._replace(x=left + 1, width=max(1.0, box.x - left - 2.5))
        arabic, english = field.option_names[at], "".join(field.option_labels_en[at : at + 1])
        if english and english != arabic:
            upper = Caption.fitted(arabic, area.moved(0, -1.9), 0.93 * size)
            names.append([upper, Caption.fitted(english, area.moved(0, 2.4), _ENGLISH_SIZE, grey=HINT_GREY)])
        else:
            names.append([Caption.fitted(arabic, area, size, grey=grey)])
        if not field.boxes and min(line.size for line in names[-1]) < _WRAPS_UNDER:
            names[-1] = set_wording(option_wording(field, at), area, size, rest=0.5)
    return names


def separators(field: FieldSpec, page: Template) -> list[Shape]:
    """The slashes of a date, the colon of a time, the decimal mark of an amount."""
    box, shapes = field.box, list[Shape]()
    if page.sheet_format == 1 and field.boxed:
        return shapes
    for x in _part_edges(field)[1:-1]:
        y, reach = box.centre[1], min(2.6, 0.3 * box.height)
        if field.boxed and not field.gap:  # the cells touch, so it stands on a heavier line and hangs beneath
            shapes.append(Stroke(((x, box.y), (x, box.bottom)), _HEAVY_LINE))
            y, reach = box.bottom + 2.4, 1.4
        if field.type.separator == "slash":
            shapes.append(Stroke(((x - 0.3 * reach, y + reach), (x + 0.3 * reach, y - reach)), 0.3, HINT_GREY))
        elif field.type.separator == "colon":
            shapes += [Stroke(((x, y + side * reach / 2),) * 2, _DOT) for side in (-1, 1)]
        else:
            low = box.bottom - (2.2 if field.gap else -1.0)
            shapes += [
                Stroke(((x, low),) * 2, 1.3 * _DOT),
                Stroke(((x + 0.3, low), (x + 0.2, low + 0.9), (x - 0.5, low + 1.6)), 0.4),
            ]
    return shapes


def part_names(field: FieldSpec, page: Template) -> list[Caption]:
    """Under a date or a time, or over a table's first row; nowhere if another field is there."""
    box = field.box
    if not field.has_captions:
        return []
    is_column = bool(field.table) and not any(note.owner == field.name for note in page.notes)
    band = Rect(box.x, box.y - 4.3 if is_column else box.bottom + 0.7, box.width, 3.6)
    if any(band.overlaps(other.box) for other in page.fields) or (is_column and _has_row_above(field, page)):
        return []
    captions = []
    for part, (left, right) in zip(field.type.parts(field), pairwise(_part_edges(field)), strict=True):
        area = band._replace(x=left + 1.2, width=right - left - 2.4)
        size, grey = _PART_SIZES[page.sheet_format], HINT_GREY if page.sheet_format == 1 else 0
        both = Caption.fitted(f"{part.name} {part.name_en}", area, size, True, grey)
        is_legible = field.label_en and both.size > 0.7 * size
        captions.append(both if is_legible else Caption.fitted(part.name, area, size, True, grey))
    return captions


def _has_row_above(field: FieldSpec, page: Template) -> bool:
    row = field.table
    return any(row and f.table and f.table.table == row.table and f.table.row < row.row for f in page.fields)


def _part_edges(field: FieldSpec) -> list[float]:
    """The box's sides, and the middle of each separator between them."""
    box = field.box
    if field.boxed:
        inner = [field.slots()[at].x - field.gap / 2 for at in field.breaks]
    else:
        inner = [box.x + part.ends_at * box.width for part in field.type.parts(field) if part.ends_at < 1]
    return [box.x, *inner, box.right]
