"""Bubbles and pairs of brackets, which stand for tick boxes. Lengths are in mm."""

import numpy as np

from warraq.forms.drafting.finding.masks import SCALE, in_mm, part
from warraq.forms.schema.template import Rect
from warraq.imaging.ink import components, grow
from warraq.support.arrays import Mask

_BUBBLE = 2.3, 11.0  # least and most width
_SURELY_A_BUBBLE = 4.2  # a narrower one may be a letter
_BETWEEN_BRACKETS = 1.2, 14.0


def find_bubbles(drawn: Mask) -> list[Rect]:
    """Thin, whole ellipses. A small one must have a twin, and stand clear of any word."""
    found, near = [], grow(drawn)
    for box in components(drawn)[1]:
        place, (x, y, width, height) = in_mm(box), box[:4]
        if place.height > 2 and _BUBBLE[0] <= place.width < _BUBBLE[1] and 0.9 < width / height < 2:
            turns = np.linspace(0, 2 * np.pi, 48)[:, None]
            rays = np.hstack([np.cos(turns), np.sin(turns)]) * ((width - 2.5) / 2, (height - 2.5) / 2)
            rim, inner = ((rays * share + (x + width / 2, y + height / 2)).astype(int) for share in (1, 0.5))
            is_round = not drawn[[y + 1, y + height - 2], [x + 1, x + width - 2]].any()
            if is_round and near[rim[:, 1], rim[:, 0]].mean() > 0.95 and drawn[inner[:, 1], inner[:, 0]].mean() < 0.7:
                found.append(place)
    found = [it for it in found if it.width > _SURELY_A_BUBBLE or stands_clear(it, drawn)]
    return [a for a in found if a.width > _SURELY_A_BUBBLE or sum(abs(a.width - b.width) < 0.3 for b in found) > 1]


def stands_clear(shape: Rect, drawn: Mask) -> bool:
    """A letter has another close beside it."""
    sides = (Rect(x, shape.y + 0.3, 0.55, shape.height - 0.6) for x in (shape.x - 0.7, shape.right + 0.15))
    return not any(part(drawn, side).any() for side in sides)


def find_brackets(ink: Mask) -> list[Rect]:
    """( ) and [ ] with bare paper between."""
    labels, stats = components(ink)
    opening: list[Rect] = []
    closing: list[Rect] = []
    for label, box in enumerate(stats, 1):
        place = in_mm(box)
        if 1.8 < place.height < 9 and 0.3 < place.width < 0.5 * place.height:
            stroke = part(labels, place) == label
            middles = (stroke * np.arange(stroke.shape[1])).sum(axis=1) / stroke.sum(axis=1).clip(1)
            ends = np.array([middles[:2].max(), middles[-2:].max()]), np.array([middles[:2].min(), middles[-2:].min()])
            waist = middles[len(middles) // 2]
            if (ends[0] - waist).min() > 0.1 * SCALE:
                opening.append(place)
            elif (waist - ends[1]).min() > 0.1 * SCALE:
                closing.append(place)
    return [
        Rect(left.x, left.centre[1] - side / 2, right.right - left.x, side)
        for left in opening
        for right in closing
        if _BETWEEN_BRACKETS[0] < right.x - left.right < _BETWEEN_BRACKETS[1]
        if max(abs(left.y - right.y), abs(left.bottom - right.bottom)) < 0.5
        if not part(ink, Rect(left.right + 0.2, left.y + 0.5, right.x - left.right - 0.4, left.height - 1)).any()
        for side in [max(left.height, min(right.right - left.x, 1.2 * left.height), 3.0)]
    ]
