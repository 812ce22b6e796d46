"""Making proposed boxes what a template allows: on the page, large enough, and clear of one another."""

import math

from warraq.forms.drafting.document import Values
from warraq.forms.schema.template import Rect

SMALLEST = 3.0  # mm, of a cell or a tick box


def fitted(fields: list[Values], size: tuple[float, float], taken: list[Rect]) -> list[Values]:
    """Boxes become lists of tenths of a millimetre. A field for which there is no room is left out."""
    taken, kept = list(taken), []
    # Small and exact shapes keep their place; the room over a line gives way.
    for field in sorted(fields, key=lambda field: min(box.width * box.height for box in boxes_of(field))):
        if placed := _placed(field, size, taken):
            taken += boxes_of(placed)
            kept.append((fields.index(field), placed))
    return [field for _, field in sorted(kept, key=lambda pair: pair[0])]


def boxes_of(field: Values) -> list[Rect]:
    """What no other field may overlap."""
    return [Rect(*box) for box in field.get("boxes") or [field.get("box")] if box]


def _placed(field: Values, size: tuple[float, float], taken: list[Rect]) -> Values | None:
    boxes: list[Rect] = []
    least_width = SMALLEST * _cells_in_a_box(field)
    for box in boxes_of(field):
        clear = _cleared(_on_page(box, size), [*taken, *boxes])
        if clear.width < least_width - 0.01 or clear.height < SMALLEST - 0.01:
            return None
        boxes.append(clear)
    lists = [[round(side, 1) for side in box] for box in boxes]
    if "column" not in field:
        return field | ({"boxes": lists} if "boxes" in field else {"box": lists[0]})
    # Each later row lies a whole number of pitches under the first, so the first must fit within one.
    whole = boxes[0]
    below = whole._replace(y=whole.y + math.floor(whole.height / field["rows"] * 10) / 10)
    columns = fitted(field["column"], size, [*taken, below, Rect(0, 0, size[0], whole.y)])
    return field | {"box": lists[0], "column": columns} if columns else None


def _cells_in_a_box(field: Values) -> int:
    if "boxes" in field or not field.get("boxed", True):
        return 1
    return int(field.get("cells", {"date": 8, "time": 4}.get(field["kind"], 1)))


def _on_page(box: Rect, size: tuple[float, float]) -> Rect:
    """Rounded inwards, so that neighbours which share a rule do not overlap."""
    sides = []
    for start, length, limit in zip(box[:2], box[2:], size, strict=True):
        low, high = math.ceil(max(0, start) * 10 - 0.01), math.floor(min(limit, start + length) * 10 + 0.01)
        short = max(0, round(SMALLEST * 10) - (high - low))
        low = min(max(0, low - short // 2), math.floor((limit - SMALLEST) * 10))
        sides.append((low / 10, max(SMALLEST, (high - low) / 10)))
    (x, width), (y, height) = sides
    return Rect(x, y, width, height)


def _cleared(box: Rect, others: list[Rect]) -> Rect:
    """Cut back from each other box, on the side that costs least."""
    for other in others:
        if box.overlaps(other):
            cuts = (
                box._replace(width=other.x - box.x),
                box._replace(height=other.y - box.y),
                box._replace(x=other.right, width=box.right - other.right),
                box._replace(y=other.bottom, height=box.bottom - other.bottom),
            )
            box = max(cuts, key=lambda cut: cut.width * cut.height)
    return box
