"""The label of a field that the layout gave no place for one, as when the template gives its box."""

import textwrap

from warraq.forms.layout.shapes import Caption, width_in_ems
from warraq.forms.layout.typesetting import LABEL_SIZE, set_wording
from warraq.forms.render.field_art import obstacles, option_places
from warraq.forms.render.guides import guided
from warraq.forms.schema.outline import STAR, wording_of
from warraq.forms.schema.template import FieldSpec, Rect, Template, Wording

_GAP, _NARROWEST, _TALLEST = 3.0, 10.0, 12.0
_EDGE, _MARGIN = 8.0, 22.0
_ONE_LINE, _TWO_LINES, _OVER_BOX = 5.5, 9.0, 1.0
_FIRST_SIZE = 4.9
_EASY = 0.8  # of the full size


def label_of(field: FieldSpec, page: Template) -> list[Caption]:
    """To the right of the box; else to the left of a checkbox, or above; wherever it is largest if it must shrink."""
    if page.sheet_format == 1:
        return _first_format(field, page)
    return guided(page, field.name, wording_of(field), lambda wording: _placed(wording, field, page))


def _placed(wording: Wording, field: FieldSpec, page: Template) -> list[Caption]:
    box, best = field.box, list[Caption]()
    taken = [other for other in obstacles(page) if other != box]
    taken += [place for other in page.fields if other.boxes for place in option_places(other, page)]
    row = box._replace(height=min(box.height, _TALLEST))
    level = row._replace(y=row.centre[1] - max(row.height, _TWO_LINES) / 2, height=max(row.height, _TWO_LINES))
    beside = [_at_right(band, page, taken) for band in (row, level)]
    if field.type.shape == "square":
        beside += [_at_left(band, box.x - _GAP, taken) for band in (row, level)]
    bands = [box._replace(y=box.y - _OVER_BOX - height, height=height) for height in (_ONE_LINE, _TWO_LINES)]
    above = [band for band in bands if not any(band.overlaps(other) for other in taken)]
    above += [_at_left(band, box.right, taken) for band in above]
    for area, rest in [*((area, 0.5) for area in beside), *((area, 1.0) for area in above)]:
        is_clear = area.width >= _NARROWEST and not any(area.overlaps(other) for other in taken)
        captions = set_wording(wording, area, rest=rest) if is_clear else []
        if captions and (not best or captions[0].size > best[0].size):
            best = captions
        if best and best[0].size >= _EASY * LABEL_SIZE:
            break
    return best or set_wording(wording, bands[0])  # over something, which printing reports


def _at_right(row: Rect, page: Template, taken: list[Rect]) -> Rect:
    row = row._replace(x=row.right + _GAP, width=page.size[0])
    right = min([page.size[0] - _EDGE] + [box.x - 2 for box in taken if box.overlaps(row)])
    if page.size[0] - _MARGIN - row.x > 2 * _NARROWEST:  # labels line up on the margin where they can
        right = min(right, page.size[0] - _MARGIN)
    return row._replace(width=right - row.x)


def _at_left(row: Rect, right: float, taken: list[Rect]) -> Rect:
    row = row._replace(x=0, width=right)
    left = max([_MARGIN] + [box.right + 2 for box in taken if box.overlaps(row)])
    return row._replace(x=left, width=right - left)


def _first_format(field: FieldSpec, page: Template) -> list[Caption]:
    """As sheets of format 1 have it."""
    text = field.label + STAR * field.required
    area = _at_right(field.box._replace(height=min(field.box.height, _TALLEST)), page, obstacles(page))
    if area.width < _NARROWEST:
        return [Caption.fitted(text, field.box._replace(y=field.box.y - 6.5, height=4), 3.8)] if field.label else []
    count = min(3, int(width_in_ems(text) * _FIRST_SIZE * 0.85 // area.width) + 1)
    lines = textwrap.wrap(text, len(text) // count + 4, break_long_words=False)
    size = min(_FIRST_SIZE, 8.4 / len(lines)) if len(lines) > 1 else _FIRST_SIZE
    top = area.y + area.height / 2 - len(lines) * 0.6 * size
    return [
        Caption.fitted(line, area._replace(y=top + 1.2 * size * i, height=1.2 * size), size)
        for i, line in enumerate(lines)
    ]
